"""The cells and sheets that every file format is read into, and cell addresses such as "B3"."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

from mrplan.files.csv_text import unguarded
from mrplan.files.tables.durations import duration_text
from mrplan.files.tables.numbers import is_number

Place = tuple[int, int]
"""Row and column, from 0."""

LONGEST_CELL = 32_767
"""Spreadsheets cut off a longer text. They count it in UTF-16."""

_ERROR = re.compile(r"#(?:N/A|NV|[^\W\d][\w/]{1,12}[!?]|#{2,})|Err:\d{3}")


class Unsaved:
    """The value of a cell whose formula has no calculated result saved in the workbook."""

    def __str__(self) -> str:
        return "a formula"


class SheetCell(NamedTuple):
    """One cell of a sheet: its row, its column and its value."""

    row: int  # from 0, as is the column
    column: int
    value: str | float | Unsaved

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    @property
    def text(self) -> str:
        return f"{self.value:.15g}" if isinstance(self.value, float) else str(self.value)

    @property
    def is_error(self) -> bool:
        """Whether it shows a spreadsheet's error, such as #REF! or #DIV/0!."""
        return isinstance(self.value, str) and bool(_ERROR.fullmatch(self.value))


class Area(NamedTuple):
    """A rectangle of cells."""

    rows: range
    columns: range

    @classmethod
    def at(cls, address: str) -> "Area":
        """The area at an address such as "B3:D4" or "B3"."""
        first, _, last = address.partition(":")
        (top, left), (bottom, right) = place_of(first), place_of(last or first)
        return cls(range(top, bottom + 1), range(left, right + 1))

    @property
    def corner(self) -> Place:
        return self.rows.start, self.columns.start


@dataclass(frozen=True)
class Sheet:
    """A worksheet or CSV file: its filled cells, and which are hidden, merged or sums.

    A CSV file has no `title`.
    """

    title: str | None
    cells: list[SheetCell]  # by row, then column
    decimal_mark: str | None = None  # what the format implies
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    merged: Mapping[Place, SheetCell] = field(default_factory=dict)  # the cell that covers a place
    sums: Mapping[Place, Area] = field(default_factory=dict)  # what a SUM formula adds up
    is_hidden: bool = False  # and then its cells are not read

    def where(self, path: Path, cell: SheetCell) -> str:
        """How a message points to a cell: "plant.xlsx, cell families!B3"."""
        return f"{path.name}, cell {f'{self.title}!' if self.title else ''}{cell.address}"


def cell_in(sheet: Sheet, place: Place) -> SheetCell | None:
    k = bisect_left(sheet.cells, place, key=lambda cell: cell[:2])
    return sheet.cells[k] if k < len(sheet.cells) and sheet.cells[k][:2] == place else None


def holds_number(cell: SheetCell) -> bool:
    """Whether a cell has a number, or should have: an error or unsaved formula counts too."""
    return isinstance(cell.value, Unsaved) or is_number(cell.value) or cell.is_error


def tidy(value: object) -> str | float:
    """A value as a cell holds it: a float, or trimmed text, with dates as in ISO 8601."""
    if isinstance(value, str):
        return unguarded(value.strip().strip("\u200b\ufeff"))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return duration_text(value) if isinstance(value, timedelta) else str(value)


def cut_to_fit(text: str) -> str:
    """As much of a text as a cell holds. An emoji counts twice, and is never cut in half."""
    if 2 * len(text) <= LONGEST_CELL:
        return text
    units = text.encode("utf-16-le", "replace")[: 2 * LONGEST_CELL]
    return text[: len(units.decode("utf-16-le", "ignore"))]


def column_letters(column: int) -> str:
    letters, number = "", column + 1
    while number:
        number, digit = divmod(number - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def place_of(address: str) -> Place:
    """The row and column of an address such as "B3". Raises `ValueError` for anything else."""
    letters = address.rstrip("0123456789")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return int(address[len(letters) :]) - 1, number - 1
