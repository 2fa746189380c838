"""The Lagrangian dual function: a plant's dual bound under one set of multipliers."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.backends.linear_solver import LinearSolver
from mrplan.solvers.exact.minlp.lagrangian.blocks import LagrangianSubproblems
from mrplan.solvers.exact.minlp.lagrangian.knapsack import Corners, Shares, share_out
from mrplan.solvers.exact.minlp.lagrangian.subproblem import FamilyTree
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import FamilyDecisions
from mrplan.solvers.exact.minlp.spatial.tree import Guide

_ERROR_SHARE = 0.3
"""The subproblems' estimated errors may add up to this share of the tolerance."""


class LagrangianDual:
    """Bounds a region of a plant by the sum of its families' subproblems, each with its own tree.

    The emission limit is not dualised: `share_out` divides it among the families.
    """

    def __init__(
        self,
        multipliers: Array,
        region: PlantRegion,
        subproblems: LagrangianSubproblems,
        solvers: Sequence[LinearSolver],
    ) -> None:
        self.multipliers, self.region, self._constant = multipliers, region, subproblems.constant
        parts = zip(subproblems.families, subproblems.regions, solvers, strict=True)
        self._families = [FamilyTree(*own) for own in parts]
        # A family with no stake in a project is indifferent to its start, and gets no say in it.
        is_of_start = subproblems.families[0].project_binaries.is_of_start
        self._say = np.where(is_of_start, subproblems.stakes, 1.0)
        self._sums: dict[float, list[Corners]] = {}
        self._shares: Shares

    @property
    def solves(self) -> int:
        return sum(family.tree.solves for family in self._families)

    def bound(self, limits: Array) -> Array:
        """No feasible plan within each limit earns more."""
        bound = np.full(len(limits), np.inf)
        for sums in self._sums.values():
            bound = np.minimum(bound, _highest(sums, limits))
        return self._constant + bound

    def start(self, levels: Array, guide: Guide, run: Callable[..., Any]) -> None:
        """A first solve for each family, at the level that a good plan gives it."""
        self._work(range(len(levels)), levels, guide, 0, run)

    def gap(self, limit: float, best: float, tolerance: float) -> float:
        """Share out a limit anew, and return how far the dual bound is above the profit `best`.

        `step` and `suggestion` go by these shares.
        """
        bounds = [family.bound for family in self._families]
        enough, precision = best + tolerance - self._constant, tolerance * _ERROR_SHARE / 3
        self._shares = share_out(bounds, limit, enough, precision)
        self._sums[limit] = self._shares.sums
        self._gap = self._constant + _highest(self._shares.sums, np.array([limit]))[0] - best
        return self._gap

    def step(self, guide: Guide, tolerance: float, run: Callable[..., Any]) -> bool:
        """Re-solve each subproblem whose gap is open at its share of the limit.

        Returns False if there is none.
        """
        levels = self._shares.levels
        pairs = list(zip(self._families, levels, strict=True))
        errors = np.array([family.error(level) for family, level in pairs])
        precision = _ERROR_SHARE * tolerance / len(levels) / 2
        if errors.sum() > max(_ERROR_SHARE * tolerance, _ERROR_SHARE * (self._gap - tolerance)):
            middling = np.sort(errors)[len(errors) // 2]
            is_due = errors >= max(precision, min(middling, 0.1 * errors.max()))
        else:
            is_due = np.array([not family.is_checked(level) for family, level in pairs])
        self._work(np.flatnonzero(is_due).tolist(), levels, guide, precision, run)
        return bool(is_due.any())

    def _work(
        self, positions: Any, levels: Any, guide: Guide, precision: float, run: Callable[..., Any]
    ) -> None:
        def work(position: int) -> None:
            self._families[position].work(levels[position], guide and [guide[position]], precision)

        list(run(work, positions))

    def suggestion(self) -> tuple[list[FamilyDecisions], Array] | None:
        """What each family would do with its share, and the mean of their projects' binaries."""
        pairs = zip(self._families, self._shares.levels, strict=True)
        suggested = [own for family, level in pairs if (own := family.leaf_at(level).suggested)]
        if len(suggested) < len(self._families):
            return None
        decisions, started = zip(*suggested, strict=True)
        return list(decisions), (self._say * started).sum(axis=0) / self._say.sum(axis=0)


def _highest(sums: list[Corners], limits: Array) -> Array:
    return np.max([np.full(len(limits), -np.inf), *(own.at(limits) for own in sums)], axis=0)
