"""A whole front of rounded plans first; then rounds of growing effort, until every gap is met."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.exact.certificate import GAP_MARGIN, ROUNDED_DOWN, emission_scale
from mrplan.solvers.exact.clock import GRACE, Clock
from mrplan.solvers.exact.epsilon_grid import Cut, GivenLimits, grid_for
from mrplan.solvers.exact.infeasibility.explanation import infeasibility
from mrplan.solvers.exact.milp.goals import HAIR, new_archive
from mrplan.solvers.exact.milp.leaves import Effort
from mrplan.solvers.exact.milp.solver import ALL_NODES, Solver
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.exact.worker_pool import Task, no_spare_work
from mrplan.solvers.gap import LEAST_GAP
from mrplan.solvers.progress import Progress, Proving, silent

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
_PRECISION = 1e-6
"""A finer gap may be out of HiGHS's reach. It is then reported as open, and is no failure."""


class MilpFrontSolver:
    """The `FrontSolver` for a linear plant."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        clock: Clock,
        progress: Progress,
        cut: Cut | None = None,
    ) -> None:
        self._instance, self._jobs = instance, settings.jobs
        self._clock, self._progress = clock, progress
        self._gap = max(settings.gap, LEAST_GAP)
        self.archive = new_archive(instance.data)
        self._rows = grid_for(self.archive, settings, cut, HAIR)

    def run(self) -> None:
        with self._clock.at_least(GRACE):
            self._solver = solver = Solver(
                self._instance.data, self.archive, self._clock, self._jobs
            )
            self.most_emissions = solver.profit.goal.loosest
            has_plan = solver.find_ends()
        if not has_plan:
            raise infeasibility(self._instance, self._clock)
        self._run(_finding, solver.profit.sketch, _coarse_first(self._limits()))
        if solver.plant.has_setups:
            for _ in range(_FILLS):  # rounded plans are so rough that many limits share one
                self._run(_finding, solver.polish, self._rows.fill())
            solver.tighten()
        self.prove(has_ends=False)

    def turn_to(self, limits: Array) -> None:
        self._rows = GivenLimits(self.archive, HAIR, limits)
        for find in (self._solver.polish, self._solver.profit.sketch):
            self._run(_finding, find, self._rows.met)

    def prove(self, has_ends: bool = True) -> None:
        """Unless it `has_ends` from an earlier proof, the first round works on both."""
        solver = self._solver
        rounds = [(_EXACTLY, LEAST_GAP)] * solver.plant.is_small
        rounds += [(effort, self._gap) for effort in _EFFORTS]
        for number, (effort, gap) in enumerate(rounds):
            self._round(effort, gap, is_first=not (number or has_ends))
            self._run(self._proving, solver.settle, self._limits())
            if self._is_proven(self._gap):
                return
        if not self._is_proven(_PRECISION):
            raise SolverError("HiGHS's tolerances leave a gap that no search can close.")

    def _round(self, effort: Effort, gap: float, is_first: bool) -> None:
        """Spend this effort on both ends, which the limits follow from, and then on each limit.

        Gaps are relative to the top end's profit, so even given limits need that roughly.
        """
        solver, rows, busy = self._solver, self._rows, set[float]()

        def narrow(limit: float) -> None:
            busy.add(limit)
            solver.narrow(limit, GAP_MARGIN * gap, effort)
            busy.discard(limit)

        def climb_on(limit: float) -> bool:
            tolerance = GAP_MARGIN * gap * float(self.archive.gap_scale(limit))
            return solver.profit.leaves.climb_on(limit, tolerance)

        def help_out() -> bool:
            return any(map(climb_on, list(busy)))

        def narrow_cleanest() -> None:
            solver.narrow_cleanest(GAP_MARGIN * gap, effort)
            solver.polish(float(self.archive.emissions[0]))

        ends: list[Task] = [narrow_cleanest] * (is_first or rows.needs_cleanest)
        if is_first or self.most_emissions in self._limits():
            ends.append(partial(narrow, self.most_emissions))
        solver.workers.run(ends, help_out)

        rows.lay_out(anew=is_first)
        limits = self._limits()[::-1]
        if effort.steps:
            limits = np.array(sorted(limits, key=self._gap_at, reverse=True))
        while len(limits):
            self._run(self._proving, narrow, limits, help_out)
            limits = rows.fill()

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
        limits = np.minimum(self._rows.met, self.most_emissions)
        gaps = self.bound(limits) - self.archive.profit_at(limits)
        return Proving((gaps / self.archive.gap_scale(limits)).max(initial=0))

    def _gap_at(self, limit: float) -> float:
        return self._solver.profit.gap(limit) / float(self.archive.gap_scale(limit))

    def _limits(self) -> Array:
        return np.unique(np.minimum(self._rows.limits, self.most_emissions))

    def _is_proven(self, gap: float) -> bool:
        doubt = self.archive.emissions[0] - self.least_emissions
        if self._rows.needs_cleanest and doubt > gap * emission_scale(self.archive):
            return False
        self._rows.fill()  # a better plan may have merged two points
        limits = self._limits()
        possible = limits[limits >= self.least_emissions * ROUNDED_DOWN]
        return all(self._gap_at(limit) <= gap for limit in possible)

    @property
    def least_emissions(self) -> float:
        return self._solver.least_emissions

    @property
    def work(self) -> dict[str, Any]:
        return {"solves": self._solver.solves}

    def limits_met(self) -> Array:
        while not self._clock.left and len(self._rows.fill()):
            pass  # with no time to solve, these limits only pick among the plans found
        return self._rows.met

    def plan(self, scaled_limit: float, limit: float) -> Plans:
        return self.archive.plan_at(scaled_limit)

    def bound(self, limits: Array) -> Array:
        return self._solver.profit.bound(np.minimum(limits, self.most_emissions))

    def marginal_cost(self, limit: float) -> float:
        can_emit_less = limit > self.archive.emissions[0] * (1 + _PRECISION)
        return self._solver.profit.finder.marginal_cost(limit) if can_emit_less else np.nan


def _finding() -> str:
    return "Finding plans"


def _coarse_first(limits: Array) -> Array:
    """Every eighth limit before every fourth, and so on: what is done early spans the front."""
    position = np.arange(len(limits))
    coarseness = np.gcd(position, 8)
    return limits[np.lexsort([-position, -coarseness])]
