"""The primal heuristics that turn solutions of the LP relaxation into plans: diving and polishing.

To *polish* is to fix a plan's projects and setups, and solve the LP for all its other decisions.
*Fixings* hold a value for each column, NaN where it is free. A *guide* is fixings that a dive tries
first. `shorts` are the binaries that let a period lose sales, and so keep no stock. A plan's
*choices* are all its other binaries, such as projects and setups.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.models.columns import ABSENT
from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.backends.highs import MilpResult
from mrplan.solvers.exact.backends.program import LinearProgram
from mrplan.solvers.exact.milp.diving import guided_dive
from mrplan.solvers.exact.milp.goals import MilpGoal
from mrplan.solvers.exact.milp.parametric import AffineBound, LpRelaxation, ParametricMilp
from mrplan.solvers.exact.worker_pool import WorkerPool
from mrplan.tolerances import MARGINAL_COST_STEP, MILP_EQUAL_OBJECTIVE

_LIMIT_SHIFTS = -0.01, 0.0, 0.5
"""Tried in turn, in multiples of a limit's tolerance. Just inside a limit is best, but the lowest
limit has no interior."""


class IntegerSolution(NamedTuple):
    """A feasible solution of the MILP, as its objective value and the fixings of all binaries."""

    value: float
    fixings: Array


class PrimalHeuristics:
    """Finds plans for one goal, and offers them to the archive.

    It holds the goal's LP solvers, one for each thread, so the tree solves its LPs here too.
    """

    def __init__(self, goal: MilpGoal, workers: WorkerPool) -> None:
        self.goal, self.model, self.workers = goal, goal.model, workers
        self.solves = {"linear": 0, "mixed_integer": 0}
        self._slopes: dict[float, tuple[float, float]] = {}  # limit: objective, slope
        # By limit and binaries: the objective and the binaries of the plan that they led to.
        self._polished: dict[tuple[float, bytes], tuple[float, NDArray[np.bool_]] | None] = {}
        self.use_rows(self.model.program)
        self._lps_without_cuts = self._new_lps()

    def use_rows(self, rows: LinearProgram) -> None:
        """Solve with these rows from here on. They must allow the same plans as the model's own."""
        goal = self.goal
        self._milp = ParametricMilp(rows, self.model.is_binary, goal.objective, goal.limited)
        self._lps = self._new_lps()

    def _new_lps(self) -> list[LpRelaxation]:
        return [LpRelaxation(self._milp, self.workers) for _ in range(self.workers.size)]

    def solve_lp(self, fixings: Array, limit: float) -> Array | None:
        """An optimal solution of the LP relaxation, or None if it is infeasible."""
        self.solves["linear"] += 1
        return self._lp(fixings).solve(fixings, np.inf if limit >= self.goal.loosest else limit)

    def solve_milp(self, fixings: Array, limit: float, integers: Indices, **how: Any) -> MilpResult:
        """Solve the MILP in which the columns `integers` are whole.

        `how` is passed on to `ParametricMilp.solve`.
        """
        self.solves["mixed_integer"] += 1
        return self._milp.solve(fixings, limit, integers, self.workers, **how)

    def dual_bound(self, fixings: Array) -> AffineBound:
        """The bound from this thread's last LP, as an affine function of the limit and projects.

        `fixings` must be those of that LP: they select the solver that holds it.
        """
        return self._lp(fixings).dual_bound(self.model.projects)

    def _lp(self, fixings: Array) -> LpRelaxation:
        """This thread's LP solver for these fixings.

        LPs with all setups fixed get a separate solver without cuts. Cuts add nothing to them, and
        their basis would be a poor warm start for an LP with free setups.
        """
        setups = self.model.setup[self.model.setup != ABSENT]
        are_fixed = len(setups) and not np.isnan(fixings[setups]).any()
        return (self._lps_without_cuts if are_fixed else self._lps)[self.workers.member]

    def marginal_cost(self, limit: float) -> float:
        """What a limit one unit lower costs the incumbent, with its projects and setups kept."""
        value, slope = self._slopes.get(limit, (-np.inf, np.nan))
        return slope if self._matches_incumbent(value, limit) else np.nan

    def incumbent_fixings(self, limit: float) -> Array | None:
        if self.goal.incumbent_value(limit) == -np.inf:
            return None
        return self.model.fixings_of(self.goal.incumbent(limit))

    def dive(self, fixings: Array, limit: float) -> IntegerSolution | None:
        """Dive, trying projects and setups at 1 and `shorts` at 0 first. Polish the result."""

        def solve(fixings: Array) -> Array | None:
            self.workers.check()
            return self.solve_lp(fixings, self.goal.widened(limit))

        guide = np.ones(len(fixings))
        guide[self.model.shorts] = 0
        found = guided_dive(self.model, solve, fixings, guide)
        return found and self.polish_solution(found[0], limit, found[1])

    def polish_solution(
        self, x: Array, limit: float, fixed: Array | None = None
    ) -> IntegerSolution | None:
        """Polish the LP solution `x`. Any `shorts` that `fixed` sets stay as they are set."""
        guide = self.model.fixings_in(x)
        kept = self._polished.get(self._key(guide, limit))
        if kept is None or kept[0] < self.goal.objective.at(x) - MILP_EQUAL_OBJECTIVE:
            self._remember(guide, limit, self._polish(guide, limit, fixed))
        return self.polish(guide, limit)

    def polish(self, guide: Array, limit: float) -> IntegerSolution | None:
        """Offer the best plan with the choices that `guide` fixes. Its `shorts` are only advice.

        Polishing is brief, and is finished even if the clock has run out.
        """
        key = self._key(guide, limit)
        if key not in self._polished:
            self._remember(guide, limit, self._polish(guide, limit, None))
        if (kept := self._polished[key]) is None:
            return None
        fixings = self.model.no_fixings()
        fixings[self.model.binaries] = kept[1]
        return IntegerSolution(kept[0], fixings)

    def _key(self, fixings: Array, limit: float) -> tuple[float, bytes]:
        return limit, np.packbits(fixings[self.model.binaries] > 0).tobytes()

    def _remember(self, guide: Array, limit: float, found: IntegerSolution | None) -> None:
        """Cache a result under its guide, and under its own fixings, which may be a later guide."""
        kept = found and (found.value, found.fixings[self.model.binaries] > 0)
        self._polished[self._key(guide, limit)] = kept
        if found:
            self._polished[self._key(found.fixings, limit)] = kept

    def _polish(self, guide: Array, limit: float, fixed: Array | None) -> IntegerSolution | None:
        model, goal = self.model, self.goal
        fixings = model.no_fixings() if fixed is None else fixed.copy()
        fixings[model.choices] = guide[model.choices]

        best = None
        for shift in _LIMIT_SHIFTS if goal.has_interior(limit) else _LIMIT_SHIFTS[1:]:
            shifted = limit + shift * goal.limit_tolerance(limit)
            if found := guided_dive(model, partial(self.solve_lp, limit=shifted), fixings, guide):
                best = found
                if self._offer(*found, shifted, limit):
                    break
        if best is None:
            return None
        x, fixings = best
        value = goal.objective.at(x)

        # A kink has two slopes. The one just below the limit is the cost of emitting less.
        below = limit - MARGINAL_COST_STEP * abs(limit)
        binds = below < goal.limited.at(x) and limit < goal.loosest
        is_best = self._matches_incumbent(value, limit)
        solve = partial(self.solve_lp, limit=below)
        if binds and is_best and (found := guided_dive(model, solve, fixings, guide)):
            self._slopes[limit] = value, self.dual_bound(found[1]).slope or np.nan
        return IntegerSolution(value, model.fixings_of(model.plan_in(x)))

    def _matches_incumbent(self, value: float, limit: float) -> bool:
        return value >= self.goal.incumbent_value(limit) - MILP_EQUAL_OBJECTIVE

    def _offer(self, x: Array, fixings: Array, solved_at: float, limit: float) -> bool:
        """Offer a solution's plan, which HiGHS's tolerance may have left over the limit.

        Returns whether the archive now has a plan as good that meets the limit.
        """
        goal, plan = self.goal, self.model.plan_in(x)
        excess = goal.limited_value(plan) - limit
        may_retreat = excess > 0 and goal.has_interior(limit)
        if may_retreat and (inside := self.solve_lp(fixings, solved_at - 2 * excess)) is not None:
            goal.archive.offer(self.model.plan_in(inside))
        to_match = goal.objective.at(x) - MILP_EQUAL_OBJECTIVE
        if excess <= 0 or goal.incumbent_value(limit) < to_match:
            goal.archive.offer(plan)
        return excess <= goal.limit_tolerance(limit) or goal.incumbent_value(limit) >= to_match
