"""The repair of plans of the paper's model, which is several times as fast as a plant's."""

from dataclasses import replace

import numpy as np

from mrplan.models.data import Array
from mrplan.models.one_family import OneFamily
from mrplan.models.parts.demand import demand_at
from mrplan.models.parts.stock import closing_stock
from mrplan.models.plans import Plans
from mrplan.models.repair.prices import allowed_prices


def repair(data: OneFamily, plans: Plans) -> Plans:
    """Clip to the bounds, make demand non-negative, and cut what would overflow the store.

    A plan may stay infeasible, as when minimum production alone overflows: ask the evaluator.
    """
    investment = np.minimum(np.maximum(plans.investment, 0), data.max_investment)
    production = np.maximum(np.minimum(plans.production, data.capacity), data.min_production)
    price = allowed_prices(data, plans.price, investment)
    if data.can_overflow:
        demand = demand_at(data, price, investment)
        overflow = closing_stock(data.initial_stock, production - demand) > data.max_stock
        if overflow.any():
            full = overflow.any(axis=(1, 2))
            production[full] = _cut_production(data, production[full], demand[full])
    return replace(plans, production=production, price=price, investment=investment)


def _cut_production(data: OneFamily, production: Array, demand: Array) -> Array:
    # Room in a period also has to leave space for what later periods are forced to add.
    forced = np.cumsum(data.min_production - demand, axis=2)
    room = forced + np.minimum.accumulate((data.max_stock - forced)[..., ::-1], axis=2)[..., ::-1]
    stock = data.initial_stock
    for t in range(data.periods):
        left = stock - demand[..., t]
        fits = np.minimum(production[..., t], room[..., t] - left)
        production[..., t] = np.maximum(fits, data.min_production[:, t])
        stock = np.maximum(left + production[..., t], 0)
    return production
