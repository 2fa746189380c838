"""The evaluator: profit, emissions and feasibility of batches of plans, computed in NumPy.

Every figure that is reported comes from here, whichever solver or algorithm found the plan.
"""

from functools import lru_cache

import numpy as np

from mrplan.models.costs import LinearCost
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parts import parts_in_use
from mrplan.models.parts.part import Part
from mrplan.models.plans import Plans

_FIRST_COSTS = ("production", "returns", "shortage", "holding", "carbon", "investment")
"""Every plan has these. Saved studies are found by the last bit of a profit, so they are added up
in this order."""


@lru_cache(maxsize=8)
def _parts_with_rates(data: Data) -> list[tuple[Part, dict[LinearCost, Array]]]:
    return [
        (part, {cost: data.weighted(cost.rates_in(data.arrays)) for cost in part.costs})
        for part in parts_in_use(data)
    ]


def evaluate_plans(data: Data, plans: Plans) -> PlanEvaluation:
    """Apply each part's equations to every plan of a batch."""
    parts = _parts_with_rates(data)
    evaluated = PlanEvaluation(data, plans, [part.requirements for part, _ in parts])
    for part, costs in parts:
        part.evaluate(evaluated)
        for cost, rates in costs.items():
            _add_cost(evaluated, cost, rates)
    evaluated.costs = {name: evaluated.costs[name] for name in _FIRST_COSTS} | evaluated.costs
    evaluated.profit = evaluated.revenue - sum(evaluated.costs.values())
    return evaluated


def _add_cost(evaluated: PlanEvaluation, cost: LinearCost, rates: Array) -> None:
    if (flow := evaluated.flow(cost.per)) is None:
        return
    if cost.per == "setup":  # einsum would add these up in another order than saved results did
        paid = (rates * flow).sum(axis=(1, 2))
    else:
        paid = np.einsum("nrt,rt->n", flow, rates)
    evaluated.costs[cost.name] = evaluated.costs.get(cost.name, 0.0) + paid
