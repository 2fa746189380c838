"""A workbook's visible sheets: calamine's values, put together with each sheet's layout."""

import io
import zipfile
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mrplan.errors import InputError
from mrplan.files.spreadsheets import compound, ods, xls, xlsx
from mrplan.files.spreadsheets.formulas import false_zeros, summed_area
from mrplan.files.spreadsheets.layout import Protected, SheetLayout
from mrplan.files.tables.cells import Cell, Place, Sheet, Unsaved, tidy
from mrplan.files.tables.size import Size, TooLarge
from mrplan.limits import MAX_UNPACKED_BYTES


def read_workbook(content: bytes, path: Path, size: Size) -> tuple[list[Sheet], list[str]]:
    """The sheets, hidden ones last and empty; and the titles of those too large to read."""
    try:
        layouts = _layouts(content, path, size)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        visible = {
            about.name: layout
            for about, layout in zip(book.sheets_metadata, layouts, strict=True)
            if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet
        }
        sheets = [
            _sheet(book.get_sheet_by_name(title), layout)
            for title, layout in visible.items()
            if layout
        ]
        sheets += [Sheet(t, [], is_hidden=True) for t in book.sheet_names if t not in visible]
    except (InputError, TooLarge, KeyboardInterrupt, SystemExit):
        raise
    except Protected:
        raise InputError(f"{path}: is password-protected. Save a copy with no password.") from None
    except BaseException as error:
        # Damage can fail any parser, and calamine's panic is no Exception.
        raise InputError(f"{path}: is not a readable workbook. Save it again as .xlsx.") from error
    return sheets, [title for title, layout in visible.items() if not layout]


def _layouts(content: bytes, path: Path, size: Size) -> Sequence[SheetLayout | None]:
    if content.startswith(compound.SIGNATURE):
        return xls.layouts(content, size)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 2**20
        raise InputError(f"{path}: unpacks to more than {limit} MB. Keep only the table.")
    is_ods = "META-INF/manifest.xml" in archive.namelist()
    return ods.layouts(archive, size) if is_ods else xlsx.layouts(archive, size)


def _sheet(source: CalamineSheet, layout: SheetLayout) -> Sheet:
    values: dict[Place, str | float | Unsaved] = {
        (r, c): tidied
        for r, row in enumerate(source.to_python(skip_empty_area=False))
        for c, value in enumerate(row)
        if value != "" and (tidied := tidy(value)) != ""
    }
    values |= layout.failures
    for place in false_zeros(layout.formulas, values, layout.awaits_calculation):
        values[place] = Unsaved()

    rows, columns = sorted(layout.filled.rows), sorted(layout.filled.columns)
    merged = {}
    for merge in layout.merges:
        for row in _within(rows, merge.rows):
            for column in _within(columns, merge.columns):
                if (row, column) != merge.corner:
                    values.pop((row, column), None)  # some programs keep what a merge covers
                    if merge.corner in values:
                        merged[row, column] = Cell(*merge.corner, values[merge.corner])

    return Sheet(
        source.name,
        [Cell(*place, values[place]) for place in sorted(values)],
        hidden_rows=frozenset(_hidden(rows, layout.hidden_rows)),
        hidden_columns=frozenset(_hidden(columns, layout.hidden_columns)),
        merged=merged,
        sums={at: area for at, text in layout.formulas.items() if (area := summed_area(text))},
    )


def _within(numbers: list[int], span: range) -> list[int]:
    """Those of the sorted numbers that lie in the span, which may be as long as a whole sheet."""
    return numbers[bisect_left(numbers, span.start) : bisect_left(numbers, span.stop)]


def _hidden(numbers: list[int], spans: list[range]) -> Iterator[int]:
    for span in spans:
        yield from _within(numbers, span)
