"""What projects save on production, in Pyomo: `acts * saving * production`, made linear."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import family_of
from mrplan.models.data import Array
from mrplan.models.parts.project_starts import acts
from mrplan.models.presolve.project_totals import add_made_with, limit_total_savings
from mrplan.models.presolve.validity import PROJECT_TOTALS

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder, Scope


def add_savings(plant: ModelBuilder) -> None:
    """Take the projects' savings off each period's emissions and costs."""
    data = plant.data
    if PROJECT_TOTALS.applies_to(data):
        add_made_with(plant)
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
    """A variable for what each project saves in each period: `acts * potential`, where

        potential = sum over products of per_unit * production,   between `least` and `most`.

    The four McCormick inequalities state that exactly, since `acts` is 0 or 1. Returns its items.
    """
    names = plant.data.members.projects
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
        p = names.index(project)
        is_acting, potential = (
            acts(plant, p, t),
            plant.sum_over_products(per_unit[p], "production", t),
        )
        rows.add(saved[project, t] >= low * is_acting)
        rows.add(saved[project, t] <= high * is_acting)
        rows.add(saved[project, t] <= potential - low * (1 - is_acting))
        rows.add(saved[project, t] >= potential - high * (1 - is_acting))

    if PROJECT_TOTALS.applies_to(plant.data):
        limit_total_savings(plant, scope, saved, per_unit)
    return saved.items()
