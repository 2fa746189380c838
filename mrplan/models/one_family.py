"""The case that the paper treats: one family that sets its prices, with no setups or projects.

The metaheuristics have a faster repair for it, which holds only there. That repair gets its data
through `OneFamily`, which refuses any other plant.
"""

from functools import cached_property

import numpy as np

from mrplan.models.axes import (
    KINDS,
    per_product,
)
from mrplan.models.data import Array, Data
from mrplan.models.parts.stock import closing_stock
from mrplan.models.plans import Plans, plans_from
from mrplan.models.presolve.dominance import with_finite_production
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.presolve.validity import SEARCH_BOX

_OF_THE_PAPER = (
    *("green_demand", "min_price", "max_price", "min_production", "max_production"),
    *("max_stock", "initial_stock", "unit_cost", "shortage_cost", "holding_cost"),
    *("forecast", "list_price", "price_elasticity"),
    *("market_size", "max_willingness_to_pay", "reman_preference"),
    *("collection_cost", "inspection_cost", "remanufacturable_rate", "reman_yield", "max_returns"),
    *("emission", "max_abatement", "investment_base", "investment_scale"),
    *("carbon_cap", "carbon_price", "min_service"),
)
_NO_CONSTRAINT = "discount_rate", "periods_per_year", "closing_value", "site_emission"
"""These change only what a plan earns or emits, at which the repair never looks."""


def beyond_one_family(data: Data) -> list[str]:
    """What a plant has that the repair of the paper's model does not know, in words."""
    others = data.used.difference(_OF_THE_PAPER, _NO_CONSTRAINT)
    found = {
        "several families": data.family_count > 1,
        "fixed prices": not data.sets_prices.all(),
        "resources": data.members.resources,
        "projects": data.members.projects,
        **{name: not name.startswith(("resource_", "project_")) for name in sorted(others)},
        "min_service": data.min_service[per_product(data.sets_prices)].any(),
        "emissions that vary by period": data.unabated_rate.shape[1] > 1,
        "emissions of zero": not data.emission[data.has_product].all(),
        "a market_size of zero": not data.demand_slope[per_product(data.sets_prices)].all(),
        "a yield of zero": not data.always_has_yield,
        "rules": data.rules,
        **dict.fromkeys(sorted(SEARCH_BOX.not_covered(data)), True),
    }
    return [words for words, is_there in found.items() if is_there]


class OneFamily(Data):
    """The `Data` of the paper's model. Arrays are (product, period) unless marked."""

    @classmethod
    def of(cls, data: Data) -> "OneFamily":
        if beyond := beyond_one_family(data):
            raise ValueError(f"not the paper's model, since it has {', '.join(beyond)}")
        if (is_unlimited := np.isinf(data.max_production)).any():
            most = PropagatedBounds(with_finite_production(data)).most_production
            data = data.replace(max_production=np.where(is_unlimited, most, data.max_production))
        return cls(data.members, data.periods, data.used, data.arrays)

    @cached_property
    def capacity(self) -> Array:
        """The most that can be made, given the returns to be had as well."""
        from_returns = (self.max_returns / self.returns_per_unit)[0]
        return np.array([self.max_production[0], np.minimum(self.max_production[1], from_returns)])

    @cached_property
    def can_overflow(self) -> bool:
        """Whether the most production and the least demand could overfill a store."""
        most = np.maximum(self.capacity, self.min_production)
        stock = closing_stock(self.initial_stock, most - np.maximum(self.least_demand, 0))
        return bool((stock > self.max_stock).any())

    @property
    def decision_bounds(self) -> Plans:
        """Two plans: every decision at its lower bound, and every decision at its upper bound."""
        return plans_from(
            self,
            count=2,
            production=[self.min_production, np.maximum(self.capacity, self.min_production)],
            price=[self.min_price, self.max_price],
            investment=[np.zeros(KINDS), self.max_investment],
        )
