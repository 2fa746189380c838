"""Spatial branching: the ways to split a region, each with the relaxation error it would remove.

Errors are estimates of the profit that a relaxed solution overstates, in the plant's units. They
only steer the search, so no bound depends on them, or on the weights that go into them. The weights
were tuned on synthetic instances.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from mrplan.models.data import Array
from mrplan.models.relaxation.region import Region


class Split(NamedTuple):
    """One way to split a family's region, such as on an investment or on a period's sales.

    `errors` has the error put down to each place. `halves` splits at a place, given by flat index.
    """

    errors: Array
    halves: Callable[[Region, int], tuple[Region, ...]]


def inside(value: float, ends: Iterable[float], margin: float) -> float:
    """A branching point: the value, kept the share `margin` of the range away from both ends."""
    low, high = ends
    reach = margin * (high - low)
    return min(max(value, low + reach), high - reach)
