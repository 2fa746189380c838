"""The bounds within which a plant is searched. Some best plan, at every limit, keeps to them."""

from functools import cached_property

import numpy as np

from mrplan.models.data import REMAN, Array, Data, per_product
from mrplan.models.plans import Plans
from mrplan.models.ranges import Ranges
from mrplan.models.rules.bounds import narrowed
from mrplan.models.surplus import trimmed

_NARROWED = "production", "stock", "returns", "cores", "investment", "taken"
_DUST = 1e-11


class Box(Data):
    """A plant's data, with each `min_*` and `max_*` as narrow as is known.

    `max_returns` keeps its meaning, to which sales add. `most_returns` bounds the returns in all.
    """

    @classmethod
    def of(cls, data: Data) -> "Box":
        """Raises `InputError` if profit has no bound."""
        data = trimmed(data)
        arrays = narrowed(data, _NARROWED)
        ranges = Ranges(data)
        most_returns = np.minimum(arrays.pop("max_returns"), ranges.most_returns)
        # Returns that must be taken, and cannot be stored, must be remanufactured.
        least, most = arrays["min_production"], ranges.most_production
        unstored = (arrays["min_returns"] - arrays["max_cores"]) / data.returns_per_unit
        least[REMAN] = np.maximum(least[REMAN], unstored)
        least = np.where(least > 0, np.maximum(least, data.min_batch), 0)
        most = np.minimum(most, arrays["max_production"])
        most = np.where(most < data.min_batch * (1 - _DUST), 0, np.maximum(most, data.min_batch))
        arrays |= {"min_production": least, "max_production": np.maximum(most, least)}
        arrays["most_returns"] = np.maximum(most_returns, arrays["min_returns"])
        arrays["min_taken"] = np.ceil(arrays["min_taken"] - _DUST)
        arrays["max_taken"] = np.floor(arrays["max_taken"] + _DUST)
        return cls(data.members, data.periods, data.used, data.arrays).replace(**arrays)

    @cached_property
    def dust(self) -> Array:
        """(product,): a quantity so small that it comes of rounding, and calls for no setup."""
        return _DUST * per_product(self.typical_quantity)

    @property
    def decision_bounds(self) -> Plans:
        """Two plans: every decision at its lower bound, and every decision at its upper bound."""
        return Plans(
            np.array([self.min_production, self.max_production]),
            np.array([self.min_price, self.max_price]),
            np.array([self.min_investment, self.max_investment]),
            np.array([self.min_returns, self.most_returns]),
            np.array([self.min_taken, self.max_taken]) > 0,
        )
