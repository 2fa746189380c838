"""Write xlsx workbooks in which text stays text, and numbers keep every digit.

openpyxl makes the workbook and its headers. The rows under them are written here: openpyxl rounds
numbers to 16 digits, and takes half a minute over the million cells of a large plant's plans.
"""

import io
import math
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill

from mrplan.files.cells import column_letters

Rows = list[list[Any]]

_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_WIDEST = 75
_NAMING_COLUMNS = ("parameter", "period")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's first row is its header. Rows beyond what a sheet holds go on in the next."""
    book, bodies = Workbook(write_only=True), []
    for title, (header, *rows) in sheets.items():
        for part, start in enumerate(range(0, len(rows) or 1, _MOST_ROWS - 1), 1):
            sheet = book.create_sheet(title if part == 1 else f"{title} {part}")
            _lay_out(sheet, header, rows)
            bodies.append((sheet, rows[start : start + _MOST_ROWS - 1]))
    headers = io.BytesIO()
    book.save(headers)
    return _with_bodies(headers, {sheet.path.lstrip("/"): rows for sheet, rows in bodies})


def unpacked_size(content: bytes) -> int:
    with ZipFile(io.BytesIO(content)) as archive:
        return sum(part.file_size for part in archive.infolist())


def _lay_out(sheet: Any, header: list[Any], rows: Rows) -> None:
    """The header, and the columns that say whose a row is, stay in view."""
    last_naming = next((k for k, title in enumerate(header[:4]) if title in _NAMING_COLUMNS), 0)
    sheet.freeze_panes = f"{column_letters(last_naming + 1)}2"
    sample = rows[:: len(rows) // 100 or 1]
    for k, column in enumerate(zip(header, *rows[:100], *sample, strict=True)):
        longest = max(len(value) if isinstance(value, str) else 9 for value in column)
        sheet.column_dimensions[column_letters(k)].width = min(longest + 3, _WIDEST)
    sheet.append([_heading(sheet, value) for value in header])


def _heading(sheet: Any, value: Any) -> Any:
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        cell.data_type = "s"  # openpyxl would store "=1+1" as a formula, and "#N/A" as an error
    cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E3EEE9")
    return cell


def _with_bodies(headers: io.BytesIO, bodies: Mapping[str, Rows]) -> bytes:
    content = io.BytesIO()
    with ZipFile(headers) as old, ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            part = old.read(name)
            if name in bodies:
                start, end_of_rows, rest = part.rpartition(b"</sheetData>")
                part = start + "".join(_row_elements(bodies[name])).encode() + end_of_rows + rest
            new.writestr(name, part)
    return content.getvalue()


def _row_elements(rows: Rows) -> Iterator[str]:
    starts = [f'<c r="{column_letters(k)}' for k in range(max(map(len, rows), default=0))]
    for number, row in enumerate(rows, 2):
        filled = ((start, v) for start, v in zip(starts, row, strict=True) if v not in (None, ""))
        cells = "".join([f'{start}{number}"{_content(value)}</c>' for start, value in filled])
        yield f'<row r="{number}">{cells}</row>'


def _content(value: Any) -> str:
    """A cell's element, from after its address."""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, float | int | Real) and math.isfinite(value):
        return f"><v>{value}</v>"
    text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_XML.sub(" ", str(value)[:_LONGEST_TEXT]))
    keep_spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{keep_spaces}>{escape(text)}</t></is>'
