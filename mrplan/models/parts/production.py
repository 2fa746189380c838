"""Making new and remanufactured units.

min_production <= production <= max_production
arrivals = production: a unit is ready in the period in which it is made
cost = unit_cost * production
unit_cost_reman = reman_cost_factor * exp(quality_spread), where it is not given         (6)
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from mrplan.models.costs import LinearCost
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.family import Family
from mrplan.models.parameters import LIMIT, PER_UNIT, PRODUCTS, Parameter, Range, for_each_product
from mrplan.models.parts.part import Part

if TYPE_CHECKING:
    from mrplan.models.builder import FamilyBuilder

COST_FORMULA = ("reman_cost_factor", "quality_spread")

PARAMETERS = {
    "unit_cost_new": Parameter(
        "series", "Cost of making a new unit", PER_UNIT, "C_m", product="new", array="unit_cost"
    ),
    "unit_cost_reman": Parameter(
        "series",
        "Cost of remanufacturing a unit",
        PER_UNIT,
        "C_r",
        otherwise="required, or reman_cost_factor * exp(quality_spread)",
        product="reman",
        array="unit_cost",
    ),
    "reman_cost_factor": Parameter(
        "series",
        "Remanufacturing cost at no quality spread, in place of unit_cost_reman",
        PER_UNIT,
        "φ",
        otherwise="not used",
    ),
    "quality_spread": Parameter(
        "series",
        "Spread in the quality of returns, with reman_cost_factor",
        symbol="η",
        otherwise="not used",
        allowed=Range("from -20 to 20", low=-20, high=20),
    ),
    **for_each_product(
        "min_production",
        Parameter("series", "Fewest {} units that must be made", "units", default=0.0),
    ),
    **for_each_product(
        "max_production",
        Parameter("series", "Most {} units that can be made", "units", default=inf, allowed=LIMIT),
    ),
}


def resolve_keys(family: Family) -> None:
    if family.makes("new"):
        family.require("unit_cost_new")
    _settle_reman_cost(family)
    for product in PRODUCTS:
        family.require_order(f"min_production_{product}", f"max_production_{product}")
        family.values.setdefault(f"unit_cost_{product}", 0.0)
        if product not in family.products:
            family.values[f"max_production_{product}"] = 0.0


def _settle_reman_cost(family: Family) -> None:
    has_cost, has_formula = family.has("unit_cost_reman"), any(map(family.has, COST_FORMULA))
    owns_cost = "unit_cost_reman" in family.own
    owns_formula = not family.own.isdisjoint(COST_FORMULA)
    if has_cost and has_formula and owns_cost == owns_formula:
        message = f"give either this or {' with '.join(COST_FORMULA)}, not both."
        family.fault("unit_cost_reman", message)
    elif has_formula and not owns_cost and "reman" in family.products:
        for key in COST_FORMULA:
            family.require(key, " in place of unit_cost_reman")
        if family.can_read(*COST_FORMULA):
            factor, spread = map(family.series, COST_FORMULA)
            family.values["unit_cost_reman"] = factor * np.exp(spread)
    elif family.makes("reman"):
        family.require("unit_cost_reman")
    for key in COST_FORMULA:
        family.values.pop(key, None)


def evaluate(evaluated: PlanEvaluation) -> None:
    evaluated.arrivals = evaluated.plans.production


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    data, made = evaluated.data, evaluated.plans.production
    yield Excess("production_{0} is below min_production_{0}", data.min_production - made)
    yield Excess("production_{0} is above max_production_{0}", made - data.max_production)


def build_family(family: FamilyBuilder) -> None:
    given = family.given
    bounds = family.between(given.min_production, given.max_production)
    family.arrivals = family.variable("production", bounds, *family.products_and_periods)
    family.pay_for("production")


PART = Part(
    "production",
    PARAMETERS,
    costs=[LinearCost("production", "Production", rate="unit_cost", per="production")],
    resolve_keys=resolve_keys,
    evaluate=evaluate,
    requirements=requirements,
    build_family=build_family,
)
