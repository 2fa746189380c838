"""Good plans between a front's points, by local search from the plans either side."""

from contextlib import suppress

import numpy as np

from mrplan.errors import InfeasibleError
from mrplan.models.evaluator import outcome_of
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.priced.method import starts_for

_HALVINGS = 14
_GAP = 1e-7


class Nearby:
    """Once the clock has run out, the answers come from the plans known by then.

    They are None where no plan is known that will do.
    """

    def __init__(self, instance: Instance, known: Plans, clock: Clock) -> None:
        self._starts = starts_for(instance, _GAP, clock)
        self._pool, self._units = self._starts.pool, instance.data.units
        outcome = outcome_of(instance.data, known)
        is_kept = np.isfinite(self._pool.offer(known, outcome))
        self._others, self._their_emissions = known[~is_kept], outcome.emissions[~is_kept]
        if len(self._others):  # they ended with too little stock, perhaps
            with suppress(TimeUp, InfeasibleError):
                self._starts.find_ends()

    def most_profitable(self, emissions: float) -> Plans | None:
        """The best plan found that emits no more than this."""
        pool, limit = self._pool, emissions / self._units.carbon
        if not pool.meets(limit):
            return None
        limit = max(limit, pool.emissions[0])
        self._start_from_others(limit)
        self._search(limit)
        return self._starts.exactly_within(pool.plan_at(limit), emissions)

    def cleanest(self, profit: float) -> Plans | None:
        """The cleanest plan found that earns at least this."""
        pool, target = self._pool, profit / self._units.money
        if not (pool.profit >= target).any():
            return None

        def first_enough() -> int:
            return min(int(np.searchsorted(pool.profit, target)), len(pool.profit) - 1)

        low = pool.emissions[max(first_enough() - 1, 0)]
        for halving in range(_HALVINGS if first_enough() else 0):
            middle = (low + pool.emissions[first_enough()]) / 2
            if halving < _HALVINGS // 3:
                self._start_from_others(middle)
            self._search(middle)
            low = low if pool.profit_at(middle) >= target else middle
        return pool.plan_at(pool.emissions[first_enough()])

    def _search(self, limit: float) -> None:
        pool, polisher = self._pool, self._starts.polisher
        for plan in (pool.plan_above(limit), pool.plan_at(limit)):
            pool.offer(polisher.cut_back(plan, limit))
            with suppress(TimeUp):
                polisher.polish(plan, limit)

    def _start_from_others(self, limit: float) -> None:
        """A plan that is not feasible here may still have the right projects and prices."""
        if len(self._others):
            distance = np.abs(self._their_emissions / self._units.carbon - limit)
            with suppress(TimeUp):
                self._starts.seed(limit)
                for k in np.argsort(distance)[:2]:
                    self._starts.polisher.polish(self._others[k], limit)
