"""Evaluates given plans and, with a Pareto front, finds plans that dominate them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.decisions.commitments import ending_with_as_much
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans, join
from mrplan.models.tables import Columns, breakdown_columns, frame, plan_columns, year_columns
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.settings import GAP
from mrplan.solvers.exact.solver_thread import run_in_thread
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress
from mrplan.tolerances import NO_GAIN

if TYPE_CHECKING:
    import pandas as pd

_SEARCH_SECONDS = 30
"""For all the searches for better plans, which share it evenly."""
_LEAST_SECONDS = 1
"""No search gets less, while any time is left."""
_FINE_GAP, _WIDEST_GAP = 1e-6, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """What `evaluate` finds about given plans.

    Money and carbon are in the instance's units, and tables are pandas data frames. Members that
    are not listed here are internal.

    Attributes:
        points: A table with a row for each plan: `emissions`, `profit`, `feasible`, revenue and
            costs, and the constraints that are `broken`. With a front, a feasible plan also has
            the gains of its better plans, `extra_profit` and `avoidable_emissions`; and if the
            front is proven, `extra_profit_bound`, the most that any plan as clean could add.
        plans: A table with a row for each plan, family and period, as in `Front`.
        years: A table with a row for each plan and year, as in `Front`.
        instance: The `Instance` by which they were judged.
        decisions: The given plans, as `Plans`.
        better: None without a front. Otherwise `Plans`, two for each one given: the most
            profitable found at its emissions, and after all of those, the cleanest found at its
            profit. Both end with at least as much stock as it does. The given plan stands in
            where it is infeasible, or nothing better was found.
        run: A dictionary of how it was made. With a front, `ending` is `time_limit` if the search
            was cut short.
    """

    instance: Instance
    decisions: Plans
    names: list[str]
    front: Front | None = None
    better: Plans | None = None
    run: dict[str, Any] = field(default_factory=lambda: {"method": "evaluate"})
    broken_as_saved: list[str] | None = None  # a loaded folder keeps its own wording

    def __repr__(self) -> str:
        return f"<Evaluation of {len(self.names)} plans for {self.instance.name!r}>"

    @cached_property
    def evaluated(self) -> PlanEvaluation:
        return evaluate_plans(self.instance.data, self.decisions)

    @property
    def points(self) -> "pd.DataFrame":
        """A row a plan: profit, emissions, feasibility, costs, and the gains that a front shows."""
        return frame(self.point_columns())

    @property
    def plans(self) -> "pd.DataFrame":
        """A row for each plan, family and period."""
        return frame(self.plan_columns())

    @property
    def years(self) -> "pd.DataFrame":
        """A row for each plan and year; empty if the years are not known."""
        return frame(self.year_columns())

    def point_columns(self) -> Columns:
        evaluated = self.evaluated
        columns = {
            "point": self.names,
            "emissions": evaluated.emissions,
            "profit": evaluated.profit,
        }
        columns |= {"feasible": evaluated.feasible, **self._gains(), **breakdown_columns(evaluated)}
        broken = ("; ".join(evaluated.broken(k)) for k in range(len(self.names)))
        return columns | {"broken": self.broken_as_saved or list(broken)}

    def plan_columns(self) -> Columns:
        return plan_columns(self.evaluated, self.names, self.instance.period_labels)

    def year_columns(self) -> Columns:
        return year_columns(self.evaluated, self.names) or {}

    def better_columns(self) -> Columns:
        assert self.better is not None
        names = [f"{name}: same {kept}" for kept in ("emissions", "profit") for name in self.names]
        evaluated = evaluate_plans(self.instance.data, self.better)
        return plan_columns(evaluated, names, self.instance.period_labels)

    def _gains(self) -> Columns:
        """Empty for an infeasible plan, whose own figures mean nothing."""
        if self.front is None or self.better is None:
            return {}
        own, count = self.evaluated, len(self.names)
        better = evaluate_plans(self.instance.data, self.better)
        gains = {
            "extra_profit": better.profit[:count] - own.profit,
            "avoidable_emissions": own.emissions - better.emissions[count:],
        }
        if self.front.envelope:
            gains["extra_profit_bound"] = self.front.envelope.at(own.emissions) - own.profit
        units = self.instance.data.units
        for name, gain in gains.items():
            rounding = NO_GAIN * (units.carbon if name == "avoidable_emissions" else units.money)
            gains[name] = np.where(own.feasible, np.where(gain > rounding, gain, 0.0), np.nan)
        return gains


def evaluate(instance: Instance, plans: Plans, names: list[str], front: Front | None) -> Evaluation:
    """With a front, each feasible plan gets two searches: for more profit, and for less carbon."""
    if front is None:
        return Evaluation(instance, plans, names)

    from mrplan.solvers.exact.better_plans import BetterPlans  # late: only a front needs solvers

    evaluated, count = evaluate_plans(instance.data, plans), len(plans)
    clock = Clock(_SEARCH_SECONDS)
    gap = _gap_for(instance, front)

    def with_better_plans(_: Progress) -> Evaluation:
        richer, cleaner = [plans[k] for k in range(count)], [plans[k] for k in range(count)]
        ending = "done"
        shared: BetterPlans | None = None  # by all the plans that ask for no closing stock
        feasible = np.flatnonzero(evaluated.feasible).tolist()

        def start_one_of(searches_left: int) -> None:
            share = (_SEARCH_SECONDS - clock.elapsed) / searches_left
            clock.end_at(min(clock.elapsed + max(share, _LEAST_SECONDS), _SEARCH_SECONDS))

        for done, k in enumerate(feasible):
            start_one_of(2 * (len(feasible) - done))
            emissions = float(evaluated.emissions[k])
            if (alike := ending_with_as_much(instance, evaluated, k)) is instance:
                known = join([front.decisions, plans])
                search = shared = shared or BetterPlans(instance, known, emissions, gap, clock)
            else:
                known = join([front.decisions, plans[k]])
                search = BetterPlans(alike, known, emissions, gap, clock)
            richer[k] = search.most_profitable(emissions) or plans[k]
            had_time = bool(clock.left)
            start_one_of(2 * (len(feasible) - done) - 1)
            cleaner[k] = search.cleanest(evaluated.profit[k]) or plans[k]
            if not (had_time and clock.left):
                ending = "interrupted" if clock.interrupted else "time_limit"
        run = {"method": "evaluate", "ending": ending}
        return Evaluation(instance, plans, names, front, join(richer + cleaner), run)

    return run_in_thread(with_better_plans, clock)


def _gap_for(instance: Instance, front: Front) -> float:
    """The gap to solve for. A linear plant without setups closes a fine one quickly.

    For any other, a gap that the front's own run left open would use up all the time.
    """
    if instance.data.is_linear and not instance.data.has_setup.any():
        return _FINE_GAP
    return min(max(GAP, front.gap or 0), _WIDEST_GAP)
