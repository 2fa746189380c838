"""Test whether periods follow each other regularly, with none repeated or missing."""

from calendar import isleap
from datetime import date, timedelta
from itertools import pairwise

from mrplan.periods.meaning import PER_YEAR, ParsedPeriod

_WEEKEND = {5, 6}
_DAYS_APART = (
    range(6, 9),  # weeks, moved by a holiday
    range(8, 12),  # thirds of a month
    range(13, 19),  # halves of a month
    range(25, 36),  # months, by any of their days, and 4-4-5 calendars
    range(84, 99),  # quarters
    range(175, 190),  # half-years
    range(357, 373),  # years
)
_USUAL_STEPS = {"week": (1, 13), "month": (1, 3, 6, 12), "quarter": (1, 4)}
"""Two labels alone are regular only this far apart: Jan and Mar lack a February."""
_COUNTS_TO = (12, 13)
"""Where numbered periods, such as P1, start again in a year that is not named."""
_PARTS_OF_A_YEAR = (2, 3, 4, 6, *_COUNTS_TO)
_LONGEST_HOLIDAY = 5
_EVERY_CALENDAR = range(2001, 2029)  # weekdays and leap days repeat after 28 years


def steps(periods: list[ParsedPeriod]) -> list[int]:
    """The distance from each period to the next, in their unit.

    Where periods have no year, a step may wrap round the year's end.
    """
    last = max(period.number for period in periods)
    return [_step(before, after, last) for before, after in pairwise(periods)]


def is_regular(periods: list[ParsedPeriod]) -> bool:
    if len(periods) < 2:
        return True
    unit, year, apart = periods[0].unit, periods[0].year, set(steps(periods))
    # Going most of the way round the year is going backwards.
    is_backwards = unit in PER_YEAR and year is None and max(apart) > 0.51 * PER_YEAR[unit]
    if min(apart) < 1 or is_backwards:
        return False
    if unit == "number":
        return apart == {1}
    if len(apart) == 1 and (len(periods) > 2 or min(apart) in _USUAL_STEPS.get(unit, (1,))):
        return True
    if unit == "day":
        return _are_regular_days(periods, apart)
    return unit == "week" and apart <= {4, 5}


def lacks_only_holidays(periods: list[ParsedPeriod]) -> bool:
    """Whether the periods are working days over several weeks, with only a few left out."""
    if len(periods) < 6 or periods[0].unit != "day" or periods[0].year is None:
        return False
    apart = steps(periods)
    is_daily = apart.count(1) > len(apart) / 2 and min(apart) > 0
    no_weekends = not any(period.day.weekday() in _WEEKEND for period in periods)
    return is_daily and no_weekends and max(apart) <= _LONGEST_HOLIDAY


def weeks_in(year: int) -> int:
    """The number of weeks in a year by ISO 8601: 52 or 53."""
    return date(year, 12, 28).isocalendar().week


def _step(before: ParsedPeriod, after: ParsedPeriod, last: int) -> int:
    unit, step = before.unit, after.number - before.number
    if unit not in PER_YEAR:
        starts_again = (before.number, after.number) == (last, 1) and unit != "number"
        if before.year is None or after.year is None:
            return 1 if starts_again and last in _COUNTS_TO else step
        per_year = last if last in _PARTS_OF_A_YEAR else max(last, 12)
        return step + (after.year - before.year) * per_year
    per_year = max(before.number, 52) if unit == "week" else PER_YEAR[unit]
    if before.year is None or after.year is None:
        return step if step >= 0 else step + per_year
    if unit == "day":
        return (after.day - before.day).days
    return step + (after.year - before.year) * per_year


def _are_regular_days(periods: list[ParsedPeriod], apart: set[int]) -> bool:
    if any(all(step in usual for step in apart) for usual in _DAYS_APART):
        return True
    days = [period.day for period in periods]
    months = [day.year * 12 + day.month for day in days]
    if all(after - before == 1 for before, after in pairwise(months)) and len(days) > 2:
        return True
    if max(apart) >= 7:
        return False
    if periods[0].year is not None:
        return _skips_the_same_weekdays(days)
    return any(_skips_the_same_weekdays(_dated(days, year)) for year in _EVERY_CALENDAR)


def _dated(days: list[date], year: int) -> list[date]:
    """Give years to days that have none, starting in `year`; empty if a 29 February cannot be."""
    dated: list[date] = []
    for before, day in pairwise([days[0], *days]):
        year += day < before
        if (day.month, day.day) == (2, 29) and not isleap(year):
            return []
        dated.append(day.replace(year=year))
    return dated


def _skips_the_same_weekdays(days: list[date]) -> bool:
    if not days:
        return False
    span = (days[-1] - days[0]).days
    skipped = {days[0] + timedelta(k) for k in range(span)} - set(days)
    closed = {day.weekday() for day in skipped}
    is_a_pattern = closed <= _WEEKEND or len(skipped) > len(closed)
    return is_a_pattern and not any(day.weekday() in closed for day in days)
