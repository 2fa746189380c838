"""Valid inequalities on what a project saves over the whole horizon.

A period's saving is `taken * per_unit * production`. Its McCormick inequalities are loose where
`taken` is a fraction, since one period's production has a wide range. A product's total has a far
narrower one. So, with `total` for all that is made from the project's first period on:

    made_with = taken * total,   stated by its four McCormick inequalities
    sum over periods of saved <= sum over products of (highest per_unit) * made_with
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import family_of, kind_of, products_of
from mrplan.models.data import Array
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.project_starts import possible_starts

if TYPE_CHECKING:  # reading and evaluating do without Pyomo
    from mrplan.models.builder import FamilyBuilder, ModelBuilder, Scope


def add_made_with(family: FamilyBuilder) -> None:
    """Add `made_with[project, j]`, for each product that the project saves on.

    The inequalities hold for each product's total, and for a pooled family's two together.
    """
    plant, data, own = family.plant, family.plant.data, products_of(family.index)
    emission_saving, cost_saving = data.project_emission_saving, data.project_cost_saving
    is_helped = emission_saving[:, own].any(axis=2) | cost_saving[:, own].any(axis=2)
    is_helped |= family.given.pooled & is_helped.any(axis=1, keepdims=True)  # (project, kind)
    if not is_helped.any():
        return
    names, helped = data.members.projects, np.argwhere(is_helped).tolist()
    propagated: Any = plant.bounds
    made, supplied = propagated.made_from[:, own], propagated.supplied_from[:, own]
    bounds = {(names[p], PRODUCTS[j]): (0, float(made[1, j].max())) for p, j in helped}
    made_with = family.variable("made_with", bounds)
    rows = family.constraint_list("made_with_rows", only_tightens=True)

    def add_mccormick(p: int, products: tuple[str, ...], least: Array, most: Array) -> None:
        first, taken = int(data.project_first_period[p]), plant.block.taken[names[p]]
        low, high = float(least[first - 1]), float(most[first - 1])
        periods = range(first, data.periods + 1)
        total = plant.total(family.block.production[j, t] for j in products for t in periods)
        with_project = sum(made_with[names[p], j] for j in products)
        rows.add(with_project >= low * taken)
        rows.add(with_project <= high * taken)
        rows.add(with_project <= total - low * (1 - taken))
        rows.add(with_project >= total - high * (1 - taken))

    for p, j in helped:
        add_mccormick(p, (PRODUCTS[j],), *made[:, j])
        if family.given.pooled and PRODUCTS[j] == "new":
            add_mccormick(p, PRODUCTS, *supplied[:, j])


def limit_total_savings(plant: ModelBuilder, scope: Scope, saved: Any, per_unit: Array) -> None:
    """Bound the sum of `saved[project, t]` over periods. `per_unit` is (project, product, period).

    Every family must have its `made_with` already.
    """
    rows = scope.constraint_list(f"{saved.local_name}_in_total", only_tightens=True)
    for project in dict.fromkeys(project for project, _ in saved):
        p = plant.data.members.projects.index(project)
        highest = per_unit[p, :, int(plant.data.project_first_period[p]) - 1 :].max(axis=1)
        if len(possible_starts(plant.data, p)) > 1:
            highest = np.maximum(highest, 0)
        from_totals = plant.total(
            float(highest[i]) * plant.families[family_of(i)].block.made_with[project, kind_of(i)]
            for i in np.flatnonzero(highest).tolist()
        )
        periods = [t for t in plant.periods if (project, t) in saved]
        rows.add(plant.total(saved[project, t] for t in periods) <= from_totals)
