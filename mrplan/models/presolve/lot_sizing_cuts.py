"""Inequalities that every plan meets, and that make a fraction of a setup worth less.

Let `stock` have the floor `least`, and take any period l and any set S of setups up to l that
supply that stock. What is made from the first of them on is sold by l, or is in stock then:

    sum over u in S of (production[u] - need[u, l] * setup[u]) <= stock[l] - least[l]
    need[u, l] = demand[u] + ... + demand[l] + least[l] - least[u - 1]

These are the (l, S) inequalities of Barany, Van Roy and Wolsey (1984). They also hold with the
least sales in place of demand, if all sales beyond those are added on the right.

For the cores, time runs the other way. What the setups S from period k on use was there before k,
or has come since:

    sum over u in S of (used[u] - come[k, u] * setup[u]) <= cores[k - 1]
    come[k, u] = most_returns[k] + ... + most_returns[u]
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mrplan.models.data import Array, Indices, opening
from mrplan.models.parameters import PRODUCTS
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.solvers.exact.milp.plant import Plant

_REACH = 26
"""The most periods that one inequality spans."""
_VIOLATED = 1e-3


class Inequality(NamedTuple):
    """`weights @ (the columns' values, in the instance's units) <= ceiling`."""

    columns: Indices
    weights: Array
    ceiling: float


class Inequalities:
    """Those of one plant's setups."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._data, self._ranges = (
            plant,
            plant.presolved,
            PropagatedBounds(plant.presolved),
        )

    def always(self) -> Iterator[Inequality]:
        """A period that loses sales ends with no stock, so a setup must serve the next one.

        short[t] <= the sum of the setups in t + 1,   if t + 1 must sell anything
        """
        plant = self._plant
        must_sell = self._ranges.least_sold[:, 1:] > 0
        for product, t in np.argwhere((plant.short[:, :-1] >= 0) & must_sell):
            suppliers = self._suppliers(product)
            can_make = self._ranges.most_production[suppliers, t + 1] > 0
            setups = plant.setup[suppliers, t + 1][can_make]
            if (setups >= 0).all():
                yield _at_most(0, (plant.short[product, t], 1), (setups, -1))

    def violated_by(self, x: Array) -> Iterator[Inequality]:
        data, amounts = self._data, x * self._plant.program.size
        with_setups = np.flatnonzero((self._plant.setup >= 0).any(axis=1))
        for product in np.unique(data.stock_of[with_setups]).tolist():
            demand, least_sold = data.max_demand[product], self._ranges.least_sold[product]
            yield from self._on_stock(product, amounts, demand)
            if least_sold.any() and (least_sold < demand).any():
                yield from self._on_stock(product, amounts, least_sold)
        for product in with_setups.tolist():
            if PRODUCTS[product % 2] == "reman" and data.stores_cores[product // 2]:
                yield from self._on_cores(product // 2, amounts)

    def _suppliers(self, product: int) -> Indices:
        return np.flatnonzero(self._data.stock_of == product)

    def _on_stock(self, product: int, amounts: Array, sales: Array) -> Iterator[Inequality]:
        """For each l, the S that violates most: the setups whose term is above zero."""
        plant, data = self._plant, self._data
        made, setup = (c[self._suppliers(product)] for c in (plant.production, plant.setup))
        least = self._ranges.least_stock[product]
        least_before = opening(data.initial_stock[product], least)
        wanted = np.append(0, sales.cumsum())
        unsold = data.max_demand[product] - sales
        for last in range(data.periods):
            span = slice(max(last - _REACH + 1, 0), last + 1)
            need = np.maximum(wanted[last + 1] - wanted[span] + least[last] - least_before[span], 0)
            terms = amounts[made[:, span]] - need * amounts[setup[:, span]]
            is_in = (terms > 0) & (setup[:, span] >= 0)
            if not is_in.any():
                continue
            # sales beyond `sales` = unsold - lost
            since = np.arange(span.start + is_in.any(axis=0).argmax(), last + 1)
            since = since[unsold[since] > 0]
            row = _at_most(
                unsold[since].sum() - least[last],
                (made[:, span][is_in], 1),
                (setup[:, span][is_in], -np.broadcast_to(need, is_in.shape)[is_in]),
                (plant.stock[product, last], -1),
                (plant.lost[product, since], 1),
            )
            if self._is_violated(row, amounts, product // 2):
                yield row

    def _on_cores(self, family: int, amounts: Array) -> Iterator[Inequality]:
        plant, data = self._plant, self._data
        made, setup = plant.production[2 * family + 1], plant.setup[2 * family + 1]
        for first in range(data.periods):
            span = slice(first, first + _REACH)
            per_unit = data.returns_per_unit[family, span]
            come = self._ranges.most_returns[family, span].cumsum()
            come += 0 if first else data.initial_cores[family]
            terms = per_unit * amounts[made[span]] - come * amounts[setup[span]]
            is_in = (terms > 0) & (setup[span] >= 0)
            row = _at_most(
                0,
                (made[span][is_in], per_unit[is_in]),
                (setup[span][is_in], -come[is_in]),
                (plant.cores[family, :first][-1:], -1),
            )
            if self._is_violated(row, amounts, family):
                yield row

    def _is_violated(self, row: Inequality, amounts: Array, family: int) -> bool:
        excess = row.weights @ amounts[row.columns] - row.ceiling
        return bool(excess > _VIOLATED * self._data.typical_quantity[family])

    def as_rows(self, inequalities: list[Inequality]) -> tuple[sparse.csr_array, Array, Array]:
        """The matrix, floor and ceiling, for the program's scaled columns."""
        size = self._plant.program.size
        columns = np.concatenate([row.columns for row in inequalities])
        entries = np.concatenate([row.weights for row in inequalities]) * size[columns]
        starts = np.cumsum([0, *(len(row.columns) for row in inequalities)])
        matrix = sparse.csr_array((entries, columns, starts), (len(inequalities), len(size)))
        ceiling = np.array([row.ceiling for row in inequalities])
        return matrix, np.full(len(ceiling), -np.inf), ceiling


def _at_most(ceiling: float, *terms: tuple[Indices | int, Array | float]) -> Inequality:
    """Each term is some columns, and their weights or one weight for all."""
    pairs = [np.broadcast_arrays(np.atleast_1d(columns), weights) for columns, weights in terms]
    columns, weights = map(np.concatenate, zip(*pairs, strict=True))
    return Inequality(columns, weights * 1.0, float(ceiling))
