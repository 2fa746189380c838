"""The simple plan, which makes each period's demand in that period, and keeps no stock.

It takes no project and invests nothing. It need not be feasible, since its job is to show where
the limits would bind.
"""

import numpy as np

from mrplan.models.axes import NEW, REMAN, per_product
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.implied.prices import assumed_prices, demand_for
from mrplan.models.instance import Instance
from mrplan.models.parts.returns import available_returns
from mrplan.models.plans import plans_from
from mrplan.tolerances import CANCELLATION_ERROR


def evaluate_simple_plan(instance: Instance) -> PlanEvaluation:
    """A batch of one, evaluated on data that has no opening stock and no demand below zero."""
    data, price = instance.data, assumed_prices(instance)
    demand = np.maximum(demand_for(data, price), 0)
    plan = plans_from(data, production=_production(data, demand), price=price)
    assumed = data.replace(
        demand_base=demand,
        demand_slope=np.zeros_like(data.demand_slope),
        initial_stock=np.zeros_like(data.initial_stock),
    )
    return evaluate_plans(assumed, plan)


def _production(data: Data, demand: Array) -> Array:
    """(product, period). A pool remanufactures what it can, and makes the rest new.

    Demand at given prices is made even beyond `max_production`, as a real plan would make it
    earlier. That limit does hold where it is always zero, for a family that could raise its prices
    instead, and for a pool's remanufacturing.
    """
    is_held = per_product(data.sets_prices) | ~data.max_production.any(axis=1)
    is_held[REMAN] |= data.pooled
    limit = np.where(is_held[:, None], data.max_production, np.inf)
    made = np.minimum(demand[data.stock_of], limit)
    made[REMAN] = _remanufactured(data, made)
    rest = made[NEW] - made[REMAN] * data.pooled[:, None]
    made[NEW] = np.where(rest > CANCELLATION_ERROR * made[NEW], rest, 0)
    return made


def _remanufactured(data: Data, wanted: Array) -> Array:
    """(family, period): as much of what is wanted (product, period) as the returns allow.

        made = min(wanted, (opening cores + returns on offer) / returns_per_unit)

    Returns that are left over wait, up to `max_cores`. Sales that rest on remanufacturing are known
    only period by period, and so are the returns that they bring.
    """
    sure_sales = wanted.copy()
    sure_sales[REMAN] = 0
    on_offer = available_returns(data, sure_sales)
    adds_sales = ~(data.pooled & wanted[NEW].any(axis=1))
    return_rate = data.return_rate[data.stock_of[REMAN]] * adds_sales[:, None]
    lag = data.return_lag.astype(int)
    # With no lag, a unit's own sale brings back part of what it uses.
    net_use = data.returns_per_unit - return_rate * (lag == 0)[:, None]

    made, cores = wanted[REMAN] * data.has_yield, data.initial_cores
    families = np.arange(data.family_count)
    for t in range(data.periods):
        earlier_sales = np.where((lag > 0) & (lag <= t), made[families, np.maximum(t - lag, 0)], 0)
        at_hand = cores + on_offer[:, t] + return_rate[:, t] * earlier_sales
        is_short = made[:, t] * net_use[:, t] > at_hand
        np.divide(at_hand, net_use[:, t], out=made[:, t], where=is_short)
        left = at_hand - made[:, t] * net_use[:, t]
        is_used_up = left < CANCELLATION_ERROR * at_hand
        cores = np.where(is_used_up, 0, np.minimum(left, data.max_cores[:, t]))
    return made
