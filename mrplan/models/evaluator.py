"""The single judge of profit, emissions and feasibility, for whole batches of plans.

Numbers in brackets are the equations of Guo et al. (2021).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mrplan.models.data import Array, Data
from mrplan.models.plans import Plans
from mrplan.models.schema import PRODUCTS

TOLERANCE = 1e-7
"""How far a feasible plan may break its requirements, relative to the instance's typical sizes."""
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Outcome:
    """What follows from a batch of plans. The first axis of every array is the plan."""

    data: Data
    plans: Plans
    demand: Array  # (plan, product, period), as are the next three
    sold: Array
    lost: Array
    stock: Array
    returns: Array  # (plan, period), as are the next two
    emitted: Array
    permits: Array
    revenue: Array
    costs: dict[str, Array]
    profit: Array
    emissions: Array

    @cached_property
    def violation(self) -> Array:
        """By how much each plan breaks its requirements in all, relative to typical sizes."""
        total, excesses = np.zeros(len(self.plans)), self._excesses()
        worst = np.concatenate([excess for _, excess, _ in excesses], axis=None).max(initial=0)
        if not worst <= _ROUNDING * min(1, *self.data.units):
            for _, excess, size in excesses:
                total += np.maximum(excess, 0).sum(axis=(1, 2)) / size
        return total

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.violation <= TOLERANCE

    def broken(self, plan: int) -> list[str]:
        """The requirements that one plan breaks, in words. Empty if it is feasible."""
        if self.feasible[plan]:
            return []
        notes = []
        noise = TOLERANCE / (16 * self.data.periods)
        for words, excess, size in outcome_of(self.data, self.plans[plan])._excesses():
            for j, t in np.argwhere(~(excess[0] <= noise * size)):
                when = "" if words.startswith("investment") else f"period {t + 1}: "
                notes.append(f"{when}{words.format(PRODUCTS[j])} by {excess[0, j, t]:.6g}")
        return notes

    def _excesses(self) -> list[tuple[str, Array, float]]:
        data, plans = self.data, self.plans
        quantity, price, _ = data.units
        investment = plans.investment[:, :, None]
        made = plans.production
        return [
            ("production_{0} is below min_production_{0}", data.min_production - made, quantity),
            ("production_{0} is above max_production_{0}", made - data.max_production, quantity),
            ("price_{0} is below min_price_{0}", data.min_price - plans.price, price),
            ("price_{0} is above max_price_{0}", plans.price - data.max_price, price),
            ("investment_{0} is outside 0 to 1", np.abs(investment - 0.5) - 0.5, 1.0),
            ("demand_{0} is below zero", -self.demand, quantity),
            ("stock_{0} is above max_stock_{0}", self.stock - data.max_stock, quantity),  # (12)
            ("returns are above max_returns", (self.returns - data.max_returns)[:, None], quantity),
        ]


def closing_stock(initial: Array, surplus: Array) -> Array:
    """Stock at the end of each period (13), from production less demand (..., product, period).

    The recursion `stock = max(0, stock + surplus)` equals the running total less its lowest
    value so far, which needs no loop over periods.
    """
    total = initial[:, None] + surplus.cumsum(axis=-1)
    return total - np.minimum.accumulate(np.minimum(total, 0), axis=-1)


def outcome_of(data: Data, plans: Plans) -> Outcome:
    """Apply the model's equations to every plan of a batch."""
    production = plans.production
    demand = data.demand(plans.price, plans.investment)
    stock = closing_stock(data.initial_stock, production - demand)
    available = np.copy(production)
    available[:, :, 0] += data.initial_stock
    available[:, :, 1:] += stock[:, :, :-1]
    sold = np.minimum(demand, available)  # (9)
    lost = demand - sold  # (7)
    returns = production[:, 1] * data.returns_per_unit  # (11)
    emitted = np.einsum("njt,nj->nt", production, data.emission_rate(plans.investment))
    permits = emitted - data.carbon_cap  # (14)

    revenue = np.einsum("njt,njt->n", plans.price, sold)
    costs = {
        "production": np.einsum("njt,jt->n", production, data.unit_cost),
        "returns": np.einsum("nt,t->n", returns, data.return_cost),
        "shortage": np.einsum("njt,jt->n", lost, data.shortage_cost),
        "holding": np.einsum("njt,jt->n", stock, data.holding_cost),
        "carbon": np.einsum("nt,t->n", permits, data.carbon_price),
        "investment": data.investment_cost(plans.investment).sum(axis=1),
    }
    profit = revenue - sum(costs.values())  # (9)
    emissions = emitted.sum(axis=1)  # (10)
    flows = demand, sold, lost, stock, returns, emitted, permits
    return Outcome(data, plans, *flows, revenue, costs, profit, emissions)
