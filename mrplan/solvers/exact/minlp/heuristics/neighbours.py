"""One-flip neighbourhood search over the projects and setups, which Ipopt cannot change."""

from dataclasses import replace

import numpy as np

from mrplan.models.axes import per_product
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.plans import Plans
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.tolerances import NEIGHBOURHOOD_IMPROVEMENT

_SMALL_BATCH = 0.1
"""What a new setup starts from, in typical quantities."""


class Neighbours:
    """Flips one project or setup of a limit's incumbent, and runs local search from there.

    At each limit it goes round all of them, projects first, until a whole round gains nothing.
    """

    def __init__(self, local_search: LocalSearch) -> None:
        self._local_search, self._archive = local_search, local_search.archive
        data = local_search.presolved
        self._projects = len(data.members.projects)
        self._setups = np.argwhere(data.has_setup & (data.min_production < data.max_production))
        self._rounds: dict[float, tuple[int, int, float]] = {}  # next choice, choices left, merit

    def try_some(self, limit: float, most: int) -> None:
        """Try at most `most` flips, going on from where the last call for this limit ended."""
        count, archive = self._projects + len(self._setups), self._archive
        choice, left, merit = self._rounds.get(limit, (0, count, -np.inf))
        for _ in range(most):
            if archive.merit_at(limit) > merit + NEIGHBOURHOOD_IMPROVEMENT:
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
