"""Bound propagation: bounds on each variable that every feasible plan keeps to.

They are propagated through the balances of stock and cores, and through the capacities. The model
uses them as variable bounds and as big-M values, so tighter ones make it easier to solve.

In an infeasible instance a lower bound may come out above its upper one. The upper bound is then
raised to the lower, and it is left to the model's rows to show that there is no plan.
"""

from functools import cached_property

import numpy as np

from mrplan.models.axes import REMAN, other_products, per_product
from mrplan.models.bounds import StatedBounds
from mrplan.models.data import Array, Data, opening
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.projects import best_of, most_rate
from mrplan.models.parts.returns import available_returns
from mrplan.models.parts.stock import closing_stock, supply_of
from mrplan.models.presolve.spans import Spans, from_the_end
from mrplan.models.presolve.validity import BOUND_PROPAGATION


class PropagatedBounds(StatedBounds):
    """The propagated bounds of one instance. Arrays are (product, period) unless marked.

    Those after `most_production` need it to be finite: see `dominance.with_finite_production`.
    """

    are_finite = True

    def __init__(self, data: Data) -> None:
        super().__init__(data)
        self._least_demand = np.maximum(data.least_demand, 0)

    @cached_property
    def most_returns(self) -> Array:
        """(family, period)."""
        data = self._data
        return np.maximum(available_returns(data, data.max_demand), data.min_returns)

    @cached_property
    def most_cores(self) -> Array:
        """(family, period): the cores left if all returns are collected, and none is used."""
        data = self._data
        most, cores = np.zeros_like(data.max_cores), data.initial_cores
        for t in range(data.periods) if data.stores_cores.any() else ():
            most[:, t] = cores = np.minimum(cores + self.most_returns[:, t], data.max_cores[:, t])
        return most

    @cached_property
    def most_production(self) -> Array:
        """The least of what `max_production`, the returns, each resource and the store allow."""
        data = self._data
        most = np.minimum(data.max_production, (data.max_demand + self._storable)[data.stock_of])
        cores = opening(data.initial_cores, self.most_cores) + self.most_returns
        from_cores = np.where(data.has_yield, cores / data.returns_per_unit, 0)
        most[REMAN] = np.minimum(most[REMAN], from_cores)
        time = (data.resource_capacity + data.resource_max_overtime)[:, None]
        after_setup = time - data.resource_per_setup  # (resource, product, period)
        fitting = np.where(
            after_setup < 0, 0, units_in(after_setup, data.resource_per_unit, np.inf)
        )
        return np.maximum(
            np.minimum(most, fitting.min(axis=0, initial=np.inf)), data.min_production
        )

    @cached_property
    def least_stock(self) -> Array:
        """The stock left by the least production and the most demand; at least `min_stock`."""
        data = self._data
        surplus = supply_of(data, data.min_production) - data.max_demand
        return closing_stock(data.initial_stock, surplus, data.min_stock)

    @cached_property
    def most_stock(self) -> Array:
        """The stock left by the most production and the least demand, as far as it fits."""
        data = self._data
        surplus = supply_of(data, self.most_production) - self._least_demand
        most = np.minimum(closing_stock(data.initial_stock, surplus), self._storable)
        return np.maximum(most, data.min_stock)

    @cached_property
    def _storable(self) -> Array:
        """The most stock that fits the store now and, less all that can be sold, ever after."""
        data = self._data
        wanted = data.max_demand.cumsum(axis=1)
        fits_later = from_the_end(np.minimum, data.max_stock + wanted) - wanted
        return np.clip(fits_later, 0, data.max_stock)

    @cached_property
    def most_lost(self) -> Array:
        """The lost sales that `min_service` allows. At given prices, no more than the demand beyond
        what is certain to be at hand.
        """
        data = self._data
        at_hand = opening(data.initial_stock, self.least_stock) + supply_of(
            data, data.min_production
        )
        beyond_hand = np.where(data.min_stock > 0, 0, np.maximum(data.max_demand - at_hand, 0))
        allowed = (1 - data.min_service) * data.max_demand
        is_given = ~per_product(data.sets_prices)[:, None]
        return np.where(is_given, np.minimum(allowed, beyond_hand), allowed)

    @property
    def most_sold(self) -> Array:
        return self._data.max_demand

    @cached_property
    def least_sold(self) -> Array:
        return np.clip(self._least_demand - self.most_lost, 0, self._data.max_demand)

    def supplied_in(self, spans: Spans) -> Array:
        """(least or most, product, span): all that joins a stock in each span of periods.

        That is the span's sales, plus its closing stock, less its opening stock.
        """
        data = self._data
        least = spans.reduce(np.add, self.least_sold) + self.least_stock[:, spans.last]
        most = spans.reduce(np.add, data.max_demand) + self.most_stock[:, spans.last]
        least -= opening(data.initial_stock, self.most_stock)[:, spans.first]
        most -= opening(data.initial_stock, self.least_stock)[:, spans.first]
        return _within(supply_of(data, self._summed_production(spans)), least, most)

    def made_in(self, spans: Spans) -> Array:
        """(least or most, product, span): all that is made in each span of periods."""
        data, summed = self._data, self._summed_production(spans)
        least, most = self.supplied_in(spans)[:, data.stock_of]
        # In a pool, each product supplies what the other does not.
        from_other = np.where(
            per_product(data.pooled)[:, None], summed[:, other_products(len(least))], 0
        )
        return _within(summed, least - from_other[1], most - from_other[0])

    def _summed_production(self, spans: Spans) -> Array:
        """`made_in`, by each period's own bounds and by all the cores that there can be."""
        data = self._data
        summed = spans.reduce(np.add, np.array([data.min_production, self.most_production]))
        cores = opening(data.initial_cores, self.most_cores)[:, spans.first]
        cores = cores + spans.reduce(np.add, self.most_returns)
        from_cores = cores / spans.reduce(np.minimum, data.returns_per_unit)
        summed[1, REMAN] = np.clip(from_cores, summed[0, REMAN], summed[1, REMAN])
        return summed

    @cached_property
    def most_overtime(self) -> Array:
        """(resource, period)."""
        data = self._data
        load = (data.resource_per_unit * self.most_production + data.resource_per_setup).sum(axis=1)
        return np.clip(load - data.resource_capacity, 0, data.resource_max_overtime)

    @cached_property
    def most_emitted(self) -> Array:
        """(period,)."""
        data = self._data
        making = most_rate(data) * self.most_production + data.setup_emission
        return (making + data.holding_emission * self.most_stock).sum(axis=0) + data.site_emission


def variable_bounds(data: Data) -> StatedBounds:
    """The propagated bounds if they are valid for an instance, and otherwise its stated ones."""
    return PropagatedBounds(data) if BOUND_PROPAGATION.applies_to(data) else StatedBounds(data)


def least_emissions(data: Data) -> float:
    """What the site and the least production emit, with the most investment. No plan emits less.

    Projects can lower a unit's emissions further. With any, it is the least that the site emits.
    """
    if data.members.projects:
        saved = best_of(data, data.project_site_emission_saving.sum(axis=1))
        return max(float(data.site_emission.sum() - saved), 0.0)
    rate = abated_rate(data, data.max_investment)
    return float((rate * data.min_production).sum() + data.site_emission.sum())


def units_in(amount: Array, per_unit: Array, if_none_is_needed: float) -> Array:
    """How many units an amount is enough for."""
    units = np.full(np.broadcast_shapes(amount.shape, per_unit.shape), if_none_is_needed, float)
    return np.maximum(np.divide(amount, per_unit, out=units, where=per_unit > 0), 0)


def _within(ends: Array, least: Array, most: Array) -> Array:
    """A range (least or most, ...), narrowed to another."""
    low = np.maximum(ends[0], least)
    return np.array([low, np.maximum(np.minimum(ends[1], most), low)])
