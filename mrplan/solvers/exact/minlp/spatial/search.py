"""Spatial branch and bound with best-first node selection, over several emission limits at once."""

import heapq
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import Any, Protocol

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.linear_solver import LinearSolver
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.spatial.relaxation import Relaxation
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import RelaxedSolution
from mrplan.solvers.exact.minlp.spatial.tree import Guide, Node, Tree
from mrplan.tolerances import INTEGRALITY

_TRY_EVERY = 8
"""A relaxed plan is evaluated this often even if its errors explain the whole gap."""
_BETWEEN_PLUNGES, _LONGEST_PLUNGE = 20, 40

Work = tuple[Node, Array, int]
"""A node, its bound at each limit, and the position of the limit to solve it at."""


class Goal(Protocol):
    """The primal side of a branch and bound: its incumbents, and the heuristics that find them."""

    def levels(self, limits: Array) -> Array:
        """The emissions up to which a bound must hold, to cover all plans that meet each limit."""

    def best(self, limits: Array) -> Array:
        """The objective of each limit's incumbent."""

    def scale(self, limits: Array) -> Array:
        """What the gap at each limit is a share of."""

    def guide(self, limit: float) -> Guide:
        """The points of a limit's incumbent, at which the relaxation is to be tight."""

    def try_out(self, relaxed: RelaxedSolution, limit: float) -> None:
        """Make a plan of a relaxed solution, if that looks promising."""


class Search:
    """Solves and branches on the node whose dual bound is furthest above a limit's incumbent.

    Now and then it plunges, depth first, to find plans. It can be stopped and resumed.
    """

    def __init__(
        self, relaxation: Relaxation, goal: Goal, clock: Clock, gap: float, jobs: int
    ) -> None:
        self.tree, self._goal = Tree(relaxation), goal
        jobs = jobs if relaxation.is_large else 1  # a short solve does not pay for a thread
        self._solvers = [relaxation.solver(clock, gap) for _ in range(jobs)]
        self._order, self._next_plunge = count(), 0

    @property
    def solves(self) -> int:
        return self.tree.solves

    def bound(self, limits: Array) -> Array:
        """The dual bound at each limit."""
        return self.tree.bound(self._levels_for(limits))

    def close(
        self, limits: Array, tolerance: float, stop: Callable[[float], bool], known: Any = np.inf
    ) -> bool:
        """Refine until no limit's gap is above `tolerance`, or none can be narrowed.

        `known` has bounds from elsewhere. Returns False if `stop` has said so first. That is called
        often, with the widest gap. Gaps are shares of the goal's scales as they are at the start.
        """
        self._limits, self._tolerance = limits, tolerance
        self._levels, self._scales = self._levels_for(limits), self._goal.scale(limits)
        # A heap of: minus a node's widest gap, a tie-break, the node, and its bound at each limit.
        self._open: list[tuple[float, int, Node, Array]] = []
        self._again: list[Work] = []  # to be solved next, at the same limit
        is_closed = self._gaps(known) <= tolerance
        for node, bound in self.tree.leaves(self._levels):
            self._push(node, np.where(is_closed, -np.inf, bound))
        with ThreadPoolExecutor(len(self._solvers)) as threads:
            run: Any = threads.map if len(self._solvers) > 1 else map
            while batch := self._widest():
                widest = max(self._gaps(bound)[target] for _, bound, target in batch)
                if stop(min(widest, self._gaps(known).max())):
                    return False
                solved = list(run(self._solve, self._solvers, batch))
                for work, result in zip(batch, solved, strict=True):
                    self._advance(*work, result)
        return True

    def _levels_for(self, limits: Array) -> Array:
        return np.minimum(self._goal.levels(limits), self.tree.relaxation.most_emissions)

    def _gaps(self, bound: Array) -> Array:
        return (bound - self._goal.best(self._limits)) / self._scales

    def _push(self, node: Node, bound: Array) -> None:
        bound = node.tighten(bound, self._levels)
        if (gap := self._gaps(bound).max()) > self._tolerance:
            heapq.heappush(self._open, (-gap, next(self._order), node, bound))

    def _widest(self) -> list[Work]:
        """For each solver, an open node at the limit where its gap is widest."""
        batch, self._again = self._again, []
        while self._open and len(batch) < len(self._solvers):
            key, _, node, bound = heapq.heappop(self._open)
            gaps = self._gaps(bound)
            if gaps.max() < -key:  # a better plan has turned up since
                self._push(node, bound)
            else:
                batch.append((node, bound, int(gaps.argmax())))
        return batch

    def _solve(self, solver: LinearSolver, work: Work) -> RelaxedSolution | SolverError | None:
        node, _, target = work
        guide = self._goal.guide(self._limits[target])
        try:
            return self.tree.solve(solver, node, self._levels[target], guide)
        except SolverError as error:
            return error

    def _advance(
        self, node: Node, bound: Array, target: int, result: RelaxedSolution | SolverError | None
    ) -> None:
        level, next_up = self._levels[target], [node]
        bound = node.tighten(bound, self._levels)
        if isinstance(result, SolverError):
            next_up = self.tree.recover(node, result)
        else:
            self.tree.count(node, level, result)
            if result and (gap := self._gaps(bound)[target]) > self._tolerance:
                next_up = self.tree.refine(node, result, level)
                goes_on = self._plunges(result)
                is_unexplained = node.error < gap * self._scales[target]
                if not goes_on and (is_unexplained or self.solves % _TRY_EVERY == 0):
                    self._goal.try_out(result, float(self._limits[target]))
                is_open = self._gaps(bound)[target] > self._tolerance
                if is_open and next_up and (goes_on or next_up == [node]):
                    self._again.append((next_up[0], bound, target))
                    next_up = next_up[1:]
                elif not next_up:  # its true bound stays in the tree
                    next_up, bound = [node], np.where(self._levels == level, -np.inf, bound)
        for follower in next_up:
            follower.stays = 0
            self._push(follower, bound)

    def _plunges(self, relaxed: RelaxedSolution) -> bool:
        """Whether to go on to a child at once. A plunge ends when all binaries are whole."""
        if self.solves < self._next_plunge:
            return False
        if (
            relaxed.fractions > INTEGRALITY
        ).any() and self.solves < self._next_plunge + _LONGEST_PLUNGE:
            return True
        self._next_plunge = self.solves + _BETWEEN_PLUNGES + self.solves // 10
        return False
