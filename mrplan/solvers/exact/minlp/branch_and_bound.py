"""Dual bounds for `--solver highs`: spatial branch and bound, and Lagrangian decomposition.

Only the tree over the whole plant is sure to close every gap in the end, and only the decomposition
scales to many families. They take turns, and at each limit the lower of their bounds counts.
"""

from collections.abc import Callable

import numpy as np

from mrplan.models.data import Array
from mrplan.models.presolve.validity import LAGRANGIAN_DECOMPOSITION
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.initial_plans import InitialPlans
from mrplan.solvers.exact.minlp.lagrangian.decomposition import LagrangianDecomposition
from mrplan.solvers.exact.minlp.spatial.search import Search

_FIRST_TURN = 1000
"""In solves. Each turn is twice as long as the last."""
_SHARE_IF_LARGE = 1 / 500
"""A large plant's whole tree gets this share of a turn, as long as the families' make headway."""


class BranchAndBound:
    """The `BoundingMethod` that alternates between the whole plant's tree and the families'."""

    def __init__(self, initial: InitialPlans, clock: Clock, gap: float, jobs: int) -> None:
        self._initial, self._settings = initial, (clock, gap, jobs)
        self._whole: Search | None = None
        self._by_family: LagrangianDecomposition | None = None
        self._turn = _FIRST_TURN

    @property
    def solves(self) -> int:
        return sum(proof.solves for proof in (self._whole, self._by_family) if proof)

    def bound(self, limits: Array) -> Array:
        return np.minimum(_bound(self._whole, limits), _bound(self._by_family, limits))

    def prove(self, limits: Array, gap: float, stop: Callable[[float], bool]) -> None:
        initial, goal = self._initial, self._initial.goal
        self._whole = whole = self._whole or Search(initial.relaxation, goal, *self._settings)
        data = initial.archive.data
        if data.family_count == 1 or not LAGRANGIAN_DECOMPOSITION.applies_to(data):
            whole.close(limits, gap, stop)
            return

        share = _SHARE_IF_LARGE if initial.relaxation.is_large else 1
        is_stopped, last_solve = False, 0.0

        def is_over(widest: float) -> bool:
            nonlocal is_stopped
            is_stopped = stop(widest)
            return is_stopped or self.solves >= last_solve

        while not is_stopped:
            last_solve = self.solves + share * self._turn
            is_closed = whole.close(limits, gap, is_over, _bound(self._by_family, limits))
            if is_closed or is_stopped:
                return
            self._by_family = self._by_family or LagrangianDecomposition(
                initial.diver, goal, *self._settings
            )
            last_solve = self.solves + self._turn
            if self._by_family.close(limits, gap, is_over, whole.bound(limits)):
                share = 1
            self._turn *= 2


def _bound(proof: Search | LagrangianDecomposition | None, limits: Array) -> Array:
    return proof.bound(limits) if proof else np.full(len(limits), np.inf)
