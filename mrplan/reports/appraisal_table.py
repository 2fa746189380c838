"""The table of what each project is worth, alike on the page and in the workbook."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter
from typing import NamedTuple, Self

from mrplan.models.appraisal import Appraisal
from mrplan.models.instance import Instance
from mrplan.models.parts.project_starts import possible_starts
from mrplan.reports.appraisal_text import (
    alternatives,
    basis,
    formulas,
    life_text,
    npv_text,
    payback_text,
    shows_avoided_cost,
)
from mrplan.reports.views import View
from mrplan.reports.wording import brief, per_carbon, with_unit


class AppraisalTable(NamedTuple):
    """A row for each project, with the `basis` of the figures, and `notes` that say what
    would take a project's place and state the formulas.

    A row is an appraisal with its cells under `columns`: numbers, or words where no number is true.
    """

    heading: str
    basis: str
    columns: list[str]
    rows: list[tuple[Appraisal, list[float | str]]]
    notes: list[str]

    @classmethod
    def of(cls, view: View) -> Self | None:
        """None unless the view's front has an appraisal."""
        if not ((front := view.front) and front.appraisal):
            return None
        instance, found = front.instance, cheapest_first(front.appraisal)
        money, per_unit, is_target = instance.currency, per_carbon(instance), "cut" in front.run
        cell_in: dict[str, Callable[[Appraisal], float | str]] = {
            "Start": partial(_start, instance),
            with_unit("Net present value", money): partial(_npv, is_target=is_target),
            "Payback": payback_text,
            f"Net cost ({per_unit})": _net_cost,
            f"Carbon price ({per_unit})": attrgetter("carbon_price"),
        }
        if shows_avoided_cost(found):
            cell_in[f"Avoided cost ({per_unit})"] = attrgetter("avoided_cost")
        cell_in[with_unit("Carbon saved", instance.carbon_unit)] = attrgetter("carbon_saved")
        cell_in[with_unit("Whole cost", money)] = attrgetter("cost")
        if any(life_text(instance, row) for row in found):
            cell_in["Life"] = partial(life_text, instance)
        if any(instance.data.project_group):
            cell_in["Group"] = partial(group_of, instance)
        rows = [(row, [cell(row) for cell in cell_in.values()]) for row in found]
        notes = alternatives(found) + formulas(instance, found)
        heading = "What each project is worth" + ", given the target" * is_target
        return cls(heading, basis(front), list(cell_in), rows, notes)


def cheapest_first(rows: Sequence[Appraisal]) -> list[Appraisal]:
    """By net cost per unit of carbon. Those that save none come last."""
    return sorted(rows, key=lambda row: row.cost_per_carbon if has_net_cost(row) else math.inf)


def has_net_cost(row: Appraisal) -> bool:
    return math.isfinite(row.cost_per_carbon)


def group_of(instance: Instance, row: Appraisal) -> str:
    return instance.projects[row.project].get("group") or ""


def _start(instance: Instance, row: Appraisal) -> str:
    """When a project starts; or that it is not taken, with the start at which it is valued."""
    data, p = instance.data, instance.members.projects.index(row.project)
    when = data.period_name(row.start - 1)
    if row.taken:
        return when
    return "not taken" + f" (at best {when})" * (len(possible_starts(data, p)) > 1)


def _npv(row: Appraisal, is_target: bool) -> float | str:
    text = npv_text(row, is_target)
    return row.npv if text == brief(row.npv) else text


def _net_cost(row: Appraisal) -> float | str:
    if has_net_cost(row):
        return row.cost_per_carbon
    return "emits more" if row.carbon_saved < 0 else "saves no carbon"
