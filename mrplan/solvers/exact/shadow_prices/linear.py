"""The multipliers of a linear plant's capacities."""

from dataclasses import replace

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.goals import HAIR
from mrplan.solvers.exact.milp.highs import Lp, Problem
from mrplan.solvers.exact.milp.plant import Plant
from mrplan.solvers.exact.milp.rounding import rounded
from mrplan.solvers.exact.worker_pool import WorkerPool


class LinearPricer:
    """A `Pricer`. A capacity's row is known by its overtime, which stands in no other."""

    def __init__(self, data: Data, roomy: Data, clock: Clock) -> None:
        self._data = data
        self._plant = plant = Plant(roomy, clock.check)
        program, overtime = plant.program, plant.overtime.ravel()
        upper = program.upper.copy()
        allowed = data.resource_max_overtime.ravel() / program.size[overtime]
        upper[overtime] = np.minimum(upper[overtime], allowed)
        problem = Problem(replace(program, upper=upper), plant.profit, plant.emissions)
        self._lp = Lp(problem, WorkerPool(clock))

        entries = program.matrix[:, overtime].tocoo()
        self._rows, self._capacities = entries.row, entries.col
        self._per_hour = -entries.data / program.size[overtime][entries.col]

    def prices(self, plan: Plans, limit: float, added: Array) -> Array | None:
        plant, units = self._plant, self._data.units
        self._lp.raise_ceilings(self._rows, self._per_hour * added.ravel()[self._capacities])
        guide = plant.pattern_of(plan)
        fixings = plant.open_pattern()
        fixings[plant.choices] = guide[plant.choices]

        def solve(fixings: Array) -> Array | None:
            return self._lp.solve(fixings, limit * (1 + HAIR) / units.carbon)

        if rounded(plant, solve, fixings, guide) is None:
            return None
        prices = np.zeros(added.size)
        prices[self._capacities] = self._lp.multipliers()[self._rows] * self._per_hour
        return units.money * prices.reshape(added.shape)
