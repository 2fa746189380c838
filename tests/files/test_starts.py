"""A project's first period, by its number or its label."""

import json
from datetime import date

import pytest

import mrplan
from mrplan import InputError
from tests.support.cases import DATA
from tests.support.plant_sheets import Planner, read, small_plant
from tests.support.tables import PLANT, write


def start_in(folder, labels, start):
    forecasts = f"family,parameter,{labels}\npumps,holding_cost_new,1,2,3"
    projects = f"project,cost,first_period\noven,5,{start}"
    plant, warnings = read(small_plant(folder, forecasts=forecasts, projects=projects))
    return plant.projects["oven"]["first_period"], warnings


def test_a_year_is_a_label():
    assert read(DATA / "faults" / "year_as_period")[0].projects["oven"]["first_period"] == 2


@pytest.mark.parametrize(
    ("labels", "start"),
    [
        ("Mar,Apr,May", "April"),
        ("Mar,Apr,May", "2"),
        ("2027-03,2027-04,2027-05", "01.04.2027"),
        ("Mar-27,Apr-27,May-27", "2027-04-01"),
        ("FY26,FY27,FY28", "2027"),
        ("202703,202704,202705", "202704"),
        ("14,15,16", "15"),
        ("dry,wet,cold", "Wet"),
    ],
)
def test_labels_match_by_their_meaning(labels, start, tmp_path):
    assert start_in(tmp_path, labels, start) == (2, "")


@pytest.mark.parametrize("start", ["Feb", "2027", "2028-04", "Q2", "7"])
def test_what_names_no_single_period_is_refused(start, tmp_path):
    with pytest.raises(InputError, match=r"projects.csv, cell C2: projects.oven.first_period"):
        start_in(tmp_path, "2027-03,2027-04,2027-05", start)


def test_a_number_that_is_also_a_label_counts_periods_with_a_warning(tmp_path):
    start, warnings = start_in(tmp_path, "2,3,4", "3")
    assert (start, "For the period '3', give 2" in warnings) == (3, True)


def test_labels_in_one_file(tmp_path):
    keys = PLANT | {"period_labels": [2026, 2027, 2028]}
    keys["projects"] = {"oven": {"cost": 1, "first_period": 2028}}
    (tmp_path / "x.json").write_text(json.dumps(keys), "utf-8")
    rows = [["project", "parameter", date(2027, 3, 1), date(2027, 4, 1), date(2027, 5, 1)]]
    rows += [[None, key, 1] for key in ("demand_new", "price_new", "unit_cost_new", "emission_new")]
    rows += [[None, "carbon_price", 1], ["oven", "cost", 1]]
    write(tmp_path / "x.xlsx", [*rows, ["oven", "first_period", date(2027, 5, 1)]])
    for name in ("x.json", "x.xlsx"):
        assert read(tmp_path / name)[0].projects["oven"]["first_period"] == 3


@pytest.mark.slow
def test_a_start_keeps_its_month_when_the_first_quarter_is_deleted(tmp_path):
    planner = Planner(tmp_path / "p.xlsx")
    for title in ("forecasts", "carbon"):
        planner.book[title].delete_cols(planner.headings(title)["Jan"].column, 3)
    with pytest.raises(InputError, match=r"projects!E10: .*'Mar' is not one of the periods"):
        read(planner.saved())
    planner.set("projects", "first_period", None, "new-burners")
    assert read(planner.saved())[0].projects["electric-furnace"]["first_period"] == 1


@pytest.mark.parametrize("target", ["x.csv", "x"])
@pytest.mark.parametrize(
    "labels",
    ["Jan Feb Mar", "2026 2027 2028", "3 1 2", "a b b", "x 1.10 y", "x 007 y", "x Total y"],
)
def test_any_labels_are_written_so_that_the_start_is_kept(labels, target, tmp_path):
    plant = mrplan.Instance(**PLANT, period_labels=labels.split())
    mrplan.write_instance(plant, tmp_path / target)
    assert read(tmp_path / target)[0].projects == plant.projects


@pytest.mark.slow
def test_check_shows_each_starts_label(cli):
    """In this workbook the starts are numbers, as earlier versions wrote them."""
    _, shown, _ = cli("check", str(DATA / "faults" / "from_april.xlsx"))
    assert "first_period 1* (Apr) 3 (Jun) 4 (Jul) 1* (Apr)" in " ".join(shown.split())
