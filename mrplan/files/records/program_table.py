"""Read tables in the forms that programs print and spreadsheets do not.

Their fields may be separated by spaces. Their heading may be a comment, be repeated or be missing,
and comments may lie between their rows. A `ProgramTable` is used like any other `SheetTable`.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from mrplan.errors import InputError
from mrplan.files.records.program_text import (
    DELIMITERS,
    SPACES,
    TextLine,
    delimiter_of,
    filled_lines,
)
from mrplan.files.tables.cells import Sheet, SheetCell, holds_number
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import is_number
from mrplan.files.tables.sheets import WORKBOOK_SIGNATURES, canonical, read_sheets
from mrplan.files.tables.size import ANY_TABLE
from mrplan.files.tables.table import SheetTable
from mrplan.files.text import decode, read_bytes
from mrplan.limits import MAX_CELLS

_SAMPLE_LINES = 200
_PROSE = frozenset({"and", "vs", "vs.", "versus", "against", "of", "by"})


@dataclass(frozen=True)
class Body:
    """The data rows of a program's table, as a sheet.

    `breaks` are the rows of comments and repeated headings between them. `quotes_first_column` is
    whether each row starts with a quoted field but has unquoted ones too, as with R's row names.
    """

    sheet: Sheet
    breaks: frozenset[int] = frozenset()  # rows of comments and headings
    quotes_first_column: bool = False

    @property
    def width(self) -> int:
        return max((cell.column + 1 for cell in self.sheet.cells), default=0)


_NO_ROWS = Body(Sheet(None, []))


class ProgramTable(SheetTable):
    """A table made from given `headings` and a `Body`, without searching a sheet for it.

    `row` is the headings' row, or -1 if they are not in the file.
    """

    def __init__(
        self, path: Path, headings: Sequence[str], row: int, body: Body, notes: list[str]
    ) -> None:
        self._start(path, body.sheet, notes)
        self.body, self.by_row = body, False
        titles = {k: SheetCell(row, k, text) for k, text in enumerate(headings) if text}
        columns: dict[int, dict[int, SheetCell]] = defaultdict(dict)
        for cell in body.sheet.cells:
            columns[cell.column][cell.row] = cell
        self.lines = [TableLine(k, titles.get(k), columns[k]) for k in sorted({*titles, *columns})]


class _Heading(NamedTuple):
    """A line of text that may be the table's heading, split into fields at a `delimiter`."""

    line: TextLine
    delimiter: str
    fields: list[str]

    @property
    def is_ordinary(self) -> bool:
        """Whether a spreadsheet could have written it: no comment, and not split at spaces."""
        return not self.line.is_marked and self.delimiter != SPACES


def program_table(path: Path, names: Collection[str], notes: list[str]) -> ProgramTable | None:
    """Read a file as a program's output.

    None if the file is an ordinary table, or has no heading with two of the `names`.
    """
    text = _text_of(path, notes) if path.is_file() else None  # a pipe can be read only once
    lines = filled_lines(text or "")
    for heading in sorted(_headings(lines, names), key=lambda h: (not h.is_ordinary, -h.line.row)):
        below = [line for line in lines if line.row > heading.line.row]
        delimiter = _delimiter_below(heading, below[:_SAMPLE_LINES])
        is_ordinary = heading.is_ordinary and delimiter == heading.delimiter
        if is_ordinary and not _has_program_marks(heading, below):
            return None
        body = _body(path, below, delimiter, heading)
        if is_ordinary or body.width - len(heading.fields) in (0, 1) or not body.width:
            return ProgramTable(path, heading.fields, heading.line.row, body, notes)
    return None


def bare_rows(path: Path, notes: list[str]) -> tuple[list[str], Body]:
    """A file's rows of numbers, and the fields of the line above them, whatever those say."""
    text = _text_of(path, notes)
    if text is None:
        return _bare_sheet(path, notes)
    lines = filled_lines(text)
    delimiter = delimiter_of(lines[:_SAMPLE_LINES])
    if delimiter is None:
        return [], _NO_ROWS
    above = None
    for k, line in enumerate(lines):
        fields = line.fields(delimiter)
        if line.is_comment(delimiter):
            continue
        if _counts_columns(fields) and above is None:
            notes.append(f"{path.name}: line {line.row + 1} was read as a heading, not a point.")
        elif line.count_numbers(delimiter) > 1 or is_number(next(iter(fields), "")):
            body = _body(path, lines[k:], delimiter, above)
            return (above.fields if above else []), body
        above = _Heading(line, delimiter, fields)
    return [], _NO_ROWS


def _bare_sheet(path: Path, notes: list[str]) -> tuple[list[str], Body]:
    sheets = [s for s in read_sheets(path, (), notes) if any(map(holds_number, s.cells))]
    if len(sheets) > 1:
        titles = f"{sheets[0].title!r} and {sheets[1].title!r}"
        raise InputError(f"{path}: the sheets {titles} both hold numbers. Keep one of them.")
    if not sheets:
        return [], _NO_ROWS
    (sheet,) = sheets
    start = min(cell.row for cell in sheet.cells if holds_number(cell))
    if _counts_columns([cell.text for cell in sheet.cells if cell.row == start]):
        notes.append(f"{path.name}: row {start + 1} was read as a heading, not a point.")
        start += 1
    above = {cell.column: cell.text for cell in sheet.cells if cell.row == start - 1}
    headings = [above.get(k, "") for k in range(max(above, default=-1) + 1)]
    return headings, Body(replace(sheet, cells=[c for c in sheet.cells if c.row >= start]))


def _counts_columns(fields: list[str]) -> bool:
    """Whether the fields are 0, 1, …, which is how pandas heads the columns of an array."""
    filled = [text for text in fields if text]
    return len(filled) > 1 and filled == [str(k) for k in range(len(filled))]


def _text_of(path: Path, notes: list[str]) -> str | None:
    """A file's decoded text, or None for a workbook."""
    content = read_bytes(path)
    if content.startswith(WORKBOOK_SIGNATURES):
        return None
    text = decode(content, path, notes)
    if text.count("\n") > MAX_CELLS // 2:
        raise _too_large(path)
    return text


def _headings(lines: list[TextLine], names: Collection[str]) -> Iterator[_Heading]:
    """The lines above the first row of numbers that hold two of the names, and are no sentence."""
    for line in lines[:_SAMPLE_LINES]:
        bare = line.unmarked()
        if line.is_marked:  # it may start with a label, as in "# columns: emissions profit"
            bare = TextLine(line.row, re.sub(r"^\s*\w+: ", "", bare.text))
        for delimiter in DELIMITERS:
            fields = bare.fields(delimiter)
            words = set(map(canonical, fields))
            if len(words.intersection(names)) > 1 and not words & _PROSE:
                yield _Heading(line, delimiter, fields)
                break
            if not line.is_marked and 2 * bare.count_numbers(delimiter) > len(fields) > 1:
                return


def _delimiter_below(heading: _Heading, sample: list[TextLine]) -> str:
    """The delimiter of the data rows. With `numpy.savetxt`, it may differ from the heading's."""
    if heading.is_ordinary and any(len(line.fields(heading.delimiter)) > 1 for line in sample):
        return heading.delimiter
    return delimiter_of(sample) or heading.delimiter


def _has_program_marks(heading: _Heading, below: list[TextLine]) -> bool:
    """Whether the rows show signs of a program's output.

    The signs are comments, a repeated heading, or a first row that starts with a quote and is
    longer than the heading.
    """
    if not below or any(line.text.count('"') % 2 for line in below):  # a cell of several lines
        return False
    first = below[0]
    if first.text.startswith('"') and len(first.fields(heading.delimiter)) > len(heading.fields):
        return True
    return any(_is_break(line, heading.delimiter, heading) for line in below)


def _is_break(line: TextLine, delimiter: str, heading: _Heading | None) -> bool:
    return line.is_comment(delimiter) or (heading is not None and line.text == heading.line.text)


def _body(path: Path, lines: list[TextLine], delimiter: str, heading: _Heading | None) -> Body:
    breaks = frozenset(line.row for line in lines if _is_break(line, delimiter, heading))
    rows = [line for line in lines if line.row not in breaks]
    cells: list[SheetCell] = []
    width = None
    for line in rows:
        fields = line.fields(delimiter)
        if delimiter == SPACES and any(map(is_number, fields)):
            width = width or len(fields)
            if len(fields) != width:  # spaces do not show which field is missing
                raise InputError(
                    f"{path.name}, line {line.row + 1}: has {len(fields)} fields, and the lines "
                    f"above have {width}. Give each column one value, with text in quotes."
                )
        cells += [SheetCell(line.row, k, text) for k, text in enumerate(fields) if text]
        if len(cells) > MAX_CELLS:
            raise _too_large(path)
    quotes_first = all(
        line.text.startswith('"') and line.text.count('"') < 2 * len(line.fields(delimiter))
        for line in rows
    )
    return Body(Sheet(None, cells, None if delimiter == ";" else "."), breaks, quotes_first)


def _too_large(path: Path) -> InputError:
    return InputError(f"{path}: {ANY_TABLE.words}")
