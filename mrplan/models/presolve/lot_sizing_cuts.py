"""The (l, S) inequalities of lot sizing, and other cuts that tighten the relaxation of setups.

Let `stock` have the lower bound `least`, and take any period l and any set S of setups up to l that
supply that stock. What is made from the first of them on is sold by l, or is in stock then:

    sum over u in S of (production[u] - need[u, l] * setup[u]) <= stock[l] - least[l]
    need[u, l] = demand[u] + ... + demand[l] + least[l] - least[u - 1]

These are the (l, S) inequalities of Barany, Van Roy and Wolsey (1984). They also hold with the
least sales in place of demand, if all sales beyond those are added on the right.

For the cores, time runs the other way. What the setups S from period k on use was there before k,
or has come since:

    sum over u in S of (used[u] - come[k, u] * setup[u]) <= cores[k - 1]
    come[k, u] = most_returns[k] + ... + most_returns[u]

An instance that `LOT_SIZING_CUTS` does not apply to gets no cut.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.axes import family_of, kind_of
from mrplan.models.builder import FamilyBuilder
from mrplan.models.columns import ABSENT, ModelColumns
from mrplan.models.data import Array, Data, Indices, opening
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.presolve.validity import LOT_SIZING_CUTS
from mrplan.tolerances import LEAST_CUT_VIOLATION

_LONGEST_SPAN = 26
"""The most periods that one inequality spans."""


def add_sold_or_kept(family: FamilyBuilder) -> None:
    """Add the (l, S) inequality of each single period: what it makes is sold then, or is in stock.

        production <= max_demand * setup + stock

    The row is redundant where `setup` is whole, and tighter than `max_production` where it is not.
    """
    if not LOT_SIZING_CUTS.applies_to(family.plant.data):
        return
    m, given, most = family.block, family.given, family.bounds.most_production

    @family.constraint(*family.products_and_periods)
    def sold_or_kept(j: str, t: int) -> Any:
        joins = "new" if given.pooled else j
        if not given.has_setup[j, t] or given.max_demand[joins, t] >= most[j, t]:
            return None
        return m.production[j, t] <= given.max_demand[joins, t] * m.setup[j, t] + m.stock[joins, t]


class Inequality(NamedTuple):
    """The cut `weights @ values[columns] <= rhs`, with the values in the instance's units."""

    columns: Indices
    weights: Array
    rhs: float


class LotSizingCuts:
    """Separates the lot-sizing cuts of a linear plant, in the columns of its exact model."""

    def __init__(self, presolved: Data, columns: ModelColumns) -> None:
        self._data, self._of, self._bounds = presolved, columns.of, PropagatedBounds(presolved)
        self._are_valid = LOT_SIZING_CUTS.applies_to(presolved)

    def setups_after_shortages(self) -> Iterator[Inequality]:
        """A period that loses sales ends with no stock, so a setup must serve the next one.

            short[t] <= the sum of the setups in t + 1,   if t + 1 must sell anything

        These cuts are few, so they need no separation.
        """
        if not self._are_valid:
            return
        short, must_sell = self._of["short"], self._bounds.least_sold[:, 1:] > 0
        for product, t in np.argwhere((short[:, :-1] != ABSENT) & must_sell):
            suppliers = self._suppliers(product)
            can_make = self._bounds.most_production[suppliers, t + 1] > 0
            setups = self._of["setup"][suppliers, t + 1][can_make]
            if (setups != ABSENT).all():
                yield _at_most(0, (short[product, t], 1), (setups, -1))

    def violated_by(self, values: Array) -> Iterator[Inequality]:
        """The (l, S) inequalities on stock and on cores that cut off the columns' `values`."""
        if not self._are_valid:
            return
        data = self._data
        with_setups = np.flatnonzero((self._of["setup"] != ABSENT).any(axis=1))
        for product in np.unique(data.stock_of[with_setups]).tolist():
            demand, least_sold = data.max_demand[product], self._bounds.least_sold[product]
            yield from self._on_stock(product, values, demand)
            if least_sold.any() and (least_sold < demand).any():
                yield from self._on_stock(product, values, least_sold)
        for product in with_setups.tolist():
            if kind_of(product) == "reman" and data.stores_cores[family_of(product)]:
                yield from self._on_cores(product, values)

    def _suppliers(self, product: int) -> Indices:
        """The products whose units join one product's stock."""
        return np.flatnonzero(self._data.stock_of == product)

    def _on_stock(self, product: int, values: Array, sales: Array) -> Iterator[Inequality]:
        """For each l, the S that is violated most: the setups whose term is above zero."""
        of, data = self._of, self._data
        made, setup = (of[name][self._suppliers(product)] for name in ("production", "setup"))
        least = self._bounds.least_stock[product]
        least_before = opening(data.initial_stock[product], least)
        wanted = np.append(0, sales.cumsum())
        unsold = data.max_demand[product] - sales
        for last in range(data.periods):
            span = slice(max(last - _LONGEST_SPAN + 1, 0), last + 1)
            need = np.maximum(wanted[last + 1] - wanted[span] + least[last] - least_before[span], 0)
            terms = values[made[:, span]] - need * values[setup[:, span]]
            is_in = (terms > 0) & (setup[:, span] != ABSENT)
            if not is_in.any():
                continue
            # sales beyond `sales` = unsold - lost
            since = np.arange(span.start + is_in.any(axis=0).argmax(), last + 1)
            since = since[unsold[since] > 0]
            cut = _at_most(
                unsold[since].sum() - least[last],
                (made[:, span][is_in], 1),
                (setup[:, span][is_in], -np.broadcast_to(need, is_in.shape)[is_in]),
                (of["stock"][product, last], -1),
                (of["lost"][product, since], 1),
            )
            if self._is_violated(cut, values, family_of(product)):
                yield cut

    def _on_cores(self, product: int, values: Array) -> Iterator[Inequality]:
        """For each k, the S of a remanufactured product's setups that is violated most."""
        of, data, family = self._of, self._data, family_of(product)
        made, setup = of["production"][product], of["setup"][product]
        for first in range(data.periods):
            span = slice(first, first + _LONGEST_SPAN)
            per_unit = data.returns_per_unit[family, span]
            come = self._bounds.most_returns[family, span].cumsum()
            come += 0 if first else data.initial_cores[family]
            terms = per_unit * values[made[span]] - come * values[setup[span]]
            is_in = (terms > 0) & (setup[span] != ABSENT)
            cut = _at_most(
                0,
                (made[span][is_in], per_unit[is_in]),
                (setup[span][is_in], -come[is_in]),
                (of["cores"][family, :first][-1:], -1),
            )
            if self._is_violated(cut, values, family):
                yield cut

    def _is_violated(self, cut: Inequality, values: Array, family: int) -> bool:
        excess = cut.weights @ values[cut.columns] - cut.rhs
        return bool(excess > LEAST_CUT_VIOLATION * self._data.typical_quantity[family])


def _at_most(rhs: float, *terms: tuple[Indices | int, Array | float]) -> Inequality:
    """The cut `sum of terms <= rhs`. A term is some columns, with their weights or one for all."""
    pairs = [np.broadcast_arrays(np.atleast_1d(columns), weights) for columns, weights in terms]
    columns, weights = map(np.concatenate, zip(*pairs, strict=True))
    return Inequality(columns, weights * 1.0, float(rhs))
