"""A node of the branch-and-bound tree on projects, with its dual bound at every limit."""

from collections.abc import Callable

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.milp.parametric import AffineBound


class ProjectNode:
    """The plans with some of `MilpModel.projects` fixed: `fixed` is 1 or 0 for those, else NaN.

    As a function of the limit, its bound is the least of some lines, which come from LPs, and of
    some steps, which come from MILP searches.
    """

    def __init__(self, fixed: Array, inherited: tuple[AffineBound, ...] = ()) -> None:
        self.fixed = fixed
        self.children: list[ProjectNode] = []
        self._dual_bounds: list[AffineBound] = []
        self._lines = np.empty((2, 0))  # constant, slope
        self._steps = np.empty((2, 0))  # limit, bound
        self._lowest_limit = -np.inf
        for dual_bound in inherited:
            self.add_dual_bound(dual_bound)

    @property
    def has_all_fixed(self) -> bool:
        return not np.isnan(self.fixed).any()

    def add_dual_bound(self, dual: AffineBound) -> None:
        """Take in a bound by limit and projects, with each free binary at its better value."""
        self._dual_bounds.append(dual)
        at_best = np.where(np.isnan(self.fixed), dual.reduced_costs > 0, self.fixed)
        constant = dual.constant + dual.reduced_costs @ at_best
        if not dual.is_farkas:
            self._lines = np.column_stack([self._lines, [constant, dual.slope]])
        elif dual.slope:
            self._lowest_limit = max(self._lowest_limit, float(-constant / dual.slope))
        elif constant < 0:
            self._lowest_limit = np.inf

    def add_step(self, limit: float, bound: float) -> None:
        """Take in a bound that is proven at one limit, and so holds at all lower ones."""
        self._steps = np.column_stack([self._steps, [limit, bound]])

    def own_bound(self, limits: Array) -> Array:
        """The bound at each finite limit, without the children's; -inf where there is no plan."""
        (constant, slope), (up_to, level) = self._lines[..., None], self._steps[..., None]
        on_lines = (constant + slope * limits).min(axis=0, initial=np.inf)
        on_steps = np.where(limits <= up_to, level, np.inf).min(axis=0, initial=np.inf)
        return np.where(limits < self._lowest_limit, -np.inf, np.minimum(on_lines, on_steps))

    def own_bound_at(self, limit: float) -> float:
        return float(self.own_bound(np.array([limit]))[0])

    def bound(self, limits: Array) -> Array:
        """The bound at each finite limit, from this node and all below it."""
        own = self.own_bound(limits)
        if not self.children:
            return own
        return np.minimum(own, np.maximum(*(child.bound(limits) for child in self.children)))

    def bound_with(self, fixed: Array, limit: float) -> float:
        """The bound for one choice of all the projects, which must agree with this node's."""
        own = self.own_bound_at(limit)
        for child in self.children:
            if not (np.abs(child.fixed - fixed) > 0).any():
                return min(own, child.bound_with(fixed, limit))
        return min(own, ProjectNode(fixed, tuple(self._dual_bounds)).own_bound_at(limit))

    def branch(self, binary: int, with_implied: Callable[[Array], Array]) -> None:
        """Make two children. They inherit the dual bounds, which a fixed binary makes tighter.

        `with_implied` adds the fixings that follow from the others.
        """
        is_it, inherited = np.arange(len(self.fixed)) == binary, tuple(self._dual_bounds)
        halves = (with_implied(np.where(is_it, way, self.fixed)) for way in (1, 0))
        self.children = [ProjectNode(fixed, inherited) for fixed in halves]
