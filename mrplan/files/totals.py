"""Find the totals among a table's periods, by their headings, their sums or their formulas."""

import math
from collections.abc import Iterator

from mrplan.files.numbers import readings
from mrplan.files.periods.meaning import PER_YEAR, Period
from mrplan.files.periods.sequence import is_longer, main_unit, readings_of
from mrplan.files.periods.words import is_total
from mrplan.files.table import Line, Table

_ROUNDING = 1e-4


class Totals:
    """`titles` are the labels by position, and `lines` hold the numbers under them.

    `certain` are the positions of totals. `suspected` ones add up the others, but could be periods.
    """

    def __init__(self, table: Table, titles: dict[int, str], lines: list[Line]) -> None:
        self._table, self._lines = table, lines
        self._numbers = [_numbers(line) for line in lines]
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

    def _find_among_periods(self, meaning: dict[int, Period | None], unit: str) -> None:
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
        """Where labels mean nothing, it takes more to tell a total from a period."""
        self.certain |= {at for at in positions if self._has_formula(at)}
        rest = [at for at in positions if at not in self.certain]
        for at in (rest[0], rest[-1]) if len(rest) > 2 else ():
            others = [other for other in rest if other != at]
            count = self._lines_adding_up(at, others)
            if count > 1 and all(_could_summarise(at, others, line) for line in self._numbers):
                self.certain.add(at)
            elif count and len(others) > 2:
                self.suspected.add(at)

    def _has_formula(self, at: int) -> bool:
        return any(self._table.sums_its_line(line, at) for line in self._lines)

    def _lines_adding_up(self, at: int, periods: list[int]) -> int:
        """In how many lines the number is the sum of all periods, or of those next to it."""
        runs = [run for run in _runs_beside(at, periods) if len(run) > 1]
        return sum(any(_is_sum(at, run, line) for run in runs) for line in self._numbers)


def _numbers(line: Line) -> dict[int, list[float]]:
    """By position, what each cell could be: the decimal mark is not yet settled."""
    return {
        at: [cell.value] if isinstance(cell.value, float) else [*readings(cell.text).values()]
        for at, cell in line.cells.items()
    }


def _spans(total: Period, periods: list[Period]) -> bool:
    """Whether the calendar puts some of the periods inside the longer one."""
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
    yield periods
    taken = set(periods)
    for direction in (-1, 1):
        run: list[int] = []
        while (place := at + direction * (len(run) + 1)) in taken:
            run.append(place)
        yield run


def _is_sum(at: int, run: list[int], line: dict[int, list[float]]) -> bool:
    if not line.get(at):
        return False
    for pick in (min, max):  # 1,234 as a fraction, and as a thousand and more
        terms = [pick(line[k]) for k in run if line.get(k)]
        is_more_than_a_copy = sum(term != 0 for term in terms) > 1
        total = pick(line[at])
        if is_more_than_a_copy and math.isfinite(total) and _is_close(total, sum(terms)):
            return True
    return False


def _could_summarise(at: int, others: list[int], line: dict[int, list[float]]) -> bool:
    """Whether the cell is empty, a sum, or some average of the others."""
    terms = [line[k][0] for k in others if line.get(k)]
    if not line.get(at) or _is_sum(at, others, line):
        return True
    return bool(terms) and min(terms) <= line[at][0] <= max(terms)


def _is_close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING)
