"""Initial plans where prices or investments are decisions, and the proof of the least emissions."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from mrplan.errors import InfeasibleError, SolverError
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.instance import Instance
from mrplan.models.presolve.dominance import presolve
from mrplan.models.presolve.propagation import least_emissions
from mrplan.models.presolve.validity import SPATIAL_RELAXATION
from mrplan.models.relaxation.model import relaxed_families
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.diving import Diver
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.solvers.exact.minlp.spatial.goals import LeastEmissions, MostProfit
from mrplan.solvers.exact.minlp.spatial.relaxation import Relaxation
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import RelaxedSolution
from mrplan.solvers.exact.minlp.spatial.search import Search
from mrplan.tolerances import LIMIT_SLACK, LIMIT_SLACK_AT_ZERO, LP_SOLUTION_FEASIBILITY

_BRIEF = 100_000
"""A brief search gets as many LP solves as add up to so many rows."""
_REACH = 0.1
"""How far a plan's investments are first taken to lie from those at the next limit."""
_NEAR = 0.01
"""A share of the front's range of emissions, by which a plan may exceed a limit and be near it."""
_NO_PROOF = "For a solver of your own, write the model with 'mrplan export' or mrplan.build_model."


class InitialPlans:
    """Finds a first incumbent for each end of the front and for each limit, by diving in the LP
    relaxation and then local search. A branch and bound of its own proves the least emissions.

    It also holds what the later proof shares with it: the archive, relaxation and heuristics.
    """

    def __init__(self, instance: Instance, gap: float, clock: Clock) -> None:
        self._gap, self._clock, data = gap, clock, instance.data
        SPATIAL_RELAXATION.require(data, _NO_PROOF)
        # The profit that a plan may give up for each unit of emissions less: too little to matter.
        tie_break = 0.02 * min(gap, 1e-4)
        self._exact_least = least_emissions(data) / data.units.carbon
        self.archive = ParetoArchive(
            data, tie_break, LIMIT_SLACK, LIMIT_SLACK_AT_ZERO, self._exact_least
        )
        self.local_search = LocalSearch(self.archive, presolve(data), clock, gap)

    @cached_property
    def relaxation(self) -> Relaxation:
        families = relaxed_families(self.local_search.presolved)
        if not all(family.root for family in families):
            raise InfeasibleError
        return Relaxation.of(self.local_search.presolved, families, self._clock.check)

    @cached_property
    def goal(self) -> MostProfit:
        return MostProfit(self.local_search)

    @cached_property
    def diver(self) -> Diver:
        return Diver(self.relaxation, self._clock)

    @cached_property
    def _cleanest(self) -> Search:
        goal = LeastEmissions(self.local_search, 2 * self.relaxation.most_emissions + 2)
        return Search(self.relaxation.for_least_emissions(), goal, self._clock, self._gap, jobs=1)

    @property
    def _has_relaxation(self) -> bool:
        """A long horizon's relaxation may take more time to build than there is."""
        return "relaxation" in vars(self)

    @cached_property
    def _by_intervals(self) -> tuple[float, float]:
        """The most profit and emissions, by interval arithmetic on the exact model."""
        from mrplan.models.presolve.row_bounds import upper_bound  # late: FBBT is slow to load

        model, units = exact_model(self.local_search.presolved), self.archive.data.units
        profit, emissions = map(upper_bound, (model.profit.expr, model.emissions))
        return profit / units.money, emissions / units.carbon

    @property
    def most_profit(self) -> float:
        """A dual bound from the variables' own bounds, for when time runs out before any solve."""
        return self.relaxation.most_by_columns if self._has_relaxation else self._by_intervals[0]

    @property
    def most_emissions(self) -> float:
        return self.relaxation.most_emissions if self._has_relaxation else self._by_intervals[1]

    @property
    def least_emissions(self) -> float:
        """Proven: no plan emits less."""
        proven = self._exact_least
        if self._has_relaxation and not self._has_cleanest:
            proven = max(proven, -self._cleanest.bound(np.array([np.inf]))[0])
        return float(min(proven, self.archive.emissions[0])) if proven > 0 else 0.0

    @property
    def _has_cleanest(self) -> bool:
        """Whether a plan is known that needs no search to prove it the cleanest."""
        return self.archive.has_plans and bool(self.archive.is_exact(self.archive.emissions[0]))

    def find_ends(self, is_top_alone: bool = False) -> None:
        """A first plan for each end, or for the most profitable one alone.

        Raises `InfeasibleError`, with no message, if there is proven to be none.
        """
        self._improve(self.diver.dive(self.relaxation.whole, np.inf), np.inf)
        if not (is_top_alone and self.archive.has_plans):
            self._find_clean_plan()
        if not self.archive.has_plans:
            if (region := self.diver.with_any_whole_binaries()) is None:
                raise InfeasibleError
            self._improve(self.diver.solve(region, np.inf), np.inf)
        if not self.archive.has_plans:
            self._cleanest.close(np.array([np.inf]), 0, lambda _: self.archive.has_plans)
        if not self.archive.has_plans:
            if self._cleanest.bound(np.array([np.inf]))[0] == -np.inf:
                raise InfeasibleError
            raise SolverError(
                "The solvers could not settle whether this plant has a feasible plan."
            )

    def _find_clean_plan(self) -> None:
        """Try the least production at the most profitable plan's prices; failing that, dive."""
        archive, data = self.archive, self.archive.data
        if archive.has_plans:
            idle = replace(archive.plan_at(np.inf), production=data.min_production[None])
            if evaluate_plans(data, idle).feasible[0]:
                self.local_search.improve_at_bounds(idle, np.inf)
        if self._has_cleanest:
            return
        diver = Diver(self._cleanest.tree.relaxation, self._clock)
        if relaxed := diver.dive(self.relaxation.whole, np.inf):
            plan = relaxed.plan(data)
            if -relaxed.bound <= self._exact_least + LP_SOLUTION_FEASIBILITY:
                self.local_search.improve_at_bounds(plan, np.inf)
            if not self._has_cleanest:
                self.local_search.offer_nearest(plan, np.inf)
                self.local_search.lower_emissions(plan)

    def narrow_cleanest(self, tolerance: float, is_brief: bool) -> None:
        """Seek cleaner plans, until none can be cleaner by more than the tolerance."""
        if self._has_cleanest:
            return
        tree, rows = self._cleanest.tree, self.relaxation.compiled.sparsity.height
        last = tree.solves + (_BRIEF / rows if is_brief else np.inf)
        self._cleanest.close(np.array([np.inf]), tolerance, lambda _: tree.solves >= last)

    def find_plan(self, limit: float) -> None:
        """Find a plan for a limit, starting near the plan for the next higher limit."""
        above, guide = self.archive.plan_above(limit), self.goal.guide(limit)
        # With no binaries to fix, a dive only moves the start. That is not worth a large LP, nor
        # any LP where the start is all but within the limit.
        emitted = self.archive.emissions
        is_near = ((emitted > limit) & (emitted < limit + _NEAR * np.ptp(emitted))).any()
        skips_diving = (is_near or self.relaxation.is_large) and not len(self.relaxation.binaries)
        if skips_diving and self.local_search.improve(above, limit) > -np.inf:
            return
        for region in self.diver.around(above, _REACH), self.relaxation.whole:
            if self._improve(self.diver.dive(region, limit, guide), limit):
                return
        self.local_search.improve(self.archive.plan_at(limit), limit)

    def _improve(self, relaxed: RelaxedSolution | None, limit: float) -> bool:
        return bool(
            relaxed and self.local_search.improve(relaxed.plan(self.archive.data), limit) > -np.inf
        )
