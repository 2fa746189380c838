"""Turn solutions of the linear program into plans, and put them into the pool."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.milp.goals import Goal
from mrplan.solvers.exact.milp.highs import Duality, Lp, Problem, Searched, search
from mrplan.solvers.exact.milp.plant import NOISE
from mrplan.solvers.exact.milp.program import Program
from mrplan.solvers.exact.milp.rounding import rounded
from mrplan.solvers.exact.worker_pool import WorkerPool

_AIMS = -0.01, 0.0, 0.5
"""In multiples of the slack: just inside a limit is best, but the lowest limit has no inside."""
_JUST_BELOW = 1e-7


class Found(NamedTuple):
    """A plan's objective, and all its binaries."""

    value: float
    fixings: Array


class Finder:
    """Finds plans for one goal."""

    def __init__(self, goal: Goal, workers: WorkerPool) -> None:
        self.goal, self.plant, self.workers = goal, goal.plant, workers
        self.solves = {"linear": 0, "mixed_integer": 0}
        self._slopes: dict[float, tuple[float, float]] = {}  # limit: objective, slope
        # By limit and binaries: the objective and the binaries of the plan that they led to.
        self._polished: dict[tuple[float, bytes], tuple[float, NDArray[np.bool_]] | None] = {}
        self.use(self.plant.program)
        self._untightened_lps = [Lp(self.problem, workers) for _ in range(workers.size)]

    def use(self, program: Program) -> None:
        """Relax another program from now on: one with the same columns and the same plans."""
        self.problem = Problem(program, self.goal.objective, self.goal.limited)
        self._lps = [Lp(self.problem, self.workers) for _ in range(self.workers.size)]

    def relax(self, fixings: Array, limit: float) -> Array | None:
        """The linear program's solution."""
        self.solves["linear"] += 1
        return self._lp(fixings).solve(fixings, np.inf if limit >= self.goal.loosest else limit)

    def search(self, fixings: Array, limit: float, whole: Indices, **how: Any) -> Searched:
        """HiGHS's MILP, in which the columns `whole` are integers. `how` is as for `search`."""
        self.solves["mixed_integer"] += 1
        return search(self.problem, self.workers, fixings, limit, whole, **how)

    def duality(self, fixings: Array) -> Duality:
        """What this thread's last `relax`, which was for this pattern, proves."""
        return self._lp(fixings).duality()

    def _lp(self, fixings: Array) -> Lp:
        """With all setups fixed, inequalities add nothing, and the basis suits no other pattern."""
        setups = self.plant.setup[self.plant.setup >= 0]
        is_set = len(setups) and not np.isnan(fixings[setups]).any()
        return (self._untightened_lps if is_set else self._lps)[self.workers.member]

    def marginal_cost(self, limit: float) -> float:
        """What one unit less costs the best plan, with its projects and setups kept."""
        value, slope = self._slopes.get(limit, (-np.inf, np.nan))
        return slope if value >= self.goal.best(limit) - NOISE else np.nan

    def best_pattern(self, limit: float) -> Array | None:
        if self.goal.best(limit) == -np.inf:
            return None
        return self.plant.pattern_of(self.goal.best_plan(limit))

    def dive(self, fixings: Array, limit: float) -> Found | None:
        """Round projects and setups up, and sell what is at hand."""

        def solve(fixings: Array) -> Array | None:
            self.workers.check()
            return self.relax(fixings, self.goal.with_room(limit))

        guide = np.ones(len(fixings))
        guide[self.plant.shorts] = 0
        found = rounded(self.plant, solve, fixings, guide)
        return found and self.take(found[0], limit, found[1])

    def take(self, x: Array, limit: float, fixed: Array | None = None) -> Found | None:
        """Offer the best plan with the choices of a solution, and with the `shorts` in `fixed`."""
        guide = self.plant.pattern_in(x)
        kept = self._polished.get(self._key(guide, limit))
        if kept is None or kept[0] < self.goal.objective.at(x) - NOISE:
            self._remember(guide, limit, self._polish(guide, limit, fixed))
        return self.polish(guide, limit)

    def polish(self, guide: Array, limit: float) -> Found | None:
        """Offer the best plan with the choices of a full pattern. Its `shorts` are only advice.

        This is brief, and is finished even if the clock has run out.
        """
        key = self._key(guide, limit)
        if key not in self._polished:
            self._remember(guide, limit, self._polish(guide, limit, None))
        if (kept := self._polished[key]) is None:
            return None
        fixings = self.plant.open_pattern()
        fixings[self.plant.program.binaries] = kept[1]
        return Found(kept[0], fixings)

    def _key(self, fixings: Array, limit: float) -> tuple[float, bytes]:
        return limit, np.packbits(fixings[self.plant.program.binaries] > 0).tobytes()

    def _remember(self, guide: Array, limit: float, found: Found | None) -> None:
        """Under the pattern that it led to as well, since that is asked for next."""
        kept = found and (found.value, found.fixings[self.plant.program.binaries] > 0)
        self._polished[self._key(guide, limit)] = kept
        if found:
            self._polished[self._key(found.fixings, limit)] = kept

    def _polish(self, guide: Array, limit: float, fixed: Array | None) -> Found | None:
        plant, goal = self.plant, self.goal
        fixings = plant.open_pattern() if fixed is None else fixed.copy()
        fixings[plant.choices] = guide[plant.choices]

        best = None
        for share in _AIMS if goal.has_inside(limit) else _AIMS[1:]:
            aim = limit + share * goal.slack(limit)
            if found := rounded(plant, partial(self.relax, limit=aim), fixings, guide):
                best = found
                if self._offer(*found, aim, limit):
                    break
        if best is None:
            return None
        x, fixings = best
        value = goal.objective.at(x)

        # A kink has two slopes. That just below the limit is the cost of emitting less.
        below = limit - _JUST_BELOW * abs(limit)
        binds = below < goal.limited.at(x) and limit < goal.loosest
        is_best = value >= goal.best(limit) - NOISE
        solve = partial(self.relax, limit=below)
        if binds and is_best and (found := rounded(plant, solve, fixings, guide)):
            self._slopes[limit] = value, self.duality(found[1]).slope or np.nan
        return Found(value, plant.pattern_of(plant.plan_of(x)))

    def _offer(self, x: Array, fixings: Array, aim: float, limit: float) -> bool:
        """Returns whether a plan met the limit: by HiGHS's tolerance, a solution's may not."""
        goal, plan = self.goal, self.plant.plan_of(x)
        excess = goal.judged(plan) - limit
        may_retreat = excess > 0 and goal.has_inside(limit)
        if may_retreat and (inside := self.relax(fixings, aim - 2 * excess)) is not None:
            goal.archive.offer(self.plant.plan_of(inside))
        value = goal.objective.at(x)
        if excess <= 0 or goal.best(limit) < value - NOISE:
            goal.archive.offer(plan)
        return excess <= goal.slack(limit) or goal.best(limit) >= value - NOISE
