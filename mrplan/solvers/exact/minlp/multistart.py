"""Multistart local search with Ipopt. It often finds the best plans, but proves nothing."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.parts.projects import starts_in
from mrplan.models.plans import Plans, plans_from
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.solvers.progress import Progress

STARTS = 8

_CHANGES = 2
"""About so many setups and projects of a start differ from the incumbent's."""


class Multistart:
    """The `BoundingMethod` of `--solver ipopt`, whose bounds are all NaN.

    Ipopt cannot choose setups, projects or when projects start, so each starting point changes a
    few of them at random.
    """

    def __init__(self, local_search: LocalSearch, progress: Progress) -> None:
        self._local_search, self._progress = local_search, progress
        self._random = np.random.default_rng(0)
        self._done: set[float] = set()
        self.solves = 0

    def bound(self, limits: Array) -> Array:
        return np.full(len(limits), np.nan)

    def prove(self, limits: Array, gap: float, stop: Callable[[float], bool]) -> None:
        waiting = [limit for limit in limits.tolist() if limit not in self._done]
        for start in range(STARTS):
            for limit in waiting:
                self._progress("Trying other starts", start / STARTS)
                if stop(np.nan):
                    return
                self._local_search.improve(
                    self._start(self._local_search.archive.plan_at(limit)), limit
                )
        if not self._local_search.converged:
            raise SolverError("Ipopt converged from none of its starts.")
        self._done.update(waiting)

    def _start(self, best: Plans) -> Plans:
        data, random = self._local_search.presolved, self._random
        chance = min(_CHANGES / max(data.has_setup.sum() + len(data.members.projects), 1), 0.5)

        def changed(choices: NDArray[np.bool_]) -> NDArray[np.bool_]:
            return choices ^ (random.random(choices.shape) < chance)

        is_made = changed(best.production > 0) | ~data.has_setup
        return plans_from(
            data,
            production=random.uniform(data.min_production, data.max_production) * is_made,
            price=random.uniform(data.min_price, data.max_price),
            investment=random.uniform(0, data.max_investment),
            projects=None if best.projects is None else changed(best.projects),
            project_starts=self._moved_starts(best, chance) if data.has_starts else None,
        )

    def _moved_starts(self, best: Plans, chance: float) -> Array:
        """(1, project): a plan's starts, drawn anew by chance and for projects not taken."""
        assert best.projects is not None
        data, random = self._local_search.presolved, self._random
        drawn = random.integers(data.project_first_period, data.project_latest_start + 1)
        is_kept = best.projects & (random.random(len(drawn)) >= chance)
        return np.where(is_kept, starts_in(data, best), drawn)
