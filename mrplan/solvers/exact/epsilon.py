"""The ε-constraint method: the most profit within each of several emission limits.

A whole front of good plans comes first; the time that remains goes into proof.
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Protocol

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.solvers.exact.apart import run_apart
from mrplan.solvers.exact.certificate import certified_front, profit_scale
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.feasibility import cleanest_plan
from mrplan.solvers.exact.grid import Grid
from mrplan.solvers.exact.multistart import Multistart
from mrplan.solvers.exact.polish import Polisher
from mrplan.solvers.exact.pool import Pool
from mrplan.solvers.exact.scip import Scip
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.exact.starts import greedy_plans, in_scaled_units, within_limit
from mrplan.solvers.exact.tree import Tree
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, silent

_FEW_PERIODS = 6


class Engine(Protocol):
    """What `--solver` chooses. It puts the plans that it finds into the shared pool."""

    solves: int

    def prove(self, limits: Array, tolerance: float, stop: Callable[[float], bool]) -> None:
        """Work on these limits. Call `stop` with the share done, and return if it says so."""

    def bound(self, limits: Array) -> Array:
        """What is proven so far at any limits; NaN if this engine proves nothing."""


def solve_front(instance: Instance, settings: Settings, progress: Progress = silent) -> Front:
    """Raises `InfeasibleError`; or `SolverError` or `Interrupted`, with the front so far."""
    clock = Clock(settings.time_limit)

    def solve(report: Progress) -> Front:
        method = _Method(instance, settings, clock, report)
        try:
            method.run()
        except TimeUp:
            return method.front("interrupted" if clock.interrupted else "time_limit")
        except SolverError as error:
            raise SolverError(str(error), method.front("failed")) from error
        return method.front("done")

    return run_apart(solve, clock, progress)


class _Method:
    def __init__(
        self, instance: Instance, settings: Settings, clock: Clock, progress: Progress
    ) -> None:
        self._instance, self._settings, self._clock = instance, settings, clock
        self._progress = progress
        units, cleanest = instance.data.units, cleanest_plan(instance.data)
        self._data = data = instance.data.scaled()
        self._pool = Pool(data, tie_break=0.02 * min(settings.gap, 1e-4))
        self._pool.offer(in_scaled_units(instance.data, cleanest))
        self._pool.offer(greedy_plans(data))
        self._polisher = polisher = Polisher(self._pool, clock)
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
            tolerance = 0.999 * self._settings.gap * profit_scale(self._pool)
            if state and np.isin(limits, state[0]).all() and tolerance >= 0.9995 * state[1]:
                return
            self._engine.prove(limits, tolerance, self._must_lay_out_again)
            state = None if self._must_lay_out_again(1.0) else (limits, tolerance)
            for limit in limits if state else ():
                self._polisher.settle(limit)

    def front(self, ending: str) -> Front:
        settings, carbon = self._settings, self._instance.data.units.carbon
        if settings.limits:
            self._sketch(self._asked)
            limits, scaled = np.array(settings.limits), self._asked
        else:
            self._lay_out(self._sketch, keep_grid=True)
            assert self._grid
            scaled = self._grid.chosen()
            limits = scaled * carbon
        run = {
            "method": "epsilon",
            "settings": asdict(settings) | {"limits": settings.limits and list(settings.limits)},
            "seed": None,
            "ending": ending,
            "evaluations": self._pool.evaluations,
            "solves": {"bounding": self._engine.solves, "local": self._polisher.solves},
        }
        bound = self._engine.bound
        front = certified_front(
            self._instance, self._polisher, bound, limits, scaled, settings.gap, run
        )
        front.run["seconds"] = self._clock.elapsed
        return front

    def _lay_out(self, seed: Callable[[Array], None], keep_grid: bool = False) -> Array:
        """The limits to prove, with a plan found for each by `seed`."""
        if self._settings.points is None:
            seed(self._asked)
            return self._asked
        if self._grid is None or (self._grid.is_outdated and not keep_grid):
            self._grid = Grid(self._pool, self._settings.points)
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
            self._polisher.polish(self._pool.plan_above(limit), limit)
        # A plan for a lower limit often grows into a better one. With few periods the proof finds
        # it as soon; with many, the proof may run out of time first.
        for limit in new[::-1] if self._data.periods > _FEW_PERIODS else ():
            self._polisher.polish(self._pool.plan_at(limit * (1 - 1e-6)), limit)

    def _sketch(self, limits: Array) -> None:
        """With no time to polish, cut back the next plan above each new limit to fit it."""
        pool = self._pool
        for limit in np.unique(limits)[::-1]:
            if not self._polisher.has_tried(limit):
                pool.offer(within_limit(self._data, pool.plan_above(limit), limit))
