"""NSGA-II, the non-dominated sorting genetic algorithm of Deb et al. (2002)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mrplan.models.data import Array
from mrplan.solvers.search.problem import Population, Problem
from mrplan.solvers.search.ranking import crowding, dominance, ranks
from mrplan.solvers.search.settings import AlgorithmSettings, setting
from mrplan.tolerances import SBX_MIN_DIFFERENCE


@dataclass(frozen=True)
class Nsga2(AlgorithmSettings):
    """NSGA-II with its settings. Call it to run it."""

    revision = 1

    population: int = setting(100, "Plans in a generation", 4, 100_000)
    crossover: float = setting(0.9, "Chance that two parents are crossed", 0, 1)
    crossover_index: float = setting(15.0, "Distribution index of SBX", 0, 1000)
    mutation: float | None = setting(None, "Chance that a variable mutates; 1/n if unset", 0, 1)
    mutation_index: float = setting(20.0, "Distribution index of polynomial mutation", 0, 1000)
    clip: bool = setting(False, "Let children pass a bound, and be clipped to it")

    def __call__(self, problem: Problem, random: np.random.Generator) -> Iterator[Array]:
        candidates = problem.evaluate(problem.sample(random, self.population))
        while True:
            rank = ranks(candidates)
            distance = crowding(candidates.objectives, rank)
            survivors = np.lexsort((-distance, rank))[: self.population]
            parents = candidates[survivors]
            yield parents.vectors[rank[survivors] == rank.min()]
            children = self._children(problem, random, parents, distance[survivors])
            candidates = parents + problem.evaluate(children)

    def _children(
        self, problem: Problem, random: np.random.Generator, parents: Population, distance: Array
    ) -> Array:
        """Breed some spare children, so that mere copies of a parent need not be evaluated."""
        pairs = int(self.population * (1.1 - self.crossover / 2)) + 1
        mates = parents.vectors[_tournament(random, parents, distance, 2 * pairs)]
        children = mates.copy()
        self._cross(problem, random, children[:pairs], children[pairs:])
        self._mutate(problem, random, children)
        copies = (children == mates).all(axis=1)
        return children[np.argsort(copies, kind="stable")[: self.population]]

    def _cross(self, problem: Problem, random: np.random.Generator, one: Array, two: Array) -> None:
        """Simulated binary crossover, in place."""
        chance = 0.5 * (random.random((len(one), 1)) < self.crossover)
        at = np.nonzero(
            (random.random(one.shape) < chance) & (np.abs(one - two) > SBX_MIN_DIFFERENCE)
        )
        a, b, lower, upper = one[at], two[at], problem.lower[at[1]], problem.upper[at[1]]
        middle, half = (a + b) / 2, np.abs(a - b) / 2
        power = self.crossover_index + 1
        reach = np.maximum(np.array([middle - lower, upper - middle]) / half, 1)
        # The share of the spread's distribution that would pass each bound is cut off.
        cut_off = np.zeros_like(reach) if self.clip else reach**-power
        drawn = random.random(len(a)) * (2 - cut_off)
        spread = np.where(drawn <= 1, drawn, 1 / (2 - drawn)) ** (1 / power)
        below, above = middle - spread[0] * half, middle + spread[1] * half
        swap = random.random(len(a)) < 0.5
        one[at], two[at] = np.where(swap, above, below), np.where(swap, below, above)

    def _mutate(self, problem: Problem, random: np.random.Generator, vectors: Array) -> None:
        """Polynomial mutation, in place."""
        chance = 1 / vectors.shape[1] if self.mutation is None else self.mutation
        at = np.nonzero(random.random(vectors.shape) < chance * (problem.upper > problem.lower))
        value, lower, upper = vectors[at], problem.lower[at[1]], problem.upper[at[1]]
        drawn, down = random.random(len(value)), random.random(len(value)) < 0.5
        behind = np.clip(np.where(down, upper - value, value - lower) / (upper - lower), 0, 1)
        power = self.mutation_index + 1
        cut_off = 0 if self.clip else behind**power
        step = 1 - (drawn + (1 - drawn) * cut_off) ** (1 / power)
        vectors[at] = value + np.where(down, -step, step) * (upper - lower)


def _tournament(
    random: np.random.Generator, parents: Population, distance: Array, count: int
) -> NDArray[np.intp]:
    """Binary tournaments: the one that dominates wins, or else the less crowded."""
    rounds = -(-2 * count // len(parents))
    entrants = np.concatenate([random.permutation(len(parents)) for _ in range(rounds)])
    one, other = entrants[0 : 2 * count : 2], entrants[1 : 2 * count : 2]
    dominates = dominance(parents[one], parents[other])
    first_wins = np.where(dominates == 0, distance[one] >= distance[other], dominates > 0)
    return np.where(first_wins, one, other)
