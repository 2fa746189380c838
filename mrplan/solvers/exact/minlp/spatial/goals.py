"""The two questions that a search answers, and the plans that it meets on the way."""

import numpy as np

from mrplan.models.axes import by_family
from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.solvers.exact.minlp.heuristics.local_search import EXACT, LocalSearch
from mrplan.solvers.exact.minlp.heuristics.neighbours import Neighbours
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import RelaxedSolution
from mrplan.solvers.exact.minlp.spatial.tree import Guide

_POLISH_EVERY = 50
"""A relaxed plan is polished this often even if it looks poor: it may lie in a better basin."""
_ALL_BUT_FEASIBLE = 1e-4
_HARD = 20
"""After so many relaxed plans, the search is long enough for the best plan's neighbours to pay."""


class _Patience:
    """Relaxed plans that break requirements often look better than they are. Those are polished
    only as long as that has seldom been in vain.
    """

    def __init__(self) -> None:
        self.offers = self.in_vain = 0

    def allows(self, looks_better: bool, is_all_but_feasible: bool) -> bool:
        self.offers += 1
        is_patient = is_all_but_feasible or self.in_vain <= 3 + self.offers / 20
        return (looks_better and is_patient) or self.offers % _POLISH_EVERY == 0


class MostProfit:
    """Within its tolerance, the evaluator may accept a plan that is cleaner than any can be. Bounds
    are taken for limits that are higher by the share `room`.
    """

    def __init__(self, local_search: LocalSearch, room: float) -> None:
        self.local_search, self._archive, self._patience = (
            local_search,
            local_search.archive,
            _Patience(),
        )
        self.neighbours, self._room = Neighbours(local_search), room

    def levels(self, limits: Array) -> Array:
        return limits * (1 + self._room) + self._room

    def best(self, limits: Array) -> Array:
        return self._archive.profit_at(limits)

    def scale(self, limits: Array) -> Array:
        return self._archive.gap_scale(limits)

    def guide(self, limit: float) -> Guide:
        data = self._archive.data
        points = np.empty((data.family_count, data.periods, 4))  # two sales, then two investments
        sold = by_family(self._archive.sold_at(limit)) / data.typical_quantity[:, None, None]
        points[..., :2] = sold.transpose(0, 2, 1)
        points[..., 2:] = self._archive.plan_at(limit).investment.reshape(-1, 1, 2)
        return list(points)

    def try_out(self, relaxed: RelaxedSolution, limit: float) -> None:
        archive, data, local_search = self._archive, self._archive.data, self.local_search
        best, plan = archive.merit_at(limit), local_search.cut_back(relaxed.plan(data), limit)
        evaluated = evaluate_plans(data, plan)
        emissions, violation = evaluated.emissions[0] / data.units.carbon, evaluated.violation[0]
        excess = max(emissions - limit, 0)
        merit = evaluated.profit[0] / data.units.money - archive.tie_break * emissions
        promise = merit - relaxed.limit_price * excess - violation
        if violation <= EXACT:
            archive.offer(plan, evaluated)

        is_near = excess + violation <= _ALL_BUT_FEASIBLE
        if self._patience.allows(promise > best + 1e-6, is_near):
            if local_search.polish(plan, limit) < promise - 1e-6 and is_near and excess + violation:
                local_search.offer_nearest(plan, limit)
            self._patience.in_vain += archive.merit_at(limit) <= best + 1e-6
        if self._patience.offers > _HARD and self._patience.offers % 2:
            self.neighbours.try_some(limit, 1)


class LeastEmissions:
    """Its objective is minus the emissions. `most` is more than any plan emits."""

    def __init__(self, local_search: LocalSearch, most: float) -> None:
        self._local_search, self._archive, self._patience = (
            local_search,
            local_search.archive,
            _Patience(),
        )
        self._most = most

    def levels(self, limits: Array) -> Array:
        return limits

    def best(self, limits: Array) -> Array:
        return np.full(len(limits), -self._least)

    def scale(self, limits: Array) -> Array:
        return np.ones(len(limits))

    @property
    def _least(self) -> float:
        return float(self._archive.emissions[:1].min(initial=self._most))

    def guide(self, limit: float) -> Guide:
        return None

    def try_out(self, relaxed: RelaxedSolution, limit: float) -> None:
        data, least, plan = self._archive.data, self._least, relaxed.plan(self._archive.data)
        evaluated = evaluate_plans(data, plan)
        promise = evaluated.emissions[0] / data.units.carbon + evaluated.violation[0]
        is_near = evaluated.violation[0] <= _ALL_BUT_FEASIBLE
        if self._patience.allows(promise < least or least == self._most, is_near):
            if is_near:
                self._local_search.offer_nearest(plan, np.inf)
            self._local_search.polish_cleanest(plan)
            self._patience.in_vain += self._least >= least - 1e-6
