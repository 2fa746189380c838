"""Choose emission limits that give distinct points, spread over a front that may have holes."""

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.archive import ParetoArchive

_APART = 1e-5
"""Two points are distinct if their emissions differ by this share of the front's range."""
_SAME_EMISSIONS = 1e-6
_SAME_PROFIT = 1e-8


class EvenGrid:
    """An even grid between the ends that the pool holds now, plus limits added to fill in.

    The top end's limit is infinite, since only the proof can tell where that end lies.
    """

    def __init__(self, archive: ParetoArchive, points: int, least: float) -> None:
        self._archive, self._points = archive, points
        self._top = archive.emissions[-1]
        self._span = self._top - least
        self._resolution = max(_APART * self._span, _SAME_EMISSIONS)
        inner = np.linspace(least, self._top, points if self._span > _SAME_EMISSIONS else 2)[1:-1]
        self.even = np.array([np.inf, least, *inner])
        self._tried = self.even

    @property
    def is_outdated(self) -> bool:
        """The top end has moved, so the grid no longer spans the front evenly."""
        return abs(self._archive.emissions[-1] - self._top) > 0.01 * self._span + _SAME_EMISSIONS

    def lower_to(self, least: float) -> None:
        """Move the lowest limit down to a cleaner plan that has turned up."""
        self.even[1] = self._tried[1] = least

    def chosen(self) -> Array:
        """At most `points` limits with distinct best plans, rising. Earlier limits win."""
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
        """For each limit tried, a number shared by the limits whose best plans are the same."""
        archive = self._archive
        plans, inverse = np.unique(archive.index(self._tried), return_inverse=True)
        differs = np.diff(archive.emissions[plans]) > self._resolution
        differs &= np.diff(archive.profit[plans]) > _SAME_PROFIT
        return np.concatenate([[0], np.cumsum(differs)])[inverse]
