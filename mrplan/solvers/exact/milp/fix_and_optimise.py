"""Fix-and-optimise: free the binaries of a few families and periods, and let HiGHS choose them."""

import numpy as np

from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.milp.finder import Finder, Found
from mrplan.solvers.exact.milp.highs import PLAIN

_FIRST_SIZE, _GROWTH = 24, 1.5
"""About so many setups are in a block at first, and by this factor it grows."""
_NARROWEST = 3
"""Periods: a setup must have room to move."""
_NODES_PER_BINARY = 20
_WORTH_KEEPING = 0.02
"""A gain counts if it is this share of the tolerance."""

Block = tuple[Indices, slice]
"""Some families, and some periods."""


class FixAndOptimise:
    """Improves one plan for one limit, with the projects fixed. It can be resumed at any step."""

    def __init__(self, finder: Finder, projects: Array, limit: float, seed: int = 0) -> None:
        """`projects` is a pattern."""
        self._finder, self._plant, self._limit = finder, finder.plant, limit
        self._projects = projects
        self._found: Found | None = None
        self._random = np.random.default_rng(seed)
        self._size: float = _FIRST_SIZE
        self._sweep: list[Block] = []
        self._has_gained = True
        plant = self._plant
        shape = plant.data.family_count, -1, plant.data.periods
        # (family, binary, period): the setups of a family's products, and then their `short`.
        self._columns = np.hstack([plant.setup.reshape(shape), plant.short.reshape(shape)])
        self._setup_count = (plant.setup >= 0).sum()

    @property
    def is_over(self) -> bool:
        """It has no plan to start from, or would free most of the setups at once."""
        return self._found is None or self._size > 0.7 * self._setup_count

    def start(self) -> None:
        """From a rounded solution, or from the setups of the best plan if those are better."""
        self._take(self._finder.dive(self._projects, self._limit))
        self._catch_up()

    def step(self, tolerance: float) -> bool:
        """Solve one block. Returns False after a whole sweep without gain; blocks then grow."""
        self._catch_up()
        if not self._sweep:
            self._sweep, self._has_gained = self._blocks(), False
        families, periods = self._sweep.pop()
        free = self._columns[families, :, periods]
        self._has_gained |= self._choose_anew(free[free >= 0], tolerance)
        if self._sweep or self._has_gained:
            return True
        self._size *= _GROWTH
        return False

    def _choose_anew(self, free: Indices, tolerance: float) -> bool:
        """Let HiGHS choose these binaries, with all others kept. Returns whether that gained."""
        assert self._found
        finder, limit = self._finder, self._limit
        before, fixings = self._found.value, self._found.fixings.copy()
        start = finder.relax(fixings, finder.goal.with_room(limit))
        fixings[free] = np.nan

        options = PLAIN | {"mip_max_nodes": int(_NODES_PER_BINARY * self._size)}
        whole, least_gain = self._plant.program.binaries, _WORTH_KEEPING * tolerance
        how = {"tolerance": least_gain, "start": start, "options": options}
        x = finder.search(fixings, limit, whole, **how).x
        if x is not None and finder.goal.objective.at(x) > before:
            self._take(finder.take(x, limit))
        return self._found.value > before + least_gain

    def _catch_up(self) -> None:
        if (best := self._finder.best_pattern(self._limit)) is not None:
            guide = np.where(np.isnan(self._projects), best, self._projects)
            self._take(self._finder.polish(guide, self._limit))

    def _take(self, found: Found | None) -> None:
        if found and (self._found is None or found.value > self._found.value):
            self._found = found

    def _blocks(self) -> list[Block]:
        """The plant cut into wide blocks, and into long ones. The last is solved first."""
        families = np.flatnonzero((self._columns >= 0).any(axis=(1, 2)))
        periods = self._plant.data.periods
        # A block's area is its families times its periods.
        area = self._size * len(families) * periods / self._setup_count
        lengths = max(area / len(families), _NARROWEST), area
        blocks: list[Block] = []
        for length in dict.fromkeys(min(round(length), periods) for length in lengths):
            group_count = max(round(len(families) * length / area), 1)
            groups = np.array_split(self._random.permutation(families), group_count)
            stride = -(-length // 2)  # windows overlap by half
            firsts = np.arange(-self._random.integers(stride), periods - length + stride, stride)
            firsts = np.unique(np.clip(firsts, 0, periods - length))
            alike = [(group, slice(t, t + length)) for group in groups for t in firsts]
            blocks += [alike[k] for k in self._random.permutation(len(alike))]
        return blocks


class RestartedFixAndOptimise(FixAndOptimise):
    """Ignores the best plan until it has reached a top of its own, and then mixes the two."""

    @property
    def is_over(self) -> bool:
        return self._found is None or self._size > _FIRST_SIZE

    def step(self, tolerance: float) -> bool:
        if super().step(tolerance):
            return True
        assert self._found
        own = self._found.fixings
        if (best := self._finder.best_pattern(self._limit)) is not None:
            differing = np.flatnonzero(np.abs(best - own) > 0)
            super()._catch_up()
            self._choose_anew(np.intersect1d(differing, self._columns), tolerance)
        return False

    def _catch_up(self) -> None:
        pass
