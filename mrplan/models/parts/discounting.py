"""The time value of money. With periods t from 1:

    v = (1 + discount_rate) ** (-1 / periods_per_year)
    money_weight[t] = v ** t

Profit is then a present value: money flows at a period's end, and is invested at its start.
Emissions are never discounted.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mrplan.errors import Fault, InputError
from mrplan.limits import MAX_YEARS
from mrplan.models.data import Array, Data
from mrplan.models.parameters import POSITIVE, Parameter, Range
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.years import periods_in_a_year, years_unknown
from mrplan.tolerances import LEAST_MONEY_WEIGHT

_of_plant = partial(Parameter, "number", owner="plant")

PARAMETERS = {
    "discount_rate": _of_plant(
        "Cost of capital, at which later money is discounted",
        "share per year",
        default=0.0,
        allowed=Range("from 0 to 1, such as 0.08 for 8%", high=1),
    ),
    "periods_per_year": _of_plant(
        "Periods in a year, such as 12 for months",
        "periods",
        otherwise="as the period labels tell",
        allowed=POSITIVE,
    ),
}


def derive(arrays: Arrays) -> None:
    """Sets `money_weight`, and adds `force_of_interest`, the continuous rate per period: -ln v."""
    arrays["force_of_interest"] = 0.0
    if not (rate := float(arrays["discount_rate"])):
        return
    per_year = periods_in_a_year(arrays["periods_per_year"], arrays["period_labels"])
    if per_year is None:
        raise InputError(years_unknown("with a discount_rate"))
    arrays["force_of_interest"] = force = float(np.log1p(rate) / per_year)
    arrays["money_weight"] = np.exp(-force * np.arange(1, len(arrays["money_weight"]) + 1))


def annuity_factor(force_of_interest: float, periods: Array) -> Array:
    """The present value of 1 paid at the end of each of so many periods: v + v**2 + ... + v**n."""
    if not force_of_interest:
        return periods
    return -np.expm1(-force_of_interest * periods) / np.expm1(force_of_interest)


def at_present_values(data: Data) -> Data:
    """For arguments about money: the instance with each period's rates times its `money_weight`.

    Costs, savings, permit prices and `max_price` can then be added up across periods. Demand is
    not restated, so the result is no instance to solve.
    """
    if not data.has_money_weights:
        return data
    rates = [cost.rate for cost in data.linear_costs]
    rates += ["max_price", "carbon_price", "carbon_sale_price", "resource_overtime_cost"]
    rates += ["project_cost_saving", "project_site_cost_saving"]
    weighted = {name: data.weighted(data.arrays[name]) for name in rates}
    return data.replace(**weighted, money_weight=np.ones(data.periods))


def check(data: Data) -> Iterator[Fault]:
    years = data.periods / data.periods_per_year
    if years > MAX_YEARS:
        message = f"makes the horizon {years:,.6g} years long, above {MAX_YEARS:,}; raise it."
        yield Fault("periods_per_year", message)
    elif data.money_weight[-1] < LEAST_MONEY_WEIGHT:
        message = (
            f"leaves the last period's money worth {data.money_weight[-1]:.1g} of today's, too "
            "little to plan with. Check it and periods_per_year, or shorten the horizon."
        )
        yield Fault("discount_rate", message)


PART = Part(
    "discounting", PARAMETERS, lambda data: data.has_money_weights, derive=derive, check=check
)
