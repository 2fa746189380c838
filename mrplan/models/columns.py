"""Read a plan out of a solved model."""

from math import inf
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.builder import family_blocks
from mrplan.models.data import Array
from mrplan.models.parameters import PRODUCTS
from mrplan.models.plans import Plans

_NOISE = 1e-9
"""A solver's value that is this share of the largest of its kind stands for zero."""
_SLACK = 1e-6
"""How far HiGHS and SCIP let a variable pass its bound, by default."""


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
