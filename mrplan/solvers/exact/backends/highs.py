"""Solve linear programs with HiGHS's simplex method."""

from typing import Any

import highspy
import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.program import (
    LpResult,
    Program,
    farkas_certificate,
    weak_duality,
)
from mrplan.solvers.exact.clock import Clock

_STATUS = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # undoing it costs extra iterations
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than a warm solve
    "simplex_scale_strategy": 0,  # the program is scaled already
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
}
_FROM_SCRATCH = {"simplex_scale_strategy": 2, "dual_simplex_cost_perturbation_multiplier": 1.0}
_SECOND_MILP_TRY = {"mip_feasibility_tolerance": 1e-9, "random_seed": 1}
_LOOSE = 1e-5
_SLICE = 1.0
"""Seconds that HiGHS runs before the clock is asked again."""


class Highs:
    """A solver that is kept alive, for one thread at a time."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._highs = highspy.Highs()
        self._set(_OPTIONS)

    def solve(self, program: Program, basis: Any = None) -> LpResult:
        """Raises `TimeUp` or `SolverError` rather than return anything unproven."""
        answer = self._attempt(program, basis)
        if answer is None or (basis is not None and _is_loose(program, answer)):
            self._set(_FROM_SCRATCH)
            answer = self._attempt(program, None) or answer
            self._set(_OPTIONS)
        if answer is None:
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise SolverError(f"HiGHS could not solve a relaxation (its status: {status}).")
        return answer

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _attempt(self, program: Program, basis: Any) -> LpResult | None:
        highs = self._highs
        if not _load(highs, program, whole=[]):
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
            bound, multipliers = weak_duality(program, -np.fromiter(found.row_dual, float))
            if np.isfinite(bound):
                solution = np.fromiter(found.col_value, float)
                return LpResult(bound, multipliers, solution, highs.getBasis())
        elif status == _STATUS.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            if has_ray and (answer := farkas_certificate(program, -ray)):
                return answer._replace(basis=highs.getBasis())
        return None


def _is_loose(program: Program, answer: LpResult) -> bool:
    """An ill-conditioned basis gives a weak bound, and would be handed down to other regions."""
    if answer.solution is None:
        return False
    return answer.bound - program.offset - float(program.cost @ answer.solution) > _LOOSE


def any_whole_solution(program: Program, whole: Any, clock: Clock) -> Array | None:
    """The first solution that HiGHS's MILP finds with the columns `whole` as integers.

    None is HiGHS's own verdict that there is none. Raises `TimeUp` or `SolverError`.
    """
    options: dict[str, Any] = {"output_flag": False, "threads": 1, "mip_max_improving_sols": 1}
    options["presolve"] = "off"  # it has cut off solutions
    for second_try in ({}, _SECOND_MILP_TRY):
        highs = highspy.Highs()
        for name, value in (options | second_try | {"time_limit": clock.left}).items():
            highs.setOptionValue(name, value)
        if not _load(highs, program, whole):
            raise SolverError("HiGHS refused the model: its numbers are too far apart in size.")
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(not clock.left))
        highs.run()
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            return np.fromiter(highs.getSolution().col_value, float)
        clock.check()
        if (status := highs.getModelStatus()) == _STATUS.kInfeasible:
            return None
    said = highs.modelStatusToString(status)
    raise SolverError(f"HiGHS could not settle whether there is a plan (its status: {said}).")


def _load(highs: Any, program: Program, whole: Any) -> bool:
    at, columnwise, minimise = program.sparsity, 1, 1
    sizes = at.width, at.height, len(program.entries), columnwise, minimise, 0.0
    vectors = -program.cost, program.lower, program.upper, program.floor, program.rhs
    matrix = at.starts.astype(np.int32), at.row.astype(np.int32), program.entries
    integrality = np.zeros(at.width, dtype=np.int32)
    integrality[whole] = 1
    return highs.passModel(*sizes, *vectors, *matrix, integrality) != highspy.HighsStatus.kError
