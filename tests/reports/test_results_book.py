"""`results.xlsx`, and the words and figures that it shares with the page."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import mrplan
from mrplan.reports.wording import adding_up, at_most_percent, brief
from tests.support.plants import WORKS, example_front, renamed, works_front, works_plan


def book_of(result, folder):
    mrplan.save(result, folder, formats=["xlsx"])
    return openpyxl.load_workbook(folder / "results.xlsx")


def rows_of(sheet):
    """The first row for each label."""
    return {row[0].value: row[1:] for row in reversed(list(sheet)) if row[0].value}


@pytest.mark.slow
def test_it_opens_on_a_summary_with_a_chart(tmp_path):
    front = example_front()
    book = book_of(front, tmp_path)
    assert book.active.title == book.sheetnames[0] == "summary"
    rows = rows_of(book.active)
    assert [cell.value for cell in rows["Profit given up (EUR)"][:4]] == approx(front.cuts.cost)
    assert rows["  as a share of profit"][0].number_format == "0.00%"
    parts = [cells[3].value for label, cells in rows.items() if label.startswith("  by ")]
    assert sum(parts) == approx(rows["Emissions cut (t CO2e)"][3].value, abs=1e-9)

    (chart,) = book.active._charts
    plotted = book.active[chart.series[0].yVal.numRef.f.partition("!")[2]]
    assert [cell.value for (cell,) in plotted] == approx(front.profit)


@pytest.mark.slow
def test_tables_have_units_and_are_still_read_by_programs(tmp_path):
    book = book_of(example_front(), tmp_path)
    assert book["front"]["C2"].number_format == '#,##0 "EUR"_)'
    assert '"t CO2e"' in book["front"]["B2"].number_format
    sheet, file = (
        pd.read_excel(tmp_path / "results.xlsx", "front"),
        pd.read_csv(tmp_path / "front.csv"),
    )
    pd.testing.assert_frame_equal(sheet, file, check_dtype=False)
    assert mrplan.read_instance(tmp_path / "results.xlsx") == example_front().instance


@pytest.mark.parametrize("unit", ['";[Red]0"', "=1+1", "d-m-y"])
@pytest.mark.slow
def test_names_stay_text_in_every_kind_of_summary(unit, tmp_path):
    plant = renamed(WORKS, pumps="=A1", filter="=SUM(A1)").replace(currency=unit, name="=2+2")
    front = mrplan.target(plant, cut=0.3)
    results = {
        "target": front,
        "rating": mrplan.evaluate(plant, plans=works_plan([10, 10], [15, 15]), front=front),
        "sweep": mrplan.sweep(plant, parameter="carbon_price", values=[2], points=2),
    }
    for name, result in results.items():
        book = book_of(result, tmp_path / name)
        cells = [cell for sheet in book for row in sheet for cell in row]
        assert {cell.data_type for cell in cells} <= {"n", "s", "b"}
        assert not [cell for cell in cells if "[Red]" in cell.number_format]
        assert "=SUM(A1)" in [cell.value for cell in rows_of(book.active)["Projects"]]


@pytest.mark.slow
def test_a_sheet_says_what_each_project_is_worth(tmp_path):
    plant = WORKS.replace(discount_rate=0.25, periods_per_year=1)
    book = book_of(mrplan.epsilon(plant, points=1), tmp_path)
    rows = rows_of(book["project_worth"])
    start, npv, _, net_cost = rows["filter"][:4]
    assert start.value == "not taken"
    assert npv.value == approx(10 * (0.8 + 0.64) - 30)
    assert net_cost.value == approx(30 / 14.4)
    assert (npv.number_format, net_cost.number_format) == ("#,##0.0", "#,##0.000")
    assert any(label.startswith("Net present value (NPV) =") for label in rows)
    summary = rows_of(book.active)
    assert any(label.startswith("Profit is a present value at 25% a year") for label in summary)


@pytest.mark.slow
def test_it_serves_as_points_and_as_plans(tmp_path):
    mrplan.save(works_front(), tmp_path, formats=["xlsx"])
    book = tmp_path / "results.xlsx"
    assert mrplan.score(book, reference=tmp_path).indicators["igd"] == approx(0)
    assert len(mrplan.score(works_front(), reference=book).reference) == 3
    assert mrplan.evaluate(WORKS, plans=book).points.profit.tolist() == approx(works_front().profit)


def test_a_users_own_table_of_cuts_is_neither_replaced_nor_read(tmp_path):
    (tmp_path / "cuts.csv").write_text("mine", encoding="utf-8")
    with pytest.warns(mrplan.InputWarning, match="cuts.csv is yours"):
        mrplan.save(works_front(), tmp_path)
    assert mrplan.load(tmp_path).cuts.cut.tolist() == approx([0.25, 0.5])


@pytest.mark.slow
def test_cuts_and_worth_load_back(tmp_path):
    mrplan.save(front := example_front(), tmp_path)
    loaded = mrplan.load(tmp_path)
    pd.testing.assert_frame_equal(loaded.cuts, front.cuts)
    assert (loaded.worth == front.worth).all()
    assert (loaded.at_cuts.worth == front.at_cuts.worth).all()
    evaluation = mrplan.evaluate(front.instance, plans=tmp_path / "cut_plans.csv")
    assert evaluation.points.profit.tolist() == approx(front.cuts.profit)


@pytest.mark.parametrize(
    ("gap", "words"),
    [(1e-4, "0.01%"), (9.1e-5, "0.01%"), (1.01e-4, "0.02%"), (0.0151, "1.6%"), (0, "0.0001%")],
)
def test_a_gap_in_words_is_rounded_up(gap, words):
    assert at_most_percent(gap) == words


def test_rounded_parts_keep_their_sum():
    assert adding_up(np.array([1.4, 1.45, 1.3, 0]), 0).tolist() == [1, 2, 1, 0]
    assert adding_up(np.array([-0.26, 1.26, -1e-12]), 1).tolist() == approx([-0.3, 1.3, 0])


def test_brief_numbers():
    numbers = 1234.5678, 17.055, -0.24018, 99.996, -0.0
    assert list(map(brief, numbers)) == ["1,235", "17.05", "-0.24", "100", "0"]
