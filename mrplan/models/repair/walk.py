"""The repair's forward pass: each period's production and returns are kept to what is possible."""

from collections.abc import Sequence

import numpy as np

from mrplan.models.axes import REMAN
from mrplan.models.data import Array
from mrplan.models.parts.returns import available_returns
from mrplan.models.parts.stock import supply_of
from mrplan.models.plans import Plans
from mrplan.models.presolve.spans import from_the_end
from mrplan.models.repair.box import Box
from mrplan.models.repair.period import PeriodRepair
from mrplan.models.repair.reserves import Reserves, needed_at_hand


def walk(
    box: Box,
    periods: Sequence[PeriodRepair],
    demand: Array,
    plans: Plans,
    reserves: Reserves | None,
) -> tuple[Array, Array]:
    """Production and returns, as near to the plans' own as each period in turn allows.

    Without `reserves`, nothing is changed before it has to be, so a feasible plan stays as it is.
    """
    production, returns, sold = plans.production.copy(), np.array(plans.returns), demand.copy()
    stock, cores = box.initial_stock, np.tile(box.initial_cores, (len(plans), 1))
    least_stock = box.min_stock if reserves is None else reserves.stock
    least_cores = box.min_cores if reserves is None else reserves.cores
    stock_room = _room(box.max_stock, supply_of(box, box.min_production) - demand)
    most_used = box.max_production[REMAN] * box.returns_per_unit
    core_room = _room(box.max_cores, box.min_returns - most_used)

    for t, period in enumerate(periods):
        offered = available_returns(box, sold, slice(t, t + 1))[..., 0]
        available = np.minimum(offered, box.most_returns[:, t])
        least = period.using_at_least(cores + box.min_returns[:, t] - core_room[:, t])
        most = period.using_at_most(cores + available - least_cores[..., t])
        needed = needed_at_hand(box, t, demand[..., t], least_stock[..., t]) - stock
        fitting = stock_room[..., t] + demand[..., t] - stock

        # Cut what the cores or the store do not allow, and make up what is needed.
        wish = np.minimum(period.rounded_up(production[..., t]), most)
        made = period.rounded_down(period.towards(least, wish, fitting))
        made = period.topped_up(made, needed, most * (made > 0), most)
        if reserves is not None:  # today's needs come before the cores reserved for later ones
            made = period.topped_up(made, needed, period.using_at_most(cores + available))

        # Where a resource is overloaded, what is needed has the first claim on its time.
        if (is_overloaded := period.is_overloaded(made)).any():
            guide = made if reserves is None else np.minimum(reserves.production[..., t], most)
            floor = period.topped_up(least, needed, guide, made)
            wanted = period.towards(floor, made, period.supply(made))
            made = np.where(is_overloaded[:, None], period.fitted(floor, wanted), made)

        production[..., t], at_hand = made, stock + period.supply(made)
        sold[..., t] = np.minimum(demand[..., t], at_hand)
        stock = at_hand - sold[..., t]

        # Collect what production and the reserve take, and no more than there is room for.
        cores = cores - made[:, REMAN] * period.returns_per_unit
        collected = np.minimum(returns[..., t], core_room[:, t] - cores)
        collected = np.minimum(np.maximum(collected, least_cores[..., t] - cores), available)
        returns[..., t] = np.maximum(collected, box.min_returns[:, t])
        cores = cores + returns[..., t]
    return production, returns


def _room(most_kept: Array, least_added: Array) -> Array:
    """The most that a store may hold, so that it has room for what later periods must add:

    room[t] = min(most_kept[t], room[t+1] - least_added[t+1])
    """
    added = least_added.cumsum(axis=-1)
    return added + from_the_end(np.minimum, most_kept - added)
