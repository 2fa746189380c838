"""A linear program as arrays, and the bound that any multipliers prove about it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array

_ROUNDING = 1e-13


def sums_by(position: Any, values: Array, length: int) -> Array:
    """For each position up to a length, the sum of the values that have it."""
    return np.bincount(position, values, length).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class Sparsity:
    """Where a matrix has entries, column by column, and which of its rows are equalities."""

    row: Any  # (entry,), as is the next
    column: Any
    is_equality: Any  # (row,)
    width: int

    @property
    def height(self) -> int:
        return len(self.is_equality)

    @cached_property
    def starts(self) -> Any:
        return np.searchsorted(self.column, np.arange(self.width + 1))


class Program(NamedTuple):
    """Maximise `cost @ x + offset` with `A @ x <= rhs` (or `==`) and `lower <= x <= upper`."""

    sparsity: Sparsity
    entries: Array
    rhs: Array
    cost: Array
    offset: float
    lower: Array
    upper: Array

    @property
    def floor(self) -> Array:
        return np.where(self.sparsity.is_equality, self.rhs, -np.inf)

    def times(self, x: Array) -> Array:
        """`A @ x`."""
        at = self.sparsity
        return sums_by(at.row, self.entries * x[at.column], at.height)

    def weighted_rows(self, multipliers: Array) -> Array:
        """`multipliers @ A`."""
        at = self.sparsity
        return sums_by(at.column, self.entries * multipliers[at.row], at.width)


class LpResult(NamedTuple):
    """With a `solution`, no feasible point is worth more than `bound`. Without one, `bound` is
    negative and the program has no feasible point.

    Either holds for other right-hand sides too, with `multipliers @ change` added to `bound`.
    """

    bound: float
    multipliers: Array
    solution: Array | None
    basis: Any = None


def weak_duality(program: Program, multipliers: Array) -> tuple[float, Array]:
    """A bound, and the multipliers `y` as they were used. For any `y` that is not negative on the
    inequalities, and so whatever a solver's tolerances, every feasible `x` has

        cost @ x <= y @ rhs + (cost - y @ A) @ x,

    and each term of the last sum is at most what its column's bounds allow.
    """
    at = program.sparsity
    multipliers = np.where(at.is_equality, multipliers, np.maximum(multipliers, 0))
    priced = program.entries * multipliers[at.row]
    reduced = program.cost - sums_by(at.column, priced, at.width)
    from_columns = np.maximum(reduced * program.lower, reduced * program.upper)
    from_rows = multipliers * program.rhs
    rounding = _ROUNDING * (np.abs(priced).sum() + np.abs(from_rows).sum() + abs(program.offset))
    return float(program.offset + from_rows.sum() + from_columns.sum() + rounding), multipliers


def farkas_certificate(program: Program, ray: Array) -> LpResult | None:
    """The proof that a program has no feasible point, if this ray gives one."""
    size = np.abs(ray).max(initial=0)
    if not 0 < size < np.inf:
        return None
    nothing = program._replace(cost=np.zeros_like(program.cost), offset=0.0)
    bound, multipliers = weak_duality(nothing, ray / size)
    return LpResult(bound, multipliers, None) if bound < 0 else None
