"""A whole front of rounded plans first; then rounds of growing effort, until every gap is met."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mrplan.errors import InfeasibleError, SolverError
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.exact.certificate import LEAST_GAP, profit_scale
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.grid import Grid
from mrplan.solvers.exact.linear.crew import Crew, Task
from mrplan.solvers.exact.linear.finder import SLACK, Finder
from mrplan.solvers.exact.linear.plant import Plant
from mrplan.solvers.exact.linear.tree import Tree
from mrplan.solvers.exact.pool import Pool
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.progress import Progress

_TIE_BREAK = 1e-11
_FIRST_EFFORT, _GROWTH = 50, 8
_FEW_BINARIES = 50
"""A plant with no more is solved to the last digit, if the first round's effort allows."""


class LinearMethod:
    """The `Findings` for a linear plant."""

    def __init__(
        self, instance: Instance, settings: Settings, clock: Clock, progress: Progress
    ) -> None:
        self._instance, self._settings, self._progress = instance, settings, progress
        self._clock, data = clock, instance.data
        self.pool = Pool(data, _TIE_BREAK, data.units, SLACK)
        self._asked = np.array(settings.limits or ()) / data.units.carbon
        self._grid: Grid | None = None

    def run(self) -> None:
        self._start()
        effort = 0
        while self._round(effort):
            effort = min(_GROWTH * effort or _FIRST_EFFORT, 2**30)
        for limit in self._limits():
            self._richest.seed(limit)
        if any(self._profit.gap(limit) > self._tolerance(1.0) for limit in self._limits()):
            raise SolverError("HiGHS's tolerances leave a gap that no search can close.")

    def _start(self) -> None:
        self._plant = plant = Plant(self._instance.data, self._clock.check)
        self._is_small = len(plant.program.binaries) <= _FEW_BINARIES
        self._crew = Crew(self._clock, 1 if self._is_small else self._settings.jobs)
        self._richest = Finder(plant, self.pool, self._crew)
        self._cleanest = Finder(plant, self.pool, self._crew, for_profit=False)
        self._profit, self._emissions = Tree(self._richest), Tree(self._cleanest)
        self.most_emissions = top = plant.most_emissions
        finders = self._richest, self._cleanest
        self._crew.run(partial(finder.dive, plant.open_pattern(), top) for finder in finders)
        if not len(self.pool.profit):
            self._richest.search(plant.open_pattern(), top, np.inf, False)
            self._clock.check()
        if not len(self.pool.profit):
            raise InfeasibleError("No plan is feasible.")

    def _round(self, effort: int) -> bool:
        """Give each end and each limit this much effort. Returns whether more could help."""
        can_gain = False
        is_exact = self._is_small and effort <= _FIRST_EFFORT
        share = LEAST_GAP / 2 if is_exact else self._settings.gap
        top, pool = self.most_emissions, self.pool

        def narrow_cleanest() -> None:
            nonlocal can_gain
            tolerance = max(share, LEAST_GAP) * pool.emissions[-1]
            can_gain |= self._emissions.narrow(top, tolerance, effort)

        def narrow(limit: float) -> None:
            nonlocal can_gain
            self._richest.seed(limit)
            can_gain |= self._profit.narrow(limit, self._tolerance(0.999, share), effort)

        def tasks(limits: Array) -> Iterator[Task]:
            for done, limit in enumerate(limits):
                self._progress("Closing the gap" if effort else "Finding plans", done / len(limits))
                yield partial(narrow, float(limit))

        self._crew.run([narrow_cleanest, partial(narrow, top)])
        if self._settings.points:
            if self._grid is None or self._grid.is_outdated or effort <= _FIRST_EFFORT:
                self._grid = Grid(pool, self._settings.points, pool.emissions[0])
            self._grid.lower_to(pool.emissions[0])
        self._crew.run(tasks(self._limits()[::-1]))
        while self._grid and len(added := self._grid.fill()):
            self._crew.run(tasks(added))
        return can_gain

    def _limits(self) -> Array:
        if self._grid is None:
            limits = self._asked
        else:
            limits = np.concatenate([self._grid.even, self._grid.chosen()])
        return np.unique(np.minimum(limits, self.most_emissions))

    def _tolerance(self, margin: float, share: float | None = None) -> float:
        share = max(self._settings.gap, LEAST_GAP) if share is None else max(share, LEAST_GAP / 2)
        return margin * share * profit_scale(self.pool)

    @property
    def least_emissions(self) -> float:
        proven = -self._emissions.bound(np.array([self.most_emissions]))[0]
        return float(np.clip(proven, 0, self.pool.emissions[0]))

    @property
    def solves(self) -> dict[str, int]:
        finders = self._richest, self._cleanest
        return {
            "linear": sum(finder.relaxations for finder in finders),
            "mixed_integer": sum(finder.searches for finder in finders),
        }

    def limits_met(self) -> Array:
        if self._settings.points is None:
            return np.array([limit for limit in self._asked if self.pool.meets(limit)])
        grid = self._grid or Grid(self.pool, self._settings.points, self.pool.emissions[0])
        grid.lower_to(self.pool.emissions[0])
        return grid.chosen()

    def plan(self, scaled_limit: float, limit: float) -> Plans:
        return self.pool.plan_at(scaled_limit)

    def bound(self, limits: Array) -> Array:
        return self._profit.bound(np.minimum(limits, self.most_emissions))

    def marginal_cost(self, limit: float) -> float:
        return self._richest.marginal_cost(limit)
