"""The cutting-plane loop that adds lot-sizing cuts to the MILP, at limits along the whole front."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.presolve.lot_sizing_cuts import Inequality, LotSizingCuts
from mrplan.solvers.exact.backends.program import Entries, LinearProgram
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.model import MilpModel
from mrplan.solvers.exact.milp.parametric import ParametricMilp
from mrplan.solvers.exact.worker_pool import WorkerPool
from mrplan.tolerances import BINDING_CUT_SLACK

_MOST_ROUNDS = 12
_SHARE_OF_TIME = 0.25


def with_cuts(model: MilpModel, workers: WorkerPool, limits: list[float]) -> LinearProgram:
    """The model's rows, and the cuts that bind in the LP relaxation at one of these limits."""
    separator = LotSizingCuts(model.presolved, model.columns)
    rows = model.program.with_rows(*cut_rows(model, list(separator.setups_after_shortages())))
    binding: list[Inequality] = []
    with suppress(SolverError):  # the cuts so far will do
        for cut in _binding_cuts(model, rows, separator, workers, limits):
            binding.append(cut)
    return rows.with_rows(*cut_rows(model, binding))


def _binding_cuts(
    model: MilpModel,
    rows: LinearProgram,
    separator: LotSizingCuts,
    workers: WorkerPool,
    limits: list[float],
) -> Iterator[Inequality]:
    """At each limit, add violated cuts for some rounds, and then delete those that are slack."""
    budget = Clock(_SHARE_OF_TIME * workers.clock.left)
    milp = ParametricMilp(rows, model.is_binary, model.profit, model.emissions)
    highs, program = milp.lp_solver(workers), milp.program(model.no_fixings(), np.inf)
    limit_row = len(rows.rhs)
    for limit in limits:
        program = program._replace(rhs=program.rhs.copy())
        program.rhs[limit_row] = milp.limit_rhs(limit)
        first_added, added = len(program.rhs), list[Inequality]()
        for rounds in range(_MOST_ROUNDS + 1):
            workers.check()
            if (x := highs.reoptimise(program)) is None:
                return
            if rounds == _MOST_ROUNDS or not budget.left:
                break
            if not (violated := list(separator.violated_by(x * model.size))):
                break
            program = highs.add_rows(*cut_rows(model, violated))
            added += violated

        assert x is not None
        is_slack = program.times(x) < program.rhs - BINDING_CUT_SLACK
        is_slack[:first_added] = False
        program = highs.delete_rows(is_slack)
        yield from (added[k] for k in np.flatnonzero(~is_slack[first_added:]))
        if not budget.left:
            return


def cut_rows(model: MilpModel, cuts: list[Inequality]) -> tuple[Entries, Array]:
    """The matrix and the right-hand sides of some cuts, scaled like the model's own rows."""
    if not cuts:
        return Entries.of([]), np.empty(0)
    columns, weights, rhs = zip(*cuts, strict=True)
    row = np.repeat(np.arange(len(cuts)), list(map(len, columns)))
    matrix = Entries(row, np.concatenate(columns), np.concatenate(weights))
    return model.scaled_rows(matrix.take(matrix.value != 0), np.array(rhs))
