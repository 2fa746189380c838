"""The global solver SCIP, run on the exact model in a child process.

In the caller's process, Pyomo would take over standard output while SCIP runs, which deadlocks
between threads; SCIP would take over Ctrl-C; and the 64th thread to use SCIP would crash it.
"""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.builder import typical_size
from mrplan.models.columns import plan_of
from mrplan.models.data import Data
from mrplan.models.exact import exact_model
from mrplan.models.plans import Plans
from mrplan.solvers.child_process import CallFailed, ChildDied, ChildProcess
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.solver_thread import POLL
from mrplan.tolerances import SCIP_BOUND_CONTRADICTION, SCIP_LIMIT_MARGINS

_GRACE = 2.0
"""Seconds past the time limit in which SCIP may still hand in what it has proven."""


class ScipResult(NamedTuple):
    """SCIP's bound on profit, its best plan if it has one, and Pyomo's name for how it ended."""

    bound: float
    plan: Plans | None
    ending: str


def solve_with_scip(model: Any, absolute_gap: float, seconds: float) -> ScipResult:
    """Solve an exact model here and now, and leave its best plan loaded in it."""
    from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

    options = {"limits/absgap": absolute_gap, "limits/time": min(seconds, 1e20)}
    options |= {"display/verblevel": 0, "misc/catchctrlc": False}  # with its log on, SCIP can hang
    solved = ScipDirect().solve(
        model,
        solver_options=options,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    plan = None
    if solved.incumbent_objective is not None:
        solved.solution_loader.load_vars()
        plan = plan_of(model)
    bound = np.inf if solved.objective_bound is None else solved.objective_bound
    return ScipResult(bound, plan, solved.termination_condition.name)


class ScaledModel:
    """The exact model with its variables, rows and profit near 1, as SCIP's tolerances need."""

    def __init__(self, data: Data) -> None:
        import pyomo.environ as pyo

        self._units, self._model = data.units, exact_model(data)
        model, self._loosest = self._model, self._model.emission_limit.value
        _split_ranges(model)
        model.scaling_factor = factors = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        for variable in model.component_data_objects(pyo.Var):
            factors[variable] = 1 / typical_size(variable)
        for row in model.component_data_objects(pyo.Constraint):
            factors[row] = 1 / _steepest_slope(row)
        factors[model.profit] = 1 / data.units.money
        self._scaling = pyo.TransformationFactory("core.scale_model")
        self._scaled = self._scaling.create_using(model, rename=False)

    def solve(self, limit: float, absolute_gap: float, seconds: float, known: float) -> ScipResult:
        """Maximise profit within a limit. `known` is the profit of some plan within it, or -inf."""
        for margin in SCIP_LIMIT_MARGINS:
            widened = (limit + margin * max(limit, 1)) * self._units.carbon
            self._scaled.emission_limit.value = min(widened, self._loosest)
            result = solve_with_scip(self._scaled, absolute_gap, seconds)
            is_too_low = result.bound < known - SCIP_BOUND_CONTRADICTION
            if result.ending != "provenInfeasible" and not is_too_low:
                break
        if result.plan is None:
            return result
        self._scaling.propagate_solution(self._scaled, self._model)
        return result._replace(plan=plan_of(self._model))


def _split_ranges(model: Any) -> None:
    """State each row with two sides as two rows.

    Pyomo's interface to SCIP takes a constant in such a row off its upper side only.
    """
    import pyomo.environ as pyo

    rows = list(model.component_data_objects(pyo.Constraint))
    model.lower_sides = pyo.ConstraintList()
    for row in rows:
        if row.has_lb() and row.has_ub() and not row.equality:
            model.lower_sides.add(row.body >= row.lower)
            row.set_value(row.body <= row.upper)


def _steepest_slope(row: Any) -> float:
    """A row's largest change for a typical change in one continuous variable, or else a binary."""
    from pyomo.core.expr import identify_variables
    from pyomo.core.expr.calculus.derivatives import differentiate

    variables = list(identify_variables(row.body, include_fixed=False))
    for variable in variables:
        variable.set_value(variable.lb, skip_validation=True)
    variables = [variable for variable in variables if variable.is_continuous()] or variables
    slopes = differentiate(row.body, wrt_list=variables) if variables else []
    steps = (abs(slope) * typical_size(v) for slope, v in zip(slopes, variables, strict=True))
    return max(steps, default=0) or 1.0


class ScipProcess:
    """A child process in which SCIP solves one plant, at any emission limits, until it is closed.

    Limits, gaps and bounds are in multiples of `Data.units`.
    """

    def __init__(self, data: Data, clock: Clock) -> None:
        self._data, self._clock = data, clock
        self._caller, self._process = ThreadPoolExecutor(1), ChildProcess(is_silent=True)

    def solve(self, limit: float, absolute_gap: float, seconds: float, known: float) -> ScipResult:
        """As `ScaledModel.solve`. Raises `TimeUp` or `SolverError` if no answer comes."""
        latest = self._clock.elapsed + self._clock.left + _GRACE
        arguments = self._data, limit, absolute_gap, seconds, known
        answer = self._caller.submit(self._process.call, _solve_in_child, *arguments)
        while not wait([answer], POLL).done:
            if self._clock.interrupted or self._clock.elapsed > latest:
                raise TimeUp
        try:
            return answer.result()
        except (CallFailed, ChildDied) as error:
            raise SolverError(f"SCIP failed: {error}") from None

    def close(self) -> None:
        self._process.kill()
        self._caller.shutdown()
        self._process.close()


_model_in_child: ScaledModel | None = None


def _solve_in_child(data: Data, *arguments: float) -> ScipResult:
    """A child serves one plant, so it builds the model once."""
    global _model_in_child
    _model_in_child = _model_in_child or ScaledModel(data)
    return _model_in_child.solve(*arguments)
