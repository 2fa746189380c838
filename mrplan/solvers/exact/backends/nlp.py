"""The fixed-integer NLP: the smooth problem that the exact model is once every binary is fixed.

It takes whatever variables and constraints the model holds. A column holds its variable in
multiples of the variable's typical size.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from mrplan.models.columns import ModelColumns
from mrplan.models.data import Array, Units
from mrplan.solvers.exact.backends.program import Entries
from mrplan.tolerances import NLP_EQUAL_SIDES

_MOST_PASSES = 10


class Sides(NamedTuple):
    """The bounds of an NLP: `lower <= x <= upper`, and `lhs <= row <= rhs` for each linear row."""

    lower: Array
    upper: Array
    lhs: Array
    rhs: Array


class FixedIntegerNlp:
    """The exact model, compiled once for any values of its binaries.

    `matrix` has the linear rows, in the continuous columns, and `nonlinear` the other constraints.
    Constraints that differ only in their binaries are one row here. Two of them often make an
    equality, and Ipopt does badly with an equality that is stated as two inequalities.
    """

    def __init__(self, model: Any, units: Units, check: Callable[[], None]) -> None:
        self._model = model  # its constraints keep their names only while it lives
        columns = ModelColumns(model)
        self.variables, self.column = columns.variables, columns.column
        self.size, self.is_binary = columns.typical_size, columns.is_binary
        self.lower, self.upper = columns.bounds / self.size
        self.profit = model.profit.expr / units.money
        self.emissions = model.emissions / units.carbon

        self.nonlinear: list[Any] = []
        linear = []
        for component in model.component_objects(pyo.Constraint):
            if component is model.within_limit or getattr(component, "only_tightens", False):
                continue
            for constraint in component.values():
                check()
                terms = generate_standard_repn(constraint.body, quadratic=False)
                if terms.is_linear():
                    linear.append((constraint, terms))
                else:
                    self.nonlinear.append(constraint)
        self._merge(linear)

    def _merge(self, linear: list[tuple[Any, Any]]) -> None:
        """Divide each constraint by its largest entry for a continuous column. Those whose
        continuous entries are then the same share a row, and keep their own sides and binaries.
        """
        rows: dict[tuple[tuple[int, float], ...], int] = {}
        row_of, sides, in_binaries, divisors = [], [], [], []
        size, is_binary = self.size.tolist(), self.is_binary.tolist()
        for k, (constraint, terms) in enumerate(linear):
            columns = [self.column[id(variable)] for variable in terms.linear_vars]
            scaled = sorted(
                (c, a * size[c]) for c, a in zip(columns, terms.linear_coefs, strict=True)
            )
            continuous = [(c, a) for c, a in scaled if not is_binary[c]]
            largest = max((a for _, a in continuous or scaled), key=abs, default=1.0)
            key = tuple((c, a / largest) for c, a in continuous)
            row_of.append(rows.setdefault(key, len(rows)))
            divisors.append(largest)
            in_binaries += [(k, c, a / largest) for c, a in scaled if is_binary[c]]
            sides.append(sorted((end - terms.constant) / largest for end in sides_of(constraint)))
        self.height = len(rows)
        self.matrix = Entries.of([(row, c, a) for key, row in rows.items() for c, a in key])
        self._row_of, self._sides = np.array(row_of), np.array(sides).T
        self._in_binaries, self._divisors = Entries.of(in_binaries), np.array(divisors)
        self._linear = [constraint for constraint, _ in linear]

    def given(
        self,
        x: Array,
        within: Sequence[tuple[Any, ...]] = (),
        moved: tuple[Any, Any] = ([], 0.0),
    ) -> Sides | None:
        """The NLP's bounds for the binaries in `x`. None if presolve shows that they allow no plan.

        `within` narrows some columns to a lower and an upper end. `moved` has rows, and by how
        much their sides are raised; those stay rows, and so have multipliers.
        """
        _, (lhs, rhs) = self._shifted(x)
        rows, by = moved
        lhs[rows] += by
        rhs[rows] += by
        lower, upper = (np.where(self.is_binary, x, ends) for ends in (self.lower, self.upper))
        for columns, *ends in within:
            lower[columns], upper[columns] = np.clip([lower[columns], upper[columns]], *ends)
        sides = Sides(lower, upper, lhs, rhs)
        for _ in range(_MOST_PASSES):
            if not (_are_ordered(sides.lower, sides.upper) and _are_ordered(sides.lhs, sides.rhs)):
                return None
            if (simpler := self._without_singleton_rows(sides, rows)) is sides:
                break
            sides = simpler
        return sides

    def by_constraint(self, x: Array, linear: Array, nonlinear: Array) -> dict[str, float]:
        """The rows' multipliers by the names of the constraints that bind, and in their units."""
        own, tightest = self._shifted(x)
        multipliers = linear[self._row_of]
        # A row's multiplier is shared evenly by the constraints that give its binding side.
        gives_lhs, gives_rhs = own == tightest[:, self._row_of]
        binds = np.where(multipliers > 0, gives_rhs, gives_lhs)
        twins = np.bincount(self._row_of, binds, self.height)[self._row_of]
        gains = np.append(multipliers * binds / np.maximum(twins, 1) / self._divisors, nonlinear)
        constraints = self._linear + self.nonlinear
        return {constraints[k].name: gains[k] for k in np.flatnonzero(gains)}

    def _shifted(self, x: Array) -> tuple[Array, Array]:
        """(lhs or rhs, constraint), less what the binaries take; and the same by row."""
        own = self._sides - self._in_binaries.times(x, len(self._row_of))
        tightest = np.array([[-np.inf], [np.inf]]).repeat(self.height, axis=1)
        np.maximum.at(tightest[0], self._row_of, own[0])
        np.minimum.at(tightest[1], self._row_of, own[1])
        return own, tightest

    def _without_singleton_rows(self, sides: Sides, kept: Any) -> Sides:
        """Turn each row with one free column into bounds on it, and check each row with none."""
        (lower, upper, lhs, rhs), matrix = sides, self.matrix
        is_free = lower < upper
        free_columns = np.bincount(matrix.row, is_free[matrix.column], self.height)
        is_dropped = (free_columns <= 1) & (np.isfinite(lhs) | np.isfinite(rhs))
        is_dropped[kept] &= free_columns[kept] == 0
        if not is_dropped.any():
            return sides
        left = np.array([lhs, rhs]) - matrix.times(lower * ~is_free, self.height)
        is_single = is_dropped[matrix.row] & is_free[matrix.column]
        low, high = np.sort(left[:, matrix.row[is_single]] / matrix.value[is_single], axis=0)
        lower, upper = lower.copy(), upper.copy()
        np.maximum.at(lower, matrix.column[is_single], low)
        np.minimum.at(upper, matrix.column[is_single], high)
        is_violated = (free_columns == 0) & (np.maximum(left[0], -left[1]) > NLP_EQUAL_SIDES)
        lhs = np.where(is_violated, np.inf, np.where(is_dropped, -np.inf, lhs))
        rhs = np.where(is_violated, -np.inf, np.where(is_dropped, np.inf, rhs))
        return Sides(lower, upper, lhs, rhs)


def sides_of(constraint: Any) -> tuple[float, float]:
    """The lower and the upper bound on a Pyomo constraint's body, infinite where it has none."""
    low, high = constraint.lb, constraint.ub
    return -np.inf if low is None else low, np.inf if high is None else high


def _are_ordered(low: Array, high: Array) -> bool:
    """Whether `low <= high`, once ends that differ only by rounding are made equal, in place."""
    is_one = np.abs(high - low) <= NLP_EQUAL_SIDES
    low[is_one] = high[is_one] = np.minimum(low, high)[is_one]
    return bool((low <= high).all())
