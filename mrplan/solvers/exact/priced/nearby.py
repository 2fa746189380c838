"""Good plans between a front's points, by local search from the plans either side."""

from contextlib import suppress

import numpy as np

from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.priced.method import starts_for
from mrplan.solvers.front import Front

_HALVINGS = 14
_GAP = 1e-7


class Nearby:
    """Once the clock has run out, the answers come from the plans known by then."""

    def __init__(self, front: Front, others: Plans, clock: Clock) -> None:
        self._starts = starts_for(front.instance, _GAP, clock)
        self._pool, self._units = self._starts.pool, front.instance.data.units
        for plans in (front.decisions, others):
            self._pool.offer(plans)

    def most_profitable(self, emissions: float) -> Plans:
        """The best plan found that emits no more than this."""
        limit = max(emissions / self._units.carbon, self._pool.emissions[0])
        self._search(limit)
        return self._starts.exactly_within(self._pool.plan_at(limit), emissions)

    def cleanest(self, profit: float) -> Plans:
        """The cleanest plan found that earns at least this; or else the most profitable."""
        pool, target = self._pool, profit / self._units.money

        def first_enough() -> int:
            return min(int(np.searchsorted(pool.profit, target)), len(pool.profit) - 1)

        low = pool.emissions[max(first_enough() - 1, 0)]
        for _ in range(_HALVINGS if first_enough() else 0):
            middle = (low + pool.emissions[first_enough()]) / 2
            self._search(middle)
            low = low if pool.profit_at(middle) >= target else middle
        return pool.plan_at(pool.emissions[first_enough()])

    def _search(self, limit: float) -> None:
        pool, polisher = self._pool, self._starts.polisher
        for plan in (pool.plan_above(limit), pool.plan_at(limit)):
            pool.offer(polisher.cut_back(plan, limit))
            with suppress(TimeUp):
                polisher.polish(plan, limit)
