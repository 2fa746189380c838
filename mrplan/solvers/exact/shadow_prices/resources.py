"""The shadow price of each resource in each period: what one more hour would earn a plan.

It is the multiplier of the period's capacity, with the plan's projects and setups fixed, and all
else replanned within the same emission limit. Where a capacity is just used up the row is
degenerate, and one hour more and one less have different prices. So a resource's capacity is first
perturbed upwards in every period, which leaves the price of an hour more.

With discounting the multiplier is a present value. It is restated in the period's own money, so
that it compares with that period's cost of overtime.
"""

from contextlib import suppress
from typing import Protocol

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array, Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.resources import typical_load
from mrplan.models.plans import Plans
from mrplan.models.presolve.validity import SHADOW_PRICES
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.tolerances import CAPACITY_PERTURBATION, NEGLIGIBLE_SHADOW_PRICE


class ShadowPriceSolver(Protocol):
    """Solves a plant with one plan's binaries fixed, for the multipliers of the capacities."""

    def shadow_prices(self, plan: Plans, limit: float, added: Array) -> Array | None:
        """(resource, period): profit per hour, with so many hours `added` to the capacities.

        None if the solver finds no optimum. The limit is in the instance's units.
        """


def capacity_shadow_prices(data: Data, plans: Plans, limits: Array, clock: Clock) -> Array:
    """(plan, resource, period): the shadow prices, in money per hour, of each plan at its limit.

    They are NaN where the solver found no answer in time, and wherever `SHADOW_PRICES` is off.
    """
    if not SHADOW_PRICES.applies_to(data):
        return np.full((len(plans), *data.shape("resource", "period")), np.nan)
    typical = typical_load(data)[:, None]
    perturbation = np.broadcast_to(CAPACITY_PERTURBATION * typical, data.resource_capacity.shape)
    is_full = evaluate_plans(data, plans).load >= data.resource_capacity - perturbation
    by_plan = np.where(is_full, np.nan, 0.0)
    if not is_full.any():
        return by_plan
    with suppress(TimeUp, SolverError):
        clock.check()
        solver = _solver_for(data, 100 * perturbation, clock)
        for plan, resource in np.argwhere(is_full.any(axis=2)):
            clock.check()
            added = perturbation * (np.arange(len(perturbation)) == resource)[:, None]
            if (prices := solver.shadow_prices(plans[plan], limits[plan], added)) is not None:
                prices = prices / data.money_weight
                is_real = prices > NEGLIGIBLE_SHADOW_PRICE * data.units.money / typical
                by_plan[plan, resource] = np.where(is_real & is_full[plan], prices, 0)[resource]
    return by_plan


def _solver_for(data: Data, extra: Array, clock: Clock) -> ShadowPriceSolver:
    """The solver for a plant, with a model that is built for `extra` hours of overtime.

    The model bounds production by what the resources allow, and those bounds must not bind in place
    of the capacities. The solver takes the extra overtime away again.
    """
    widened = data.replace(resource_max_overtime=data.resource_max_overtime + extra)
    if data.is_linear:
        from mrplan.solvers.exact.shadow_prices.linear import LpShadowPrices

        return LpShadowPrices(data, widened, clock)
    from mrplan.solvers.exact.shadow_prices.nonlinear import NlpShadowPrices

    return NlpShadowPrices(data, widened, clock)
