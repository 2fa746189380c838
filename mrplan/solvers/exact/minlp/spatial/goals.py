"""The two objectives of the spatial branch and bound, each with its incumbents and heuristics."""

import numpy as np

from mrplan.models.axes import KINDS, by_family
from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.solvers.exact.minlp.heuristics.neighbours import Neighbours
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import RelaxedSolution
from mrplan.solvers.exact.minlp.spatial.tree import Guide
from mrplan.tolerances import (
    BOUND_LIMIT_MARGIN,
    INCUMBENT_VIOLATION,
    NEARLY_FEASIBLE,
    NOTABLE_IMPROVEMENT,
)

_IMPROVE_EVERY = 50
"""A relaxed plan that looks poor goes to local search this often: it may lie in a better basin."""
_HARD = 20
"""After so many relaxed plans, the search is long enough for the incumbent's neighbours to pay."""


class _HeuristicSchedule:
    """Decides which relaxed plans go to local search.

    Relaxed plans that break requirements often look better than they are, so those go only as long
    as local search has seldom failed to better the incumbent.
    """

    def __init__(self) -> None:
        self.offers = self.failures = 0

    def allows(self, looks_better: bool, is_nearly_feasible: bool) -> bool:
        self.offers += 1
        is_worth_it = is_nearly_feasible or self.failures <= 3 + self.offers / 20
        return (looks_better and is_worth_it) or self.offers % _IMPROVE_EVERY == 0


class MostProfit:
    """The `Goal` of the ε-constraint subproblems: the most profit within each emission limit."""

    def __init__(self, local_search: LocalSearch) -> None:
        self.local_search, self._archive = local_search, local_search.archive
        self.neighbours, self._schedule = Neighbours(local_search), _HeuristicSchedule()

    def levels(self, limits: Array) -> Array:
        """Within its tolerance, the evaluator may accept a plan that is cleaner than any can be."""
        higher = limits * (1 + BOUND_LIMIT_MARGIN) + BOUND_LIMIT_MARGIN
        return np.where(self._archive.is_exact(limits), limits, higher)

    def best(self, limits: Array) -> Array:
        return self._archive.profit_at(limits)

    def scale(self, limits: Array) -> Array:
        return self._archive.gap_scale(limits)

    def guide(self, limit: float) -> Guide:
        data = self._archive.data
        points = np.empty((data.family_count, data.periods, 2 * KINDS))  # sales, then investments
        sold = by_family(self._archive.sold_at(limit)) / data.typical_quantity[:, None, None]
        points[..., :KINDS] = sold.transpose(0, 2, 1)
        points[..., KINDS:] = self._archive.plan_at(limit).investment.reshape(-1, 1, KINDS)
        return list(points)

    def try_out(self, relaxed: RelaxedSolution, limit: float) -> None:
        archive, data, local_search = self._archive, self._archive.data, self.local_search
        best, plan = archive.merit_at(limit), relaxed.plan(data)
        evaluated = evaluate_plans(data, plan)
        emissions, violation = evaluated.emissions[0] / data.units.carbon, evaluated.violation[0]
        excess = max(emissions - limit, 0)
        merit = evaluated.profit[0] / data.units.money - archive.tie_break * emissions
        promise = merit - relaxed.limit_multiplier * excess - violation
        if violation <= INCUMBENT_VIOLATION:
            archive.offer(plan, evaluated)

        is_near = excess + violation <= NEARLY_FEASIBLE
        if self._schedule.allows(promise > best + NOTABLE_IMPROVEMENT, is_near):
            if (
                local_search.improve(plan, limit) < promise - NOTABLE_IMPROVEMENT
                and is_near
                and excess + violation
            ):
                local_search.offer_nearest(plan, limit)
            self._schedule.failures += archive.merit_at(limit) <= best + NOTABLE_IMPROVEMENT
        if self._schedule.offers > _HARD and self._schedule.offers % 2:
            self.neighbours.try_some(limit, 1)


class LeastEmissions:
    """The `Goal` that maximises minus the emissions. `most` is more than any plan emits."""

    def __init__(self, local_search: LocalSearch, most: float) -> None:
        self._local_search, self._archive = local_search, local_search.archive
        self._most, self._schedule = most, _HeuristicSchedule()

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
        is_near = evaluated.violation[0] <= NEARLY_FEASIBLE
        if self._schedule.allows(promise < least or least == self._most, is_near):
            if is_near:
                self._local_search.offer_nearest(plan, np.inf)
            self._local_search.lower_emissions(plan)
            self._schedule.failures += self._least >= least - NOTABLE_IMPROVEMENT
