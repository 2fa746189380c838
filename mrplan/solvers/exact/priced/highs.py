"""Solve linear programs with HiGHS, and turn its multipliers into bounds that need no trust."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.priced.compiled import Compiled, Program

_STATUS = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # undoing it costs extra iterations
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than a warm solve
    "simplex_scale_strategy": 0,  # the instance is scaled already
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
}
_FROM_SCRATCH = {"simplex_scale_strategy": 2, "dual_simplex_cost_perturbation_multiplier": 1.0}
_SLICE = 1.0
"""Seconds that HiGHS runs before the clock is asked again."""
_ROUNDING = 1e-13


class Answer(NamedTuple):
    """With a `solution`, no feasible point is worth more than `bound`. Without one, `bound` is
    negative and the program has no feasible point.

    Either holds for other right-hand sides too, with `multipliers @ change` added to `bound`.
    """

    bound: float
    multipliers: Array
    solution: Array | None
    basis: Any


class Highs:
    """A solver kept alive for programs of one pattern."""

    def __init__(self, compiled: Compiled, clock: Clock) -> None:
        self._compiled, self._clock = compiled, clock
        self._highs = highspy.Highs()
        self._set(_OPTIONS)
        self._pattern = compiled.starts.astype(np.int32), compiled.row.astype(np.int32)
        self._continuous = np.zeros(compiled.shape[1], dtype=np.int32)

    def solve(self, program: Program, basis: Any = None) -> Answer:
        """Raises `TimeUp` or `SolverError` rather than return anything unproven."""
        answer = self._attempt(program, basis)
        if answer is None:
            self._set(_FROM_SCRATCH)
            answer = self._attempt(program, None)
            self._set(_OPTIONS)
        if answer is None:
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise SolverError(f"HiGHS could not solve a relaxation (its status: {status}).")
        return answer

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _attempt(self, program: Program, basis: Any) -> Answer | None:
        highs, (height, width) = self._highs, self._compiled.shape
        floor = np.where(self._compiled.is_equality, program.rhs, -np.inf)
        columnwise, minimise = 1, 1
        sizes = width, height, len(program.entries), columnwise, minimise, 0.0
        vectors = -program.cost, program.lower, program.upper, floor, program.rhs
        passed = highs.passModel(
            *sizes, *vectors, *self._pattern, program.entries, self._continuous
        )
        if passed == highspy.HighsStatus.kError:
            return None
        if basis is not None:
            highs.setBasis(basis)
        status = _STATUS.kTimeLimit
        while status == _STATUS.kTimeLimit:
            self._clock.check()
            highs.setOptionValue("time_limit", highs.getRunTime() + min(self._clock.left, _SLICE))
            highs.run()
            status = highs.getModelStatus()
        if status == _STATUS.kOptimal:
            found = highs.getSolution()
            bound, multipliers = self._certify(program, -np.fromiter(found.row_dual, float))
            if np.isfinite(bound):
                solution = np.fromiter(found.col_value, float)
                return Answer(bound, multipliers, solution, highs.getBasis())
        elif status == _STATUS.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            if has_ray and (size := np.abs(ray).max()) > 0:
                nothing = program._replace(cost=np.zeros(width), offset=0.0)
                bound, multipliers = self._certify(nothing, -ray / size)
                if bound < 0:
                    return Answer(bound, multipliers, None, highs.getBasis())
        return None

    def _certify(self, program: Program, multipliers: Array) -> tuple[float, Array]:
        """Weak duality, which holds for any multipliers: HiGHS's tolerances do not enter."""
        compiled = self._compiled
        multipliers = np.where(compiled.is_equality, multipliers, np.maximum(multipliers, 0))
        priced = program.entries * multipliers[compiled.row]
        reduced = program.cost - np.bincount(compiled.column, priced, compiled.shape[1])
        from_columns = np.maximum(reduced * program.lower, reduced * program.upper)
        from_rows = multipliers * program.rhs
        rounding = _ROUNDING * (
            np.abs(priced).sum() + np.abs(from_rows).sum() + abs(program.offset)
        )
        return float(program.offset + from_rows.sum() + from_columns.sum() + rounding), multipliers
