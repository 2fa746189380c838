"""The Pareto front that every solver returns, and the certificate of what is proven about it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import KINDS
from mrplan.models.data import Array
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.models.presolve.propagation import least_emissions
from mrplan.models.tables import (
    Columns,
    breakdown_columns,
    frame,
    plan_columns,
    projects_taken,
    starts_taken,
    year_columns,
)
from mrplan.solvers.cuts import USUAL_CUTS, Cuts
from mrplan.solvers.envelope import Envelope
from mrplan.solvers.gap import gap_scale
from mrplan.tolerances import KNEE_HEIGHT, SAME_CUT

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Certificate:
    """Each row's emission limit, dual bound, gap, status and shadow price. NaN marks none.

    Rows without a plan come first: they are `infeasible`, or time ran out before one was found.
    A row with a bound but no limit is for a target's path, and its bound holds only on that path.
    """

    emission_limit: Array
    profit_bound: Array
    gap: Array
    status: tuple[str, ...]
    marginal_cost: Array


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """Efficient plans for one instance, by rising emissions, from `epsilon`, `target` or `search`.

    Money and carbon are in the instance's units, and tables are pandas data frames. `len(front)`
    is the number of plans. Members that are not listed here are internal.

    A target against a base year limits each year and not the total. So its first point has no
    `emission_limit`, its bound holds only on the path, and it may emit more than the second.

    Attributes:
        points: A table with a row for each point: its `emissions`, `profit` and investments, and
            but for `search`, its `emission_limit`, `profit_bound`, `gap`, `status` and
            `marginal_cost`. A limit for which there is no plan has a row too.
        plans: A table with a row for each point, family and period: the decisions, and the sales,
            stock and emissions that follow.
        breakdown: A table of each plan's revenue and costs.
        cuts: A table of what cuts in emissions cost, and where they come from.
        years: A table of each plan's emissions and undiscounted money by year, and for a target
            against a base year each year's `emission_limit`. Empty if the years are not known.
        instance: The `Instance` that was solved.
        decisions: The plans as `Plans`.
        profit: An array with each plan's profit over all periods: its present value, if the
            instance has a `discount_rate`.
        emissions: An array with each plan's emissions over all periods.
        gap: The widest gap of any point, as a share; None where nothing is proven.
        knee: The `point` furthest above the line between the front's ends, or None.
        envelope: `envelope.at(emissions)` is a proven ceiling on profit at any emissions. None
            where nothing is proven.
        envelope_distance: How far any feasible plan can lie beyond the points, as a share of the
            front's ranges; None without an envelope.
        run: A dictionary of how it was found: `method`, `settings`, `seed`, `seconds`,
            `evaluations` and `ending` (`done`, `time_limit`, `interrupted` or `failed`).
    """

    instance: Instance
    decisions: Plans
    run: dict[str, Any] = field(default_factory=dict)
    """Plain JSON values only, since it is saved as `run.json`."""
    certificate: Certificate | None = None
    envelope: Envelope | None = None
    at_cuts: Cuts | None = None
    """Plans that were solved for the usual cuts."""
    worth: Array | None = None
    """(plan, resource, period): the shadow price of capacity, or what one more hour would earn."""
    plan_in_use: Plans | None = None
    """The plan that a target was cut from."""
    stock_kept: Plans | None = None
    """A plan that meets the target and ends with the plan in use's stock, if the best does not."""
    appraisal: tuple[Any, ...] | None = None
    """What each project is worth to the chosen plan, if that was solved for."""

    def __len__(self) -> int:
        """The number of plans."""
        return len(self.decisions)

    def __repr__(self) -> str:
        return f"<Front of {self.instance.name!r}: {len(self)} plans>"

    @cached_property
    def evaluated(self) -> PlanEvaluation:
        return evaluate_plans(self.instance.data, self.decisions)

    @property
    def profit(self) -> Array:
        """(plan,): over all periods, in the instance's money."""
        return self.evaluated.profit

    @property
    def emissions(self) -> Array:
        """(plan,): over all periods, in the instance's unit of carbon."""
        return self.evaluated.emissions

    @property
    def objectives(self) -> Array:
        """(plan, 2): emissions and profit."""
        return np.column_stack([self.emissions, self.profit])

    @property
    def numbers(self) -> np.ndarray:
        """The `point` number of each plan."""
        return np.arange(self._row_count - len(self), self._row_count) + 1

    @property
    def _row_count(self) -> int:
        """The plans, and before them the limits that have none."""
        return len(self.certificate.status) if self.certificate else len(self)

    @property
    def is_whole(self) -> bool:
        """Whether it was solved from end to end: not at given limits, nor for one plan alone."""
        return (self.run.get("settings", {}).get("points") or 0) > 1

    @property
    def has_top(self) -> bool:
        """Whether its last point was solved as the most profitable plan, under no limit."""
        return "cut" in self.run or self.run.get("settings", {}).get("points") is not None

    @property
    def year_limits(self) -> Array | None:
        """(year,): the path of a target against a base year, with inf for a free year; or None."""
        if "year_limits" not in self.run:
            return None
        return np.array([np.inf if limit is None else limit for limit in self.run["year_limits"]])

    @property
    def spans(self) -> tuple[float, float]:
        """The ranges of emissions and profit; a typical size stands in where a range is zero."""
        units = self.instance.data.units
        across, up = (np.ptp(v) if len(v) else 0.0 for v in (self.emissions, self.profit))
        return float(across or units.carbon), float(up or units.money)

    @property
    def gap(self) -> float | None:
        """The widest gap of any point; None where nothing is proven."""
        if self.certificate is None or np.isnan(self.certificate.gap).all():
            return None
        return float(np.nanmax(self.certificate.gap))

    @property
    def least_emissions(self) -> tuple[float, float]:
        """No plan emits less than the first; the cleanest that was found emits the second."""
        if least := self.run.get("least_emissions"):
            return least["proven"], least["found"]
        exactly = least_emissions(self.instance.data)  # version 0.1.0 did not record it
        return exactly, exactly

    @property
    def envelope_distance(self) -> float | None:
        """How far any feasible plan can lie from those found, as a share of the front's ranges."""
        if self.envelope is None or not len(self):
            return None
        return self.envelope.distance(self.emissions, self.profit, self.spans)

    @property
    def points(self) -> "pd.DataFrame":
        """A row a point, as in `front.csv`."""
        return frame(self.point_columns())

    @property
    def plans(self) -> "pd.DataFrame":
        """A row for each point, family and period, as in `plans.csv`."""
        return frame(self.plan_columns())

    @property
    def breakdown(self) -> "pd.DataFrame":
        """Each plan's revenue and costs."""
        return frame(self.breakdown_columns())

    @property
    def cuts(self) -> "pd.DataFrame":
        """What cuts in emissions cost, and where they come from, as in `cuts.csv`."""
        return frame(self.cut_columns())

    @property
    def years(self) -> "pd.DataFrame":
        """A row for each point and year, as in `years.csv`."""
        return frame(self.year_columns())

    @cached_property
    def baseline(self) -> PlanEvaluation:
        """The plan that cuts are measured from: the one in use, or else the most profitable."""
        return evaluate_plans(self.instance.data, self.plan_in_use or self.decisions[-1:])

    @cached_property
    def answer(self) -> Cuts:
        """The cuts that were solved for. Without any, the points that first reach the usual ones,
        each at the share that it really cuts. A path is no cut in the total, and so has none.
        """
        if self.at_cuts:
            return self.at_cuts
        if "cut" in self.run:
            chosen = np.flatnonzero((self.numbers == 1) & (self.year_limits is None))
            shares = np.full(len(chosen), self.run["cut"])
        else:
            top = self.baseline.emissions.max(initial=0)
            cut = 1 - self.emissions / top if top > 0 else np.zeros(len(self))
            reaching = [max((cut >= share - SAME_CUT).sum() - 1, 0) for share in USUAL_CUTS]
            chosen = np.intersect1d(reaching, np.flatnonzero(cut > SAME_CUT))
            chosen = chosen[np.unique(cut[chosen], return_index=True)[1]]
            shares = cut[chosen]
        worth = None if self.worth is None else self.worth[chosen]
        return Cuts(shares, self.decisions[chosen], self.bounds[chosen], worth)

    @property
    def bounds(self) -> Array:
        """(plan,): the most that any plan within the same limit earns; NaN if that is not known."""
        if self.certificate is None:
            return np.full(len(self), np.nan)
        return self.certificate.profit_bound[self.numbers - 1]

    @property
    def most_profit(self) -> float:
        """The highest profit of any plan that was found, which need not be among the rows."""
        return self.run.get("most_profit", self.profit.max(initial=-np.inf))

    def gap_scale(self, profit: Array | float) -> Array:
        """What a plan's gap is a share of.

        Args:
            profit: The plan's profit, or an array of them, in the instance's money.
        """
        return gap_scale(self.instance.data, profit, self.most_profit)

    @property
    def proven_gap(self) -> float | None:
        """`gap`, worked out from the bounds.

        It is wider for some fronts that versions 0.1.0 and 0.2.0 saved. Their gaps were shares of
        the larger absolute profit of the front's two ends, however ruinous the cleanest plan.
        """
        if self.gap is None:
            return None
        return float(np.nanmax((self.bounds - self.profit) / self.gap_scale(self.profit)))

    @property
    def knee(self) -> int | None:
        """The `point` that lies furthest above the line between the ends; None if none does.

        Below the knee, cutting emissions costs more than it does on average; above it, less.
        """
        across, up = self.spans
        if len(self) < 3:
            return None
        height = (self.profit - self.profit[0]) / up - (self.emissions - self.emissions[0]) / across
        return int(self.numbers[height.argmax()]) if height.max() > KNEE_HEIGHT else None

    @property
    def _mean_investment(self) -> Array:
        """(plan, kind): the mean over the families that can invest in that kind of product."""
        investing = (self.instance.data.max_investment > 0).reshape(-1, KINDS).sum(axis=0)
        by_family = self.decisions.investment.reshape(
            len(self), self.instance.data.family_count, KINDS
        )
        return by_family.sum(axis=1) / np.maximum(investing, 1)

    def cut_columns(self) -> Columns:
        return self.answer.columns(self.baseline)

    def breakdown_columns(self) -> Columns:
        return {"point": self.numbers, **breakdown_columns(self.evaluated)}

    def point_columns(self) -> Columns:
        proven = vars(self.certificate) if self.certificate else {}
        rows = self._row_count
        found = {
            "emissions": self.emissions,
            "profit": self.profit,
            "investment_new": self._mean_investment[:, 0],
            "investment_reman": self._mean_investment[:, 1],
        }
        empty = np.full(rows - len(self), np.nan)
        padded = {name: np.concatenate([empty, values]) for name, values in found.items()}
        columns = {"point": np.arange(1, rows + 1), **padded, **proven}
        if self.instance.projects:
            columns["projects"] = [""] * len(empty) + projects_taken(self.evaluated)
        if self.instance.data.has_starts:
            columns["project_starts"] = [""] * len(empty) + starts_taken(self.evaluated)
        return columns

    def year_columns(self) -> Columns:
        """The columns of `years`; none if the years are not known."""
        columns = year_columns(self.evaluated, self.numbers) or {}
        if (limits := self.year_limits) is None:
            return columns
        limits = np.tile(np.where(np.isinf(limits), np.nan, limits), len(self))
        first = {name: columns[name] for name in ("point", "year", "emissions", "profit")}
        return first | {"emission_limit": limits} | columns

    def plan_columns(self) -> Columns:
        return plan_columns(self.evaluated, self.numbers, self.instance.period_labels)
