"""Move a point that breaks its rows by a hair to the nearest one that keeps them exactly.

Ipopt ends inside its bounds, and a little off its rows. The evaluator wants neither.
"""

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.ipopt import Ipopt
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp, Sides
from mrplan.solvers.exact.backends.program import Program, Sparsity

_OFF_A_BOUND = 100
"""A column on a bound is usually there for a reason, so moving it costs this much more."""
_MOST_MAGNIFIED = 1e5


def projected(
    nlp: FixedIntegerNlp, ipopt: Ipopt, highs: Highs, x: Array, sides: Sides, limit: float
) -> Array | None:
    """One Newton step: the least moves up and down that meet all rows, as they slope at `x`.

        minimise     cost @ (up + down)
        subject to   floor <= values + slopes @ (up - down) <= ceiling

    The moves are magnified, so that HiGHS's tolerance is small beside them.
    """
    values, slopes = ipopt.linearised(x)
    values = np.append(nlp.matrix.times(x, nlp.height), values)
    floor, ceiling = ipopt.curved_sides(limit)
    floor, ceiling = np.append(sides.floor, floor), np.append(sides.ceiling, ceiling)
    room = np.array([values - floor, ceiling - values])  # negative where a row is broken
    magnified = 1 / np.clip(-room.min(), 1 / _MOST_MAGNIFIED, 1)

    # Each row comes twice: negated for its floor, then for its ceiling. Each column moves two ways.
    height, width = len(values), len(x)
    row = np.append(nlp.matrix.row, nlp.height + slopes.row)
    column, value = (np.append(*parts) for parts in zip(nlp.matrix[1:], slopes[1:], strict=True))
    row = np.concatenate([row, row + height] * 2)
    column = np.concatenate([column, column, column + width, column + width])
    value = np.concatenate([-value, value, value, -value])

    # Rows with no limit are left out, and the entries are sorted by column.
    is_kept = np.isfinite(room.ravel())
    order = np.lexsort([row, column])
    order = order[is_kept[row[order]]]
    new_row = (np.cumsum(is_kept) - 1)[row[order]]
    sparsity = Sparsity(new_row, column[order], np.zeros(is_kept.sum(), bool), 2 * width)

    cost = np.where((x == sides.lower) | (x == sides.upper), _OFF_A_BOUND, 1.0)
    reach = magnified * np.minimum(np.append(sides.upper - x, x - sides.lower), 1e3)
    rhs = magnified * room.ravel()[is_kept]
    program = Program(sparsity, value[order], rhs, -np.tile(cost, 2), 0.0, 0 * reach, reach)
    try:
        moves = highs.solve(program).solution
    except SolverError:
        return None
    if moves is None:
        return None
    up, down = moves.reshape(2, -1) / magnified
    return np.clip(x + up - down, sides.lower, sides.upper)
