"""What a unit of each product costs, and how many can be made, whatever the plan."""

from typing import NamedTuple

import numpy as np

from mrplan.models.axes import REMAN
from mrplan.models.data import Array, Data
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.returns import available_returns


class UnitCosts(NamedTuple):
    """What one unit of a product costs, as (product, period) arrays.

    `direct` is all that is paid for making and selling it.
    """

    direct: Array
    returns: Array
    carbon: Array

    @property
    def total(self) -> Array:
        return self.direct + self.returns + self.carbon


def unit_costs(data: Data, permit_price: Array, invested: float = 0.0) -> UnitCosts:
    """With no project, and with this share of full investment. `permit_price` is (period,).

    returns = cost of a return / (remanufacturable_rate * reman_yield)
    carbon = permit_price * (rate - free_permits)
    """
    direct = data.cost_per["production"] + data.cost_per["sold"][data.stock_of]
    returns = np.zeros_like(direct)
    returns[REMAN] = data.cost_per["returns"] * data.returns_per_unit
    permits = abated_rate(data, invested * data.max_investment) - data.free_permits
    return UnitCosts(direct, returns, permit_price * permits)


def most_made(data: Data) -> Array:
    """(product, period): the most that can be made, as far as its own family's keys tell."""
    capacity = data.max_production.copy()
    returns = available_returns(data, data.max_demand)
    cores = data.initial_cores[:, None] + returns.cumsum(axis=1)
    may_wait = (data.stores_cores | (data.initial_cores > 0))[:, None]
    from_returns = np.where(may_wait, cores, returns) / data.returns_per_unit
    capacity[REMAN] = np.minimum(capacity[REMAN], np.where(data.has_yield, from_returns, 0))
    return capacity
