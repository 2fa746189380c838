"""The relaxation of a family's revenue in Pyomo: the convex hull of each period's cells.

A *cell* is a set of sales and investments on which the best prices are one affine function of them
(see `cells.py`). A period is a convex combination of points, one in each of its cells. A real plan
gives one cell the weight 1. `planes.py` supplies the values of the parameters.
"""

from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.axes import (
    KINDS,
)
from mrplan.models.builder import FamilyBuilder
from mrplan.models.data import Array
from mrplan.models.parameters import PRODUCTS
from mrplan.models.relaxation.cells import range_of
from mrplan.models.relaxation.emissions import HIGH, LOW
from mrplan.models.relaxation.planes import MCCORMICK_PLANES, TANGENTS, Planes
from mrplan.tolerances import REDUNDANT_INEQUALITY

_SALES = range(KINDS)
"""The first two axes of a cell. The other two are the investments."""


class Hull:
    """Adds one family's convex hull to its block of the model.

    A cell's point, times its weight, is `corner * weight + width * position`.
    """

    def __init__(self, family: FamilyBuilder, planes: Planes) -> None:
        self._family, self._planes, self._block = family, planes, family.block
        self._data, self._cells = planes.space.data, planes.space.cells
        self._every, self._periods = range(len(self._cells)), range(self._data.periods)
        self._members = [part.tolist() for part in np.split(self._every, planes.space.starts[1:])]

    def add(self) -> None:
        """The family's `sold` and `stock` must be there already."""
        self._add_mix()
        self._add_stock_shares()
        self._add_revenue()
        m, planes, cells = self._block, self._planes, self._cells
        earned = [self._weighted(c, cells.linear[c]) for c in self._every]
        for n in np.flatnonzero(~planes.is_second).tolist():
            earned[planes.cell[n]] += m.revenue[n]
        for t, members in enumerate(self._members, 1):
            in_period = pyo.quicksum(earned[c] for c in members)
            self._family.plant.earned[t].append(self._data.units.money * in_period)

    def _weighted(self, c: int, form: Array) -> Any:
        self._family.plant.check()
        m, (constant, *slopes) = self._block, form.tolist()
        parts = [constant * m.weight[c]]
        for d, slope in enumerate(slopes):
            if slope:
                parts += [
                    slope * m.corner[c, d] * m.weight[c],
                    slope * m.width[c, d] * m.position[c, d],
                ]
        return pyo.quicksum(parts)

    def _mixed(self, group: list[int], d: int) -> Any:
        self._family.plant.check()
        m = self._block
        return pyo.quicksum(
            m.corner[c, d] * m.weight[c] + m.width[c, d] * m.position[c, d] for c in group
        )

    def _add_mix(self) -> None:
        m, family, cells, members = self._block, self._family, self._cells, self._members
        axes = self._planes.axes
        m.weight = pyo.Var(self._every, bounds=lambda m, c: (0, m.alive[c]))
        m.position = pyo.Var(self._every, axes, bounds=lambda m, c, d: (0, m.alive[c]))
        sold = family.in_units("sold", self._data.units.quantity)

        @family.constraint(self._periods)
        def one_mix(t: int) -> Any:
            return sum(m.weight[c] for c in members[t]) == 1

        @family.constraint(self._every, axes)
        def in_box(c: int, d: int) -> Any:
            return m.position[c, d] <= m.weight[c]

        @family.constraint(axes, self._periods)
        def same_point(d: int, t: int) -> Any:
            actual = sold[d, t] if d in _SALES else m.investment[PRODUCTS[d - 2]]
            return self._mixed(members[t], d) == actual

        cuts_the_box = range_of(cells.slack, cells.low, cells.high)[LOW] < -REDUNDANT_INEQUALITY

        @family.constraint(self._every, range(cuts_the_box.shape[1]))
        def feasible_prices(c: int, k: int) -> Any:
            return self._weighted(c, cells.slack[c, k]) >= 0 if cuts_the_box[c, k] else None

    def _add_stock_shares(self) -> None:
        """Each cell has its own share of opening and closing stock, and of capacity.

        Without the shares, one cell of a mix could sell what the others make.
        """
        m, data, cells, quantity = self._block, self._data, self._cells, self._data.units.quantity
        stock, period = self._family.in_units("stock", quantity), cells.period.tolist()
        for (j, t), most in m.most_stock.items():
            m.stock[PRODUCTS[j], t + 1].setub(quantity * most)
        may_keep = {index for index, most in m.most_stock.items() if most.value > 0}
        pairs = list(product(self._every, _SALES))
        m.opening_share = pyo.Var(
            [(c, j) for c, j in pairs if (j, period[c] - 1) in may_keep],
            bounds=lambda m, c, j: (0, m.most_stock[j, period[c] - 1]),
        )
        m.closing_share = pyo.Var(  # only a cell that serves all demand can leave stock
            [(c, j) for c, j in pairs if (j, period[c]) in may_keep and cells.served[c, j]],
            bounds=lambda m, c, j: (0, m.most_stock[j, period[c]]),
        )

        def shares(variable: Any, group: list[int], j: int) -> Any:
            return sum(variable[c, j] for c in group if (c, j) in variable)

        rows = self._family.constraint_list("stock_shares")
        for j, t in stock:
            group, initial = self._members[t], 0 if t else float(data.initial_stock[j])
            if (j, t - 1) in may_keep:
                rows.add(shares(m.opening_share, group, j) <= stock[j, t - 1])
            if (j, t) in may_keep:
                serving = sum(m.weight[c] for c in group if cells.served[c, j])
                rows.add(shares(m.closing_share, group, j) == stock[j, t])
                rows.add(stock[j, t] <= m.most_stock[j, t] * serving)
            for c in group:
                keeps = (c, j) in m.closing_share
                used = self._mixed([c], j) + shares(m.closing_share, [c], j) - initial * m.weight[c]
                if keeps or (c, j) in m.opening_share:
                    capacity = m.production_range[HIGH, j, t] * m.weight[c]
                    rows.add(used <= capacity + shares(m.opening_share, [c], j))
                if keeps and initial + data.min_production[j, t] > 0:
                    rows.add(used >= m.production_range[LOW, j, t] * m.weight[c])

    def _add_revenue(self) -> None:
        """Each nonlinear term of a cell's revenue lies under its planes."""
        m, family, planes, cells = self._block, self._family, self._planes, self._cells
        terms, cell = planes.terms, planes.cell.tolist()
        forms = np.stack([terms.volume, terms.rate], axis=1)
        ends = range_of(forms, cells.low[planes.cell], cells.high[planes.cell])
        size = np.abs(ends).max(axis=0).prod(axis=1).tolist()
        m.revenue = pyo.Var(
            range(len(cell)),
            bounds=lambda m, n: (-size[n] * m.alive[cell[n]], size[n] * m.alive[cell[n]]),
        )
        uses = np.abs(terms.volume) + np.abs(terms.rate) + np.abs(terms.ceiling)

        def plane(coefficients: Any, n: int, i: int, k: int) -> Any:
            family.plant.check()
            axes = (d for d in planes.axes if uses[n, d + 1])
            slopes = sum(coefficients[i, k, d + 1] * m.position[cell[n], d] for d in axes)
            return coefficients[i, k, 0] * m.weight[cell[n]] + slopes

        @family.constraint(range(len(planes.boxed)), range(MCCORMICK_PLANES))
        def under_mccormick(i: int, k: int) -> Any:
            n = int(planes.boxed[i])
            most, share = plane(m.boxed_plane, n, i, k), (cell[n], int(planes.product[n]))
            if k < MCCORMICK_PLANES - 1:
                return m.revenue[n] <= most
            if planes.is_sales[i] and share in m.opening_share:
                return m.revenue[n] <= most + m.stock_premium[i] * m.opening_share[share]
            return None

        @family.constraint(range(len(planes.curved)), range(TANGENTS))
        def under_tangents(i: int, k: int) -> Any:
            n = int(planes.curved[i])
            return m.revenue[n] <= plane(m.curved_plane, n, i, k)

        @family.constraint(planes.written_twice.tolist())
        def under_second_way(c: int) -> Any:
            first, other, second, last = range(*np.searchsorted(planes.cell, [c, c + 1]))
            return m.revenue[first] + m.revenue[other] <= m.revenue[second] + m.revenue[last]
