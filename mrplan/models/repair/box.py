"""The bounds within which a plant is searched. Some best plan, at every limit, keeps to them."""

from functools import cached_property

import numpy as np

from mrplan.models.data import REMAN, Array, Data, per_product
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.parts.stock import supply_of
from mrplan.models.plans import Plans
from mrplan.models.ranges import Ranges
from mrplan.models.rules.bounds import narrowed
from mrplan.models.surplus import trimmed

_NARROWED = "production", "stock", "returns", "cores", "investment", "taken"
_DUST = 1e-8
"""Of a typical quantity: a tenth of what the evaluator tolerates."""


class Box(Data):
    """A plant's data, with each `min_*` and `max_*` as narrow as is known.

    `max_returns` keeps its meaning, to which sales add. `most_returns` bounds the returns in all.
    """

    @classmethod
    def of(cls, data: Data) -> "Box":
        """Raises `InputError` if profit has no bound."""
        store, data = data.max_stock, trimmed(data)
        # What is needed comes in batches, so the last stock may be that much more than is of use.
        batches = supply_of(data, data.min_batch).max(axis=1, keepdims=True)
        data = data.replace(max_stock=np.minimum(data.max_stock + batches, store))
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
        is_forced = arrays["min_taken"] > _DUST
        is_allowed = (arrays["max_taken"] > 1 - _DUST) & ~with_their_rivals(data, is_forced)
        arrays |= {"min_taken": is_forced * 1.0, "max_taken": (is_forced | is_allowed) * 1.0}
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
