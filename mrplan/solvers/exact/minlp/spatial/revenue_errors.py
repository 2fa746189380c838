"""Branching scores from the relaxation of revenue, for a family that sets its prices."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mrplan.models.axes import KINDS
from mrplan.models.data import Array
from mrplan.models.relaxation.cells import value_of
from mrplan.models.relaxation.planes import TANGENTS, Planes
from mrplan.models.relaxation.region import Bounds, Region
from mrplan.solvers.exact.minlp.spatial.split import Split, inside
from mrplan.tolerances import (
    INTERIOR_POINT_NOISE,
    LEAST_DIVISOR,
    LP_SOLUTION_FEASIBILITY,
    NO_TANGENT_ERROR,
    WHOLE_CELL_WEIGHT,
    ZERO_CELL_WEIGHT,
)

_GREEN_DEMAND_VALUE = 0.4
_HELD_BACK_VALUE = 0.01
"""Stock that is held back may be what meets a requirement, so it is never taken to be harmless."""


class RevenueErrors:
    """Estimates by how much a relaxed solution overstates revenue, and what is to blame.

    `value` has the family's columns by name, in its own units. `price` (product, period) has real
    prices for the solution's sales.
    """

    def __init__(self, planes: Planes, bounds: Bounds, value: Mapping[str, Array]) -> None:
        self._planes, self._bounds, self._value = planes, bounds, value
        cells, starts = planes.space.cells, planes.space.starts
        self._weight = weight = value["weight"]
        # point = low + (high - low) * position / weight, as (cell, coordinate). The coordinates are
        # the sales of both products, and then their investments.
        position = np.zeros((len(cells), 2 * KINDS))
        position[:, planes.axes] = value["position"].reshape(len(cells), -1)
        position = np.minimum(position / np.maximum(weight, ZERO_CELL_WEIGHT)[:, None], 1)
        self._point = bounds.low + (bounds.high - bounds.low) * position
        self._mean = np.add.reduceat(self._point * weight[:, None], starts)[cells.period]
        self.price, self._earned, self._held_back = self._real_prices()

    def _real_prices(self) -> tuple[Array, Array, Array]:
        """The best prices for what each period sells, what they earn, and the stock held back.

        Errors are measured against these earnings, so a real plan must be sure of them. Prices that
        leave demand unmet beside closing stock are a last resort. They force a sale now, of units
        kept for later:

            earned = revenue - shortage cost - min(lost, stock) * max(worth later - worth now, 0)

        where a sale is worth its price plus the shortage cost that it saves.
        """
        space, mean = self._planes.space, self._mean
        cells, starts = space.cells, space.starts
        price = value_of(cells.price, mean)  # (cell, product), as are the next four
        stock = self._value["stock"].reshape(KINDS, -1).T[cells.period]
        held_back = np.minimum(np.maximum(value_of(cells.lost, mean), 0), stock)
        worth_now = price + space.data.shortage_cost.T[cells.period]
        forgone = np.maximum(space.data.worth_later.T[cells.period] - worth_now, _HELD_BACK_VALUE)
        free_revenue = price * mean[:, :KINDS] * cells.terms.used[:, :KINDS]
        earned = value_of(cells.linear, mean) + (free_revenue - held_back * forgone).sum(axis=1)

        misfit = np.maximum(-value_of(cells.slack, mean), 0).sum(axis=1)
        fits = misfit <= np.minimum.reduceat(misfit, starts)[cells.period] + LP_SOLUTION_FEASIBILITY
        best = np.lexsort(
            (-earned, held_back.sum(axis=1) > LP_SOLUTION_FEASIBILITY, ~fits, cells.period)
        )[starts]
        return price[best].T, earned[best], held_back[best].sum(axis=1)

    def assess(
        self, anchors: Array, multipliers: Mapping[str, Array], money: float, profit_weight: float
    ) -> list[Split]:
        """The splits on cells and on sales, each with its errors.

        It also sets `anchors`, with better places for the tangents; `from_tangents`, the error that
        moving them would remove; and `from_green_demand`, the error due to each investment.
        """
        planes, worth = self._planes, money * profit_weight
        cell_money = money * planes.space.data.money_weight[planes.space.cells.period]
        noise = INTERIOR_POINT_NOISE * cell_money[planes.cell[planes.curved], None]
        binding = multipliers["under_tangents"].reshape(-1, TANGENTS) > noise
        self.anchors, by_tangent = self._moved_tangents(anchors, binding)
        # Where revenue is written in two ways, each is to blame as far as it binds.
        second, twice = np.zeros(len(self._weight)), planes.written_twice
        second[twice] = np.minimum(multipliers["under_second_way"] / cell_money[twice], 1)
        share = np.where(planes.is_second, second[planes.cell], 1 - second[planes.cell])

        from_tangents, from_cells, from_terms, green = self._errors(by_tangent, share)
        self.from_tangents, self.from_green_demand = worth * from_tangents, worth * green
        from_cells = np.maximum(profit_weight * from_cells, _HELD_BACK_VALUE * self._held_back)
        is_mix = np.maximum.reduceat(self._weight, planes.space.starts) < 1 - WHOLE_CELL_WEIGHT
        return [
            Split(money * from_cells * is_mix, self._split_cells),
            Split(worth * from_terms, self._split_sales),
        ]

    def _moved_tangents(self, anchors: Array, binding: Any) -> tuple[Array, Array]:
        """Put each term's idlest tangent at the relaxed point. Also returns each term's error."""
        planes = self._planes
        cell = planes.cell[planes.curved]
        offset = value_of(planes.offset, self._point[cell])
        distance = np.abs(anchors - offset[:, None])
        error = self._weight[cell] * planes.concavity * distance.min(axis=1) ** 2
        if len(
            wrong := np.flatnonzero(
                (error > NO_TANGENT_ERROR) & (self._weight[cell] > INTERIOR_POINT_NOISE)
            )
        ):
            idle = np.where(binding, -1, distance)[wrong]
            anchors = anchors.copy()  # the first follows the incumbent, and is left alone
            anchors[wrong, 1 + idle[:, 1:].argmax(axis=1)] = offset[wrong]
        return anchors, error

    def _errors(self, from_tangents: Array, share: Array) -> tuple[float, Array, Array, Array]:
        """The errors due to the tangents, each period's mix, each term, and each investment.

        Each counts as its period's money does in profit.
        """
        planes, space = self._planes, self._planes.space
        cells, terms, starts = space.cells, planes.terms, space.starts
        weight, point = self._weight[planes.cell], self._point[planes.cell]
        true = share * weight * value_of(terms.volume, point) * value_of(terms.rate, point)
        excess = np.maximum(share * self._value["revenue"] - true, 0)
        from_tangents = np.minimum(from_tangents, excess[planes.curved])
        excess[planes.curved] -= from_tangents

        linear = self._weight * value_of(cells.linear, self._point)
        mixed = np.add.reduceat(linear + np.bincount(planes.cell, true, len(cells)), starts)
        mixing = np.maximum(mixed - self._earned, 0)
        # An overestimate does no harm where real prices from another cell earn as much.
        period = cells.period[planes.cell]
        overestimate = np.bincount(period, excess, len(starts))
        harm = np.maximum(overestimate - np.maximum(self._earned - mixed, 0), 0)
        excess *= (harm / np.maximum(overestimate, LEAST_DIVISOR))[period] + 1e-3

        # Cells that disagree about investment are wrong in every period at once.
        apart = np.abs(self._point - self._mean)[:, KINDS:] * self._weight[:, None]
        apart = np.add.reduceat(apart, starts) * space.data.green_demand.T * _GREEN_DEMAND_VALUE

        money_weight = space.data.money_weight
        from_tangents = from_tangents * money_weight[period[planes.curved]]
        excess, mixing = excess * money_weight[period], mixing * money_weight
        apart *= money_weight[:, None]
        # A term's error is put down to the coordinates that make its rate range widely.
        blame = np.abs(terms.rate[:, 1:]) * (self._bounds.high - self._bounds.low)[planes.cell]
        blame[terms.concave, :KINDS] = 0
        blame *= (excess / np.maximum(blame.sum(axis=1), LEAST_DIVISOR))[:, None]
        green = np.minimum(apart, mixing[:, None]).sum(axis=0) + blame[:, KINDS:].sum(axis=0)
        return from_tangents.sum(), mixing, blame[:, :KINDS].sum(axis=1), green

    def _split_sales(self, region: Region, term: int) -> tuple[Region, ...]:
        """Split the sales that make up most of the ranges of the term's two factors.

        Of two that do so equally, the wider goes first: slivers multiply, and prove little.
        """
        terms, c = self._planes.terms, self._planes.cell[term]
        low, high, point = self._bounds.low[c], self._bounds.high[c], self._point[c]
        ranges = np.abs([terms.volume[term, 1:], terms.rate[term, 1:]]) * (high - low)
        shares = (ranges / np.maximum(ranges.sum(axis=1, keepdims=True), LEAST_DIVISOR)).sum(axis=0)
        depth = np.minimum(point - low, high - point) / np.maximum(high - low, LEAST_DIVISOR)
        j = int((shares * (1 + depth) * (high - low))[:KINDS].argmax())
        at = inside(point[j], (low[j], high[j]), margin=0.15)
        return region.split("sold", (j, self._planes.space.cells.period[c]), at)

    def _split_cells(self, region: Region, t: int) -> tuple[Region, ...]:
        """Part a period's cells by the trait on which its mix is most evenly divided."""
        cells = self._planes.space.cells
        in_period = cells.period == t
        traits = np.column_stack([cells.served, cells.active[:, :4], cells.for_stock])
        share = self._weight[in_period] @ traits[in_period]
        holds = traits[:, np.argmax(np.minimum(share, 1 - share).round(10))]
        return region.split_cells(in_period & holds, in_period & ~holds)
