"""Rows of totals are left out; members that are named like totals are not."""

import pytest

import mrplan
from tests.support.cases import DATA
from tests.support.plant_sheets import read, small_plant
from tests.support.tables import write

FLAT = {"price_new": 9, "unit_cost_new": 4, "emission_new": 1}
LIST = "family,demand_new,price_new,unit_cost_new,emission_new,{}\n(all),,9,4,1\n{}"
TOTALS = [
    "Grand Total",
    "Subtotal",
    "Summe",
    "Total général",
    "Gesamtergebnis",
    "总计",
    "Total pumps",
]


def one_table(path, rows, heading=("family", "parameter", 1, 2)):
    shared = [[None, *pair] for pair in (FLAT | {"carbon_price": 1}).items()]
    return write(path, [heading, *shared, *rows])


def test_a_grand_total_is_no_fourth_family():
    plant, warnings = read(DATA / "faults" / "grand_total")
    assert plant.members.families == ("small pumps", "large pumps", "mid pumps")
    assert warnings.startswith("families.csv, cell A6: the row 'Grand Total' was not read.")


@pytest.mark.parametrize("total", TOTALS)
@pytest.mark.parametrize("last_heading", ["note", "holding_cost_new"])
def test_totals_in_a_list(total, last_heading, tmp_path):
    rows = f"a,10\nb,20\n{total},30\nc,5\n{total},5"
    plant, warnings = read(small_plant(tmp_path, families=LIST.format(last_heading, rows)))
    assert (plant.members.families, warnings.count("was not read")) == (("a", "b", "c"), 2)


@pytest.mark.parametrize(
    "forecasts",
    [
        "family,parameter,1,2\na,demand_new,1,2\nGrand Total,demand_new,1,2",
        "family,parameter,1,2\na,demand_new,1,2\nGrand Total,,1,2",
        "family,period,demand_new\na,1,1\na,2,2\na Total,,3",
        "family,period,demand_new\na,1,1\nSumme,1,1\na,2,2\nSumme,2,2",
        "family,period,demand_new\na,1,1\na,2,2\na,Total,3",
        "family,period,parameter,value\na,1,demand_new,1\na,2,demand_new,2\nTotal,,,3",
    ],
)
def test_totals_among_forecasts(forecasts, tmp_path):
    families = LIST.format("note", "a")
    plant, warnings = read(small_plant(tmp_path, families=families, forecasts=forecasts))
    assert plant.to_dict()["families"] == {"a": {"demand_new": [1, 2]}}
    assert warnings.count("was not read") == len(warnings.splitlines()) == 1


def test_totals_of_projects_and_resources(tmp_path):
    projects = "project,cost,emission_saving_new\nkiln,5,0.1\nsolar,7,0.2\nTotal investment,12,"
    resources = "resource,capacity\nline,5\nTotal plant,7\nGesamt,12"
    plant, _ = read(small_plant(tmp_path, projects=projects, resources=resources))
    assert plant.members[1:] == (("line", "Total plant"), ("kiln", "solar"))


@pytest.mark.parametrize("total", TOTALS)
def test_totals_in_one_table(total, tmp_path):
    demands = {"a": [1, 2], "b": [3, 4], total: [4, 6]}
    wide = [[name, "demand_new", *series] for name, series in demands.items()]
    long = [[n, "demand_new", series[t - 1], t] for t in (1, 2) for n, series in demands.items()]
    for path in (
        one_table(tmp_path / "wide.csv", wide),
        one_table(tmp_path / "long.csv", long, ["family", "parameter", "value", "period"]),
    ):
        plant, warnings = read(path)
        assert plant.members.families == ("a", "b")
        assert f"{total!r} was not read: it is a total" in warnings


@pytest.mark.parametrize("target", ["x.csv", "x.xlsx", "x"])
def test_members_named_like_totals_are_written_so_that_they_stay(target, tmp_path):
    demands = {"a": 1, "b": 2, "Grand Total": 3, "Total Care": 3}
    families = {name: {"demand_new": demand} for name, demand in demands.items()}
    plant = mrplan.Instance(name="x", carbon_price=1, families=families, periods=2, **FLAT)
    mrplan.write_instance(plant, tmp_path / target)
    assert read(tmp_path / target) == (plant, "")


def test_such_members_stay_as_earlier_versions_wrote_them(tmp_path):
    families = LIST.format("note", "a,1\nb,2\nSumme,7\nTotal Care,3,11")
    plant, warnings = read(small_plant(tmp_path, families=families))
    assert plant.members.families == ("a", "b", "Summe", "Total Care")
    assert warnings.startswith("families.csv, cell A5: 'Summe' was read as a family")
    rows = [["a", "demand_new", 1], ["Total", "demand_new", 7], [None, "# more"]]
    plant, warnings = read(one_table(tmp_path / "x.csv", rows))
    assert (plant.members.families, "looks like a total" in warnings) == (("a", "Total"), True)


def test_a_total_is_no_point(tmp_path):
    rows = [["name", "emissions", "profit"], ["a", 1, 2], ["b", 3, 4], ["Grand Total", 4, 6]]
    with pytest.warns(mrplan.InputWarning, match="A4: this summary was not read"):
        score = mrplan.score(write(tmp_path / "x.csv", rows), reference=[[1, 2], [3, 4]])
    assert score.points.tolist() == [[1, 2], [3, 4]]
