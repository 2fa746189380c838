"""Assemble the Pyomo model from the parts, and add its two objectives.

profit    = sum over periods of money_weight * period_profit - what is paid once
emissions = sum over periods of emitted  <=  emission_limit
"""

from collections.abc import Callable, Mapping
from typing import Any

import pyomo.core as pyo

from mrplan.models.bounds import StatedBounds
from mrplan.models.builder import FamilyBuilder, ModelBuilder
from mrplan.models.data import Data
from mrplan.models.parts import parts_in_use

BuildStep = Callable[[FamilyBuilder], object]


def assemble(
    data: Data,
    bounds: StatedBounds,
    check: Callable[[], None] = lambda: None,
    relaxations: Mapping[BuildStep, BuildStep] | None = None,
) -> pyo.ConcreteModel:
    """The model of all parts in use. `bounds.most_production` must be finite.

    `relaxations` maps some parts' `build_family` to a step that is taken in its place. `check` is
    called often, and may raise to end the work.
    """
    plant = ModelBuilder(data, bounds, check)
    for part in parts_in_use(data):
        build_family = (relaxations or {}).get(part.build_family, part.build_family)
        for family in plant.families:
            check()
            build_family(family)
        part.build_plant(plant)

    most_emitted = float(bounds.most_emitted.sum())
    if not bounds.are_finite:
        from mrplan.models.presolve import row_bounds  # late: Pyomo's FBBT is slow to load

        row_bounds.bound_by_rows(plant)
        for step in plant.waiting_for_bounds:
            step()
        most_emitted = max(row_bounds.upper_bound(plant.total(plant.block.emitted.values())), 0)
    _add_objectives(plant, emission_limit=2 * most_emitted + 1)  # no plan comes near this limit
    return plant.block


def _add_objectives(plant: ModelBuilder, emission_limit: float) -> None:
    model, weight = plant.block, plant.by_period(plant.data.money_weight)

    @plant.expression(plant.periods)
    def period_profit(t: int) -> Any:
        return plant.total(plant.earned[t])

    earned = plant.total(weight[t] * model.period_profit[t] for t in plant.periods)
    model.profit = pyo.Objective(expr=earned - plant.total(plant.paid_once), sense=pyo.maximize)
    model.emissions = pyo.Expression(expr=plant.total(model.emitted.values()))
    model.emission_limit = pyo.Param(mutable=True, initialize=emission_limit)
    model.within_limit = pyo.Constraint(expr=model.emissions <= model.emission_limit)
