"""Good plans between a front's points, by local search from the plans either side."""

from contextlib import suppress

import numpy as np

from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.pool import Pool
from mrplan.solvers.exact.priced.polish import Polisher
from mrplan.solvers.exact.priced.starts import in_scaled_units, in_true_units, within_limit
from mrplan.solvers.front import Front

_HALVINGS = 14


class Nearby:
    """Once the clock has run out, the answers come from the plans known by then."""

    def __init__(self, front: Front, others: Plans, clock: Clock) -> None:
        self._data = data = front.instance.one_family
        self._pool = Pool(data.scaled(), tie_break=1e-9)
        for plans in (front.decisions, others):
            self._pool.offer(in_scaled_units(data, plans))
        self._polisher = Polisher(self._pool, clock)

    def most_profitable(self, emissions: float) -> Plans:
        """The best plan found that emits no more than this."""
        limit = max(emissions / self._data.units.carbon, self._pool.data.least_emissions)
        self._search(limit)
        return in_true_units(self._data, self._pool.plan_at(limit), emissions)

    def cleanest(self, profit: float) -> Plans:
        """The cleanest plan found that earns at least this; or else the most profitable."""
        pool, target = self._pool, profit / self._data.units.money

        def first_enough() -> int:
            return min(int(np.searchsorted(pool.profit, target)), len(pool.profit) - 1)

        low = pool.emissions[max(first_enough() - 1, 0)]
        for _ in range(_HALVINGS if first_enough() else 0):
            middle = (low + pool.emissions[first_enough()]) / 2
            self._search(middle)
            low = low if pool.profit_at(middle) >= target else middle
        return in_true_units(self._data, pool.plan_at(pool.emissions[first_enough()]), np.inf)

    def _search(self, limit: float) -> None:
        pool = self._pool
        for plan in (pool.plan_above(limit), pool.plan_at(limit)):
            pool.offer(within_limit(pool.data, plan, limit))
            with suppress(TimeUp):
                self._polisher.polish(plan, limit)
