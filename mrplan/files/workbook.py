"""Write xlsx workbooks in which text stays text."""

import io
import math
from collections.abc import Mapping
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

_MOST_ROWS = 1_048_576
_WIDEST = 75


def workbook_bytes(sheets: Mapping[str, list[list[Any]]]) -> bytes:
    """Each sheet's first row is its header. Rows beyond what a sheet holds go on in the next."""
    book = Workbook(write_only=True)
    for title, (header, *rows) in sheets.items():
        for part, start in enumerate(range(0, len(rows) or 1, _MOST_ROWS - 1), 1):
            sheet = book.create_sheet(title if part == 1 else f"{title} {part}")
            sheet.freeze_panes = "B2"
            for k, column in enumerate(zip(header, *rows[:100], strict=True), 1):
                longest = max(len(value) if isinstance(value, str) else 9 for value in column)
                sheet.column_dimensions[get_column_letter(k)].width = min(longest + 3, _WIDEST)
            sheet.append([_heading(sheet, value) for value in header])
            for row in rows[start : start + _MOST_ROWS - 1]:
                sheet.append([_cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and math.isinf(value):
        value = str(value)
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.data_type = "s"  # openpyxl would store "=1+1" as a formula, and "#N/A" as an error
    return cell


def _heading(sheet: Any, value: Any) -> Any:
    cell = _cell(sheet, value) if isinstance(value, str) else WriteOnlyCell(sheet, value)
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E3EEE9")
    return cell
