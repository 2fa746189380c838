"""Add the inequalities that the linear program's solutions violate, along the whole front."""

import highspy
import numpy as np

from mrplan.models.presolve.lot_sizing_cuts import Inequalities, Inequality
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.highs import WARM, Problem, run_in_slices
from mrplan.solvers.exact.milp.plant import Plant
from mrplan.solvers.exact.milp.program import Program
from mrplan.solvers.exact.worker_pool import WorkerPool

_MOST_ROUNDS = 12
_SHARE_OF_TIME = 0.25
_BINDING = 1e-7


def tightened(plant: Plant, workers: WorkerPool, limits: list[float]) -> Program:
    """The program with the inequalities that bind at one of these emission limits."""
    inequalities, program = Inequalities(plant), plant.program
    budget = Clock(_SHARE_OF_TIME * workers.clock.left)
    if always := list(inequalities.always()):
        program = program.with_rows(*inequalities.as_rows(always))
    problem = Problem(program, plant.profit, plant.emissions)
    highs = problem.loaded(plant.open_pattern(), np.inf, program.binaries[:0], WARM)
    limit_row, kept = len(program.floor), list[Inequality]()

    for limit in limits:
        highs.changeRowBounds(limit_row, -np.inf, problem.ceiling(limit)[-1])
        added: list[Inequality] = []
        for rounds in range(_MOST_ROUNDS + 1):
            workers.check()
            if run_in_slices(highs, workers) != highspy.HighsModelStatus.kOptimal:
                return _with(program, inequalities, kept)
            solution = highs.getSolution()
            if rounds == _MOST_ROUNDS or not budget.left:
                break
            if not (new := list(inequalities.violated_by(np.array(solution.col_value)))):
                break
            rows = program.without_rows().with_rows(*inequalities.as_rows(new))
            entries = rows.matrix.nnz, rows.matrix.indptr, rows.matrix.indices, rows.matrix.data
            highs.addRows(len(new), rows.floor, rows.ceiling, *entries)
            added += new

        # HiGHS's rows are the program's, the limit, those kept, and those added for this limit.
        first = limit_row + 1 + len(kept)
        ceilings = np.array(highs.getLp().row_upper_[first:])
        is_slack = np.array(solution.row_value[first:]) < ceilings - _BINDING
        highs.deleteRows(is_slack.sum(), first + np.flatnonzero(is_slack))
        kept += [row for row, slack in zip(added, is_slack, strict=True) if not slack]
        if not budget.left:
            break
    return _with(program, inequalities, kept)


def _with(program: Program, inequalities: Inequalities, kept: list[Inequality]) -> Program:
    return program.with_rows(*inequalities.as_rows(kept)) if kept else program
