"""Parse a list of period labels together, so that all are taken in one style of writing."""

import re
from collections import Counter

from mrplan.periods.meaning import ANY_STYLE, PER_YEAR, ParsedPeriod, meanings
from mrplan.periods.words import UNITS

Reading = list[ParsedPeriod | None]
"""What each label means in one style of writing."""

_MOST_YEARS = 300


def spelt_out(labels: list[str], heading: str, years: list[str] | None = None) -> list[str]:
    """Labels completed from their context: 4 under the heading "month" becomes "month 4".

    `years` has the year that stands beside each label, and is added to labels that lack one.
    """
    if UNITS.get(heading) in PER_YEAR and all(re.fullmatch(r"\d{1,3}|\D*", x) for x in labels):
        labels = [f"{heading} {label}" if label.isdigit() else label for label in labels]
    if years is None:
        return labels
    dated = []
    for label, year in zip(labels, years, strict=True):
        found = meanings(label).get(ANY_STYLE)
        lacks_year = found and found.year is None and found.unit != "number"
        dated.append(f"{label} {year}" if lacks_year and re.fullmatch(r"\d{4}", year) else label)
    return dated


def readings_of(labels: list[str]) -> list[Reading]:
    """A reading for each style of writing that makes sense of the most labels."""
    found = [meanings(label) for label in labels]
    styles = dict.fromkeys(style for each in found for style in each if style != ANY_STYLE)
    readings = [
        _made_consistent([each.get(style, each.get(ANY_STYLE)) for each in found], labels)
        for style in styles or [ANY_STYLE]
    ]
    fewest_unknown = min(reading.count(None) for reading in readings)
    return [reading for reading in readings if reading.count(None) == fewest_unknown]


def main_unit(reading: Reading) -> str | None:
    """The unit of the real periods in a reading, or None if most labels have no common unit.

    It is the shortest unit that recurs, since longer periods may be totals.
    """
    counts = Counter(period.unit for period in reading if period)
    if not counts:
        return None
    repeated = [unit for unit, count in counts.items() if count > 1]
    if len({unit for unit in repeated if unit not in PER_YEAR}) > 1:
        return None  # A1, A2, B1, B2
    unit = max(repeated or counts, key=lambda unit: PER_YEAR.get(unit, 12 + counts[unit]))
    longer = sum(n for other, n in counts.items() if is_longer(other, unit))
    return unit if counts[unit] + longer > len(reading) / 2 else None


def is_longer(unit: str, than: str) -> bool:
    """Whether one unit is longer than another. Counted periods, such as P1, rank as months."""
    return unit in PER_YEAR and PER_YEAR[unit] < PER_YEAR.get(than, 12)


def periods_in(reading: Reading) -> list[ParsedPeriod]:
    return [period for period in reading if period]


def _made_consistent(reading: Reading, labels: list[str]) -> Reading:
    """Reinterpret each label in the light of the others.

    Only the whole list shows that M13 is a count and no month, or that 2027 is the 2,027th period.
    """
    periods = periods_in(reading)
    units = {period.unit for period in periods}
    days = {period for period in periods if period.unit == "day"}
    if len(days) < len({label for label in labels if ":" in label}):
        return [None] * len(reading)  # hours or shifts within a day
    counts = {p.unit for p in periods if not 1 <= p.number <= PER_YEAR.get(p.unit, p.number)}
    lack_years = {period.unit for period in periods if period.year is None}

    def alike(period: ParsedPeriod) -> ParsedPeriod:
        if period.unit == "year" and len(reading) > _MOST_YEARS and "number" in units:
            return ParsedPeriod("number", period.year or 0)
        if period.unit == "year" and "years" in units:  # Year 10 after Year 9
            return ParsedPeriod("years", (period.year or 0) % 100)
        if period.unit in counts & PER_YEAR.keys():
            return period._replace(unit=f"{period.unit} no.")
        if period.unit == "day" and "month" in units and len(days) < len(periods) / 2:
            period = period.within("month") or period  # a spreadsheet made dates of some
        return period.without_year() if period.unit in lack_years else period

    return [period and alike(period) for period in reading]
