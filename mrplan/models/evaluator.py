"""The single judge of profit, emissions and feasibility, for whole batches of plans."""

from functools import lru_cache

import numpy as np

from mrplan.models.costs import LinearCost
from mrplan.models.data import Array, Data
from mrplan.models.outcome import Outcome
from mrplan.models.parts import parts_in_use
from mrplan.models.parts.part import Part
from mrplan.models.plans import Plans

_FIRST_COSTS = ("production", "returns", "shortage", "holding", "carbon", "investment")
"""Every plan has these. Saved studies are found by the last bit of a profit, so they are added up
in this order."""


@lru_cache(maxsize=8)
def _parts_with_rates(data: Data) -> list[tuple[Part, dict[LinearCost, Array]]]:
    return [
        (part, {cost: cost.rates_in(data.arrays) for cost in part.costs})
        for part in parts_in_use(data)
    ]


def outcome_of(data: Data, plans: Plans) -> Outcome:
    """Apply each part's equations to every plan of a batch."""
    parts = _parts_with_rates(data)
    outcome = Outcome(data, plans, [part.requirements for part, _ in parts])
    for part, costs in parts:
        part.judge(outcome)
        for cost, rates in costs.items():
            _add_cost(outcome, cost, rates)
    outcome.costs = {name: outcome.costs[name] for name in _FIRST_COSTS} | outcome.costs
    outcome.profit = outcome.revenue - sum(outcome.costs.values())
    return outcome


def _add_cost(outcome: Outcome, cost: LinearCost, rates: Array) -> None:
    if cost.per == "cores" and not hasattr(outcome, "cores"):  # no family can have any
        return
    flow = getattr(outcome.plans if cost.per == "production" else outcome, cost.per)
    if cost.per == "setup":  # einsum would add these up in another order than saved results did
        outcome.costs[cost.name] = (rates * flow).sum(axis=(1, 2))
    else:
        outcome.costs[cost.name] = np.einsum("nrt,rt->n", flow, rates)
