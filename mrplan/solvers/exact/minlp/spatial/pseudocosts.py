"""How much each kind of split has really lowered bounds, beside the error that it was to mend.

Some errors look large and are not: the linear program just moves them elsewhere. Like the errors,
this only steers the search.
"""

from collections import defaultdict
from math import exp, log
from typing import NamedTuple

_USUAL = 0.3
"""The share of its error that a split is expected to mend, until more is known."""
_LEAST, _MOST = 0.02, 5.0
_PRIOR_SPLITS = 2


class Cause(NamedTuple):
    """Why a region was split. `kind` tells binaries from ranges, and `place` tells them apart."""

    kind: str
    place: int
    error: float


class Pseudocosts:
    def __init__(self) -> None:
        # For each kind, and each place of a kind: the count and the sum of log(share mended).
        self._tallies: dict[object, list[float]] = defaultdict(lambda: [0, 0.0])

    def add(self, cause: Cause, drop: float) -> None:
        """One half of a split has a bound that is lower by `drop`."""
        share = min(max(drop / cause.error, _LEAST), _MOST)
        for key in cause.kind, cause[:2]:
            self._tallies[key][0] += 1
            self._tallies[key][1] += log(share / _USUAL)

    def weighted(self, cause: Cause) -> float:
        """An error, times the geometric mean of how well such splits have done."""
        mean = 0.0
        for key in cause.kind, cause[:2]:
            count, total = self._tallies[key]
            mean = (total + _PRIOR_SPLITS * mean) / (count + _PRIOR_SPLITS)
        return cause.error * exp(mean)
