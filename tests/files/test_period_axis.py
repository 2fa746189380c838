"""Which columns or rows of an instance's table are its periods."""

import json
import re
from datetime import date

import pytest

import mrplan
from mrplan import InputError
from tests.support.cases import DATA, PAPER
from tests.support.tables import FIRM, figures, firm_rows, transposed, warned, with_column, write

SUMS = {"market_size": 900, "max_production_reman": 50, "unit_cost_new": 31}


@pytest.fixture(params=["x.csv", "turned.csv", "x.xlsx", "turned.xlsx"])
def saved(request, tmp_path):
    turn = transposed if request.param.startswith("turned") else list
    return lambda rows: write(tmp_path / request.param, turn(rows))


def reordered(rows, order):
    """Only the header and the series move; single values stay in the first column."""
    return [[row[0], *(row[k] for k in order)] if row[2] is not None else row for row in rows]


@pytest.mark.parametrize("corner", ["parameter", "Item", None])
@pytest.mark.parametrize(
    "labels", [["Nov", "Dec", "Jan"], [date(2027, m, 1) for m in (1, 2, 3)], [2027, 2028, 2029]]
)
def test_periods_out_of_order(saved, labels, corner):
    rows = reordered(firm_rows(labels), [3, 1, 2])
    rows[0][0] = corner
    read, (note,) = figures(saved(rows))
    assert read == FIRM
    assert "put in order" in note


def test_single_values_may_move_with_the_first_period(saved):
    assert figures(saved([[row[0], *row[:0:-1]] for row in firm_rows()]))[0] == FIRM


def test_a_single_value_in_another_period_is_refused(saved):
    with pytest.raises(InputError, match="carbon_cap is empty here"):
        figures(saved(firm_rows(carbon_cap=[None, 50, None])))


def test_numbered_months_take_their_year_from_another_line(saved):
    _, *rows = reordered(firm_rows(), [3, 1, 2])
    assert figures(saved([["Year", 2028, 2027, 2027], ["Month", 1, 11, 12], *rows]))[0] == FIRM


def test_a_repeated_period_is_refused_by_its_cell(saved):
    with pytest.raises(InputError, match=r"(D1|A4): 'Feb' repeats"):
        figures(saved(firm_rows(["Jan", "Feb", "Feb"])))


@pytest.mark.parametrize(
    "title", ["Total", 2027, "FY27", "Q1", "YTD", "Year", "Summe", "合计", "All of it", None]
)
def test_a_total_under_any_heading(saved, title):
    read, (note,) = figures(saved(with_column(firm_rows(), title, SUMS)))
    assert read == FIRM
    assert "it is a total" in note


@pytest.mark.parametrize("labels", [[1, 2, 3], ["low", "mid", "high"], ["W1", "W2", "W3"]])
def test_a_total_before_other_labels(saved, labels):
    assert figures(saved(with_column(firm_rows(labels), 2027, SUMS, at=1)))[0] == FIRM


def test_subtotals_amid_the_months(saved):
    rows = with_column(firm_rows(["Feb", "Mar", "Apr"]), "Q2", {"market_size": 600})
    read, notes = figures(saved(with_column(rows, "Q1", {"market_size": 300}, at=3)))
    assert (read, len(notes)) == (FIRM, 2)


def test_a_total_known_only_by_its_formula(tmp_path):
    rows = with_column(firm_rows(["a", "b", "c"]), "d", {"market_size": "=SUM(B2:D2)"})
    assert figures(write(tmp_path / "x.xlsx", rows))[0] == FIRM


def test_a_period_that_happens_to_be_a_sum_is_read(saved):
    rows = firm_rows(["low", "mid", "high"], market_size=[100, 200, 300])
    assert figures(saved(rows)) == (FIRM | {"market_size": [100, 200, 300]}, [])


def test_a_column_that_is_neither_period_nor_total_is_refused(saved):
    with pytest.raises(InputError, match="'Last year' is not a period like 'Jan'"):
        figures(saved(with_column(firm_rows(), "Last year", {"market_size": 700})))


def test_an_empty_column_after_the_periods_is_none_of_them(saved):
    read, (note,) = figures(saved(with_column(firm_rows(), "Owner", {})))
    assert read == FIRM
    assert "'Owner' was not read: it is empty" in note


def test_a_last_period_with_only_text_is_not_passed_over(saved):
    rows = [[*row[:3], row[3] and "tbd"] for row in firm_rows()]
    rows[0][3] = "Mar"
    with pytest.raises(InputError, match="'tbd' is not a number"):
        figures(saved(rows))


@pytest.mark.parametrize("suffix", [".toml", ".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("labels", ["May Apr Mar Feb Jan", "Jan Feb Feb Mar Apr", "a b c d YTD"])
def test_period_labels_only_name_the_periods(labels, suffix, tmp_path):
    instance = PAPER.replace(period_labels=labels.split())
    mrplan.write_instance(instance, tmp_path / f"x{suffix}")
    read, (note,) = warned(mrplan.read_instance, tmp_path / f"x{suffix}")
    assert read == instance
    assert "period_labels" in note


@pytest.mark.parametrize("name", ["wide.csv", "long.csv", "x.json", "x.toml"])
@pytest.mark.slow
def test_a_huge_instance_is_refused(name, tmp_path):
    ones = ["1"] * 2_000_000
    content = {
        "wide.csv": lambda: f"carbon_cap,{','.join(ones)}\ncarbon_price,1",
        "long.csv": lambda: "carbon_cap,carbon_price\n" + ",\n".join(ones),
        "x.json": lambda: json.dumps({"carbon_cap": ones}),
        "x.toml": lambda: f"carbon_cap = [{','.join(ones)}]",
    }
    (tmp_path / name).write_text(content[name](), encoding="utf-8")
    with pytest.raises(InputError, match="at most 5,000 periods"):
        mrplan.read_instance(tmp_path / name)


@pytest.mark.parametrize("labels", ["Jan Feb Mar Apr Jun", "Jan Mar Feb Apr May"])
def test_only_the_first_releases_template_keeps_irregular_headings(labels, tmp_path):
    path, months = tmp_path / "x.csv", "Jan,Feb,Mar,Apr,May"
    mrplan.write_instance(PAPER.replace(period_labels=months.split(",")), path)
    todays = path.read_text(encoding="utf-8").replace(months, labels.replace(" ", ","), 1)
    path.write_text(re.sub(r"period_labels,.*\n", "", todays), encoding="utf-8")
    read, (note,) = warned(mrplan.read_instance, path)
    assert read == PAPER.replace(period_labels=labels.split())
    assert "read as they stand" in note

    path.write_text(todays, encoding="utf-8")
    if "Jun" in labels:
        with pytest.raises(InputError, match="a period is missing"):
            mrplan.read_instance(path)
    else:
        assert warned(mrplan.read_instance, path)[0].period_labels == tuple(months.split(","))


def test_a_missing_week_53_gets_a_warning():
    plant, (note,) = warned(mrplan.read_instance, DATA / "faults" / "week53_missing")
    assert plant.periods == 4
    assert "cell E1: 2026 has 53 weeks, but '2027-W01' follows '2026-W52'" in note


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["2027-W52", "2027-W53", "2028-W01"], "2027 has 52 weeks, but '2027-W53'"),
        (["KW 51/2026", "KW 52/2026", "KW 1/2027"], "2026 has 53 weeks"),
    ],
)
def test_week_53_is_judged_by_the_calendar_wherever_the_labels_stand(labels, words, tmp_path):
    assert words in " ".join(figures(write(tmp_path / "x.csv", firm_rows(labels)))[1])
    named = firm_rows([1, 2, 3], period_labels=labels)
    assert words in " ".join(figures(write(tmp_path / "x.csv", named))[1])
