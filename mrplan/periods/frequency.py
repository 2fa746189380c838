"""Tell from period labels how many periods make a year, and what each year is called."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from mrplan.periods.meaning import ParsedPeriod
from mrplan.periods.reading import periods_in, readings_of
from mrplan.periods.spacing import is_regular, steps

_IN_A_YEAR = {
    "week": 52,
    "month": 12,
    "quarter": 4,
    "half": 2,
    "year": 1,
    # Counts that run on past a year's end. "Day 6" may be a working day, and "H3" an hour.
    "week no.": 52,
    "month no.": 12,
    "quarter no.": 4,
    "years": 1,
}
_BY_DAYS_APART = {1: 365.0, 7: 52.0, 14: 26.0, 28: 13.0}
_FISCAL_YEAR = re.compile(r"(?<![a-z])(?:FY|GJ) ?\d{2,4}(?:/\d{2,4})?", re.IGNORECASE)


def periods_per_year(labels: Sequence[str]) -> float | None:
    """How many periods make a year, or None unless the labels, in the order given, settle it."""
    found = {_frequency(periods) for periods in _regular_readings(labels)}
    return found.pop() if len(found) == 1 else None


def year_label(labels: Sequence[str]) -> str | None:
    """The name of the year that a run of labels makes up, or None if they name no year.

    It is "2027" for Jan 2027 to Dec 2027, and "2027/28" for Apr 2027 to Mar 2028. A year that the
    labels name themselves, such as "FY27", is kept as written.
    """
    fiscal = {found and found[0] for found in map(_FISCAL_YEAR.search, labels)}
    if len(fiscal) == 1 and None not in fiscal:
        return fiscal.pop()
    readings = _regular_readings(labels)
    if len(labels) == 1 and any(periods[0].unit in ("year", "years") for periods in readings):
        return labels[0]
    names = {_calendar_years(periods) for periods in readings} - {None}
    return names.pop() if len(names) == 1 else None


def _regular_readings(labels: Sequence[str]) -> list[list[ParsedPeriod]]:
    """Each way to read all the labels as periods of one unit that follow each other regularly."""
    readings = [
        periods
        for periods in map(periods_in, readings_of(list(labels)))
        if len(periods) == len(labels)
        and len({period.unit for period in periods}) == 1
        and is_regular(periods)
    ]
    # 2026/27 is a year, and no 27th week. 2027-01 is a month by ISO 8601, as is one of twelve.
    are_months = len(labels) >= 12 or all(re.fullmatch(r"\d{4}-\d\d", label) for label in labels)
    for unit in ("year", "month") if are_months else ("year",):
        if plain := [periods for periods in readings if periods[0].unit == unit]:
            return plain
    return readings


def _frequency(periods: list[ParsedPeriod]) -> float | None:
    """The periods in a year under one reading; None if they differ in length or have none."""
    unit, apart = periods[0].unit, set(steps(periods))
    if unit == "day":
        if months := _months_apart(periods):
            return 12 / months
        return _BY_DAYS_APART.get(apart.pop()) if len(apart) == 1 else None
    if unit not in _IN_A_YEAR or len(apart) > 1:
        return None
    return _IN_A_YEAR[unit] / min(apart, default=1)


def _months_apart(periods: list[ParsedPeriod]) -> int | None:
    """The months from each date to the next, if all are the same day of a month, or its last."""
    days = [period.day for period in periods]
    is_month_end = all((day + timedelta(1)).day == 1 for day in days)
    if not is_month_end and len({day.day for day in days}) > 1:
        return None
    apart = {12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(days)}
    if periods[0].year is None:
        apart = {months % 12 for months in apart}
    return apart.pop() if len(apart) == 1 else None


def _calendar_years(periods: list[ParsedPeriod]) -> str | None:
    """The one year, or the two in a row, that the periods lie in."""
    first, last = periods[0].year, periods[-1].year
    if first is None or last is None or last - first > 1:
        return None
    # 52 weeks drift against the calendar, so less than a month in another year does not count.
    [(usual, count)] = Counter(period.year for period in periods).most_common(1)
    return str(usual) if 12 * count > 11 * len(periods) else f"{first}/{last % 100:02}"
