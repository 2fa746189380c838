"""Setups: what it takes to make any of a product in a period.

setup = 1 if production > 0, and otherwise 0
production >= min_batch * setup

cost = setup_cost * setup
emitted = setup_emission * setup
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from mrplan.models.costs import LinearCost, total_rates
from mrplan.models.data import Data
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.parameters import Parameter, for_each_product
from mrplan.models.parts.part import Arrays, Part

if TYPE_CHECKING:
    from mrplan.models.builder import FamilyBuilder

PARAMETERS = {
    **for_each_product(
        "setup_cost",
        Parameter("series", "Cost of a period in which {} units are made", "{money}", default=0.0),
    ),
    **for_each_product(
        "setup_emission",
        Parameter(
            "series", "Emissions of a period in which {} units are made", "{carbon}", default=0.0
        ),
    ),
    **for_each_product(
        "min_batch",
        Parameter("series", "Fewest {} units made in a period, if any are", "units", default=0.0),
    ),
}


def derive(arrays: Arrays) -> None:
    """Adds `has_setup` (product, period): whether it matters there that anything is made."""
    burdens = total_rates(arrays, "setup") + arrays["setup_emission"] + arrays["min_batch"]
    burdens = burdens + arrays["resource_per_setup"].sum(axis=0)
    arrays["has_setup"] = (burdens > 0) & arrays["has_product"][:, None]


def is_in_use(data: Data) -> bool:
    return bool(data.has_setup.any())


def evaluate(evaluated: PlanEvaluation) -> None:
    evaluated.setup = evaluated.plans.production > 0
    evaluated.other_emissions.append(evaluated.data.setup_emission * evaluated.setup)


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    lacking = evaluated.data.min_batch * evaluated.setup - evaluated.plans.production
    yield Excess("production_{0} is below min_batch_{0}", lacking * evaluated.setup)


def build_family(family: FamilyBuilder) -> None:
    block, given, most = family.block, family.given, family.bounds.most_production
    if not any(given.has_setup.values()):
        return
    setup = family.binary("setup", [index for index, has in given.has_setup.items() if has])

    @family.constraint(*family.products_and_periods)
    def made_only_if_set_up(j: str, t: int) -> Any:
        return block.production[j, t] <= most[j, t] * setup[j, t] if (j, t) in setup else None

    @family.constraint(*family.products_and_periods)
    def full_batch(j: str, t: int) -> Any:
        least = given.min_batch[j, t]
        return block.production[j, t] >= least * setup[j, t] if least and (j, t) in setup else None

    family.pay_for("setup")
    family.emit(given.setup_emission, setup)


PART = Part(
    "setups",
    PARAMETERS,
    is_in_use,
    costs=[LinearCost("setup", "Setups", rate="setup_cost", per="setup")],
    derive=derive,
    evaluate=evaluate,
    requirements=requirements,
    build_family=build_family,
)
