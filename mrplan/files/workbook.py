"""Write xlsx workbooks in which text stays text, and numbers keep every digit.

openpyxl makes the workbook, its styles and its charts. The rows are written here: openpyxl rounds
numbers to 16 digits, and takes half a minute over the million cells of a large plant's plans.
"""

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from mrplan.files.sheet_design import (
    PLAIN,
    Column,
    Computed,
    ComputedNumber,
    Rows,
    SheetDesign,
    Style,
    Styled,
)
from mrplan.files.tables.cells import column_letters, cut_to_fit

_MOST_ROWS = 1_048_576
_WIDEST = 75
_NAMING_COLUMNS = ("parameter", "period")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NO_ROWS = re.compile(rb"<sheetData ?/>|<sheetData></sheetData>")


def workbook_bytes(sheets: Mapping[str, SheetDesign | Rows]) -> bytes:
    """An xlsx file with the given sheets, by title.

    Where a sheet is given as plain rows, the first is its header. Rows beyond what one sheet holds
    continue on a further sheet.
    """
    book, bodies = Workbook(write_only=True), []
    for title, given in sheets.items():
        whole = given if isinstance(given, SheetDesign) else plain_design(given)
        for part, design in enumerate(_parts(whole), 1):
            sheet = book.create_sheet(title if part == 1 else f"{title} {part}")
            _lay_out(sheet, design)
            bodies.append((sheet, "".join(_row_elements(design, _StyleAttributes(sheet))).encode()))
    frame = io.BytesIO()
    book.save(frame)
    return _with_bodies(frame, {sheet.path.lstrip("/"): body for sheet, body in bodies})


def unpacked_size(content: bytes) -> int:
    with ZipFile(io.BytesIO(content)) as archive:
        return sum(part.file_size for part in archive.infolist())


def plain_design(rows: Rows) -> SheetDesign:
    """The default design for rows under a header. The columns that identify a row are frozen."""
    header = rows[0]
    last_naming = next((k for k, title in enumerate(header[:4]) if title in _NAMING_COLUMNS), 0)
    return SheetDesign(header, rows[1:], frozen_columns=last_naming + 1)


def _parts(design: SheetDesign) -> Iterator[SheetDesign]:
    """The design, split into as many sheets as its rows need."""
    rows_per_sheet = _MOST_ROWS - len(design.top)
    for start in range(0, len(design.rows) or 1, rows_per_sheet):
        finish = None if start else design.finish
        yield replace(design, rows=design.rows[start : start + rows_per_sheet], finish=finish)


def _lay_out(sheet: Any, design: SheetDesign) -> None:
    frozen_rows = len(design.top) if design.header else 0
    sheet.freeze_panes = f"{column_letters(design.frozen_columns)}{frozen_rows + 1}"
    sheet.sheet_view.showGridLines = design.has_grid
    sheet.sheet_properties.outlinePr.summaryRight = False
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for k, width in enumerate(_fitting_widths(design)):
        column = design.columns.get(k, Column())
        dimension = sheet.column_dimensions[column_letters(k)]
        dimension.width = column.width or width
        dimension.number_format = column.style.number_format
        dimension.hidden, dimension.outlineLevel = column.folded, int(column.folded)
        dimension.collapsed = not column.folded and design.columns.get(k + 1, Column()).folded
    if design.finish:
        design.finish(sheet)


def _fitting_widths(design: SheetDesign) -> list[float]:
    """A width for each column, from the header, the first rows and a sample of the rest."""
    rows = design.rows
    sample = [design.header, *rows[:100], *rows[:: len(rows) // 100 or 1]]
    longest = [0] * max(*map(len, sample), max(design.columns, default=-1) + 1)
    for row in sample:
        for k, cell in enumerate(row):
            value = cell.value if isinstance(cell, Styled) else cell
            longest[k] = max(longest[k], len(value) if isinstance(value, str) else 9)
    return [min(length + 3, _WIDEST) for length in longest]


class _StyleAttributes(dict[Style, str]):
    """Maps a `Style` to its XML attribute, and adds it to the workbook on first use."""

    def __init__(self, sheet: Any) -> None:
        super().__init__({PLAIN: ""})
        self._sheet = sheet

    def __missing__(self, style: Style) -> str:
        cell = WriteOnlyCell(self._sheet)
        cell.number_format = style.number_format
        cell.font = Font("Calibri", style.size, style.bold, style.italic, color=style.colour)
        cell.alignment = Alignment(style.align, style.vertical, wrap_text=style.wrap)
        if style.fill:
            cell.fill = PatternFill("solid", fgColor=style.fill)
        if style.border:
            side = Side("thin", style.border)
            cell.border = Border(side, side, side, side)
        self[style] = f' s="{cell.style_id}"'
        return self[style]


def _with_bodies(frame: io.BytesIO, bodies: Mapping[str, bytes]) -> bytes:
    """The workbook that openpyxl saved without rows, with each sheet's rows put in as XML."""
    content = io.BytesIO()
    with ZipFile(frame) as old, ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            part = old.read(name)
            if name in bodies:
                before, after = _NO_ROWS.split(part, maxsplit=1)
                part = b"".join([before, b"<sheetData>", bodies[name], b"</sheetData>", after])
            new.writestr(name, part)
    return content.getvalue()


def _row_elements(design: SheetDesign, styles: _StyleAttributes) -> Iterator[str]:
    top = design.top
    width = max(map(len, [*top, *design.rows]), default=0)
    starts = [f'<c r="{column_letters(k)}' for k in range(width)]
    unstyled = [""] * width
    by_column = [styles[design.columns.get(k, Column()).style] for k in range(width)]

    def cells(row: Sequence[Any], number: int, usual: list[str]) -> Iterator[str]:
        for start, style, cell in zip(starts, usual, row, strict=False):
            if isinstance(cell, Styled):
                content = ">" if cell.value in (None, "") else _content(cell.value)
                yield f'{start}{number}"{styles[cell.style]}{content}</c>'
            elif cell not in (None, ""):
                yield f'{start}{number}"{style}{_content(cell)}</c>'

    for k, row in enumerate([*top, *design.rows]):
        height = f' ht="{design.heights[k]}" customHeight="1"' if k in design.heights else ""
        filled = "".join(cells(row, k + 1, unstyled if k < len(top) else by_column))
        yield f'<row r="{k + 1}"{height}>{filled}</row>'


def _content(value: Any) -> str:
    """The XML of a cell's type and value, which follows its address and style."""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, ComputedNumber):
        return f"><f>{escape(value.formula)}</f><v>{value.number}</v>"
    if isinstance(value, float | int | Real) and math.isfinite(value):
        return f"><v>{value}</v>"
    text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_XML.sub(" ", cut_to_fit(str(value))))
    if isinstance(value, Computed):
        return f' t="str"><f>{escape(value.formula)}</f><v>{escape(text)}</v>'
    keep_spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{keep_spaces}>{escape(text)}</t></is>'
