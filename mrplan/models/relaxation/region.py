"""One part of the search space, and the bounds that follow from it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.models.one_family import OneFamily
from mrplan.models.parts.stock import closing_stock
from mrplan.models.relaxation.cells import Cells, all_cells

_SLACK = 1e-11
"""Added to each inequality before a bound is drawn from it, so that rounding cuts nothing off."""
_CROSSED = 1e-9
"""A range is empty once its ends have crossed by this much."""
_ALWAYS_HOLDS = 1e30
"""As an inequality's constant, this switches it off."""


@dataclass(frozen=True, eq=False)
class Region:
    """Ranges have their lower and upper ends on the first axis."""

    investment: Array  # (2, product)
    totals: Array  # (2, product, total): sums of production; see `total_weights`
    sold: Array  # (2, product, period)
    allowed: Any  # (cell,)

    def split(self, name: str, index: tuple[int, ...], at: float) -> tuple["Region", "Region"]:
        """The two regions either side of a value of one range."""
        below, above = getattr(self, name).copy(), getattr(self, name).copy()
        below[(1, *index)] = above[(0, *index)] = at
        return replace(self, **{name: below}), replace(self, **{name: above})

    def split_cells(self, one: Any, other: Any) -> tuple["Region", "Region"]:
        """Two regions, each without one of two disjoint sets of a period's cells."""
        first, second = (replace(self, allowed=self.allowed & ~cells) for cells in (one, other))
        return first, second


class Bounds(NamedTuple):
    """What a region implies. Ranges have their lower and upper ends on the first axis."""

    alive: Any  # (cell,)
    low: Array  # (cell, 4)
    high: Array
    investment: Array
    production: Array  # (2, product, period)
    totals: Array
    most_stock: Array  # (product, period)


def total_weights(data: OneFamily) -> Array:
    """(total, period): plain total production, and its tilt towards periods of dear carbon.

    Emissions and their cost are these totals times the emission rate, so bounding them tightens
    the relaxation in every period at once.
    """
    tilt = data.carbon_price - data.carbon_price.mean()
    if np.abs(tilt).max() <= 1e-9 * data.carbon_price.max():
        return np.ones((1, data.periods))
    return np.array([np.ones(data.periods), tilt / np.abs(tilt).max()])


class Space:
    """The cells of a feasible instance, and the means to narrow them to a region."""

    def __init__(self, data: OneFamily) -> None:
        self.data = data
        self.weights = total_weights(data)
        self._use(all_cells(data))
        for _ in range(3):
            bounds = self.bounds(self.whole)
            if bounds is None:
                break
            self._use(replace(self.cells, low=bounds.low, high=bounds.high).take(bounds.alive))

    def _use(self, cells: Cells) -> None:
        self.cells = cells
        self.starts = np.searchsorted(cells.period, np.arange(self.data.periods))
        everything = np.array([-np.inf, np.inf])[:, None, None]
        self.whole = Region(
            investment=np.array([[0.0, 0.0], [1.0, 1.0]]),
            totals=everything + np.zeros((2, len(self.weights))),
            sold=everything + np.zeros((2, self.data.periods)),
            allowed=np.ones(len(cells), dtype=bool),
        )
        # Laid out (coordinate, inequality, cell): NumPy reduces fastest over leading axes.
        forms = np.concatenate([cells.slack, cells.multiplier], axis=1).transpose(2, 1, 0).copy()
        self._constant, slopes = forms[0] + _SLACK, forms[1:]
        self._rising, self._falling = np.maximum(slopes, 0), np.minimum(slopes, 0)
        with np.errstate(divide="ignore"):
            self._from_high, self._from_low = 1 / self._rising, 1 / np.abs(self._falling)
        self._lifts = cells.stock_lifts.T

    def bounds(self, region: Region) -> Bounds | None:
        """Propagate a region's ranges through the model. None proves the region empty."""
        data, cells = self.data, self.cells
        # No period can make more than the total leaves over after the others' minimums.
        spare = region.totals[1, :, 0] - data.min_production.sum(axis=1)
        most_made = np.minimum(data.max_production, data.min_production + spare[:, None])
        green = data.green_demand * region.investment[0][:, None]
        least_demand = np.maximum(np.maximum(data.least_demand + green, region.sold[0]), 0)
        most_stock = closing_stock(data.initial_stock, most_made - least_demand)
        most_stock = np.minimum(most_stock, data.max_stock)

        low, high = self._boxes(region, least_demand, most_made + self._opening(most_stock))
        may_keep = ((most_stock[:, cells.period] > 0) & cells.served.T).any(axis=0)
        low, high, has_points = self._narrowed(low, high, most_stock)
        alive = region.allowed & has_points & (may_keep | ~cells.for_stock)
        if not np.logical_or.reduceat(alive, self.starts).all():
            return None

        # (coordinate, period): the box around all of a period's cells.
        least = np.minimum.reduceat(np.where(alive, low, np.inf), self.starts, axis=1)
        most = np.maximum.reduceat(np.where(alive, high, -np.inf), self.starts, axis=1)
        most_stock *= np.logical_or.reduceat(cells.served.T & alive, self.starts, axis=1)
        # production = sold + closing stock - opening stock
        production = np.array(
            [
                np.maximum(data.min_production, least[:2] - self._opening(most_stock)),
                np.minimum(most_made, most[:2] + most_stock),
            ]
        )
        investment = np.array([least[2:].max(axis=1), most[2:].min(axis=1)])
        ranges = investment, production, self._totals(region, production)
        if any((ends[0] - ends[1]).max() > _CROSSED for ends in ranges):
            return None
        investment, production, totals = (np.sort(ends, axis=0) for ends in ranges)
        return Bounds(alive, low.T, high.T, investment, production, totals, most_stock)

    def _opening(self, closing: Array) -> Array:
        return np.concatenate([self.data.initial_stock[:, None], closing[:, :-1]], axis=1)

    def _boxes(self, region: Region, least_demand: Array, at_hand: Array) -> tuple[Array, Array]:
        """(coordinate, cell): each cell's box within the region.

        A cell that serves all demand sells that. Any other sells all that is at hand, and so at
        least the minimum production.
        """
        cells, period = self.cells, self.cells.period
        least_made = self.data.min_production[:, period]
        least_sold = np.where(cells.served.T, least_demand[:, period], least_made)
        most_sold = np.minimum(region.sold[1], at_hand)[:, period]
        low, high = cells.low.T.copy(), cells.high.T.copy()
        low[:2] = np.maximum(low[:2], np.maximum(region.sold[0][:, period], least_sold))
        high[:2] = np.minimum(high[:2], most_sold)
        low[2:] = np.maximum(low[2:], region.investment[0][:, None])
        high[2:] = np.minimum(high[2:], region.investment[1][:, None])
        return low, high

    def _narrowed(self, low: Array, high: Array, most_stock: Array) -> tuple[Array, Array, Any]:
        """Shrink boxes to where a cell's inequalities can hold, and tell which keep any points.

        An inequality's `room` is its greatest value over the box. No coordinate can lie further
        than `room / |slope|` from the end of its range that gives that value.
        """
        is_lifted = (self._lifts >= 0) & (most_stock[self._lifts, self.cells.period] > 0)
        constant = self._constant.copy()
        constant[-len(is_lifted) :][is_lifted] = _ALWAYS_HOLDS
        has_points = (high - low).min(axis=0) >= -_SLACK
        for _ in range(2):
            room = constant + (self._rising * high[:, None] + self._falling * low[:, None]).sum(0)
            has_points &= room.min(axis=0) >= 0
            room = np.maximum(room, _SLACK)
            low, high = (
                np.maximum(low, high - (room * self._from_high).min(axis=1)),
                np.minimum(high, low + (room * self._from_low).min(axis=1)),
            )
            has_points &= (high - low).min(axis=0) >= -_SLACK
        return np.minimum(low, high), np.maximum(low, high), has_points

    def _totals(self, region: Region, production: Array) -> Array:
        """The range of each weighted sum of production."""
        middle = production.sum(axis=0) / 2 @ self.weights.T
        reach = (production[1] - production[0]) / 2 @ np.abs(self.weights.T)
        least = np.maximum(region.totals[0], middle - reach)
        return np.array([least, np.minimum(region.totals[1], middle + reach)])
