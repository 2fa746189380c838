"""Move any plan to a nearby feasible one, where simple steps can."""

from functools import lru_cache

import numpy as np

from mrplan.models.data import Array
from mrplan.models.one_family import OneFamily
from mrplan.models.parts.stock import closing_stock
from mrplan.models.plans import Plans


def repair(data: OneFamily, plans: Plans) -> Plans:
    """Clip to the bounds, make demand non-negative, and cut what would overflow the store.

    A plan may stay infeasible, as when minimum production alone overflows: ask the evaluator.
    """
    investment = np.minimum(np.maximum(plans.investment, data.min_investment), data.max_investment)
    production = np.maximum(np.minimum(plans.production, data.capacity), data.min_production)
    price = np.minimum(np.maximum(plans.price, data.min_price), data.max_price)
    demand = data.demand(price, investment)
    if demand.min(initial=0) < 0:
        plan, period = np.nonzero(np.minimum(demand[:, 0], demand[:, 1]) < 0)
        moved = _nearest_prices(data, period, price[plan, :, period].T, demand[plan, :, period].T)
        price[plan, :, period] = moved.T
        demand = data.demand(price, investment)
    overflow = closing_stock(data.initial_stock, production - demand) > data.max_stock
    if overflow.any():
        full = overflow.any(axis=(1, 2))
        production[full] = _cut_production(data, production[full], demand[full])
    return Plans(production, price, investment)


def _nearest_prices(data: OneFamily, period: np.ndarray, price: Array, demand: Array) -> Array:
    """Project price pairs (product, case) onto the polygon of allowed prices.

    They lie within their bounds, so the nearest allowed pair is on one of the two lines where a
    demand is zero. The move to each is `across + step * along`, and `step` has limits.
    """
    normal, along, coupling, limits = _lines(data).take(period, axis=-1)
    across = -demand[:, None] * normal  # (line, price, case)
    to_low, to_high = (limits[:, None] - price - across) / along
    # Along each line the other demand rises, so it sets a least step.
    least = (demand * coupling[0] - demand[::-1]) / coupling[1]
    first, last = np.minimum(to_low, to_high), np.maximum(to_low, to_high)
    first = np.maximum(np.maximum(first[:, 0], first[:, 1]), least)
    last = np.minimum(last[:, 0], last[:, 1])
    move = across + np.minimum(np.maximum(first, 0), last)[:, None] * along
    reachable = first - last <= 1e-12 * data.units.price
    distance = np.where(reachable, np.hypot(move[:, 0], move[:, 1]), np.inf)
    best = np.where(distance[0] <= distance[1], move[0] * reachable[0], move[1])
    return np.minimum(np.maximum(price + best, limits[0]), limits[1])


@lru_cache(maxsize=8)
def _lines(data: OneFamily) -> Array:
    """For each period's two lines: the move that adds a unit of demand, the unit direction, what
    each of those does to the other demand; and the price bounds."""
    slope = data.demand_slope
    length = np.hypot(slope[:, :1], slope[:, 1:])
    normal, along = slope / length**2, slope[:, ::-1] * [[1], [-1]] / length
    along = along * np.sign((slope[::-1] * along).sum(axis=1, keepdims=True))
    coupling = [(slope[::-1] * direction).sum(axis=1) for direction in (normal, along)]
    return np.array([normal, along, coupling, [data.min_price, data.max_price]])


def _cut_production(data: OneFamily, production: Array, demand: Array) -> Array:
    # Room in a period also has to leave space for what later periods are forced to add.
    forced = np.cumsum(data.min_production - demand, axis=2)
    room = forced + np.minimum.accumulate((data.max_stock - forced)[..., ::-1], axis=2)[..., ::-1]
    stock = data.initial_stock
    for t in range(data.periods):
        left = stock - demand[..., t]
        fits = np.minimum(production[..., t], room[..., t] - left)
        production[..., t] = np.maximum(fits, data.min_production[:, t])
        stock = np.maximum(left + production[..., t], 0)
    return production
