"""Resources that the families share, such as a line or a team.

load = sum over products of (per_unit * production + per_setup * setup)
overtime = max(0, load - capacity) <= max_overtime

cost = overtime_cost * overtime
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import per_product
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.parameters import LIMIT, Parameter, for_each_product
from mrplan.models.parts.part import Arrays, Part

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder

_series = partial(Parameter, "series", owner="resource")

PARAMETERS = {
    "capacity": _series("Time that the resource has in a period", "hours"),
    "max_overtime": _series("Most time beyond capacity", "hours", default=0.0, allowed=LIMIT),
    "overtime_cost": _series("Cost of time beyond capacity", "{money} per hour", default=0.0),
    **for_each_product(
        "per_unit", _series("Time that making a {} unit takes", "hours per unit", default=0.0)
    ),
    **for_each_product(
        "per_setup", _series("Time that setting up for {} units takes", "hours", default=0.0)
    ),
}


def derive(arrays: Arrays) -> None:
    """A product that a family does not have takes no time."""
    for name in ("resource_per_unit", "resource_per_setup"):
        arrays[name] = arrays[name] * arrays["has_product"][:, None]


def is_in_use(data: Data) -> bool:
    return bool(data.members.resources)


def typical_load(data: Data) -> Array:
    """(resource,): the time that typical quantities of every product take."""
    quantity = per_product(data.typical_quantity)[:, None]
    load = (data.resource_per_unit * quantity + data.resource_per_setup).sum(axis=1).mean(axis=1)
    return np.where(load > 0, load, 1.0)


def evaluate(evaluated: PlanEvaluation) -> None:
    data = evaluated.data
    load = np.einsum("rjt,njt->nrt", data.resource_per_unit, evaluated.plans.production)
    if data.resource_per_setup.any():
        load += np.einsum("rjt,njt->nrt", data.resource_per_setup, evaluated.setup)
    evaluated.load, evaluated.overtime = load, np.maximum(load - data.resource_capacity, 0)
    evaluated.costs["overtime"] = np.einsum(
        "nrt,rt->n", evaluated.overtime, data.weighted(data.resource_overtime_cost)
    )


def cash_flow(evaluated: PlanEvaluation) -> Array:
    return -(evaluated.data.resource_overtime_cost * evaluated.overtime).sum(axis=1)


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    data = evaluated.data
    overload = evaluated.overtime - data.resource_max_overtime
    words = "the load on {0} is above capacity and max_overtime"
    yield Excess(words, overload, data.members.resources, typical_load(data))


def build_plant(plant: ModelBuilder) -> None:
    data, model, names = plant.data, plant.block, plant.data.members.resources
    row = {name: r for r, name in enumerate(names)}
    most = plant.bounds.most_overtime
    bounds = {
        (name, t): (0, float(most[row[name], t - 1])) for name in names for t in plant.periods
    }
    typical = typical_load(data).tolist()
    sizes = {(name, t): typical[row[name]] for name, t in bounds}
    overtime = plant.variable("overtime", bounds, names, plant.periods, size=sizes)

    @plant.expression(names, plant.periods)
    def resource_load(name: str, t: int) -> Any:
        making = plant.sum_over_products(data.resource_per_unit[row[name]], "production", t)
        return making + plant.sum_over_products(data.resource_per_setup[row[name]], "setup", t)

    @plant.constraint(names, plant.periods)
    def within_capacity(name: str, t: int) -> Any:
        capacity = float(data.resource_capacity[row[name], t - 1])
        plant.declare_positive_part(overtime[name, t], model.resource_load[name, t] - capacity)
        return model.resource_load[name, t] - overtime[name, t] <= capacity

    for (name, t), hours in overtime.items():
        plant.earned[t].append(-float(data.resource_overtime_cost[row[name], t - 1]) * hours)


PART = Part(
    "resources",
    PARAMETERS,
    is_in_use,
    derive=derive,
    evaluate=evaluate,
    cash_flow=cash_flow,
    requirements=requirements,
    build_plant=build_plant,
)
