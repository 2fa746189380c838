"""Neighbourhood search over projects, their starts and setups, which Ipopt cannot change."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mrplan.models.axes import per_product
from mrplan.models.data import Data
from mrplan.models.parts.projects import starts_in, with_their_rivals
from mrplan.models.plans import Plans
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.tolerances import NEIGHBOURHOOD_IMPROVEMENT

_SMALL_BATCH = 0.1
"""What a new setup starts from, in typical quantities."""


class Neighbours:
    """Flips one project or setup of a limit's incumbent, or moves one start, and runs local search
    from there.

    At each limit it goes round all such changes, projects first, until a whole round gains nothing.
    """

    def __init__(self, local_search: LocalSearch) -> None:
        self._local_search, self._archive = local_search, local_search.archive
        data = local_search.presolved
        projects = range(len(data.members.projects))
        movable = np.flatnonzero(data.project_latest_start > data.project_first_period).tolist()
        setups = np.argwhere(data.has_setup & (data.min_production < data.max_production))
        self._changes: list[Callable[[Plans], Plans]] = [
            *(partial(_project_flipped, data, p) for p in projects),
            *(partial(_start_moved, data, p, step) for p in movable for step in (-1, 1)),
            *(partial(_setup_flipped, data, product, period) for product, period in setups),
        ]
        self._rounds: dict[float, tuple[int, int, float]] = {}  # next choice, choices left, merit

    def try_some(self, limit: float, most: int) -> None:
        """Try at most `most` changes, going on from where the last call for this limit ended."""
        count, archive = len(self._changes), self._archive
        choice, left, merit = self._rounds.get(limit, (0, count, -np.inf))
        for _ in range(most):
            if archive.merit_at(limit) > merit + NEIGHBOURHOOD_IMPROVEMENT:
                left, merit = count, archive.merit_at(limit)
            if not left:
                break
            changed = self._changes[choice](archive.plan_at(limit))
            self._local_search.improve(changed, limit, rounds=2)
            choice, left = (choice + 1) % count, left - 1
        self._rounds[limit] = choice, left, merit


def _project_flipped(data: Data, project: int, plan: Plans) -> Plans:
    """The plan without a project that it takes; or else with it, in place of any rival."""
    assert plan.projects is not None
    taken = plan.projects & ~with_their_rivals(data, project)
    taken[0, project] = not plan.projects[0, project]
    return replace(plan, projects=taken)


def _start_moved(data: Data, project: int, step: int, plan: Plans) -> Plans:
    """The plan with a project's start one period earlier (`step` -1) or later (`step` 1).

    A project that is not taken is tried halfway to its latest start, or at that start.
    """
    assert plan.projects is not None
    first, latest = data.project_first_period[project], data.project_latest_start[project]
    starts = starts_in(data, plan).astype(float)
    if plan.projects[0, project]:
        starts[0, project] = np.clip(starts[0, project] + step, first, latest)
    else:
        plan = _project_flipped(data, project, plan)
        starts[0, project] = latest if step > 0 else (first + latest) // 2
    return replace(plan, project_starts=starts)


def _setup_flipped(data: Data, product: int, period: int, plan: Plans) -> Plans:
    small = _SMALL_BATCH * per_product(data.typical_quantity)[product]
    made = plan.production.copy()
    is_off = made[0, product, period] == 0
    made[0, product, period] = max(small, data.min_batch[product, period]) * is_off
    return replace(plan, production=made)
