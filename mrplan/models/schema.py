"""Every parameter of an instance, described once."""

from dataclasses import replace
from typing import Any

from mrplan.models.parameters import LIMIT, POSITIVE, Parameter, Range, Series

PRODUCTS = ("new", "reman")
PRODUCT_WORDS = ("new", "remanufactured")

_PER_UNIT = "{money} per unit"
_SHARE = Range("above 0 and at most 1", high=1, low_open=True)


def _one(kind: Any, meaning: str, unit: str = "", symbol: str = "", **more: Any) -> Any:
    return Parameter(kind, meaning, unit, symbol, **more)


def _both(*described: Any, **more: Any) -> tuple[Any, Any]:
    """The `_new` and `_reman` fields of one parameter; `{}` in its meaning names the product."""
    parameter = Parameter(*described, **more)
    new, reman = (replace(parameter, meaning=parameter.meaning.format(w)) for w in PRODUCT_WORDS)
    return new, reman


class Schema:
    """The fields of `Instance`. One that was left out holds its plain default, or None."""

    name: str = _one("text", "Name shown in results", otherwise="the file's name")
    periods: int = _one(
        "integer", "Number of periods", "", "T", otherwise="the length of the series"
    )
    period_labels: tuple[str, ...] | None = _one(
        "labels", "Names of the periods, such as months or dates", otherwise="1, 2, 3, ..."
    )
    currency: str | None = _one("text", "Name of the unit of money", otherwise="none")
    carbon_unit: str | None = _one("text", "Name of the unit of carbon", otherwise="none")

    demand_model: str = _one(
        "text",
        "How prices set demand: market for a real firm, paper to reproduce the paper",
        default="market",
        choices=("market", "paper"),
    )
    market_size: Series | None = _one(
        "series",
        "Customers who would take a unit if it were free",
        "units",
        "M",
        otherwise="required for market",
        allowed=POSITIVE,
    )
    max_willingness_to_pay: Series | None = _one(
        "series",
        "The most that any customer would pay for a new unit",
        _PER_UNIT,
        otherwise="required for market",
        allowed=POSITIVE,
    )
    reman_preference: Series = _one(
        "series",
        "What a remanufactured unit is worth to customers, as a share of a new one",
        "share",
        "ε",
        allowed=Range("above 0 and below 1", high=1, low_open=True, high_open=True),
    )
    green_demand_new: Series
    green_demand_reman: Series
    green_demand_new, green_demand_reman = _both(
        "series", "Extra demand for {} units at full abatement investment", "units", "δ", 0.0
    )

    unit_cost_new: Series = _one("series", "Cost of making a new unit", _PER_UNIT, "C_m")
    unit_cost_reman: Series | None = _one(
        "series",
        "Cost of remanufacturing a unit",
        _PER_UNIT,
        "C_r",
        otherwise="required, or reman_cost_factor * exp(quality_spread)",
    )
    reman_cost_factor: Series | None = _one(
        "series",
        "Remanufacturing cost at no quality spread, in place of unit_cost_reman",
        _PER_UNIT,
        "φ",
        otherwise="not used",
    )
    quality_spread: Series | None = _one(
        "series",
        "Spread in the quality of returns, with reman_cost_factor",
        "",
        "η",
        otherwise="not used",
        allowed=Range("from -20 to 20", low=-20, high=20),
    )
    collection_cost: Series = _one(
        "series", "Cost of collecting a used product", "{money} per return", "C_v", default=0.0
    )
    inspection_cost: Series = _one(
        "series", "Cost of inspecting a used product", "{money} per return", "C^in", default=0.0
    )
    remanufacturable_rate: Series = _one(
        "series", "Share of returns fit to remanufacture", "share", "σ", default=1.0, allowed=_SHARE
    )
    reman_yield: Series = _one(
        "series", "Share of those that become good units", "share", "θ", default=1.0, allowed=_SHARE
    )
    max_returns: Series = _one(
        "series", "Most used products to be had", "returns", default=float("inf"), allowed=LIMIT
    )
    shortage_cost_new: Series
    shortage_cost_reman: Series
    shortage_cost_new, shortage_cost_reman = _both(
        "series", "Penalty for unmet demand for a {} unit", _PER_UNIT, "C_d0", 0.0
    )
    holding_cost_new: Series
    holding_cost_reman: Series
    holding_cost_new, holding_cost_reman = _both(
        "series", "Cost of keeping a {} unit in stock for a period", _PER_UNIT, "C^j", 0.0
    )

    min_production_new: Series
    min_production_reman: Series
    min_production_new, min_production_reman = _both(
        "series", "Fewest {} units that must be made", "units", "", 0.0
    )
    max_production_new: Series
    max_production_reman: Series
    max_production_new, max_production_reman = _both(
        "series", "Most {} units that can be made", "units"
    )
    min_price_new: Series
    min_price_reman: Series
    min_price_new, min_price_reman = _both(
        "series", "Lowest price of a {} unit", _PER_UNIT, "", 0.0
    )
    max_price_new: Series | None
    max_price_reman: Series | None
    max_price_new, max_price_reman = _both(
        "series",
        "Highest price of a {} unit",
        _PER_UNIT,
        otherwise="max_willingness_to_pay; required for paper",
    )
    max_stock_new: Series
    max_stock_reman: Series
    max_stock_new, max_stock_reman = _both(
        "series", "Most {} units that the store holds", "units", "λ̄", float("inf"), allowed=LIMIT
    )
    initial_stock_new: float
    initial_stock_reman: float
    initial_stock_new, initial_stock_reman = _both(
        "number", "Stock of {} units before the first period", "units", "", 0.0
    )

    emission_new: float
    emission_reman: float
    emission_new, emission_reman = _both(
        "number",
        "Emissions from making a {} unit, before any investment",
        "{carbon} per unit",
        "α, β",
        allowed=POSITIVE,
    )
    max_abatement_new: float | None
    max_abatement_reman: float | None
    max_abatement_new, max_abatement_reman = _both(
        "number",
        "Share of a {} unit's emissions that full investment removes",
        "share",
        otherwise="1 - emission ** -0.5; required where emission is 1 or less",
        allowed=Range("at least 0 and below 1", high=1, high_open=True),
    )
    investment_base: float = _one(
        "number",
        "How steeply investment gets dearer: level x costs investment_scale * (base ** x - 1)",
        "",
        "C^ts",
        allowed=Range("1 or more", low=1),
    )
    investment_scale: float = _one("number", "Scale of the investment cost", "{money}", default=1.0)
    carbon_cap: Series = _one("series", "Free emission permits", "{carbon}", "π")
    carbon_price: Series = _one(
        "series", "Price at which permits are bought and sold", "{money} per {carbon}", "C^g"
    )


PARAMETERS: dict[str, Parameter] = {name: vars(Schema)[name] for name in Schema.__annotations__}
NUMERIC = tuple(name for name, p in PARAMETERS.items() if p.kind not in ("text", "labels"))
