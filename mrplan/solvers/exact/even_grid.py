"""Evenly spaced emission limits, refined until they give enough distinct points."""

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.tolerances import (
    DISTINCT_POINTS_EMISSIONS,
    DISTINCT_POINTS_PROFIT,
    DISTINCT_POINTS_SHARE,
)


class EvenGrid:
    """An even ε-grid between the archive's cleanest and most profitable plans, plus added limits.

    Limits that fall in one hole of the front share an incumbent, and `fill` adds others in their
    place. The highest limit is infinite, since only the proof can tell where the front ends.
    """

    def __init__(self, archive: ParetoArchive, points: int, least: float) -> None:
        self._archive, self._points = archive, points
        self._top = archive.emissions[-1]
        self._span = self._top - least
        self._resolution = max(DISTINCT_POINTS_SHARE * self._span, DISTINCT_POINTS_EMISSIONS)
        inner = np.linspace(
            least, self._top, points if self._span > DISTINCT_POINTS_EMISSIONS else 2
        )[1:-1]
        self.even = np.array([np.inf, least, *inner])
        self._tried = self.even

    @property
    def is_outdated(self) -> bool:
        """Whether the most profitable end has moved so far that the grid is no longer even."""
        return (
            abs(self._archive.emissions[-1] - self._top)
            > 0.01 * self._span + DISTINCT_POINTS_EMISSIONS
        )

    def lower_to(self, least: float) -> None:
        """Move the lowest limit down to a cleaner plan that has turned up."""
        self.even[1] = self._tried[1] = least

    def chosen(self) -> Array:
        """At most `points` limits with distinct incumbents, rising. Earlier limits win."""
        _, first = np.unique(self._groups(), return_index=True)
        return np.sort(self._tried[np.sort(first)[: self._points]])

    def fill(self) -> Array:
        """New limits in the widest unexplored stretches, one for each point still missing."""
        order = np.argsort(self._tried)
        limits, groups = self._tried[order], self._groups()[order]
        # A stretch runs from the last limit that gives one point, to the next point's emissions.
        last = np.flatnonzero(np.diff(groups))
        low = limits[last]
        high = self._archive.emissions[self._archive.index(limits[last + 1])]
        missing = max(self._points - (len(last) + 1), 0)
        widest = np.argsort(low - high, kind="stable")[:missing]
        widest = widest[(high - low)[widest] > 4 * self._resolution]
        added = (low + high)[widest] / 2
        self._tried = np.concatenate([self._tried, added])
        return added

    def _groups(self) -> np.ndarray:
        """For each limit tried, a number shared by the limits whose incumbents are the same."""
        archive = self._archive
        plans, inverse = np.unique(archive.index(self._tried), return_inverse=True)
        differs = np.diff(archive.emissions[plans]) > self._resolution
        differs &= np.diff(archive.profit[plans]) > DISTINCT_POINTS_PROFIT
        return np.concatenate([[0], np.cumsum(differs)])[inverse]
