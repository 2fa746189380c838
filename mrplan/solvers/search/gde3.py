"""GDE3, the generalised differential evolution of Kukkonen and Lampinen (2005)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.search.problem import Problem
from mrplan.solvers.search.ranking import best_of, dominance, select_survivors
from mrplan.solvers.search.settings import AlgorithmSettings, setting


@dataclass(frozen=True)
class Gde3(AlgorithmSettings):
    """GDE3 with its settings. Call it to run it."""

    revision = 1

    population: int = setting(100, "Plans in a generation", 4, 100_000)
    crossover: float = setting(0.9, "CR: chance that a variable comes from the mutant", 0, 1)
    scale: float = setting(0.5, "F: the factor on the difference of two plans", 0, 2)

    def __call__(self, problem: Problem, random: np.random.Generator) -> Iterator[Array]:
        parents = problem.evaluate(problem.sample(random, self.population))
        while True:
            yield parents.vectors[best_of(parents)]
            trials = problem.evaluate(self._trials(random, parents.vectors))
            # A trial that is no worse in anything replaces its parent. If neither is, both stay.
            dominates = dominance(trials, parents)
            is_alike = (trials.scores == parents.scores).all(axis=1)
            candidates = parents[(dominates <= 0) & ~is_alike] + trials[dominates >= 0]
            parents = select_survivors(candidates, self.population, one_by_one=True)

    def _trials(self, random: np.random.Generator, parents: Array) -> Array:
        """DE/rand/1/bin: each variable by chance, and one in any case, comes from

        mutant = base + scale * (one - other),   three parents other than the trial's own
        """
        count, size = parents.shape
        base, one, other = parents[_three_others(random, count)]
        is_crossed = random.random((count, size)) < self.crossover
        is_crossed[np.arange(count), random.integers(size, size=count)] = True
        return np.where(is_crossed, base + self.scale * (one - other), parents)


def _three_others(random: np.random.Generator, count: int) -> np.ndarray:
    """(3, count): for each position, three different ones other than itself."""
    taken = np.arange(count)[None]
    for _ in range(3):
        drawn = random.integers(count - len(taken), size=count)
        for earlier in np.sort(taken, axis=0):  # step over those that are taken
            drawn += drawn >= earlier
        taken = np.vstack([taken, drawn])
    return taken[1:]
