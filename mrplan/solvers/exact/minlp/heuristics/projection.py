"""Projects a nearly feasible point of the NLP onto its linearised constraints, by one LP.

Ipopt ends strictly inside its bounds, and a little off its rows. The evaluator accepts only a plan
that keeps the rows exactly.
"""

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.ipopt import Ipopt
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp, Sides
from mrplan.solvers.exact.backends.program import Entries, LinearProgram

_OFF_A_BOUND = 100
"""A column on a bound is usually there for a reason, so moving it costs this much more."""
_MOST_MAGNIFIED = 1e5
_LONGEST_MOVE = 1e3
"""In typical sizes. It keeps every bound of the LP finite."""


def projected(
    nlp: FixedIntegerNlp, ipopt: Ipopt, highs: Highs, x: Array, sides: Sides, limit: float
) -> Array | None:
    """One Newton step: the least moves up and down that meet all rows, as they slope at `x`.

        minimise     cost @ (up + down)
        subject to   lhs <= values + slopes @ (up - down) <= rhs

    The moves are magnified, so that HiGHS's tolerance is small beside them.
    """
    values, slopes = ipopt.linearised(x)
    values = np.append(nlp.matrix.times(x, nlp.height), values)
    lhs, rhs = ipopt.nonlinear_sides(limit)
    lhs, rhs = np.append(sides.lhs, lhs), np.append(sides.rhs, rhs)
    slack = np.append(values - lhs, rhs - values)  # negative where a row is violated
    magnified = 1 / np.clip(-slack.min(), 1 / _MOST_MAGNIFIED, 1)

    # Each column moves two ways. Each row comes twice: negated for its lhs, and then for its rhs.
    row, column, value = nlp.matrix.above(slopes, nlp.height)
    moved = Entries(np.tile(row, 2), np.append(column, column + len(x)), np.append(value, -value))
    matrix = moved._replace(value=-moved.value).above(moved, len(values))

    cost = np.where((x == sides.lower) | (x == sides.upper), _OFF_A_BOUND, 1.0)
    reach = magnified * np.minimum(np.append(sides.upper - x, x - sides.lower), _LONGEST_MOVE)
    program = LinearProgram.of_columns(-np.tile(cost, 2), np.zeros_like(reach), reach)
    program = program.with_rows(matrix, magnified * slack).only_rows(np.isfinite(slack))
    try:
        moves = highs.solve(program).solution
    except SolverError:
        return None
    if moves is None:
        return None
    up, down = np.split(moves / magnified, 2)
    return np.clip(x + up - down, sides.lower, sides.upper)
