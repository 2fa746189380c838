"""Read the values and layouts of a binary Excel (.xls) workbook, with the xlrd library."""

import io
import re
import struct
from collections.abc import Iterator
from datetime import timedelta

import xlrd

from mrplan.files.spreadsheets.layout import LoadedSheet, Protected, SheetLayout
from mrplan.files.tables.cells import Area, Place, Unsaved
from mrplan.files.tables.size import SizeLimit

_ENCRYPTED_XLSX = "EncryptedPackage".encode("utf-16-le")
_ELAPSED_TIME = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)

# From [MS-XLS]: the type of a formula's record, and where its result and its tokens lie.
_FORMULA, _RESULT, _TOKENS = 0x06, slice(6, 14), slice(22, None)
_EMPTY_RESULT = re.compile(rb"\x03.{5}\xff\xff", re.DOTALL)
_EMPTY_TEXT_TOKEN, _SHARED_FORMULA_TOKEN = b"\x17\x00", b"\x01"


def sheets(content: bytes, size: SizeLimit) -> Iterator[LoadedSheet]:
    """The workbook's sheets, in order. They load together, so one too large fails them all."""
    with _open(content) as book:
        is_uncalculated = _is_uncalculated(book)
        for sheet in book.sheets():
            layout = SheetLayout(size)
            if sheet.visibility:
                yield LoadedSheet(sheet.name, {}, layout, is_hidden=True)
                continue
            _read_layout(sheet, layout)
            values: dict[Place, object] = {}
            for row in range(sheet.nrows):
                for column, cell in enumerate(sheet.row(row)):
                    if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                        layout.fill(row, column)
                        values[row, column] = _value(cell, book)
            if is_uncalculated:
                layout.failures = {place: Unsaved() for place, v in values.items() if v == ""}
            yield LoadedSheet(sheet.name, values, layout)


def _open(content: bytes) -> xlrd.Book:
    _refuse_loops(xlrd.compdoc.CompDoc(content, logfile=io.StringIO()))
    try:
        return xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,  # which keeps the records, for `_formulas`
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) or _ENCRYPTED_XLSX in content:
            raise Protected from error
        raise


def _refuse_loops(file: xlrd.compdoc.CompDoc) -> None:
    """Raise `ValueError` for a damaged file whose chain of sectors xlrd would follow for ever."""
    for entry in file.dirlist[1:]:
        sector, seen = entry.first_SID, set()
        while 0 < entry.tot_size < file.min_size_std_stream and 0 <= sector < len(file.SSAT):
            if sector in seen:
                raise ValueError("a chain of sectors loops")
            seen.add(sector)
            sector = file.SSAT[sector]


def _read_layout(sheet: xlrd.sheet.Sheet, layout: SheetLayout) -> None:
    rows, columns = sheet.rowinfo_map.items(), sheet.colinfo_map.items()
    layout.hidden_rows = [range(k, k + 1) for k, row in rows if row.hidden]
    layout.hidden_columns = [range(k, k + 1) for k, c in columns if c.hidden or not c.width]
    layout.merges = [Area(range(*ends[:2]), range(*ends[2:])) for ends in sheet.merged_cells]


def _value(cell: xlrd.sheet.Cell, book: xlrd.Book) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    is_elapsed = bool(shown_as and _ELAPSED_TIME.search(shown_as.format_str or ""))
    is_date = cell.ctype == xlrd.XL_CELL_DATE
    try:
        if is_elapsed or (is_date and cell.value < 1):
            return timedelta(days=cell.value)
        return xlrd.xldate_as_datetime(cell.value, book.datemode) if is_date else cell.value
    except OverflowError:
        return "####"  # as a spreadsheet shows it


def _is_uncalculated(book: xlrd.Book) -> bool:
    """Whether the workbook's formulas were never calculated.

    Libraries that cannot calculate store empty text as the result of every formula. Empty text is a
    true result only for a formula that holds "", or that a spreadsheet filled down.
    """
    formulas = list(_formulas(book))
    are_empty = all(_EMPTY_RESULT.fullmatch(formula[_RESULT]) for formula in formulas)
    return are_empty and not all(_can_be_empty(formula[_TOKENS]) for formula in formulas)


def _can_be_empty(tokens: bytes) -> bool:
    return _EMPTY_TEXT_TOKEN in tokens or tokens.startswith(_SHARED_FORMULA_TOKEN)


def _formulas(book: xlrd.Book) -> Iterator[bytes]:
    """The raw record of each formula. xlrd gives only their results, like any other values."""
    at = book.base
    while at + 4 <= book.base + book.stream_len:
        kind, length = struct.unpack_from("<2H", book.mem, at)
        if kind == _FORMULA:
            yield book.mem[at + 4 : at + 4 + length]
        at += 4 + length
