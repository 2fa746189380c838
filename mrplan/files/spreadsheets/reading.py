"""Read a workbook of any format into `Sheet`s, by combining each sheet's values and layout."""

import io
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mrplan.errors import InputError
from mrplan.files.spreadsheets import ods, xlsx
from mrplan.files.spreadsheets.formulas import false_zeros, summed_area
from mrplan.files.spreadsheets.layout import LoadedSheet, Protected, SheetLayout
from mrplan.files.tables.cells import Place, Sheet, SheetCell, Unsaved, tidy
from mrplan.files.tables.size import SizeLimit, TooLarge
from mrplan.limits import MAX_UNPACKED_BYTES


def read_workbook(content: bytes, path: Path, size: SizeLimit) -> tuple[list[Sheet], list[str]]:
    """The sheets, hidden ones last and empty; and the titles of those too large to read."""
    sheets, hidden, too_large = [], [], []
    try:
        for loaded in _load(content, path, size):
            if loaded.is_hidden:
                hidden.append(Sheet(loaded.title, [], is_hidden=True))
            elif loaded.layout:
                sheets.append(_sheet(loaded, loaded.layout))
            else:
                too_large.append(loaded.title)
    except (InputError, TooLarge, KeyboardInterrupt, SystemExit):
        raise
    except Protected:
        raise InputError(f"{path}: is password-protected. Save a copy with no password.") from None
    except BaseException as error:
        # Damage can fail any parser, and calamine's panic is no Exception.
        raise InputError(f"{path}: is not a readable workbook. Save it again as .xlsx.") from error
    return sheets + hidden, too_large


def _load(content: bytes, path: Path, size: SizeLimit) -> Iterator[LoadedSheet]:
    if not content.startswith(b"PK"):
        from mrplan.files.spreadsheets import xls  # late: only this format needs xlrd

        yield from xls.sheets(content, size)
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 2**20
        raise InputError(f"{path}: unpacks to more than {limit} MB. Keep only the table.")
    is_ods = "META-INF/manifest.xml" in archive.namelist()
    layouts = ods.layouts(archive, size) if is_ods else xlsx.layouts(archive, size)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about, layout in zip(book.sheets_metadata, layouts, strict=True):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        is_hidden, rows = about.visible != SheetVisibleEnum.Visible, []
        if layout and not is_hidden:
            rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        values = {(r, c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v != ""}
        yield LoadedSheet(about.name, values, layout, is_hidden)


def _sheet(source: LoadedSheet, layout: SheetLayout) -> Sheet:
    values: dict[Place, str | float | Unsaved] = {
        place: tidied for place, value in source.values.items() if (tidied := tidy(value)) != ""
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
                        merged[row, column] = SheetCell(*merge.corner, values[merge.corner])

    return Sheet(
        source.title,
        [SheetCell(*place, values[place]) for place in sorted(values)],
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
