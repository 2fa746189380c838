"""The Pareto archive: the nondominated plans found so far, which hold every limit's incumbent."""

from typing import Any

import numpy as np

from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.solvers.gap import gap_scale
from mrplan.tolerances import EXACT_LIMIT_SLACK, FEASIBILITY_TOLERANCE


class ParetoArchive:
    """Nondominated feasible plans, by rising emissions and rising merit.

    A limit's *incumbent* is the best plan within it. *Merit* is `profit - tie_break * emissions`,
    the objective of the augmented ε-constraint method: of two plans that earn the same, the cleaner
    stays. Profit, emissions and limits are in multiples of `Data.units`.

    A plan meets a limit that it exceeds by no more than the share `slack` plus the amount
    `absolute_slack`. `exact_least` is a level of emissions that needs no solver to find, and that
    no plan is below. No solver's tolerance blurs that level, so a limit there gets less slack.
    """

    def __init__(
        self,
        data: Data,
        tie_break: float,
        slack: float = EXACT_LIMIT_SLACK,
        absolute_slack: float = 0.0,
        exact_least: float = -np.inf,
    ) -> None:
        self.data, self.tie_break = data, tie_break
        self._slack, self._absolute_slack = slack, absolute_slack
        self._exact_up_to = exact_least * (1 + EXACT_LIMIT_SLACK)
        self.emissions, self.profit = np.empty(0), np.empty(0)
        self._plans: list[Plans] = []
        self._sold: list[Array] = []
        self.evaluations = 0

    @property
    def has_plans(self) -> bool:
        return bool(self._plans)

    def offer(self, plans: Plans, evaluated: PlanEvaluation | None = None) -> Array:
        """Keep what the evaluator finds feasible and better. Returns each plan's merit.

        Give the plans' `evaluated` if they have been evaluated already.
        """
        evaluated = evaluated or evaluate_plans(self.data, plans)
        self.evaluations += len(plans)
        profit = evaluated.profit / self.data.units.money
        emitted = evaluated.emissions / self.data.units.carbon
        merit = profit - self.tie_break * emitted
        merit[~(evaluated.violation <= FEASIBILITY_TOLERANCE / 20)] = -np.inf
        for i in np.flatnonzero(np.isfinite(merit)):
            if (beaten := self._beaten_by(emitted[i], merit[i])) is None:
                continue
            self.emissions = _replaced(self.emissions, beaten, emitted[i])
            self.profit = _replaced(self.profit, beaten, profit[i])
            self._plans[beaten], self._sold[beaten] = [plans[i]], [evaluated.sold[i]]
        return merit

    def _beaten_by(self, emissions: float, merit: float) -> slice | None:
        """The plans whose place a new one takes, perhaps none. None if it is beaten itself."""
        merits = self.profit - self.tie_break * self.emissions
        as_clean = np.searchsorted(self.emissions, emissions, side="right")
        if as_clean and merits[as_clean - 1] >= merit:
            return None
        first = np.searchsorted(self.emissions, emissions)
        return slice(first, max(np.searchsorted(merits, merit, side="right"), first))

    def with_slack(self, limits: Any) -> Any:
        """The most that a plan may emit, and meet each limit."""
        usual = limits * (1 + self._slack) + self._absolute_slack
        exact = limits * (1 + EXACT_LIMIT_SLACK)
        return np.where(self.is_exact(limits) & (limits > 0), exact, usual)[()]

    def is_exact(self, limits: Any) -> Any:
        """Whether each limit is at `exact_least`, or below it."""
        return limits <= self._exact_up_to

    def meets(self, limit: float) -> bool:
        """Whether any plan is within a limit."""
        return bool(self.has_plans and self.emissions[0] <= self.with_slack(limit))

    def index(self, limits: Array | float) -> np.ndarray:
        """The position of the incumbent of each limit, which must be attainable."""
        within = self.emissions.searchsorted(self.with_slack(limits), side="right")
        return np.maximum(within - 1, 0)

    def _best(self, limit: float) -> int:
        return int(self.index(limit))

    def profit_at(self, limits: Array | float) -> Array:
        return self.profit[self.index(limits)]

    def gap_scale(self, limits: Array | float) -> Array:
        """What the gap at each limit is a share of. It changes as better plans are found."""
        money = self.data.units.money
        return gap_scale(self.data, self.profit_at(limits) * money, self.profit[-1] * money) / money

    def merit_at(self, limit: float) -> float:
        best = self._best(limit)
        return float(self.profit[best] - self.tie_break * self.emissions[best])

    def plan_at(self, limit: float) -> Plans:
        """A limit's incumbent. The cleanest plan stands in if none meets the limit."""
        return self._plans[self._best(limit)]

    def plan_above(self, limit: float) -> Plans:
        """The cleanest plan that breaks a limit; the best of all if none does."""
        return self._plans[min(self._best(limit) + 1, len(self._plans) - 1)]

    def sold_at(self, limit: float) -> Array:
        """(product, period): the sales of a limit's incumbent."""
        return self._sold[self._best(limit)]


def _replaced(values: Array, stretch: slice, value: float) -> Array:
    return np.concatenate([values[: stretch.start], [value], values[stretch.stop :]])
