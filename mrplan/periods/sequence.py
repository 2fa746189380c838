"""Put a list of period labels in time order, or say why that cannot be done."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from mrplan.periods.meaning import PER_YEAR, ParsedPeriod
from mrplan.periods.reading import Reading, main_unit, periods_in, readings_of
from mrplan.periods.spacing import is_regular, lacks_only_holidays, steps, weeks_in


class LabelMessage(NamedTuple):
    """An error or warning about the label at the index `at`."""

    at: int
    text: str


@dataclass(frozen=True)
class Arrangement:
    """The time order of a list of period labels, with any `fault` or `warning` about them.

    `order` lists the labels' indices in time order, or as given if the time order is not known.
    `readings` has what the labels mean, in each style of writing that fits them.
    """

    order: list[int]
    readings: list[list[ParsedPeriod]] = field(
        default_factory=list
    )  # each in the labels' own order
    fault: LabelMessage | None = None
    warning: LabelMessage | None = None

    @property
    def is_reordered(self) -> bool:
        return self.order != sorted(self.order)

    @property
    def unit(self) -> str | None:
        """About how long a period is, as a unit of the calendar; None if that is not known."""
        lengths = {_length([periods[k] for k in self.order]) for periods in self.readings}
        # 01/01, 01/02, 01/03 are months sooner than days.
        return next((unit for unit in reversed(PER_YEAR) if unit in lengths), None)


def arrange(labels: list[str]) -> Arrangement:
    """Find the time order of period labels. Labels with no known meaning keep their order."""
    readings, as_given = readings_of(labels), list(range(len(labels)))
    unit = main_unit(readings[0])
    if unit is None:
        return Arrangement(as_given)
    if not all(period and period.unit == unit for period in readings[0]):
        return _with_other_units(labels, readings[0], unit)
    arranged = [_arranged(labels, periods_in(reading)) for reading in readings]
    # 01/01, 01/02, 01/04 lack a month; that they could be days round a Sunday is chance.
    for each in arranged:
        if each.fault and are_month_starts(each.readings[0]):
            return each
    regular = [each for each in arranged if not each.fault]
    if not regular:  # name the fault in the reading that is the nearest to regular
        return min(arranged, key=lambda each: len(set(steps(sorted(each.readings[0], key=_time)))))
    # Jan-27, Feb-27 are months of 2027, though they could be days with no year.
    likely = [each for each in regular if _moves_within_a_year(each.readings[0])] or regular
    if any(each.order != likely[0].order for each in likely):
        text = f"{labels[0]!r} can be read in two ways; write the dates as year-month-day"
        return Arrangement(as_given, fault=LabelMessage(0, text))
    return replace(likely[0], readings=[each.readings[0] for each in likely])


def are_month_starts(periods: list[ParsedPeriod]) -> bool:
    """Whether every period is the first day of a month."""
    return all(period.unit == "day" and period.day.day == 1 for period in periods)


def _moves_within_a_year(periods: list[ParsedPeriod]) -> bool:
    return periods[0].year is not None and len({period.number for period in periods}) > 1


def _arranged(labels: list[str], periods: list[ParsedPeriod]) -> Arrangement:
    """The arrangement under one reading, in which all periods have the same unit."""
    as_given = list(range(len(periods)))
    for order in (as_given, as_given[::-1]):
        if is_regular([periods[k] for k in order]):
            warning = _odd_start_warning(labels, periods, order) or week_53_warning(
                labels, periods, order
            )
            return Arrangement(order, [periods], warning=warning)
    order = likeliest_order(periods)
    in_order = [periods[k] for k in order]
    if lacks_only_holidays(in_order):
        return Arrangement(order, [periods], warning=_holiday_warning(labels, periods, order))
    if not is_regular(in_order):
        return Arrangement(as_given, [periods], fault=_first_break(labels, periods, order))
    # A whole year of shuffled months could be a fiscal one, unless it starts or ends as usual.
    is_whole_year = wraps_round_the_year(periods) and is_regular([*in_order, in_order[0]])
    if is_whole_year and order[0] != as_given[0] and order[-1] != as_given[-1]:
        text = "the periods are out of order, and any could be the first; put them in order"
        return Arrangement(as_given, [periods], fault=LabelMessage(0, text))
    return Arrangement(order, [periods], warning=week_53_warning(labels, periods, order))


def _time(period: ParsedPeriod) -> tuple[int, int]:
    return period.year or 0, period.number


def wraps_round_the_year(periods: list[ParsedPeriod]) -> bool:
    """Whether the periods are calendar units with no year, so that January may follow December."""
    return periods[0].year is None and periods[0].unit in PER_YEAR


def likeliest_order(periods: list[ParsedPeriod]) -> list[int]:
    """The periods' indices by time, even if there are gaps between them."""
    as_given = list(range(len(periods)))
    by_time = sorted(as_given, key=lambda k: _time(periods[k]))
    if not wraps_round_the_year(periods):
        return by_time
    year = PER_YEAR[periods[0].unit]
    if len(periods) > year:
        return as_given
    # A few periods start after their widest gap, so Nov comes before Jan.
    gaps = steps([periods[k] for k in (by_time[-1], *by_time)])
    if max(gaps) > year / 2:
        start = gaps.index(max(gaps))
        return by_time[start:] + by_time[:start]
    # In most of a year, a gap is a missing period: Q1, Q2, Q4 does not start with Q4.
    for order in (as_given, as_given[::-1]):
        if sum(steps([periods[k] for k in order])) < year:
            return order
    return by_time


def _odd_start_warning(
    labels: list[str], periods: list[ParsedPeriod], order: list[int]
) -> LabelMessage | None:
    """A warning if counted periods do not start at 1.

    P10, P11, P12, P1 … P9 may cross the end of a year, or may have been sorted as text.
    """
    numbers = [periods[k].number for k in order]
    is_each_once = sorted(numbers) == list(range(1, len(numbers) + 1))
    if periods[0].unit in PER_YEAR or periods[0].year or not is_each_once or numbers[0] == 1:
        return None
    return LabelMessage(order[0], f"{labels[order[0]]!r} was taken to be the first period.")


def week_53_warning(
    labels: list[str], periods: list[ParsedPeriod], order: list[int]
) -> LabelMessage | None:
    """A warning if a week 53 is skipped, or lies in a year of 52 weeks.

    Neither is a fault, since fiscal calendars differ from ISO 8601.
    """
    for at, following in zip(order, [*order[1:], None], strict=True):
        unit, number, year = periods[at]
        if unit != "week" or year is None:
            return None
        if number > weeks_in(year):
            return LabelMessage(
                at, f"{year} has 52 weeks, but {labels[at]!r} was read as a period."
            )
        lacks_one = number == 52 < weeks_in(year)
        if lacks_one and following is not None and periods[following] == ("week", 1, year + 1):
            said = f"{year} has 53 weeks, but {labels[following]!r} follows {labels[at]!r}"
            return LabelMessage(following, f"{said}. Add week 53, unless your calendar has none.")
    return None


def _first_break(labels: list[str], periods: list[ParsedPeriod], order: list[int]) -> LabelMessage:
    """The fault for irregular periods: at the first repeat, or else at the widest gap."""
    apart = steps([periods[k] for k in order])
    at = apart.index(0) if 0 in apart else apart.index(max(apart))
    before, after = order[at], order[at + 1]
    if periods[after].unit == "number":
        mend = "number the periods with no gaps or repeats"
        text = f"period {periods[after].number} follows {periods[before].number}; {mend}"
        return LabelMessage(after, text)
    if apart[at] == 0:
        return LabelMessage(
            after, f"{labels[after]!r} repeats the period {labels[before]!r}; keep one"
        )
    text = f"{labels[after]!r} follows {labels[before]!r}, so a period is missing; add it"
    return LabelMessage(after, text)


def _holiday_warning(
    labels: list[str], periods: list[ParsedPeriod], order: list[int]
) -> LabelMessage:
    before, after = next(
        pair for pair in pairwise(order) if not is_regular([periods[k] for k in pair])
    )
    between = f"between {labels[before]!r} and {labels[after]!r}"
    return LabelMessage(after, f"a working day is missing {between}; it was taken for a holiday.")


def _with_other_units(labels: list[str], reading: Reading, unit: str) -> Arrangement:
    """The arrangement of labels that do not all have the same unit.

    They are accepted only if each period starts where the last ends: Jan, Feb, Mar, Q2, H2.
    """
    as_given = list(range(len(labels)))
    odd = next(k for k, period in enumerate(reading) if not period or period.unit != unit)
    periods = periods_in(reading)
    if len(periods) == len(labels) and all(_leads_to(*pair) for pair in pairwise(periods)):
        text = f"{labels[odd]!r} was read as one period, though it is longer than {labels[0]!r}."
        return Arrangement(as_given, warning=LabelMessage(odd, text))
    like = labels[next(k for k, period in enumerate(reading) if period and period.unit == unit)]
    mend = "label it like the others, or head it 'note' to leave it out"
    text = f"{labels[odd]!r:.40} is not a period like {like!r}; {mend}"
    return Arrangement(as_given, fault=LabelMessage(odd, text))


def _leads_to(before: ParsedPeriod, after: ParsedPeriod) -> bool:
    """Whether one month, quarter, half or year ends where the next begins."""
    lengths = [12 // PER_YEAR.get(period.unit, 99) for period in (before, after)]
    if not all(lengths):
        return False
    gap = (after.number - 1) * lengths[1] - before.number * lengths[0]
    if before.year is None or after.year is None:
        return gap % 12 == 0
    return gap + 12 * (after.year - before.year) == 0


def _length(periods: list[ParsedPeriod]) -> str | None:
    """The calendar unit that is about as long as the average step between the periods."""
    if periods[0].unit not in PER_YEAR:
        return periods[0].unit.removesuffix(" no.")  # M1 to M24 are months still
    if len(periods) < 2:
        return None if periods[0].unit == "day" else periods[0].unit
    apart = steps(periods)
    per_year = PER_YEAR[periods[0].unit] * len(apart) / (sum(apart) or 1)
    return next((unit for unit, n in PER_YEAR.items() if 0.65 < per_year / n < 1.3), None)
