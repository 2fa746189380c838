"""Starting points from the relaxation: fix a few binaries at a time, until all are whole."""

from contextlib import suppress
from typing import Any

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.plans import Plans
from mrplan.solvers.exact.backends.highs import any_whole_solution
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import WHOLE, RelaxedSolution
from mrplan.solvers.exact.minlp.spatial.tree import Guide, Tree

_SHARE_OF_SETUPS = 0.4
_MOST_SETBACKS = 10
_ROUGH = 1e-3
"""The gap that its solver is chosen for."""


class Diver:
    """Solves regions that are in no tree, so nothing that it does enters a proof."""

    def __init__(self, relaxation: Relaxation, clock: Clock) -> None:
        self.relaxation, self._clock, self._tree = relaxation, clock, Tree(relaxation)
        self._solver = relaxation.solver(clock, _ROUGH)
        self._basis: Any = None

    def around(self, plan: Plans, reach: float) -> PlantRegion:
        """The region in which every investment is this near to one plan's."""
        whole, investments = self.relaxation.whole, plan.investment.reshape(-1, 2)
        pairs = zip(whole.families, investments, strict=True)
        narrowed = (own.within("investment", (), x - reach, x + reach) for own, x in pairs)
        return whole._replace(families=tuple(narrowed))

    def solve(
        self, region: PlantRegion, limit: float, guide: Guide = None
    ) -> RelaxedSolution | None:
        """None if there is no solution, or if the solvers fail."""
        node, level = self._tree.node(region), min(limit, self.relaxation.most_emissions)
        node.basis, relaxed = self._basis, None
        with suppress(SolverError):
            relaxed = self._tree.solve(self._solver, node, level, guide)
        self._basis = node.basis
        return relaxed

    def dive(
        self, region: PlantRegion, limit: float, guide: Guide = None
    ) -> RelaxedSolution | None:
        """If a step leaves no solution, only its first binary is fixed; and then the other way."""
        relaxed, setbacks = self.solve(region, limit, guide), 0
        while relaxed and len((step := self._next_step(relaxed, region))[0]):
            which, values = step
            for tried in [values] * (len(values) > 1) + [values[:1], 1 - values[:1]]:
                narrowed = self.relaxation.with_binaries(region, which[: len(tried)], tried)
                if relaxed := self.solve(narrowed, limit, guide):
                    break
                if (setbacks := setbacks + 1) > _MOST_SETBACKS:
                    return None
            region = narrowed
        return relaxed

    def with_any_whole_binaries(self) -> PlantRegion | None:
        """For when a dive fails. None is HiGHS's verdict that the plant has no plan."""
        relaxation = self.relaxation
        region, most = relaxation.whole, relaxation.most_emissions
        roots = [m.family.root for m in relaxation.members if m.family.root]
        program = relaxation.program(roots, self._tree.root.anchors, region.fixings, most + 1)
        if (x := any_whole_solution(program, relaxation.binaries, self._clock)) is None:
            return None
        every = np.arange(len(relaxation.binaries))
        return relaxation.with_binaries(region, every, x[relaxation.binaries].round())

    def _next_step(self, relaxed: RelaxedSolution, region: PlantRegion) -> tuple[Any, Array]:
        """The project nearest to whole; or else the largest setups; or else stock held back."""
        relaxation = self.relaxation
        value = relaxed.solution[relaxation.binaries]
        is_open = (relaxed.fractions > WHOLE) & np.isnan(region.fixings)
        is_project = np.isin(relaxation.binaries, relaxation.projects)
        if len(projects := np.flatnonzero(is_open & is_project)):
            first = projects[[value[projects].argmax()]]
            return first, value[first].round()
        if len(setups := np.flatnonzero(is_open & relaxation.is_setup)):
            largest = setups[np.argsort(-value[setups], kind="stable")]
            step = largest[: 1 + int(_SHARE_OF_SETUPS * len(setups))]
            return step, np.ones(len(step))
        costs = relaxed.rounding_costs
        others = np.flatnonzero(is_open & (costs.min(axis=0) > WHOLE * relaxation.binary_worth))
        return others, 1.0 * costs.argmin(axis=0)[others]
