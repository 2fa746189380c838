"""Add the cuts that the linear program's solutions violate, along the whole front."""

import highspy
import numpy as np

from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.linear.crew import Crew
from mrplan.solvers.exact.linear.cuts import Cut, Cuts
from mrplan.solvers.exact.linear.highs import WARM, Problem, run_in_slices
from mrplan.solvers.exact.linear.plant import Plant
from mrplan.solvers.exact.linear.program import Program

_MOST_ROUNDS = 12
_SHARE_OF_TIME = 0.25
_BINDING = 1e-7


def tightened(plant: Plant, crew: Crew, limits: list[float]) -> Program:
    """The program with the cuts that bind at one of these emission limits."""
    cuts, program, budget = Cuts(plant), plant.program, Clock(_SHARE_OF_TIME * crew.clock.left)
    if always := list(cuts.always()):
        program = program.with_rows(*cuts.as_rows(always))
    problem = Problem(program, plant.profit, plant.emissions)
    highs = problem.loaded(plant.open_pattern(), np.inf, program.binaries[:0], WARM)
    limit_row, kept = len(program.floor), list[Cut]()

    for limit in limits:
        highs.changeRowBounds(limit_row, -np.inf, problem.ceiling(limit)[-1])
        added: list[Cut] = []
        for rounds in range(_MOST_ROUNDS + 1):
            crew.check()
            if run_in_slices(highs, crew) != highspy.HighsModelStatus.kOptimal:
                return _with(program, cuts, kept)
            solution = highs.getSolution()
            may_go_on = rounds < _MOST_ROUNDS and budget.left
            if not (may_go_on and (new := list(cuts.violated_by(np.array(solution.col_value))))):
                break
            rows = program.without_rows().with_rows(*cuts.as_rows(new))
            entries = rows.matrix.nnz, rows.matrix.indptr, rows.matrix.indices, rows.matrix.data
            highs.addRows(len(new), rows.floor, rows.ceiling, *entries)
            added += new

        first = limit_row + 1 + len(kept)
        ceilings = np.array(highs.getLp().row_upper_[first:])
        is_slack = np.array(solution.row_value[first:]) < ceilings - _BINDING
        highs.deleteRows(is_slack.sum(), first + np.flatnonzero(is_slack))
        kept += [cut for cut, slack in zip(added, is_slack, strict=True) if not slack]
        if not budget.left:
            break
    return _with(program, cuts, kept)


def _with(program: Program, cuts: Cuts, kept: list[Cut]) -> Program:
    return program.with_rows(*cuts.as_rows(kept)) if kept else program
