"""A whole front of locally best plans first; the time that remains goes into proof."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from mrplan.models.data import Array
from mrplan.models.one_family import OneFamily
from mrplan.models.plans import Plans
from mrplan.solvers.exact.certificate import profit_scale
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.grid import Grid
from mrplan.solvers.exact.pool import Pool
from mrplan.solvers.exact.priced.feasibility import cleanest_plan
from mrplan.solvers.exact.priced.multistart import Multistart
from mrplan.solvers.exact.priced.polish import Polisher
from mrplan.solvers.exact.priced.scip import Scip
from mrplan.solvers.exact.priced.starts import (
    greedy_plans,
    in_scaled_units,
    in_true_units,
    within_limit,
)
from mrplan.solvers.exact.priced.tree import Tree
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.progress import Progress

_FEW_PERIODS = 6


class Engine(Protocol):
    """What `--solver` chooses. It puts the plans that it finds into the shared pool."""

    solves: int

    def prove(self, limits: Array, tolerance: float, stop: Callable[[float], bool]) -> None:
        """Work on these limits. Call `stop` with the share done, and return if it says so."""

    def bound(self, limits: Array) -> Array:
        """What is proven so far at any limits; NaN if this engine proves nothing."""


class PricedMethod:
    """The `Findings` for the paper's model."""

    def __init__(
        self, true_data: OneFamily, settings: Settings, clock: Clock, progress: Progress
    ) -> None:
        self._true_data, self._settings, self._progress = true_data, settings, progress
        units, cleanest = true_data.units, cleanest_plan(true_data)
        self._data = data = true_data.scaled()
        self.least_emissions, self.most_emissions = data.least_emissions, data.most_emissions
        self.pool = Pool(data, tie_break=0.02 * min(settings.gap, 1e-4))
        self.pool.offer(in_scaled_units(true_data, cleanest))
        self.pool.offer(greedy_plans(data))
        self._polisher = polisher = Polisher(self.pool, clock)
        engines: dict[str, Callable[[], Engine]] = {
            "highs": lambda: Tree(polisher, clock, settings.jobs),
            "ipopt": lambda: Multistart(polisher),
            "scip": lambda: Scip(polisher, clock),
        }
        self._engine = engines[settings.solver]()
        self._grid: Grid | None = None

        asked = np.array(settings.limits or ()) / units.carbon
        asked = asked[asked >= data.least_emissions * (1 - 1e-12)]
        self._asked = np.maximum(asked, data.least_emissions)

    def run(self) -> None:
        ends = np.array([self._data.least_emissions, np.inf])
        if self._settings.limits and not len(self._asked):
            return
        self._seed(ends)
        state = None
        while True:
            limits = np.unique(np.concatenate([ends, self._lay_out(self._seed)]))
            # Gaps are relative to the ends' profits, which the proof itself can move.
            tolerance = 0.999 * self._settings.gap * profit_scale(self.pool)
            if state and np.isin(limits, state[0]).all() and tolerance >= 0.9995 * state[1]:
                return
            self._engine.prove(limits, tolerance, self._must_lay_out_again)
            state = None if self._must_lay_out_again(1.0) else (limits, tolerance)
            for limit in limits if state else ():
                self._polisher.settle(limit)

    def limits_met(self) -> Array:
        if self._settings.limits:
            self._sketch(self._asked)
            return self._asked
        self._lay_out(self._sketch, keep_grid=True)
        assert self._grid
        return self._grid.chosen()

    def plan(self, scaled_limit: float, limit: float) -> Plans:
        return in_true_units(self._true_data, self.pool.plan_at(scaled_limit), limit)

    def bound(self, limits: Array) -> Array:
        return np.minimum(self._engine.bound(limits), crude_bound(self._data, limits))

    def marginal_cost(self, limit: float) -> float:
        return self._polisher.marginal_cost(limit)

    @property
    def solves(self) -> dict[str, int]:
        return {"bounding": self._engine.solves, "local": self._polisher.solves}

    def _lay_out(self, seed: Callable[[Array], None], keep_grid: bool = False) -> Array:
        """The limits to prove, with a plan found for each by `seed`."""
        if self._settings.points is None:
            seed(self._asked)
            return self._asked
        if self._grid is None or (self._grid.is_outdated and not keep_grid):
            self._grid = Grid(self.pool, self._settings.points, self.least_emissions)
        seed(self._grid.even)
        while len(added := self._grid.fill()):
            seed(added)
        return np.concatenate([self._grid.even, self._grid.chosen()])

    def _must_lay_out_again(self, share: float) -> bool:
        self._progress("Closing the gap", share)
        return self._grid is not None and self._grid.is_outdated

    def _seed(self, limits: Array) -> None:
        """Polish a plan for each new limit, each starting from its higher neighbour's."""
        new = [limit for limit in np.unique(limits)[::-1] if not self._polisher.has_tried(limit)]
        for done, limit in enumerate(new):
            self._progress("Finding plans", done / len(new))
            self._polisher.polish(self.pool.plan_above(limit), limit)
        # A plan for a lower limit often grows into a better one. With few periods the proof finds
        # it as soon; with many, the proof may run out of time first.
        for limit in new[::-1] if self._data.periods > _FEW_PERIODS else ():
            self._polisher.polish(self.pool.plan_at(limit * (1 - 1e-6)), limit)

    def _sketch(self, limits: Array) -> None:
        """With no time to polish, cut back the next plan above each new limit to fit it."""
        pool = self.pool
        for limit in np.unique(limits)[::-1]:
            if not self._polisher.has_tried(limit):
                pool.offer(within_limit(self._data, pool.plan_above(limit), limit))


def crude_bound(data: OneFamily, limits: Array) -> Array:
    """Bounds that need no solver, for when time runs out early.

    Abatement is free and complete, every unit sells at the best price still to come, and each
    limit goes to the units that earn most for what they emit.
    """
    best_price = np.maximum.accumulate(data.max_price[:, ::-1], axis=1)[:, ::-1]
    rate = data.emission_rate(np.ones(2))[:, None]
    worth = np.maximum((best_price - data.variable_cost) / rate - data.carbon_price, 0).ravel()
    order = np.argsort(-worth)
    emitted = np.append(0, (rate * data.max_production).ravel()[order])
    earned = np.cumsum(emitted * np.append(0, worth[order]))
    free = data.initial_stock @ best_price[:, 0] + data.carbon_price @ data.carbon_cap
    return free + np.interp(limits, np.cumsum(emitted), earned)
