"""Lists the default values that are in force in an instance, for `mrplan check`.

Only the defaults that bear on the instance count: no price bounds at fixed prices, and nothing of a
feature, such as setups, that is not used.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mrplan.models.address import Address
from mrplan.models.axes import product_of
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.demand_keys import MARKET
from mrplan.models.schema import ALL_PARAMETERS, POSITION
from mrplan.models.years import Years

_OF_RETURNS = (
    *("collection_cost", "inspection_cost"),
    *("remanufacturable_rate", "reman_yield", "max_returns"),
)
_OF_ACCOUNT = ("carbon_sale_price", "compliance_periods")


def defaults_applied(instance: Instance) -> dict[Address, Any]:
    """The value in force wherever a parameter was left out, and is not inherited either."""
    found = dict(_of_plant(instance))
    for index, (family, resolved) in enumerate(instance.resolved.items()):
        for key in _family_keys(instance, index, family):
            if Address(key) not in instance.entries:
                found[Address(key, family)] = resolved.get(key, ALL_PARAMETERS[key].default)
    return {
        address: _stored(value)
        for address, value in sorted(found.items(), key=lambda item: POSITION[item[0].parameter])
        if address not in instance.entries and value is not None
    }


def _of_plant(instance: Instance) -> Iterator[tuple[Address, Any]]:
    """The defaults of the plant's own parameters, and of its resources' and projects'."""

    def plain(key: str, **whose: str) -> tuple[Address, Any]:
        return Address(key, **whose), ALL_PARAMETERS[key].default

    yield Address("name"), instance.name
    yield Address("periods"), instance.periods
    yield plain("carbon_cap")
    if years := Years.of(instance.data):
        yield plain("discount_rate")
        yield Address("periods_per_year"), years.periods_per_year
    if instance.families or any(Address(key) in instance.entries for key in _OF_ACCOUNT):
        yield Address("carbon_sale_price"), instance.carbon_price
        yield plain("compliance_periods")
    for name, overtime in zip(instance.resources, instance.data.resource_max_overtime, strict=True):
        yield plain("max_overtime", resource=name)
        if overtime.any():
            yield plain("overtime_cost", resource=name)
    for name, first in zip(instance.projects, instance.data.project_first_period, strict=True):
        yield plain("first_period", project=name)
        if instance.data.has_starts:
            yield Address("latest_start", project=name), int(first)


def _family_keys(instance: Instance, index: int, family: str | None) -> Iterator[str]:
    """The parameters that bear on one family, whether given or not."""
    data, resolved = instance.data, instance.resolved[family]
    sets_prices, invests = data.sets_prices[index], "investment_base" in resolved
    yield "demand_model"
    yield from MARKET if "price_elasticity" in resolved else ()
    yield from ["investment_scale"] * invests
    for product in PRODUCTS:
        i = product_of(index, product)
        is_made = sets_prices or data.max_production[i].any()
        is_sold = sets_prices or data.has_own_stock[i]
        applies = {
            ("unit_cost", "min_production", "max_production"): is_made,
            ("holding_cost", "max_stock", "initial_stock"): is_sold,
            ("closing_value",): is_sold and data.initial_stock[i] > 0,
            ("min_price", "max_price"): sets_prices,
            ("min_service",): is_sold and not sets_prices,
            ("shortage_cost",): sets_prices or (is_sold and (data.min_service[i] < 1).any()),
            ("max_abatement",): invests and is_made,
            ("green_demand",): invests and is_sold,
        }
        yield from (f"{stem}_{product}" for stems, so in applies.items() if so for stem in stems)
        yield from _OF_RETURNS if is_made and product == "reman" else ()
        yield from ["return_lag"] * (f"return_rate_{product}" in resolved)
    if data.stores_cores[index]:
        yield from ("core_holding_cost", "initial_cores")
    yield from ["core_closing_value"] * bool(data.initial_cores[index])


def _stored(value: Any) -> Any:
    """A value in the form in which an instance stores one that was given: a series is a tuple."""
    return tuple(value.tolist()) if isinstance(value, np.ndarray) else value
