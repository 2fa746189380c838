"""Move a family's two prices to the nearest pair at which neither demand is negative."""

from functools import lru_cache

import numpy as np

from mrplan.models.axes import KINDS, by_family
from mrplan.models.data import Array, Data
from mrplan.models.parts.demand import demand_at
from mrplan.tolerances import CANCELLATION_ERROR


def allowed_prices(data: Data, price: Array, investment: Array) -> Array:
    """Prices (plan, product, period) within their bounds, and with no negative demand."""
    price = np.minimum(np.maximum(price, data.min_price), data.max_price)
    demand = demand_at(data, price, investment)
    if demand.min(initial=0) < 0:
        # (kind, family, period, plan), and then flat: (kind, case)
        paired_price, paired_demand = (by_family(a).transpose(2, 1, 3, 0) for a in (price, demand))
        prices, demands = paired_price.reshape(KINDS, -1), paired_demand.reshape(KINDS, -1)
        cases = np.flatnonzero(np.minimum(*demands) < 0)
        lines = _lines(data).take(cases // len(price), axis=-1)
        before = prices.take(cases, axis=1), demands.take(cases, axis=1)
        prices[0][cases], prices[1][cases] = _nearest(
            lines, *before, CANCELLATION_ERROR * data.units.price
        )
        paired_price[...] = prices.reshape(paired_price.shape)
    return price


def _nearest(lines: Array, price: Array, demand: Array, rounding: float) -> Array:
    """Project price pairs (product, case) onto the polygon of allowed prices.

    They lie within their bounds, so the nearest allowed pair is on one of the two lines where a
    demand is zero. The move to each is `across + step * along`, and `step` has limits.
    """
    normal, along, coupling, limits = lines
    across = -demand[:, None] * normal  # (line, price, case)
    to_low, to_high = (limits[:, None] - price - across) / along
    # Along each line the other demand rises, so it sets a least step.
    least = (demand * coupling[0] - demand[::-1]) / coupling[1]
    first, last = np.minimum(to_low, to_high), np.maximum(to_low, to_high)
    first = np.maximum(np.maximum(first[:, 0], first[:, 1]), least)
    last = np.minimum(last[:, 0], last[:, 1])
    move = across + np.minimum(np.maximum(first, 0), last)[:, None] * along
    reachable = first - last <= rounding
    distance = np.where(reachable, np.hypot(move[:, 0], move[:, 1]), np.inf)
    best = np.where(distance[0] <= distance[1], move[0] * reachable[0], move[1])
    return np.minimum(np.maximum(price + best, limits[0]), limits[1])


@lru_cache(maxsize=8)
@np.errstate(invalid="ignore")  # a demand with no slope has no line, and is never negative
def _lines(data: Data) -> Array:
    """For the two lines of each family's each period: the move that adds a unit of demand, the
    unit direction, what each of those does to the other demand; and the price bounds."""

    def side_by_side(array: Array) -> Array:
        """(..., product, period) as (..., kind, family × period)."""
        return by_family(array).swapaxes(-3, -2).reshape(*array.shape[:-2], KINDS, -1)

    slope = side_by_side(data.demand_slope.swapaxes(0, 1)).swapaxes(0, 1)  # (line, price, case)
    length = np.hypot(slope[:, :1], slope[:, 1:])
    normal, along = slope / length**2, slope[:, ::-1] * [[1], [-1]] / length
    along = along * np.sign((slope[::-1] * along).sum(axis=1, keepdims=True))
    coupling = [(slope[::-1] * direction).sum(axis=1) for direction in (normal, along)]
    limits = side_by_side(np.array([data.min_price, data.max_price]))
    return np.array([normal, along, coupling, limits])
