"""Warnings where an answer rests on a default that flatters it, and about money over time."""

import json
from pathlib import Path

import openpyxl
import pytest

import mrplan
from mrplan.models.diagnostics.data_warnings import check_warnings, data_warnings
from mrplan.reports.result_warnings import front_warnings

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")

WORKS = mrplan.Instance(
    period_labels=["2026", "2027", "2028"],
    **{"demand_new": 100, "price_new": 24, "unit_cost_new": 15, "emission_new": 1},
    **{"holding_cost_new": 1, "carbon_price": 2, "discount_rate": 0.08},
)
LAMP = {"cost": 10, "life": 2, "emission_saving_new": 0.5}
CORES = {"demand_model": "pooled", "unit_cost_reman": 5, "emission_reman": 0.5, "max_returns": 10}
UNDISCOUNTED, OUTLIVED, USED_UP = "no discount_rate", "life of lamp ends in 2027", "at no value"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({"discount_rate": None}, UNDISCOUNTED),
        ({"discount_rate": 0}, None),
        ({"discount_rate": None, "periods_per_year": 3, "period_labels": None}, None),
        ({"projects": {"lamp": LAMP}}, OUTLIVED),
        ({"projects": {"lamp": LAMP | {"first_period": 2}}}, None),
        ({"projects": {"lamp": LAMP | {"emission_saving_new": [0.5, 0.5, 0]}}}, None),
        ({"initial_stock_new": 50}, "50 units of initial_stock_new. Give closing_value_new"),
        ({"initial_stock_new": 50, "closing_value_new": 0}, None),
        ({"initial_stock_new": 50, "min_stock_new": 50}, None),
        ({"initial_stock_new": 0.1}, None),
        (CORES | {"initial_cores": 50}, "50 of initial_cores. Give core_closing_value"),
        (CORES | {"initial_cores": 50, "core_closing_value": 0}, None),
    ],
)
def test_check_and_a_result_warn_alike(changes, words):
    plant = WORKS.replace(**changes)
    for found in check_warnings(plant), front_warnings(mrplan.epsilon(plant, points=1)):
        assert [words in warning for warning in found] == [True] * bool(words)


def test_a_result_does_not_warn_of_a_project_that_no_plan_takes():
    plant = WORKS.replace(projects={"lamp": LAMP | {"cost": 1000}})
    assert front_warnings(mrplan.epsilon(plant, points=1)) == []


@pytest.mark.slow
def test_the_warnings_are_wherever_the_result_is(cli):
    plant = WORKS.replace(discount_rate=None, initial_stock_new=50, projects={"lamp": LAMP})
    mrplan.write_instance(plant, "works.toml")
    _, out, error = cli("epsilon", "works.toml", "--points", 2, "--json", "--out", "o", "--xlsx")
    summary = openpyxl.load_workbook("o/results.xlsx")["summary"]
    outputs = [
        *(" ".join(json.loads(out)["warnings"]), error),
        Path("o/report.html").read_text(encoding="utf-8"),
        " ".join(str(cell.value) for cell in summary["A"]),
        cli("check", "works.toml")[1],
        " ".join(json.loads(cli("check", "works.toml", "--json")[1])["warnings"]),
    ]
    for text in outputs:
        said = " ".join(text.split())
        assert [said.count(words) for words in (UNDISCOUNTED, OUTLIVED, USED_UP)] == [1, 1, 1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"closing_value_new": 24}, "is 24, above the 18 that a unit costs to make and keep"),
        ({"closing_value_new": 18}, None),
        ({"closing_value_new": 24, "max_stock_new": 0}, None),
        ({"discount_rate": 0.8}, "very high"),
        ({"discount_rate": 0.0067, "period_labels": ["Jan", "Feb", "Mar"]}, "not for a period"),
        ({"site_emission": 900, "carbon_cap": 1000}, None),
        ({"site_emission": 9, "projects": {"roof": {"cost": 1, "site_emission_saving": 2}}}, None),
        ({"projects": {"coal": {"cost": 1, "emission_saving_new": -1}}}, "saves nothing"),
    ],
)
def test_slips_in_money_and_carbon_over_time(changes, words):
    found = data_warnings(WORKS.replace(**changes))
    assert [words in warning for warning in found] == [True] * bool(words)


QUARTERS = WORKS.replace(period_labels=["Q1 2027", "Q2 2027", "Q3 2027"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"projects": {"lamp": LAMP | {"life": 15}}},
            "only 3.75 years. If 15 years are meant, give 60",
        ),
        ({"projects": {"lamp": LAMP | {"life": 60}}}, None),
        ({"periods_per_year": 12}, "is 12, but by their labels 4 periods make a year"),
        ({"periods_per_year": 4}, None),
    ],
)
def test_years_and_periods_that_may_be_mixed_up(changes, words):
    found = data_warnings(QUARTERS.replace(**changes))
    assert [words in warning for warning in found] == [True] * bool(words)


@pytest.mark.parametrize(("base", "count"), [(150, 0), (300, 1), (100_000, 1)])
def test_a_base_far_above_the_first_year_is_doubted(base, count):
    found = front_warnings(mrplan.target(WORKS, cut=0.1, base=base))
    assert ["far above the 100 that" in warning for warning in found] == [True] * count
