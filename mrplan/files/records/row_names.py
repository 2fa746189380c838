"""Realign a heading that is one cell short, as R's `write.table` writes it.

R gives no heading to its first column, of row names. Read as it stands, each heading would lie over
its neighbour's numbers. But the column without a heading may as well be the last, so the cells must
show which it is.
"""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from mrplan.files.records.program_table import ProgramTable
from mrplan.files.tables.headings import PERIOD_NAMES
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import readings
from mrplan.files.tables.table import SheetTable


def align_headings(table: SheetTable, names: Collection[str]) -> None:
    """Move the headings one column to the right if the first column holds row names.

    `names` are the headings that must stand over numbers.
    """
    lines = table.lines
    if table.by_row or not _is_one_short(lines) or not _could_name_rows(lines[0]):
        return
    first, second, last = lines[0], lines[1], lines[-1]
    moved = [replace(first, heading=None)]
    moved += [replace(line, heading=before.heading) for before, line in pairwise(lines)]
    if not _heads_numbers(moved, names):
        return
    is_quoted = isinstance(table, ProgramTable) and table.body.quotes_first_column
    is_full = second.cells.keys() <= last.cells.keys()  # and not a remark here and there
    top = next(iter(first.cells.values()))
    if is_quoted or not _heads_numbers(lines, names):
        table.lines = moved
    elif first.name in names and _counts_rows(first):
        table.warn(top, "the heading is one cell short, so this column was read as row numbers.")
        table.lines = moved
    elif is_full and (first.name in names or _could_hold_labels(second, first.name)):
        table.fault(
            top,
            "the heading is one cell short. If this column names the rows, start the heading with "
            f"a name for it, such as 'row'; if not, head the column of "
            f"{next(iter(last.cells.values())).address}.",
        )
        table.raise_faults()


def _is_one_short(lines: list[TableLine]) -> bool:
    """Whether only the last column lacks a heading, and each of its rows has a first cell."""
    if len(lines) < 3 or lines[-1].heading or not all(line.heading for line in lines[:-1]):
        return False
    is_adjacent = lines[-1].index - lines[0].index == len(lines) - 1
    return is_adjacent and lines[-1].cells.keys() <= lines[0].cells.keys()


def _heads_numbers(lines: list[TableLine], names: Collection[str]) -> bool:
    return all(line.has_numbers for line in lines if line.name in names)


def _numbers(line: TableLine) -> list[float]:
    found = (readings(cell.text) for cell in line.cells.values())
    return [next(iter(values.values())) for values in found if values]


def _holds_labels(line: TableLine) -> bool:
    return all(number >= 0 and number.is_integer() for number in _numbers(line))


def _could_name_rows(line: TableLine) -> bool:
    """Whether a column could be row names: distinct labels, or a count that restarts each run."""
    are_distinct = len({cell.text for cell in line.cells.values()}) == len(line.cells)
    return _counts_rows(line) or (are_distinct and _holds_labels(line))


def _counts_rows(line: TableLine) -> bool:
    """Whether a column counts 1, 2, 3 or 0, 1, 2, perhaps starting again."""
    numbers = _numbers(line)
    if not numbers or numbers[0] not in (0, 1):
        return False
    goes_up = len(line.cells) == 1 or max(numbers) > numbers[0]
    return goes_up and all(now in (before + 1, numbers[0]) for before, now in pairwise(numbers))


def _could_hold_labels(line: TableLine, name: str) -> bool:
    """Whether a column could be that of a label, such as `run` or `period`."""
    return _could_name_rows(line) if name in PERIOD_NAMES else _holds_labels(line)
