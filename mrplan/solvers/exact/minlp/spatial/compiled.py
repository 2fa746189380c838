"""Compiles a parametric LP from Pyomo once, so that new parameter values cost a few array sums.

Each coefficient, bound and right-hand side must be a sum of `number * parameter` parts.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import EqualityExpression, NegationExpression, ProductExpression, SumExpression

from mrplan.models.columns import ModelColumns
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.program import LinearProgram, Sparsity

Monomial = tuple[float, int, int]
"""A number, times a parameter (0 stands for 1), times a variable (-1 stands for 1)."""

OBJECTIVE, _LOWER, _UPPER = -1, -2, -3
"""Row numbers for the monomials of the objective, and of the columns' bounds."""


class Monomials(NamedTuple):
    """A parametric LP as a table of terms, each `number * parameter * column` in some row.

    The parameter 0 and the column -1 each stand for the constant 1.
    """

    number: Array
    parameter: Any
    column: Any
    row: Any

    def take(self, which: Any) -> "Monomials":
        return Monomials(*(part[which] for part in self))


class Compiled:
    """A parametric LP: a fixed sparsity, and a linear map from parameter values to a program."""

    def __init__(self, table: Monomials, is_equality: Any, width: int) -> None:
        self.monomials, height = table, len(is_equality)
        _, _, column, row = table
        in_matrix = (row >= 0) & (column >= 0)
        places, entry = np.unique((column * height + row)[in_matrix], return_inverse=True)
        self.sparsity = Sparsity(places % height, places // height, is_equality, width)

        # All that a program holds is one vector of sums. Each monomial adds to one of them.
        edges = np.cumsum([0, len(places), height, 1, width, width, width])
        self._parts = [slice(*ends) for ends in pairwise(edges.tolist())]
        _, constants, _, costs, lowers, uppers, _ = edges  # the offset is just before the costs
        self._target = np.select(
            [row >= 0, row == OBJECTIVE, row == _LOWER],
            [constants + row, costs + column, lowers + column],
            uppers + column,
        )
        self._target[in_matrix] = entry

    def program(self, parameters: Sequence[Array]) -> LinearProgram:
        """The LP for the values of all parameters, given in the order of their compiling."""
        values = np.concatenate([[1.0], *parameters], axis=None)
        weights = self.monomials.number * values[self.monomials.parameter]
        sums: Any = np.bincount(self._target, weights, self._parts[-1].stop)
        entries, constants, offset, cost, lower, upper = (sums[part] for part in self._parts)
        return LinearProgram(self.sparsity, entries, -constants, cost, offset[0], lower, upper)

    def scaled(self, is_scaled: Any, factor: float) -> "Compiled":
        """The LP with each of its `monomials` for which `is_scaled` is true multiplied."""
        table = self.monomials._replace(
            number=self.monomials.number * np.where(is_scaled, factor, 1)
        )
        return Compiled(table, self.sparsity.is_equality, self.sparsity.width)

    def part(self, rows: Any, columns: Any, skipped_parameters: int) -> "Compiled":
        """The LP in some rows and columns, each in rising order, without the objective's constant.

        Its parameters are those after the first `skipped_parameters`.
        """
        table = self.monomials
        is_constant = table.column < 0
        in_rows = np.isin(table.row, rows)
        is_kept = np.isin(table.column, columns) & (in_rows | (table.row < 0))
        table = table.take(is_kept | (is_constant & in_rows))
        renumbered = table._replace(
            parameter=np.where(table.parameter > 0, table.parameter - skipped_parameters, 0),
            column=np.where(table.column < 0, -1, np.searchsorted(columns, table.column)),
            row=np.where(table.row < 0, table.row, np.searchsorted(rows, table.row)),
        )
        return Compiled(renumbered, self.sparsity.is_equality[rows], len(columns))


class Compiler:
    """Compiles a linear Pyomo model with mutable parameters, and knows its columns and rows.

    A column holds its variable in multiples of the variable's typical size. Of the model's
    parameters, only those listed can change later. `check` is called often, and may raise.
    """

    def __init__(
        self, model: Any, parameters: Sequence[Any] = (), check: Callable[[], None] = lambda: None
    ) -> None:
        self._model, self._check = model, check
        columns = ModelColumns(model)
        self.variables, self.is_binary = columns.variables, columns.is_binary
        sizes = columns.typical_size.tolist()
        # By id: each variable and each listed parameter as its one monomial.
        self._leaves: dict[int, list[Monomial]] = {
            id(variable): [(sizes[k], 0, k)] for k, variable in enumerate(self.variables)
        }
        entries = (entry for parameter in parameters for entry in parameter.values())
        self._leaves |= {id(entry): [(1.0, k, -1)] for k, entry in enumerate(entries, 1)}

        self._sides: list[tuple[Any, Any, bool]] = []  # left <= right, or equal
        self._rows: dict[int, range] = {}
        self._constraints: list[Any] = []  # by row
        for component in model.component_objects(pyo.Constraint):
            first = len(self._sides)
            for constraint in component.values():
                is_equality = isinstance(constraint.expr, EqualityExpression)
                self._sides += [(*pair, is_equality) for pair in pairwise(constraint.expr.args)]
                self._constraints += [constraint] * (len(self._sides) - len(self._constraints))
            self._rows[id(component)] = range(first, len(self._sides))

    def columns(self, variable: Any) -> Any:
        return np.array([self._leaves[id(entry)][0][2] for entry in variable.values()], np.intp)

    def rows(self, constraint: Any) -> Any:
        return np.array(self._rows[id(constraint)], np.intp)

    def source_of(self, row: int) -> tuple[str, float]:
        """The name of a compiled row's constraint, and its body as a multiple of the row."""
        is_lower_bound = not pyo.is_potentially_variable(self._sides[row][0])
        return self._constraints[row].name, self._divisor[row] * (-1 if is_lower_bound else 1)

    def compiled(self, units: dict[int, float]) -> Compiled:
        """The scaled parametric LP. `units` has the divisors of some rows, or of the `OBJECTIVE`.

        Any other row with no parameter is divided by its largest entry for a continuous column.
        """
        objective = next(self._model.component_data_objects(pyo.Objective)).expr
        monomials = [*self._expand(objective)]
        rows = [OBJECTIVE] * len(monomials)
        for row, (left, right, _) in enumerate(self._sides):
            self._check()
            parts = self._expand(left) + [(-n, p, v) for n, p, v in self._expand(right)]
            monomials += parts
            rows += [row] * len(parts)
        for column, variable in enumerate(self.variables):
            ends = [variable.value] * 2 if variable.fixed else [variable.lower, variable.upper]
            size = self._leaves[id(variable)][0][0]
            for row, end in zip((_LOWER, _UPPER), ends, strict=True):
                parts = [(n / size, p, column) for n, p, _ in self._expand(end)]
                monomials += parts
                rows += [row] * len(parts)

        number, parameter, column = np.array(monomials).T.copy()
        table = Monomials(number, parameter.astype(np.intp), column.astype(np.intp), np.array(rows))
        self._divisor = divisor = self._row_sizes(table)
        divisor[list(units)] = list(units.values())
        is_equality = np.array([side[2] for side in self._sides])
        scaled = table._replace(number=number / divisor[table.row])
        return Compiled(scaled, is_equality, len(self.variables))

    def _row_sizes(self, table: Monomials) -> Array:
        """Each row's divisor, and three more at the end: for the bounds and the objective."""
        entries = table.take((table.row >= 0) & (table.column >= 0))
        largest = np.zeros((2, len(self._sides) + 3))  # for continuous columns; for binary ones
        kind = 1 * self.is_binary[entries.column]
        np.maximum.at(largest, (kind, entries.row), abs(entries.number))
        sizes = np.select(largest > 0, largest, 1.0)
        sizes[table.row[table.parameter > 0]] = 1
        return sizes

    def _expand(self, expression: Any) -> list[Monomial]:
        if leaf := self._leaves.get(id(expression)):
            return leaf
        if isinstance(expression, float | int):
            return [(expression, 0, -1)] if expression else []
        if isinstance(expression, ProductExpression):
            left, right = map(self._expand, expression.args)
            parts = []
            for n, p, v in left:  # number, parameter and variable, as in `Monomial`
                for m, q, w in right:
                    if (p and q) or (v >= 0 and w >= 0):
                        raise TypeError(f"not linear in parameters and variables: {expression}")
                    parts.append((n * m, p + q, v + w + 1))
            return parts
        if isinstance(expression, SumExpression):
            return [part for term in expression.args for part in self._expand(term)]
        if isinstance(expression, NegationExpression):
            return [(-n, p, v) for n, p, v in self._expand(expression.args[0])]
        if expression.is_named_expression_type():
            return self._expand(expression.expr)
        if expression.is_constant() or expression.is_parameter_type():
            return self._expand(float(expression.value))
        raise TypeError(f"not a sum of products: {expression}")
