"""Branch and bound, with one tree shared by all emission limits.

The limit is a single right-hand side, so each solve bounds its region at *every* limit: by a line
whose slope is the limit's multiplier.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.relaxation.model import relaxed_model
from mrplan.models.relaxation.planes import Planes
from mrplan.models.relaxation.region import Bounds, Region, Space
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.priced.branching import Relaxed
from mrplan.solvers.exact.priced.compiled import Compiled
from mrplan.solvers.exact.priced.highs import Answer, Highs
from mrplan.solvers.exact.priced.polish import Polisher
from mrplan.solvers.exact.priced.starts import within_limit

_MOST_STAYS = 8
"""How often a region's tangents are moved before it is split regardless."""
_MOST_FAILURES = 20
_POLISH_EVERY = 50
"""A relaxed plan is polished this often even if it looks poor: it may lie in a better basin."""
_ROWS_FOR_THREADS = 1000
"""Below this size a solve is too short for threads to pay."""
_ROOM = 1e-9
"""The lowest limit is solved for with this much room. With none, its multiplier can be so large
that the bound's safety margin alone keeps the gap open."""
_ROUNDED_DOWN = 1 - 1e-14


@dataclass(eq=False, slots=True)
class Node:
    """A region with what is proven about it, on top of all that is proven about its ancestors."""

    region: Region
    anchors: Array
    basis: Any = None
    lines: list[tuple[float, float]] = field(default_factory=list)
    empty_below: float = -np.inf
    children: list["Node"] = field(default_factory=list)
    stays: int = 0

    def tighten(self, bound: Array, limits: Array) -> Array:
        for intercept, slope in self.lines:
            bound = np.minimum(bound, intercept + slope * limits)
        if self.empty_below > -np.inf:
            bound = np.where(limits < self.empty_below, -np.inf, bound)
        return bound


class Tree:
    """Proves bounds with HiGHS, and hands the plans that it meets to the polisher."""

    def __init__(self, polisher: Polisher, clock: Clock, jobs: int) -> None:
        self._polisher, self._pool, self._clock, self._jobs = polisher, polisher.pool, clock, jobs
        self._data = polisher.pool.data
        self._root: Node | None = None
        self._order = count()
        self.solves = self._failures = 0

    def bound(self, limits: Array) -> Array:
        """No feasible plan within each limit earns more."""
        if self._root is None:
            return np.full(len(limits), np.inf)
        bound = np.full(len(limits), -np.inf)
        for _, within in self._leaves(np.minimum(limits, self._data.most_emissions)):
            np.maximum(bound, within, out=bound)
        return bound

    def prove(self, limits: Array, tolerance: float, stop: Callable[[float], bool]) -> None:
        """Refine, widest gap first, until no limit's gap is above `tolerance`."""
        if self._root is None:
            self._build()
        self._limits, self._tolerance = limits, tolerance
        self._levels = np.minimum(limits, self._data.most_emissions)
        self._open: list[tuple[float, int, Node, Array]] = []
        self._again: list[tuple[Node, Array, int]] = []  # tangents moved for one limit
        for node, bound in self._leaves(self._levels):
            self._push(node, bound)
        with ThreadPoolExecutor(len(self._solvers)) as threads:
            run: Any = threads.map if len(self._solvers) > 1 else map
            while batch := self._widest():
                nodes, bounds, targets = zip(*batch, strict=True)
                widest = bounds[0][targets[0]] - self._pool.profit_at(limits[targets[0]])
                if stop(1 - min(np.log(widest / max(tolerance, 1e-12)) / np.log(1e4), 1)):
                    return
                solved = list(run(self._solve, self._solvers, nodes, self._levels[list(targets)]))
                for work, result in zip(batch, solved, strict=True):
                    if isinstance(result, SolverError):
                        self._recover(*work[:2], result)
                    elif result:
                        self._advance(*work, *result)

    def _build(self) -> None:
        space = Space(self._data)
        self._planes = planes = Planes(space)
        model = relaxed_model(planes, planes.root_values(), self._clock.check)
        self._compiled = compiled = Compiled(model, self._clock.check)
        jobs = self._jobs if compiled.shape[0] >= _ROWS_FOR_THREADS else 1
        self._solvers = [Highs(compiled, self._clock) for _ in range(jobs)]
        self._root = Node(space.whole, planes.first_anchors())

    def _leaves(self, levels: Array) -> Iterator[tuple[Node, Array]]:
        waiting = [(self._root, np.full(len(levels), np.inf))] if self._root else []
        while waiting:
            node, bound = waiting.pop()
            bound = node.tighten(bound, levels)
            if node.children:
                waiting += [(child, bound) for child in node.children]
            else:
                yield node, bound

    def _push(self, node: Node, bound: Array) -> None:
        gap = (bound - self._pool.profit_at(self._limits)).max()
        if gap > self._tolerance:
            heapq.heappush(self._open, (-gap, next(self._order), node, bound))

    def _widest(self) -> list[tuple[Node, Array, int]]:
        """For each solver, an open node, its bounds, and the limit at which its gap is widest."""
        batch, self._again = self._again, []
        best = self._pool.profit_at(self._limits)
        while self._open and len(batch) < len(self._solvers):
            key, _, node, bound = heapq.heappop(self._open)
            gaps = bound - best
            if gaps.max() < -key:  # a better plan has turned up since
                self._push(node, bound)
            else:
                batch.append((node, bound, int(gaps.argmax())))
        return batch

    def _solve(
        self, highs: Highs, node: Node, level: float
    ) -> tuple[Bounds, Answer] | SolverError | None:
        bounds = self._planes.space.bounds(node.region)
        if bounds is None:
            node.empty_below = np.inf
            return None
        node.anchors = self._planes.touching(node.anchors, self._pool.points_at(level))
        level = max(level, self._data.least_emissions + _ROOM)
        values = {**self._planes.values(bounds, node.anchors), "emission_limit": level}
        try:
            answer = highs.solve(self._compiled.program(values), node.basis)
        except SolverError as error:
            return error
        slope = answer.multipliers[self._compiled.rows["within_limit"]][0]
        if answer.solution is not None:
            node.lines.append((answer.bound - slope * level, slope))
        else:
            node.empty_below = level - answer.bound / slope if slope > 1e-300 else np.inf
            node.empty_below = max(node.empty_below, np.nextafter(level, np.inf))
        node.basis = answer.basis
        return bounds, answer

    def _advance(
        self, node: Node, bound: Array, target: int, bounds: Bounds, answer: Answer
    ) -> None:
        self.solves += 1
        limit = float(self._limits[target])
        bound = node.tighten(bound, self._levels)
        if answer.solution is None or self._is_closed(bound, target):
            node.stays = 0
            self._push(node, bound)
            return
        relaxed = Relaxed(self._planes, self._compiled, bounds, answer)
        self._try(relaxed, limit)
        if self._is_closed(bound, target):
            self._push(node, bound)
            return
        may_stay = node.stays < _MOST_STAYS
        regions, node.anchors = relaxed.refine(node.region, node.anchors, may_stay, limit)
        if len(regions) == 1:
            node.stays += 1
            self._again.append((node, bound, target))
        elif regions:
            self._branch(node, bound, regions)
        else:  # as tight as floats allow at this limit; its true bound stays in the tree
            self._push(node, np.where(np.arange(len(bound)) == target, -np.inf, bound))

    def _branch(self, node: Node, bound: Array, regions: Iterable[Region]) -> None:
        node.children = [Node(region, node.anchors, node.basis) for region in regions]
        node.basis = None
        for child in node.children:
            child.empty_below = self._least_emissions(child.region)
            self._push(child, child.tighten(bound, self._levels))

    def _least_emissions(self, region: Region) -> float:
        """HiGHS finds this out too, but misses differences that are below its tolerance."""
        least_made = np.maximum(self._data.min_production.sum(axis=1), region.totals[0, :, 0])
        return _ROUNDED_DOWN * float(self._data.emission_rate(region.investment[1]) @ least_made)

    def _recover(self, node: Node, bound: Array, error: SolverError) -> None:
        """A region that HiGHS fails on keeps its bound, and its halves are tried in its place."""
        self._failures += 1
        if self._failures > _MOST_FAILURES:
            raise error
        low, high = node.region.investment
        j = int((high - low).argmax())
        self._branch(node, bound, node.region.split("investment", (j,), (low[j] + high[j]) / 2))

    def _is_closed(self, bound: Array, target: int) -> bool:
        return bound[target] - self._pool.profit_at(self._limits[target]) <= self._tolerance

    def _try(self, relaxed: Relaxed, limit: float) -> None:
        """Offer the relaxed plan, and polish it if it beats the best so far."""
        best = self._pool.merit_at(limit)
        plan = within_limit(self._data, relaxed.plan, limit)
        merit = self._pool.offer(plan)[0]
        if merit > best + 1e-6 or self.solves % _POLISH_EVERY == 0:
            self._polisher.polish(plan, limit)
