"""Decides what the first sheet of `results.xlsx` says. `summary_sheet.py` lays it out."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mrplan.models.instance import Instance
from mrplan.reports import sweep_findings as words
from mrplan.reports.answer import answer_lines
from mrplan.reports.appraisal_table import AppraisalTable
from mrplan.reports.differences import differences
from mrplan.reports.result_warnings import sweep_warnings
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.views import View
from mrplan.reports.wording import discounting_note, with_unit

if TYPE_CHECKING:
    from mrplan.decisions.sweep import Sweep


class SummaryRow(NamedTuple):
    """A row of a table on the summary sheet. Each cell is a number in the row's unit, or text."""

    label: str
    unit: str | None
    cells: list[float | str]
    decimals: int | None = None


class SummaryBlock(NamedTuple):
    """A section of the summary sheet: a heading, sentences, and a table if it has `columns`.

    With `has_units_by_column`, the numbers of a column are alike, and not those of a row.
    """

    heading: str
    sentences: list[str]
    columns: list[str]
    rows: list[SummaryRow]
    has_units_by_column: bool = False


class Summary(NamedTuple):
    """The contents of the summary sheet: its sections, and the series of its chart.

    `lines` and `marks` hold the series by name. The points of `lines` are joined up, and those of
    `marks` are not. The `appraisal` of the projects is wider, and gets a sheet of its own.
    """

    title: str
    instance: Instance
    blocks: list[SummaryBlock]
    lines: dict[str, list[ShownPlan]]
    marks: dict[str, list[ShownPlan]]
    appraisal: tuple[SummaryBlock, ...] = ()


def view_summary(instance: Instance, view: View) -> Summary:
    headings = [plan.heading for plan in view.answer]
    lines = answer_lines(view.answer) if view.answer else []
    rows = [
        SummaryRow(line.heading, line.unit, line.values.tolist(), line.decimals) for line in lines
    ]
    blocks = [SummaryBlock(view.question, view.warnings + view.findings, headings, rows)]
    said = [*view.remarks, *view.proof, discounting_note(instance)]
    blocks.append(SummaryBlock("", list(filter(None, said)), [], []))
    blocks += [
        SummaryBlock(f"{p.heading}: what changes", differences(p), [], []) for p in view.answer
    ]
    if shown := [*(view.own or view.points[-1:]), *view.answer][:8]:
        blocks.append(_totals("The plans", [plan.heading or plan.title for plan in shown], shown))
    own = "Your plans" if len(view.own) != 1 else view.own[0].title
    marks = {own: view.own, "Better plans" if view.better else "Cuts": view.better or view.answer}
    return Summary(
        instance.name, instance, blocks, {"Best plans": view.points}, marks, _appraisal(view)
    )


def _appraisal(view: View) -> tuple[SummaryBlock, ...]:
    if not (table := AppraisalTable.of(view)):
        return ()
    rows = [SummaryRow(row.project, None, cells) for row, cells in table.rows]
    return (
        SummaryBlock(table.heading, [table.basis], table.columns, rows, has_units_by_column=True),
        SummaryBlock("", table.notes, [], []),
    )


def sweep_summary(sweep: "Sweep", views: dict[str, View]) -> Summary:
    names = [words.case_name(sweep, label) for label in views]
    tops = [view.points[-1] for view in views.values()]
    best = _totals(f"The most profitable plan as {sweep.parameter} varies", names, tops)
    blocks = [best._replace(sentences=sweep_warnings(sweep) + words.sweep_findings(sweep, views))]
    if sweep.losses:
        (_, planned), *columns, _ = words.regret_table(sweep, views).items()
        money = sweep.instance.currency
        losses = np.array([values for _, values in columns]).T.tolist()
        rows = [
            SummaryRow(
                with_unit(f"Loss if planned for {name}", money),
                money,
                ["no plan" if v == np.inf else v for v in row],
            )
            for name, row in zip(planned, losses, strict=True)
        ]
        said = [*words.regret_findings(sweep, views), words.REGRET_CAPTION]
        blocks.append(
            SummaryBlock(words.REGRET_QUESTION, said, [name for name, _ in columns], rows)
        )
    lines = {name: view.points for name, view in zip(names, views.values(), strict=True)}
    return Summary(sweep.instance.name, sweep.instance, blocks, lines, {})


def _totals(heading: str, names: list[str], plans: list[ShownPlan]) -> SummaryBlock:
    figures = [{total.label: total.value for total in plan.totals} for plan in plans]
    rows = [
        SummaryRow(with_unit(label, unit), unit, [of_plan.get(label, 0.0) for of_plan in figures])
        for label, unit, _ in plans[0].totals
    ]
    if plans[0].instance.projects:
        taken = [", ".join(plan.projects_in_words) or "none" for plan in plans]
        rows.append(SummaryRow("Projects", None, [*taken]))
    return SummaryBlock(heading, [], names, rows)
