"""SCIP in a process of its own.

In the caller's process, Pyomo would take over standard output while SCIP runs, which deadlocks
between threads; SCIP would take over Ctrl-C; and the 64th thread to use SCIP would crash it.
"""

import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.builder import typical_size
from mrplan.models.columns import plan_of
from mrplan.models.data import Data
from mrplan.models.exact import exact_model
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.solver_thread import POLL

_ROOMS = 1e-7, 1e-5
"""Shares added to a limit, in turn. Close to the least emissions, SCIP can cut plans off."""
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
        model.scaling_factor = factors = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        for variable in model.component_data_objects(pyo.Var):
            factors[variable] = 1 / typical_size(variable)
        for row in model.component_data_objects(pyo.Constraint):
            factors[row] = 1 / _steepest_slope(row)
        factors[model.profit] = 1 / data.units.money
        self._scaling = pyo.TransformationFactory("core.scale_model")
        self._scaled = self._scaling.create_using(model, rename=False)

    def solve(self, limit: float, absolute_gap: float, seconds: float, known: float) -> ScipResult:
        """`known` is the profit of some plan within the limit, or -inf."""
        for room in _ROOMS:
            with_room = (limit + room * max(limit, 1)) * self._units.carbon
            self._scaled.emission_limit.value = min(with_room, self._loosest)
            result = solve_with_scip(self._scaled, absolute_gap, seconds)
            if result.ending != "provenInfeasible" and result.bound >= known - _ROOMS[-1]:
                break
        if result.plan is None:
            return result
        self._scaling.propagate_solution(self._scaled, self._model)
        return result._replace(plan=plan_of(self._model))


def _steepest_slope(row: Any) -> float:
    """For a typical change in one continuous variable; in a binary, if the row has no other."""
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
    """Solves one plant at any emission limits. Close it to end the process.

    Limits, gaps and bounds are in multiples of `Data.units`.
    """

    def __init__(self, data: Data, clock: Clock) -> None:
        self._data, self._clock = data, clock
        self._reader = ThreadPoolExecutor(1)
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )

    def solve(self, limit: float, absolute_gap: float, seconds: float, known: float) -> ScipResult:
        """Raises `TimeUp` or `SolverError` if no answer comes."""
        latest = self._clock.elapsed + self._clock.left + _GRACE
        answer = self._reader.submit(self._ask, (self._data, limit, absolute_gap, seconds, known))
        while not wait([answer], POLL).done:
            if self._clock.interrupted or self._clock.elapsed > latest:
                raise TimeUp
        if isinstance(reply := answer.result(), str):
            raise SolverError(f"SCIP failed: {reply}")
        return ScipResult(*reply)

    def close(self) -> None:
        self._process.kill()
        self._reader.shutdown()
        with suppress(OSError):  # a question that was never read cannot be flushed
            self._process.stdin.close()
        self._process.stdout.close()
        self._process.wait()

    def _ask(self, question: tuple[Any, ...]) -> tuple[Any, ...] | str:
        try:
            pickle.dump(question, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return "its process ended without an answer."


def _serve() -> None:
    """Answer each question on standard input with a result's parts, or with what went wrong."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    model = None
    while True:  # until the input ends, with an EOFError that nobody sees
        data, *question = pickle.load(sys.stdin.buffer)
        try:
            model = model or ScaledModel(data)
            pickle.dump(tuple(model.solve(*question)), answers)
        except Exception as error:
            pickle.dump(f"{type(error).__name__}: {error}", answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
