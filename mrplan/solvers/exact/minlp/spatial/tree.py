"""The branch-and-bound tree, which all emission limits share.

The limit is a single right-hand side, so each LP solve bounds its node at *every* limit: by a line
whose slope is the limit's multiplier. No node is ever pruned, since another limit may need it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.relaxation.region import Bounds, Region, Space
from mrplan.solvers.exact.backends.linear_solver import LinearSolver
from mrplan.solvers.exact.minlp.spatial.pseudocosts import Candidate, Pseudocosts
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import RelaxedSolution
from mrplan.tolerances import LEAST_DIVISOR, LP_LIMIT_MARGIN

_MOST_STAYS = 8
"""How often a region's tangents are moved before it is split regardless."""
_MOST_FAILURES = 20
"""So many solves may fail, and one more for every four that have not."""

Guide = Sequence[Array] | None
"""For each member, the points (period, 4) of a good plan. A tangent is put at each."""


class _Branching(NamedTuple):
    """What a node's parent was branched on, at which level of emissions, and its bound there."""

    candidate: Candidate
    level: float
    bound: float


@dataclass(eq=False, slots=True)
class Node:
    """A region of plans with its dual bounds, which hold in addition to those of its ancestors.

    Each of the `lines` is an intercept and a slope in emissions. No plan of the region emits less
    than `empty_below`. `anchors` are the points of its tangents, and `stays` counts how often they
    have been moved. `error` estimates by how much the bound is too high, as last measured on this
    node or its parent.
    """

    region: PlantRegion
    anchors: tuple[Array, ...]
    basis: Any = None
    error: float = np.inf
    lines: list[tuple[float, float]] = field(default_factory=list)
    empty_below: float = -np.inf
    children: list["Node"] = field(default_factory=list)
    stays: int = 0
    origin: _Branching | None = None

    def tighten(self, bound: Array, limits: Array) -> Array:
        """The lower of `bound` and this node's own dual bound, at each limit."""
        for intercept, slope in self.lines:
            bound = np.minimum(bound, intercept + slope * limits)
        if self.empty_below > -np.inf:
            bound = np.where(limits < self.empty_below, -np.inf, bound)
        return bound


class Tree:
    """A tree of regions whose leaves cover all plans, with dual bounds on the objective.

    No level of emissions that it is given may be above the relaxation's `most_emissions`.
    """

    def __init__(self, relaxation: Relaxation, region: PlantRegion | None = None) -> None:
        self.relaxation = relaxation
        self.solves = self._failures = 0
        self._pseudocosts = Pseudocosts()
        self.root = self.node(region or relaxation.whole)
        self._bounds_of = lru_cache(maxsize=4 * len(relaxation.members))(_bounds_of)

    def node(self, region: PlantRegion) -> Node:
        """A new node for a region, with no parent."""
        anchors = tuple(member.family.first_anchors for member in self.relaxation.members)
        return Node(region, anchors, empty_below=self.relaxation.least_emissions(region))

    def bound(self, levels: Array) -> Array:
        """No feasible plan within each level of emissions is worth more."""
        bound = np.full(len(levels), -np.inf)
        for _, within in self.leaves(levels):
            np.maximum(bound, within, out=bound)
        return bound

    def leaves(self, levels: Array) -> Iterator[tuple[Node, Array]]:
        """Each leaf, with its dual bound at each level of emissions."""
        waiting = [(self.root, np.full(len(levels), self.relaxation.most_by_columns))]
        while waiting:
            node, bound = waiting.pop()
            bound = node.tighten(bound, levels)
            if node.children:
                waiting += [(child, bound) for child in node.children]
            else:
                yield node, bound

    def solve(
        self, solver: LinearSolver, node: Node, level: float, guide: Guide
    ) -> RelaxedSolution | None:
        """Add what a node's linear program proves. None if that has no solution at this level.

        Threads may solve different nodes at once.
        """
        relaxation = self.relaxation
        parts = zip(relaxation.members, node.region.families, strict=True)
        bounds: list[Any] = [self._bounds_of(m.family.space, region) for m, region in parts]
        if not all(bounds):
            node.empty_below = np.inf
            return None
        if guide:
            node.anchors = tuple(
                m.family.planes.touching(anchors, points) if m.family.planes else anchors
                for m, anchors, points in zip(relaxation.members, node.anchors, guide, strict=True)
            )
        level += LP_LIMIT_MARGIN
        program = relaxation.program(bounds, node.anchors, node.region.fixings, level)
        answer = solver.solve(program, node.basis)
        node.basis, slope = answer.basis, answer.multipliers[relaxation.limit_row]
        # At any other level, the answer's bound becomes  bound + slope * (other - level).
        if answer.solution is None:  # no plan exists where that is below zero
            empty_below = level - answer.bound / slope if slope > LEAST_DIVISOR else np.inf
            node.empty_below = max(node.empty_below, empty_below, level)
            return None
        node.lines.append((answer.bound - slope * level, slope))
        return RelaxedSolution(relaxation, bounds, program, answer)

    def refine(
        self, node: Node, relaxed: RelaxedSolution, level: float, precision: float = 0
    ) -> list[Node]:
        """What to solve next: its children, or itself again. Nothing, if its error is within the
        `precision`, or if floats allow no better.
        """
        may_stay = node.stays < _MOST_STAYS
        found = relaxed.refine(node.region, node.anchors, level, self._pseudocosts, may_stay)
        node.anchors, node.error = found.anchors, found.error
        if found.error <= precision or not found.regions:
            return []
        if found.candidate is None:
            node.stays += 1
            return [node]
        for child in self._branch(node, found.regions):
            child.origin = _Branching(found.candidate, level, relaxed.bound)
        return node.children

    def count(self, node: Node, level: float, relaxed: RelaxedSolution | None) -> None:
        """Count a solve. If its parent was split at the same level, note what that gained."""
        self.solves += 1
        if node.origin and node.origin.level == level:
            drop = node.origin.bound - relaxed.bound if relaxed else np.inf
            self._pseudocosts.add(node.origin.candidate, drop)
        node.origin = None

    def recover(self, node: Node, error: SolverError) -> list[Node]:
        """A region that the solvers fail on keeps its bound, and its halves are tried instead."""
        self._failures += 1
        if self._failures > _MOST_FAILURES + self.solves / 4:
            raise error
        ranges = [region.investment for region in node.region.families]
        name = "investment"
        if not np.ptp(ranges, axis=1).any():
            name, ranges = "production", [region.production for region in node.region.families]
        widths = np.ptp(ranges, axis=1)
        position, *index = np.unravel_index(widths.argmax(), widths.shape)
        middle = ranges[position][:, *index].mean()
        halves = node.region.families[position].split(name, tuple(index), middle)
        return self._branch(node, (node.region.with_family(position, half) for half in halves))

    def _branch(self, node: Node, regions: Iterable[PlantRegion]) -> list[Node]:
        node.children = [Node(region, node.anchors, node.basis, node.error) for region in regions]
        node.basis = None
        for child in node.children:
            child.empty_below = self.relaxation.least_emissions(child.region)
        return node.children


def _bounds_of(space: Space, region: Region) -> Bounds | None:
    return space.bounds(region)
