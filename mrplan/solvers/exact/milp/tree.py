"""Branch on the projects, in one tree that all limits share.

A linear program's multipliers bound the objective at every limit, so most nodes are solved at few.
"""

import heapq
from itertools import count

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.milp.finder import Finder
from mrplan.solvers.exact.milp.leaves import Effort, Leaves
from mrplan.solvers.exact.milp.node import Node, Proof
from mrplan.solvers.exact.milp.plant import NOISE

_MOST_SPLITS = 200
"""For one limit. A plant that needs more has its projects left to HiGHS's MILP."""


class Tree:
    """Bounds on one goal's objective. No limit may be above the goal's `loosest`."""

    def __init__(self, finder: Finder) -> None:
        self.finder, self.goal, self._plant = finder, finder.goal, finder.plant
        self.leaves = Leaves(finder)
        self._root = Node(np.full(len(self._plant.taken), np.nan))
        self._root.add_step(np.inf, self._plant.program.most(self.goal.objective))
        self._relaxed: set[tuple[Node, float]] = set()
        self._splits: dict[float, int] = {}

    def bound(self, limits: Array) -> Array:
        """No feasible plan within each limit is worth more; -inf where there is none."""
        return self._root.bound(limits)

    def gap(self, limit: float) -> float:
        bound = float(self.bound(np.array([limit]))[0])
        return 0.0 if bound == -np.inf else bound - self.goal.best(limit)

    def try_out(self, fixings: Array, limit: float) -> None:
        """Polish a full pattern, unless its projects are known to give nothing better."""
        if self._root.bound_with(fixings[self._plant.taken], limit) > self.goal.best(limit):
            self.finder.polish(fixings, limit)

    def sketch(self, limit: float) -> None:
        """A first bound and a first plan, without branching."""
        if self._solve(self._root, limit) is not None:
            self.finder.dive(self._plant.open_pattern(), limit)

    def narrow(self, limit: float, tolerance: float, effort: Effort) -> None:
        """Work on the leaf with the highest bound, until the gap is within the tolerance.

        A leaf that needs more effort holds the gap open. Those near it may still have better plans.
        """
        waiting, order, worth_a_look = [(-np.inf, 0, self._root)], count(1), tolerance
        while waiting:
            self.finder.workers.check()
            minus_bound, _, node = heapq.heappop(waiting)
            bound = min(-minus_bound, node.own_bound(np.array([limit]))[0])
            if bound <= self.goal.best(limit) + worth_a_look:
                continue
            is_too_wide = self._splits.get(limit, 0) > _MOST_SPLITS
            next_up = [node]
            if bound < -minus_bound:
                pass  # its bound has fallen, so another leaf's may be higher now
            elif is_too_wide and node is not self._root:
                waiting, next_up, bound = [], [self._root], np.inf  # HiGHS takes over, at the root
            elif node.children and not is_too_wide:
                next_up = node.children
            elif not is_too_wide and not (node.is_decided and (node, limit) in self._relaxed):
                self._relax(node, limit, tolerance)
            elif not self.leaves.work_on(node, limit, tolerance, effort):
                next_up = []  # the effort is spent here; go on only to leaves with half its gap
                if self.goal.best(limit) > -np.inf:
                    worth_a_look = max(worth_a_look, (bound - self.goal.best(limit)) / 2)
            for follower in next_up:
                heapq.heappush(waiting, (-bound, next(order), follower))

    def _relax(self, node: Node, limit: float, tolerance: float) -> None:
        """Solve a leaf's linear program; take its plan if it is one, and split if a gap remains."""
        plant, x = self._plant, self._solve(node, limit)
        self._relaxed.add((node, limit))

        def is_open() -> bool:
            return node.own_bound(np.array([limit]))[0] > self.goal.best(limit) + tolerance

        if x is None or not is_open():
            return
        if not len(plant.fractions(x)):
            self.finder.take(x, limit)
        if is_open() and not (node.is_decided or node.children):
            # Split on the open project with the most at stake: its fraction times its weight.
            doubt = np.maximum(np.minimum(x, 1 - x)[plant.taken], NOISE)
            at_stake = doubt * (np.abs(self.goal.objective.weights[plant.taken]) + NOISE)
            node.split(int(np.where(np.isnan(node.taken), at_stake, -1).argmax()))
            self._splits[limit] = self._splits.get(limit, 0) + 1

    def _solve(self, node: Node, limit: float) -> Array | None:
        """Keep the proof, with every binary but the projects at its best for the objective."""
        plant, fixings = self._plant, self._plant.with_projects(node.taken)
        x = self.finder.relax(fixings, self.goal.with_room(limit))
        constant, slope, reduced, rules_out = self.finder.duality(fixings)
        is_project = np.isin(plant.program.binaries, plant.taken)
        constant += np.maximum(reduced[~is_project], 0).sum()
        node.add_proof(Proof(constant, slope, reduced[is_project], rules_out))
        if x is None:  # by a hair's breadth, the ray may not show it
            node.add_step(limit, -np.inf)
        return x
