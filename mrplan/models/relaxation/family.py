"""One family's numbers for the relaxation, scaled so that quantity, price and carbon are near 1."""

from functools import cached_property

import numpy as np

from mrplan.models.axes import (
    products_of,
)
from mrplan.models.data import Array, Data, Units
from mrplan.models.parts.projects import best_of
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.presolve.spans import from_the_end


class ScaledFamily:
    """One family's figures, in multiples of its `units`. Arrays are (product, period).
    Those with other axes are marked.

    An emission series is split into its `peak_emission` and each period's share of that, its
    `profile`. The *rate* is the peak after investment, so a unit emits `profile * rate`.
    """

    def __init__(self, data: Data, bounds: PropagatedBounds, index: int) -> None:
        own = products_of(index)
        quantity, price = float(data.typical_quantity[index]), float(data.typical_price[index])
        per_unit = float(data.emission[own].mean()) or data.units.carbon / data.units.quantity
        self.units = Units(quantity, price, quantity * per_unit)
        self.index, self.periods = index, data.periods

        self.sets_prices = bool(data.sets_prices[index])
        self.demand_base = data.demand_base[own] / quantity
        self.demand_slope = data.demand_slope[own] * price / quantity  # (product, price, period)
        self.green_demand = data.green_demand[own] / quantity
        self.least_demand = data.least_demand[own] / quantity
        self.max_demand = data.max_demand[own] / quantity
        self.min_price, self.max_price = data.min_price[own] / price, data.max_price[own] / price
        self.shortage_cost = data.cost_per["lost"][own] / price  # with any other cost on it
        self.must_serve = (data.min_service[own] > 0) | (data.min_stock[own] > 0)

        self.min_production = data.min_production[own] / quantity
        self.max_production = bounds.most_production[own] / quantity
        self.min_batch = data.min_batch[own] / quantity
        self.initial_stock = data.initial_stock[own] / quantity  # (product,)
        self.min_stock = data.min_stock[own] / quantity
        self.max_stock = bounds.most_stock[own] / quantity
        self.closing_value = data.closing_value[own] / price  # (product,)

        self.max_investment = data.max_investment[own]  # (product,), as are the next two
        self.max_abatement = data.max_abatement[own]
        self.peak_emission = data.emission[own].max(axis=1) / per_unit
        emission, peak = data.emission[own] / per_unit, self.peak_emission[:, None]
        self.profile = np.divide(emission, peak, out=np.zeros_like(emission), where=peak > 0)
        self.most_saved = best_of(data, data.project_emission_saving[:, own]) / per_unit
        self.invests = bool(self.max_investment.any())
        self.investment_base = float(data.investment_base[index])
        self.investment_scale = float(data.investment_scale[index]) / self.units.money
        self.money_weight = data.money_weight  # (period,), as is the next
        # What a permit for a period's emissions takes off profit, in the plant's units.
        self.carbon_price = data.weighted(data.carbon_price)[data.settled_in]

    def emission_rate(self, investment: Array) -> Array:
        """For investments of shape (..., product)."""
        return self.peak_emission * (1 - self.max_abatement) ** investment

    def investment_cost(self, investment: Array) -> Array:
        return self.investment_scale * (self.investment_base**investment - 1)

    @cached_property
    def worth_later(self) -> Array:
        """The most that a unit of closing stock is still worth, in the money of its own period.

        It may be sold later, which also saves a shortage cost, or be valued at the horizon's end.
        """
        weight = self.money_weight
        if_sold = weight * (self.max_price + self.shortage_cost)
        worth = np.column_stack([if_sold[:, 1:], weight[-1] * self.closing_value])
        return from_the_end(np.maximum, worth) / weight
