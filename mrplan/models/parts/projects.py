"""Abatement projects. Each is taken whole or not at all, and acts from its start to the end.

    first_period <= start <= latest_start
    rate = rate after investment - sum over the projects acting of emission_saving
    at most one project of a group is taken

    cost = sum over the projects taken of (charge - cost_saving * production while it acts)

The `charge` is the present value of the project's annuity, for the `n` periods of its life that lie
in the horizon. With `v` as in `discounting.py`:

    n = min(life, periods - start + 1)
    charge = cost * v ** (start - 1) * (1 - v ** n) / (1 - v ** life)

Without discounting that is `cost * n / life`. Without a life, the last factor is 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mrplan.errors import Fault
from mrplan.models.address import Address
from mrplan.models.axes import family_of, kind_of
from mrplan.models.data import Array, Data, Indices
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.parameters import (
    COUNT,
    EITHER_SIGN,
    PER_UNIT,
    POSITIVE,
    Parameter,
    for_each_product,
)
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.discounting import annuity_factor
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.parts.project_savings import add_savings
from mrplan.models.parts.project_starts import add_started, by_start
from mrplan.models.plans import Plans
from mrplan.tolerances import SAME_FIGURE

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder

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
        "integer", "First period in which it can act", default=1, allowed=COUNT
    ),
    "latest_start": _parameter(
        "integer",
        "Last period in which it may start; the best start is then chosen",
        otherwise="first_period",
        allowed=COUNT,
    ),
    "group": _parameter(
        "text", "Name shared by projects of which at most one is taken", otherwise="none"
    ),
    **for_each_product(
        "emission_saving",
        _parameter(
            "series",
            "Emissions saved on a {} unit; negative if it gets dirtier",
            "{carbon} per unit",
            default=0.0,
            allowed=EITHER_SIGN,
        ),
    ),
    **for_each_product(
        "cost_saving",
        _parameter(
            "series",
            "Cost saved on a {} unit; negative if it gets dearer",
            PER_UNIT,
            default=0.0,
            allowed=EITHER_SIGN,
        ),
    ),
}


def derive(arrays: Arrays) -> None:
    """Savings become zero wherever they cannot arise. Adds `has_starts`, whether any start is a
    decision; `project_charge` (project, period), by the period of the start; and `rivals`
    (set, project): each group, and each project that has none, as a set of which one may be taken.
    """
    first, latest = arrays["project_first_period"], arrays["project_latest_start"]
    arrays["project_latest_start"] = np.where(np.isnan(latest), first, latest)
    arrays["has_starts"] = bool((latest > first).any())
    can_save = could_act(arrays)[:, None] & (arrays["max_production"] > 0)
    for name in ("project_emission_saving", "project_cost_saving"):
        arrays[name] = arrays[name] * can_save
    arrays["project_charge"] = _charges(arrays)

    groups = arrays["project_group"]
    keys = [group or p for p, group in enumerate(groups)]
    sets = [[key == other for other in keys] for key in dict.fromkeys(keys)]
    arrays["rivals"] = np.array(sets, dtype=bool).reshape(len(sets), len(keys))


def could_act(arrays: Arrays) -> NDArray[np.bool_]:
    """(project, period): whether the period is the project's first, or a later one."""
    periods = np.arange(1, len(arrays["money_weight"]) + 1)
    return periods >= arrays["project_first_period"][:, None]


def _charges(arrays: Arrays) -> Array:
    """(project, period): the charge for a start in each period."""
    force, life = arrays["force_of_interest"], arrays["project_life"][:, None]
    periods_before = np.arange(len(arrays["money_weight"]))
    in_horizon = np.minimum(life, len(periods_before) - periods_before)
    share = annuity_factor(force, in_horizon) / annuity_factor(force, life)
    present_cost = arrays["project_cost"][:, None] * np.exp(-force * periods_before)
    return present_cost * np.where(np.isnan(life), 1.0, share)


def best_of(data: Data, savings: Array) -> Array:
    """The most that any choice of projects gains, from each one's gain (project, ...)."""
    best = np.zeros(savings.shape[1:])
    for rivals in data.rivals:
        best += savings[rivals].max(axis=0, initial=0)
    return best


def most_rate(data: Data) -> Array:
    """(product, period): emissions per unit, with no investment and the dirtiest projects."""
    return data.emission + best_of(data, -data.project_emission_saving)


def most_money_saved(data: Data, permit_price: Array) -> Array:
    """(product, period): on one unit, in running costs and in permits at this price (period,)."""
    return best_of(data, data.project_cost_saving + permit_price * data.project_emission_saving)


def with_their_rivals(data: Data, chosen: Any) -> Any:
    """(project,): one project or a mask of some, and all others of their groups."""
    is_chosen = np.zeros(len(data.members.projects), dtype=bool)
    is_chosen[chosen] = True
    return data.rivals[(data.rivals & is_chosen).any(axis=1)].any(axis=0)


def check(data: Data) -> Iterator[Fault]:
    yield from _faults_in_starts(data)
    rate = np.broadcast_to(abated_rate(data, data.max_investment), data.emission.shape)
    saved = best_of(data, data.project_emission_saving)
    is_too_much = saved > rate * (1 + SAME_FIGURE)
    for i in np.flatnonzero(is_too_much.any(axis=1)):
        t, product = int(is_too_much[i].argmax()), kind_of(i)
        savings = data.project_emission_saving[:, i, t]
        family = data.members.family_names[family_of(i)]
        largest = data.members.projects[savings.argmax()]
        invested = " at full investment" if data.max_investment[i] else ""
        excess = f"{saved[i, t]:g} a unit in {data.period_name(t)}, but it emits only"
        yield Fault(
            str(Address(f"emission_saving_{product}", family, project=largest)),
            too_much_saved(data, savings, f"{excess} {rate[i, t]:g}{invested}"),
        )


def too_much_saved(data: Data, savings: Array, excess: str) -> str:
    """The message for savings (project,) that could take emissions below zero."""
    names = [
        name for name, saving in zip(data.members.projects, savings, strict=True) if saving > 0
    ]
    return (
        f"{' and '.join(names)} could save {excess}. Lower the savings, or put projects that "
        "exclude each other in one group."
    )


def _faults_in_starts(data: Data) -> Iterator[Fault]:
    beyond = f"after the last period; give its position, 1 to {data.periods}."
    for p, name in enumerate(data.members.projects):
        first, latest = data.project_first_period[p], data.project_latest_start[p]
        if first > data.periods:
            yield Fault(str(Address("first_period", project=name)), f"is {first:g}, {beyond}")
        elif latest > data.periods:
            yield Fault(str(Address("latest_start", project=name)), f"is {latest:g}, {beyond}")
        elif latest < first:
            starts = [data.period_name(int(start) - 1) for start in (latest, first)]
            message = "is {}, before first_period ({}); raise it, or leave it out.".format(*starts)
            yield Fault(str(Address("latest_start", project=name)), message)


def is_in_use(data: Data) -> bool:
    return bool(data.members.projects)


def taken_in(evaluated: PlanEvaluation) -> Array:
    """(plan, project): 1 for each project taken."""
    projects, shape = evaluated.plans.projects, (len(evaluated.plans), len(evaluated.data.rivals.T))
    return np.zeros(shape) if projects is None else projects.astype(float)


def starts_in(data: Data, plans: Plans) -> Indices:
    """(plan, project): each start, from 1. It is `first_period` where a plan gives none."""
    starts = np.broadcast_to(data.project_first_period, (len(plans), *data.shape("project")))
    if plans.project_starts is not None:
        starts = np.where(np.isnan(plans.project_starts), starts, plans.project_starts)
    return starts.astype(np.intp)


def acting_in(data: Data, plans: Plans) -> NDArray[np.bool_]:
    """(plan, project, period): whether the project is taken, and has started."""
    has_started = starts_in(data, plans)[..., None] <= np.arange(1, data.periods + 1)
    return has_started & (plans.projects is not None and plans.projects[..., None])


def charges_in(evaluated: PlanEvaluation) -> Array:
    """(plan, project): the charge of each project taken."""
    data, starts = evaluated.data, starts_in(evaluated.data, evaluated.plans)
    return taken_in(evaluated) * data.project_charge[np.arange(starts.shape[1]), starts - 1]


def evaluate(evaluated: PlanEvaluation) -> None:
    data, plans = evaluated.data, evaluated.plans
    if plans.project_starts is None:  # quicker, and adds up in the order that saved results did
        taken = taken_in(evaluated)
        saving = np.einsum("np,pjt->njt", taken, data.project_emission_saving)
        saved_per_unit = data.weighted(data.project_cost_saving)
        cost_saved = (taken * np.einsum("pjt,njt->np", saved_per_unit, plans.production)).sum(
            axis=1
        )
        first = data.project_first_period.astype(np.intp) - 1
        charge = taken @ data.project_charge[np.arange(len(first)), first]
    else:
        saving = _per_unit(evaluated, data.project_emission_saving)
        cost_saved = cash_flow(evaluated) @ data.money_weight
        charge = charges_in(evaluated).sum(axis=1)
    evaluated.rate = np.maximum(evaluated.rate - saving, 0)
    evaluated.costs["production"] -= cost_saved
    evaluated.costs["project"] = charge


def cash_flow(evaluated: PlanEvaluation) -> Array:
    saving = _per_unit(evaluated, evaluated.data.project_cost_saving)
    return (saving * evaluated.plans.production).sum(axis=1)


def _per_unit(evaluated: PlanEvaluation, savings: Array) -> Array:
    """(plan, product, period): the sum of the savings on a unit, of the projects that act."""
    acting = acting_in(evaluated.data, evaluated.plans).astype(float)
    return np.einsum("npt,pjt->njt", acting, savings)


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    data = evaluated.data
    groups = [data.project_group[rivals.argmax()] for rivals in data.rivals]
    too_many = taken_in(evaluated) @ data.rivals.T - 1
    yield Excess("the projects taken of the group {0} exceed one", too_many, groups, size=1.0)
    if evaluated.plans.project_starts is not None:
        starts, taken, names = (
            starts_in(data, evaluated.plans),
            taken_in(evaluated),
            data.members.projects,
        )
        early, late = data.project_first_period - starts, starts - data.project_latest_start
        yield Excess("the start of {0} is before its first_period", taken * early, names, size=1.0)
        yield Excess("the start of {0} is after its latest_start", taken * late, names, size=1.0)


def build_plant(plant: ModelBuilder) -> None:
    data, model, names = plant.data, plant.block, plant.data.members.projects
    row = {name: p for p, name in enumerate(names)}
    taken = plant.binary("taken", names)
    if data.has_starts:
        add_started(plant)

    @plant.expression(names)
    def project_cost(name: str) -> Any:
        return by_start(plant, row[name], data.project_charge[row[name]])

    @plant.constraint(list(dict.fromkeys(filter(None, data.project_group))))
    def one_of_group(group: str) -> Any:
        return sum(taken[name] for name in names if data.project_group[row[name]] == group) <= 1

    plant.paid_once += model.project_cost.values()
    add_savings(plant)


PART = Part(
    "projects",
    PARAMETERS,
    is_in_use,
    derive=derive,
    check=check,
    evaluate=evaluate,
    cash_flow=cash_flow,
    requirements=requirements,
    build_plant=build_plant,
)
