"""The value of stock and cores, which counts at the start and at the end of the horizon alike.

    cost = closing_value * (initial_stock - money_weight[T] * stock[T])     and likewise for cores

So opening stock is not free to use up. The second term is a linear cost with a negative rate on the
last period's stock, and so is part of `Data.cost_per`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mrplan.models.costs import LinearCost
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.family import Family
from mrplan.models.parameters import PER_UNIT, Parameter, for_each_product
from mrplan.models.parts.part import Arrays, Part

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder

PARAMETERS = {
    **for_each_product(
        "closing_value",
        Parameter(
            "number", "Value of a {} unit in opening or closing stock", PER_UNIT, default=0.0
        ),
    ),
    "core_closing_value": Parameter(
        "number",
        "Value of a return that waits at the start or at the end",
        "{money} per return",
        default=0.0,
    ),
}
_COST, _WORDS = "stock_value", "Fall in the value of stock"


def resolve_keys(family: Family) -> None:
    if family.demand_model == "pooled":
        reason = "with the pooled demand model, where closing_value_new values the one stock"
        family.ignore(["closing_value_reman"], reason)
    if not (family.has("max_cores") or family.has("initial_cores")):
        family.ignore(["core_closing_value"], "without max_cores or initial_cores")


def derive(arrays: Arrays) -> None:
    """Adds the rates `closing_stock_cost` (product, period) and `closing_core_cost` (family,
    period): minus the value in the last period, and zero before it.
    """
    for rate, value in ("stock", "closing_value"), ("core", "core_closing_value"):
        arrays[f"closing_{rate}_cost"] = np.zeros((len(arrays[value]), len(arrays["money_weight"])))
        arrays[f"closing_{rate}_cost"][:, -1] -= arrays[value]


def is_in_use(data: Data) -> bool:
    return bool(data.closing_value.any() or data.core_closing_value.any())


def opening_value(data: Data) -> float:
    """The value of the stock and the cores that the horizon starts with."""
    return float(
        data.closing_value @ data.initial_stock + data.core_closing_value @ data.initial_cores
    )


def value_in_stock(evaluated: PlanEvaluation) -> Array:
    """(plan, period): the value of the stock and the cores that each period ends with."""
    value = evaluated.data.closing_value @ evaluated.stock
    if hasattr(evaluated, "cores"):
        value += evaluated.data.core_closing_value @ evaluated.cores
    return value


def evaluate(evaluated: PlanEvaluation) -> None:
    evaluated.costs[_COST] = np.full(len(evaluated.plans), opening_value(evaluated.data))


def build_plant(plant: ModelBuilder) -> None:
    plant.paid_once.append(opening_value(plant.data))


PART = Part(
    "closing values",
    PARAMETERS,
    is_in_use,
    costs=[
        LinearCost(_COST, _WORDS, rate="closing_stock_cost", per="stock"),
        LinearCost(_COST, _WORDS, rate="closing_core_cost", per="cores"),
    ],
    resolve_keys=resolve_keys,
    derive=derive,
    evaluate=evaluate,
    build_plant=build_plant,
)
