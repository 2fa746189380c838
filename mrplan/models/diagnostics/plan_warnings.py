"""Warnings about plans that are evaluated correctly, but could mislead a planner."""

import numpy as np

from mrplan.models.axes import per_product
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parts.stock import closing_stock, supply_of
from mrplan.tolerances import SOLVER_TRACE

_MOST_TRACES = 3
_WORTH_SAYING = 1e-2
"""Stock, in typical quantities."""


def setups_for_traces(evaluated: PlanEvaluation, titles: list[str]) -> list[str]:
    """A sentence for each of the first few traces of production that count as a setup."""
    data, made = evaluated.data, evaluated.plans.production
    is_trace = (made > 0) & (made <= SOLVER_TRACE * per_product(data.typical_quantity)[:, None])
    traces, said = np.argwhere(is_trace & data.has_setup), []
    for plan, product, t in traces[:_MOST_TRACES]:
        cost = data.cost_per["setup"][product, t]
        key = data.address_of("production", product)
        said.append(
            f"{titles[plan]}: {key} is {made[plan, product, t]:.2g} "
            f"in {data.period_name(t)}. So small a trace still counts as a setup"
            f"{f', which costs {cost:,.6g}' if cost else ''}. If it is only rounding, set it to 0."
        )
    if (more := len(traces) - len(said)) > 0:
        said[-1] += f" ({more:,} more alike.)"
    return said


def free_stock(evaluated: PlanEvaluation) -> list[str]:
    """A sentence, if some plan carries stock into a later period by choice and at no cost."""
    data = evaluated.data
    least_surplus = supply_of(data, data.min_production) - evaluated.demand
    ahead = evaluated.stock - closing_stock(data.initial_stock, least_surplus, data.min_stock)
    is_free = (data.cost_per["stock"] == 0) & (data.holding_emission == 0)
    share = (ahead * is_free)[..., :-1] / per_product(data.typical_quantity)[:, None]
    is_held = share > _WORTH_SAYING
    if not is_held.any():
        return []
    plan, product, t = np.unravel_index(np.where(is_held, share, 0).argmax(), share.shape)
    whose = "the plan" if len(share) == 1 else "a plan"
    others = is_held.any(axis=(0, 2)).sum() - 1
    alike = f" ({others:,} more alike.)" if others else ""
    return [
        f"Stock is free to hold, and {whose} relies on that: it has "
        f"{evaluated.stock[plan, product, t]:,.6g} units at the end of {data.period_name(t)}. "
        f"Give {data.address_of('holding_cost', product)} if stock has a cost; "
        f"{data.address_of('max_stock', product)} limits the store.{alike}"
    ]
