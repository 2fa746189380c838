"""Dual bounds from SCIP, which solves the exact model at one emission limit at a time."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from mrplan.errors import SolverError, import_extra
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.scip_process import ScipProcess, ScipResult
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch

_CONVERGED = "convergenceCriteriaSatisfied"


class Scip:
    """The `BoundingMethod` of `--solver scip`. A dual bound at one limit holds for all lower."""

    def __init__(self, local_search: LocalSearch, clock: Clock) -> None:
        import_extra("pyscipopt", "scip")
        self._local_search, self._archive, self._clock = local_search, local_search.archive, clock
        self._bounds: dict[float, float] = {}
        self.solves = 0

    def bound(self, limits: Array) -> Array:
        bound = np.full(len(limits), np.inf)
        for limit, proven in self._bounds.items():
            bound[limits <= limit] = np.minimum(bound[limits <= limit], proven)
        return bound

    def prove(self, limits: Array, gap: float, stop: Callable[[float], bool]) -> None:
        """Give each open limit an even share of the time left, until none is open."""
        archive, finished = self._archive, set[float]()

        def gaps() -> Array:
            return (self.bound(limits) - archive.profit_at(limits)) / archive.gap_scale(limits)

        def open_limits() -> list[float]:
            return sorted(set(limits[gaps() > gap].tolist()) - finished, reverse=True)

        with closing(ScipProcess(self._local_search.presolved, self._clock)) as scip:
            while waiting := open_limits():
                for done, limit in enumerate(waiting):
                    self._clock.check()
                    if stop(gaps().max()):
                        return
                    share = max(self._clock.left / (len(waiting) - done), 1.0)
                    seconds, known = min(share, self._clock.left), archive.profit_at(limit)
                    tolerance = 0.9 * gap * float(archive.gap_scale(limit))
                    result = scip.solve(limit, tolerance, seconds, float(known))
                    self._record(limit, result)
                    if result.ending == _CONVERGED:
                        finished.add(limit)

    def _record(self, limit: float, result: ScipResult) -> None:
        self.solves += 1
        # A plan is known, so "infeasible" is a failure too.
        if result.ending not in (_CONVERGED, "maxTimeLimit"):
            raise SolverError(f"SCIP failed at one emission limit (its status: {result.ending}).")
        self._bounds[limit] = min(result.bound, self._bounds.get(limit, np.inf))
        if result.plan is not None:
            self._local_search.offer_nearest(result.plan, limit)
            self._local_search.improve(result.plan, limit)
