"""Change one project or setup of the best plan, and polish that. Ipopt can change neither."""

from dataclasses import replace

import numpy as np

from mrplan.models.axes import per_product
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.plans import Plans
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch

_SMALL_BATCH = 0.1
"""What a new setup starts from, in typical quantities."""
_GAIN = 1e-5


class Neighbours:
    """At each limit it goes round all choices, projects first, until a round gains nothing."""

    def __init__(self, local_search: LocalSearch) -> None:
        self._local_search, self._archive = local_search, local_search.archive
        data = local_search.presolved
        self._projects = len(data.members.projects)
        self._setups = np.argwhere(data.has_setup & (data.min_production < data.max_production))
        self._rounds: dict[float, tuple[int, int, float]] = {}  # next choice, choices left, merit

    def try_some(self, limit: float, most: int) -> None:
        count, archive = self._projects + len(self._setups), self._archive
        choice, left, merit = self._rounds.get(limit, (0, count, -np.inf))
        for _ in range(most):
            if archive.merit_at(limit) > merit + _GAIN:
                left, merit = count, archive.merit_at(limit)
            if not left:
                break
            self._local_search.improve(
                self._changed(archive.plan_at(limit), choice), limit, rounds=2
            )
            choice, left = (choice + 1) % count, left - 1
        self._rounds[limit] = choice, left, merit

    def _changed(self, plan: Plans, choice: int) -> Plans:
        data = self._archive.data
        if plan.projects is not None and choice < self._projects:
            taken = plan.projects & ~with_their_rivals(data, choice)
            taken[0, choice] = not plan.projects[0, choice]
            return replace(plan, projects=taken)
        product, period = self._setups[choice - self._projects]
        small = _SMALL_BATCH * per_product(data.typical_quantity)[product]
        made = plan.production.copy()
        is_off = made[0, product, period] == 0
        made[0, product, period] = max(small, data.min_batch[product, period]) * is_off
        return replace(plan, production=made)
