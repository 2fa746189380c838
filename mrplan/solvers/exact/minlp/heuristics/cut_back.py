"""The paper's model without a solver: first guesses, and any plan brought within a limit."""

from itertools import product

import numpy as np

from mrplan.models.data import Array
from mrplan.models.one_family import OneFamily
from mrplan.models.plans import Plans, join
from mrplan.models.repair.one_family import repair

_STEPS = np.geomspace(1e-13, 1, 400)[:, None]
"""Shares of the way to the cleanest plan. The first that meets the limit is taken."""
_SHORT_STEPS = _STEPS[:-60]
"""Up to about a hundredth of the way."""


def within_limit(data: OneFamily, plan: Plans, limit: float) -> Plans:
    """Repair one plan, and move it towards the cleanest plan until it emits at most `limit`."""
    plan = repair(data, plan)
    production, investment = plan.production[0], plan.investment[0]
    total = production.sum(axis=1)
    if data.emission_rate(investment) @ total <= limit:
        return plan
    if limit <= data.least_emissions:
        cleanest = np.maximum(investment, data.cleanest_investment)
        return repair(data, Plans(data.min_production[None], plan.price, cleanest[None]))
    # Decisions at a bound are usually there for a reason, so the others move first.
    cut, rise = production - data.min_production, 1 - investment
    inside = cut * (production < data.capacity), rise * (investment > 0)
    for less, more, steps in ((*inside, _SHORT_STEPS), (cut, rise, _STEPS)):
        rates = data.emission_rate(investment + steps * more)
        fits = (rates * (total - steps * less.sum(axis=1))).sum(axis=1) <= limit
        step = steps[fits.argmax() if fits.any() else -1]
        made, invested = production - step * less, investment + step * more
        if fits.any():
            break
    return repair(data, Plans(made[None], plan.price, invested[None]))


def greedy_plans(data: OneFamily) -> Plans:
    """For a few investments, the best of a grid of prices in each period, made to order."""
    shares = np.array(list(product(np.linspace(0, 1, 7), repeat=2)))[..., None]
    prices = data.min_price + shares * (data.max_price - data.min_price)
    levels = product((0.1, 0.9), repeat=2)
    return join(_made_to_order(data, prices, np.array(level)) for level in levels)


def _made_to_order(data: OneFamily, prices: Array, investment: Array) -> Plans:
    """`prices` is (candidate, product, period). Each period takes the one that earns most."""
    grid = repair(data, Plans(np.zeros_like(prices), prices, np.tile(investment, (len(prices), 1))))
    demand = data.demand(grid.price, grid.investment)
    cost = data.variable_cost + data.emission_rate(investment)[:, None] * data.carbon_price
    worth_making = grid.price + data.shortage_cost > cost
    made = np.clip(demand * worth_making, data.min_production, data.max_production)
    sold = np.minimum(made, demand)
    earned = grid.price * sold - cost * made - data.shortage_cost * (demand - sold)
    best, period = earned.sum(axis=1).argmax(axis=0), np.arange(data.periods)
    chosen = made[best, :, period].T[None], grid.price[best, :, period].T[None]
    return repair(data, Plans(*chosen, investment[None]))
