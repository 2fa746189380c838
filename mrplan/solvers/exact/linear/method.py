"""A whole front of rounded plans first; then rounds of growing effort, until every gap is met."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.exact.certificate import LEAST_GAP, profit_scale
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.grid import Grid
from mrplan.solvers.exact.linear.conflicts import infeasibility
from mrplan.solvers.exact.linear.goals import new_pool
from mrplan.solvers.exact.linear.leaves import Effort
from mrplan.solvers.exact.linear.solver import ALL_NODES, Solver
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.progress import Progress

_GRACE = 5.0
"""Seconds that the first plans may take, however short the time limit."""
_EFFORTS = (
    Effort(),
    Effort(steps=30),
    *(Effort(steps=60 * 2**k, nodes=200 * 8**k) for k in range(5)),
    *[Effort(steps=2000, nodes=ALL_NODES)] * 3,
)
_EXACTLY = Effort(nodes=2000)
"""A small plant is solved to the last digit, whatever the gap asked for, if this is enough."""
_MARGIN = 0.999


class LinearMethod:
    """The `Findings` for a linear plant."""

    def __init__(
        self, instance: Instance, settings: Settings, clock: Clock, progress: Progress
    ) -> None:
        self._instance, self._settings = instance, settings
        self._clock, self._progress = clock, progress
        self.pool = new_pool(instance.data)
        self._asked = np.array(settings.limits or ()) / instance.data.units.carbon
        self._gap = max(settings.gap, LEAST_GAP)
        self._grid: Grid | None = None

    def run(self) -> None:
        with self._clock.at_least(_GRACE):
            self._solver = Solver(self._instance.data, self.pool, self._clock, self._settings.jobs)
            self.most_emissions = self._solver.profit.goal.loosest
            has_plan = self._solver.find_ends()
        if not has_plan:
            raise infeasibility(self._instance, self._clock)
        self._lay_out(anew=True)
        self._run("Finding plans", self._solver.profit.sketch, _coarse_first(self._limits()))
        self._solver.tighten()

        if self._solver.plant.is_small:
            self._round(_EXACTLY, LEAST_GAP, anew=True)
        for number, effort in enumerate(_EFFORTS):
            self._round(effort, self._gap, anew=number < 2)
            if self._is_proven():
                self._run("Closing the gap", self._solver.settle, self._limits())
                if self._is_proven():
                    return
        raise SolverError("HiGHS's tolerances leave a gap that no search can close.")

    def _round(self, effort: Effort, gap: float, anew: bool) -> None:
        """Spend this effort on both ends, which the limits follow from, and then on each limit."""
        solver, busy = self._solver, set[float]()

        def tolerance() -> float:
            return _MARGIN * gap * profit_scale(self.pool)

        def narrow(limit: float) -> None:
            busy.add(limit)
            solver.narrow(limit, tolerance(), effort)
            busy.remove(limit)

        def help_out() -> bool:
            return any(solver.profit.leaves.climb_on(at, tolerance()) for at in list(busy))

        if self._settings.points or effort.nodes <= _EXACTLY.nodes * solver.plant.is_small:
            cleanest = partial(solver.narrow_cleanest, _MARGIN * gap, effort)
            solver.crew.run([cleanest, partial(narrow, self.most_emissions)], help_out)
            if not self._settings.points:  # gaps are relative to this end's profit too
                solver.narrow(float(self.pool.emissions[0]), tolerance(), Effort())
        self._lay_out(anew)
        limits = self._limits()[::-1]
        if effort.steps:
            limits = np.array(sorted(limits, key=solver.profit.gap, reverse=True))
        self._run("Closing the gap", narrow, limits, help_out)
        while self._grid and len(added := self._grid.fill()):
            self._run("Closing the gap", narrow, added, help_out)

    def _run(
        self,
        stage: str,
        work: Callable[[float], object],
        limits: Array,
        spare: Callable[[], bool] = bool,
    ) -> None:
        def tasks() -> Iterable[Callable[[], object]]:
            for done, limit in enumerate(limits):
                self._progress(stage, done / len(limits))
                yield partial(work, float(limit))

        self._solver.crew.run(tasks(), spare)

    def _lay_out(self, anew: bool = False) -> None:
        if self._settings.points:
            least = float(self.pool.emissions[0])
            if anew or self._grid is None or self._grid.is_outdated:
                self._grid = Grid(self.pool, self._settings.points, least)
            self._grid.lower_to(least)

    def _limits(self) -> Array:
        """Those to prove, rising."""
        limits = np.append(self._grid.even, self._grid.chosen()) if self._grid else self._asked
        return np.unique(np.minimum(limits, self.most_emissions))

    def _is_proven(self) -> bool:
        if self._grid:
            self._grid.lower_to(float(self.pool.emissions[0]))
            doubt = self.pool.emissions[0] - self.least_emissions
            if doubt > self._solver.emission_tolerance(self._gap):
                return False
        tolerance = self._gap * profit_scale(self.pool)
        return all(self._solver.profit.gap(limit) <= tolerance for limit in self._limits())

    @property
    def least_emissions(self) -> float:
        return self._solver.least_emissions

    @property
    def solves(self) -> dict[str, int]:
        return self._solver.solves

    def limits_met(self) -> Array:
        if not self._settings.points:
            return np.array([limit for limit in self._asked if self.pool.meets(limit)])
        if self._grid is None:
            self._lay_out()
        assert self._grid
        self._grid.lower_to(float(self.pool.emissions[0]))
        while not self._clock.left and len(self._grid.fill()):
            pass  # with no time to solve, these limits only pick among the plans found
        return self._grid.chosen()

    def plan(self, scaled_limit: float, limit: float) -> Plans:
        return self.pool.plan_at(scaled_limit)

    def bound(self, limits: Array) -> Array:
        return self._solver.profit.bound(np.minimum(limits, self.most_emissions))

    def marginal_cost(self, limit: float) -> float:
        return self._solver.profit.finder.marginal_cost(limit)


def _coarse_first(limits: Array) -> Array:
    """Every eighth limit before every fourth, and so on: what is done early spans the front."""
    position = np.arange(len(limits))
    coarseness = np.gcd(position, 8)
    return limits[np.lexsort([-position, -coarseness])]
