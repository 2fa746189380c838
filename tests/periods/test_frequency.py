"""The periods in a year, and a year's name, as period labels tell them."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mrplan.periods.frequency import periods_per_year, year_label


def days(count, step=1, first=date(2027, 1, 4)):
    return [str(first + timedelta(step * k)) for k in range(count)]


def months(form, count=12, first=1):
    starts = (divmod(first - 1 + k, 12) for k in range(count))
    return [date(2027 + year, month + 1, 1).strftime(form) for year, month in starts]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["2027"], 1),
        (["2027", "2028", "2029"], 1),
        (["FY27", "FY28"], 1),
        (["2026/27", "2027/28", "2028/29"], 1),
        ([f"Year {k}" for k in range(1, 16)], 1),
        (["2027-01-01", "2028-01-01", "2029-01-01"], 1),
        (["2026", "2028", "2030"], 0.5),
        (["2025", "2030", "2035"], 0.2),
        (["H1 2027", "H2 2027", "H1 2028"], 2),
        (["Q3", "Q4", "Q1"], 4),
        ([f"Q{k}" for k in range(1, 9)], 4),
        (["2027-03-31", "2027-06-30", "2027-09-30"], 4),
        (["Nov", "Dec", "Jan"], 12),
        (months("%b-%y", 4), 12),
        (months("%Y-%m", 6), 12),
        (months("%Y%m"), 12),
        (months("%Y-%m-%d", 3, first=2), 12),
        (months("%d/%m/%Y", 14), 12),
        ([f"M{k}" for k in range(1, 25)], 12),
        (["2026-W52", "2026-W53", "2027-W01"], 52),
        (days(5, step=7), 52),
        (days(10), 365),
        ([], None),
        (["1", "2", "3"], None),
        (["P1", "P2", "P3"], None),
        (["Day 1", "Day 2"], None),
        (["spring", "summer"], None),
        (["2027-01-04"], None),
        ([day for day in days(12) if date.fromisoformat(day).weekday() < 5], None),
        (["2027", "2028", "2030"], None),
        (["2029", "2028", "2027"], None),
        (["Jan", "Feb", "Mar", "Q2"], None),
        (["Jan 27", "Jan 28", "Jan 29"], None),  # days, or years
        (["2027-1", "2027-2", "2027-3", "2027-4"], None),  # weeks, months or quarters
        (months("%d/%m/%Y", 3), None),  # months, or the first days of January
    ],
)
def test_periods_per_year(labels, expected):
    assert periods_per_year(labels) == expected


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["2027"], "2027"),
        (["FY27"], "FY27"),
        (["2026/27"], "2026/27"),
        (["Year 2"], "Year 2"),
        (["2027-01-01"], "2027"),
        ([f"FY27 Q{k}" for k in range(1, 5)], "FY27"),
        (months("%b %Y"), "2027"),
        (months("%b-%y"), "2027"),
        (months("%b %Y", first=4), "2027/28"),
        (months("%b %Y", first=2), "2027/28"),
        (days(52, step=7, first=date(2026, 12, 28)), "2027"),
        (months("%b"), None),
        (months("%b %Y", 36), None),
        (["1"], None),
        ([], None),
    ],
)
def test_year_label(labels, expected):
    assert year_label(labels) == expected


PIECES = ["2027", "28", "0", "1", "12", "29", "Feb", "Q", "W", "FY", "Year", "/", "-", ".", " "]


@settings(max_examples=300, deadline=None)
@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=5).map("".join), max_size=4))
def test_any_labels_get_an_answer(labels):
    frequency = periods_per_year(labels)
    assert frequency is None or 0 < frequency <= 365
    assert year_label(labels) != ""
