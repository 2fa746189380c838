"""Maximise a linear function over a plant's program, within an emission limit."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from mrplan.errors import SolverError
from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.milp.program import Linear, Program, power_of_two
from mrplan.solvers.exact.worker_pool import WorkerPool

_STATUS = highspy.HighsModelStatus
_ALWAYS = {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12}
WARM = {
    "presolve": "off",
    "simplex_scale_strategy": 0,  # the program is scaled already
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-8,
}
_SECOND_TRIES = (
    {"simplex_scale_strategy": 2},
    {"simplex_strategy": 4, "primal_feasibility_tolerance": 1e-8},  # the primal simplex
)
_SETTLED = (_STATUS.kOptimal, _STATUS.kInfeasible)
PLAIN: dict[str, Any] = {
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
_STOPPED = (_STATUS.kSolutionLimit, _STATUS.kTimeLimit, _STATUS.kInterrupt)
_NONE_EXISTS = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kObjectiveBound)
_SECOND_MILP_TRIES = (
    {"presolve": "off"},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-9, "random_seed": 1},
)
"""HiGHS ends in an error if its last check finds that the solution misses a row by a little.
Another path, or a tighter tolerance on the way, avoids that."""
_LARGEST_COST = 128
_SLICE = 1.0
"""Seconds that a linear program runs before the clock is asked again."""
_ROUNDING = 1e-14


class Problem:
    """A program with an objective, and one more row: `limited <= limit`."""

    def __init__(self, program: Program, objective: Linear, limited: Linear) -> None:
        self.objective, self.limited = objective, limited
        largest = np.abs(limited.weights[~program.is_binary]).max()
        self.row_factor = 1 / float(power_of_two(largest))
        matrix = sparse.vstack([program.matrix, [self.row_factor * limited.weights]], format="csr")
        self.program, self.matrix, self.magnitudes = program, matrix, abs(matrix)
        self.floor = np.append(program.floor, -np.inf)
        largest = np.abs(objective.weights[~program.is_binary]).max()
        self.cost_factor = -_LARGEST_COST / float(power_of_two(largest))  # HiGHS minimises

    def ceiling(self, limit: float) -> Array:
        return np.append(self.program.ceiling, self.row_factor * (limit - self.limited.offset))

    def bounds(self, fixings: Array) -> tuple[Array, Array]:
        is_open = np.isnan(fixings)
        lower, upper = self.program.lower, self.program.upper
        return np.where(is_open, lower, fixings), np.where(is_open, upper, fixings)

    def loaded(self, fixings: Array, limit: float, whole: Indices, options: dict[str, Any]) -> Any:
        """A new solver, for which the columns `whole` are integers."""
        highs, matrix = highspy.Highs(), self.matrix
        for name, value in (_ALWAYS | options).items():
            highs.setOptionValue(name, value)
        integrality = np.zeros(len(fixings), np.int32)
        integrality[whole] = 1
        rowwise, minimise = 2, 1
        sizes = *matrix.shape[::-1], matrix.nnz, rowwise, minimise, 0.0
        costs = self.cost_factor * self.objective.weights
        vectors = costs, *self.bounds(fixings), self.floor, self.ceiling(limit)
        entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        if highs.passModel(*sizes, *vectors, *entries, integrality) == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model: its numbers are too far apart in size.")
        return highs


class Duality(NamedTuple):
    """For every solution x within any limit, whatever its binaries,

        objective <= constant + slope * limit + reduced @ x[binaries]

    After a solve that found no solution it `rules_out`, and the left side is 0 instead.
    """

    constant: float
    slope: float
    reduced: Array
    rules_out: bool


class Lp:
    """A solver that is kept alive for one problem, with every binary allowed to be a fraction."""

    def __init__(self, problem: Problem, workers: WorkerPool) -> None:
        self._problem, self._workers = problem, workers
        self._highs: Any = None
        self._has_solution = False
        self._raised: dict[int, float] = {}

    def raise_ceilings(self, rows: Indices, by: Array) -> None:
        """From now on, these rows may exceed the program's ceilings by so much."""
        ceilings = self._problem.program.ceiling[rows] + by
        self._raised = dict(zip(rows.tolist(), ceilings.tolist(), strict=True))

    def solve(self, fixings: Array, limit: float) -> Array | None:
        """The best solution, or None if there is none. Raises `TimeUp` or `SolverError`."""
        problem, binaries = self._problem, self._problem.program.binaries
        if self._highs is None:
            self._highs = problem.loaded(fixings, limit, binaries[:0], WARM)
        lower, upper = (ends[binaries] for ends in problem.bounds(fixings))
        self._highs.changeColsBounds(len(binaries), binaries.astype(np.int32), lower, upper)
        self._highs.changeRowBounds(len(problem.floor) - 1, -np.inf, problem.ceiling(limit)[-1])
        status = self._run()
        for options in _SECOND_TRIES:
            if status not in _SETTLED:
                self._highs = problem.loaded(fixings, limit, binaries[:0], WARM | options)
                status = self._run()
        if status not in _SETTLED:
            raise _failure(self._highs, "a linear program")
        self._has_solution = status == _STATUS.kOptimal
        return np.array(self._highs.getSolution().col_value) if self._has_solution else None

    def _run(self) -> Any:
        for row, ceiling in self._raised.items():
            self._highs.changeRowBounds(row, self._problem.floor[row], ceiling)
        return run_in_slices(self._highs, self._workers)

    def multipliers(self) -> Array:
        """(row,): what the last solution gains for each unit that a row's side is raised."""
        return np.array(self._highs.getSolution().row_dual) / self._problem.cost_factor

    def duality(self) -> Duality:
        """What the last solve's multipliers prove, or else its ray."""
        highs, problem = self._highs, self._problem
        if self._has_solution:
            return self._weak_duality(self.multipliers(), rules_out=False)
        _, has_ray, ray = highs.getDualRay()
        ray = ray / power_of_two(np.abs(ray).max()) if has_ray else np.zeros(len(problem.floor))
        return self._weak_duality(-ray, rules_out=True)

    def _weak_duality(self, multipliers: Array, rules_out: bool) -> Duality:
        """This holds for any multipliers y, so HiGHS's tolerances do not enter:

        c @ x = y @ (A @ x) + (c - y @ A) @ x,   and each term is at most what its bounds allow.
        """
        problem, program = self._problem, self._problem.program
        objective = problem.objective.times(0) if rules_out else problem.objective
        # The limit is taken as 0 here, and the binaries are left out: `Duality` keeps both open.
        side = np.where(multipliers > 0, problem.ceiling(0), problem.floor)
        multipliers = np.where(np.isfinite(side), multipliers, 0)
        from_rows = multipliers * np.where(np.isfinite(side), side, 0)
        reduced = objective.weights - multipliers @ problem.matrix
        best_end = np.where(reduced > 0, program.upper, program.lower) * ~program.is_binary
        constant = objective.offset + from_rows.sum() + (reduced * best_end).sum()

        # A margin for rounding, in proportion to the sizes of all that was added up.
        by_column = np.abs(multipliers) @ problem.magnitudes + np.abs(objective.weights)
        reach = np.maximum(np.abs(best_end), program.is_binary)
        sizes = by_column @ reach + np.abs(from_rows).sum()
        constant += _ROUNDING * (sizes + abs(objective.offset))
        slope = multipliers[-1] * problem.row_factor
        return Duality(float(constant), float(slope), reduced[program.binaries], rules_out)


def run_in_slices(highs: Any, workers: WorkerPool) -> Any:
    """Solve a linear program, and return its status."""
    while True:
        highs.setOptionValue("time_limit", highs.getRunTime() + _SLICE)
        with workers.waiting():
            highs.run()
        if (status := highs.getModelStatus()) != _STATUS.kTimeLimit:
            return status
        workers.check()


class Searched(NamedTuple):
    """HiGHS's best solution, and its own bound. `is_complete` unless a budget ran out first."""

    x: Array | None
    bound: float
    is_complete: bool


def search(
    problem: Problem,
    workers: WorkerPool,
    fixings: Array,
    limit: float,
    whole: Indices,
    *,
    tolerance: float,
    start: Array | None = None,
    above: float = -np.inf,
    options: dict[str, Any] | None = None,
) -> Searched:
    """Solve the MILP in which the columns `whole` are integers, to an absolute tolerance.

    Only solutions worth more than `above` are sought. If the crew must stop, it returns early.
    """
    factor, offset = problem.cost_factor, problem.objective.offset
    settings = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": -factor * tolerance,
        "mip_feasibility_tolerance": 1e-7,
        "objective_bound": factor * (above - offset),
        "time_limit": workers.clock.left,
    }
    settings |= options or {}
    for second_try in ({}, *_SECOND_MILP_TRIES):
        highs = problem.loaded(fixings, limit, whole, settings | second_try)
        status = _run_milp(highs, workers, start)
        if status in (_STATUS.kOptimal, *_STOPPED, *_NONE_EXISTS):
            break
        settings["time_limit"] = max(settings["time_limit"] - highs.getRunTime(), 0.0)
    else:
        raise _failure(highs, "a mixed-integer program")

    if status in _NONE_EXISTS:
        return Searched(None, above, True)
    info, is_complete = highs.getInfo(), status == _STATUS.kOptimal
    least_cost = info.objective_function_value if is_complete else -np.inf
    if len(whole) and info.mip_node_count >= 0:
        least_cost = info.mip_dual_bound
    is_solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if is_solved or is_complete else None
    return Searched(x, max(least_cost / factor + offset, above), is_complete)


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


def _failure(highs: Any, what: str) -> SolverError:
    status = highs.modelStatusToString(highs.getModelStatus())
    return SolverError(f"HiGHS could not solve {what} (its status: {status}).")
