"""Which positions of an instance's table are periods, and in what order."""

import re
from itertools import pairwise

from mrplan.files.sheets import Cell, canonical
from mrplan.files.table import NOTE_NAMES, PERIOD_NAMES, SUMMARY_NAMES, Line, Table, holds_number
from mrplan.models.schema import NUMERIC, PARAMETERS

_SINGLE_NAMES = ("value", "values", "all", "all_periods")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def find_header(table: Table) -> Line | None:
    """The line that names the periods."""
    lines = [line for line in table.lines if line.cells]
    if named := [line for line in lines if line.name in PERIOD_NAMES]:
        return max(named, key=lambda line: (len(line.cells), line.name == "period"))
    for line in lines:
        texts = {canonical(cell.text) for cell in line.cells.values()}
        counts = {"1", "2"} <= texts or bool(texts.intersection(_SINGLE_NAMES))
        if counts and (line.name not in PARAMETERS or line.name in ("name", "periods")):
            return line
        if line.name in PARAMETERS and line.name != "name":
            break
    # Otherwise, a line of text just before the first parameter, and as long as the longest.
    first = next(k for k, line in enumerate(table.lines) if line.name in PARAMETERS)
    before, longest = table.lines[first - 1], max(len(line.cells) for line in table.lines)
    is_header = first and len(before.cells) >= max(longest, 2) and not before.has_numbers
    return before if is_header else None


class PeriodAxis:
    """`periods` are positions in time order; `single` is that of a "value" column, if any."""

    def __init__(self, table: Table, header: Line | None, lines: list[Line]) -> None:
        self._table, self._titles = table, header.cells if header else {}
        self.single: int | None = None
        numbers = {
            at: cell
            for line in reversed(lines)
            for at, cell in line.cells.items()
            if line.name in NUMERIC and holds_number(cell)
        }
        filled = {at for line in lines for at in line.cells}
        self.periods = (
            self._in_order(self._titled(header, numbers, filled)) if header else sorted(numbers)
        )

    @property
    def labels(self) -> list[Cell]:
        """The periods' titles, unless they only count from 1."""
        titles = [self._titles[at] for at in self.periods if at in self._titles]
        return [] if list(map(_whole, titles)) == list(range(1, len(titles) + 1)) else titles

    def _titled(self, header: Line, numbers: dict[int, Cell], filled: set[int]) -> list[int]:
        table, periods = self._table, list[int]()
        for at in sorted({*header.cells, *numbers}):
            title = table.cell_at(header, at)
            name = canonical(title.text)
            if name in _SINGLE_NAMES and self.single is None:
                self.single = at
            elif name in SUMMARY_NAMES:
                table.warn(title, f"the {table.across} {title.text!r} was not read.")
            elif at not in header.cells:
                mend = f"give its {table.across} a period in {title.address}, or remove it"
                table.fault(numbers[at], f"this number belongs to no period; {mend}.")
            elif name not in NOTE_NAMES:
                is_next = at - 1 in periods[-1:] and at not in filled and self._is_like(at, at - 1)
                if at in numbers or holds_number(title) or is_next:
                    periods.append(at)
        return periods

    def _is_like(self, at: int, before: int) -> bool:
        """Whether a title with nothing under it is another period's label, and no footnote."""
        title, last = self._titles[at], self._titles[before]
        return not holds_number(last) and len(title.text) <= len(last.text) + 6

    def _in_order(self, periods: list[int]) -> list[int]:
        """Numbered periods may come in any order, but none may be missing or repeated."""
        table, titles = self._table, self._titles
        numbered = {at: n for at in periods if (n := _whole(titles[at])) is not None}
        if len(numbered) <= len(periods) / 2 or max(numbered.values()) > 9999:
            order = (
                periods[::-1] if runs_backwards([titles[at].text for at in periods]) else periods
            )
        else:
            for at in sorted(set(periods) - set(numbered)):
                mend = f"number it, or head the {table.across} 'note'"
                table.fault(
                    titles[at], f"{titles[at].text!r:.40} is not a period's number; {mend}."
                )
            order = sorted(numbered, key=numbered.__getitem__)
            for a, b in pairwise(order):
                if numbered[b] != numbered[a] + 1:
                    mend = "number the periods with no gaps or repeats"
                    table.fault(titles[b], f"period {numbered[b]} follows {numbered[a]}; {mend}.")
        if order != sorted(order):
            table.warn(titles[order[0]], "the periods were put in order, with this one first.")
        return order


def is_plain_label(label: str) -> bool:
    """Whether a label in the header would be read back as one, and not as a heading or number."""
    reserved = (NOTE_NAMES, SUMMARY_NAMES, PERIOD_NAMES, _SINGLE_NAMES, PARAMETERS)
    return label[:1].isalpha() and not any(canonical(label) in names for names in reserved)


def runs_backwards(labels: list[str]) -> bool:
    """Newest first, as reports often are: known for ISO dates and English month names."""
    if all(re.fullmatch(r"\d{4}-\d\d(-\d\d)?", label) for label in labels):
        return all(a > b for a, b in pairwise(labels))
    months = [label[:3].lower() for label in labels]
    return set(months) <= set(_MONTHS) and all(
        _MONTHS[_MONTHS.index(a) - 1] == b for a, b in pairwise(months)
    )


def _whole(cell: Cell) -> int | None:
    match = re.fullmatch(r"([0-9]{1,9})(?:[.,]0{1,2})?", cell.text)
    return int(match[1]) if match else None
