"""Prices and demand. Every demand model takes one linear form (3-5):

    demand[j] = demand_base[j] + demand_slope[j] @ price + green_demand[j] * investment[j] >= 0
    min_price <= price <= max_price

With `e` for reman_preference, and `k = market_size / max_willingness_to_pay`, that is

    model      new                                           remanufactured
    forecast   demand_new                                    demand_reman
    pooled     demand_new                                    0
    market     market_size - k * (p_new - p_reman) / (1-e)   k * (e*p_new - p_reman) / (e * (1-e))
    paper      (p_new - p_reman) / (1 - e)                   (e*p_new - p_reman) / (e * (1-e))

The first two have no slope, and both bounds on a price are the given price. Each model's keys
are in `demand_keys.py`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import KINDS, NEW, REMAN, by_family, per_product
from mrplan.models.data import Array, Data, ratio_or_zero
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.demand_keys import MARKET, PARAMETERS, resolve_keys
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.presolve.demand_range import demand_range

if TYPE_CHECKING:
    from mrplan.models.builder import FamilyBuilder

_FOR_PRICE_CEILING = 10
"""A typical price is at most this many times the rise that would end all demand."""


def derive(arrays: Arrays) -> None:
    """Adds `demand_slope` (product, which of its family's prices, period), and demand's range."""
    model = np.array(arrays.pop("demand_model"))
    size, willingness, e = (arrays.pop(key) for key in MARKET)
    del arrays["list_price"], arrays["price_elasticity"]
    is_market, is_paper = (model == "market")[:, None], (model == "paper")[:, None]
    sets_prices = is_market | is_paper

    k = np.where(is_market, size / willingness, 1.0)
    own_new, cross = np.where(is_market, -k, k) / (1 - e), k / (1 - e)
    slope = np.array([[own_new, -own_new], [cross, -cross / e]])  # (product, price, family, period)
    slope = np.where(sets_prices, slope, 0).transpose(2, 0, 1, 3)
    base = np.where(per_product(sets_prices), 0, arrays.pop("forecast"))
    base[NEW] = np.where(is_market, size, base[NEW])

    arrays["sets_prices"], arrays["pooled"] = sets_prices[:, 0], model == "pooled"
    arrays["has_given_prices"] = not sets_prices.all()
    arrays["demand_base"], arrays["demand_slope"] = base, slope.reshape(len(base), KINDS, -1).copy()
    prices = arrays["min_price"], arrays["max_price"]
    least, most = demand_range(base, arrays["demand_slope"], arrays["green_demand"], *prices)
    arrays["least_demand"], arrays["max_demand"] = least, most
    arrays["usual_price"] = _usual_price(arrays)


def _usual_price(arrays: Arrays) -> Array:
    """(product, period): `max_price`, unless that is far above any price that finds a buyer."""
    slope = arrays["demand_slope"]
    own_slope = np.empty_like(arrays["max_demand"])
    own_slope[NEW], own_slope[REMAN] = slope[NEW, 0], slope[REMAN, 1]
    choke = by_family(np.abs(ratio_or_zero(arrays["max_demand"], own_slope))).sum(axis=1)
    ceiling = arrays["min_price"] + _FOR_PRICE_CEILING * per_product(choke)
    return np.minimum(arrays["max_price"], ceiling)


def demand_at(data: Data, price: Array, investment: Array) -> Array:
    """Demand for prices (..., product, period) and investments (..., product)."""
    demand = data.demand_slope[:, 0] * _for_both_products(price[..., NEW, :])
    demand += data.demand_slope[:, 1] * _for_both_products(price[..., REMAN, :])
    demand += data.green_demand * investment[..., None]
    demand += data.demand_base
    return demand


def _for_both_products(price: Array) -> Array:
    """(..., family, period) as (..., product, period). One family's row broadcasts as it is."""
    return price if price.shape[-2] == 1 else per_product(price, axis=-2)


def evaluate(evaluated: PlanEvaluation) -> None:
    evaluated.demand = demand_at(evaluated.data, evaluated.plans.price, evaluated.plans.investment)


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    data, price = evaluated.data, evaluated.plans.price
    below, above = data.min_price - price, price - data.max_price
    size = per_product(data.typical_price)
    if data.has_given_prices:
        is_fixed = ~per_product(data.sets_prices)[:, None]
        yield Excess("price_{0} differs from the given price", np.abs(above) * is_fixed, size=size)
        below, above = below * ~is_fixed, above * ~is_fixed
    yield Excess("price_{0} is below min_price_{0}", below, size=size)
    yield Excess("price_{0} is above max_price_{0}", above, size=size)
    yield Excess("demand_{0} is below zero", -evaluated.demand)


def build_family(family: FamilyBuilder) -> None:
    block, given, slope = family.block, family.given, family.plant.data.demand_slope
    bounds = family.between(given.min_price, given.max_price)
    price = family.variable("price", bounds, *family.products_and_periods, size=given.typical_price)
    for index, variable in price.items() if not given.sets_prices else ():
        variable.fix(given.max_price[index])
    slope_in = {product: family.part_of(slope[:, i]) for i, product in enumerate(PRODUCTS)}

    @family.expression(*family.products_and_periods)
    def demand(j: str, t: int) -> Any:
        terms = [(slope_in[i][j, t], price[i, t]) for i in PRODUCTS]
        terms.append((given.green_demand[j, t], block.investment[j]))
        return given.demand_base[j, t] + sum(rate * level for rate, level in terms if rate)


PART = Part(
    "demand",
    PARAMETERS,
    resolve_keys=resolve_keys,
    derive=derive,
    evaluate=evaluate,
    requirements=requirements,
    build_family=build_family,
)
