"""Read the sheet `plan` of `results.xlsx`: one plan, with families down and periods across.

    family   parameter        unit    2027   2028
    drums    production_new   units   100    110

    project  start
    furnace  2028

    What follows from the plan
    drums    sales_new        units   100    110

`reports/workbook/plan_layout.py` writes it. Its check code, a digest of all its other cells, tells
whether it has been edited since.
"""

import hashlib
from collections.abc import Iterable
from itertools import groupby, takewhile
from pathlib import Path

from mrplan.errors import InputError
from mrplan.files.records.reading import DECISION_COLUMNS
from mrplan.files.tables.cells import Sheet, SheetCell
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.sheets import canonical
from mrplan.files.tables.table import SheetTable

PARAMETER, PROJECT, START = "parameter", "project", "start"
FOLLOWS = "What follows from the plan"
_CODE = "Check code, by which mrplan sees an edit: "

_Row = dict[int, SheetCell]
"""A row's filled cells, by column."""


def check_code(cells: Iterable[SheetCell]) -> str:
    """The text of the cell that vouches for all the other cells of a plan's sheet."""
    content = repr([(cell.row, cell.column, cell.text) for cell in cells])
    return _CODE + hashlib.sha256(content.encode()).hexdigest()[:12]


def is_plan_sheet(sheet: Sheet) -> bool:
    """Whether mrplan wrote a sheet as one plan, whatever its title."""
    return any(cell.value == FOLLOWS or _is_code(cell) for cell in sheet.cells)


def is_edited(sheet: Sheet) -> bool:
    codes = [cell.text for cell in sheet.cells if _is_code(cell)]
    return codes != [check_code(cell for cell in sheet.cells if not _is_code(cell))]


def _is_code(cell: SheetCell) -> bool:
    return isinstance(cell.value, str) and cell.value.startswith(_CODE)


class PlanSheet(SheetTable):
    """The decisions on a plan's sheet, as a table with its periods across.

    `projects` has the cells with the name and the start of each project that is listed.
    """

    def __init__(self, path: Path, sheet: Sheet, notes: list[str]) -> None:
        self._start(path, sheet, notes)
        self.by_row, self.names, self.sheets = True, DECISION_COLUMNS, [sheet]
        rows = _rows_to_read(sheet)
        header = next((k for k, row in enumerate(rows) if PARAMETER in _headings(row)), None)
        if header is None:
            raise InputError(
                f"{self.where(sheet.cells[0])}: no column is headed '{PARAMETER}'. Put that over "
                "the decisions' names, in the row of the periods."
            )
        lists_projects = (_headings(row).keys() >= {PROJECT, START} for row in rows)
        end = next((k for k, lists in enumerate(lists_projects) if lists and k > header), len(rows))

        self._axis = axis = _headings(rows[header])[PARAMETER]
        self.lines, self.margin = [], {}
        for row in rows[header:end]:
            index = _index(row)
            self.margin[index] = {at: cell for at, cell in row.items() if at < axis}
            if values := {at: cell for at, cell in row.items() if at > axis}:
                self.lines.append(TableLine(index, row.get(axis), values))
        self.projects = _projects(rows[end:]) if rows[end:] else None


def _rows_to_read(sheet: Sheet) -> list[_Row]:
    """The rows above what follows from the plan."""
    above = takewhile(lambda cell: cell.value != FOLLOWS, sheet.cells)
    return [{cell.column: cell for cell in row} for _, row in groupby(above, lambda c: c.row)]


def _headings(row: _Row) -> dict[str, int]:
    """The first column of each text in a row."""
    return {canonical(c.value): at for at, c in reversed(row.items()) if isinstance(c.value, str)}


def _index(row: _Row) -> int:
    return next(iter(row.values())).row


def _projects(rows: list[_Row]) -> list[tuple[SheetCell, SheetCell]]:
    """The name and the start in each row under the first, which has their headings."""
    name, start = (_headings(rows[0])[heading] for heading in (PROJECT, START))

    def cell(row: _Row, column: int) -> SheetCell:
        return row.get(column) or SheetCell(_index(row), column, "")

    return [(cell(row, name), cell(row, start)) for row in rows[1:] if name in row or start in row]
