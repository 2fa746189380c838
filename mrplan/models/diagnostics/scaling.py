"""Warnings that an exported model is badly scaled for a solver with absolute tolerances.

mrplan's solvers work in typical sizes, but an exported model is in the instance's units.
"""

from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.models.parts.resources import typical_load

_LEAST_RATE = 1e-7
"""Solvers take a smaller coefficient in a row for zero."""
_LEAST_COST = 1e-6
"""Ten times their usual tolerance on reduced costs."""
_LEAST_AMOUNT = 1e-2
"""Their usual tolerance on a row, 1e-6, is the default gap's share of this."""
_MOST_AMOUNT = 1e10
"""Rounding errors in a row of this size reach that tolerance."""


class _Measure(NamedTuple):
    """The figures that are in one unit, such as money: `rates` for one unit of product, and
    `amounts` for a typical period.
    """

    name: str
    rates: list[Array]
    amounts: Array | float
    least_rate: float = _LEAST_RATE
    most_amount: float = _MOST_AMOUNT


def scale_warnings(data: Data) -> list[str]:
    """A sentence for each of money, carbon, time and quantity whose figures are out of range."""
    costs = [rates for flow, rates in data.cost_per.items() if flow != "setup"]
    money = [data.max_price, data.project_cost_saving, *costs]
    carbon = [data.emission, data.holding_emission, data.project_emission_saving, data.free_permits]
    measures = [
        _Measure("money", money, data.units.money, _LEAST_COST, most_amount=np.inf),
        _Measure("carbon", carbon, data.units.carbon),
        _Measure("time on resources", [data.resource_per_unit], typical_load(data)),
        _Measure("quantity", [], data.typical_quantity),
    ]
    return [warning for measure in measures if (warning := _warning(measure))]


def _warning(measure: _Measure) -> str | None:
    name, amounts = measure.name, np.atleast_1d(measure.amounts)
    sizes = [np.abs(rates[rates != 0]).min(initial=np.inf) for rates in measure.rates]
    if (least := min(sizes, default=np.inf)) < measure.least_rate:
        found, unit = f"Some {name} per unit is as small as {least:.1e}", "smaller"
    elif (least := amounts.min(initial=np.inf)) < _LEAST_AMOUNT:
        found, unit = f"A period's typical {name} is as small as {least:.1e}", "smaller"
    elif (most := amounts.max(initial=0)) > measure.most_amount:
        found, unit = f"A period's typical {name} is as large as {most:.1e}", "larger"
    else:
        return None
    return (
        f"{found}. Solvers' tolerances do not suit such figures, and may give wrong results; "
        f"state {name} in a {unit} unit before you export."
    )
