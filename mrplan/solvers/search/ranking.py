"""Dominance, rank and crowding for two minimised objectives. Any feasible plan beats any other."""

from typing import Any

import moocore
import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.search.problem import Population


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


def preference(one: Population, other: Population) -> Array:
    """Row by row: 1 where `one` dominates, -1 where `other` does, and 0 where neither."""
    first, second, violation = np.sign(other.rows[:, :3] - one.rows[:, :3]).T
    return np.where(violation != 0, violation, np.sign(first + second))


def ranks(population: Population) -> Any:
    """The front of each row, from 0. Infeasible rows come after all others, by violation."""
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
    points, front = objectives[order], front[order]
    first, last = np.searchsorted(front, front), np.searchsorted(front, front, side="right") - 1
    span = np.maximum(np.abs(points[last] - points[first]), 1e-300)[1:-1]
    inner = front[2:] == front[:-2]
    shares = np.abs(points[2:] - points[:-2]) * inner[:, None] / span
    distance = np.full(len(order), np.inf)
    distance[order[1:-1]] = np.where(inner, shares[:, 0] + shares[:, 1], np.inf)
    return distance


def archived(candidates: Population, capacity: int) -> Population:
    """The non-dominated candidates; over capacity, the least crowded, which include the ends."""
    best = best_of(candidates)
    if len(best) > capacity:
        points = candidates.objectives[best]
        gaps = (points[2:] - points[:-2]) @ (1 / (points[-1] - points[0]))  # (15)
        keep = np.ones(len(best), dtype=bool)
        keep[1 + np.argsort(gaps, kind="stable")[: len(best) - capacity]] = False
        best = best[keep]
    return candidates[best]
