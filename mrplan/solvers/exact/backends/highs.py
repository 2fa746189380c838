"""HiGHS, for linear programs (`Highs`) and mixed-integer ones (`solve_milp`).

HiGHS minimises, so it is given the objective times `-cost_scale`. All results are for the program
as it is stated.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.program import (
    Entries,
    LinearProgram,
    LpResult,
    farkas_certificate,
    weak_duality,
)
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.worker_pool import WorkerPool
from mrplan.tolerances import WARM_START_DUALITY_GAP

Options = dict[str, Any]

_STATUS = highspy.HighsModelStatus
_SOLVED = _STATUS.kOptimal, _STATUS.kInfeasible
_STOPPED = _STATUS.kSolutionLimit, _STATUS.kTimeLimit, _STATUS.kInterrupt
_NONE_EXISTS = _STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kObjectiveBound

_ALWAYS = {"output_flag": False, "threads": 1}
_KEEP_SMALL_ENTRIES = {"small_matrix_value": 1e-12}
_SIMPLEX = {
    "presolve": "off",
    "simplex_scale_strategy": 0,  # the program is scaled already
    "dual_feasibility_tolerance": 1e-8,
}
_SPATIAL = _SIMPLEX | {
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # undoing it costs extra iterations
    "simplex_dual_edge_weight_strategy": 1,  # Devex: exact weights cost more than a warm solve
    "primal_feasibility_tolerance": 1e-8,
}
_PRECISE = _SIMPLEX | _KEEP_SMALL_ENTRIES | {"primal_feasibility_tolerance": 1e-9}

SPATIAL_TRIES = (
    _SPATIAL,
    _SPATIAL | {"simplex_scale_strategy": 2, "dual_simplex_cost_perturbation_multiplier": 1.0},
)
"""Options to try in turn, for LPs whose matrix changes from each solve to the next."""
PRECISE_TRIES = (
    _PRECISE,
    _PRECISE | {"simplex_scale_strategy": 2},
    _PRECISE | {"simplex_strategy": 4, "primal_feasibility_tolerance": 1e-8},  # primal simplex
)
"""Options to try in turn, for LPs whose solutions are taken as plans."""
_MILP_TRIES: tuple[Options, ...] = (
    {},
    {"presolve": "off"},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-9, "random_seed": 1},
)
"""HiGHS ends in an error if its last check finds that the solution misses a row by a little.
Another path, or a tighter tolerance on the way, avoids that."""
BRANCHING_ONLY: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}
"""For a MILP with a few dozen binaries, branching is quicker than all that would avoid it."""

_SLICE = 1.0
"""Seconds that a linear program runs before the clock is asked again."""


class Highs:
    """HiGHS's simplex method, kept alive between solves and used by one thread at a time.

    `solve` proves its answer. `reoptimise` takes HiGHS's word, and is quicker where only bounds
    change. With `workers`, the pool's other threads run while HiGHS does.
    """

    def __init__(
        self,
        clock: Clock,
        tries: tuple[Options, ...] = SPATIAL_TRIES,
        workers: WorkerPool | None = None,
        cost_scale: float = 1.0,
    ) -> None:
        self._clock, self._workers = clock, workers or WorkerPool(clock)
        self._tries, self._cost_scale = tries, cost_scale
        self._highs = highspy.Highs()
        self._options: Options | None = None
        self._loaded: LinearProgram | None = None

    def solve(self, program: LinearProgram, basis: Any = None) -> LpResult:
        """A solution with its dual bound, or a Farkas certificate, starting from any basis given.

        Raises `TimeUp` or `SolverError` rather than return anything unproven.
        """
        result = None
        for options in self._tries:
            result = self._proven_result(program, options, basis) or result
            if result and not (basis is not None and _has_duality_gap(program, result)):
                return result
            basis = None
        raise _failure(self._highs, "a relaxation")

    def reoptimise(self, program: LinearProgram) -> Array | None:
        """An optimal solution, or None if HiGHS finds the program infeasible.

        A program that shares its matrix and cost with the last one starts from that one's basis.
        No array of a program may be changed afterwards. The first time slice runs even if the clock
        has run out. Raises `TimeUp` or `SolverError`.
        """
        for number, options in enumerate(self._tries):
            is_updated = number == 0 and self._update(program)
            if not (is_updated or self._load(program, options)):
                raise _refusal()
            if (status := self._run(lambda: _SLICE)) in _SOLVED:
                return _solution(self._highs) if status == _STATUS.kOptimal else None
        raise _failure(self._highs, "a linear program")

    def multipliers(self) -> Array:
        """(row,): what the last solution gains for each unit that a right-hand side is raised."""
        return np.fromiter(self._highs.getSolution().row_dual, float) / -self._cost_scale

    def dual_ray(self) -> Array:
        """(row,): multipliers that should show the last program infeasible; zeros if HiGHS has
        none. The largest is at most 1.
        """
        _, has_ray, ray = self._highs.getDualRay()
        if not (has_ray and 0 < (size := np.abs(ray).max(initial=0)) < np.inf):
            return np.zeros(self._highs.getNumRow())
        return -ray / size

    def add_rows(self, rows: Entries, rhs: Array) -> LinearProgram:
        """Add inequalities, given row by row, to the last program, and return it. Keeps a basis."""
        assert self._loaded
        starts = np.searchsorted(rows.row, np.arange(len(rhs)))
        matrix = len(rows.value), starts.astype(np.int32), rows.column.astype(np.int32), rows.value
        self._highs.addRows(len(rhs), np.full(len(rhs), -np.inf), rhs, *matrix)
        self._loaded = self._loaded.with_rows(rows, rhs)
        return self._loaded

    def delete_rows(self, is_deleted: Any) -> LinearProgram:
        """Take rows that do not bind out of the last program, and return it. Keeps the basis."""
        assert self._loaded
        self._highs.deleteRows(is_deleted.sum(), np.flatnonzero(is_deleted))
        self._loaded = self._loaded.only_rows(~is_deleted)
        return self._loaded

    def _proven_result(
        self, program: LinearProgram, options: Options, basis: Any
    ) -> LpResult | None:
        highs = self._highs
        if not self._load(program, options):
            return None
        if basis is not None:
            highs.setBasis(basis)
        self._clock.check()
        status = self._run(lambda: min(self._clock.left, _SLICE))
        if status == _STATUS.kOptimal:
            bound, multipliers = weak_duality(program, self.multipliers())
            if np.isfinite(bound):
                return LpResult(bound, multipliers, _solution(highs), highs.getBasis())
        elif status == _STATUS.kInfeasible and (
            certificate := farkas_certificate(program, self.dual_ray())
        ):
            return certificate._replace(basis=highs.getBasis())
        return None

    def _load(self, program: LinearProgram, options: Options) -> bool:
        """Start afresh with a program. Returns whether HiGHS accepts it."""
        if options is not self._options:
            _set_options(self._highs, options)
            self._options = options
        is_accepted = _pass_program(self._highs, program, self._cost_scale, integers=[])
        self._loaded = program if is_accepted else None
        return is_accepted

    def _update(self, program: LinearProgram) -> bool:
        """Pass on changed bounds and right-hand sides. Returns False if more than those differ."""
        last = self._loaded
        if not (last and last.entries is program.entries and last.cost is program.cost):
            return False
        columns = np.flatnonzero((program.lower != last.lower) | (program.upper != last.upper))
        bounds = program.lower[columns], program.upper[columns]
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)
        for row in np.flatnonzero(program.rhs != last.rhs).tolist():
            self._highs.changeRowBounds(row, program.lhs[row], program.rhs[row])
        self._loaded = program
        return True

    def _run(self, seconds: Callable[[], float]) -> Any:
        """Solve the loaded program in time slices of so many seconds, and return its status."""
        highs = self._highs
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds())
            with self._workers.waiting():
                highs.run()
            if (status := highs.getModelStatus()) != _STATUS.kTimeLimit:
                return status
            self._workers.check()


def _has_duality_gap(program: LinearProgram, result: LpResult) -> bool:
    """An ill-conditioned basis gives a weak bound, and would be handed down to other regions."""
    if result.solution is None:
        return False
    objective = program.offset + float(program.cost @ result.solution)
    return result.bound - objective > WARM_START_DUALITY_GAP


class MilpResult(NamedTuple):
    """HiGHS's incumbent `x` for a MILP, if it has one, and HiGHS's own dual bound.

    The search `is_complete` unless a limit on time, nodes or solutions ended it.
    """

    x: Array | None
    bound: float
    is_complete: bool


def solve_milp(
    program: LinearProgram,
    integers: Any,
    workers: WorkerPool,
    *,
    tolerance: float,
    start: Array | None = None,
    cutoff: float = -np.inf,
    options: Options | None = None,
    cost_scale: float = 1.0,
) -> MilpResult:
    """Solve a program in which the columns `integers` are whole, to an absolute gap of `tolerance`.

    Only solutions with an objective above `cutoff` are sought, and `start` is a first incumbent.
    If the workers must stop, the search returns early. Raises `SolverError`.
    """
    settings = _KEEP_SMALL_ENTRIES | {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": cost_scale * tolerance,
        "mip_feasibility_tolerance": 1e-7,
        "objective_bound": -cost_scale * (cutoff - program.offset),
        "time_limit": workers.clock.left,
    }
    settings |= options or {}
    for changes in _MILP_TRIES:
        highs = highspy.Highs()
        _set_options(highs, settings | changes)
        if not _pass_program(highs, program, cost_scale, integers):
            raise _refusal()
        status = _run_milp(highs, workers, start)
        if status in (_STATUS.kOptimal, *_STOPPED, *_NONE_EXISTS):
            break
        settings["time_limit"] = max(settings["time_limit"] - highs.getRunTime(), 0.0)
    else:
        raise _failure(highs, "a mixed-integer program")

    if status in _NONE_EXISTS:
        return MilpResult(None, cutoff, True)
    info, is_complete = highs.getInfo(), status == _STATUS.kOptimal
    least_cost = info.objective_function_value if is_complete else -np.inf
    if len(integers) and info.mip_node_count >= 0:
        least_cost = info.mip_dual_bound
    has_incumbent = is_complete or info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = max(program.offset - least_cost / cost_scale, cutoff)
    return MilpResult(_solution(highs) if has_incumbent else None, bound, is_complete)


def _run_milp(highs: Any, workers: WorkerPool, start: Array | None) -> Any:
    """Solve a loaded MILP from a first solution, if there is one, and return its status."""
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(workers.must_stop))
    with workers.waiting():
        highs.run()
    return highs.getModelStatus()


def _set_options(highs: Any, options: Options) -> None:
    highs.resetOptions()
    for name, value in (_ALWAYS | options).items():
        highs.setOptionValue(name, value)


def _pass_program(highs: Any, program: LinearProgram, cost_scale: float, integers: Any) -> bool:
    """Give HiGHS a program, without its offset. Returns whether HiGHS accepts it."""
    at, columnwise, minimise = program.sparsity, 1, 1
    sizes = at.width, at.height, len(program.entries), columnwise, minimise, 0.0
    vectors = -cost_scale * program.cost, program.lower, program.upper, program.lhs, program.rhs
    matrix = at.starts.astype(np.int32), at.row.astype(np.int32), program.entries
    integrality = np.zeros(at.width, dtype=np.int32)
    integrality[integers] = 1
    return highs.passModel(*sizes, *vectors, *matrix, integrality) != highspy.HighsStatus.kError


def _solution(highs: Any) -> Array:
    return np.fromiter(highs.getSolution().col_value, float)


def _refusal() -> SolverError:
    return SolverError("HiGHS refused the model: its numbers are too far apart in size.")


def _failure(highs: Any, what: str) -> SolverError:
    status = highs.modelStatusToString(highs.getModelStatus())
    return SolverError(f"HiGHS could not solve {what} (its status: {status}).")
