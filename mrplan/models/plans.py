"""A batch of plans: the decisions alone, without what follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mrplan.models.data import Array, Data


@dataclass(frozen=True, eq=False)
class Plans:
    """`production` and `price` are (plan, product, period); `investment` is (plan, product).

    Product 0 is new and product 1 remanufactured.
    """

    production: Array
    price: Array
    investment: Array

    def __len__(self) -> int:
        return len(self.investment)

    def __getitem__(self, which: Any) -> "Plans":
        """Some of the plans, still as a batch: `plans[0]` is a batch of one."""
        if isinstance(which, int | np.integer):
            which = [which]
        return Plans(self.production[which], self.price[which], self.investment[which])

    @classmethod
    def from_vectors(cls, vectors: Array) -> "Plans":
        """Read rows of 4T + 2 numbers: new production, reman production, prices, investments."""
        count, size = vectors.shape
        series = vectors[:, :-2].reshape(count, 2, 2, (size - 2) // 4)
        return cls(series[:, 0], series[:, 1], vectors[:, -2:])

    def to_vectors(self) -> Array:
        """The inverse of `from_vectors`."""
        shape = len(self), 2 * self.production.shape[2]
        return np.hstack(
            [self.production.reshape(shape), self.price.reshape(shape), self.investment]
        )


def join(batches: Iterable[Plans]) -> Plans:
    """One batch from several."""
    return Plans.from_vectors(np.vstack([batch.to_vectors() for batch in batches]))


def decision_bounds(data: Data) -> Plans:
    """Two plans: every decision at its lower bound, and every decision at its upper bound."""
    return Plans(
        np.array([data.min_production, np.maximum(data.capacity, data.min_production)]),
        np.array([data.min_price, data.max_price]),
        np.array([[0.0, 0.0], [1.0, 1.0]]),
    )
