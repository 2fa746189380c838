"""Random search: the baseline that shows what the repair achieves alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.search.problem import Problem
from mrplan.solvers.search.ranking import bounded_archive
from mrplan.solvers.search.settings import AlgorithmSettings, setting


@dataclass(frozen=True)
class RandomSearch(AlgorithmSettings):
    """Uniform sampling into a bounded Pareto archive, with its settings. Call it to run it."""

    revision = 1

    batch: int = setting(100, "Plans drawn uniformly from the box in an iteration", 1, 100_000)
    archive: int = setting(100, "Most non-dominated plans that are kept", 2, 100_000)

    def __call__(self, problem: Problem, random: np.random.Generator) -> Iterator[Array]:
        seen = problem.evaluate(problem.sample(random, self.batch))
        while True:
            best = bounded_archive(seen, self.archive)
            yield best.vectors
            seen = best + problem.evaluate(problem.sample(random, self.batch))
