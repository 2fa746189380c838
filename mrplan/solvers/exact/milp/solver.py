"""Solves the ε-constraint subproblems of a linear plant's MILP, one emission limit at a time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Data
from mrplan.models.parts.projects import starts_in, with_their_rivals
from mrplan.models.plans import Plans
from mrplan.models.presolve.validity import NONNEGATIVE_EMISSIONS
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.certificate import emission_scale, has_shrunk
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.cutting_planes import with_cuts
from mrplan.solvers.exact.milp.goals import MilpEmissionsGoal, MilpProfitGoal
from mrplan.solvers.exact.milp.heuristics import PrimalHeuristics
from mrplan.solvers.exact.milp.leaves import Effort
from mrplan.solvers.exact.milp.model import MilpModel
from mrplan.solvers.exact.milp.tree import ProjectTree
from mrplan.solvers.exact.worker_pool import WorkerPool
from mrplan.tolerances import MILP_EQUAL_OBJECTIVE, MILP_TIE_GAP, MILP_TIE_PROBE

ALL_NODES = 2**31 - 1

_ANY_PLAN = 1e30
"""An absolute gap that the first plan found meets."""
_TIES = Effort(nodes=500)
"""For the cleanest of the plans that earn the same, in a small plant."""
_CUTS_AT = 0.6, 0.3, 0.1, 0.0
"""The limits at which cuts are sought, as shares of the way from the cleanest plan to the best."""


class MilpSubproblemSolver:
    """Solves the MILP at any emission limit, and offers every plan found to one Pareto archive.

    The tree `profit` maximises profit within a limit. The tree `emissions` minimises emissions.
    """

    def __init__(self, data: Data, archive: ParetoArchive, clock: Clock, jobs: int) -> None:
        self.model, self._archive = MilpModel(data, clock.check), archive
        self.workers = WorkerPool(clock, 1 if self.model.is_small else jobs)
        goals = MilpProfitGoal(self.model, archive), MilpEmissionsGoal(self.model, archive)
        self._trees = [ProjectTree(PrimalHeuristics(goal, self.workers)) for goal in goals]
        self.profit, self.emissions = self._trees
        self._ties_broken: set[float] = set()  # the profits whose cleanest plan has been sought

    @property
    def least_emissions(self) -> float:
        """A proven lower bound on the emissions of every plan."""
        proven = -self.emissions.bound(np.array([self.emissions.goal.loosest]))[0]
        least = float(self._archive.emissions[:1].min(initial=proven))
        return max(0.0, least) if NONNEGATIVE_EMISSIONS.applies_to(self.model.data) else least

    @property
    def solves(self) -> dict[str, int]:
        counts = [tree.heuristics.solves for tree in self._trees]
        return {kind: sum(count[kind] for count in counts) for kind in counts[0]}

    def find_ends(self) -> bool:
        """Find a first plan for each end of the front. Returns False if no plan is feasible."""
        self.workers.run(partial(tree.solve_root, tree.goal.loosest) for tree in self._trees)
        loosest = self.profit.goal.loosest
        if not self._archive.has_plans and self.profit.gap(loosest):
            fixings = self.model.no_fixings()
            if self.profit.leaves.search(fixings, loosest, _ANY_PLAN, ALL_NODES).bound == -np.inf:
                return False
            if not self._archive.has_plans:
                self.workers.check()
                raise SolverError("HiGHS could not settle whether this plant has a feasible plan.")
        return self._archive.has_plans

    def add_cuts(self) -> None:
        """Add the lot-sizing cuts to the LP relaxations of both trees."""
        least, top = self._archive.emissions[[0, -1]]
        limits = [least + share * (top - least) for share in _CUTS_AT if top > least]
        rows = with_cuts(self.model, self.workers, [np.inf, *limits])
        for tree in self._trees:
            tree.heuristics.use_rows(rows)

    def minimise_emissions(self, gap: float, effort: Effort, profit: float = -np.inf) -> None:
        """Work on the least emissions of any plan that earns `profit`, until the gap is met."""
        limit = min(-profit, self.emissions.goal.loosest)
        self.emissions.close_gap(limit, gap * emission_scale(self._archive), effort)

    def maximise_profit(self, limit: float, gap: float, effort: Effort) -> None:
        """Work on the most profit within an emission limit, until the relative gap is met."""
        self.polish_neighbours(limit)
        earlier = np.inf
        while has_shrunk(scale := float(self._archive.gap_scale(limit)), earlier):
            self.profit.close_gap(limit, gap * scale, effort)
            earlier = scale
        self.make_efficient(limit)

    def polish_neighbours(self, limit: float) -> None:
        """Try the projects and setups of the plans on either side of a limit, at that limit."""
        for plan in (self._archive.plan_above(limit), self._archive.plan_at(limit)):
            self.profit.polish_if_promising(self.model.fixings_of(plan), limit)

    def make_efficient(self, limit: float) -> None:
        """Find the marginal cost of a limit's incumbent, and seek a cleaner plan with its profit.

        Where the limit has a shadow price, no cleaner plan with the same choices earns as much.
        """
        heuristics = self.profit.heuristics
        if (fixings := heuristics.incumbent_fixings(limit)) is None:
            return
        heuristics.polish(fixings, limit)
        profit = heuristics.goal.incumbent_value(limit)
        if not np.isnan(heuristics.marginal_cost(limit)) or profit in self._ties_broken:
            return
        self._ties_broken.add(profit)
        fixings[self.model.shorts] = np.nan
        emitted = self._archive.emissions[self._archive.index(limit)]
        cleaner = heuristics.solve_lp(fixings, emitted - MILP_TIE_PROBE * abs(emitted))
        if cleaner is not None and self.model.profit.at(cleaner) >= profit - MILP_EQUAL_OBJECTIVE:
            self._polish_cleanest(profit)
        if self.model.is_small:
            self.minimise_emissions(MILP_TIE_GAP, _TIES, profit)
        else:
            for plan in _with_other_projects(self.model.data, self._archive.plan_at(limit)):
                self._archive.offer(plan)

    def _polish_cleanest(self, profit: float) -> None:
        """Polish the cleanest plan that earns `profit`, for the least emissions."""
        heuristics = self.emissions.heuristics
        if (fixings := heuristics.incumbent_fixings(-profit)) is not None:
            heuristics.polish(fixings, -profit)


def _with_other_projects(data: Data, plan: Plans) -> Iterator[Plans]:
    """A plan with each further project in turn: added, or in place of one that costs the same."""
    if plan.projects is None:
        return
    taken = plan.projects[0]
    charge = data.project_charge[np.arange(len(taken)), starts_in(data, plan)[0] - 1]
    for added in np.flatnonzero(~taken):
        rivals = with_their_rivals(data, added)
        as_dear = np.flatnonzero(taken & (charge == charge[added]))
        for dropped in [added, *as_dear]:
            projects = taken & ~rivals
            projects[dropped], projects[added] = False, True
            yield replace(plan, projects=projects[None])
