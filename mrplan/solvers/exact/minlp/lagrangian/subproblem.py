"""One family's Lagrangian subproblem, bounded at every level of its emissions by its own tree."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.linear_solver import LinearSolver
from mrplan.solvers.exact.minlp.lagrangian.knapsack import Segments
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion, Relaxation
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import FamilyDecisions
from mrplan.solvers.exact.minlp.spatial.tree import Guide, Node, Tree
from mrplan.tolerances import LP_SOLUTION_FEASIBILITY

_NEARBY = 0.02
"""An error that was measured within this share of a level counts as measured there. What the site
emits in any case is no part of that level."""

Point = tuple[float, float]
"""A level of emissions, and a value there."""


@dataclass(eq=False)
class Leaf:
    """A leaf of a family's tree, with its dual bound as a concave, piecewise linear function.

    `corners` are that function's. `reached` has the points that the leaf's own LP has reached, and
    `inherited` its parent's. `suggested` has the decisions and the projects of the last solution.
    """

    node: Node
    corners: list[Point]
    suggested: tuple[FamilyDecisions, Array] | None = None
    inherited: list[Point] = field(default_factory=list)
    reached: list[Point] = field(default_factory=list)

    def catch_up(self) -> None:
        """Bring the corners up to date with the node's dual bounds."""
        self.corners = _from(self.corners, self.node.empty_below)
        for intercept, slope in self.node.lines:
            self.corners = _under(self.corners, intercept, slope)


class FamilyTree:
    """The spatial branch and bound of one family. `bound` is the highest of its leaves' bounds."""

    def __init__(self, relaxation: Relaxation, region: PlantRegion, solver: LinearSolver) -> None:
        self.tree, self._solver = Tree(relaxation, region), solver
        root, most = self.tree.root, relaxation.most_emissions
        ceiling = relaxation.most_by_columns
        self._leaves = [Leaf(root, [(min(root.empty_below, most), ceiling), (most, ceiling)])]
        self._least_on_site = relaxation.least_site_emissions(region)
        self._collect_segments()

    def leaf_at(self, level: float) -> Leaf:
        """The leaf whose bound is highest at a level of emissions."""
        return self._leaf_of[self.bound.highest(level)[0]]

    def error(self, level: float) -> float:
        """An estimate of what more work could take off the bound at a level."""
        leaf = self.leaf_at(level)
        if not (points := leaf.reached or leaf.inherited):
            return leaf.node.error
        reached = _value_at(level + LP_SOLUTION_FEASIBILITY, sorted(points))
        return leaf.node.error + max(self.bound.highest(level)[1] - reached, 0)

    def is_checked(self, level: float) -> bool:
        """Whether the error at a level was measured there, and not at another."""
        last = self.leaf_at(level).reached[-1:]
        reach = _NEARBY * (level - self._least_on_site) + LP_SOLUTION_FEASIBILITY
        return any(abs(solved_at - level) <= reach for solved_at, _ in last)

    def work(self, level: float, guide: Guide, precision: float) -> None:
        """Solve the highest leaf at a level, and split it if its error is above `precision`."""
        leaf, tree = self.leaf_at(level), self.tree
        node = leaf.node
        try:
            relaxed = tree.solve(self._solver, node, level, guide)
        except SolverError as error:
            tree.recover(node, error)
        else:
            tree.count(node, level, relaxed)
            leaf.catch_up()
            if relaxed:
                intercept, slope = node.lines[-1]
                leaf.reached.append((level, intercept + slope * level))
                leaf.suggested = relaxed.decisions[0], relaxed.started
                tree.refine(node, relaxed, level, precision)
        if node.children:
            self._leaves.remove(leaf)
            for child in node.children:
                corners = _from(leaf.corners, child.empty_below)
                self._leaves.append(Leaf(child, corners, leaf.suggested, leaf.reached))
        self._collect_segments()

    def _collect_segments(self) -> None:
        self._leaves = [leaf for leaf in self._leaves if leaf.corners]
        segments = [(leaf, ends) for leaf in self._leaves for ends in pairwise(leaf.corners)]
        self._leaf_of = [leaf for leaf, _ in segments]
        self.bound = Segments(*np.array([ends for _, ends in segments]).reshape(-1, 2, 2).T)


def _value_at(level: float, corners: list[Point]) -> float:
    levels, values = zip(*corners, strict=True)
    return float(np.interp(level, levels, values, left=-np.inf))


def _from(corners: list[Point], first: float) -> list[Point]:
    """A broken line without its part before a level. Unless nothing is left, it has two corners."""
    if not corners or first <= corners[0][0]:
        return corners
    if first > corners[-1][0] + LP_SOLUTION_FEASIBILITY:
        return []
    first = min(first, corners[-1][0])
    value = _value_at(first, corners)
    later = [corner for corner in corners if corner[0] > first]
    return [(first, value), *(later or [(first, value)])]


def _under(corners: list[Point], intercept: float, slope: float) -> list[Point]:
    """The lower of a concave broken line and a straight one, over the same levels."""
    heights = [value - intercept - slope * level for level, value in corners]
    lower = []
    for k, (level, value) in enumerate(corners):
        if k and heights[k - 1] * heights[k] < 0:
            before = corners[k - 1][0]
            crossing = before + (level - before) * heights[k - 1] / (heights[k - 1] - heights[k])
            lower.append((crossing, intercept + slope * crossing))
        if heights[k] <= 0 or k in (0, len(corners) - 1):
            lower.append((level, min(value, intercept + slope * level)))
    return lower
