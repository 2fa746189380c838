"""Finds a period in which no prices within their bounds keep every demand at zero or above.

No higher limit mends this cause of infeasibility, so the elastic model cannot locate it.
"""

import numpy as np

from mrplan.errors import listed
from mrplan.models.axes import products_of
from mrplan.models.data import Data
from mrplan.models.parameters import PRODUCTS
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.program import Entries, LinearProgram
from mrplan.solvers.exact.clock import Clock


def price_conflict(data: Data, clock: Clock) -> str | None:
    """Words for the first period without feasible prices, with the demands that conflict there."""
    highs = Highs(clock)
    for t in range(data.periods):
        for family in np.flatnonzero(data.sets_prices).tolist():
            result = highs.solve(_feasible_prices(data, family, t))
            if result.solution is None:
                demands = [f"demand_{PRODUCTS[j]}" for j in np.flatnonzero(result.multipliers)]
                whose = f" of {data.members.families[family]}" if data.members.families else ""
                return (
                    f"in {data.period_name(t)}, no prices within min_price_* and max_price_* keep "
                    f"{listed(demands)}{whose} at zero or above"
                )
    return None


def _feasible_prices(data: Data, family: int, t: int) -> LinearProgram:
    """The scaled LP in one family's prices in one period, at the investment that adds most demand:

    -demand_slope @ price <= demand_base + green_demand * investment
    """
    own, price, quantity = products_of(family), data.typical_price, data.typical_quantity
    slope = data.demand_slope[own, :, t] * price[family] / quantity[family]
    green = np.maximum(data.green_demand[own, t] * data.max_investment[own], 0)
    lower, upper = (ends[own, t] / price[family] for ends in (data.min_price, data.max_price))
    row, column = np.nonzero(slope)
    no_rows = LinearProgram.of_columns(np.zeros(len(lower)), lower, upper)
    rhs = (data.demand_base[own, t] + green) / quantity[family]
    return no_rows.with_rows(Entries(row, column, -slope[row, column]), rhs)
