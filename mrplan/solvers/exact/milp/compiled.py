"""Compiles any linear Pyomo model into a scaled `LinearProgram`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pyomo.repn.standard_repn import generate_standard_repn

from mrplan.models.columns import ModelColumns
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.program import Entries, LinearProgram, sums_by
from mrplan.tolerances import EMPTY_ROW_VIOLATION


class AffineFunction(NamedTuple):
    """The function `weights @ x + offset` of a program's columns."""

    weights: Array
    offset: float

    def at(self, x: Array) -> float:
        return float(self.weights @ x + self.offset)

    def times(self, factor: float) -> "AffineFunction":
        return AffineFunction(factor * self.weights, factor * self.offset)


class CompiledMilp:
    """The variables and some constraints of a linear Pyomo model, as a `program` with no objective.

    For columns `x`, the variables' values are `x * size`. Columns and rows are scaled by powers of
    two, which rounds nothing. `check` is called often, and may raise.
    """

    def __init__(self, model: Any, constraints: list[Any], check: Callable[[], None]) -> None:
        self._check = check
        self.columns = columns = ModelColumns(model)
        self.is_binary, self.binaries = columns.is_binary, np.flatnonzero(columns.is_binary)
        typical, widest = columns.typical_size, np.abs(columns.bounds).max(axis=0)
        self.size = power_of_two(np.where(widest > 0, np.minimum(typical, widest), typical))

        sides = [(c, sign, side) for c in constraints for sign, side in _signed_sides(c)]
        matrix, constants = self._linear_terms([constraint.body for constraint, _, _ in sides])
        signs = np.array([sign for _, sign, _ in sides])
        rhs = signs * (np.array([side for _, _, side in sides]) - constants)
        rows = self.scaled_rows(matrix._replace(value=signs[matrix.row] * matrix.value), rhs)
        is_equality = [constraint.lb == constraint.ub for constraint, _, _ in sides]
        no_rows = LinearProgram.of_columns(np.zeros(len(self.size)), *(columns.bounds / self.size))
        self.program = self._without_trivial_rows(no_rows.with_rows(*rows, is_equality))

    def affine(self, expression: Any) -> AffineFunction:
        """A linear Pyomo expression as a function of the scaled columns."""
        matrix, constants = self._linear_terms([expression])
        weights = sums_by(matrix.column, matrix.value, len(self.size))
        return AffineFunction(weights * self.size, float(constants[0]))

    def most(self, function: AffineFunction) -> float:
        """The largest value of a function that the columns' bounds alone allow."""
        return function.at(np.where(function.weights > 0, self.program.upper, self.program.lower))

    def scaled_rows(self, matrix: Entries, rhs: Array) -> tuple[Entries, Array]:
        """Rows in the instance's units, restated for the scaled columns.

        Each row's largest entry for a continuous column, or else for a binary, becomes about 1.
        """
        values = matrix.value * self.size[matrix.column]
        on_continuous, on_binaries = largest = np.zeros((2, len(rhs)))
        np.maximum.at(largest, (1 * self.is_binary[matrix.column], matrix.row), np.abs(values))
        divisor = power_of_two(np.where(on_continuous > 0, on_continuous, on_binaries))
        return matrix._replace(value=values / divisor[matrix.row]), rhs / divisor

    def _linear_terms(self, expressions: list[Any]) -> tuple[Entries, Array]:
        """A row of coefficients for each expression, and its constant, in the instance's units."""
        rows, columns, values, constants = list[int](), list[int](), list[float](), list[float]()
        for row, expression in enumerate(expressions):
            self._check()
            terms = generate_standard_repn(expression, quadratic=False)
            if not terms.is_linear():
                raise TypeError(f"not linear: {expression}")
            rows += [row] * len(terms.linear_vars)
            columns += [self.columns.column[id(variable)] for variable in terms.linear_vars]
            values += terms.linear_coefs
            constants.append(terms.constant)
        matrix = Entries(np.array(rows, int), np.array(columns, int), np.array(values, float))
        return matrix, np.array(constants, float)

    def _without_trivial_rows(self, program: LinearProgram) -> LinearProgram:
        """Move fixed columns to the right-hand side, and turn singleton rows into bounds.

        A row that its columns' bounds contradict stays, so that the program stays infeasible.
        """
        lower, upper = program.lower.copy(), program.upper.copy()
        while True:
            is_fixed, matrix = lower == upper, program.matrix
            rhs = program.rhs - program.times(np.where(is_fixed, lower, 0))
            matrix = matrix.take(~is_fixed[matrix.column] & (matrix.value != 0))
            no_rows = LinearProgram.of_columns(program.cost, lower, upper)
            program = no_rows.with_rows(matrix, rhs, program.sparsity.is_equality)

            lhs, counts = program.lhs, np.bincount(matrix.row, minlength=len(rhs))
            is_dropped = (counts == 0) & (np.maximum(lhs, -rhs) <= EMPTY_ROW_VIOLATION)
            for row, column, entry in zip(*matrix.take(counts[matrix.row] == 1), strict=True):
                low, high = sorted([lhs[row] / entry, rhs[row] / entry])
                low, high = max(low, lower[column]), min(high, upper[column])
                if low <= high and not self.is_binary[column]:
                    lower[column], upper[column], is_dropped[row] = low, high, True
            if not is_dropped.any():
                return program
            program = program.only_rows(~is_dropped)


def _signed_sides(constraint: Any) -> list[tuple[int, float]]:
    """A sign and a side for each row `sign * body <= sign * side`; an equality is one row."""
    low, high = constraint.lb, constraint.ub
    sides = [(1, high)] if low == high else [(-1, low), (1, high)]
    return [(sign, side) for sign, side in sides if side is not None]


def power_of_two(sizes: Any) -> Array:
    """The power of two nearest to each size, or 1 for a size of zero."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1))))
