"""Best-first branch and bound on the projects, in one tree that all limits share.

An LP's multipliers bound the objective at every limit, so most nodes are solved at few limits.
"""

import heapq
from itertools import count

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.milp.heuristics import PrimalHeuristics
from mrplan.solvers.exact.milp.leaves import Effort, LeafSolver
from mrplan.solvers.exact.milp.node import ProjectNode
from mrplan.tolerances import LEAST_BRANCHING_SCORE

_MOST_BRANCHINGS = 200
"""For one limit. A plant that needs more has its projects left to HiGHS's MILP search."""


class ProjectTree:
    """The branch-and-bound tree of one goal. No limit may be above the goal's `loosest`."""

    def __init__(self, heuristics: PrimalHeuristics) -> None:
        self.heuristics, self.goal, self._model = heuristics, heuristics.goal, heuristics.model
        self.leaves = LeafSolver(heuristics)
        self._root = ProjectNode(np.full(len(self._model.projects), np.nan))
        self._root.add_step(np.inf, self._model.most(self.goal.objective))
        self._solved: set[tuple[ProjectNode, float]] = set()
        self._branchings: dict[float, int] = {}

    def bound(self, limits: Array) -> Array:
        """The dual bound on the objective within each limit; -inf where there is no plan."""
        return self._root.bound(limits)

    def gap(self, limit: float) -> float:
        """The absolute gap at a limit; 0 if it is proven that no plan meets the limit."""
        bound = float(self.bound(np.array([limit]))[0])
        return 0.0 if bound == -np.inf else bound - self.goal.incumbent_value(limit)

    def polish_if_promising(self, fixings: Array, limit: float) -> None:
        """Polish a plan's fixings, unless the bound for its projects rules out any gain."""
        bound = self._root.bound_with(fixings[self._model.projects], limit)
        if bound > self.goal.incumbent_value(limit):
            self.heuristics.polish(fixings, limit)

    def solve_root(self, limit: float) -> None:
        """Get a first bound from the root's LP, and a first plan from a dive."""
        if self._solve_lp(self._root, limit) is not None:
            self.heuristics.dive(self._model.no_fixings(), limit)

    def close_gap(self, limit: float, tolerance: float, effort: Effort) -> None:
        """Work on the leaf with the highest bound, until the absolute gap is within the tolerance.

        A leaf that needs more effort holds the gap open. Leaves with nearly as high a bound are
        still worked on, since they may have better plans.
        """
        waiting, order, least_gap = [(-np.inf, 0, self._root)], count(1), tolerance
        while waiting:
            self.heuristics.workers.check()
            minus_bound, _, node = heapq.heappop(waiting)
            bound = min(-minus_bound, node.own_bound_at(limit))
            if bound <= self.goal.incumbent_value(limit) + least_gap:
                continue
            is_too_wide = self._branchings.get(limit, 0) > _MOST_BRANCHINGS
            next_up = [node]
            if bound < -minus_bound:
                pass  # its bound has fallen, so another leaf's may be higher now
            elif is_too_wide and node is not self._root:
                waiting, next_up, bound = [], [self._root], np.inf  # HiGHS takes over, at the root
            elif node.children and not is_too_wide:
                next_up = node.children
            elif not is_too_wide and not (node.has_all_fixed and (node, limit) in self._solved):
                self._bound_and_branch(node, limit, tolerance)
            elif not self.leaves.work_on(node, limit, tolerance, effort):
                next_up = []  # the effort is spent here; go on only to leaves with half its gap
                if (incumbent := self.goal.incumbent_value(limit)) > -np.inf:
                    least_gap = max(least_gap, (bound - incumbent) / 2)
            for follower in next_up:
                heapq.heappush(waiting, (-bound, next(order), follower))

    def _bound_and_branch(self, node: ProjectNode, limit: float, tolerance: float) -> None:
        """Solve a leaf's LP, polish the solution if it is whole, and branch if a gap remains."""
        model, x = self._model, self._solve_lp(node, limit)
        self._solved.add((node, limit))

        def has_gap() -> bool:
            return node.own_bound_at(limit) > self.goal.incumbent_value(limit) + tolerance

        if x is None or not has_gap():
            return
        if not len(model.fractional(x)):
            self.heuristics.polish_solution(x, limit)
        if has_gap() and not (node.has_all_fixed or node.children):
            self._branch(node, x)
            self._branchings[limit] = self._branchings.get(limit, 0) + 1

    def _branch(self, node: ProjectNode, x: Array) -> None:
        """Branch on the project with the highest score, at the median of its binaries' scores.

        score = a free binary's fractionality * its weight in the objective
        """
        model = self._model
        fractionality = np.maximum(np.minimum(x, 1 - x)[model.projects], LEAST_BRANCHING_SCORE)
        weight = np.abs(self.goal.objective.weights[model.projects]) + LEAST_BRANCHING_SCORE
        score = np.where(np.isnan(node.fixed), fractionality * weight, 0)
        binaries = model.project_binaries
        node.branch(int(binaries.at_median(score).argmax()), binaries.with_implied)

    def _solve_lp(self, node: ProjectNode, limit: float) -> Array | None:
        """The solution of a node's LP relaxation. The node keeps the dual bound."""
        fixings = self._model.with_projects(node.fixed)
        x = self.heuristics.solve_lp(fixings, self.goal.widened(limit))
        node.add_dual_bound(self.heuristics.dual_bound(fixings))
        if x is None:  # where the LP is only just infeasible, the dual ray may not show it
            node.add_step(limit, -np.inf)
        return x
