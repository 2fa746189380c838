"""Diving in the LP relaxation of the MINLP, which gives local search its starting points."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.axes import products_of
from mrplan.models.data import Array, Indices
from mrplan.models.plans import Plans
from mrplan.solvers.exact.backends.highs import solve_milp
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.diving import dive, nearest_to_one
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import RelaxedSolution
from mrplan.solvers.exact.minlp.spatial.tree import Guide, Tree
from mrplan.solvers.exact.worker_pool import WorkerPool
from mrplan.tolerances import DIVING_GAP, INTEGRALITY

_SHARE_OF_SETUPS = 0.4
"""Of the fractional ones: so many are fixed in one step."""
_MOST_BACKTRACKS = 10
_FIRST_SOLUTION = {
    "mip_max_improving_sols": 1,
    "mip_feasibility_tolerance": 1e-6,
    "presolve": "off",  # it has cut off solutions
}


class Diver:
    """Solves the relaxation over regions that are in no tree, so none of it enters a proof."""

    def __init__(self, relaxation: Relaxation, clock: Clock) -> None:
        self.relaxation, self._clock, self._tree = relaxation, clock, Tree(relaxation)
        self._solver = relaxation.solver(clock, DIVING_GAP)
        self._basis: Any = None

    def around(self, plan: Plans, reach: float) -> PlantRegion:
        """The region in which every investment is within `reach` of one plan's."""
        whole, narrowed = self.relaxation.whole, []
        for family, region in enumerate(whole.families):
            invested = plan.investment[0, products_of(family)]
            narrowed.append(region.within("investment", (), invested - reach, invested + reach))
        return whole._replace(families=tuple(narrowed))

    def solve(
        self, region: PlantRegion, limit: float, guide: Guide = None
    ) -> RelaxedSolution | None:
        """The relaxation's solution in a region. None if there is none, or if the solvers fail."""
        node, level = self._tree.node(region), min(limit, self.relaxation.most_emissions)
        node.basis, relaxed = self._basis, None
        with suppress(SolverError):
            relaxed = self._tree.solve(self._solver, node, level, guide)
        self._basis = node.basis
        return relaxed

    def dive(
        self, region: PlantRegion, limit: float, guide: Guide = None
    ) -> RelaxedSolution | None:
        """A solution of the relaxation with no binary left to round. None if the dive fails."""
        solve = partial(self.solve, limit=limit, guide=guide)
        with_fixings = self.relaxation.with_binaries
        found = dive(region, solve, self._next_fixings, with_fixings, _MOST_BACKTRACKS)
        return None if found is None else found[0]

    def with_any_whole_binaries(self) -> PlantRegion | None:
        """The region of the first integer solution that HiGHS finds, for when a dive fails.

        None is HiGHS's verdict that the plant has no plan. Raises `TimeUp` or `SolverError`.
        """
        relaxation, workers = self.relaxation, WorkerPool(self._clock)
        region, most, binaries = relaxation.whole, relaxation.most_emissions, relaxation.binaries
        roots = [m.family.root for m in relaxation.members if m.family.root]
        program = relaxation.program(roots, self._tree.root.anchors, region.fixings, most + 1)
        result = solve_milp(program, binaries, workers, tolerance=0.0, options=_FIRST_SOLUTION)
        if result.x is None:
            self._clock.check()
            if not result.is_complete:
                raise SolverError("HiGHS could not settle whether there is a plan.")
            return None
        every = np.arange(len(binaries))
        return relaxation.with_binaries(region, every, result.x[binaries].round())

    def _next_fixings(self, relaxed: RelaxedSolution, region: PlantRegion) -> tuple[Indices, Array]:
        """One project, with its start; or else some setups; or else each other binary that is
        costly to round.
        """
        relaxation = self.relaxation
        values = relaxed.solution[relaxation.binaries]
        is_fractional = (relaxed.fractions > INTEGRALITY) & np.isnan(region.fixings)
        is_open = is_fractional[relaxation.project_positions]
        if is_open.any():
            positions = relaxation.project_positions[is_open]
            project = relaxation.project_binaries.project[is_open]
            own = positions[project == project[values[positions].argmax()]]
            return own, values[own].round()
        if len(setups := np.flatnonzero(is_fractional & relaxation.is_setup)):
            largest = nearest_to_one(setups, values, _SHARE_OF_SETUPS)
            return largest, np.ones(len(largest))
        costs = relaxed.rounding_costs
        is_costly = costs.min(axis=0) > INTEGRALITY * relaxation.binary_money
        others = np.flatnonzero(is_fractional & is_costly)
        return others, 1.0 * costs.argmin(axis=0)[others]
