"""What one more hour of a resource is worth to a plan, in each period.

It is the multiplier of that period's capacity, with the plan's projects and setups kept, and all
else replanned within the same emission limit. Where a capacity is just used up, one hour more and
one less have different prices. So a resource is first given a sliver more in every period, which
leaves the price of an hour more.
"""

from contextlib import suppress
from typing import Protocol

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array, Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.resources import typical_load
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp

_SLIVER = 1e-5
"""As a share of a resource's typical load."""
_NOISE = 1e-6
"""A worth below this share of the typical revenue for an hour is a solver's trace."""


class Pricer(Protocol):
    def prices(self, plan: Plans, limit: float, added: Array) -> Array | None:
        """(resource, period): money per hour, with so many hours `added` to the capacities.

        None if the solver finds no optimum. The limit is in the instance's units.
        """


def resource_worth(data: Data, plans: Plans, limits: Array, clock: Clock) -> Array:
    """(plan, resource, period). NaN where the solver found no answer, or not in time."""
    typical = typical_load(data)[:, None]
    sliver = np.broadcast_to(_SLIVER * typical, data.resource_capacity.shape)
    is_full = evaluate_plans(data, plans).load >= data.resource_capacity - sliver
    worth = np.where(is_full, np.nan, 0.0)
    if not is_full.any():
        return worth
    with suppress(TimeUp, SolverError):
        clock.check()
        pricer = _pricer(data, 100 * sliver, clock)
        for plan, resource in np.argwhere(is_full.any(axis=2)):
            clock.check()
            added = sliver * (np.arange(len(sliver)) == resource)[:, None]
            if (prices := pricer.prices(plans[plan], limits[plan], added)) is not None:
                is_real = prices > _NOISE * data.units.money / typical
                worth[plan, resource] = np.where(is_real & is_full[plan], prices, 0)[resource]
    return worth


def _pricer(data: Data, room: Array, clock: Clock) -> Pricer:
    """A model bounds production by what the resources allow. Those bounds must not bind in their
    place, so it is built with `room` for more overtime, which each pricer then takes away again.
    """
    roomy = data.replace(resource_max_overtime=data.resource_max_overtime + room)
    if data.is_linear:
        from mrplan.solvers.exact.shadow_prices.linear import LinearPricer

        return LinearPricer(data, roomy, clock)
    from mrplan.solvers.exact.shadow_prices.nonlinear import SmoothPricer

    return SmoothPricer(data, roomy, clock)
