"""Neighbourhood search over projects, their starts and setups, which Ipopt cannot change."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mrplan.models.axes import per_product
from mrplan.models.data import Data
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.project_starts import possible_starts
from mrplan.models.parts.projects import starts_in, with_their_rivals
from mrplan.models.plans import Plans
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.tolerances import NEIGHBOURHOOD_IMPROVEMENT

_SMALL_BATCH = 0.1
"""What a new setup starts from, in typical quantities."""

_Change = Callable[[float], Plans | None]
"""Gives a limit's incumbent with one change; or None, where that change does not apply."""


class Neighbours:
    """Flips one project or setup of a limit's incumbent, or moves one project's start, and runs
    local search from there.

    At each limit it goes round all such changes, projects first, until a whole round gains nothing.
    """

    def __init__(self, local_search: LocalSearch) -> None:
        self._local_search, self._archive = local_search, local_search.archive
        data = local_search.presolved
        projects = range(len(data.members.projects))
        movable = [p for p in projects if len(possible_starts(data, p)) > 1]
        setups = np.argwhere(data.has_setup & (data.min_production < data.max_production))
        self._changes: list[_Change] = [
            *(partial(self._at_best_start, p) for p in movable),
            *(partial(self._project_flipped, p) for p in projects),
            *(partial(self._start_moved, p, step) for p in movable for step in (-1, 1)),
            *(partial(self._setup_flipped, *at) for at in setups),
        ]
        self.large_changes = len(movable) + len(projects)
        """How many changes come first, and are likely to gain most."""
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
            if changed := self._changes[choice](limit):
                self._local_search.improve(changed, limit, rounds=2)
            choice, left = (choice + 1) % count, left - 1
        self._rounds[limit] = choice, left, merit

    def _project_flipped(self, project: int, limit: float) -> Plans:
        """Without a project that is taken; or else with it, in place of any rival."""
        plan = self._archive.plan_at(limit)
        assert plan.projects is not None
        taken = plan.projects & ~with_their_rivals(self._archive.data, project)
        taken[0, project] = not plan.projects[0, project]
        return replace(plan, projects=taken)

    def _at_best_start(self, project: int, limit: float) -> Plans | None:
        """With a project at the start that earns most if all else stays as it is.

        Emissions are valued at the limit's marginal cost. None if that is the present start.
        """
        data, plan = self._archive.data, self._archive.plan_at(limit)
        is_taken = plan.projects is not None and plan.projects[0, project]
        with_project = plan if is_taken else self._project_flipped(project, limit)
        starts = possible_starts(data, project)
        plans = _with_starts(data, with_project, project, starts)
        evaluated = evaluate_plans(data, plans)
        price = np.nan_to_num(self._local_search.marginal_cost(limit)) / data.units.carbon
        best = int((evaluated.profit / data.units.money - price * evaluated.emissions).argmax())
        is_present = is_taken and starts[best] == starts_in(data, plan)[0, project]
        return None if is_present else plans[best]

    def _start_moved(self, project: int, step: int, limit: float) -> Plans | None:
        """With a project's start `step` periods later. None if it is not taken, or cannot move."""
        data, plan = self._archive.data, self._archive.plan_at(limit)
        start = starts_in(data, plan)[0, project] + step
        is_taken = plan.projects is not None and plan.projects[0, project]
        can_move = is_taken and start in possible_starts(data, project)
        return _with_starts(data, plan, project, [start]) if can_move else None

    def _setup_flipped(self, product: int, period: int, limit: float) -> Plans:
        data, plan = self._archive.data, self._archive.plan_at(limit)
        small = _SMALL_BATCH * per_product(data.typical_quantity)[product]
        made = plan.production.copy()
        is_off = made[0, product, period] == 0
        made[0, product, period] = max(small, data.min_batch[product, period]) * is_off
        return replace(plan, production=made)


def _with_starts(data: Data, plan: Plans, project: int, starts: Sequence[int]) -> Plans:
    """Copies of one plan, with each of some starts for a project."""
    plans = plan[[0] * len(starts)]
    project_starts = starts_in(data, plans).astype(float)
    project_starts[:, project] = starts
    return replace(plans, project_starts=project_starts)
