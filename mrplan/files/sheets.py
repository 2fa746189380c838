"""Any CSV, TSV or xlsx file as sheets of filled cells, each with its address."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from mrplan.errors import InputError
from mrplan.files.csv_text import unguarded
from mrplan.files.text import decode, read_bytes
from mrplan.limits import MAX_CELLS, MAX_UNPACKED_BYTES


class Unsaved:
    """A formula whose value the workbook does not hold."""


class Cell(NamedTuple):
    row: int  # from 0, as is the column
    column: int
    value: str | float | Unsaved

    @property
    def address(self) -> str:
        letters, number = "", self.column + 1
        while number:
            number, digit = divmod(number - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"{letters}{self.row + 1}"

    @property
    def text(self) -> str:
        return f"{self.value:.15g}" if isinstance(self.value, float) else str(self.value)


@dataclass(frozen=True)
class Sheet:
    title: str | None
    cells: list[Cell]
    decimal_mark: str | None = None  # what the format implies


@lru_cache(maxsize=4096)
def canonical(text: str) -> str:
    """A name in any letter case, with spaces for underscores and perhaps a unit in brackets."""
    text = unicodedata.normalize("NFKC", text[:200]).replace("\u200b", "").strip()
    text = re.sub(r"[(\[][^()\[\]]*[)\]]$", "", text.rstrip(":* "))
    return re.sub(r"[\s_-]+", "_", text.strip()).lower()


def read_sheets(path: Path, names: Collection[str], notes: list[str]) -> list[Sheet]:
    """`names` are the headings looked for; they show which delimiter a text file uses."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: is an old or password-protected workbook. Save it as plain .xlsx."
        )
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, path)
    return [_delimited(decode(content, path, notes), path, names)]


def _delimited(text: str, path: Path, names: Collection[str]) -> Sheet:
    def rows(delimiter: str, strict: bool) -> Iterator[list[str]]:
        lines = io.StringIO(text, newline="")
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)

    def names_found(delimiter: str) -> int:
        try:
            start = [row for row in islice(rows(delimiter, False), 500) if len(row) > 1]
        except csv.Error:
            return 0
        return sum(canonical(cell) in names for row in start for cell in row[:500])

    delimiter = max(",;\t|", key=names_found)
    try:
        cells = _filled(rows(delimiter, False), path)
    except csv.Error as error:
        raise InputError(f"{path}: is not a readable table ({error}). Check its quotes.") from error
    for cell in cells:
        # An unclosed quote swallows the rows after it, which would pass for missing ones.
        if cell.text.count(delimiter) > 1 and any(
            canonical(line.partition(delimiter)[0]) in names for line in cell.text.split("\n")[1:]
        ):
            raise InputError(f"{path}, cell {cell.address}: a quote is not closed; close it.")
    return Sheet(None, cells, "." if delimiter == "," else None)


def _workbook(content: bytes, path: Path) -> list[Sheet]:
    import openpyxl

    def load(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 2**20
            raise InputError(f"{path}: unpacks to more than {limit} MB. Keep only the table.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return [
                Sheet(values.title, _filled(_workbook_rows(values, formulas), path))
                for values, formulas in zip(
                    load(True).worksheets, load(False).worksheets, strict=True
                )
                if values.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail in any of openpyxl's parsers
        raise InputError(f"{path}: is not a readable workbook. Save it again as .xlsx.") from error


def _workbook_rows(values: Any, formulas: Any) -> Iterator[Iterable[Any]]:
    values.reset_dimensions()  # some programs record a wrong size
    formulas.reset_dimensions()
    for saved, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        yield [
            Unsaved()
            if cell.value is None and raw.data_type == "f" and cell.data_type != "str"
            else cell.value
            for cell, raw in zip(saved, typed, strict=True)
        ]


def _filled(rows: Iterable[Iterable[Any]], path: Path) -> list[Cell]:
    cells, seen = [], 0
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            seen += 1
            if value is not None and (tidy := _tidy(value)) != "":
                cells.append(Cell(r, c, tidy))
        seen += 1
        if seen > MAX_CELLS:
            raise InputError(f"{path}: has more than {MAX_CELLS:,} cells. Keep only the table.")
    return cells


def _tidy(value: Any) -> str | float | Unsaved:
    if isinstance(value, str):
        return unguarded(value.strip().strip("\u200b\ufeff"))
    if isinstance(value, Unsaved):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)
