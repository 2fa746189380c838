"""SCIP on the exact model, one emission limit at a time: an independent source of bounds."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mrplan.errors import SolverError, import_extra
from mrplan.models.data import Array
from mrplan.models.exact import exact_model, plan_of
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.polish import Polisher
from mrplan.solvers.exact.starts import within_limit


def solve_with_scip(model: Any, absolute_gap: float, seconds: float) -> tuple[float, bool, str]:
    """Returns the bound, whether a solution was loaded into the model, and how SCIP ended."""
    import_extra("pyscipopt", "scip")
    from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

    options = {"display/verblevel": 0, "limits/absgap": absolute_gap, "limits/time": seconds}
    result = ScipDirect().solve(
        model,
        solver_options=options,  # with its log on, SCIP can hang
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    solved = result.incumbent_objective is not None
    if solved:
        result.solution_loader.load_vars()
    bound = np.inf if result.objective_bound is None else result.objective_bound
    return bound, solved, result.termination_condition.name


class Scip:
    def __init__(self, polisher: Polisher, clock: Clock) -> None:
        import_extra("pyscipopt", "scip")
        self._polisher, self._pool, self._clock = polisher, polisher.pool, clock
        self._bounds: dict[float, float] = {}
        self.solves = 0

    def bound(self, limits: Array) -> Array:
        bound = np.full(len(limits), np.inf)
        for limit, proven in self._bounds.items():
            bound[limits <= limit] = np.minimum(bound[limits <= limit], proven)
        return bound

    def prove(self, limits: Array, tolerance: float, stop: Callable[[float], bool]) -> None:
        """Give each open limit an even share of the time left, until none is open."""
        data = self._pool.data
        model = exact_model(data)
        unlimited, finished = model.emission_limit.value, set[float]()
        while True:
            gaps = self.bound(limits) - self._pool.profit_at(limits)
            waiting = sorted(set(limits[gaps > tolerance].tolist()) - finished, reverse=True)
            if not waiting:
                return
            for done, limit in enumerate(waiting):
                self._clock.check()
                if stop(1 - (len(waiting) - done) / len(limits)):
                    return
                model.emission_limit.value = min(limit, unlimited)
                seconds = min(max(self._clock.left / (len(waiting) - done), 1.0), self._clock.left)
                bound, solved, ending = solve_with_scip(model, 0.9 * tolerance, seconds)
                self.solves += 1
                if ending == "interrupted":
                    self._clock.interrupt()
                elif ending == "convergenceCriteriaSatisfied":
                    finished.add(limit)
                elif ending != "maxTimeLimit":  # a plan is known, so "infeasible" is a failure too
                    raise SolverError(f"SCIP failed at one emission limit (its status: {ending}).")
                self._bounds[limit] = min(bound, self._bounds.get(limit, np.inf))
                if solved:
                    self._pool.offer(within_limit(data, plan_of(model), limit))
                    self._polisher.polish(plan_of(model), limit)
