"""Compile a linear Pyomo model once, so that new parameter values cost a few array operations.

Each coefficient, bound and right-hand side must be a sum of `number * parameter` parts.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import EqualityExpression, NegationExpression, ProductExpression, SumExpression

from mrplan.models.data import Array

Monomial = tuple[float, int, int]
"""A number, times a parameter (0 stands for 1), times a variable (-1 stands for 1)."""


class Program(NamedTuple):
    """Maximise `cost @ x + offset` with `A @ x <= rhs` (or `==`) and `lower <= x <= upper`."""

    entries: Array
    rhs: Array
    cost: Array
    offset: float
    lower: Array
    upper: Array


class Compiled:
    """The fixed pattern of a model's matrix, column by column, and a map from parameters to it."""

    def __init__(self, model: Any, check: Callable[[], None] = lambda: None) -> None:
        self._leaves: dict[int, list[Monomial]] = {}
        self._parameters, parameters = _slices(model, pyo.Param, first=1)
        self.columns, variables = _slices(model, pyo.Var)
        self.rows, constraints = _slices(model, pyo.Constraint)
        self._leaves |= {id(p): [(1.0, k, -1)] for k, p in enumerate(parameters, 1)}
        self._leaves |= {id(v): [(1.0, 0, k)] for k, v in enumerate(variables)}
        self._start = np.array([1.0, *(p.value for p in parameters)])
        self.shape = height, width = len(constraints), len(variables)
        self.is_equality = np.array([isinstance(c.expr, EqualityExpression) for c in constraints])

        # One table holds the constraints, then the objective, then each variable's two bounds.
        table: list[Monomial] = []
        lengths = []
        sides = [c.expr.args for c in constraints]
        sides += [(next(model.component_data_objects(pyo.Objective)).expr, 0)]
        sides += [(v.lower, 0) for v in variables] + [(v.upper, 0) for v in variables]
        for left, right in sides:
            check()
            parts = self._expand(left) + [(-n, p, v) for n, p, v in self._expand(right)]
            table += parts
            lengths.append(len(parts))
        self._number, parameter, column = np.array(table).T.copy()
        self._parameter, column = parameter.astype(np.intp), column.astype(np.intp)
        row = np.repeat(np.arange(len(sides)), lengths)

        in_matrix = (row < height) & (column >= 0)
        places, entry = np.unique((column * height + row)[in_matrix], return_inverse=True)
        self.column, self.row = np.divmod(places, height)
        self.starts = np.searchsorted(self.column, np.arange(width + 1))
        self._target = len(places) + np.where(column < 0, row, len(sides) + column)
        self._target[in_matrix] = entry
        edges = np.cumsum([0, len(places), height, 1, width, width, width]).tolist()
        self._parts = [slice(*ends) for ends in pairwise(edges)]

    def program(self, values: Mapping[str, Any]) -> Program:
        """The linear program with some parameters changed, each given whole and by name."""
        parameters = self._start.copy()
        for name, value in values.items():
            parameters[self._parameters[name]] = np.ravel(value)
        weights = self._number * parameters[self._parameter]
        sums: Any = np.bincount(self._target, weights, self._parts[-1].stop)
        entries, constants, offset, lower, upper, cost = (sums[part] for part in self._parts)
        return Program(entries, -constants, cost, offset[0], lower, upper)

    def _expand(self, expression: Any) -> list[Monomial]:
        if leaf := self._leaves.get(id(expression)):
            return leaf
        if isinstance(expression, float | int):
            return [(expression, 0, -1)] if expression else []
        if isinstance(expression, ProductExpression):
            left, right = map(self._expand, expression.args)
            parts = []
            for n, p, v in left:
                for m, q, w in right:
                    if (p and q) or (v >= 0 and w >= 0):
                        raise TypeError(f"not linear in parameters and variables: {expression}")
                    parts.append((n * m, p + q, v + w + 1))
            return parts
        if isinstance(expression, SumExpression):
            return [part for term in expression.args for part in self._expand(term)]
        if isinstance(expression, NegationExpression):
            return [(-n, p, v) for n, p, v in self._expand(expression.args[0])]
        if expression.is_constant():
            return self._expand(float(expression.value))
        raise TypeError(f"not a sum of products: {expression}")


def _slices(model: Any, kind: Any, first: int = 0) -> tuple[dict[str, slice], list[Any]]:
    """Number all of a model's components of one kind."""
    places, members = {}, list[Any]()
    for component in model.component_objects(kind):
        start = first + len(members)
        members += component.values()
        places[component.local_name] = slice(start, first + len(members))
    return places, members
