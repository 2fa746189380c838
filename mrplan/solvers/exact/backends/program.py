"""The linear program that every solver is given, its dual bound, and its Farkas certificate.

Every bound that mrplan derives from an LP comes from `weak_duality`. The arrays are NumPy's alone,
since importing SciPy would take a large part of a short run.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.tolerances import DUAL_BOUND_MARGIN


def sums_by(position: Any, values: Array, length: int) -> Array:
    """For each position up to a length, the sum of the values that have that position."""
    return np.bincount(position, values, length).astype(float, copy=False)


class Entries(NamedTuple):
    """A sparse matrix in coordinate form: the row, column and value of each entry, in any order."""

    row: Any
    column: Any
    value: Array

    @classmethod
    def of(cls, entries: list[tuple[int, int, float]]) -> "Entries":
        row, column, value = np.array(entries).reshape(-1, 3).T
        return cls(row.astype(np.intp), column.astype(np.intp), value)

    def take(self, which: Any) -> "Entries":
        return Entries(*(part[which] for part in self))

    def above(self, other: "Entries", height: int) -> "Entries":
        """The matrix that has these entries in its first `height` rows, and then another's rows."""
        lowered = other._replace(row=other.row + height)
        return Entries(*(np.append(*parts) for parts in zip(self, lowered, strict=True)))

    def times(self, x: Array, height: int) -> Array:
        return sums_by(self.row, self.value * x[self.column], height)


@dataclass(frozen=True, eq=False)
class Sparsity:
    """Where a matrix has entries, column by column, and which of its rows are equalities."""

    row: Any  # (entry,)
    column: Any  # (entry,)
    is_equality: Any  # (row,)
    width: int

    @property
    def height(self) -> int:
        return len(self.is_equality)

    @cached_property
    def starts(self) -> Any:
        """(column + 1,): each column's first entry, as in the compressed sparse column format."""
        return np.searchsorted(self.column, np.arange(self.width + 1))


class LinearProgram(NamedTuple):
    """A linear program: maximise `cost @ x + offset`, with `A @ x <= rhs` (or `==`) and
    `lower <= x <= upper`. The matrix `A` has the values `entries` in the places of `sparsity`.
    """

    sparsity: Sparsity
    entries: Array
    rhs: Array
    cost: Array
    offset: float
    lower: Array
    upper: Array

    @classmethod
    def of_columns(cls, cost: Array, lower: Array, upper: Array) -> "LinearProgram":
        """A program with no rows yet."""
        none = Entries.of([])
        sparsity = Sparsity(none.row, none.column, np.empty(0, bool), len(cost))
        return cls(sparsity, none.value, np.empty(0), cost, 0.0, lower, upper)

    @property
    def matrix(self) -> Entries:
        return Entries(self.sparsity.row, self.sparsity.column, self.entries)

    @property
    def lhs(self) -> Array:
        """(row,): the lower bounds on `A @ x`, for a solver that takes two-sided rows."""
        return np.where(self.sparsity.is_equality, self.rhs, -np.inf)

    def times(self, x: Array) -> Array:
        """`A @ x`."""
        return self.matrix.times(x, self.sparsity.height)

    def weighted_rows(self, multipliers: Array) -> Array:
        """`multipliers @ A`."""
        at = self.sparsity
        return sums_by(at.column, self.entries * multipliers[at.row], at.width)

    def without_objective(self) -> "LinearProgram":
        return self._replace(cost=np.zeros_like(self.cost), offset=0.0)

    def with_rows(self, rows: Entries, rhs: Array, is_equality: Any = False) -> "LinearProgram":
        """The program with more rows after its own. The entries of `rows` count rows from 0."""
        at = self.sparsity
        matrix = self.matrix.above(rows, at.height)
        row, column, value = matrix.take(np.lexsort([matrix.row, matrix.column]))
        is_equality = np.append(at.is_equality, np.broadcast_to(is_equality, len(rhs)))
        sparsity = Sparsity(row, column, is_equality, at.width)
        return self._replace(sparsity=sparsity, entries=value, rhs=np.append(self.rhs, rhs))

    def only_rows(self, is_kept: Any) -> "LinearProgram":
        """The program with the rows for which `is_kept` is true, and no others."""
        at = self.sparsity
        row, column, value = self.matrix.take(is_kept[at.row])
        new_row = np.cumsum(is_kept) - 1
        sparsity = Sparsity(new_row[row], column, at.is_equality[is_kept], at.width)
        return self._replace(sparsity=sparsity, entries=value, rhs=self.rhs[is_kept])


class LpResult(NamedTuple):
    """What is proven about a linear program: a dual bound, or that it is infeasible.

    With a `solution`, no feasible point has an objective above `bound`. Without one, `bound` is
    negative and the `multipliers` are a Farkas certificate. Either claim holds for other right-hand
    sides too, with `multipliers @ change` added to `bound`.
    """

    bound: float
    multipliers: Array
    solution: Array | None
    basis: Any = None


def weak_duality(program: LinearProgram, multipliers: Array) -> tuple[float, Array]:
    """The dual bound that any multipliers give, and the multipliers `y` as they were used.

    For any `y` that is not negative on the inequalities, and so whatever a solver's tolerances,
    every feasible `x` has

        cost @ x <= y @ rhs + (cost - y @ A) @ x,

    and each term of the last sum is at most what its column's bounds allow. All bounds and
    right-hand sides must be finite. A margin is added for rounding, in proportion to the magnitudes
    of all that is added up.
    """
    at = program.sparsity
    multipliers = np.where(at.is_equality, multipliers, np.maximum(multipliers, 0))
    weighted = program.entries * multipliers[at.row]
    reduced = program.cost - sums_by(at.column, weighted, at.width)
    best_end = np.where(reduced > 0, program.upper, program.lower)
    from_rows = multipliers * program.rhs
    bound = program.offset + from_rows.sum() + (reduced * best_end).sum()

    extent = np.abs(best_end)
    magnitudes = (np.abs(weighted) * np.maximum(extent, 1)[at.column]).sum()
    magnitudes += (np.abs(program.cost) * extent).sum()
    magnitudes += np.abs(from_rows).sum() + abs(program.offset)
    return float(bound + DUAL_BOUND_MARGIN * magnitudes), multipliers


def farkas_certificate(program: LinearProgram, ray: Array) -> LpResult | None:
    """The proof that a program has no feasible point, if this dual ray gives one.

    With no objective every feasible point is worth 0, so a dual bound below 0 leaves none.
    """
    size = np.abs(ray).max(initial=0)
    if not 0 < size < np.inf:
        return None
    bound, multipliers = weak_duality(program.without_objective(), ray / size)
    return LpResult(bound, multipliers, None) if bound < 0 else None
