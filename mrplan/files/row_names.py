"""A heading that is one cell short: R's `write.table` gives its first column, of row names, none.

Read as it stands, each heading would lie over its neighbour's numbers. But the column without a
heading may as well be the last, so the cells must show which it is.
"""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from mrplan.files.listing import Listing
from mrplan.files.table import PERIOD_NAMES, Line, Table, holds_number


def align_headings(table: Table, names: Collection[str]) -> None:
    """Move the headings one column on if the first holds row names. `names` head numbers."""
    lines = table.lines
    if table.by_row or not _is_one_short(lines) or not _could_name_rows(lines[0]):
        return
    first, second, last = lines[0], lines[1], lines[-1]
    moved = [replace(first, heading=None)]
    moved += [replace(line, heading=before.heading) for before, line in pairwise(lines)]
    if not _heads_numbers(moved, names):
        return
    is_quoted = isinstance(table, Listing) and table.body.quotes_first_column
    top = next(iter(first.cells.values()))
    if is_quoted or not _heads_numbers(lines, names):
        table.lines = moved
    elif first.name in names and _counts_rows(first):
        table.warn(top, "the heading is one cell short, so this column was read as row numbers.")
        table.lines = moved
    elif first.name in names or _could_be_headed(second, first.name):
        table.fault(
            top,
            "the heading is one cell short. If this column names the rows, start the heading with "
            f"a name for it, such as 'row'; if not, head the column of "
            f"{next(iter(last.cells.values())).address}.",
        )
        table.raise_faults()


def _is_one_short(lines: list[Line]) -> bool:
    """Only the last column has no heading, and it is filled in every row with numbers."""
    if len(lines) < 3 or lines[-1].heading or not all(line.heading for line in lines[:-1]):
        return False
    rows = {at for line in lines for at, cell in line.cells.items() if holds_number(cell)}
    is_adjacent = lines[-1].index - lines[0].index == len(lines) - 1
    return is_adjacent and bool(rows) and rows <= lines[-1].cells.keys() & lines[0].cells.keys()


def _heads_numbers(lines: list[Line], names: Collection[str]) -> bool:
    return all(line.has_numbers for line in lines if line.name in names)


def _texts(line: Line) -> list[str]:
    return [cell.text for cell in line.cells.values()]


def _holds_labels(line: Line) -> bool:
    return all(cell.text.isdecimal() or not holds_number(cell) for cell in line.cells.values())


def _could_name_rows(line: Line) -> bool:
    """Row names differ within a run. Where runs follow one another, they count up afresh."""
    texts = _texts(line)
    are_distinct = len(set(texts)) == len(texts)
    return _counts_rows(line) or (are_distinct and _holds_labels(line))


def _counts_rows(line: Line) -> bool:
    """1, 2, 3 or 0, 1, 2, which may start again."""
    texts = _texts(line)
    if not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    numbers = list(map(int, texts))
    goes_up = len(numbers) == 1 or max(numbers) > numbers[0]
    steps_fit = all(now in (before + 1, numbers[0]) for before, now in pairwise(numbers))
    return numbers[0] in (0, 1) and goes_up and steps_fit


def _could_be_headed(line: Line, name: str) -> bool:
    """Whether a column could be that of a label, such as `run` or `period`."""
    return _could_name_rows(line) if name in PERIOD_NAMES else _holds_labels(line)
