"""Shadow prices of a linear plant's capacities, from the LP with a plan's choices fixed."""

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.diving import guided_dive
from mrplan.solvers.exact.milp.model import MilpModel
from mrplan.solvers.exact.milp.parametric import ParametricMilp
from mrplan.solvers.exact.worker_pool import WorkerPool
from mrplan.tolerances import MILP_LEAST_EMISSIONS_PRECISION


class LpShadowPrices:
    """The `ShadowPriceSolver` for a linear plant. `widened` is `data` with more overtime allowed.

    Each capacity's row is found by its overtime variable, which is in no other row.
    """

    def __init__(self, data: Data, widened: Data, clock: Clock) -> None:
        self._data = data
        self._model = model = MilpModel(widened, clock.check)
        overtime = model.columns.find("overtime", "resource", "period").ravel()
        upper = model.program.upper.copy()
        allowed = data.resource_max_overtime.ravel() / model.size[overtime]
        upper[overtime] = np.minimum(upper[overtime], allowed)
        rows = model.program._replace(upper=upper)
        self._milp = ParametricMilp(rows, model.is_binary, model.profit, model.emissions)
        self._highs = self._milp.lp_solver(WorkerPool(clock))

        entries = rows.matrix.take(np.isin(rows.matrix.column, overtime))
        self._rows, self._capacities = entries.row, np.searchsorted(overtime, entries.column)
        self._per_hour = -entries.value / model.size[entries.column]

    def shadow_prices(self, plan: Plans, limit: float, added: Array) -> Array | None:
        model, units = self._model, self._data.units
        scaled_limit = (limit + MILP_LEAST_EMISSIONS_PRECISION * abs(limit)) / units.carbon
        guide = model.fixings_of(plan)
        fixings = model.no_fixings()
        fixings[model.choices] = guide[model.choices]

        def solve(fixings: Array) -> Array | None:
            program = self._milp.program(fixings, scaled_limit)
            program.rhs[self._rows] += self._per_hour * added.ravel()[self._capacities]
            return self._highs.reoptimise(program)

        if guided_dive(model, solve, fixings, guide) is None:
            return None
        prices = np.zeros(added.size)
        prices[self._capacities] = self._highs.multipliers()[self._rows] * self._per_hour
        return units.money * prices.reshape(added.shape)
