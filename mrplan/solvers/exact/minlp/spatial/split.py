"""The ways to refine a region, each with the error that it would mend.

Errors are estimates of the profit that a relaxed solution overstates, in the plant's units. They
only steer the search, so no bound depends on them, or on the weights that go into them. Those were
tuned on synthetic instances.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from mrplan.models.data import Array
from mrplan.models.relaxation.region import Region

FITS = 1e-7
"""How far a relaxed solution may miss a condition, through a solver's tolerances."""
TINY = 1e-300


class Split(NamedTuple):
    """One kind of split: the error put down to each place, and the halves for a flat index."""

    errors: Array
    halves: Callable[[Region, int], tuple[Region, ...]]


def inside(value: float, ends: Iterable[float], margin: float) -> float:
    """The value, kept a share of the range away from both ends."""
    low, high = ends
    reach = margin * (high - low)
    return min(max(value, low + reach), high - reach)
