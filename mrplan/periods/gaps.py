"""Find the periods that a long table skips, and make labels for them in the style of the rest."""

import re
from calendar import monthrange
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import islice, pairwise, product

from mrplan.periods.meaning import PER_YEAR, SERIAL_ZERO, ParsedPeriod
from mrplan.periods.reading import readings_of
from mrplan.periods.sequence import likeliest_order
from mrplan.periods.spacing import steps, weeks_in
from mrplan.periods.words import month_name, month_of, simplified

_ALWAYS_FILLED = 12
"""A longer run of gaps, if it also outnumbers the labels, is more likely a mistyped one."""
_MOST_SPELLINGS = 64


def with_gaps_filled(labels: list[str], periods: list[ParsedPeriod]) -> list[str] | None:
    """All labels in time order, with a new one for each skipped period; None if that is unclear.

    `periods` are what the labels mean.
    """
    order = likeliest_order(periods)
    if not (following := _successor([periods[k] for k in order])):
        return None
    filled, most = [labels[order[0]]], len(labels) + max(len(labels), _ALWAYS_FILLED)
    sample = [*order[:3], order[-1]]  # enough to show the style of writing
    is_padded = any(re.search(r"(?<!\d)0\d", label) for label in labels)
    for before, after in pairwise(order):
        period = periods[before]
        while (period := following(period)) != periods[after]:
            meant = [*(periods[k] for k in sample), period]
            spellings = _spellings(labels[before], periods[before], period, is_padded)
            sound = (
                s for s in spellings if meant in readings_of([*(labels[k] for k in sample), s])
            )
            if len(filled) >= most or not (label := next(sound, None)):
                return None
            filled.append(label)
        filled.append(labels[after])
    return filled if len(set(periods)) == len(periods) else None


def _successor(periods: list[ParsedPeriod]) -> Callable[[ParsedPeriod], ParsedPeriod] | None:
    """A function that gives the period after any other, or None if the step is unclear.

    Dates must be weeks or months apart: between working days, a gap may be a day of rest.
    """
    if periods[0].unit != "day":
        return _next_in_count
    if periods[0].year is None:
        return None
    days = [period.day for period in periods]
    is_quarterly = len({day.month % 3 for day in days}) == 1
    if all(day == _in_month(day.year, day.month, 31) for day in days):
        return None if is_quarterly else lambda period: _a_month_on(period, 31)
    if len({day.day for day in days}) == 1:
        return None if is_quarterly else lambda period: _a_month_on(period, days[0].day)
    if all(step % 7 == 0 for step in steps(periods)) and min(steps(periods)) < 28:
        return lambda period: ParsedPeriod.on(period.day + timedelta(7))
    return None


def _next_in_count(period: ParsedPeriod) -> ParsedPeriod:
    unit, number, year = period
    last = (weeks_in(year) if year else 52) if unit == "week" else PER_YEAR.get(unit)
    if last and number >= last:
        return ParsedPeriod(unit, 1, year and year + 1)
    return period._replace(number=number + 1)


def _a_month_on(period: ParsedPeriod, day: int) -> ParsedPeriod:
    year, month = divmod(12 * period.day.year + period.day.month, 12)
    return ParsedPeriod.on(_in_month(year, month + 1, day))


def _in_month(year: int, month: int, day: int) -> date:
    return date(year, month, min(day, monthrange(year, month)[1]))


def _spellings(
    label: str, known: ParsedPeriod, wanted: ParsedPeriod, is_padded: bool
) -> Iterator[str]:
    """Candidate labels for the `wanted` period, made by editing the `known` period's label."""
    changes = list(zip(_numbers(known), _numbers(wanted), strict=True))

    def choices(part: str) -> list[str]:
        if part.isdecimal():
            return [f"{new:0{1 + is_padded}}" for old, new in changes if old == int(part)] + [part]
        if month_of(simplified(part)):
            return [month_name(wanted.day.month if wanted.unit == "day" else wanted.number)]
        return [part]

    spellings = product(*map(choices, re.split(r"(\d+|[^\W\d_]+)", label)))
    return map("".join, islice(spellings, _MOST_SPELLINGS))


def _numbers(period: ParsedPeriod) -> list[int]:
    """The numbers that a period's label may show.

    For March 2027 they are 2027, 27, 3 and 202703. A day also has a spreadsheet's serial number.
    """
    year, is_day = period.year or 0, period.unit == "day"
    parts = [period.day.month, period.day.day] if is_day else [period.number]
    joined = int("".join(f"{number:02}" for number in [year, *parts]))
    return [
        year,
        year % 100,
        *parts,
        joined,
        *([(period.day - SERIAL_ZERO).days] if is_day else []),
    ]
