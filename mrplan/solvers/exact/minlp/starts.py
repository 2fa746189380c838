"""Where a plant's first plans come from, and the proof of its least emissions."""

from functools import cached_property

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.models.presolve.dominance import presolve
from mrplan.models.relaxation.model import relaxed_families
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.diving import Diver
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.solvers.exact.minlp.spatial.goals import LeastEmissions, MostProfit
from mrplan.solvers.exact.minlp.spatial.relaxation import Relaxation
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import RelaxedSolution
from mrplan.solvers.exact.minlp.spatial.search import Search

_SLACK, _TRACE = 5e-10, 1e-12
"""A plan meets a limit that it exceeds by this share and amount. The lowest needs that."""
_BRIEF = 100_000
"""A brief search gets as many solves as add up to so many rows."""
_REACH = 0.1
"""How far a plan's investments are first taken to lie from those at the next limit."""


def tie_break(gap: float) -> float:
    """The profit that a plan may give up for each unit of emissions less: too little to matter."""
    return 0.02 * min(gap, 1e-4)


class Starts:
    """For any plant. Its plans start from the relaxation's solutions."""

    hair = 1e-8
    """The least emissions are known no more closely than this share."""
    room = 1e-9
    """Bounds are taken for limits that are higher by this share."""

    def __init__(self, instance: Instance, gap: float, clock: Clock) -> None:
        self._instance, self._gap, self._clock, data = instance, gap, clock, instance.data
        self.archive = ParetoArchive(data, tie_break(gap), _SLACK, _TRACE)
        self.local_search = LocalSearch(self.archive, presolve(data), clock, gap)

    @cached_property
    def relaxation(self) -> Relaxation:
        families = relaxed_families(self.local_search.presolved)
        if not all(family.root for family in families):
            raise self._infeasibility()
        return Relaxation.of(self.local_search.presolved, families, self._clock.check)

    @cached_property
    def goal(self) -> MostProfit:
        return MostProfit(self.local_search, self.room)

    @cached_property
    def diver(self) -> Diver:
        return Diver(self.relaxation, self._clock)

    @cached_property
    def _cleanest(self) -> Search:
        goal = LeastEmissions(self.local_search, 2 * self.most_emissions + 2)
        return Search(self.relaxation.for_least_emissions(), goal, self._clock, self._gap, jobs=1)

    @property
    def most_emissions(self) -> float:
        return self.relaxation.most_emissions

    @property
    def least_emissions(self) -> float:
        """Proven: no plan emits less."""
        proven = -self._cleanest.bound(np.array([np.inf]))[0]
        return float(min(proven, self.archive.emissions[0])) if proven > 0 else 0.0

    def find_ends(self) -> None:
        """A first plan for each end. Raises `InfeasibleError` if there is proven to be none."""
        whole, data = self.relaxation.whole, self.archive.data
        for_emissions = Diver(self._cleanest.tree.relaxation, self._clock)
        self._polish(self.diver.dive(whole, np.inf), np.inf)
        if relaxed := for_emissions.dive(whole, np.inf):
            self.local_search.offer_nearest(relaxed.plan(data), np.inf)
            self.local_search.polish_cleanest(relaxed.plan(data))
        if not self.archive.has_plans:
            if (region := self.diver.with_any_whole_binaries()) is None:
                raise self._infeasibility()
            self._polish(self.diver.solve(region, np.inf), np.inf)
        if not self.archive.has_plans:
            self._cleanest.close(np.array([np.inf]), 0, lambda _: self.archive.has_plans)
        if not self.archive.has_plans:
            if self._cleanest.bound(np.array([np.inf]))[0] == -np.inf:
                raise self._infeasibility()
            raise SolverError(
                "The solvers could not settle whether this plant has a feasible plan."
            )

    def narrow_cleanest(self, tolerance: float, is_brief: bool) -> None:
        """Seek cleaner plans, until none can be cleaner by more than the tolerance."""
        tree, rows = self._cleanest.tree, self.relaxation.compiled.sparsity.height
        last = tree.solves + (_BRIEF / rows if is_brief else np.inf)
        self._cleanest.close(np.array([np.inf]), tolerance, lambda _: tree.solves >= last)

    def seed(self, limit: float) -> None:
        """Find a plan for a limit, when there is one for the next higher limit."""
        above, guide = self.archive.plan_above(limit), self.goal.guide(limit)
        for region in self.diver.around(above, _REACH), self.relaxation.whole:
            if self._polish(self.diver.dive(region, limit, guide), limit):
                return
        self.local_search.polish(self.archive.plan_at(limit), limit)

    def sketch(self, limit: float) -> None:
        """Find a plan for a limit in no time at all, if that can be done."""

    def exactly_within(self, plan: Plans, limit: float) -> Plans:
        """A plan of the pool, as it is reported for a limit in the instance's units."""
        return plan

    def crude_bound(self, limits: Array) -> Array:
        """A bound that needs no solver, for when time runs out early."""
        return np.full(len(limits), self.relaxation.most_by_columns)

    def _polish(self, relaxed: RelaxedSolution | None, limit: float) -> bool:
        return bool(
            relaxed and self.local_search.polish(relaxed.plan(self.archive.data), limit) > -np.inf
        )

    def _infeasibility(self) -> Exception:
        from mrplan.solvers.exact.infeasibility.explanation import (
            infeasibility,  # late: it loads SciPy
        )

        return infeasibility(self._instance, self._clock)
