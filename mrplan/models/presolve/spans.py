"""Sums, least and most values over runs of periods."""

from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array


def from_the_end(operation: np.ufunc, values: Array) -> Array:
    """For each period, the sum, the least or the most of its own value and all later ones."""
    return operation.accumulate(values[..., ::-1], axis=-1)[..., ::-1]


class Spans(NamedTuple):
    """Runs of periods that share one end. `first` and `last` select each one's own ends."""

    first: slice
    last: slice

    @classmethod
    def to_the_end(cls) -> "Spans":
        """From each period to the horizon's end."""
        return cls(slice(None), slice(-1, None))

    @classmethod
    def starting_in(cls, t: int) -> "Spans":
        """From one period, counted from 0, to itself and to each later one."""
        return cls(slice(t, t + 1), slice(t, None))

    def reduce(self, operation: np.ufunc, values: Array) -> Array:
        """(..., span): the sum, the least or the most of each span's values (..., period)."""
        if self.first.start is None:
            return from_the_end(operation, values)
        return operation.accumulate(values[..., self.last], axis=-1)
