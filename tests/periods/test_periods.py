"""What labels mean: their order, what is regular, and which of a plan's are which."""

from datetime import date, timedelta

import pytest

from mrplan.periods.matching import match
from mrplan.periods.sequence import arrange

MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"


def days(first, *steps):
    found = [date.fromisoformat(first)]
    for step in steps:
        found.append(found[-1] + timedelta(step))
    return "|".join(day.isoformat() for day in found)


# Shuffled, these could as well have a period missing.
NOT_IF_SHUFFLED = ["Jan|Apr|Jul", "Q3|Q4|Q1", "第一季度|第二季度|第三季度", "P12|P13|P1"]
IN_ORDER = [
    *NOT_IF_SHUFFLED,
    "2027-01-31|2027-02-28|2027-03-31",
    "2027/1/1|2027/2/1|2027/3/1",
    "31.01.2027|28.02.2027|31.03.2027",
    "31.1.27|28.2.27|31.3.27",
    "01/31/2027|02/28/2027|03/31/2027",
    "01-11-2027|01-12-2027|01-01-2028",
    "11/1/27|12/1/27|1/1/28",
    "01/01/2027|01/02/2027|01/03/2027",
    "2027-01-31 00:00:00|2027-02-28 00:00:00|2027-03-31T00:00:00Z",
    "20270131|20270228|20270331",
    "46388|46419|46447",
    "31 Jan 2027|28 Feb 2027|31 Mar 2027",
    "January 1st, 2027|February 1st, 2027|March 1st, 2027",
    "w/c 21 Dec|w/c 28 Dec|w/c 4 Jan",
    "25.02.|26.02.|01.03.|02.03.",
    "2027-11|2027-12|2028-01",
    "11/2027|12/2027|01/2028",
    "11/27|12/27|01/28",
    "202711|202712|202801",
    "2027M11|2027M12|2028M01",
    "Nov-27|Dec-27|Jan-28",
    "Nov 2027|Dec|Jan 2028",
    "Nov FY27|Dec FY27|Jan FY27",
    "Jan (act)|Feb actual|Mar forecast",
    "Jan 27|Feb 27|2027-03-01|Apr 27",
    "NOVEMBER|december|January",
    "Jän|Feb|Mrz|Apr|Mai",
    "juin|juil.|août|sept.",
    "nov|dic|ene",
    "outubro|novembro|dezembro",
    "апрель|май|июнь",
    "11月|12月|1月",
    "十月|十一月|十二月",
    "2027年12月|2028年1月|2028年2月",
    "2027年1月31日|2027年2月28日|2027年3月31日",
    "Q4 2027|Q1 2028|Q2 2028",
    "27Q4|28Q1|28Q2",
    "4Q27|1Q28|2Q28",
    "Q4 FY2027/28|Q1 FY2028/29|Q2 FY2028/29",
    "Jul-Sep 2027|Oct-Dec 2027|Jan-Mar 2028",
    "01.01.2027-31.01.2027|01.02.2027-28.02.2027|01.03.2027-31.03.2027",
    "4 Jan - 10 Jan|11 Jan - 17 Jan|18 Jan - 24 Jan",
    "W1 4 Jan|W2 11 Jan|W3 18 Jan",
    "H2 2027|H1 2028|H2 2028",
    "2027|2028E|2029E",
    "2025|2030|2035",
    "FY27|FY28|FY29",
    "2027/28|2028/29|2029/30",
    "Year 9|Year 10|Year 11",
    "W9|W10|W11",
    "KW 51|KW 52|KW 1",
    "W52|W53|W1",
    "2026-W53|2027-W01|2027-W02",
    "2027-W52|2028-W01|2028-W02",
    "Week 53|Week 54|Week 55",
    "M11|M12|M13",
    "P9|P10|P11",
    "FY27 P12|FY28 P01|FY28 P02",
    "Period 9|Period 10|Period 11",
    "Day 9|Day 10|Day 11",
    "第9期|第10期|第11期",
    "0|1|2",
    days("2027-01-07", 1, 3, 1, 1),
    days("2027-01-07", 1, 1, 2, 1),
    days("2027-01-04", 7, 7, 7),
    days("2027-01-02", 28, 28, 35, 28),
    days("2027-01-01", 15, 16, 15),
    "2027-01-29|2027-02-26|2027-03-31|2027-04-30",
]


@pytest.mark.parametrize("text", IN_ORDER)
def test_periods_are_put_in_time_order(text):
    labels = text.split("|")
    shuffled = [] if text in NOT_IF_SHUFFLED else [[*labels[1:], labels[0]]]
    for given in (labels, labels[::-1], *shuffled):
        found = arrange(given)
        assert (found.fault, found.warning) == (None, None)
        assert [given[k] for k in found.order] == labels


@pytest.mark.parametrize(
    "text",
    [
        "|".join(MONTHS.split("|")[3:] + MONTHS.split("|")[:3]),
        f"{MONTHS}|{MONTHS}",
        "Q1|Q2|Q3|Q4|Q1|Q2",
        "Spring|Summer|Autumn",
        "high|low|high",
        "t-2|t-1|t",
        "1.1|1.2|2.1|2.2",
        "A1|A2|A3|B1|B2",
        "2027-01-04 06:00|2027-01-04 14:00|2027-01-05 06:00",
        "|".join(map(str, range(1, 2300))),
    ],
    ids=lambda text: text[:30],
)
def test_labels_that_stay_as_they_stand(text):
    found = arrange(text.split("|"))
    assert (found.is_reordered, found.fault, found.warning) == (False, None, None)


@pytest.mark.parametrize(
    ("text", "label", "words"),
    [
        ("Jan|Feb|Feb|Mar", "Feb", "repeats"),
        ("Jan|January|Feb", "January", "repeats"),
        ("Jan|Feb|Mar|Mar (old)", "Mar (old)", "repeats"),
        ("Jan|Feb|Apr", "Apr", "missing"),
        ("Jan|Mar", "Mar", "missing"),
        ("Nov|Dec|Feb", "Feb", "missing"),
        (MONTHS.replace("Jun|", ""), "Jul", "missing"),
        (f"{MONTHS}|Jan|Mar", "Mar", "missing"),
        ("Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Jan|Feb|Mar", "Jan", "missing"),
        ("Q1|Q2|Q4", "Q4", "missing"),
        ("Nov-27|Dec-27|Feb-28", "Feb-28", "missing"),
        ("2027-11|2027-12|2029-01", "2029-01", "missing"),
        ("W1|W10|W11|W2", "W10", "missing"),
        ("P1|P2|P4", "P4", "missing"),
        ("2027|2028|2030", "2030", "missing"),
        ("31.01.2027|28.02.2027|30.04.2027", "30.04.2027", "missing"),
        ("01/01/2027|01/02/2027|01/04/2027", "01/04/2027", "missing"),
        (days("2027-01-04", 7, 14, 7), "2027-01-25", "missing"),
        (days("2027-01-04", 1, 2, 1), "2027-01-07", "missing"),
        ("01/02/2027|02/01/2027", "01/02/2027", "two ways"),
        ("Jan|Feb|Mrach", "Mrach", "not a period like 'Jan'"),
        ("31.01.2027|31.02.2027|31.03.2027", "31.02.2027", "not a period like"),
        ("|".join(sorted(MONTHS.split("|"))), "Apr", "any could be the first"),
    ],
)
def test_irregular_periods_are_refused(text, label, words):
    labels = text.split("|")
    fault = arrange(labels).fault
    assert labels[fault.at] == label
    assert words in fault.text


def test_weeks_sorted_as_text_are_put_in_order():
    weeks = [f"W{k}" for k in range(1, 53)]
    assert [sorted(weeks)[k] for k in arrange(sorted(weeks)).order] == weeks


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (days("2027-03-22", 1, 1, 1, 5, 1, 1), "taken for a holiday"),
        ("Jan|Feb|Mar|Q2|H2", "longer than 'Jan'"),
    ],
)
def test_uneven_periods_that_can_be_meant_get_a_warning(text, words):
    found = arrange(text.split("|"))
    assert (found.is_reordered, found.fault) == (False, None)
    assert words in found.warning.text


@pytest.mark.parametrize(
    ("labels", "titles"),
    [
        ("Jan|Feb|Mar", "February|March|January"),
        ("Jan|Feb|Mar", "2027-02|2027-03|2027-01"),
        ("Jan|Feb|Mar", "01.02.2027|01.03.2027|01.01.2027"),
        ("Jan|Feb|Mar", "2月|3月|1月"),
        ("Jan|Feb|Mar", "2|3|1"),
        ("Jan|Feb|Mar", "P2|P3|P1"),
        ("Apr|May|Jun", "5|6|4"),
        ("31.01.2027|28.02.2027|31.03.2027", "2027-02-01|2027-03-01|2027-01-01"),
        ("31.01.2027|28.02.2027|31.03.2027", "Feb|Mär|Jan"),
        ("Jan-27|Feb-27|Mar-27", "46419|46447|46388"),
        ("Q1|Q2|Q3", "2027-06-30|2027-09-30|2027-03-31"),
        ("KW 1|KW 2|KW 3", "2027-01-11|2027-01-18|2027-01-04"),
        ("2027|2028|2029", "FY28|FY29|FY27"),
        ("low|mid|high", "MID|High|low"),
        (None, "Dec|Jan|Nov"),
        (None, "1|2|0"),
    ],
)
def test_a_plans_periods_are_matched_by_meaning(labels, titles):
    found = match(titles.split("|"), labels and labels.split("|"))
    assert (found.order, found.fault, found.warning) == ([2, 0, 1], None, None)


@pytest.mark.parametrize(
    ("labels", "titles"),
    [
        ("Jan|Feb|Mar", "Oct|Nov|Dec"),
        ("Jan|Feb|Mar", "Feb|Mar|Apr"),
        ("Jan|Feb|Mar", "Q1|Q2|Q3"),
        ("Jan|Feb|Mar", "4|5|6"),
        ("Jan|Feb|Mar", "Jan|Jan|Mar"),
        ("2027-01|2027-02|2027-03", "2026-01|2026-02|2026-03"),
        ("2027-01-04|2027-01-11|2027-01-18", "2027-01-11|2027-01-18|2027-01-25"),
        ("Jan-27|Feb-27|Mar-27", "Jan-26|Feb-26|Mar-26"),
        ("P4|P5|P6", "P1|P2|P3"),
        ("Jan", "Mar"),
        ("low|mid|high", "low|mid|hihg"),
        (None, "Jan|Feb|Apr"),
    ],
)
def test_a_plan_for_other_periods_is_refused(labels, titles):
    assert match(titles.split("|"), labels and labels.split("|")).fault


@pytest.mark.parametrize(
    ("labels", "titles", "order"), [("Jan|Feb", "b|a", [0, 1]), ("P1|P2", "Feb|Jan", [1, 0])]
)
def test_a_plan_that_cannot_be_matched_is_taken_in_order_with_a_warning(labels, titles, order):
    found = match(titles.split("|"), labels.split("|"))
    assert found.order == order
    assert "taken in order" in found.warning.text
