"""Parse one label, such as "Jan-27" or "KW 3", into the periods that it can mean."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from mrplan.periods.words import (
    FILLERS,
    FISCAL_WORDS,
    UNITS,
    YEAR_WORDS,
    month_of,
    simplified,
    words_in,
)

PER_YEAR = {"day": 366, "week": 53, "month": 12, "quarter": 4, "half": 2, "year": 1}
"""The units of the calendar, shortest first, and the most of each that a year has."""

_LEAP_YEAR = 2000
_YEARS = range(1900, 2200)
_SERIALS, SERIAL_ZERO = range(30_000, 80_000), date(1899, 12, 30)  # a spreadsheet's day numbers
_DATE = r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?(?:[./]\d{2,4}|\.)?|\d\d? [a-z]+(?: \d{4})?"
_TIME = re.compile(r"(?<=\d)[t,\s]+\d{1,2}:\d\d[\d:.]*\s*(?:[ap]m)?\s*(?:z|utc|[+-]\d\d:?\d\d)?$")


class ParsedPeriod(NamedTuple):
    """The period that a label means: the `number`-th `unit` of a `year`, or of a plain count.

    The unit is one of `PER_YEAR`, or "number" for a bare one, or else the label's own word.
    """

    unit: str
    number: int
    year: int | None = None

    @classmethod
    def on(cls, day: date) -> "ParsedPeriod":
        return cls("day", day.timetuple().tm_yday, day.year)

    @property
    def day(self) -> date:
        """The date, for the unit "day". One with no year lies in a leap year."""
        return date(self.year or _LEAP_YEAR, 1, 1) + timedelta(self.number - 1)

    def without_year(self) -> "ParsedPeriod":
        if self.unit == "day":
            return ParsedPeriod.on(self.day.replace(year=_LEAP_YEAR))._replace(year=None)
        return self if self.unit == "year" else self._replace(year=None)

    def within(self, unit: str) -> "ParsedPeriod | None":
        """The period of a longer `unit` that contains this one; None if that is not determined."""
        if unit == self.unit:
            return self
        if self.unit not in PER_YEAR or PER_YEAR.get(unit, 999) > PER_YEAR[self.unit]:
            return None
        if unit == "year":
            return ParsedPeriod(unit, 1, self.year) if self.year else None
        if unit == "week":
            year, week, _ = self.day.isocalendar()
            return ParsedPeriod(unit, week, year) if self.year else None
        if self.unit == "week":
            return None
        month = self.day.month if self.unit == "day" else self.number * 12 // PER_YEAR[self.unit]
        return ParsedPeriod(unit, (month - 1) * PER_YEAR[unit] // 12 + 1, self.year)


Meanings = dict[str, ParsedPeriod]
"""By the style of writing that gives each, such as "day first". `ANY_STYLE` holds in all."""

ANY_STYLE = ""


@lru_cache(maxsize=16_384)
def meanings(label: str) -> Meanings:
    """The period that a label means in each style of writing. Empty if it has no known meaning."""
    text = _TIME.sub("", simplified(label))
    text = re.sub(r"^(?:w/[ce]|week(?= (?:of|end|comm|beg|start)))", "", text)
    text = re.sub(r"(?<=\d\d)\s?[abef]$", "", text)  # 2027E, for an estimate
    text = _start_of(text)
    if re.match(r"t?\s*[-−]\s*\d", text):  # counts backwards
        return {}
    numbers = re.findall(r"[0-9]+", text)
    if any(len(number) > 9 for number in numbers):
        return {}
    words = [word for word in words_in(text) if word not in FILLERS]
    others = [word for word in words if word not in YEAR_WORDS]
    found: dict[str, ParsedPeriod | None] = {}
    if not words:
        found = _only_numbers(numbers, text)
    elif not others:
        found = {ANY_STYLE: _named_year(numbers)}
    elif len(others) == 1 and (month := month_of(others[0])):
        # A fiscal year's number does not turn in January, so it says nothing about a month.
        found = _named_month(month, [] if FISCAL_WORDS.intersection(words) else numbers)
    elif len(others) == 2 and all(map(month_of, others)):
        found = {ANY_STYLE: _months_from_to(others, numbers)}
    elif len(others) == 1:
        found = {ANY_STYLE: _counted(others[0], numbers, text, has_year=len(words) > 1)}
    return {style: period for style, period in found.items() if period}


def _start_of(text: str) -> str:
    """The first date of a range of dates, and the week of "W3 18 Jan"."""
    found = re.fullmatch(rf"({_DATE})\s*(?:[-–~]|to|bis)\s*(?:{_DATE})", text)
    found = found or re.match(r"((?:w|wk|week|kw|cw) ?\d\d?)[\s:,]+\d\d?[ ./-]+\w", text)
    return found[1] if found else text


def _only_numbers(numbers: list[str], text: str) -> dict[str, ParsedPeriod | None]:
    if len(numbers) == 1 or re.fullmatch(r"\d+[.,]0{1,2}", text):  # 3, or 3.00
        return _one_number(numbers[0])
    if len(numbers) == 2:
        return _two_numbers(numbers[0], numbers[1], text)
    if len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4:
        return {ANY_STYLE: _day(first, second, third)}
    return {
        "day first": _day(third, second, first),
        "month first": _day(third, first, second),
        "year first": _day(first, second, third) if "." not in text else None,
    }


def _one_number(digits: str) -> dict[str, ParsedPeriod | None]:
    number = int(digits)
    if number in _YEARS:
        return {ANY_STYLE: ParsedPeriod("year", 1, number)}
    if number in _SERIALS:
        return {ANY_STYLE: ParsedPeriod.on(SERIAL_ZERO + timedelta(number))}
    if len(digits) == 6 and int(digits[:4]) in _YEARS:
        return _part_of_year(digits[:4], digits[4:])
    if len(digits) == 8 and int(digits[:4]) in _YEARS:
        return {ANY_STYLE: _day(digits[:4], digits[4:6], digits[6:])}
    return {ANY_STYLE: ParsedPeriod("number", number)}


def _two_numbers(first: str, second: str, text: str) -> dict[str, ParsedPeriod | None]:
    if len(first) == 4:
        return _part_of_year(first, second) | {"two years": _named_year([first, second])}
    if len(second) == 4:
        return _part_of_year(second, first)
    if "/" not in text and not text.endswith(".") and len(first + second) != 4:
        return {}  # 1.5 or 1-4, and no date
    return {
        "short year": _month_of_short_year(first, second),
        "year first": _month_of_short_year(second, first) if len(second) == 2 else None,
        "day first": _day(None, second, first),
        "month first": _day(None, first, second),
    }


def _part_of_year(year: str, number: str) -> dict[str, ParsedPeriod | None]:
    return {
        "months": _in_year("month", number, year),
        "weeks": _in_year("week", number, year),
        "parts": _in_year("period", number, year) if len(number) == 1 else None,
    }


def _named_year(numbers: list[str]) -> ParsedPeriod | None:
    """The year in a label such as FY27, FY 2027/28 or Year 1."""
    if len(numbers) == 1 and not _year(numbers[0]):
        return ParsedPeriod("years", int(numbers[0]))
    years = [year for number in numbers if (year := _year(number))]
    is_one_year = len(numbers) == 1 or (
        len(numbers) == len(years) == 2 and years[1] - years[0] == 1
    )
    return ParsedPeriod("year", 1, years[0]) if is_one_year else None


def _named_month(month: int, numbers: list[str]) -> dict[str, ParsedPeriod | None]:
    if not numbers:
        return {ANY_STYLE: ParsedPeriod("month", month)}
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return {ANY_STYLE: _in_year("month", month, numbers[0])}
    if len(numbers) == 1:
        return {
            "short year": _month_of_short_year(month, numbers[0]),
            "no year": _day(None, month, numbers[0]),
        }
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return {ANY_STYLE: _day(year, month, day)}
    return {}


def _months_from_to(names: list[str], numbers: list[str]) -> ParsedPeriod | None:
    """The quarter or half-year in a range of months, such as Apr-Jun or Jul-Dec 2027."""
    first, last = (month_of(name) or 0 for name in names)
    length = last - first + 1
    unit = {3: "quarter", 6: "half"}.get(length)
    if unit is None or last % length or len(set(numbers)) > 1:
        return None
    return (
        _in_year(unit, last // length, numbers[0])
        if numbers
        else ParsedPeriod(unit, last // length)
    )


def _counted(word: str, numbers: list[str], text: str, has_year: bool) -> ParsedPeriod | None:
    """The period in a word and a number, perhaps with a year: P1, KW 3, 2027-W01, 1Q27, FY27 Q1."""
    unit = UNITS.get(word, f"{word} no.")
    if len(numbers) == 1:
        return ParsedPeriod(unit, int(numbers[0]))
    if has_year and len(numbers) == 3:  # Q1 FY2027/28
        text = re.sub(r"(?<=\d\d)[/-]\d{2,4}", "", text, count=1)
        numbers = re.findall(r"[0-9]+", text)
    if len(numbers) != 2 or not (has_year or word in UNITS or max(map(len, numbers)) == 4):
        return None
    # The year is the longer number; of two as long, the one that does not follow the word.
    after_word = re.search(rf"{word}\W*(\d+)", text)
    number, year = sorted(numbers, key=lambda n: (len(n), not after_word or n != after_word[1]))
    return _in_year(unit, number, year)


def _month_of_short_year(month: str | int, year: str) -> ParsedPeriod | None:
    """A month with a two-digit year from 20 up. So "15 Jan" is a day, and not January 2015."""
    return _in_year("month", month, year) if int(year) >= 20 else None


def _in_year(unit: str, number: str | int, year: str) -> ParsedPeriod | None:
    is_valid = _year(year) and 1 <= int(number) <= PER_YEAR.get(unit, 999)
    return ParsedPeriod(unit, int(number), _year(year)) if is_valid else None


def _day(year: str | None, month: str | int, day: str) -> ParsedPeriod | None:
    try:
        found = date(_LEAP_YEAR if year is None else _year(year) or 0, int(month), int(day))
    except ValueError:
        return None
    return ParsedPeriod.on(found).without_year() if year is None else ParsedPeriod.on(found)


def _year(digits: str) -> int | None:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 80 else 1900)
    return int(digits) if int(digits) in _YEARS else None
