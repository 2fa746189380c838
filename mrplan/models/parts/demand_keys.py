"""The parameters of demand: those that each demand model needs, and what is derived from them."""

import numpy as np

from mrplan.models.family import Family
from mrplan.models.parameters import (
    PER_UNIT,
    POSITIVE,
    PRODUCTS,
    Parameter,
    Range,
    for_each_product,
)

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
MARKET = ("market_size", "max_willingness_to_pay", "reman_preference")
PRICE_BOUNDS = ("min_price_new", "min_price_reman", "max_price_new", "max_price_reman")


def resolve_keys(family: Family) -> None:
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
        family.require_order(
            f"min_price_{product}", cap if family.has(cap) else "max_willingness_to_pay"
        )
        if family.can_read("max_willingness_to_pay"):
            family.values.setdefault(cap, family.values["max_willingness_to_pay"])
    family.values["demand_model"] = family.demand_model


def _settle_forecast(family: Family) -> None:
    reason = f"with the {family.demand_model} demand model"
    family.ignore((*MARKET, *PRICE_BOUNDS, "price_elasticity"), reason)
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
        family.ignore(MARKET, "with price_elasticity")
        for key in _FORECAST:
            family.require(key, " with price_elasticity")
        if family.can_read("price_elasticity", *_FORECAST):
            _market_through_forecast(family)
    elif not has_size and any(map(family.has, _FORECAST[:2])):
        family.require("price_elasticity", " for a market that is given by a forecast")
    elif not any(map(family.has, (*MARKET, "demand_model"))):
        family.require("demand_new", ", or market_size for a family that sets its prices")
    else:
        family.ignore((*_FORECAST, "price_elasticity"), "with market_size")
        for key in MARKET:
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
