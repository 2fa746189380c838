"""The exact model as a smooth program: what is left of it once every binary is given.

It takes whatever variables and constraints the model holds. A column holds its variable in
multiples of that one's typical size.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from mrplan.models.builder import typical_size
from mrplan.models.data import Array, Units
from mrplan.solvers.exact.backends.program import sums_by

_CROSSED = 1e-9
_MOST_PASSES = 10


class Sides(NamedTuple):
    """`lower <= x <= upper`, and `floor <= row <= ceiling` for each linear row."""

    lower: Array
    upper: Array
    floor: Array
    ceiling: Array


class Entries(NamedTuple):
    """A sparse matrix."""

    row: Any
    column: Any
    value: Array

    @classmethod
    def of(cls, entries: list[tuple[int, int, float]]) -> "Entries":
        row, column, value = np.array(entries).reshape(-1, 3).T
        return cls(row.astype(np.intp), column.astype(np.intp), value)

    def times(self, x: Array, height: int) -> Array:
        return sums_by(self.row, self.value * x[self.column], height)


class FixedIntegerNlp:
    """`matrix` has the linear rows, in the continuous columns. `curved` has the other constraints.

    Constraints that differ only in their binaries are one row here. Two such often make an
    equality, and Ipopt does badly with one that is stated as two inequalities.
    """

    def __init__(self, model: Any, units: Units, check: Callable[[], None]) -> None:
        self._model = model  # its constraints keep their names only while it lives
        self.variables = variables = list(model.component_data_objects(pyo.Var))
        self.column = {id(variable): k for k, variable in enumerate(variables)}
        self.size = np.array([typical_size(variable) for variable in variables])
        self.is_binary = np.array([variable.is_binary() for variable in variables])
        ends = [(v.value, v.value) if v.fixed else v.bounds for v in variables]
        self.lower, self.upper = np.array(ends, dtype=float).T / self.size
        self.profit = model.profit.expr / units.money
        self.emissions = model.emissions / units.carbon

        self.curved: list[Any] = []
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
                    self.curved.append(constraint)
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
            low = -np.inf if constraint.lb is None else constraint.lb
            high = np.inf if constraint.ub is None else constraint.ub
            sides.append(sorted((end - terms.constant) / largest for end in (low, high)))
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
        """The sides for the binaries in `x`. None if it is plain that they allow no plan.

        `within` narrows some columns to a lower and an upper end. `moved` has rows, and by how
        much their sides are raised; those stay rows, and so have multipliers.
        """
        _, (floor, ceiling) = self._shifted(x)
        rows, by = moved
        floor[rows] += by
        ceiling[rows] += by
        lower, upper = (np.where(self.is_binary, x, ends) for ends in (self.lower, self.upper))
        for columns, *ends in within:
            lower[columns], upper[columns] = np.clip([lower[columns], upper[columns]], *ends)
        sides = Sides(lower, upper, floor, ceiling)
        for _ in range(_MOST_PASSES):
            if not (_has_room(sides.lower, sides.upper) and _has_room(sides.floor, sides.ceiling)):
                return None
            if (simpler := self._without_single_entries(sides, rows)) is sides:
                break
            sides = simpler
        return sides

    def by_constraint(self, x: Array, linear: Array, curved: Array) -> dict[str, float]:
        """The rows' multipliers by the names of the constraints that bind, and in their units."""
        own, tightest = self._shifted(x)
        multipliers = linear[self._row_of]
        # A row's multiplier is shared evenly by the constraints that give its binding side.
        gives_floor, gives_ceiling = own == tightest[:, self._row_of]
        binds = np.where(multipliers > 0, gives_ceiling, gives_floor)
        twins = np.bincount(self._row_of, binds, self.height)[self._row_of]
        gains = np.append(multipliers * binds / np.maximum(twins, 1) / self._divisors, curved)
        constraints = self._linear + self.curved
        return {constraints[k].name: gains[k] for k in np.flatnonzero(gains)}

    def _shifted(self, x: Array) -> tuple[Array, Array]:
        """(floor or ceiling, constraint), less what the binaries take; and the same by row."""
        own = self._sides - self._in_binaries.times(x, len(self._row_of))
        tightest = np.array([[-np.inf], [np.inf]]).repeat(self.height, axis=1)
        np.maximum.at(tightest[0], self._row_of, own[0])
        np.minimum.at(tightest[1], self._row_of, own[1])
        return own, tightest

    def _without_single_entries(self, sides: Sides, kept: Any) -> Sides:
        """A row with one column that can move becomes its bounds. One with none is only checked."""
        (lower, upper, floor, ceiling), matrix = sides, self.matrix
        is_free = lower < upper
        free_columns = np.bincount(matrix.row, is_free[matrix.column], self.height)
        is_settled = (free_columns <= 1) & (np.isfinite(floor) | np.isfinite(ceiling))
        is_settled[kept] &= free_columns[kept] == 0
        if not is_settled.any():
            return sides
        left = np.array([floor, ceiling]) - matrix.times(lower * ~is_free, self.height)
        is_single = is_settled[matrix.row] & is_free[matrix.column]
        low, high = np.sort(left[:, matrix.row[is_single]] / matrix.value[is_single], axis=0)
        lower, upper = lower.copy(), upper.copy()
        np.maximum.at(lower, matrix.column[is_single], low)
        np.minimum.at(upper, matrix.column[is_single], high)
        is_broken = (free_columns == 0) & ((left[0] > _CROSSED) | (left[1] < -_CROSSED))
        floor = np.where(is_broken, np.inf, np.where(is_settled, -np.inf, floor))
        ceiling = np.where(is_broken, -np.inf, np.where(is_settled, np.inf, ceiling))
        return Sides(lower, upper, floor, ceiling)


def _has_room(low: Array, high: Array) -> bool:
    """Ends that only rounding keeps apart, or has crossed, are made one."""
    is_one = np.abs(high - low) <= _CROSSED
    low[is_one] = high[is_one] = np.minimum(low, high)[is_one]
    return bool((low <= high).all())
