"""Builds the tables of `report.html` that need no script."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mrplan.models.tables import Columns
from mrplan.reports.optimality_gap import at_most
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.tables import is_text, text_rows
from mrplan.reports.views import View
from mrplan.reports.wording import per_carbon, percent, with_unit

_DETAILS = (
    "Made new",
    "Stock at the end",
    "Whole cost of projects",
    "Charge for projects",
    "Overtime",
)
"""Totals that only one plan's own table has."""
_STATUS_WORDS = {"infeasible": "no plan can meet it", "time_limit": "no plan was found in time"}


class PageTable(NamedTuple):
    """A table of the page, as text, with the plan that a click on each row opens, if any.

    `left` tells which columns are aligned to the left.
    """

    headings: list[str]
    rows: Sequence[Sequence[str]]
    left: list[bool]
    plans: Sequence[ShownPlan | None]

    @classmethod
    def of(cls, columns: Columns, plans: Sequence[ShownPlan | None] = ()) -> "PageTable":
        rows = text_rows(columns)
        return cls(list(columns), rows, is_text(columns), plans or [None] * len(rows))


def plan_grid(first: str, names: list[str], plans: Sequence[ShownPlan | None]) -> PageTable:
    """A table of plans' totals, with a row for each name. A plan of None has a blank row."""
    found = [plan for plan in plans if plan]
    instance, figures = found[0].instance, dict[str, list[float | str]]()
    for plan in found:
        for total in (total for total in plan.totals if total.label not in _DETAILS):
            figures.setdefault(with_unit(total.label, total.unit), []).append(total.value)
    shown = {name: values for name, values in figures.items() if len(values) == len(found)}
    shares: Columns = {}
    if len({plan.baseline for plan in found} - {None}) == 1:
        shares["Cut"] = [percent(plan.cut_share) for plan in found]
        shares[with_unit("Profit given up", instance.currency)] = [plan.cost for plan in found]
    proof: Columns = {}
    if np.isfinite([plan.marginal_cost for plan in found]).any():
        proof[f"Marginal cost ({per_carbon(instance)})"] = [plan.marginal_cost for plan in found]
    if any(plan.optimality_gap.has_bound for plan in found):
        proof["Proven within"] = [
            at_most([plan.optimality_gap], instance.currency)
            if plan.optimality_gap.has_bound
            else ""
            for plan in found
        ]
    words: Columns = {}
    if not all(plan.evaluated.feasible[0] for plan in found):
        words["Feasible"] = ["yes" if plan.evaluated.feasible[0] else "no" for plan in found]
    if instance.projects:
        words["Projects"] = [", ".join(plan.projects_in_words) or "none" for plan in found]

    unserved = {name: values for name, values in shown.items() if name.startswith("Unserved")}
    columns = shares | (unserved if shares else {}) | shown | proof | words
    cells, blank = iter(text_rows(columns)), [""] * len(columns)
    rows = [[name, *(next(cells) if p else blank)] for name, p in zip(names, plans, strict=True)]
    return PageTable([first, *columns], rows, [True, *(name in words for name in columns)], plans)


def view_grid(view: View) -> PageTable:
    """A view's table of plans: a front's points, or the named plans of a target or a user."""
    if view.own or view.is_target:
        plans = [
            *view.own,
            *(view.points[::-1] + view.answer[1:] if view.is_target else view.better),
        ]
        return plan_grid("Plan", [plan.title for plan in plans], plans)
    assert view.front
    front, planless = view.front, []
    if proven := front.certificate:
        for limit, status in zip(proven.emission_limit, proven.status[: -len(front)], strict=False):
            asked = "The target" if np.isnan(limit) else f"Limit {limit:,.6g}"
            planless.append(f"{asked}: {_STATUS_WORDS[status]}")
    names = [*planless, *map(str, front.numbers)]
    return plan_grid("Point", names, [*[None] * len(planless), *view.points])
