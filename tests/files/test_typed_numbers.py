"""Numbers as accounts and planning systems write them, and hours as durations."""

from datetime import time, timedelta

import pytest

from mrplan import InputError
from mrplan.files.tables.numbers import readings
from tests.support.cases import DATA
from tests.support.plant_sheets import read, small_plant
from tests.support.tables import write


def test_a_saving_in_accounting_format_is_negative():
    plant, _ = read(DATA / "faults" / "accounting_negative")
    assert plant.projects["green steel"]["families"]["pumps"]["cost_saving_new"] == -1.5


@pytest.mark.parametrize(
    "text",
    ["($1.50)", "$ (1.50)", "(1,50) €", "( 1,50 €)", "EUR (1.50)", "1,50-", "–1.5", "(150)%"],
)
def test_negative_numbers(text):
    assert set(readings(text).values()) == {-1.5}


@pytest.mark.parametrize("text", ["1.500,-", "CHF 1'500.–", "1500,-- €"])
def test_a_dash_in_place_of_cents(text):
    assert set(readings(text).values()) == {1500}


@pytest.mark.parametrize("text", ["(-1)", "-1-", "1-2", "$(1", "(1)(2)", "(note)"])
def test_what_is_no_number(text):
    assert readings(text) == {}


@pytest.mark.parametrize(
    "name",
    ["faults/hours_as_duration.xlsx", "reading/durations.ods", "reading/durations.xls"],
)
def test_a_duration_is_so_many_hours(name):
    plant, warnings = read(DATA / name)
    assert (plant.resources["line"]["capacity"], warnings) == (160, "")


def test_durations_in_a_series_and_under_a_day(tmp_path):
    rows = [["resource", "parameter", 1, 2]]
    rows += [[None, name, 1] for name in ("carbon_price", "demand_new", "unit_cost_new")]
    rows += [[None, "price_new", 2], [None, "emission_new", 1]]
    rows += [["line", "capacity", timedelta(hours=160.5), "40:15"]]
    rows += [["line", "per_unit_new", time(0, 1, 30)]]
    plant, _ = read(write(tmp_path / "x.xlsx", rows))
    assert plant.to_dict()["resources"]["line"] == {
        "capacity": [160.5, 40.25],
        "per_unit_new": pytest.approx(0.025),
    }


def test_a_duration_is_no_other_unit(tmp_path):
    in_minutes = "resource,capacity,per_unit_new (min)\nline,160:00,3"
    assert "one unit of load" in read(small_plant(tmp_path, resources=in_minutes))[1]
    with pytest.raises(InputError, match=r"C2: .*overtime_cost: '1:30' is not a number"):
        read(small_plant(tmp_path, resources="resource,capacity,overtime_cost\nline,9,1:30"))


def test_a_fraction_that_looks_like_thousands_gets_a_warning(tmp_path):
    forecasts = "family;parameter;1;2\npumps;max_stock_new;880;1.020\npumps;holding_cost_new;0.5"
    plant, warnings = read(small_plant(tmp_path, forecasts=forecasts))
    assert list(plant.families["pumps"]["max_stock_new"]) == [880, 1.02]
    assert warnings.startswith("forecasts.csv, cell D2: '1.020' was read as 1.02")
