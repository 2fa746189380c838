"""Emissions, and the carbon account.

    emitted = sum over products of rate * production, with what setups, stock and site emit (10)
    permits = emitted - carbon_cap - sum over products of free_permits * production         (14)

The account is settled every `compliance_periods` periods and at the end, at that period's prices.
With `net` for the sum of `permits` since the last settlement:

    cost = carbon_price * net if net > 0, and otherwise carbon_sale_price * net
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mrplan.errors import Fault
from mrplan.models.axes import by_family
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parameters import COUNT, Parameter, for_each_product
from mrplan.models.parts.part import Arrays, Part

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder

_of_plant = partial(Parameter, owner="plant")
_PER_CARBON = "{money} per {carbon}"

PARAMETERS = {
    "carbon_cap": _of_plant("series", "Free emission permits", "{carbon}", "π", 0.0),
    "carbon_price": _of_plant("series", "Price at which permits are bought", _PER_CARBON, "C^g"),
    "carbon_sale_price": _of_plant(
        "series", "Price at which spare permits are sold", _PER_CARBON, otherwise="carbon_price"
    ),
    "compliance_periods": _of_plant(
        "integer", "Periods between settlements of the carbon account", default=1, allowed=COUNT
    ),
    **for_each_product(
        "free_permits",
        Parameter(
            "series", "Permits granted for each {} unit made", "{carbon} per unit", default=0.0
        ),
    ),
}


def derive(arrays: Arrays) -> None:
    """Adds `settled_in` (period,): the period, from 0, in which each one's permits are settled."""
    price, sale_price = arrays["carbon_price"], arrays["carbon_sale_price"]
    arrays["carbon_sale_price"] = np.where(np.isnan(sale_price), price, sale_price)
    length, periods = int(arrays.pop("compliance_periods")), len(price)
    arrays["settled_in"] = np.minimum((np.arange(periods) // length + 1) * length, periods) - 1


def check(data: Data) -> Iterator[Fault]:
    sale_price, price = data.carbon_sale_price, data.carbon_price
    for t in np.flatnonzero(sale_price > price)[:1]:
        message = f"{sale_price[t]:g} is above carbon_price ({price[t]:g}); lower it."
        yield Fault("carbon_sale_price", message, int(t) + 1 if data.periods > 1 else None)


def settlements(data: Data) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The last and the first period of each stretch that is settled at once, counted from 0."""
    return np.unique(data.settled_in, return_index=True)


def granted_in(evaluated: PlanEvaluation) -> Array:
    """(plan, period): the permits that are free for the units made."""
    return (evaluated.family_emitted - evaluated.family_permits).sum(axis=1)


def bought_in(evaluated: PlanEvaluation) -> Array:
    """(plan, period): negative where permits are sold, and zero between settlements."""
    bought = np.zeros_like(evaluated.permits)
    bought[:, settlements(evaluated.data)[0]] = evaluated.bought
    return bought


def evaluate(evaluated: PlanEvaluation) -> None:
    data, made = evaluated.data, by_family(evaluated.plans.production)
    emitted = np.einsum("nfjt,nfjt->nft", made, by_family(evaluated.rate))
    for other in evaluated.other_emissions:
        emitted += by_family(other).sum(axis=2)
    evaluated.family_emitted = evaluated.family_permits = emitted
    evaluated.emitted = owed = emitted.sum(axis=1)
    owed += evaluated.site_emitted  # in place: another memory order would change profit's last bit
    evaluated.emissions = evaluated.emitted.sum(axis=1)
    if "free_permits" in data.used:
        granted = (by_family(data.free_permits) * made).sum(axis=2)
        evaluated.family_permits = emitted - granted
        owed = evaluated.family_permits.sum(axis=1) + evaluated.site_emitted
    evaluated.permits = net = owed - data.carbon_cap

    price, sale_price = data.weighted(data.carbon_price), data.weighted(data.carbon_sale_price)
    if "compliance_periods" in data.used:
        last, first = settlements(data)
        net, price, sale_price = np.add.reduceat(net, first, axis=1), price[last], sale_price[last]
    evaluated.bought = net
    evaluated.costs["carbon"] = np.einsum("ns,s->n", net, sale_price)
    if "carbon_sale_price" in data.used:
        evaluated.costs["carbon"] += np.maximum(net, 0) @ (price - sale_price)


def cash_flow(evaluated: PlanEvaluation) -> Array:
    data, bought = evaluated.data, bought_in(evaluated)
    return -np.where(bought > 0, data.carbon_price, data.carbon_sale_price) * bought


def build_plant(plant: ModelBuilder) -> None:
    """Every permit is valued at the sale price, and those `bought` cost the difference as well."""
    data, model = plant.data, plant.block
    cap, settled_in = plant.by_period(data.carbon_cap), data.settled_in
    price, sale_price = plant.by_period(data.carbon_price), plant.by_period(data.carbon_sale_price)

    @plant.expression(plant.periods)
    def emitted(t: int) -> Any:
        return plant.total(plant.emitted[t])

    @plant.expression(plant.periods)
    def permits(t: int) -> Any:
        return (
            model.emitted[t] - cap[t] - plant.sum_over_products(data.free_permits, "production", t)
        )

    last, first = (periods + 1 for periods in settlements(data))
    stretches = {int(end): range(start, end + 1) for start, end in zip(first, last, strict=True)}
    for end, stretch in stretches.items():
        plant.earned[end] += [-sale_price[end] * model.permits[t] for t in stretch]

    if dearer := [end for end in stretches if price[end] > sale_price[end]]:
        most_net = np.bincount(settled_in, plant.bounds.most_emitted - data.carbon_cap)
        bounds = {end: (0, max(float(most_net[end - 1]), 0)) for end in dearer}
        bought = plant.variable("bought", bounds, size=data.units.carbon)

        @plant.constraint(dearer)
        def shortfall_is_bought(end: int) -> Any:
            net = plant.total(model.permits[t] for t in stretches[end])
            plant.declare_positive_part(bought[end], net)
            return bought[end] >= net

        for end in dearer:
            plant.earned[end].append((sale_price[end] - price[end]) * bought[end])


PART = Part(
    "permits",
    PARAMETERS,
    derive=derive,
    check=check,
    evaluate=evaluate,
    cash_flow=cash_flow,
    build_plant=build_plant,
)
