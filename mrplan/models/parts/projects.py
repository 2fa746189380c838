"""Abatement projects. Each is taken whole or not at all, and acts from its first period on.

rate = rate after investment - sum over the projects acting of emission_saving
at most one project of a group is taken

charge = cost * min(1, (periods - first_period + 1) / life)      the whole cost, without a life
cost = sum over the projects taken of (charge - cost_saving * production while it acts)
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.errors import Fault
from mrplan.limits import MAX_MAGNITUDE
from mrplan.models.address import Address
from mrplan.models.axes import (
    family_of,
    kind_of,
)
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.parameters import (
    COUNT,
    PER_UNIT,
    POSITIVE,
    Parameter,
    Range,
    for_each_product,
)
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.presolve.project_totals import add_made_with, limit_total_savings
from mrplan.models.presolve.validity import PROJECT_TOTALS
from mrplan.tolerances import SAME_FIGURE

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder, Scope

_parameter = partial(Parameter, owner="project")

PARAMETERS = {
    "cost": _parameter("number", "What the project costs in all", "{money}"),
    "life": _parameter(
        "number",
        "Periods over which its cost is spread",
        "periods",
        otherwise="the whole cost is charged",
        allowed=POSITIVE,
    ),
    "first_period": _parameter(
        "integer", "First period in which it acts", default=1, allowed=COUNT
    ),
    "group": _parameter(
        "text", "Name shared by projects of which at most one is taken", otherwise="none"
    ),
    **for_each_product(
        "emission_saving",
        _parameter("series", "Emissions saved on a {} unit", "{carbon} per unit", default=0.0),
    ),
    **for_each_product(
        "cost_saving",
        _parameter(
            "series",
            "Cost saved on a {} unit; negative if it gets dearer",
            PER_UNIT,
            default=0.0,
            allowed=Range("finite, of either sign", low=-MAX_MAGNITUDE),
        ),
    ),
}


def derive(arrays: Arrays) -> None:
    """Savings become zero wherever they cannot arise. Adds `project_charge`, and `rivals`
    (set, project): each group, and each project that has none, as a set of which one may be taken.
    """
    periods = len(arrays["carbon_price"])
    first, life = arrays["project_first_period"], arrays.pop("project_life")
    is_acting = (np.arange(1, periods + 1) >= first[:, None])[:, None] & (
        arrays["max_production"] > 0
    )
    for name in ("project_emission_saving", "project_cost_saving"):
        arrays[name] = arrays[name] * is_acting
    share = np.where(np.isnan(life), 1.0, np.minimum(1, (periods - first + 1) / life))
    arrays["project_charge"] = arrays.pop("project_cost") * share

    groups = arrays["project_group"]
    keys = [group or p for p, group in enumerate(groups)]
    sets = [[key == other for other in keys] for key in dict.fromkeys(keys)]
    arrays["rivals"] = np.array(sets, dtype=bool).reshape(len(sets), len(keys))


def best_of(data: Data, savings: Array) -> Array:
    """(product, period): the most that any choice of projects gains, from each one's gain."""
    best = np.zeros(savings.shape[1:])
    for rivals in data.rivals:
        best += savings[rivals].max(axis=0, initial=0)
    return best


def most_money_saved(data: Data, permit_price: Array) -> Array:
    """(product, period): on one unit, in running costs and in permits at this price (period,)."""
    return best_of(data, data.project_cost_saving + permit_price * data.project_emission_saving)


def with_their_rivals(data: Data, chosen: Any) -> Any:
    """(project,): one project or a mask of some, and all others of their groups."""
    is_chosen = np.zeros(len(data.members.projects), dtype=bool)
    is_chosen[chosen] = True
    return data.rivals[(data.rivals & is_chosen).any(axis=1)].any(axis=0)


def check(data: Data) -> Iterator[Fault]:
    for name, first in zip(data.members.projects, data.project_first_period, strict=True):
        if first > data.periods:
            message = (
                f"is {first:g}, after the last period; give its position, 1 to {data.periods}."
            )
            yield Fault(str(Address("first_period", project=name)), message)
    rate = np.broadcast_to(abated_rate(data, data.max_investment), data.emission.shape)
    saved = best_of(data, data.project_emission_saving)
    is_too_much = saved > rate * (1 + SAME_FIGURE)
    for i in np.flatnonzero(is_too_much.any(axis=1)):
        t, product = int(is_too_much[i].argmax()), kind_of(i)
        savings = data.project_emission_saving[:, i, t]
        names = [name for name, s in zip(data.members.projects, savings, strict=True) if s]
        family = data.members.family_names[family_of(i)]
        largest = data.members.projects[savings.argmax()]
        invested = " at full investment" if data.max_investment[i] else ""
        yield Fault(
            str(Address(f"emission_saving_{product}", family, project=largest)),
            f"{' and '.join(names)} could save {saved[i, t]:g} a unit in {data.period_name(t)}, "
            f"but it emits only {rate[i, t]:g}{invested}. Lower the savings, or put projects that "
            "exclude each other in one group.",
        )


def is_in_use(data: Data) -> bool:
    return bool(data.members.projects)


def taken_in(evaluated: PlanEvaluation) -> Array:
    """(plan, project): 1 for each project taken."""
    projects, shape = evaluated.plans.projects, (len(evaluated.plans), len(evaluated.data.rivals.T))
    return np.zeros(shape) if projects is None else projects.astype(float)


def evaluate(evaluated: PlanEvaluation) -> None:
    data, taken = evaluated.data, taken_in(evaluated)
    saving = np.einsum("np,pjt->njt", taken, data.project_emission_saving)
    evaluated.rate = np.maximum(evaluated.rate - saving, 0)
    saved_per_unit = data.weighted(data.project_cost_saving)
    cost_saved = np.einsum("pjt,njt->np", saved_per_unit, evaluated.plans.production)
    evaluated.costs["production"] -= (taken * cost_saved).sum(axis=1)
    evaluated.costs["project"] = taken @ data.project_charge


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    data = evaluated.data
    groups = [data.project_group[rivals.argmax()] for rivals in data.rivals]
    too_many = taken_in(evaluated) @ data.rivals.T - 1
    yield Excess("the projects taken of the group {0} exceed one", too_many, groups, size=1.0)


def build_plant(plant: ModelBuilder) -> None:
    data, model, names = plant.data, plant.block, plant.data.members.projects
    row = {name: p for p, name in enumerate(names)}
    taken = plant.binary("taken", names)

    @plant.expression(names)
    def project_cost(name: str) -> Any:
        return float(data.project_charge[row[name]]) * taken[name]

    @plant.constraint(list(dict.fromkeys(filter(None, data.project_group))))
    def one_of_group(group: str) -> Any:
        return sum(taken[name] for name in names if data.project_group[row[name]] == group) <= 1

    plant.paid_once += model.project_cost.values()
    if PROJECT_TOTALS.applies_to(data):
        for family in plant.families:
            add_made_with(family)
    # A linear plant's savings are stated once for all families, which keeps a large MILP small. Any
    # other's are stated for each family, so that its families can be bounded one at a time.
    scopes: list[tuple[Scope, Any]] = [(plant, 1)]
    if not data.is_linear:
        owner = family_of(np.arange(len(data.has_product)))[:, None]
        scopes = [(family, owner == family.index) for family in plant.families]
    for scope, is_own in scopes:
        carbon, money = data.project_emission_saving * is_own, data.project_cost_saving * is_own
        share = float(np.mean(is_own))
        for (_, t), saved in _savings(plant, scope, "emission", carbon, share * data.units.carbon):
            plant.emitted[t].append(-saved)
        for (_, t), saved in _savings(plant, scope, "cost", money, share * data.units.money):
            plant.earned[t].append(saved)


def _savings(
    plant: ModelBuilder,
    scope: Scope,
    kind: str,
    per_unit: Array,
    size: float,
) -> Any:
    """A variable for what each project saves in each period: `taken * potential`, where

        potential = sum over products of per_unit * production,   between `least` and `most`.

    The four McCormick inequalities state that exactly, since `taken` is 0 or 1. Returns its items.
    """
    taken, names = plant.block.taken, plant.data.members.projects
    at_most_production = per_unit * plant.bounds.most_production
    least = np.minimum(at_most_production, 0).sum(axis=1)
    most = np.maximum(at_most_production, 0).sum(axis=1)
    bounds = {
        (names[p], t + 1): (float(least[p, t]), float(most[p, t]))
        for p, t in np.argwhere(least < most).tolist()
    }
    sizes = {index: min(size, max(-low, high)) for index, (low, high) in bounds.items()}
    saved = scope.variable(f"{kind}_saved", bounds, size=sizes)
    rows = scope.constraint_list(f"{kind}_saved_if_taken")
    for (project, t), (low, high) in bounds.items():
        is_taken = taken[project]
        potential = plant.sum_over_products(per_unit[names.index(project)], "production", t)
        rows.add(saved[project, t] >= low * is_taken)
        rows.add(saved[project, t] <= high * is_taken)
        rows.add(saved[project, t] <= potential - low * (1 - is_taken))
        rows.add(saved[project, t] >= potential - high * (1 - is_taken))

    if PROJECT_TOTALS.applies_to(plant.data):
        limit_total_savings(plant, scope, saved, per_unit)
    return saved.items()


PART = Part(
    "projects",
    PARAMETERS,
    is_in_use,
    derive=derive,
    check=check,
    evaluate=evaluate,
    requirements=requirements,
    build_plant=build_plant,
)
