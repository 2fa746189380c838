"""Read the plans in a user's file, and choose the sheet where a workbook has them on two."""

from pathlib import Path

from mrplan.errors import InputError
from mrplan.files.records.plan_sheet import FOLLOWS, PlanSheet, is_edited, is_plan_sheet
from mrplan.files.records.plan_table import plans_in
from mrplan.files.records.program_table import program_table
from mrplan.files.records.reading import DECISION_COLUMNS, KEY_NAMES, Records
from mrplan.files.tables.cells import Sheet
from mrplan.files.tables.sheets import (
    PLAN_SHEET,
    all_sheets,
    warn_of_other_sheets,
    without_derived_sheets,
)
from mrplan.files.tables.table import SheetTable
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans

NamedPlans = tuple[Plans, list[str]]


def read_plans(
    path: Path, instance: Instance, notes: list[str], wants_one: bool = False
) -> NamedPlans:
    """The plans in a file, and the name of each. Raises `InputError` with any faults.

    `results.xlsx` has all its plans on the sheet `plans`, and one of them on the sheet `plan`. That
    one is read if it was edited, or if the caller `wants_one` and there are several.
    """
    if table := program_table(path, DECISION_COLUMNS, notes):
        return plans_in(Records(path, DECISION_COLUMNS, notes, table), instance)
    sheets = all_sheets(path, DECISION_COLUMNS, notes)
    shown = [sheet for sheet in sheets if is_plan_sheet(sheet)]
    others = [sheet for sheet in without_derived_sheets(sheets) if sheet not in shown]
    edited = [sheet for sheet in shown if is_edited(sheet)]
    if len(edited) > 1:
        both = f"the sheets {edited[0].title!r} and {edited[1].title!r}"
        raise InputError(f"{path}: {both} both hold an edited plan. Hide or remove one of them.")
    if edited:
        return _from_plan_sheet(path, edited[0], instance, notes, ", since it was edited")
    if shown and not any(sheet.title == "plans" and sheet.cells for sheet in others):
        return _from_plan_sheet(path, shown[0], instance, notes, "")

    found = SheetTable(path, DECISION_COLUMNS, notes, others, KEY_NAMES)
    warn_of_other_sheets(path, others, found.sheet, notes)
    plans, names = plans_in(Records(path, DECISION_COLUMNS, notes, found), instance)
    read = f"{path.name}: the sheet {found.sheet.title!r} was read"
    if shown and wants_one and len(plans) > 1:
        return _from_plan_sheet(path, shown[0], instance, notes, ", since one plan is needed")
    if shown:
        notes.append(f"{read}, since nothing on the sheet {shown[0].title!r} was edited.")
    elif any(sheet.title == PLAN_SHEET and sheet not in others for sheet in sheets):
        notes.append(f"{read}, and not {PLAN_SHEET!r}. To read that, remove the other sheets.")
    return plans, names


def _from_plan_sheet(
    path: Path, sheet: Sheet, instance: Instance, notes: list[str], why: str
) -> NamedPlans:
    which = f"only the sheet {sheet.title!r} was read{why}; " if sheet.title else ""
    notes.append(f"{path.name}: {which}the figures under '{FOLLOWS}' are never read.")
    table = PlanSheet(path, sheet, notes)
    return plans_in(Records(path, DECISION_COLUMNS, notes, table), instance, table.projects)
