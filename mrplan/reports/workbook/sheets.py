"""Assembles `results.xlsx`: a summary, the chosen plan, each CSV file's table, and the instance.

A table's first row has the plain names that programs look for, so units are in the cells' formats.
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mrplan.decisions.evaluation import Evaluation
from mrplan.errors import InputWarning
from mrplan.files.csv_text import plain_rows
from mrplan.files.instances.rule_cells import rules_too_long
from mrplan.files.instances.template_rows import instance_rows
from mrplan.files.sheet_design import HEADING, Column, Rows, SheetDesign, Style, Styled
from mrplan.files.tables.sheets import CASH_FLOW_SHEET, PLAN_SHEET, WORTH_SHEET
from mrplan.files.workbook import plain_design, workbook_bytes
from mrplan.models.instance import Instance
from mrplan.models.tables import Columns
from mrplan.reports.shown_plan import ShownPlan
from mrplan.reports.units import SHARE, unit_of
from mrplan.reports.views import points_of
from mrplan.reports.workbook.cash_flow_layout import cash_flow_sheet
from mrplan.reports.workbook.plan_layout import plan_sheet
from mrplan.reports.workbook.summary import Summary
from mrplan.reports.workbook.summary_sheet import appraisal_sheet, number_format, summary_sheet
from mrplan.solvers.front import Front

_SAFE_IN_A_FORMAT = re.compile(r'[^"\\;\x00-\x1f]{1,24}')
_OWN_FORMATS = {"gap": "0.0000%"} | dict.fromkeys(("p", "p_holm", "friedman_p"), "0.0E+00")


def results_book(summary: Summary | None, tables: Mapping[str, Columns], result: Any) -> bytes:
    instance: Instance | None = getattr(result, "instance", None)
    sheets: dict[str, SheetDesign | Rows] = {"summary": summary_sheet(summary)} if summary else {}
    if plan := _chosen_plan(result):
        sheets[PLAN_SHEET] = plan_sheet(plan)
        if plan.instance.data.discount_rate:
            sheets[CASH_FLOW_SHEET] = cash_flow_sheet(plan)
    if summary and summary.appraisal:
        sheets[WORTH_SHEET] = appraisal_sheet(summary.appraisal)
    sheets |= {name: _table_sheet(columns, instance) for name, columns in tables.items()}
    if instance and rules_too_long(instance):
        said = "results.xlsx lacks the instance: a rule is too long for a cell. run.json has it."
        warnings.warn(said, InputWarning, 3)
    elif instance:
        sheets["instance"] = instance_rows(instance, notes_first=True)
    return workbook_bytes(sheets)


def _chosen_plan(result: Any) -> ShownPlan | None:
    """A target's plan, or else the most profitable of a front's or an evaluation's plans."""
    if isinstance(result, Front) and len(result):
        return points_of(result)[0 if "cut" in result.run else -1]
    if isinstance(result, Evaluation) and result.names:
        evaluated = result.evaluated
        best = int(np.lexsort([-evaluated.profit, ~evaluated.feasible])[0])  # feasible ones first
        title = "Your plan" if len(result.names) == 1 else f"Plan {result.names[best]}"
        return ShownPlan(title, result.instance, result.decisions[best])
    return None


def _table_sheet(columns: Columns, instance: Instance | None) -> SheetDesign:
    plain = plain_design(plain_rows(columns))
    header, designs = list(plain.header), {}
    for k, (name, values) in enumerate(columns.items()):
        if (numbers := np.asarray(values)).dtype.kind == "f":
            designs[k] = _number_column(
                name, numbers, unit_of(name, instance) if instance else None
            )
            header[k] = Styled(name, HEADING.but(align="right"))
    return replace(plain, header=header, columns=designs)


def _number_column(name: str, values: Any, unit: str | None) -> Column:
    values = values[np.isfinite(values)]
    digits = _OWN_FORMATS.get(name) or number_format(values, unit)
    is_shown = unit and unit != SHARE and _SAFE_IN_A_FORMAT.fullmatch(unit)
    suffix = f' "{unit}"' if is_shown else ""
    largest = np.abs(values).max(initial=0)
    width = max(len(name), len(f"{-largest:,.0f}") + len(digits.partition(".")[2]) + len(suffix))
    return Column(Style(f"{digits}{suffix}_)"), min(width + 3, 40))
