"""The shortcuts that hold for the paper's model: its first plans need no solver."""

import numpy as np

from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.models.presolve.dominance import presolve
from mrplan.models.presolve.propagation import from_the_end
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.cut_back import greedy_plans, within_limit
from mrplan.solvers.exact.minlp.heuristics.feasibility import cleanest_plan
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.solvers.exact.minlp.starts import Starts, tie_break


class OneFamilyStarts(Starts):
    """Minimum production at full investment emits least, and any plan can be cut back."""

    hair, room = 1e-12, 0.0

    def __init__(self, instance: Instance, gap: float, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        self._data = data = instance.one_family
        self.archive = ParetoArchive(data, tie_break(gap))
        self.archive.offer(cleanest_plan(data))
        self._useful = data.replace(**presolve(data).arrays)
        self.local_search = LocalSearch(self.archive, self._useful, clock, gap, self._cut_back)
        self.archive.offer(greedy_plans(self._useful))

    @property
    def most_emissions(self) -> float:
        return self._useful.most_emissions / self._data.units.carbon

    @property
    def least_emissions(self) -> float:
        return self._data.least_emissions / self._data.units.carbon

    def find_ends(self) -> None:
        self.seed(np.inf)

    def narrow_cleanest(self, tolerance: float, is_brief: bool) -> None:
        """There is nothing to narrow."""

    def seed(self, limit: float) -> None:
        self.local_search.polish(self.archive.plan_above(limit), limit)

    def sketch(self, limit: float) -> None:
        self.archive.offer(self._cut_back(self.archive.plan_above(limit), limit))

    def exactly_within(self, plan: Plans, limit: float) -> Plans:
        return within_limit(self._data, plan, limit * (1 - 1e-14))

    def crude_bound(self, limits: Array) -> Array:
        """Abatement is free and complete, every unit sells at the best price still to come, and
        each limit goes to the units that earn most for what they emit.
        """
        data, units = self._useful, self._data.units
        best_price = from_the_end(np.maximum, data.max_price)
        rate = data.emission_rate(np.ones(2))[:, None]
        worth = np.maximum((best_price - data.variable_cost) / rate - data.carbon_price, 0).ravel()
        order = np.argsort(-worth)
        emitted = np.append(0, (rate * data.max_production).ravel()[order])
        earned = np.cumsum(emitted * np.append(0, worth[order]))
        free = data.initial_stock @ best_price[:, 0] + data.carbon_price @ data.carbon_cap
        return (free + np.interp(limits * units.carbon, np.cumsum(emitted), earned)) / units.money

    def _cut_back(self, plan: Plans, limit: float) -> Plans:
        is_lowest = limit <= self.least_emissions * (1 + 1e-14)
        return within_limit(self._data, plan, 0 if is_lowest else limit * self._data.units.carbon)
