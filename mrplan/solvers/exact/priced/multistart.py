"""Ipopt alone, from random starts. It often finds the best plans, but proves nothing."""

from collections.abc import Callable

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.plans import Plans
from mrplan.solvers.exact.priced.polish import Polisher

STARTS = 8


class Multistart:
    def __init__(self, polisher: Polisher) -> None:
        self._polisher = polisher
        self._random = np.random.default_rng(0)
        self._done: set[float] = set()
        self.solves = 0

    def bound(self, limits: Array) -> Array:
        return np.full(len(limits), np.nan)

    def prove(self, limits: Array, tolerance: float, stop: Callable[[float], bool]) -> None:
        low, high = self._polisher.pool.data.decision_bounds.to_vectors()
        waiting = [limit for limit in limits.tolist() if limit not in self._done]
        for start in range(STARTS):
            for limit in waiting:
                if stop(start / STARTS):
                    return
                guess = self._random.uniform(low, high, (1, len(low)))
                self._polisher.polish(Plans.from_vectors(guess), limit)
        if not self._polisher.converged:
            raise SolverError("Ipopt converged from none of its starts.")
        self._done.update(waiting)
