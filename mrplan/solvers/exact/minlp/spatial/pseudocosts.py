"""Pseudocosts: how far branching has lowered dual bounds, relative to the errors branched on.

Some of the relaxation's errors look large and are not, since the LP just moves them elsewhere.
Pseudocosts only steer the search, so no bound depends on them.
"""

from collections import defaultdict
from math import exp, log
from typing import NamedTuple

_USUAL = 0.3
"""The share of its error that a split is expected to mend, until more is known."""
_LEAST, _MOST = 0.02, 5.0
_PRIOR_SPLITS = 2


class Candidate(NamedTuple):
    """A branching candidate, with the relaxation's error that branching on it would remove.

    `kind` is "binary", "start" or "range", and `place` is its position among those of its kind.
    """

    kind: str
    place: int
    error: float


class Pseudocosts:
    """The observed gains of branching, for each candidate and for each kind of candidate."""

    def __init__(self) -> None:
        # For each kind, and each place of a kind: the count and the sum of log(share mended).
        self._tallies: dict[object, list[float]] = defaultdict(lambda: [0, 0.0])

    def add(self, candidate: Candidate, drop: float) -> None:
        """Record that a child's dual bound is lower than its parent's by `drop`."""
        share = min(max(drop / candidate.error, _LEAST), _MOST)
        for key in candidate.kind, candidate[:2]:
            self._tallies[key][0] += 1
            self._tallies[key][1] += log(share / _USUAL)

    def weighted(self, candidate: Candidate) -> float:
        """A candidate's error, times the geometric mean of how well branching on it has done."""
        mean = 0.0
        for key in candidate.kind, candidate[:2]:
            count, total = self._tallies[key]
            mean = (total + _PRIOR_SPLITS * mean) / (count + _PRIOR_SPLITS)
        return candidate.error * exp(mean)
