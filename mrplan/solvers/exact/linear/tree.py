"""Branch on the projects, in one tree that all emission limits share.

A linear program's multipliers bound the objective at every limit, so most nodes are solved at few.
Where every project is decided and setups or held-back stock leave a gap, HiGHS's MILP takes over.
"""

import heapq
from itertools import count

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.linear.finder import ROOM, Finder
from mrplan.solvers.exact.linear.highs import Relaxed
from mrplan.solvers.exact.linear.plant import NOISE

_MOST_SPLITS = 200
"""With more than this for one limit, there are too many projects for a tree in Python."""
_STRICT = {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}


class Node:
    """The plans with some projects decided. `taken` is NaN for each of the others."""

    def __init__(self, taken: Array, proofs: list[tuple[bool, float, float, Array]]) -> None:
        self.taken = taken
        self.children: list[Node] = []
        self.relaxed_at: set[float] = set()
        self.searched_at: dict[float, tuple[float, float]] = {}  # limit: effort, tolerance
        self._proofs: list[tuple[bool, float, float, Array]] = []
        self._lines, self._steps, self._least = np.empty((2, 0)), np.empty((2, 0)), -np.inf
        for proof in proofs:
            self.add_proof(*proof)

    def add_proof(self, is_line: bool, constant: float, slope: float, per_project: Array) -> None:
        """`constant + slope * limit + per_project @ taken` is at least the objective; or at least
        zero, if it is no line.
        """
        self._proofs.append((is_line, constant, slope, per_project))
        constant += per_project @ np.where(np.isnan(self.taken), per_project > 0, self.taken)
        if is_line:
            self._lines = np.column_stack([self._lines, [constant, slope]])
        elif constant < 0:
            self._least = max(self._least, -constant / slope if slope else np.inf)

    def add_step(self, limit: float, bound: float) -> None:
        """What holds at one limit holds at all lower ones."""
        self._steps = np.column_stack([self._steps, [limit, bound]])

    def bound(self, limits: Array) -> Array:
        """What this node's own proofs give at finite limits."""
        (constant, slope), (up_to, level) = self._lines[..., None], self._steps[..., None]
        on_lines = (constant + slope * limits).min(axis=0, initial=np.inf)
        on_steps = np.where(limits <= up_to, level, np.inf).min(axis=0, initial=np.inf)
        return np.where(limits < self._least, -np.inf, np.minimum(on_lines, on_steps))

    def split(self, project: int) -> None:
        is_it = np.arange(len(self.taken)) == project
        self.children = [Node(np.where(is_it, way, self.taken), self._proofs) for way in (1, 0)]


class Tree:
    """Bounds on a finder's objective. No limit may be above the plant's `most_emissions`."""

    def __init__(self, finder: Finder) -> None:
        self._finder, self._plant = finder, finder.plant
        self._root = Node(np.full(len(self._plant.taken), np.nan), [])
        self._root.add_step(np.inf, self._plant.program.most(finder.objective))

    def bound(self, limits: Array) -> Array:
        """No feasible plan within each limit is worth more; -inf where there is none."""

        def below(node: Node) -> Array:
            own = node.bound(limits)
            return np.minimum(own, np.maximum(*map(below, node.children))) if node.children else own

        return below(self._root)

    def gap(self, limit: float) -> float:
        bound = float(self.bound(np.array([limit]))[0])
        return 0.0 if bound == -np.inf else bound - self._finder.best(limit)

    def narrow(self, limit: float, tolerance: float, effort: int) -> bool:
        """Work on the leaf with the highest bound until the gap is within the tolerance.

        A MILP gets `effort` nodes; with none, its solution is only rounded. Returns whether more
        effort could narrow the gap further.
        """
        waiting, order, at, splits = [(-np.inf, 0, self._root)], count(1), np.array([limit]), 0
        while waiting:
            self._finder.crew.check()
            minus_bound, _, node = heapq.heappop(waiting)
            bound = min(-minus_bound, node.bound(at)[0])
            if bound <= self._finder.best(limit) + tolerance:
                continue
            if bound < -minus_bound:
                pass  # it has fallen since, so another leaf may be higher now
            elif node.children:
                for child in node.children:
                    heapq.heappush(waiting, (-bound, next(order), child))
                continue
            elif splits > _MOST_SPLITS:
                return self._search(self._root, limit, tolerance, effort) is not None
            elif limit not in node.relaxed_at or np.isnan(node.taken).any():
                self._relax(node, limit, tolerance)
                splits += bool(node.children)
            elif not (is_news := self._search(node, limit, tolerance, effort)):
                return is_news is not None
            heapq.heappush(waiting, (-bound, next(order), node))
        return False

    def _pattern(self, node: Node) -> Array:
        pattern = self._plant.open_pattern()
        pattern[self._plant.taken] = node.taken
        return pattern

    def _relax(self, node: Node, limit: float, tolerance: float) -> None:
        """Solve a leaf's linear program, round it if that may give a plan, and split if need be."""
        finder, pattern = self._finder, self._pattern(node)
        relaxed = finder.relax(pattern, limit * ROOM)
        self._add_proof(node, relaxed)
        node.relaxed_at.add(limit)

        def is_closed() -> bool:
            return node.bound(np.array([limit]))[0] <= finder.best(limit) + tolerance

        if relaxed.x is None or is_closed():
            if not is_closed():  # by a rounding error's breadth
                node.add_step(limit, -np.inf)
            return
        taken = relaxed.x[self._plant.taken]
        doubt = np.minimum(taken, 1 - taken)
        is_decided = not np.isnan(node.taken).any()
        is_plain = doubt.max(initial=0) <= NOISE and not finder.fractions(relaxed.x)
        if is_decided or is_plain or node is self._root:
            finder.dive(pattern, limit)
        if not (is_decided or is_closed() or node.children):
            at_stake = np.maximum(doubt, NOISE) * self._plant.project_weight
            node.split(int(np.where(np.isnan(node.taken), at_stake, -1).argmax()))

    def _add_proof(self, node: Node, relaxed: Relaxed) -> None:
        is_project = np.isin(self._plant.program.binaries, self._plant.taken)
        constant = relaxed.constant + np.maximum(relaxed.reduced[~is_project], 0).sum()
        node.add_proof(relaxed.x is not None, constant, relaxed.slope, relaxed.reduced[is_project])

    def _search(self, node: Node, limit: float, tolerance: float, effort: int) -> bool | None:
        """True after a search; False if it needs more effort; None if no effort would help."""
        spent, tolerated = node.searched_at.get(limit, (0, np.inf))
        if spent == np.inf and tolerated <= tolerance:
            return None
        if effort <= spent < np.inf or not effort:
            return False
        finder, pattern = self._finder, self._pattern(node)
        for options in ({}, _STRICT):
            found = finder.search(pattern, limit, tolerance, True, mip_max_nodes=effort, **options)
            node.add_step(limit * ROOM, found.bound)
            if not found.is_complete or found.bound <= finder.best(limit) + tolerance:
                break  # otherwise HiGHS's solution owes something to its tolerances
        node.searched_at[limit] = np.inf if found.is_complete else effort, tolerance
        return True
