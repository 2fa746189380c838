"""The repair's backward pass: the stock and cores that each period must leave for later ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mrplan.models.axes import REMAN
from mrplan.models.data import Array, opening
from mrplan.models.parts.returns import available_returns
from mrplan.models.parts.stock import closing_stock, supply_of
from mrplan.models.repair.box import Box
from mrplan.models.repair.period import PeriodRepair


class Reserves(NamedTuple):
    """The least closing `stock` and `cores`, and the `production` that needs no more than those.

    Each is (plan, product or family, period).
    """

    stock: Array
    cores: Array
    production: Array


def needed_at_hand(box: Box, t: int, demand: Array, closing: Array) -> Array:
    """Stock is left only once all demand is served. Otherwise `min_service` is enough."""
    return np.where(closing > box.negligible, demand + closing, box.min_service[:, t] * demand)


def reserves_for(box: Box, periods: Sequence[PeriodRepair], demand: Array) -> Reserves:
    """Walk back from the last period. What one has no time or cores for falls to the one before.

    A period's time goes first to what cannot be made earlier.
    """
    least_added, most_added = (
        supply_of(box, made) - demand for made in (box.min_production, box.max_production)
    )
    least_stock = closing_stock(box.initial_stock, least_added, box.min_stock)
    least_opening = opening(box.initial_stock, least_stock)
    most_opening = _most_opening(box.initial_stock, most_added, box.max_stock)
    for_each_plan = len(demand), 1, 1
    stock, cores = np.tile(box.min_stock, for_each_plan), np.tile(box.min_cores, for_each_plan)
    returns = np.minimum(available_returns(box, demand), box.most_returns)  # if no sale is lost
    returns = np.broadcast_to(returns, cores.shape)
    most_cores = _most_opening(box.initial_cores, returns, box.max_cores)
    production = np.tile(box.min_production, for_each_plan)

    for t, period in reversed(list(enumerate(periods))):
        at_hand = needed_at_hand(box, t, demand[..., t], stock[..., t])
        urgent, all_needed = at_hand - most_opening[..., t], at_hand - least_opening[..., t]
        # A pool uses new units and this period's own returns before it asks for stored cores.
        spare_returns = returns[..., t] - cores[..., t]
        goals = [period.using_at_most(spare_returns + stored) for stored in (0, most_cores[..., t])]
        made = period.topped_up(production[..., t], urgent, *goals)
        production[..., t] = made = period.fitted(made, period.topped_up(made, all_needed, *goals))
        if t:
            used = made[:, REMAN] * period.returns_per_unit
            stock[..., t - 1] = np.maximum(stock[..., t - 1], at_hand - period.supply(made))
            cores[..., t - 1] = np.maximum(cores[..., t - 1], used - spare_returns)
    return Reserves(stock, cores, production)


def _most_opening(initial: Array, most_added: Array, most_kept: Array) -> Array:
    """(plan, row, period): the most that a store can hold at the start of each period."""
    levels = np.empty(most_added.shape)
    levels[..., 0] = initial
    for t in range(most_added.shape[-1] - 1):
        levels[..., t + 1] = np.clip(levels[..., t] + most_added[..., t], 0, most_kept[:, t])
    return levels
