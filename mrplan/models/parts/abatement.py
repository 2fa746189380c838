"""Emissions per unit made, and the continuous investment that lowers them.

rate = emission * (1 - max_abatement) ** investment                                      (2)
cost = investment_scale * (investment_base ** investment - 1)                            (1)
0 <= investment <= 1, fixed before the first period; 0 without an investment_base
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.address import Address
from mrplan.models.axes import KINDS, per_product
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.family import Family
from mrplan.models.parameters import PRODUCTS, Parameter, Range, for_each_product
from mrplan.models.parts.part import Arrays, Part

if TYPE_CHECKING:
    from mrplan.models.builder import FamilyBuilder

PARAMETERS = {
    **for_each_product(
        "emission",
        Parameter(
            "series",
            "Emissions from making a {} unit, before any investment",
            "{carbon} per unit",
            "α, β",
        ),
    ),
    **for_each_product(
        "max_abatement",
        Parameter(
            "number",
            "Share of a {} unit's emissions that full investment removes",
            "share",
            otherwise="1 - emission ** -0.5; required where emission varies, or is 1 or less",
            allowed=Range("at least 0 and below 1", high=1, high_open=True),
        ),
    ),
    "investment_base": Parameter(
        "number",
        "How steeply investment gets dearer: level x costs investment_scale * (base ** x - 1)",
        symbol="C^ts",
        otherwise="no investment",
        allowed=Range("1 or more", low=1),
    ),
    "investment_scale": Parameter("number", "Scale of the investment cost", "{money}", default=1.0),
}
NEED_INVESTMENT = (
    *("max_abatement_new", "max_abatement_reman", "investment_scale"),
    *("green_demand_new", "green_demand_reman"),
)


def resolve_keys(family: Family) -> None:
    if not family.has("investment_base"):
        family.ignore(NEED_INVESTMENT, "without investment_base")
    for product in PRODUCTS:
        if family.makes(product):
            family.require(f"emission_{product}")
        if family.has("investment_base") and not family.has(f"max_abatement_{product}"):
            _default_abatement(family, product)
        family.values.setdefault(f"emission_{product}", 0.0)
        family.values.setdefault(f"max_abatement_{product}", 0.0)


def _default_abatement(family: Family, product: str) -> None:
    """The share that gives the paper's `emission ** (1 - investment / 2)`."""
    key, emission_key = f"max_abatement_{product}", f"emission_{product}"
    if not family.can_read(emission_key):
        return
    emission = family.series(emission_key)
    if emission.min() <= 1:
        family.require(key, f" since {emission_key} is 1 or less")
    elif np.ptp(emission):
        family.require(key, f" since {emission_key} varies")
    else:
        family.values[key] = share = float((1 - emission**-0.5)[0])
        if family.demand_model != "paper":
            family.warnings.append(
                f"{Address(key, family.name)} is not given, so full investment is taken to cut "
                f"emissions by {share:.0%}. That default depends on the unit of carbon; give the "
                "share that you expect."
            )


def derive(arrays: Arrays) -> None:
    """Adds `max_investment` (product,), which is 1 or 0; and `unabated_rate`, which is `emission`
    with one period if all are alike.
    """
    invests = ~np.isnan(arrays["investment_base"])
    arrays["investment_base"] = np.where(invests, arrays["investment_base"], 1.0)
    arrays["max_investment"] = per_product(invests) * arrays["has_product"] * 1.0
    arrays["always_invests"] = bool(arrays["max_investment"].all())
    emission = arrays["emission"]
    arrays["unabated_rate"] = emission if np.ptp(emission, axis=1).any() else emission[:, :1].copy()


def abated_rate(data: Data, investment: Array) -> Array:
    """(..., product, period), for investments (..., product); one period if all are alike."""
    return data.unabated_rate * ((1 - data.max_abatement) ** investment)[..., None]


def investment_cost(data: Data, investment: Array) -> Array:
    """(plan, family, kind), for investments (plan, product)."""
    by_family = investment.reshape(len(investment), data.family_count, KINDS)
    return data.investment_scale[:, None] * (data.investment_base[:, None] ** by_family - 1)


def evaluate(evaluated: PlanEvaluation) -> None:
    data, investment = evaluated.data, evaluated.plans.investment
    evaluated.rate = abated_rate(data, investment)
    evaluated.costs["investment"] = investment_cost(data, investment).sum(axis=(1, 2))


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    most, investment = evaluated.data.max_investment, evaluated.plans.investment
    yield Excess("investment_{0} is outside 0 to 1", np.abs(investment - 0.5) - 0.5, size=1.0)
    if not evaluated.data.always_invests:
        words = "investment_{0} needs an investment_base, but is above 0"
        yield Excess(words, np.minimum(investment, 1) - most, size=1.0)


def build_family(family: FamilyBuilder) -> None:
    block, given = family.block, family.given
    bounds = family.between(0, given.max_investment)
    investment = family.variable("investment", bounds, family.products, size=1.0)
    for j in family.products:
        if not given.max_investment[j]:
            investment[j].fix(0)

    def grown(base: float, j: str) -> Any:
        return family.power(base, investment[j]) if given.max_investment[j] else 1

    @family.expression(family.products)
    def investment_cost(j: str) -> Any:
        return given.investment_scale * (grown(given.investment_base, j) - 1)

    is_steady = all(emission == given.emission[j, 1] for (j, _), emission in given.emission.items())

    @family.expression(*([family.products] if is_steady else family.products_and_periods))
    def emission_rate(j: str, t: int = 1) -> Any:
        return given.emission[j, t] * grown(1 - given.max_abatement[j], j)

    family.plant.paid_once += block.investment_cost.values()
    for (j, t), made in block.production.items():
        abated = block.emission_rate[j if is_steady else (j, t)]
        rate = abated if given.max_investment[j] else given.emission[j, t]
        family.plant.emitted[t].append(rate * made)


PART = Part(
    "investment",
    PARAMETERS,
    resolve_keys=resolve_keys,
    derive=derive,
    evaluate=evaluate,
    requirements=requirements,
    build_family=build_family,
)
