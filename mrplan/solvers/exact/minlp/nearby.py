"""Good plans between a front's points, by local search from the plans either side."""

from contextlib import suppress

import numpy as np

from mrplan.errors import InfeasibleError
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.minlp.front_solver import starts_for

_HALVINGS = 14
_GAP = 1e-7


class Nearby:
    """Once the clock has run out, the answers come from the plans known by then.

    They are None where no plan is known that will do.
    """

    def __init__(self, instance: Instance, known: Plans, clock: Clock) -> None:
        self._starts = starts_for(instance, _GAP, clock)
        self._archive, self._units = self._starts.archive, instance.data.units
        evaluated = evaluate_plans(instance.data, known)
        is_kept = np.isfinite(self._archive.offer(known, evaluated))
        self._others, self._their_emissions = known[~is_kept], evaluated.emissions[~is_kept]
        if len(self._others):  # they ended with too little stock, perhaps
            with suppress(TimeUp, InfeasibleError):
                self._starts.find_ends()

    def most_profitable(self, emissions: float) -> Plans | None:
        """The best plan found that emits no more than this."""
        archive, limit = self._archive, emissions / self._units.carbon
        if not archive.meets(limit):
            return None
        limit = max(limit, archive.emissions[0])
        self._start_from_others(limit)
        self._search(limit)
        return self._starts.exactly_within(archive.plan_at(limit), emissions)

    def cleanest(self, profit: float) -> Plans | None:
        """The cleanest plan found that earns at least this."""
        archive, target = self._archive, profit / self._units.money
        if not (archive.profit >= target).any():
            return None

        def first_enough() -> int:
            return min(int(np.searchsorted(archive.profit, target)), len(archive.profit) - 1)

        low = archive.emissions[max(first_enough() - 1, 0)]
        for halving in range(_HALVINGS if first_enough() else 0):
            middle = (low + archive.emissions[first_enough()]) / 2
            if halving < _HALVINGS // 3:
                self._start_from_others(middle)
            self._search(middle)
            low = low if archive.profit_at(middle) >= target else middle
        return archive.plan_at(archive.emissions[first_enough()])

    def _search(self, limit: float) -> None:
        archive, local_search = self._archive, self._starts.local_search
        for plan in (archive.plan_above(limit), archive.plan_at(limit)):
            archive.offer(local_search.cut_back(plan, limit))
            with suppress(TimeUp):
                local_search.polish(plan, limit)

    def _start_from_others(self, limit: float) -> None:
        """A plan that is not feasible here may still have the right projects and prices."""
        if len(self._others):
            distance = np.abs(self._their_emissions / self._units.carbon - limit)
            with suppress(TimeUp):
                self._starts.seed(limit)
                for k in np.argsort(distance)[:2]:
                    self._starts.local_search.polish(self._others[k], limit)
