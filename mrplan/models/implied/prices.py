"""The prices at which the simple plan sells, and the demand that they meet."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from mrplan.models.axes import KINDS, by_family, per_product, products_of
from mrplan.models.data import Array, Data
from mrplan.models.implied.products import most_made, unit_costs
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.demand import demand_at
from mrplan.tolerances import NO_DEMAND

GIVEN, FORECAST, BEST_MARGIN = "given", "forecast", "best margin"

Line = tuple[Array, Array]
"""The line `normal @ price = level`, as arrays (family, kind, period) and (family, period)."""


def price_sources(instance: Instance) -> list[str]:
    """For each family, where its prices come from."""
    families = zip(instance.data.sets_prices, instance.resolved.values(), strict=True)
    return [
        GIVEN if not sets_prices else FORECAST if "price_elasticity" in keys else BEST_MARGIN
        for sets_prices, keys in families
    ]


def assumed_prices(instance: Instance) -> Array:
    """(product, period)."""
    data, sources = instance.data, price_sources(instance)
    price = _best_margin_prices(data) if BEST_MARGIN in sources else data.max_price.copy()
    for family, keys in enumerate(instance.resolved.values()):
        if sources[family] == FORECAST:
            for i, product in enumerate(PRODUCTS, products_of(family).start):
                price[i] = keys[f"price_{product}"]
    return price


def demand_for(data: Data, price: Array) -> Array:
    """(product, period), with no investment. A trace left by rounding would set up a line, and so
    becomes zero.
    """
    demand = demand_at(data, price, np.zeros(len(price)))
    size_of_terms = (np.abs(data.demand_slope) * per_product(by_family(price))).sum(axis=1)
    return np.where(np.abs(demand) > NO_DEMAND * size_of_terms, demand, 0.0)


@np.errstate(all="ignore")  # parallel lines do not cross, and such a candidate is never best
def _best_margin_prices(data: Data) -> Array:
    """(product, period): for each family and period, the prices within their bounds that maximise

        margin = sum over the products that can be made of (price - cost) * demand

    with neither demand below zero. If there are none, those that come nearest to it.
    """
    cost = unit_costs(data, data.carbon_price[data.settled_in]).total
    is_made = np.where(most_made(data) > 0, 1.0, 0.0)
    best = data.max_price.copy()
    least_lack = np.full((data.family_count, data.periods), np.inf)
    best_margin = np.full_like(least_lack, -np.inf)
    for candidate in _candidates(data, cost, is_made):
        price = np.clip(candidate.reshape(best.shape), data.min_price, data.max_price)
        demand = demand_for(data, price)
        lack = by_family(np.maximum(-demand, 0)).sum(axis=1)
        margin = by_family((price - cost) * demand * is_made).sum(axis=1)
        is_better = (lack < least_lack) | ((lack == least_lack) & (margin > best_margin))
        is_better &= np.isfinite(candidate).all(axis=1)
        least_lack[is_better], best_margin[is_better] = lack[is_better], margin[is_better]
        best = np.where(per_product(is_better), price, best)
    return best


def _candidates(data: Data, cost: Array, is_made: Array) -> Iterator[Array]:
    """Pairs of prices (family, kind, period), among which is the best.

    The allowed prices form a polygon, and the margin is quadratic, though not concave in the paper
    model. So it is greatest at a corner, where it is level along an edge, or where it is level in
    both prices. With `demand = base + slope @ price`, over the products that can be made:

        gradient = at_zero + curvature @ price
        at_zero = base - slope.T @ cost,   curvature = slope + slope.T
    """
    families, periods = data.family_count, data.periods
    base = by_family(data.demand_base)
    slope = data.demand_slope.reshape(families, KINDS, KINDS, periods)  # (.., product, price, ..)
    counts = by_family(is_made)
    earning_slope = slope * counts[:, :, None]
    at_zero = base * counts - np.einsum("fjit,fjt->fit", earning_slope, by_family(cost))
    curvature = earning_slope + earning_slope.swapaxes(1, 2)

    def level_along(direction: Array) -> Line:
        normal = np.einsum("fjt,fjit->fit", direction, curvature)
        return normal, -(direction * at_zero).sum(axis=1)

    axes = [np.broadcast_to(axis[:, None], base.shape) for axis in np.eye(KINDS)]
    bounds = by_family(data.max_price), by_family(data.min_price)
    edges = [(axes[j], bound[:, j]) for bound in bounds for j in (0, 1)]
    edges += [(slope[:, j], -base[:, j]) for j in (0, 1)]

    for one, other in combinations(edges, 2):
        yield _crossing(one, other)
    for normal, level in edges:
        direction = np.stack([-normal[:, 1], normal[:, 0]], axis=1)
        yield _crossing((normal, level), level_along(direction))
    yield _crossing(*map(level_along, axes))


def _crossing(one: Line, other: Line) -> Array:
    """(family, kind, period): the solution of `a x + b y = e` and `c x + d y = f`."""
    (a, b), e = one[0].swapaxes(0, 1), one[1]
    (c, d), f = other[0].swapaxes(0, 1), other[1]
    return np.stack([e * d - b * f, a * f - e * c], axis=1) / (a * d - b * c)[:, None]
