"""The exact model in Pyomo, put together from the parts. For a linear plant it is a MILP."""

from collections.abc import Callable, Mapping
from math import inf
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.data import Array, Data
from mrplan.models.draft import Draft, FamilyDraft, family_blocks
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts import parts_in_use
from mrplan.models.plans import Plans
from mrplan.models.ranges import Ranges
from mrplan.models.surplus import bounded

Builder = Callable[[FamilyDraft], object]

_NOISE = 1e-9
"""A solver's value that is this share of the largest of its kind stands for zero."""
_SLACK = 1e-6
"""How far HiGHS and SCIP let a variable pass its bound, by default."""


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
    ranges = Ranges(bounded(data))
    draft = Draft(data, ranges, check)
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


def plan_of(model: pyo.ConcreteModel) -> Plans:
    """The decisions that a solved model holds, as a batch of one plan.

    A solver's trace of production in a period with no setup counts as none.

    Args:
        model: A model from `build_model`, with a solver's values loaded into it. A variable that
            has no value counts as at its lower bound.
    """
    blocks, periods = family_blocks(model), len(model.periods)

    def of_all(name: str) -> Array:
        return np.concatenate([_values(getattr(block, name)) for block in blocks])

    production = np.concatenate([_production(block) for block in blocks])
    stores_cores = [isinstance(block.returns, pyo.Var) for block in blocks]
    returns = [
        _values(block.returns) if is_decision else np.full(periods, np.nan)
        for block, is_decision in zip(blocks, stores_cores, strict=True)
    ]
    has_projects = model.component("project_cost") is not None and model.component("taken")
    return Plans(
        production=production[None],
        price=of_all("price").reshape(1, -1, periods),
        investment=of_all("investment")[None],
        returns=np.array([returns]) if any(stores_cores) else None,
        projects=_values(model.taken)[None] > 0.5 if has_projects else None,
    )


def _production(block: Any) -> Array:
    made = _values(block.production).reshape(len(PRODUCTS), -1)
    if block.component("made_only_if_set_up") is not None:
        noise = _NOISE * made.max()
        for (product, t), setup in block.setup.items():
            index = PRODUCTS.index(product), t - 1
            if made[index] <= noise or (setup.value is not None and setup.value < 0.5):
                made[index] = 0
    return made


def _values(variable: Any) -> Array:
    return np.array([_value(entry) for entry in variable.values()], dtype=float)


def _value(entry: Any) -> float:
    """On its bound if a solver left it just beyond, or left it out of the problem."""
    low, high = entry.bounds
    if entry.value is None:
        return low
    within = min(max(entry.value, -inf if low is None else low), inf if high is None else high)
    return within if abs(entry.value - within) <= _SLACK * max(1, abs(within)) else entry.value
