"""Find the totals among a table's periods, by their headings, their sums or their formulas."""

import math
from collections.abc import Iterator

from mrplan.files.tables.cells import SheetCell
from mrplan.files.tables.line import TableLine
from mrplan.files.tables.numbers import readings
from mrplan.files.tables.table import SheetTable
from mrplan.periods.meaning import PER_YEAR, ParsedPeriod
from mrplan.periods.reading import is_longer, main_unit, readings_of
from mrplan.periods.words import is_total
from mrplan.tolerances import TABLE_TOTAL_TOLERANCE


class Totals:
    """The positions in a table that hold totals and not periods.

    `titles` are the labels by position, and `lines` hold the numbers under them. `certain` are the
    positions of totals. `suspected` positions add up the others, but could be periods.
    """

    def __init__(self, table: SheetTable, titles: dict[int, str], lines: list[TableLine]) -> None:
        self._table, self._lines = table, lines
        self.certain = {at for at, title in titles.items() if is_total(title)}
        if len(self.certain) == len(titles):  # "Jan total", "Feb total"; or one period, "Year"
            self.certain.clear()
        self.suspected: set[int] = set()
        rest = sorted(titles.keys() - self.certain)
        reading = readings_of([titles[at] for at in rest])[0]
        if unit := main_unit(reading):
            self._find_among_periods(dict(zip(rest, reading, strict=True)), unit)
        else:
            self._find_among_names(rest)

    def _find_among_periods(self, meaning: dict[int, ParsedPeriod | None], unit: str) -> None:
        proper = {at: p for at, p in meaning.items() if p and p.unit == unit}
        for at, period in meaning.items():
            if at in proper:
                continue
            spans_them = period and _spans(period, list(proper.values()))
            if spans_them or self._has_formula(at) or self._lines_adding_up(at, list(proper)):
                self.certain.add(at)
        self.suspected = {at for at in proper if self._has_formula(at)}
        if len(proper) > 3:
            *others, last = proper
            if self._lines_adding_up(last, others) > 1:
                self.suspected.add(last)

    def _find_among_names(self, positions: list[int]) -> None:
        """Find totals among labels that are not known as periods, which takes more evidence."""
        self.certain |= {at for at in positions if self._has_formula(at)}
        rest = [at for at in positions if at not in self.certain]
        for at in (rest[0], rest[-1]) if len(rest) > 2 else ():
            others = [other for other in rest if other != at]
            count = self._lines_adding_up(at, others)
            if count > 1 and all(_could_summarise(at, others, line) for line in self._lines):
                self.certain.add(at)
            elif count and len(others) > 2:
                self.suspected.add(at)

    def _has_formula(self, at: int) -> bool:
        return any(self._table.sums_its_line(line, at) for line in self._lines)

    def _lines_adding_up(self, at: int, periods: list[int]) -> int:
        """In how many lines the number is the sum of all periods, or of those next to it."""
        runs = [run for run in _runs_beside(at, periods) if len(run) > 1]
        return sum(any(_is_sum(at, run, line) for run in runs) for line in self._lines)


def _spans(total: ParsedPeriod, periods: list[ParsedPeriod]) -> bool:
    """Whether, by the calendar, the longer period `total` contains some of the `periods`."""
    if not is_longer(total.unit, periods[0].unit):
        return False
    if periods[0].unit not in PER_YEAR or periods[0].unit == "week" or total.unit == "year":
        years = {period.year for period in periods}
        return total.year is None or None in years or total.year in years
    held = {period.within(total.unit) for period in periods}
    if total.year is None or periods[0].year is None:
        return total.without_year() in {period.without_year() for period in held if period}
    return total in held


def _runs_beside(at: int, periods: list[int]) -> Iterator[list[int]]:
    """What a total at a position may add up: all periods, or those adjoining it on either side."""
    yield periods
    taken = set(periods)
    for direction in (-1, 1):
        run: list[int] = []
        while (place := at + direction * (len(run) + 1)) in taken:
            run.append(place)
        yield run


def _values(line: TableLine, at: int) -> list[float]:
    return possible_values(line.cells[at]) if at in line.cells else []


def possible_values(cell: SheetCell) -> list[float]:
    """The numbers that a cell could be under either decimal mark, from small to large."""
    return [cell.value] if isinstance(cell.value, float) else sorted(readings(cell.text).values())


def _is_sum(at: int, run: list[int], line: TableLine) -> bool:
    totals = _values(line, at)
    for pick in (0, -1) if totals else ():  # 1,234 as a fraction, and as a thousand and more
        total, terms = 0.0, 0
        for values in filter(None, (_values(line, k) for k in run)):
            total, terms = total + values[pick], terms + (values[pick] != 0)
            if total > 2 * totals[pick]:
                break  # a long horizon need not be read to its end
        is_close = math.isclose(total, totals[pick], rel_tol=TABLE_TOTAL_TOLERANCE)
        if terms > 1 and total < math.inf and is_close:
            return True
    return False


def _could_summarise(at: int, others: list[int], line: TableLine) -> bool:
    """Whether the cell is empty, a sum, or some average of the others."""
    own = _values(line, at)
    if not own or _is_sum(at, others, line):
        return True
    terms = [value for k in others for value in _values(line, k)]
    return bool(terms) and min(terms) <= own[0] <= max(terms)
