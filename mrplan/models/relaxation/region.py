"""Regions of a family's space in the spatial branch and bound, and their propagated bounds."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.axes import (
    KINDS,
)
from mrplan.models.data import Array
from mrplan.models.parts.stock import closing_stock
from mrplan.models.relaxation.cells import Cells, all_cells
from mrplan.models.relaxation.family import ScaledFamily
from mrplan.tolerances import (
    CELL_INEQUALITY_MARGIN,
    EMPTY_RANGE,
    REGION_EMISSIONS_MARGIN,
    STEADY_CARBON_PRICE,
)

_NO_LIMIT = 1e100
"""In place of infinity, which times zero would be NaN."""


@dataclass(frozen=True, eq=False)
class Region:
    """One node's part of a family's search space: a range for each branching variable, and the
    cells that are allowed. A range has its lower and upper end on the first axis.
    """

    investment: Array  # (2, product)
    totals: Array  # (2, product, total): sums of production; see `total_weights`
    production: Array  # (2, product, period), as is the next
    sold: Array
    allowed: Any  # (cell,)

    def split(self, name: str, index: tuple[int, ...], at: float) -> tuple["Region", "Region"]:
        """The two regions either side of a value of one range."""
        return self.within(name, index, -np.inf, at), self.within(name, index, at, np.inf)

    def within(self, name: str, index: tuple[int, ...], low: Any, high: Any) -> "Region":
        ends = getattr(self, name).copy()
        ends[0, *index] = np.maximum(ends[0, *index], low)
        ends[1, *index] = np.minimum(ends[1, *index], high)
        return replace(self, **{name: ends})

    def split_cells(self, one: Any, other: Any) -> tuple["Region", "Region"]:
        """Two regions, each without one of two disjoint sets of a period's cells."""
        first, second = (replace(self, allowed=self.allowed & ~cells) for cells in (one, other))
        return first, second


class Bounds(NamedTuple):
    """The bounds that propagation derives from a `Region`, and the cells that are still `alive`.

    A range has its lower and upper end on the first axis.
    """

    investment: Array
    production: Array  # (2, product, period)
    totals: Array
    most_stock: Array  # (product, period)
    alive: Any  # (cell,)
    low: Array  # (cell, 4): a box around each cell's points
    high: Array


def total_weights(data: ScaledFamily) -> Array:
    """(product, total, period): the emission profile, and its tilt towards periods of dear carbon.

    Emissions and their cost are these totals times the emission rate, so bounding them tightens
    the relaxation in every period at once. Discounting makes earlier carbon dearer.
    """
    weights, tilt = [np.ones(data.periods)], data.carbon_price - data.carbon_price.mean()
    if np.abs(tilt).max() > STEADY_CARBON_PRICE * data.carbon_price.max():
        weights.append(tilt / np.abs(tilt).max())
    return data.profile[:, None] * weights


class Space:
    """The search space of a family with given prices: its `whole` region, and bound propagation
    within any part of it.
    """

    def __init__(self, data: ScaledFamily) -> None:
        self.data, self.weights = data, total_weights(data)
        self.inverse_weights = np.linalg.pinv(self.weights)
        everything = np.array([-np.inf, np.inf])[:, None, None]
        self.whole = Region(
            investment=np.array([np.zeros(KINDS), data.max_investment]),
            totals=everything + np.zeros(self.weights.shape[:2]),
            production=np.array([data.min_production, data.max_production]),
            sold=everything + np.zeros((KINDS, data.periods)),
            allowed=np.ones(0, dtype=bool),
        )
        profile = data.profile
        self._per_total = np.divide(1, profile, out=np.zeros_like(profile), where=profile > 0)

    def bounds(self, region: Region) -> Bounds | None:
        """Propagate a region's ranges through the model. None proves the region empty."""
        # No period can make more than the total leaves over after the others' least.
        least_made, most_made = region.production
        spare = region.totals[1, :, 0] - (self.data.profile * least_made).sum(axis=1)
        by_total = least_made + np.minimum(spare, _NO_LIMIT)[:, None] * self._per_total
        most_made = np.where(self._per_total > 0, np.minimum(most_made, by_total), most_made)

        if (bounds := self._by_period(region, np.array([least_made, most_made]))) is None:
            return None
        ranges = bounds.investment, bounds.production, self._totals(region, bounds.production)
        if any((ends[0] - ends[1]).max() > EMPTY_RANGE for ends in ranges):
            return None
        investment, production, totals = (np.sort(ends, axis=0) for ends in ranges)
        return bounds._replace(investment=investment, production=production, totals=totals)

    def least_emissions(self, region: Region) -> float:
        """The least production at the most investment, less all that projects could save."""
        data, (least_made, most_made) = self.data, region.production
        rate = data.emission_rate(region.investment[1])
        by_period = ((rate[:, None] * data.profile - data.most_saved) * least_made).sum(axis=1)
        least_total = np.maximum(region.totals[0, :, 0], 0)
        by_total = rate * least_total - (data.most_saved * most_made).sum(axis=1)
        return (1 - REGION_EMISSIONS_MARGIN) * float(np.maximum(by_period, by_total).sum())

    def _by_period(self, region: Region, production: Array) -> Bounds | None:
        no_boxes = np.empty((0, 4))
        ranges = region.investment, production, region.totals
        return Bounds(*ranges, self.data.max_stock, region.allowed, no_boxes, no_boxes)

    def _totals(self, region: Region, production: Array) -> Array:
        """The range of each weighted sum of production."""
        at_ends = self.weights * production[:, :, None]
        least = np.maximum(region.totals[0], at_ends.min(axis=0).sum(axis=2))
        return np.array([least, np.minimum(region.totals[1], at_ends.max(axis=0).sum(axis=2))])


class CellSpace(Space):
    """The search space of a family that sets its prices. Propagation also narrows its cells."""

    def __init__(self, data: ScaledFamily) -> None:
        super().__init__(data)
        self._use(all_cells(data))
        for _ in range(3):  # smaller boxes empty more cells, and fewer cells shrink the boxes
            bounds = self.bounds(self.whole)
            if bounds is None:
                break
            self._use(replace(self.cells, low=bounds.low, high=bounds.high).take(bounds.alive))

    def _use(self, cells: Cells) -> None:
        self.cells = cells
        self.starts = np.searchsorted(cells.period, np.arange(self.data.periods))
        self.whole = replace(self.whole, allowed=np.ones(len(cells), dtype=bool))
        # Laid out (coordinate, inequality, cell): NumPy reduces fastest over leading axes.
        forms = np.concatenate([cells.slack, cells.multiplier], axis=1).transpose(2, 1, 0).copy()
        self._constant, slopes = forms[0] + CELL_INEQUALITY_MARGIN, forms[1:]
        self._rising, self._falling = np.maximum(slopes, 0), np.minimum(slopes, 0)
        with np.errstate(divide="ignore"):
            self._from_high, self._from_low = 1 / self._rising, 1 / np.abs(self._falling)
        self._freed_by = cells.freed_by.T

    def _by_period(self, region: Region, production: Array) -> Bounds | None:
        data, cells, (least_made, most_made) = self.data, self.cells, production
        green = data.green_demand * region.investment[0][:, None]
        least_demand = np.maximum(np.maximum(data.least_demand + green, region.sold[0]), 0)
        most_stock = closing_stock(data.initial_stock, most_made - least_demand)
        most_stock = np.minimum(most_stock, data.max_stock)
        if (data.min_stock - most_stock).max() > EMPTY_RANGE:
            return None
        most_stock = np.maximum(most_stock, data.min_stock)
        may_be_held = (most_stock > 0) | data.must_serve

        at_hand = most_made + self._opening(most_stock)
        low, high = self._boxes(region, least_demand, least_made, at_hand)
        low, high, has_points = self._narrowed(low, high, may_be_held)
        serves_held = (may_be_held[:, cells.period] & cells.served.T).any(axis=0)
        alive = region.allowed & has_points & (serves_held | ~cells.for_stock)
        if not np.logical_or.reduceat(alive, self.starts).all():
            return None

        # (coordinate, period): the box around all of a period's cells.
        least = np.minimum.reduceat(np.where(alive, low, np.inf), self.starts, axis=1)
        most = np.maximum.reduceat(np.where(alive, high, -np.inf), self.starts, axis=1)
        most_stock *= np.logical_or.reduceat(cells.served.T & alive, self.starts, axis=1)
        # production = sold + closing stock - opening stock
        production = np.array(
            [
                np.maximum(least_made, least[:2] - self._opening(most_stock)),
                np.minimum(most_made, most[:2] + most_stock),
            ]
        )
        investment = np.array([least[2:].max(axis=1), most[2:].min(axis=1)])
        return Bounds(investment, production, region.totals, most_stock, alive, low.T, high.T)

    def _opening(self, closing: Array) -> Array:
        return np.concatenate([self.data.initial_stock[:, None], closing[:, :-1]], axis=1)

    def _boxes(
        self, region: Region, least_demand: Array, least_made: Array, at_hand: Array
    ) -> tuple[Array, Array]:
        """(coordinate, cell): each cell's box within the region.

        A cell that serves all demand sells that. Any other sells all that is at hand, and so at
        least what is made.
        """
        cells, period = self.cells, self.cells.period
        least_sold = np.where(cells.served.T, least_demand[:, period], least_made[:, period])
        most_sold = np.minimum(region.sold[1], at_hand)[:, period]
        low, high = cells.low.T.copy(), cells.high.T.copy()
        low[:2] = np.maximum(low[:2], np.maximum(region.sold[0][:, period], least_sold))
        high[:2] = np.minimum(high[:2], most_sold)
        low[2:] = np.maximum(low[2:], region.investment[0][:, None])
        high[2:] = np.minimum(high[2:], region.investment[1][:, None])
        return low, high

    def _narrowed(self, low: Array, high: Array, may_be_held: Any) -> tuple[Array, Array, Any]:
        """Shrink boxes to where a cell's inequalities can hold, and tell which keep any points.

        An inequality's `room` is its greatest value over the box. No coordinate can lie further
        than `room / |slope|` from the end of its range that gives that value.
        """
        is_freed = (self._freed_by >= 0) & may_be_held[self._freed_by, self.cells.period]
        constant = self._constant.copy()
        constant[-len(is_freed) :][is_freed] = np.inf  # such a multiplier may have any sign
        has_points = (high - low).min(axis=0) >= -CELL_INEQUALITY_MARGIN
        for _ in range(2):
            room = constant + (self._rising * high[:, None] + self._falling * low[:, None]).sum(0)
            has_points &= room.min(axis=0) >= 0
            room = np.maximum(room, CELL_INEQUALITY_MARGIN)
            low, high = (
                np.maximum(low, high - (room * self._from_high).min(axis=1)),
                np.minimum(high, low + (room * self._from_low).min(axis=1)),
            )
            has_points &= (high - low).min(axis=0) >= -CELL_INEQUALITY_MARGIN
        return np.minimum(low, high), np.maximum(low, high), has_points
