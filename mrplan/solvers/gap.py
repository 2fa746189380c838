"""The scale of a point's optimality gap: gap = (dual bound - profit) / scale."""

from typing import Any

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.tolerances import ZERO_PROFIT_SHARE

_LEAST_SCALE = 0.01
"""A share of the smallest family's typical revenue in a period."""


def gap_scale(data: Data, profit: Any, most_profit: float) -> Array:
    """For each profit, the larger absolute value of itself and the most profitable plan's.

    Where both are next to zero, `_LEAST_SCALE` stands in. All are in the instance's money.

    `most_profit` need not be proven. It is no less than `profit`, so it counts only where it is
    above zero, and a better plan could then only narrow the gap.
    """
    larger = np.maximum(np.abs(profit), abs(most_profit))
    revenue = (data.typical_quantity * data.typical_price).min()
    return np.where(larger > ZERO_PROFIT_SHARE * revenue, larger, _LEAST_SCALE * revenue)
