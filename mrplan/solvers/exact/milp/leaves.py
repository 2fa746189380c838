"""Where the linear program leaves a gap and no project is left to branch on: climb, then search."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.milp.finder import Finder
from mrplan.solvers.exact.milp.fix_and_optimise import FixAndOptimise, RestartedFixAndOptimise
from mrplan.solvers.exact.milp.highs import PLAIN, Searched
from mrplan.solvers.exact.milp.node import Node

_SMALL = PLAIN | {"presolve": "off"}
"""Presolve saves a small plant no time, and has been seen to cut off its optimum."""
_STRICT = {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}
_CONTRADICTION = 1e-6


class Effort(NamedTuple):
    """What one node may spend at one limit: a climb's steps, and the nodes of HiGHS's MILP."""

    steps: int = 0
    nodes: int = 0


@dataclass
class _Work:
    climb: FixAndOptimise
    climbed: int = 0
    restarts: int = 0
    searched: int = 0
    finished_to: float = np.inf
    """The tolerance of a search that ran to its end."""


class Leaves:
    def __init__(self, finder: Finder) -> None:
        self._finder, self._goal, self._plant = finder, finder.goal, finder.plant
        self._work: dict[tuple[Node, float], _Work] = {}
        self._whole = self._plant.choices

    def work_on(self, node: Node, limit: float, tolerance: float, effort: Effort) -> bool:
        """Do the next thing that this effort allows. Returns False if there is none."""
        fixings = self._plant.with_projects(node.taken)
        if (work := self._work.get((node, limit))) is None:
            self._work[node, limit] = work = _Work(FixAndOptimise(self._finder, fixings, limit))
            work.climb.start()
        elif work.finished_to <= tolerance:
            return False
        elif work.climbed < effort.steps and self._can_climb(work, fixings, limit):
            is_gaining = work.climb.step(tolerance)
            work.climbed = work.climbed + 1 if is_gaining else effort.steps
        elif work.searched < effort.nodes:
            found = self.search(fixings, limit, tolerance, effort.nodes)
            node.add_step(self._goal.with_room(limit), found.bound)
            work.searched = effort.nodes
            if found.is_complete:
                work.searched, work.finished_to = 0, tolerance
        else:
            return False
        return True

    def climb_on(self, limit: float, tolerance: float) -> bool:
        """One more step from the best plan at a limit. Returns False if none is left."""
        if (best := self._finder.best_pattern(limit)) is None:
            return False
        for (node, at), work in list(self._work.items()):
            is_its_own = at == limit and (node.taken == best[self._plant.taken]).all()
            if is_its_own and self._can_climb(work, self._plant.with_projects(node.taken), limit):
                work.climb.step(tolerance)
                return True
        return False

    def _can_climb(self, work: _Work, projects: Array, limit: float) -> bool:
        """Where a search has run out of nodes, each climb that ends is followed by a fresh one."""
        if work.climb.is_over and work.searched and self._plant.has_setups:
            work.restarts += 1
            fresh = RestartedFixAndOptimise(self._finder, projects, limit, seed=work.restarts)
            fresh.start()
            work.climb = fresh
        return not work.climb.is_over

    def search(self, fixings: Array, limit: float, tolerance: float, nodes: int) -> Searched:
        """HiGHS's MILP. It runs again, more strictly, if its bound and the plans do not agree."""
        options = {"mip_max_nodes": nodes} | (_SMALL if self._plant.is_small else {})
        found, known = self._search(fixings, limit, tolerance, options)
        is_unmatched = found.is_complete and found.bound > self._goal.best(limit) + tolerance
        if is_unmatched or found.bound < known - _CONTRADICTION * max(abs(known), 1):
            found, _ = self._search(fixings, limit, tolerance, options | _STRICT)
        return found

    def _search(
        self, fixings: Array, limit: float, tolerance: float, options: dict[str, Any]
    ) -> tuple[Searched, float]:
        """Also returns the objective of the plan that it started from.

        A product's `shorts` become integers only once a solution has held its stock back.
        """
        finder, goal, plant = self._finder, self._goal, self._plant
        while True:
            start = self._start(fixings, limit)
            known = -np.inf if start is None else goal.objective.at(start)
            whole = self._whole if len(self._whole) else plant.shorts
            if not len(whole):
                return Searched(None, np.inf, True), known
            # Without a plan of its own, all that matters is whether it beats the best elsewhere.
            above = goal.best(limit) + tolerance if start is None else -np.inf
            how = {"tolerance": tolerance, "start": start, "above": above, "options": options}
            found = finder.search(fixings, goal.with_room(limit), whole, **how)
            if found.x is None:
                return found, known
            finder.take(found.x, limit)
            held_back = np.setdiff1d(plant.held_back(found.x), whole)
            if not len(held_back) or found.bound <= goal.best(limit) + tolerance:
                return found, known
            products = plant.short[np.isin(plant.short, held_back).any(axis=1)]
            self._whole = np.union1d(self._whole, products[products >= 0])
            if not found.is_complete:
                return found, known

    def _start(self, fixings: Array, limit: float) -> Array | None:
        """The best plan known, as a solution, if it fits the pattern."""
        best = self._finder.best_pattern(limit)
        if best is None or (np.abs(best - fixings) > 0).any():
            return None
        return self._finder.relax(best, self._goal.with_room(limit))
