"""What can be asked of a linear plant at one limit. All plans found go into one pool."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Data
from mrplan.models.parts.projects import with_their_rivals
from mrplan.models.plans import Plans
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.certificate import emission_scale, has_shrunk
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.finder import Finder
from mrplan.solvers.exact.milp.goals import LeastEmissions, MostProfit
from mrplan.solvers.exact.milp.leaves import Effort
from mrplan.solvers.exact.milp.plant import NOISE, Plant
from mrplan.solvers.exact.milp.tightening import tightened
from mrplan.solvers.exact.milp.tree import Tree
from mrplan.solvers.exact.worker_pool import WorkerPool

ALL_NODES = 2**31 - 1

_ANY_PLAN = 1e30
"""A tolerance that the first plan found meets."""
_TIES = Effort(nodes=500)
"""For the cleanest of the plans that earn the same, in a small plant."""
_SAME_EMISSIONS = 1e-7
_A_LITTLE_LESS = 1 - 1e-5
_TIGHTENED_AT = 0.6, 0.3, 0.1, 0.0
"""Shares of the way from the cleanest plan to the most profitable."""


class Solver:
    """`profit` is the tree for the most profit at a limit; `emissions`, for the least emissions."""

    def __init__(self, data: Data, archive: ParetoArchive, clock: Clock, jobs: int) -> None:
        self.plant, self._archive = Plant(data, clock.check), archive
        self.workers = WorkerPool(clock, 1 if self.plant.is_small else jobs)
        self.profit = Tree(Finder(MostProfit(self.plant, archive), self.workers))
        self.emissions = Tree(Finder(LeastEmissions(self.plant, archive), self.workers))
        self._trees = self.profit, self.emissions
        self._untied: set[float] = set()  # the profits whose cleanest plan has been sought

    @property
    def least_emissions(self) -> float:
        """Proven: no plan emits less."""
        proven = -self.emissions.bound(np.array([self.emissions.goal.loosest]))[0]
        return float(min(proven, self._archive.emissions[0])) if proven > 0 else 0.0

    @property
    def solves(self) -> dict[str, int]:
        counts = [tree.finder.solves for tree in self._trees]
        return {kind: sum(count[kind] for count in counts) for kind in counts[0]}

    def find_ends(self) -> bool:
        """A first plan for each end. Returns False if it is proven that there is no plan."""
        self.workers.run(partial(tree.sketch, tree.goal.loosest) for tree in self._trees)
        top = self.profit.goal.loosest
        if not self._archive.has_plans and self.profit.gap(top):
            # Only through a rule can a project make a plan feasible or infeasible.
            matter = self.plant.data.rules.terms.keys() & {"taken", "emitted"}
            projects = self.plant.open_pattern() if matter else self.plant.with_projects(0)
            if self.profit.leaves.search(projects, top, _ANY_PLAN, ALL_NODES).bound == -np.inf:
                return False
            if not self._archive.has_plans:
                self.workers.check()
                raise SolverError("HiGHS could not settle whether this plant has a feasible plan.")
        return self._archive.has_plans

    def tighten(self) -> None:
        """Add the setups' inequalities."""
        least, top = self._archive.emissions[[0, -1]]
        limits = [least + share * (top - least) for share in _TIGHTENED_AT if top > least]
        program = tightened(self.plant, self.workers, [np.inf, *limits])
        for tree in self._trees:
            tree.finder.use(program)

    def narrow_cleanest(self, gap: float, effort: Effort, profit: float = -np.inf) -> None:
        """Seek the least emissions of any plan that earns this much."""
        limit = min(-profit, self.emissions.goal.loosest)
        self.emissions.narrow(limit, gap * emission_scale(self._archive), effort)

    def polish(self, limit: float) -> None:
        """Try the choices of the plans on either side of a limit at that limit."""
        for plan in (self._archive.plan_above(limit), self._archive.plan_at(limit)):
            self.profit.try_out(self.plant.pattern_of(plan), limit)

    def narrow(self, limit: float, gap: float, effort: Effort) -> None:
        """Work on the most profit within a limit, until this gap is met."""
        self.polish(limit)
        earlier = np.inf
        while has_shrunk(scale := float(self._archive.gap_scale(limit)), earlier):
            self.profit.narrow(limit, gap * scale, effort)
            earlier = scale
        self.settle(limit)

    def settle(self, limit: float) -> None:
        """Find the marginal cost of the best plan at a limit, and make that plan efficient.

        Where the limit has a price, no cleaner plan with the same choices earns as much.
        """
        finder = self.profit.finder
        if (fixings := finder.best_pattern(limit)) is None:
            return
        finder.polish(fixings, limit)
        profit = finder.goal.best(limit)
        if not np.isnan(finder.marginal_cost(limit)) or profit in self._untied:
            return
        self._untied.add(profit)
        fixings[self.plant.shorts] = np.nan
        emitted = self._archive.emissions[self._archive.index(limit)]
        cleaner = finder.relax(fixings, _A_LITTLE_LESS * emitted)
        if cleaner is not None and self.plant.profit.at(cleaner) >= profit - NOISE:
            self.polish_cleanest(profit)
        if self.plant.is_small:
            self.narrow_cleanest(_SAME_EMISSIONS, _TIES, profit)
        else:
            for plan in _with_other_projects(self.plant.data, self._archive.plan_at(limit)):
                self._archive.offer(plan)

    def polish_cleanest(self, profit: float) -> None:
        """Cut what the cleanest plan that earns this much emits, with its choices kept."""
        finder = self.emissions.finder
        if (fixings := finder.best_pattern(-profit)) is not None:
            finder.polish(fixings, -profit)


def _with_other_projects(data: Data, plan: Plans) -> Iterator[Plans]:
    """The same production with one more project: added, or in place of one as dear."""
    if plan.projects is None:
        return
    taken, charge = plan.projects[0], data.project_charge
    for added in np.flatnonzero(~taken):
        rivals = with_their_rivals(data, added)
        as_dear = np.flatnonzero(taken & (charge == charge[added]))
        for dropped in [added, *as_dear]:
            projects = taken & ~rivals
            projects[dropped], projects[added] = False, True
            yield replace(plan, projects=projects[None])
