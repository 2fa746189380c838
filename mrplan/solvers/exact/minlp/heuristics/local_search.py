"""Improve a plan to a local optimum with Ipopt, and offer it to the pool."""

from collections.abc import Callable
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
from mrplan.solvers.exact.backends.ipopt import Aim, Ipopt, Local
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp, Sides
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.columns import NOISE, Columns
from mrplan.solvers.exact.minlp.heuristics.projection import projected

CutBack = Callable[[Plans, float], Plans]
"""A quick way to bring one plan within a limit, where the plant has one."""

EXACT = 2e-11
"""The violation that a plan may have. One that used more of the evaluator's tolerance could be
cleaner than any other can be."""

_ROUNDING = 1e-13
_ROUNDS = 4
_NEWTON_STEPS = 5
_AT_THE_LOWEST = Aim(profit_weight=1.0, emission_price=1e3, limit=np.inf)
"""The lowest limit leaves Ipopt no interior, so a steep price on emissions stands in for it."""
_WHAT_EMITS = "production", "investment"
_CLEANEST = Aim(profit_weight=1e-5, emission_price=1.0, limit=np.inf)
_INSIDE = 3e-10
"""Ipopt may pass a limit by a third of this."""


class _Tools(NamedTuple):
    nlp: FixedIntegerNlp
    columns: Columns
    ipopt: Ipopt
    highs: Highs


class _Found(NamedTuple):
    """A plan's merit, and the solution behind it if Ipopt converged to that."""

    merit: float
    local: Local | None


class LocalSearch:
    """Ipopt sees a smooth problem: projects and setups stay as they are, and in each period each
    product either runs short or keeps stock.

    Where it ends on the border between those two and the multipliers favour the other side, the
    choice is flipped and the solve repeated.
    """

    def __init__(
        self,
        archive: ParetoArchive,
        presolved: Data,
        clock: Clock,
        gap: float,
        cut_back: CutBack = lambda plan, _: plan,
    ) -> None:
        self._least_gain = gap / 20  # a round that gains a smaller share is the last
        self.archive, self.presolved, self.cut_back, self._clock = (
            archive,
            presolved,
            cut_back,
            clock,
        )
        self.solves = self.converged = 0
        self._best: dict[float, tuple[float, float]] = {}  # limit: merit, marginal cost

    @cached_property
    def _tools(self) -> _Tools:
        model = exact_model(self.presolved, self._clock.check)
        nlp = FixedIntegerNlp(model, self.archive.data.units, self._clock.check)
        columns = Columns(self.archive.data, model, nlp)
        ipopt = new_ipopt(nlp, columns.of["investment"].tolist(), self._clock)
        return _Tools(nlp, columns, ipopt, Highs(self._clock))

    def polish(self, plan: Plans, limit: float, rounds: int = _ROUNDS) -> float:
        """Returns the merit of the plan that it ends with; -inf if none is within the limit."""
        aim = self._aim_for(limit)
        found = self._climb(self.cut_back(plan, limit), aim, limit, rounds)
        if aim is _AT_THE_LOWEST and found.local:
            # If that plan has to be cut back to fit, its prices no longer suit it.
            plan = self._tools.columns.plan_in(found.local.values)
            fitted = self.cut_back(plan, limit)
            if any((vars(fitted)[name] != vars(plan)[name]).any() for name in _WHAT_EMITS):
                kept = {name: vars(fitted)[name].repeat(2, axis=0) for name in _WHAT_EMITS}
                found = max(found, self._climb(fitted, aim, limit, **kept), key=lambda f: f.merit)
        if found.merit >= self._best.get(limit, (-np.inf,))[0] - 1e-9:
            binds = found.local and found.local.limit_multiplier > 1e-6
            slope = found.local.limit_multiplier if found.local and binds else np.nan
            self._best[limit] = found.merit, slope + self.archive.tie_break
        return found.merit

    def polish_cleanest(self, plan: Plans) -> None:
        """Lower a plan's emissions as far as they go."""
        self._climb(plan, _CLEANEST, np.inf)

    def multipliers(
        self, plan: Plans, limit: float, investment: Array
    ) -> tuple[Plans, dict[str, float] | None]:
        """Polish a plan within ranges (least or most, product) of the investments.

        Returns where that ends, and what each constraint gains there for each unit that its sides
        are raised; or the same plan and None, if Ipopt does not converge.
        """
        local = self._climb(plan, self._aim_for(limit), limit, investment=investment).local
        if local is None:
            return replace(plan, investment=np.clip(plan.investment, *investment)), None
        on_rows = local.linear_multipliers, local.curved_multipliers
        by_name = self._tools.nlp.by_constraint(local.values, *on_rows)
        return self._tools.columns.plan_in(local.values), by_name

    def offer_nearest(self, plan: Plans, limit: float) -> None:
        """For a plan that is all but feasible."""
        x = self._tools.columns.holding(plan)
        if sides := self._tools.nlp.given(x):
            self._offer(x, sides, limit)

    def _aim_for(self, limit: float) -> Aim:
        if self.archive.has_plans and limit <= self.archive.emissions[0] + NOISE:
            return _AT_THE_LOWEST
        return Aim(1.0, self.archive.tie_break, min(limit * (1 - _INSIDE), limit - _INSIDE))

    def _climb(
        self, plan: Plans, aim: Aim, limit: float, rounds: int = _ROUNDS, **ranges: Array
    ) -> _Found:
        """`ranges` narrow decisions by name: (least or most, ...), in the instance's units."""
        nlp, columns = self._tools.nlp, self._tools.columns
        x, best, reached = columns.holding(plan), _Found(-np.inf, None), -np.inf
        within = [(columns.of[k], *(ends / nlp.size[columns.of[k]])) for k, ends in ranges.items()]
        for _ in range(rounds):
            if (sides := nlp.given(x, within)) is None:
                break
            local = self._solve(x, sides, aim)
            merit, emissions = self._offer(local.values, sides, limit)
            if merit > -np.inf and merit >= best.merit - 1e-9:
                best = _Found(merit, local if local.converged else None)
            before, reached = reached, -emissions if aim is _CLEANEST else merit
            least_gain = max(NOISE, self._least_gain * abs(reached))
            is_gaining = np.isfinite(reached) and reached - before > least_gain
            if not is_gaining or (x := self._flipped(local)) is local.values:
                break
        return best

    def _solve(self, x: Array, sides: Sides, aim: Aim) -> Local:
        try:
            local = self._tools.ipopt.solve(x, sides, aim)
        except RuntimeError as error:
            raise SolverError(f"Ipopt failed: {error}") from error
        self.solves += 1
        self.converged += local.converged
        return local

    def _flipped(self, local: Local) -> Array:
        """Ipopt's own values, if no choice is to be flipped."""
        x, columns = local.values, self._tools.columns
        lost, stock, short = (columns.of[k][columns.may_flip] for k in ("lost", "stock", "short"))
        gain = local.bound_multipliers[np.where(x[short] > 0.5, stock, lost)]
        flip = short[(np.maximum(x[lost], x[stock]) < 10 * NOISE) & (gain > 1e-5)]
        if len(flip):
            x = x.copy()
            x[flip] = 1 - x[flip]
        return x

    def _offer(self, x: Array, sides: Sides, limit: float) -> tuple[float, float]:
        """Offer the nearest plan that keeps all requirements. Returns its merit and emissions.

        A point that is off its rows by a hair may still be a feasible plan, with a trace of lost
        sales. Where a penalty makes that trace dear, the point is moved onto its rows too.
        """
        nlp, columns, ipopt, highs = self._tools
        lower, upper = sides.lower, sides.upper
        x = np.where(x < lower + NOISE, lower, np.where(x > upper - NOISE, upper, x))
        aim, best = limit, (-np.inf, np.inf)
        for _ in range(_NEWTON_STEPS if np.isfinite(x).all() else 0):
            plan = self.cut_back(columns.plan_in(x), limit)
            evaluated = evaluate_plans(self.archive.data, plan)
            emissions = evaluated.emissions[0] / self.archive.data.units.carbon
            if evaluated.violation[0] <= EXACT and emissions - aim <= _ROUNDING * max(aim, 1):
                best = max(best, (self.archive.offer(plan, evaluated)[0], emissions))
                if not self._pays_for_a_trace(x, evaluated, limit):
                    break
            if (moved := projected(nlp, ipopt, highs, x, sides, aim)) is not None:
                x = moved
            elif aim == limit < np.inf:  # the lowest limit may be a hair too low
                aim = (limit + self.archive.with_slack(limit)) / 2
            else:
                break
        return best

    def _pays_for_a_trace(self, x: Array, evaluated: PlanEvaluation, limit: float) -> bool:
        """Whether a point is all but within the limit, and yet its plan earns notably less."""
        ipopt, profit = self._tools.ipopt, evaluated.profit[0] / self.archive.data.units.money
        if ipopt.profit_at(x) - profit <= max(NOISE, self._least_gain * abs(profit)):
            return False
        values, _ = ipopt.linearised(x)
        return bool(values[-1] <= limit + NOISE)

    def has_tried(self, limit: float) -> bool:
        return limit in self._best

    def settle(self, limit: float) -> None:
        """Polish the pool's best plan for a limit, unless that is where it came from."""
        if not self._is_settled(limit):
            self.polish(self.archive.plan_at(limit), limit)
        if not self._is_settled(limit):
            self._best[limit] = self.archive.merit_at(limit), np.nan

    def marginal_cost(self, limit: float) -> float:
        """The front's slope at a limit; NaN where the limit does not bind or is the lowest."""
        return self._best[limit][1] if self._is_settled(limit) else np.nan

    def _is_settled(self, limit: float) -> bool:
        return limit in self._best and self._best[limit][0] >= self.archive.merit_at(limit) - NOISE
