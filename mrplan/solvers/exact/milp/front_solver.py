"""Finds and proves the Pareto front of a linear plant, by the ε-constraint method on its MILP.

Dives first give a rough plan at every limit. Rounds of growing effort then close every gap.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from mrplan.errors import InfeasibleError, SolverError
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.solvers.exact.certificate import GAP_MARGIN, emission_scale, rounded_down
from mrplan.solvers.exact.clock import GRACE, Clock
from mrplan.solvers.exact.epsilon_grid import EmissionCut, GivenLimits, grid_for
from mrplan.solvers.exact.milp.goals import new_archive
from mrplan.solvers.exact.milp.leaves import Effort
from mrplan.solvers.exact.milp.solver import ALL_NODES, MilpSubproblemSolver
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.exact.worker_pool import Task, no_spare_work
from mrplan.solvers.progress import Progress, Proving, silent
from mrplan.tolerances import (
    LEAST_GAP,
    MILP_ABOVE_LEAST_EMISSIONS,
    MILP_LEAST_EMISSIONS_PRECISION,
    MILP_REACHABLE_GAP,
)

_EFFORTS = (
    Effort(),
    Effort(steps=30),
    *(Effort(steps=60 * 2**k, nodes=200 * 8**k) for k in range(5)),
    *[Effort(steps=2000, nodes=ALL_NODES)] * 3,
)
_EXACTLY = Effort(nodes=2000)
"""A small plant is solved to the last digit, whatever the gap asked for, if this is enough."""
_FILLS = 4
"""Rounds of further limits for the rough front of a plant with setups."""


class MilpFrontSolver:
    """The `FrontSolver` for a linear plant: it chooses the limits, and the effort spent on each."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        clock: Clock,
        progress: Progress,
        cut: EmissionCut | None = None,
    ) -> None:
        self._instance, self._jobs = instance, settings.jobs
        self._clock, self._progress = clock, progress
        self._gap = max(settings.gap, LEAST_GAP)
        self._has_proven = False
        self.archive = new_archive(instance.data)
        self._grid = grid_for(self.archive, settings, cut, MILP_LEAST_EMISSIONS_PRECISION)

    def start(self) -> None:
        with self._clock.at_least(GRACE):
            self._solver = solver = MilpSubproblemSolver(
                self._instance.data, self.archive, self._clock, self._jobs
            )
            self.most_emissions = solver.profit.goal.loosest
            has_plan = solver.find_ends()
        if not has_plan:
            raise InfeasibleError
        self._run(_finding, solver.profit.solve_root, _coarse_first(self._limits()))
        if solver.model.has_setups:
            for _ in range(_FILLS):  # dives give plans so rough that many limits share one
                self._run(_finding, solver.polish_neighbours, self._grid.fill())
            solver.add_cuts()

    def turn_to(self, limits: Array) -> None:
        self._grid = GivenLimits(self.archive, MILP_LEAST_EMISSIONS_PRECISION, limits)
        for find in (self._solver.polish_neighbours, self._solver.profit.solve_root):
            self._run(_finding, find, self._grid.met)

    def prove(self) -> None:
        """Close the gap at every limit. The first proof begins with both ends of the front."""
        solver, is_first_proof, self._has_proven = self._solver, not self._has_proven, True
        rounds = [(_EXACTLY, LEAST_GAP)] * solver.model.is_small
        rounds += [(effort, self._gap) for effort in _EFFORTS]
        for number, (effort, gap) in enumerate(rounds):
            self._round(effort, gap, is_first=is_first_proof and number == 0)
            self._run(self._proving, solver.make_efficient, self._limits())
            if self._is_proven(self._gap):
                return
        if not self._is_proven(MILP_REACHABLE_GAP):
            raise SolverError("HiGHS's tolerances leave a gap that no search can close.")

    def _round(self, effort: Effort, gap: float, is_first: bool) -> None:
        """Spend this effort on both ends, which the limits follow from, and then on each limit.

        Gaps are relative to the top end's profit, so even given limits need that roughly.
        """
        solver, grid, busy = self._solver, self._grid, set[float]()

        def maximise_profit(limit: float) -> None:
            busy.add(limit)
            solver.maximise_profit(limit, GAP_MARGIN * gap, effort)
            busy.discard(limit)

        def improve_incumbent(limit: float) -> bool:
            tolerance = GAP_MARGIN * gap * float(self.archive.gap_scale(limit))
            return solver.profit.leaves.improve_incumbent(limit, tolerance)

        def spare_work() -> bool:
            return any(map(improve_incumbent, list(busy)))

        def minimise_emissions() -> None:
            solver.minimise_emissions(GAP_MARGIN * gap, effort)
            solver.polish_neighbours(float(self.archive.emissions[0]))

        wants_cleanest = grid.needs_cleanest or (is_first and not grid.is_top_alone)
        ends: list[Task] = [minimise_emissions] * wants_cleanest
        if is_first or self.most_emissions in self._limits():
            ends.append(partial(maximise_profit, self.most_emissions))
        solver.workers.run(ends, spare_work)

        grid.lay_out(anew=is_first)
        limits = self._limits()[::-1]
        if effort.steps:
            limits = np.array(sorted(limits, key=self._gap_at, reverse=True))
        while len(limits):
            self._run(self._proving, maximise_profit, limits, spare_work)
            limits = grid.fill()

    def _run(
        self,
        stage: Callable[[], str],
        work: Callable[[float], object],
        limits: Array,
        spare: Callable[[], bool] = no_spare_work,
    ) -> None:
        def tasks() -> Iterable[Task]:
            for done, limit in enumerate(limits):
                if self._progress is not silent:
                    self._progress(stage(), done / len(limits))
                yield partial(work, float(limit))

        self._solver.workers.run(tasks(), spare)

    def _proving(self) -> str:
        limits = np.minimum(self._grid.met, self.most_emissions)
        gaps = self.bound(limits) - self.archive.profit_at(limits)
        return Proving((gaps / self.archive.gap_scale(limits)).max(initial=0))

    def _gap_at(self, limit: float) -> float:
        return self._solver.profit.gap(limit) / float(self.archive.gap_scale(limit))

    def _limits(self) -> Array:
        return np.unique(np.minimum(self._grid.limits, self.most_emissions))

    def _is_proven(self, gap: float) -> bool:
        emissions_gap = self.archive.emissions[0] - self.least_emissions
        if self._grid.needs_cleanest and emissions_gap > gap * emission_scale(self.archive):
            return False
        self._grid.fill()  # a better plan may have merged two points
        limits = self._limits()
        possible = limits[limits >= rounded_down(self.least_emissions)]
        return all(self._gap_at(limit) <= gap for limit in possible)

    @property
    def least_emissions(self) -> float:
        return self._solver.least_emissions

    @property
    def work(self) -> dict[str, Any]:
        return {"solves": self._solver.solves}

    def limits_met(self) -> Array:
        while not self._clock.left and len(self._grid.fill()):
            pass  # with no time to solve, these limits only pick among the plans found
        return self._grid.met

    def bound(self, limits: Array) -> Array:
        return self._solver.profit.bound(np.minimum(limits, self.most_emissions))

    def marginal_cost(self, limit: float) -> float:
        least = self.archive.emissions[0]
        can_emit_less = limit > least + MILP_ABOVE_LEAST_EMISSIONS * abs(least)
        return self._solver.profit.heuristics.marginal_cost(limit) if can_emit_less else np.nan


def _finding() -> str:
    return "Finding plans"


def _coarse_first(limits: Array) -> Array:
    """Every eighth limit before every fourth, and so on: what is done early spans the front."""
    position = np.arange(len(limits))
    coarseness = np.gcd(position, 8)
    return limits[np.lexsort([-position, -coarseness])]
