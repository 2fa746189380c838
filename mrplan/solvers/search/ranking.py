"""Pareto dominance, non-dominated sorting and crowding distance, for two minimised objectives.

Dominance is constrained dominance: a feasible plan beats an infeasible one, and of two infeasible
plans the one with less violation wins. Equation numbers are those of Guo et al. (2021).
"""

from typing import Any

import moocore
import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.search.problem import Population
from mrplan.tolerances import CROWDING_MIN_RANGE


def nondominated(objectives: Array) -> Any:
    """The rows that none dominates, without repeats, by rising first objective."""
    order = np.lexsort((objectives[:, 1], objectives[:, 0]))
    second = objectives[order, 1]
    better = np.ones(len(order), dtype=bool)
    better[1:] = second[1:] < np.minimum.accumulate(second)[:-1]
    return order[better]


def best_of(population: Population) -> Any:
    """The feasible rows that none dominates; with none feasible, the least infeasible."""
    violation = population.violation
    if not violation.any():
        return nondominated(population.objectives)
    least = np.flatnonzero(violation == violation.min())
    return least[nondominated(population.objectives[least])]


def dominance(one: Population, other: Population) -> Array:
    """Row by row: 1 where `one` dominates, -1 where `other` does, and 0 where neither."""
    first, second, violation = np.sign(other.scores - one.scores).T
    return np.where(violation != 0, violation, np.sign(first + second))


def ranks(population: Population) -> Any:
    """Non-dominated sorting: each row's front, from 0. Infeasible rows come last, by violation."""
    violation = population.violation
    if not violation.any():
        return moocore.pareto_rank(population.objectives)
    rank = len(population) + np.unique(violation, return_inverse=True)[1]
    if (feasible := violation == 0).any():
        rank[feasible] = moocore.pareto_rank(population.objectives[feasible])
    return rank


def crowding(objectives: Array, front: Any) -> Array:
    """The crowding distance (15) of each row within its front; infinite at a front's ends."""
    order = np.lexsort((objectives[:, 0], front))
    points, front = objectives.take(order, axis=0), front[order]
    first, last = front.searchsorted(front), front.searchsorted(front, side="right") - 1
    span = np.maximum(
        np.abs(points.take(last, axis=0) - points.take(first, axis=0)), CROWDING_MIN_RANGE
    )[1:-1]
    inner = front[2:] == front[:-2]
    shares = np.abs(points[2:] - points[:-2]) * inner[:, None] / span
    distance = np.full(len(order), np.inf)
    distance[order[1:-1]] = np.where(inner, shares[:, 0] + shares[:, 1], np.inf)
    return distance


def bounded_archive(candidates: Population, capacity: int) -> Population:
    """The non-dominated candidates, thinned to `capacity` by crowding distance. Both ends stay."""
    best = best_of(candidates)
    if len(best) > capacity:
        best = best[_least_crowded(candidates.objectives[best], capacity)]
    return candidates[best]


def select_survivors(candidates: Population, count: int, one_by_one: bool = False) -> Population:
    """The best `count` candidates, by the environmental selection of NSGA-II.

    Whole fronts are kept while they fit, and then the least crowded of the first that does not.
    With `one_by_one`, crowding distances are updated after each removal, as in GDE3.
    """
    rank = ranks(candidates)
    last = np.sort(rank)[count - 1]
    whole, split = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
    split = split[candidates.objectives[split, 0].argsort(kind="stable")]
    thin_out = _thinned_one_by_one if one_by_one else _least_crowded
    kept = split[thin_out(candidates.objectives[split], count - len(whole))]
    return candidates[np.concatenate([whole, kept[: count - len(whole)]])]


def _inner_crowding(points: Array) -> Array:
    """The crowding distance (15) of one front's ordered points, other than its two ends."""
    span = np.maximum(np.abs(points[-1] - points[0]), CROWDING_MIN_RANGE)
    return np.abs(points[2:] - points[:-2]) @ (1 / span)


def _least_crowded(points: Array, count: int) -> Any:
    """A mask of the `count` least crowded of one front's ordered points. Both ends always stay."""
    keep = np.ones(len(points), dtype=bool)
    keep[1 + np.argsort(_inner_crowding(points), kind="stable")[: len(points) - count]] = False
    return keep


def _thinned_one_by_one(points: Array, count: int) -> list[int]:
    """The positions of `count` of one front's ordered points, after the most crowded have gone.

    They go one at a time, and each leaves its two neighbours less crowded.
    """
    steps = np.abs(np.diff(points, axis=0))
    # The crowding distance is the length of the front from one neighbour to the other.
    arc = [
        0.0,
        *(steps / np.maximum(steps.sum(axis=0), CROWDING_MIN_RANGE)).sum(axis=1).cumsum().tolist(),
    ]
    distance = [after - before for before, after in zip(arc, arc[2:], strict=False)]  # inner points
    kept = list(range(len(points)))
    while len(kept) > count and distance:
        inner = distance.index(min(distance))
        del kept[inner + 1], arc[inner + 1], distance[inner]
        for neighbour in range(max(inner - 1, 0), min(inner + 1, len(distance))):
            distance[neighbour] = arc[neighbour + 2] - arc[neighbour]
    return kept
