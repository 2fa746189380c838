"""The bounds that an instance itself states for the variables of the Pyomo model."""

import numpy as np

from mrplan.models.data import Array, Data


class StatedBounds:
    """The instance's own limits, and infinity for the rest. They are valid for any model.

    `presolve.propagation.PropagatedBounds` has tighter ones under the same names.
    Arrays are (product, period) unless marked.
    """

    are_finite = False

    def __init__(self, data: Data) -> None:
        self._data = data

    @property
    def most_production(self) -> Array:
        return self._data.max_production

    @property
    def least_sold(self) -> Array:
        return np.zeros(self._data.shape("product", "period"))

    @property
    def most_sold(self) -> Array:
        return np.full(self._data.shape("product", "period"), np.inf)

    @property
    def most_lost(self) -> Array:
        return np.full(self._data.shape("product", "period"), np.inf)

    @property
    def most_stock(self) -> Array:
        return self._data.max_stock

    @property
    def most_returns(self) -> Array:
        """(family, period)."""
        return np.full(self._data.shape("family", "period"), np.inf)

    @property
    def most_cores(self) -> Array:
        """(family, period)."""
        return self._data.max_cores

    @property
    def most_overtime(self) -> Array:
        """(resource, period)."""
        return self._data.resource_max_overtime

    @property
    def most_emitted(self) -> Array:
        """(period,)."""
        return np.full(self._data.periods, np.inf)
