"""Shares out an emission limit among families: a nonconvex, separable knapsack problem.

Each family has a dual bound at every level of its emissions, and the problem is to

    maximise   sum of bound[f](level[f])   subject to   sum of level[f] <= limit

With each bound replaced by its concave hull, the steepest stretches are simply taken first. At most
one family then ends where its hull lies above its bound. That family's range of levels is halved
there, and each half gets a hull of its own.
"""

import heapq
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.tolerances import KNAPSACK_MARGIN

Range = tuple[float, float]

_EVERY_LEVEL = -np.inf, np.inf
_MOST_HALVINGS = 40


class Corners(NamedTuple):
    """A rising, concave, piecewise linear function of emissions, given by its corners.

    It is -inf before its first corner, and level after its last.
    """

    levels: Array
    values: Array

    def at(self, levels: Array | float) -> Array:
        values = np.interp(levels + KNAPSACK_MARGIN, self.levels, self.values, left=-np.inf)
        return values + KNAPSACK_MARGIN * (1 + np.abs(self.values).max())


class Segments:
    """One family's bound, as the highest of some rising segments. Arrays are (end, segment)."""

    def __init__(self, levels: Array, values: Array) -> None:
        self._levels, self._values = levels, values
        width = levels[1] - levels[0]
        self._slopes = (values[1] - values[0]) / np.where(width > 0, width, 1)
        self._hulls: dict[Range, Corners | None] = {}

    def highest(self, level: float) -> tuple[int, float]:
        """The segment that is highest at a level, and its value there."""
        values = self._on_each(np.minimum(level, self._levels[1]))
        values[level < self._levels[0]] = -np.inf
        return int(values.argmax()), float(values.max())

    def hull(self, within: Range) -> Corners | None:
        """The lowest concave line over the bound within a range; None if it has no plan there."""
        if within not in self._hulls:
            reaches = (self._levels[0] <= within[1]) & (self._levels[1] >= within[0])
            levels = np.clip(self._levels, *within)
            points = levels[:, reaches].ravel(), self._on_each(levels)[:, reaches].ravel()
            self._hulls[within] = _rising_hull(*points) if reaches.any() else None
        return self._hulls[within]

    def _on_each(self, levels: Array) -> Array:
        return self._values[0] + self._slopes * (levels - self._levels[0])


class Shares(NamedTuple):
    """A solution of the knapsack problem: each family's level of emissions, and dual bounds.

    The highest of the `sums` is a bound at every limit.
    """

    levels: list[float]
    sums: list[Corners]


class _Choice(NamedTuple):
    """A node of the knapsack's search: each family's range and hull, and the hulls' sum."""

    ranges: tuple[Range, ...]
    hulls: list[Corners]
    summed: Corners
    family: Any  # (stretch,): whose each stretch between the corners of `summed` is


def share_out(bounds: Sequence[Segments], limit: float, enough: float, precision: float) -> Shares:
    """Solve the knapsack problem by branch and bound on the families' ranges of levels.

    It stops once the sum is at most `enough`, or within `precision` of the best that exists.
    """
    order, choices = count(), list[tuple[float, int, _Choice]]()

    def add(ranges: tuple[Range, ...]) -> None:
        hulls = list(filter(None, map(Segments.hull, bounds, ranges)))
        if len(hulls) == len(bounds):
            choice = _Choice(ranges, hulls, *_added_up(hulls))
            heapq.heappush(choices, (-choice.summed.at(limit).item(), next(order), choice))

    add((_EVERY_LEVEL,) * len(bounds))
    levels = list[float]()
    for halvings in count():
        if not choices or choices[0][0] == np.inf:
            return Shares([], [choice.summed for *_, choice in choices])
        minus_sum, _, choice = choices[0]
        levels, last = _levels_in(choice, limit)
        overstated = choice.hulls[last].at(levels[last]) - bounds[last].highest(levels[last])[1]
        if -minus_sum <= enough or overstated <= precision or halvings == _MOST_HALVINGS:
            break
        heapq.heappop(choices)
        low, high = choice.ranges[last]
        for half in (low, levels[last]), (levels[last], high):
            add((*choice.ranges[:last], half, *choice.ranges[last + 1 :]))
    return Shares(levels, [choice.summed for *_, choice in choices])


def _added_up(hulls: list[Corners]) -> tuple[Corners, Any]:
    """Start each family at its first corner, and take all their stretches by falling slope."""
    across = np.concatenate([hull.levels[1:] - hull.levels[:-1] for hull in hulls])
    up = np.concatenate([hull.values[1:] - hull.values[:-1] for hull in hulls])
    family = np.repeat(np.arange(len(hulls)), [len(hull.levels) - 1 for hull in hulls])
    order = np.argsort(-up / across, kind="stable")
    levels = np.cumsum(np.append(sum(hull.levels[0] for hull in hulls), across[order]))
    values = np.cumsum(np.append(sum(hull.values[0] for hull in hulls), up[order]))
    return Corners(levels, values), family[order]


def _levels_in(choice: _Choice, limit: float) -> tuple[list[float], int]:
    """Each family's level at a limit, and the family in whose stretch the limit ends."""
    whole = max(int(np.searchsorted(choice.summed.levels, limit, side="right")) - 1, 0)
    corners = np.bincount(choice.family[:whole], minlength=len(choice.hulls))
    levels = [float(hull.levels[k]) for hull, k in zip(choice.hulls, corners, strict=True)]
    if whole == len(choice.family):
        return levels, 0
    last = int(choice.family[whole])
    levels[last] += max(limit - choice.summed.levels[whole], 0)
    return levels, last


def _rising_hull(levels: Array, values: Array) -> Corners:
    """The upper hull of the points that are higher than all to their left."""
    order = np.lexsort([-values, levels])
    levels, values = levels[order], values[order]
    rises = np.append(True, values[1:] > np.maximum.accumulate(values)[:-1])
    corners: list[tuple[float, float]] = []
    for level, value in zip(levels[rises].tolist(), values[rises].tolist(), strict=True):
        while len(corners) > 1:
            (start, base), (last, last_value) = corners[-2:]
            if (last_value - base) * (level - start) > (value - base) * (last - start):
                break  # the last corner lies above the line from the one before to this point
            corners.pop()
        corners.append((level, value))
    return Corners(*np.array(corners).T)
