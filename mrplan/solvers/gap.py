"""The scale of a point's gap: gap = (bound - profit) / scale."""

from typing import Any

import numpy as np

from mrplan.models.data import Array, Data

LEAST_GAP = 1e-9
"""A gap below this is rounding, and meets any that is asked for."""
_NEXT_TO_ZERO, _FLOOR = 1e-6, 0.01
"""Shares of the smallest family's typical revenue in a period."""


def gap_scale(data: Data, profit: Any, most_profit: float) -> Array:
    """For each profit, the larger absolute value of itself and the most profitable plan's.

    Where both are next to zero, a floor stands in. All are in the instance's money.

    `most_profit` need not be proven. It is no less than `profit`, so it counts only where it is
    above zero, and a better plan could then only narrow the gap.
    """
    larger = np.maximum(np.abs(profit), abs(most_profit))
    revenue = (data.typical_quantity * data.typical_price).min()
    return np.where(larger > _NEXT_TO_ZERO * revenue, larger, _FLOOR * revenue)
