"""One plan as reports present it: its totals, and how they differ from a baseline plan's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mrplan.models.axes import NEW, REMAN
from mrplan.models.changes import SOURCES, cut_by_action
from mrplan.models.data import Array
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.parts.abatement import investment_cost
from mrplan.models.parts.projects import starts_in, taken_in
from mrplan.models.parts.resources import typical_load
from mrplan.models.plans import Plans
from mrplan.reports.optimality_gap import UNPROVEN, OptimalityGap
from mrplan.reports.shown import product_name, projects_in_words, without_noise, without_traces
from mrplan.reports.wording import adding_up, decimals_for
from mrplan.solvers.cuts import USUAL_CUTS
from mrplan.tolerances import NEGLIGIBLE_CHANGE, NEGLIGIBLE_OVERTIME

ACTIONS = {
    "Projects and investment": 0,
    "Remanufacturing more": 1,
    "Remanufacturing less": 1,
    "Selling less": 2,
    "Selling more": 2,
    "Stock, setups and timing": 3,
}
"""The ways to cut emissions, in the order of `cut_by_action`, each with its place in `SOURCES`."""


class Total(NamedTuple):
    """One of a plan's totals over the horizon, such as its profit or its units sold."""

    label: str
    unit: str | None
    value: float


@dataclass(frozen=True, eq=False)
class ShownPlan:
    """One plan as a report presents it, with its totals and its change from a baseline plan.

    - `plan` is a batch of one.
    - `title` names the plan in sentences, and `heading` above its column, as "10% less" does.
    - `limit` is the emission limit at which it was solved, and `marginal_cost` is as in a `Front`.
    - `cost_uncertainty` is the money by which `cost` may be wrong, given the optimality gaps of the
      plan and of its baseline.
    - `shadow_prices` is (resource, period): the profit that one more hour would add.
    """

    title: str
    instance: Instance
    plan: Plans
    baseline: "ShownPlan | None" = None
    heading: str = ""
    limit: float = np.nan
    optimality_gap: OptimalityGap = UNPROVEN
    cost_uncertainty: float = np.nan
    marginal_cost: float = np.nan
    shadow_prices: Array | None = None

    @cached_property
    def evaluated(self) -> PlanEvaluation:
        return evaluate_plans(self.instance.data, self.plan)

    @property
    def profit(self) -> float:
        return float(self.evaluated.profit[0])

    @property
    def emissions(self) -> float:
        return float(self.evaluated.emissions[0])

    @property
    def projects(self) -> list[str]:
        return list(self.starts)

    @cached_property
    def starts(self) -> dict[str, int]:
        """By name, the period from 1 in which each project that the plan takes starts."""
        data, taken = self.instance.data, np.flatnonzero(taken_in(self.evaluated)[0])
        starts = starts_in(data, self.plan)[0]
        return {data.members.projects[p]: int(starts[p]) for p in taken}

    @property
    def projects_in_words(self) -> list[str]:
        """The `projects`, each with its start where that is a decision."""
        return list(projects_in_words(self.evaluated)[0].values())

    @cached_property
    def units(self) -> dict[str, Array]:
        """The units made new, remanufactured, sold, unserved, demanded and left in stock.

        Each is (family,), over the horizon.
        """
        evaluated = self.evaluated

        def of(units: Array) -> Array:
            return without_noise(evaluated, units[0]).sum(axis=1)

        made = of(self.plan.production)
        both = {"sold": of(evaluated.sold), "unserved": of(evaluated.lost)}
        both |= {"demand": of(evaluated.demand), "stock": of(evaluated.stock[:, :, -1:])}
        summed = {name: units[NEW] + units[REMAN] for name, units in both.items()}
        return {"new": made[NEW], "reman": made[REMAN], **summed}

    @cached_property
    def unserved_shares(self) -> dict[str, float]:
        """By name, the share of each product's demand that goes unserved, the largest first."""
        lost, wanted = (
            without_noise(self.evaluated, units[0]).sum(axis=1)
            for units in (self.evaluated.lost, self.evaluated.demand)
        )
        products = np.flatnonzero(wanted > 0)
        shares = lost[products] / wanted[products]
        return {
            product_name(self.instance.data, products[k]): float(shares[k])
            for k in np.argsort(-shares, kind="stable")
        }

    @cached_property
    def invested(self) -> Array:
        """(family, kind): the money spent on continuous abatement."""
        return investment_cost(self.instance.data, without_traces(self.plan.investment, 1))[0]

    @cached_property
    def totals(self) -> list[Total]:
        """The plan's totals. Which ones are listed depends on the instance alone."""
        instance, data, evaluated = self.instance, self.instance.data, self.evaluated
        units = {name: values.sum() for name, values in self.units.items()}
        money = instance.currency
        rows = [
            ("Profit", money, self.profit, True),
            ("Emissions", instance.carbon_unit, self.emissions, True),
            ("Sold", "units", units["sold"], True),
            ("Unserved demand", "units", units["unserved"], True),
            ("Made new", "units", units["new"], data.has_product[NEW].any()),
            ("Remanufactured", "units", units["reman"], data.has_product[REMAN].any()),
            ("Stock at the end", "units", units["stock"], True),
            ("Investment", money, self.invested.sum(), data.max_investment.any()),
        ]
        if instance.projects:
            whole_cost = taken_in(evaluated)[0] @ data.project_cost
            rows.append(("Whole cost of projects", money, whole_cost, True))
            rows.append(("Charge for projects", money, evaluated.costs["project"][0], True))
        if data.resource_max_overtime.any():
            is_real = evaluated.overtime[0] > NEGLIGIBLE_OVERTIME * typical_load(data)[:, None]
            rows.append(("Overtime", "hours", evaluated.overtime[0, is_real].sum(), True))
        return [Total(label, unit, float(value)) for label, unit, value, has in rows if has]

    @property
    def cost(self) -> float:
        """The profit given up against the baseline; negative for a gain."""
        return -change(self._before.profit, self.profit)

    @property
    def cut(self) -> float:
        """The emissions avoided against the baseline."""
        return -change(self._before.emissions, self.emissions)

    @property
    def more_sold(self) -> float:
        return change(self._before.units["sold"].sum(), self.units["sold"].sum())

    @property
    def cost_share(self) -> float:
        return self.cost / abs(self._before.profit) if self._before.profit else np.nan

    @property
    def cut_share(self) -> float:
        return self.cut / self._before.emissions if self._before.emissions else np.nan

    @property
    def cost_per_carbon(self) -> float:
        return self.cost / self.cut if self.cut > 0 else np.nan

    @cached_property
    def decimals(self) -> int:
        """The decimals for the cut and its parts: enough for four digits of the least usual cut."""
        return decimals_for(np.array([USUAL_CUTS[0] * self._before.emissions]))

    @cached_property
    def parts(self) -> dict[str, float]:
        """The cut in emissions that is due to each of `ACTIONS`, rounded so that they add up."""
        actions = cut_by_action(self._before.evaluated, self.evaluated)[0].sum(axis=0)
        return dict(zip(ACTIONS, adding_up(actions, self.decimals).tolist(), strict=True))

    @property
    def _before(self) -> "ShownPlan":
        return self.baseline or self


def actions_shown(plans: list[ShownPlan]) -> list[str]:
    """The `ACTIONS` to list for some plans: each that has a part in any plan's cut.

    A source of cuts with no such action shows as 0 under its first action. The last source does
    not, since it is only the remainder.
    """
    shown = []
    for source in range(len(SOURCES)):
        actions = [words for words, position in ACTIONS.items() if position == source]
        taken = [words for words in actions if any(plan.parts[words] for plan in plans)]
        shown += taken or actions[:1] * (source < len(SOURCES) - 1)
    return shown


def change(before: float, after: float) -> float:
    """`after - before`, or 0 if they differ only by a solver's error."""
    return (
        after - before
        if abs(after - before) > NEGLIGIBLE_CHANGE * max(abs(before), abs(after))
        else 0.0
    )
