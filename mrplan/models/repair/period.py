"""The steps by which the repair raises or lowers one period's production.

Arrays are (plan, product) unless marked.
"""

import numpy as np

from mrplan.models.axes import NEW, REMAN
from mrplan.models.data import Array
from mrplan.models.repair.box import Box
from mrplan.tolerances import CANCELLATION_ERROR


class PeriodRepair:
    """One period's limits, batches and capacities, with the repair's steps that keep to them.

    `least` and `most` bound its production, and are (product,).
    """

    def __init__(self, box: Box, t: int) -> None:
        self._box = box
        self.least, self.most = box.min_production[:, t], box.max_production[:, t]
        self.returns_per_unit = box.returns_per_unit[:, t]  # (family,)
        self._batch = box.min_batch[:, t]
        self._smallest = np.maximum(self._batch - box.negligible, box.negligible)
        self._per_unit = box.resource_per_unit[..., t].T  # (product, resource), as is the next
        self._per_setup = box.resource_per_setup[..., t].T
        self._time = (box.resource_capacity + box.resource_max_overtime)[:, t]

    def supply(self, made: Array) -> Array:
        """What joins each product's stock: `supply_of` for one period, and at less cost."""
        if not self._box.has_pool:
            return made
        supply = made * self._box.has_own_stock
        supply[..., NEW] += made[..., REMAN] * self._box.pooled
        return supply

    def rounded_up(self, made: Array) -> Array:
        """A batch in place of less, unless it is nothing."""
        return np.where(made > self._box.negligible, np.maximum(made, self._batch), self.least)

    def rounded_down(self, made: Array) -> Array:
        """Nothing in place of less than a batch."""
        return np.where(made < self._smallest, self.least, made)

    def using_at_least(self, cores: Array) -> Array:
        """The least production that uses up these cores (plan, family)."""
        return self.rounded_up(self._with_reman_from(cores, self.least))

    def using_at_most(self, cores: Array) -> Array:
        """The most production that these cores (plan, family) allow."""
        return self.rounded_down(self._with_reman_from(cores, self.most))

    def _with_reman_from(self, cores: Array, others: Array) -> Array:
        made = others[None].repeat(len(cores), axis=0)
        units = np.minimum(cores / self.returns_per_unit, self.most[REMAN])
        made[:, REMAN] = np.maximum(units, self.least[REMAN])
        return made

    def towards(self, made: Array, goal: Array, supply: Array) -> Array:
        """Raise production towards a goal, until it gives this supply or reaches the goal.

        The two products of a pool go the same share of their way:

            share = (supply - supply of made) / supply of (goal - made),   from 0 to 1
        """
        way = np.maximum(goal - made, 0)
        lacking, offered = supply - self.supply(made), self.supply(way)
        lacking = lacking * (lacking > self._box.negligible)
        share = np.minimum(lacking, offered) / np.where(offered > 0, offered, 1)
        return made + way * share[:, self._box.stock_of]

    def topped_up(self, made: Array, supply: Array, *goals: Array) -> Array:
        """Raise production by whole batches until it gives this supply, to each goal in turn."""
        for goal in goals:
            if not (self.supply(made) < supply - self._box.negligible).any():
                break
            made = self.rounded_up(self.towards(made, goal, supply))
        return made

    def spare_time(self, made: Array) -> Array:
        """(plan, resource), with all overtime."""
        return self._time - made @ self._per_unit - (made > 0) @ self._per_setup

    def is_overloaded(self, made: Array) -> Array:
        """(plan,)."""
        return (self.spare_time(made) < -CANCELLATION_ERROR * self._time).any(axis=1)

    def fitted(self, needed: Array, wanted: Array) -> Array:
        """What is needed, and as much of the rest of what is wanted as the resources have time for.

        A resource without the time for all further setups gets none. Then each product gets

            share = least, over the resources that it uses, of spare time / time for all the rest
        """
        spare = self.spare_time(needed)
        further_setups = (wanted > 0) & (needed <= 0)
        is_full = further_setups @ self._per_setup > spare
        further_setups &= ~(is_full @ (self._per_setup > 0).T)
        rest = np.maximum(wanted - needed, 0) * ((needed > 0) | further_setups)
        spare = np.maximum(spare - further_setups @ self._per_setup, 0)
        time = rest @ self._per_unit
        shares = np.minimum(spare, time) / np.where(time > 0, time, 1)  # (plan, resource)
        share = np.where(self._per_unit > 0, shares[:, None], 1).min(axis=2, initial=1)
        return self.rounded_down(needed + share * rest)
