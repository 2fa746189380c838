"""Read a CSV or TSV file or a workbook as sheets, and choose the sheet that holds the table."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path

from mrplan.errors import InputError, listed
from mrplan.files.tables.cells import Sheet, SheetCell, holds_number, tidy
from mrplan.files.tables.size import ANY_TABLE, CellCounter, SizeLimit, TooLarge
from mrplan.files.text import decode, read_bytes

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # a zip archive; a compound file
INSTANCE_SHEET = "instance"
"""The title under which a whole instance is written as one table."""
PLAN_SHEET, CASH_FLOW_SHEET, WORTH_SHEET = "plan", "cash_flow", "project_worth"
"""The titles under which `results.xlsx` shows its chosen plan, and what each project is worth."""

_MAIN_TABLES = {"front", "plans"}, {"evaluation", "plans"}, {"sweep", "fronts"}
_DERIVED_SHEETS = (
    *("summary", PLAN_SHEET, CASH_FLOW_SHEET, WORTH_SHEET, "years", "cuts", "cut_plans"),
    *("better_plans", "plan_in_use", "stock_kept", "regret"),
)
_SAMPLE_CHARACTERS = 2_000_000


@lru_cache(maxsize=4096)
def canonical(text: str) -> str:
    """A heading in the spelling used for comparison: "Unit Cost (EUR)" gives "unit_cost"."""
    text = unicodedata.normalize("NFKC", text[:200]).replace("\u200b", "").strip()
    text = re.sub(r"[(\[][^()\[\]]*[)\]]$", "", text.rstrip(":* "))
    return re.sub(r"[\s_-]+", "_", text.strip()).lower()


def read_sheets(
    path: Path, names: Collection[str], notes: list[str], size: SizeLimit = ANY_TABLE
) -> list[Sheet]:
    """`all_sheets`, without those that a `results.xlsx` derives from its main tables."""
    return without_derived_sheets(all_sheets(path, names, notes, size))


def all_sheets(
    path: Path, names: Collection[str], notes: list[str], size: SizeLimit = ANY_TABLE
) -> list[Sheet]:
    """The sheets of a workbook, or the single sheet of a delimited text file.

    `names` are the headings looked for; they show which delimiter a text file uses.
    """
    content = read_bytes(path)
    try:
        if not content.startswith(WORKBOOK_SIGNATURES):
            return [_delimited(decode(content, path, notes), path, names, size)]
        from mrplan.files.spreadsheets.reading import read_workbook  # late: only workbooks need it

        sheets, too_large = read_workbook(content, path, size)
    except TooLarge:
        raise InputError(f"{path}: {size.words}") from None
    for title in too_large:
        if not any(canonical(cell.text) in names for sheet in sheets for cell in sheet.cells):
            raise InputError(f"{path}: the sheet {title!r} {size.words}")
        notes.append(f"{path.name}: the sheet {title!r} was not read, since it is too large.")
    return sheets


def has_a_result_table(sheets: list[Sheet]) -> bool:
    """Whether any sheet is titled like a main table of `results.xlsx`."""
    titles = {canonical(sheet.title or "") for sheet in sheets}
    return any(titles & tables for tables in _MAIN_TABLES)


def without_derived_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """Drop the summary, cuts and like sheets of a `results.xlsx`; keep any other workbook whole.

    The results can then be read as points or plans from their main tables.
    """
    titles = {sheet.title for sheet in sheets}
    has_main_tables = any(titles >= tables for tables in _MAIN_TABLES)
    is_result = has_main_tables and not titles.isdisjoint({"summary", INSTANCE_SHEET})
    return [sheet for sheet in sheets if not (is_result and sheet.title in _DERIVED_SHEETS)]


def cells_named(sheet: Sheet, names: Collection[str]) -> list[SheetCell]:
    """The cells whose text, in canonical spelling, is one of the names."""
    texts = (c for c in sheet.cells if isinstance(c.value, str) and c.value[0].isalpha())
    return [cell for cell in texts if canonical(cell.text) in names]


def best_sheet(
    path: Path, sheets: list[Sheet], names: Collection[str]
) -> tuple[Sheet, list[SheetCell]]:
    """The sheet that has most of the names, and the cells that hold them.

    Raises `InputError` if no sheet has any, or if two could be the one meant.
    """
    candidates = []
    for sheet in sheets:
        if named := cells_named(sheet, names):
            candidates.append((len({canonical(cell.text) for cell in named}), sheet, named))
    # A sheet of names without numbers is a legend, if there is another.
    candidates = [c for c in candidates if any(map(holds_number, c[1].cells))] or candidates[:1]
    if not candidates:
        examples = ", ".join([name for name in names if "production" in name][-2:] or names)
        raise InputError(
            f"{path}: no table was found. It needs a line of headings, such as {examples}, "
            "with numbers beside them."
        )
    candidates.sort(key=lambda candidate: -candidate[0])
    (most, sheet, named), *others = candidates
    for count, other, _ in others:
        if count == most or (count > 2 and len(names) > 20):
            raise InputError(
                f"{path}: the sheets {sheet.title!r} and {other.title!r} both hold such a table. "
                "Keep everything on one sheet, and hide or remove the other."
            )
    return sheet, named


def warn_of_other_sheets(path: Path, sheets: list[Sheet], read: Sheet, notes: list[str]) -> None:
    """Warn of the unread sheets that have figures or are hidden, except in a `results.xlsx`."""
    titles = {sheet.title for sheet in sheets}
    if any(titles >= both or (INSTANCE_SHEET in titles and titles & both) for both in _MAIN_TABLES):
        return
    others = [
        repr(sheet.title) + " (hidden)" * sheet.is_hidden
        for sheet in sheets
        if sheet is not read and (sheet.is_hidden or any(map(holds_number, sheet.cells)))
    ]
    if others:
        notes.append(f"{path.name}: only the sheet {read.title!r} was read, not {listed(others)}.")


def _delimited(text: str, path: Path, names: Collection[str], size: SizeLimit) -> Sheet:
    """Parse text with the delimiter under which most of the names appear as cells."""

    def names_found(delimiter: str) -> int:
        try:
            sample = _rows(text[:_SAMPLE_CHARACTERS], delimiter)
            start = [row for row in islice(sample, 500) if len(row) > 1]
        except csv.Error:
            return 0
        return sum(canonical(cell) in names for row in start for cell in row[:500])

    delimiter = max(",;\t|", key=names_found)
    if text.count(delimiter) + text.count("\n") > size.area:
        raise TooLarge
    try:
        cells = _filled(_rows(text, delimiter), size)
    except csv.Error as error:
        raise InputError(f"{path}: is not a readable table ({error}). Check its quotes.") from error
    for cell in cells:
        # An unclosed quote swallows the rows after it, which would pass for missing ones.
        if cell.text.count(delimiter) > 1 and any(
            canonical(line.partition(delimiter)[0]) in names for line in cell.text.split("\n")[1:]
        ):
            raise InputError(f"{path}, cell {cell.address}: a quote is not closed; close it.")
    return Sheet(None, cells, "." if delimiter == "," else None)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _filled(rows: Iterable[list[str]], size: SizeLimit) -> list[SheetCell]:
    cells, tally = [], CellCounter(size)
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            if text and (value := tidy(text)):
                tally.add(r, c)
                cells.append(SheetCell(r, c, value))
    return cells
