"""The exact model in Pyomo, put together from the parts. For a linear plant it is a MILP."""

from collections.abc import Callable, Mapping
from typing import Any

import pyomo.core as pyo

from mrplan.models.builder import FamilyBuilder, ModelBuilder
from mrplan.models.data import Data
from mrplan.models.instance import Instance
from mrplan.models.parts import parts_in_use
from mrplan.models.presolve.dominance import with_finite_production
from mrplan.models.presolve.propagation import PropagatedBounds

Builder = Callable[[FamilyBuilder], object]


def build_model(instance: Instance, emission_limit: float | None = None) -> pyo.ConcreteModel:
    """The model that maximises profit within an emission limit, in the instance's own units.

    Products are "new" and "reman", and periods count from 1. With `families`, each one's
    components are at `model.family[name]`. Raises `InputError` if profit has no bound.

    Args:
        instance: The firm's data, as an `Instance`; `read_instance` makes one from a file.
        emission_limit: The most that may be emitted over the horizon, in the instance's unit of
            carbon. By default it is so high that no plan comes near. It can be changed later,
            since `model.emission_limit` is mutable.
    """
    model = exact_model(instance.data)
    if emission_limit is not None:
        model.emission_limit.value = emission_limit
    return model


def exact_model(data: Data, check: Callable[[], None] = lambda: None) -> pyo.ConcreteModel:
    """`check` is called often, and may raise."""
    return assembled(data, check, stand_ins={})


def assembled(
    data: Data, check: Callable[[], None], stand_ins: Mapping[Builder, Builder]
) -> pyo.ConcreteModel:
    """The model of all parts in use, with others in place of some of their `build_family`."""
    ranges = PropagatedBounds(with_finite_production(data))
    draft = ModelBuilder(data, ranges, check)
    for part in parts_in_use(data):
        for family in draft.families:
            check()
            stand_ins.get(part.build_family, part.build_family)(family)
        part.build_plant(draft)

    @draft.expression(draft.periods)
    def period_profit(t: int) -> Any:
        return draft.total(draft.earned[t])

    m = draft.block
    profit = draft.total(m.period_profit.values()) - draft.total(draft.paid_once)
    m.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    m.emissions = pyo.Expression(expr=draft.total(m.emitted.values()))
    m.emission_limit = pyo.Param(mutable=True, initialize=ranges.beyond_emissions)
    m.within_limit = pyo.Constraint(expr=m.emissions <= m.emission_limit)
    return m
