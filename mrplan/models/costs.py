"""Linear costs: money that is paid on each unit of a flow, such as production or stock.

    cost = sum over products or families, and over periods, of rate * flow

A part declares such a cost once. The evaluator works it out under its own name. All else that
weighs costs, from the Pyomo model to the margins that `check` shows, takes `Data.cost_per[flow]`:
the sum of the rates on that flow.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.models.parameters import PRODUCTS

Flow = Literal["production", "sold", "lost", "stock", "setup", "returns", "cores"]
"""Each has this name in the Pyomo model too."""

PRODUCT_FLOWS: tuple[Flow, ...] = ("production", "sold", "lost", "stock", "setup")
FAMILY_FLOWS: tuple[Flow, ...] = ("returns", "cores")
FLOWS = PRODUCT_FLOWS + FAMILY_FLOWS


class LinearCost(NamedTuple):
    """A cost of `rate` on each unit of the flow `per`.

    Result files have the cost in the column `{name}_cost`, and the report calls it `words`.
    `rate` names an array of `Data`: a series of the plant, of each family or of each product.
    """

    name: str
    words: str
    rate: str
    per: Flow

    def rates_in(self, arrays: Mapping[str, Any]) -> NDArray[np.float64]:
        """With the axes of its flow: (product, period) or (family, period)."""
        rates = np.atleast_2d(arrays[self.rate])
        return rates.repeat(_rows_of(self.per, arrays) // len(rates), axis=0)


def total_rates(arrays: Mapping[str, Any], flow: Flow) -> NDArray[np.float64]:
    """All that one unit of a flow costs. `arrays` are those of `Data`, or what will become them."""
    total = np.zeros((_rows_of(flow, arrays), len(arrays["carbon_price"])))
    for cost in arrays["linear_costs"]:
        if cost.per == flow:
            total += cost.rates_in(arrays)
    total.setflags(write=False)
    return total


def _rows_of(flow: Flow, arrays: Mapping[str, Any]) -> int:
    products = len(arrays["has_product"])
    return products if flow in PRODUCT_FLOWS else products // len(PRODUCTS)
