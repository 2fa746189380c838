"""A linear Pyomo model as scaled arrays, whatever variables and constraints it holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.repn.standard_repn import generate_standard_repn
from scipy import sparse

from mrplan.models.builder import typical_size
from mrplan.models.data import Array, Indices

_ROUNDING = 1e-12


class Linear(NamedTuple):
    """The function `weights @ x + offset`."""

    weights: Array
    offset: float

    def at(self, x: Array) -> float:
        return float(self.weights @ x + self.offset)

    def times(self, factor: float) -> "Linear":
        return Linear(factor * self.weights, factor * self.offset)


@dataclass(frozen=True, eq=False)
class Program:
    """`floor <= matrix @ x <= ceiling` and `lower <= x <= upper`, where `x * size` holds the
    model's variables.
    """

    matrix: sparse.csr_array
    floor: Array
    ceiling: Array
    lower: Array
    upper: Array
    size: Array
    binaries: Indices

    @cached_property
    def is_binary(self) -> NDArray[np.bool_]:
        return np.isin(np.arange(len(self.lower)), self.binaries)

    def most(self, function: Linear) -> float:
        """What the columns' bounds alone allow."""
        return function.at(np.where(function.weights > 0, self.upper, self.lower))

    def without_rows(self) -> "Program":
        return replace(self, matrix=self.matrix[:0], floor=self.floor[:0], ceiling=self.ceiling[:0])

    def with_rows(self, rows: sparse.csr_array, floor: Array, ceiling: Array) -> "Program":
        """Each new row is scaled so that its largest entry for a continuous column is about 1."""
        entries = abs(rows)
        largest = entries.multiply(~self.is_binary).max(axis=1).toarray()
        factor = 1 / power_of_two(np.where(largest > 0, largest, entries.max(axis=1).toarray()))
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.diags_array(factor) @ rows], format="csr"),
            floor=np.append(self.floor, factor * floor),
            ceiling=np.append(self.ceiling, factor * ceiling),
        )


class Compiler:
    """Numbers a model's variables as columns. `check` is called often, and may raise."""

    def __init__(self, model: Any, check: Callable[[], None]) -> None:
        self._check = check
        variables = list(model.component_data_objects(pyo.Var))
        self._column = {id(variable): k for k, variable in enumerate(variables)}
        ends = [(v.value, v.value) if v.fixed else v.bounds for v in variables]
        self._lower, upper = np.array(ends, dtype=float).T
        self._upper = np.nan_to_num(upper, nan=np.inf)
        self._is_binary = np.array([variable.is_binary() for variable in variables])
        typical = np.array([typical_size(variable) for variable in variables])
        widest = np.maximum(-self._lower, self._upper)
        self.size = power_of_two(np.where(widest > 0, np.minimum(typical, widest), typical))

    def column(self, variable: Any) -> int:
        return self._column[id(variable)]

    def linear(self, expression: Any) -> Linear:
        matrix, constants = self._rows([expression])
        return Linear(matrix.toarray()[0], float(constants[0]))

    def program(self, constraints: list[Any]) -> Program:
        """With these rows, scaled and `_simplified`."""
        matrix, constants = self._rows([constraint.body for constraint in constraints])
        floor = np.array([-np.inf if c.lb is None else c.lb for c in constraints]) - constants
        ceiling = np.array([np.inf if c.ub is None else c.ub for c in constraints]) - constants
        lower, upper = self._lower / self.size, self._upper / self.size
        no_rows = sparse.csr_array((0, len(lower))), np.empty(0), np.empty(0)
        columns = Program(*no_rows, lower, upper, self.size, np.flatnonzero(self._is_binary))
        return _simplified(columns.with_rows(matrix, floor, ceiling))

    def _rows(self, expressions: list[Any]) -> tuple[sparse.csr_array, Array]:
        entries, columns, starts, constants = list[float](), list[int](), [0], list[float]()
        for expression in expressions:
            self._check()
            terms = generate_standard_repn(expression, quadratic=False)
            if not terms.is_linear():
                raise TypeError(f"not linear: {expression}")
            entries += terms.linear_coefs
            columns += map(self.column, terms.linear_vars)
            starts.append(len(entries))
            constants.append(terms.constant)
        scaled = np.array(entries, dtype=float) * self.size[columns]
        shape = len(expressions), len(self.size)
        return sparse.csr_array((scaled, columns, starts), shape), np.array(constants, dtype=float)


def power_of_two(sizes: Any) -> Array:
    """The nearest to each size, or 1 for a size of zero. Scaling by it rounds nothing."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1))))


def _simplified(program: Program) -> Program:
    """Move fixed columns to the rows' sides, and make a bound of each row with one entry left.

    A row that its columns' bounds contradict stays, so that the program stays infeasible.
    """
    matrix, floor, ceiling = program.matrix, program.floor, program.ceiling
    lower, upper = program.lower.copy(), program.upper.copy()
    while True:
        is_fixed = lower == upper
        constant = matrix @ np.where(is_fixed, lower, 0)
        floor, ceiling = floor - constant, ceiling - constant
        matrix = matrix @ sparse.diags_array(1.0 * ~is_fixed)
        matrix.eliminate_zeros()

        counts = np.diff(matrix.indptr)
        is_dropped = (counts == 0) & (floor <= _ROUNDING) & (ceiling >= -_ROUNDING)
        for row in np.flatnonzero(counts == 1):
            column, entry = matrix.indices[matrix.indptr[row]], matrix.data[matrix.indptr[row]]
            low, high = sorted([floor[row] / entry, ceiling[row] / entry])
            low, high = max(low, lower[column]), min(high, upper[column])
            if low <= high and not program.is_binary[column]:
                lower[column], upper[column], is_dropped[row] = low, high, True
        if not is_dropped.any():
            rows = {"matrix": matrix, "floor": floor, "ceiling": ceiling}
            return replace(program, lower=lower, upper=upper, **rows)
        matrix, floor, ceiling = matrix[~is_dropped], floor[~is_dropped], ceiling[~is_dropped]
