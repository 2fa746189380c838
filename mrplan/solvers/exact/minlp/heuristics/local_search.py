"""Local search: improves a plan to a local optimum with Ipopt, and offers it to the archive."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.plans import Plans
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.installed import new_ipopt
from mrplan.solvers.exact.backends.ipopt import Ipopt, LocalOptimum, NlpObjective
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp, Sides
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.columns import NlpColumns
from mrplan.solvers.exact.minlp.heuristics.projection import projected
from mrplan.tolerances import (
    BINDING_LIMIT_MULTIPLIER,
    FLIP_MULTIPLIER,
    INCUMBENT_VIOLATION,
    IPOPT_LIMIT_MARGIN,
    NLP_AT_BOUND,
    PROJECTED_LIMIT_EXCESS,
    SAME_LOCAL_OPTIMUM,
)

_ROUNDS = 4
_NEWTON_STEPS = 5
_AT_THE_LOWEST = NlpObjective(profit_weight=1.0, emission_price=1e3, limit=np.inf)
"""The lowest limit leaves Ipopt no interior, so a steep price on emissions stands in for it."""
_CLEANEST = NlpObjective(profit_weight=1e-5, emission_price=1.0, limit=np.inf)


class _NlpSolvers(NamedTuple):
    """The fixed-integer NLP, its columns, and the solvers for it and for projecting onto it."""

    nlp: FixedIntegerNlp
    columns: NlpColumns
    ipopt: Ipopt
    highs: Highs


class _Reached(NamedTuple):
    """The merit of the plan that a local search reached, and Ipopt's solution if it converged."""

    merit: float
    local: LocalOptimum | None


class LocalSearch:
    """Finds local optima of the NLP that is left once a plan's binaries are fixed.

    Projects and setups stay as they are, and in each period each product either runs short or keeps
    stock. Where Ipopt ends on the border between those two, and the multipliers favour the other
    side, the choice is flipped and the solve repeated.

    A plan's *merit* is its profit less `archive.tie_break` times its emissions.
    """

    def __init__(self, archive: ParetoArchive, presolved: Data, clock: Clock, gap: float) -> None:
        self._least_gain = gap / 20  # a round that gains a smaller share is the last
        self.archive, self.presolved, self._clock = archive, presolved, clock
        self.solves = self.converged = 0
        self._best: dict[float, tuple[float, float]] = {}  # limit: merit, marginal cost

    @cached_property
    def _solvers(self) -> _NlpSolvers:
        model = exact_model(self.presolved, self._clock.check)
        nlp = FixedIntegerNlp(model, self.archive.data.units, self._clock.check)
        columns = NlpColumns(self.archive.data, model, nlp)
        ipopt = new_ipopt(nlp, columns.of["investment"].tolist(), self._clock)
        return _NlpSolvers(nlp, columns, ipopt, Highs(self._clock))

    def improve(self, plan: Plans, limit: float, rounds: int = _ROUNDS) -> float:
        """Search from a plan. Returns the merit reached; -inf if no plan is within the limit."""
        found = self._local_optimum(plan, self._aim_for(limit), limit, rounds)
        if found.merit == -np.inf and self.archive.is_exact(limit):
            # This limit needs the least production with the most investment. Neither the price on
            # emissions nor the projection forces that on a product that emits next to nothing.
            found = _Reached(self.improve_at_bounds(plan, limit), None)
        if found.merit >= self._best.get(limit, (-np.inf,))[0] - SAME_LOCAL_OPTIMUM:
            binds = found.local and found.local.limit_multiplier > BINDING_LIMIT_MULTIPLIER
            slope = found.local.limit_multiplier if found.local and binds else np.nan
            self._best[limit] = found.merit, slope + self.archive.tie_break
        return found.merit

    def improve_at_bounds(self, plan: Plans, limit: float) -> float:
        """As `improve`, with production fixed at its minimum.

        Investment is fixed at its maximum for each product whose minimum has emissions to abate.
        """
        data = self.archive.data
        abates = (data.min_production * data.emission).any(axis=1) & (data.max_abatement > 0)
        investment = np.array([data.max_investment * abates, data.max_investment])
        production = np.array([data.min_production] * 2)
        start = replace(
            plan, production=production[:1], investment=np.clip(plan.investment, *investment)
        )
        aim = NlpObjective(1.0, 0.0, np.inf)
        return self._local_optimum(
            start, aim, limit, production=production, investment=investment
        ).merit

    def lower_emissions(self, plan: Plans) -> None:
        """Lower a plan's emissions as far as they go."""
        self._local_optimum(plan, _CLEANEST, np.inf)

    def multipliers(
        self, plan: Plans, limit: float, investment: Array
    ) -> tuple[Plans, dict[str, float] | None]:
        """Improve a plan, with its investments between `investment[0]` and `investment[1]`.

        Returns the local optimum and its Lagrange multipliers by constraint name: the gain for each
        unit that a constraint's bounds are raised. If Ipopt does not converge, returns the given
        plan, clipped to those ranges, and None.
        """
        local = self._local_optimum(plan, self._aim_for(limit), limit, investment=investment).local
        if local is None:
            return replace(plan, investment=np.clip(plan.investment, *investment)), None
        on_rows = local.linear_multipliers, local.nonlinear_multipliers
        by_name = self._solvers.nlp.by_constraint(local.values, *on_rows)
        return self._solvers.columns.plan_in(local.values), by_name

    def offer_nearest(self, plan: Plans, limit: float) -> None:
        """Project a nearly feasible plan onto the constraints, and offer the result."""
        x = self._solvers.columns.holding(plan)
        if sides := self._solvers.nlp.given(x):
            self._offer(x, sides, limit)

    def _aim_for(self, limit: float) -> NlpObjective:
        if self.archive.has_plans and limit <= self.archive.emissions[0] + NLP_AT_BOUND:
            return _AT_THE_LOWEST
        return NlpObjective(
            1.0,
            self.archive.tie_break,
            min(limit * (1 - IPOPT_LIMIT_MARGIN), limit - IPOPT_LIMIT_MARGIN),
        )

    def _local_optimum(
        self, plan: Plans, aim: NlpObjective, limit: float, rounds: int = _ROUNDS, **ranges: Array
    ) -> _Reached:
        """Solve the NLP and flip shortage binaries in turn, while the result improves.

        Each of `ranges` bounds the decision of its name, in the instance's units. Its first axis
        holds the lower and the upper bounds.
        """
        nlp, columns = self._solvers.nlp, self._solvers.columns
        x, best, reached = columns.holding(plan), _Reached(-np.inf, None), -np.inf
        within = [(columns.of[k], *(ends / nlp.size[columns.of[k]])) for k, ends in ranges.items()]
        for _ in range(rounds):
            if (sides := nlp.given(x, within)) is None:
                break
            local = self._solve(x, sides, aim)
            merit, emissions = self._offer(local.values, sides, limit)
            if merit > -np.inf and merit >= best.merit - SAME_LOCAL_OPTIMUM:
                best = _Reached(merit, local if local.converged else None)
            before, reached = reached, -emissions if aim is _CLEANEST else merit
            least_gain = max(NLP_AT_BOUND, self._least_gain * abs(reached))
            is_gaining = np.isfinite(reached) and reached - before > least_gain
            if not is_gaining or (x := self._flipped(local)) is local.values:
                break
        return best

    def _solve(self, x: Array, sides: Sides, aim: NlpObjective) -> LocalOptimum:
        try:
            local = self._solvers.ipopt.solve(x, sides, aim)
        except RuntimeError as error:
            raise SolverError(f"Ipopt failed: {error}") from error
        self.solves += 1
        self.converged += local.converged
        return local

    def _flipped(self, local: LocalOptimum) -> Array:
        """Ipopt's values with each promising shortage binary flipped; the same array if none is."""
        x, columns = local.values, self._solvers.columns
        lost, stock, short = (columns.of[k][columns.may_flip] for k in ("lost", "stock", "short"))
        gain = local.bound_multipliers[np.where(x[short] > 0.5, stock, lost)]
        flip = short[(np.maximum(x[lost], x[stock]) < 10 * NLP_AT_BOUND) & (gain > FLIP_MULTIPLIER)]
        if len(flip):
            x = x.copy()
            x[flip] = 1 - x[flip]
        return x

    def _offer(self, x: Array, sides: Sides, limit: float) -> tuple[float, float]:
        """Offer the nearest plan that keeps all requirements. Returns its merit and emissions.

        A point that the evaluator rejects, or that is over the limit, is projected onto the NLP's
        constraints. One that slightly violates them may still pass, with a few sales lost to
        rounding. If a shortage penalty makes those costly, that point is projected too.
        """
        nlp, columns, ipopt, highs = self._solvers
        lower, upper = sides.lower, sides.upper
        x = np.where(x < lower + NLP_AT_BOUND, lower, np.where(x > upper - NLP_AT_BOUND, upper, x))
        aim, best = limit, (-np.inf, np.inf)
        for _ in range(_NEWTON_STEPS if np.isfinite(x).all() else 0):
            plan = columns.plan_in(x)
            evaluated = evaluate_plans(self.archive.data, plan)
            emissions = evaluated.emissions[0] / self.archive.data.units.carbon
            if evaluated.violation[
                0
            ] <= INCUMBENT_VIOLATION and emissions - aim <= PROJECTED_LIMIT_EXCESS * max(aim, 1):
                best = max(best, (self.archive.offer(plan, evaluated)[0], emissions))
                if not self._loses_to_rounding(x, evaluated, limit):
                    break
            if (moved := projected(nlp, ipopt, highs, x, sides, aim)) is not None:
                x = moved
            elif aim == limit < np.inf:  # the lowest limit may be slightly too low
                aim = (limit + self.archive.with_slack(limit)) / 2
            else:
                break
        return best

    def _loses_to_rounding(self, x: Array, evaluated: PlanEvaluation, limit: float) -> bool:
        """Whether `x` meets the limit, up to noise, but earns notably less than the NLP says."""
        ipopt, profit = self._solvers.ipopt, evaluated.profit[0] / self.archive.data.units.money
        if ipopt.profit_at(x) - profit <= max(NLP_AT_BOUND, self._least_gain * abs(profit)):
            return False
        values, _ = ipopt.linearised(x)
        return bool(values[-1] <= limit + NLP_AT_BOUND)

    def has_tried(self, limit: float) -> bool:
        return limit in self._best

    def improve_incumbent(self, limit: float) -> None:
        """Search from a limit's incumbent, unless it came from a local search at that limit."""
        if not self._has_found_incumbent(limit):
            self.improve(self.archive.plan_at(limit), limit)
        if not self._has_found_incumbent(limit):
            self._best[limit] = self.archive.merit_at(limit), np.nan

    def marginal_cost(self, limit: float) -> float:
        """The front's slope at a limit; NaN where the limit does not bind or is the lowest."""
        return self._best[limit][1] if self._has_found_incumbent(limit) else np.nan

    def _has_found_incumbent(self, limit: float) -> bool:
        return (
            limit in self._best
            and self._best[limit][0] >= self.archive.merit_at(limit) - NLP_AT_BOUND
        )
