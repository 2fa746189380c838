"""Fix-and-optimise: free the binaries of a few families and periods, and let HiGHS choose them."""

import numpy as np

from mrplan.models.columns import ABSENT
from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.backends.highs import BRANCHING_ONLY
from mrplan.solvers.exact.milp.heuristics import IntegerSolution, PrimalHeuristics

_FIRST_SIZE, _GROWTH = 24, 1.5
"""About so many setups are in a neighbourhood at first, and by this factor it grows."""
_NARROWEST = 3
"""Periods: a setup must have room to move."""
_NODES_PER_BINARY = 20
_LEAST_GAIN = 0.02
"""A gain counts if it is this share of the tolerance."""

Neighbourhood = tuple[Indices, slice]
"""The families and the periods whose binaries are freed together."""


class FixAndOptimise:
    """The fix-and-optimise local search for one limit, with the projects fixed.

    Each step solves a small MILP over one neighbourhood. The search can be resumed at any step.
    """

    def __init__(
        self, heuristics: PrimalHeuristics, projects: Array, limit: float, seed: int = 0
    ) -> None:
        """`projects` has the fixings of the projects."""
        self._heuristics, self._model, self._limit = heuristics, heuristics.model, limit
        self._projects = projects
        self._current: IntegerSolution | None = None
        self._random = np.random.default_rng(seed)
        self._size: float = _FIRST_SIZE
        self._sweep: list[Neighbourhood] = []
        self._has_gained = True
        model = self._model
        shape = model.data.family_count, -1, model.data.periods
        # (family, binary, period): the setups of a family's products, and then their `short`.
        self._columns = np.hstack([model.setup.reshape(shape), model.short.reshape(shape)])
        self._setup_count = (model.setup != ABSENT).sum()

    @property
    def is_over(self) -> bool:
        """Whether there is no plan to start from, or a step would free most of the setups."""
        return self._current is None or self._size > 0.7 * self._setup_count

    def start(self) -> None:
        """Start from the result of a dive, or from the incumbent's setups if those are better."""
        self._keep_if_better(self._heuristics.dive(self._projects, self._limit))
        self._follow_incumbent()

    def step(self, tolerance: float) -> bool:
        """Search one neighbourhood.

        Returns False after a whole sweep without gain. The neighbourhoods then grow.
        """
        self._follow_incumbent()
        if not self._sweep:
            self._sweep, self._has_gained = self._new_sweep(), False
        families, periods = self._sweep.pop()
        free = self._columns[families, :, periods]
        self._has_gained |= self._reoptimise(free[free != ABSENT], tolerance)
        if self._sweep or self._has_gained:
            return True
        self._size *= _GROWTH
        return False

    def _reoptimise(self, free: Indices, tolerance: float) -> bool:
        """Let HiGHS choose these binaries, with all others kept. Returns whether that gained."""
        assert self._current
        heuristics, limit = self._heuristics, self._limit
        before, fixings = self._current.value, self._current.fixings.copy()
        start = heuristics.solve_lp(fixings, heuristics.goal.widened(limit))
        fixings[free] = np.nan

        options = BRANCHING_ONLY | {"mip_max_nodes": int(_NODES_PER_BINARY * self._size)}
        integers, least_gain = self._model.binaries, _LEAST_GAIN * tolerance
        how = {"tolerance": least_gain, "start": start, "options": options}
        x = heuristics.solve_milp(fixings, limit, integers, **how).x
        if x is not None and heuristics.goal.objective.at(x) > before:
            self._keep_if_better(heuristics.polish_solution(x, limit))
        return self._current.value > before + least_gain

    def _follow_incumbent(self) -> None:
        if (best := self._heuristics.incumbent_fixings(self._limit)) is not None:
            guide = np.where(np.isnan(self._projects), best, self._projects)
            self._keep_if_better(self._heuristics.polish(guide, self._limit))

    def _keep_if_better(self, found: IntegerSolution | None) -> None:
        if found and (self._current is None or found.value > self._current.value):
            self._current = found

    def _new_sweep(self) -> list[Neighbourhood]:
        """One sweep: neighbourhoods of many families, and of many periods. The last comes first."""
        families = np.flatnonzero((self._columns != ABSENT).any(axis=(1, 2)))
        periods = self._model.data.periods
        # A neighbourhood's area is its families times its periods.
        area = self._size * len(families) * periods / self._setup_count
        lengths = max(area / len(families), _NARROWEST), area
        sweep: list[Neighbourhood] = []
        for length in dict.fromkeys(min(round(length), periods) for length in lengths):
            group_count = max(round(len(families) * length / area), 1)
            groups = np.array_split(self._random.permutation(families), group_count)
            stride = -(-length // 2)  # windows overlap by half
            firsts = np.arange(-self._random.integers(stride), periods - length + stride, stride)
            firsts = np.unique(np.clip(firsts, 0, periods - length))
            alike = [(group, slice(t, t + length)) for group in groups for t in firsts]
            sweep += [alike[k] for k in self._random.permutation(len(alike))]
        return sweep


class RestartedFixAndOptimise(FixAndOptimise):
    """Fix-and-optimise that ignores the incumbent until it has reached a local optimum of its own.

    It ends with a crossover: a MILP over the binaries in which the two plans differ.
    """

    @property
    def is_over(self) -> bool:
        return self._current is None or self._size > _FIRST_SIZE

    def step(self, tolerance: float) -> bool:
        if super().step(tolerance):
            return True
        assert self._current
        own = self._current.fixings
        if (best := self._heuristics.incumbent_fixings(self._limit)) is not None:
            differing = np.flatnonzero(np.abs(best - own) > 0)
            super()._follow_incumbent()
            self._reoptimise(np.intersect1d(differing, self._columns), tolerance)
        return False

    def _follow_incumbent(self) -> None:
        pass
