"""Prices and demand. Every demand model takes one linear form (3-5):

    demand[j] = demand_base[j] + demand_slope[j] @ price + green_demand[j] * investment[j] >= 0
    min_price <= price <= max_price

With `e` for reman_preference, and `k = market_size / max_willingness_to_pay`, that is

    model      new                                           remanufactured
    forecast   demand_new                                    demand_reman
    pooled     demand_new                                    0
    market     market_size - k * (p_new - p_reman) / (1-e)   k * (e*p_new - p_reman) / (e * (1-e))
    paper      (p_new - p_reman) / (1 - e)                   (e*p_new - p_reman) / (e * (1-e))

The first two have no slope, and both bounds on a price are the given price.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.data import NEW, REMAN, Array, Data, by_family, per_product
from mrplan.models.family import Family
from mrplan.models.outcome import Excess, Outcome
from mrplan.models.parameters import (
    PER_UNIT,
    POSITIVE,
    PRODUCTS,
    Parameter,
    Range,
    for_each_product,
)
from mrplan.models.parts.part import Arrays, Part

if TYPE_CHECKING:
    from mrplan.models.draft import FamilyDraft

PARAMETERS = {
    "demand_model": Parameter(
        "text",
        "How demand arises: forecast or pooled at given prices, market where you set them, paper "
        "to reproduce the paper",
        otherwise="forecast, given a demand and no price_elasticity; otherwise market",
        choices=("forecast", "pooled", "market", "paper"),
    ),
    **for_each_product(
        "demand",
        Parameter(
            "series",
            "Forecast of the demand for {} units",
            "units",
            otherwise="required with its price",
            array="forecast",
        ),
    ),
    **for_each_product(
        "price",
        Parameter(
            "series",
            "Price of a {} unit, at which the forecast holds",
            PER_UNIT,
            otherwise="required with its demand",
            array="list_price",
        ),
    ),
    "price_elasticity": Parameter(
        "series",
        "Percent of the demand for new units that a 1% rise in their price loses",
        otherwise="prices are fixed",
        allowed=POSITIVE,
    ),
    "market_size": Parameter(
        "series",
        "Customers who would take a unit if it were free",
        "units",
        "M",
        otherwise="required for market, without price_elasticity",
    ),
    "max_willingness_to_pay": Parameter(
        "series",
        "The most that any customer would pay for a new unit",
        PER_UNIT,
        otherwise="required for market, without price_elasticity",
        allowed=POSITIVE,
    ),
    "reman_preference": Parameter(
        "series",
        "What a remanufactured unit is worth to customers, as a share of a new one",
        "share",
        "ε",
        otherwise="required for paper, and for market without price_elasticity",
        allowed=Range("above 0 and below 1", high=1, low_open=True, high_open=True),
    ),
    **for_each_product(
        "green_demand",
        Parameter(
            "series", "Extra demand for {} units at full abatement investment", "units", "δ", 0.0
        ),
    ),
    **for_each_product(
        "min_price", Parameter("series", "Lowest price of a {} unit", PER_UNIT, default=0.0)
    ),
    **for_each_product(
        "max_price",
        Parameter(
            "series",
            "Highest price of a {} unit",
            PER_UNIT,
            otherwise="max_willingness_to_pay; required for paper",
        ),
    ),
}
_FORECAST = ("demand_new", "demand_reman", "price_new", "price_reman")
_MARKET = ("market_size", "max_willingness_to_pay", "reman_preference")
_PRICE_BOUNDS = ("min_price_new", "min_price_reman", "max_price_new", "max_price_reman")
_FOR_PRICE_CEILING = 10
"""A typical price is at most this many times the rise that would end all demand."""


def settle(family: Family) -> None:
    if family.demand_model == "market":
        _settle_market(family)
    elif family.demand_model == "paper":
        unused = ("market_size", "max_willingness_to_pay", "price_elasticity", *_FORECAST)
        family.ignore(unused, "with the paper demand model")
        for key in ("reman_preference", "max_price_new", "max_price_reman"):
            family.require(key, " for the paper demand model")
    elif family.demand_model:
        _settle_forecast(family)
    for product in PRODUCTS if family.sets_prices else ():
        cap = f"max_price_{product}"
        family.require_order(f"min_price_{product}", cap if family.has(cap) else _MARKET[1])
        if family.can_read("max_willingness_to_pay"):
            family.values.setdefault(cap, family.values["max_willingness_to_pay"])
    family.values["demand_model"] = family.demand_model


def _settle_forecast(family: Family) -> None:
    reason = f"with the {family.demand_model} demand model"
    family.ignore((*_MARKET, *_PRICE_BOUNDS, "price_elasticity"), reason)
    if family.demand_model == "pooled":
        family.ignore(("demand_reman", "price_reman", "green_demand_reman"), reason)
    for product in PRODUCTS:
        demand, price = f"demand_{product}", f"price_{product}"
        if family.has(demand) or family.has(f"green_demand_{product}"):
            family.require(price, f" with {demand}")
        elif price in family.own and family.has(price):
            family.require(demand, f" with {price}")
        else:
            family.values[price] = 0.0
        family.values.setdefault(demand, 0.0)
        family.values[f"min_{price}"] = family.values[f"max_{price}"] = family.values.get(price)
    if not any(map(family.has, _FORECAST[:2])) and family.own.isdisjoint(_FORECAST):
        only_reman = family.products == ("reman",)
        family.require("demand_reman" if only_reman else "demand_new", f" {reason}")


def _settle_market(family: Family) -> None:
    has_elasticity, has_size = family.has("price_elasticity"), family.has("market_size")
    owns_elasticity, owns_size = "price_elasticity" in family.own, "market_size" in family.own
    if has_elasticity and has_size and owns_elasticity == owns_size:
        family.fault("price_elasticity", "give either this or market_size, not both.")
    elif has_elasticity and not owns_size:
        family.ignore(_MARKET, "with price_elasticity")
        for key in _FORECAST:
            family.require(key, " with price_elasticity")
        if family.can_read("price_elasticity", *_FORECAST):
            _market_through_forecast(family)
    elif not has_size and any(map(family.has, _FORECAST[:2])):
        family.require("price_elasticity", " for a market that is given by a forecast")
    elif not any(map(family.has, (*_MARKET, "demand_model"))):
        family.require("demand_new", ", or market_size for a family that sets its prices")
    else:
        family.ignore((*_FORECAST, "price_elasticity"), "with market_size")
        for key in _MARKET:
            family.require(key, " for the market demand model")


def _market_through_forecast(family: Family) -> None:
    """The market whose demand at the given prices is the forecast. With `a` for its slope:

    a = price_elasticity * demand_new / price_new
    reman_preference = price_reman / (price_new - demand_reman / a)
    market_size = demand_new + a * (price_new - price_reman)
    max_willingness_to_pay = market_size / (a * (1 - reman_preference))
    """
    demand_new, demand_reman, price_new, price_reman = map(family.series, _FORECAST)
    elasticity = family.series("price_elasticity")
    with np.errstate(all="ignore"):  # a period with no demand at all has a market of size zero
        slope = elasticity * demand_new / price_new
        preference = price_reman / (price_new - np.where(demand_reman > 0, demand_reman / slope, 0))
    if not (is_sound := (preference > 0) & (preference < 1)).all():
        message = (
            "no market has this elasticity at the forecast: price_reman / (price_new × (1 − "
            "demand_reman / (price_elasticity × demand_new))) is {:.3g}, and must lie between 0 "
            "and 1. Raise price_elasticity, or check the prices and demands."
        )
        family.fault_where(~is_sound, "price_elasticity", message, preference)
        return
    size_over_slope = price_new / elasticity + price_new - price_reman
    family.values["reman_preference"] = preference
    family.values["market_size"] = slope * size_over_slope
    family.values["max_willingness_to_pay"] = size_over_slope / (1 - preference)


def derive(arrays: Arrays) -> None:
    """Adds `demand_slope` (product, which of its family's prices, period), and demand's range."""
    model = np.array(arrays.pop("demand_model"))
    size, willingness, e = (arrays.pop(key) for key in _MARKET)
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
    arrays["demand_base"], arrays["demand_slope"] = base, slope.reshape(len(base), 2, -1).copy()
    _derive_ranges(arrays)


def _derive_ranges(arrays: Arrays) -> None:
    """`least_demand` is that at the worst prices, and may be negative. No feasible plan meets more
    than `max_demand`.
    """
    base, slope, green = arrays["demand_base"], arrays["demand_slope"], arrays["green_demand"]
    prices = (
        per_product(by_family(arrays["min_price"])),
        per_product(by_family(arrays["max_price"])),
    )

    def highest(slopes: Array) -> Array:
        return np.maximum(slopes * prices[0], slopes * prices[1]).sum(axis=1)

    unpriced, other = base + green, np.arange(len(base)) ^ 1
    most = unpriced + highest(slope)
    for price in (0, 1):
        # Adding a multiple of the other demand, which is not negative, cancels a price.
        times = np.maximum(_ratio(-slope[:, price], slope[other, price]), 0)
        mixed = unpriced + times * unpriced[other] + highest(slope + times[:, None] * slope[other])
        most = np.minimum(most, mixed)
    arrays["least_demand"], arrays["max_demand"] = base - highest(-slope), np.maximum(most, 0)

    own_slope = np.empty_like(base)
    own_slope[NEW], own_slope[REMAN] = slope[NEW, 0], slope[REMAN, 1]
    choke = by_family(np.abs(_ratio(arrays["max_demand"], own_slope))).sum(axis=1)
    ceiling = arrays["min_price"] + _FOR_PRICE_CEILING * per_product(choke)
    arrays["usual_price"] = np.minimum(arrays["max_price"], ceiling)


def _ratio(above: Array, below: Array) -> Array:
    return np.divide(above, below, out=np.zeros_like(above), where=below != 0)


def demand_at(data: Data, price: Array, investment: Array) -> Array:
    """Demand for prices (..., product, period) and investments (..., product)."""
    prices = by_family(price)
    demand = by_family(data.demand_slope[:, 0]) * prices[..., :1, :]
    demand += by_family(data.demand_slope[:, 1]) * prices[..., 1:, :]
    demand = demand.reshape(price.shape)
    demand += data.green_demand * investment[..., None]
    demand += data.demand_base
    return demand


def judge(outcome: Outcome) -> None:
    outcome.demand = demand_at(outcome.data, outcome.plans.price, outcome.plans.investment)


def requirements(outcome: Outcome) -> Iterator[Excess]:
    data, price = outcome.data, outcome.plans.price
    below, above, size = (
        data.min_price - price,
        price - data.max_price,
        data.typical_price.repeat(2),
    )
    if not data.sets_prices.all():
        is_fixed = ~per_product(data.sets_prices)[:, None]
        yield Excess("price_{0} differs from the given price", np.abs(above) * is_fixed, size=size)
        below, above = below * ~is_fixed, above * ~is_fixed
    yield Excess("price_{0} is below min_price_{0}", below, size=size)
    yield Excess("price_{0} is above max_price_{0}", above, size=size)
    yield Excess("demand_{0} is below zero", -outcome.demand)


def build_family(family: FamilyDraft) -> None:
    block, given, slope = family.block, family.given, family.plant.data.demand_slope
    price = family.variable("price", family.between(given.min_price, given.max_price), *family.each)
    for index, variable in price.items() if not given.sets_prices else ():
        variable.fix(given.max_price[index])
    slope_in = {product: family.of(slope[:, i]) for i, product in enumerate(PRODUCTS)}

    @family.expression(*family.each)
    def demand(j: str, t: int) -> Any:
        terms = [(slope_in[i][j, t], price[i, t]) for i in PRODUCTS]
        terms.append((given.green_demand[j, t], block.investment[j]))
        return given.demand_base[j, t] + sum(rate * level for rate, level in terms if rate)


PART = Part(
    PARAMETERS,
    settle=settle,
    derive=derive,
    judge=judge,
    requirements=requirements,
    build_family=build_family,
)
