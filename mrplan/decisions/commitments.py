"""Restricts an instance to plans that keep a given plan's closing stock, or its investments."""

import numpy as np

from mrplan.models.address import Address, nested
from mrplan.models.axes import family_of, kind_of, per_product
from mrplan.models.data import Indices
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.models.rules.text import Rule, Term
from mrplan.tolerances import FEASIBILITY_TOLERANCE


def ending_with_as_much(instance: Instance, evaluated: PlanEvaluation, plan: int) -> Instance:
    """The instance, restricted to plans that end with at least one given plan's stock and cores.

    `plan` is that plan's position in `evaluated`. If nothing needs restricting, the result is
    `instance` itself.
    """
    data, families, last = instance.data, list(instance.resolved), instance.periods
    closing = np.minimum(evaluated.stock[plan, :, -1], data.max_stock[:, -1]) * data.has_product
    noise = FEASIBILITY_TOLERANCE * data.typical_quantity
    min_stocks = {}
    for i in np.flatnonzero(closing > data.min_stock[:, -1] + per_product(noise)):
        min_stocks[data.address_of("min_stock", i)] = [*data.min_stock[i, :-1], closing[i]]
    rules = []
    if data.stores_cores.any():
        cores = np.minimum(evaluated.cores[plan, :, -1], data.max_cores[:, -1])
        for f in np.flatnonzero(cores > noise):
            term = Term("cores", (last,), families[f])
            rules.append(Rule(f"closing cores {f + 1}", {term: 1.0}, float(cores[f]), np.inf))
    if min_stocks:
        instance = instance.replace(**nested({**instance.entries, **min_stocks}, instance.members))
    return adding_rules(instance, rules)


def committed_to(instance: Instance, plan: Plans, starts: Indices) -> Instance:
    """The instance, with its projects, their starts and its investment fixed at those of a plan.

    `plan` is a batch of one, and `starts` is (project,), from 1. A start that the instance does not
    allow moves to the nearest that it does.
    """
    if instance.data.has_starts:
        instance = _with_starts(instance, starts)
    families, fixed = list(instance.resolved), {}
    for i in np.flatnonzero(instance.data.max_investment):
        fixed[Term("investment", (kind_of(i),), families[family_of(i)])] = plan.investment[0, i]
    for p, name in enumerate(instance.projects):
        fixed[Term("taken", (name,))] = plan.projects is not None and plan.projects[0, p]
    rules = [Rule(f"kept {t}", {t: 1.0}, float(level), float(level)) for t, level in fixed.items()]
    return adding_rules(instance, rules)


def _with_starts(instance: Instance, starts: Indices) -> Instance:
    """The instance with one start for each project. No rule can say this, so its keys do."""
    allowed = np.clip(
        starts, instance.data.project_first_period, instance.data.project_latest_start
    )
    changes = {
        Address(key, project=name): int(start)
        for name, start in zip(instance.projects, allowed, strict=True)
        for key in ("first_period", "latest_start")
    }
    return instance.replace(**nested({**instance.entries, **changes}, instance.members))


def adding_rules(instance: Instance, rules: list[Rule]) -> Instance:
    """The instance with these rules after its own; `instance` itself if there are none."""
    return instance.replace(rules=[*instance.rules, *map(str, rules)]) if rules else instance
