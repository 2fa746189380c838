"""Discounting, starts, closing values and the site in instance files, and starts in plans."""

import json
import re

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan import InputError
from mrplan.files.records.plan_file import read_plans
from mrplan.files.records.reading import OBJECTIVES, Records
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.projects import starts_in
from tests.support.cases import PAPER
from tests.support.plant_sheets import Planner, read, small_plant
from tests.support.plants import WORKS, changed
from tests.support.random_horizons import horizon_plant

DRUMS = mrplan.read_instance("five-year")
FORMATS = ["p.toml", "p.json", "p.csv", "p.tsv", "p.xlsx", "p"]
EVERY_KEY = changed(
    changed(DRUMS, "families.drums", collection_cost=-1.5, closing_value_reman=9),
    "projects.heat-pumps",
    site_emission_saving=[0, 500, 550, 600, 650],
    site_cost_saving=[-1, -2, 0, 3, 4],
    families={"pails": {"emission_saving_new": -0.001}, "drums": {"cost_saving_new": 1}},
).replace(periods_per_year=1, site_emission=[1000, 990, 980, 970, 960])
NO_FAMILIES = PAPER.replace(
    discount_rate=0.075, periods_per_year=4, site_emission=[5, 4, 3, 2, 1], closing_value_new=2
)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("instance", [DRUMS, EVERY_KEY, NO_FAMILIES], ids=range(3))
def test_every_format_reads_back(instance, name, tmp_path):
    mrplan.write_instance(instance, tmp_path / name)
    assert read(tmp_path / name) == (instance, "")


@pytest.mark.parametrize("seed", range(12))
def test_random_plants_read_back(seed, tmp_path):
    instance = mrplan.Instance(**horizon_plant(seed, priced=seed % 5 == 1))
    mrplan.write_instance(instance, path := tmp_path / FORMATS[seed % len(FORMATS)])
    assert read(path)[0] == instance


@pytest.mark.slow
def test_the_example_tells_the_story_in_its_comments():
    def starts(instance):
        plan = mrplan.epsilon(instance, points=2).decisions[-1]
        pairs = zip(instance.projects, plan.projects[0], plan.project_starts[0], strict=True)
        return {name: 2026 + start for name, is_taken, start in pairs if is_taken}

    assert mrplan.check("five-year") == []
    assert starts(DRUMS) == {"heat-recovery": 2027, "green-steel": 2030, "heat-pumps": 2029}
    assert starts(DRUMS.replace(discount_rate=0))["electric-furnace"] == 2029
    path = [f"year{k}: emitted[{k}] <= {12900 * (1 - 0.42 * k / 5)}" for k in range(1, 6)]
    on_the_path = {"green-steel": 2028, "electric-furnace": 2031, "heat-pumps": 2027}
    assert starts(DRUMS.replace(rules=path)) == {"heat-recovery": 2027} | on_the_path


@pytest.fixture
def planner(tmp_path):
    return Planner(tmp_path / "p.xlsx", DRUMS)


def test_years_head_the_workbooks_columns(planner):
    for sheet in "forecasts", "carbon":
        headings = [cell.value for cell in planner.book[sheet][4]]
        assert headings[-5:] == list(DRUMS.period_labels)


def test_the_workbook_shows_a_rate_in_percent_and_starts_by_label(planner):
    rate = planner.cell("plant", "value", "discount_rate")
    assert (rate.value, rate.number_format) == (0.08, "0.0##%")
    (check,) = planner.book["plant"].data_validations.dataValidation
    assert (str(check.sqref), check.formula2) == (rate.coordinate, "1")
    assert planner.cell("projects", "latest_start", "heat-pumps").value == "2030"


def test_a_planner_types_the_keys_into_a_blank_template(tmp_path):
    planner = Planner(tmp_path / "p.xlsx")
    planner.set("plant", "value", "7,5 %", "discount_rate")
    planner.set("carbon", "all periods", 40, "site_emission")
    planner.set("families", "closing_value_new", 300, "pumps")
    planner.append("projects", project="led", cost=9, latest_start="June", site_emission_saving=4)
    for family in ("pumps", "valves"):  # a saving at the site counts once, as the cost does
        planner.append("projects", project="fan", family=family, cost=1, site_cost_saving=2)
    plant, warnings = read(planner.saved())
    assert plant.data.project_site_cost_saving[-1].tolist() == [2] * 12
    assert (plant.discount_rate, plant.site_emission, warnings) == (0.075, 40, "")
    assert plant.projects["led"] == {"cost": 9, "latest_start": 6, "site_emission_saving": 4}
    assert plant.data.money_weight[-1] == approx(1 / 1.075)
    assert plant.data.closing_value[0] == 300


@pytest.mark.parametrize(
    ("place", "value", "fault"),
    [
        (("plant", "value", "discount_rate"), 8, r"plant!B8: discount_rate: .*0.08 for 8%"),
        (("projects", "latest_start", "heat-pumps"), "2035", r"projects!F\d+: .*from '2027' to"),
        (("projects", "latest_start", "heat-pumps"), "soon", "or none, to start in its first"),
        (("projects", "latest_start", "powder-coating"), 2027, "before first_period"),
        (("carbon", "all periods", "site_emission"), 500, "site_emission is only 500"),
    ],
)
def test_a_slip_in_the_workbook_is_refused(place, value, fault, planner):
    planner.set(*place[:2], value, place[2])
    with pytest.raises(InputError, match=fault):
        read(planner.saved())


def test_keys_take_a_percentage_and_labels(tmp_path):
    keys = DRUMS.to_dict() | {"discount_rate": "8%"}
    keys["projects"]["heat-pumps"]["latest_start"] = 2030
    (path := tmp_path / "p.json").write_text(json.dumps(keys), encoding="utf-8")
    assert read(path) == (DRUMS, "")


LONG = "period,carbon_price,site_emission,discount_rate\n2027,10,5,{}\n2028,12,6,{}"


@pytest.mark.parametrize("rates", [("8%", "8%"), ("0.08", "")])
def test_a_rate_may_stand_in_a_table_by_period(rates, tmp_path):
    plant, _ = read(small_plant(tmp_path, carbon=LONG.format(*rates)))
    assert (plant.discount_rate, plant.site_emission) == (0.08, (5, 6))


def test_a_rate_that_changes_is_refused(tmp_path):
    with pytest.raises(InputError, match="D3: discount_rate holds for the whole horizon"):
        read(small_plant(tmp_path, carbon=LONG.format("8%", "9%")))


def test_a_missing_row_of_the_sites_emissions_is_not_taken_for_zero(tmp_path):
    rows = [f"{year},carbon_price,10" for year in (2027, 2028, 2029)]
    rows += ["2027,site_emission,5", "2029,site_emission,5"]
    with pytest.raises(InputError, match="site_emission has no row for the period 2028"):
        read(small_plant(tmp_path, carbon="\n".join(["period,parameter,value", *rows])))


def test_a_saving_per_year_in_monthly_periods_is_warned_of(tmp_path):
    carbon = "parameter,Jan,Feb\ncarbon_price,10,11"
    projects = "project,cost,site_cost_saving (EUR per year)\nled,5,1200"
    assert (
        "but a period is a month"
        in read(small_plant(tmp_path, carbon=carbon, projects=projects))[1]
    )


TWO = changed(
    changed(WORKS, "projects.filter", latest_start=2), "projects.lamp", cost=1, cost_saving_new=1
).replace(period_labels=["Jan 2027", "Feb 2027"])


def plan_with(folder, projects, starts, instance=TWO, last=","):
    """The plan in a file whose first row has these projects and starts."""
    rows = ["family,period,production_new,projects,project_starts"]
    rows += [f"pumps,1,10,{projects},{starts}", "pumps,2,10,,", "valves,1,20,,"]
    (path := folder / "plan.csv").write_text("\n".join([*rows, f"valves,2,20,{last}"]), "utf-8")
    return read_plans(path, instance, [])[0]


@pytest.mark.parametrize(
    ("projects", "starts", "expected"),
    [
        ("filter", "2", [2, 1]),
        ("filter", "2.0", [2, 1]),
        ("filter", "Feb 2027", [2, 1]),
        ("filter", "2027-02-01", [2, 1]),
        ("filter", "", [1, 1]),
        ("filter; lamp", "2; 1", [2, 1]),
        ("LAMP;filter", "January;February", [2, 1]),
        ("none", "-", [1, 1]),
    ],
)
def test_starts_are_read_in_the_order_of_the_projects(projects, starts, expected, tmp_path):
    plan = plan_with(tmp_path, projects, starts)
    assert starts_in(TWO.data, plan).tolist() == [expected]
    assert evaluate_plans(TWO.data, plan).feasible.all()


@pytest.mark.parametrize(
    ("projects", "starts", "last", "fault"),
    [
        ("filter", "3", ",", "E2: the start of filter: '3' is not one of the periods, from"),
        ("filter", "0", ",", "'0' is not one of the periods"),
        ("filter", "1.5", ",", "'1.5' is not one of the periods"),
        ("filter; lamp", "2", ",", "E2: project_starts has 1, but projects has 2"),
        ("", "2", ",", "E2: project_starts has 1, but projects has 0"),
        ("filter", "2", "filter,1", "E5: project_starts differ from those in E2"),
    ],
)
def test_bad_starts_are_refused(projects, starts, last, fault, tmp_path):
    with pytest.raises(InputError, match=re.escape(fault)):
        plan_with(tmp_path, projects, starts, last=last)


@pytest.mark.parametrize(("instance", "project"), [(TWO, "lamp"), (WORKS, "filter")])
def test_a_start_outside_its_window_is_a_broken_requirement(instance, project, tmp_path):
    plan = plan_with(tmp_path, project, "2", instance)
    (broken,) = evaluate_plans(instance.data, plan).broken(0)
    assert f"the start of {project} is after its latest_start" in broken


@pytest.mark.parametrize(
    "text",
    [
        "family,parameter,Jan,Feb\npumps,production_new,10,10\nvalves,production_new,20,20\n"
        ",projects,filter,\n,project_starts,2,",
        "family,period,parameter,value\npumps,,projects,filter\npumps,,project_starts,Feb\n"
        "pumps,Jan,production_new,10\nvalves,Feb,production_new,20",
    ],
)
def test_starts_are_read_in_other_layouts(text, tmp_path):
    (path := tmp_path / "plan.csv").write_text(text, "utf-8")
    np.testing.assert_equal(read_plans(path, TWO, [])[0].project_starts, [[2, np.nan]])


def test_a_bound_with_no_limit_on_total_emissions_is_no_proof_for_a_front(tmp_path):
    text = "emissions,profit,emission_limit,profit_bound\n5,7,,7.5\n9,8,9,8.5"
    (path := tmp_path / "front.csv").write_text(text, "utf-8")
    assert Records(path, OBJECTIVES, []).proof().tolist() == [[9, 8.5]]


def test_a_misspelt_heading_of_the_starts_is_refused(tmp_path):
    text = "family,period,production_new,projects,project_start\npumps,1,1,filter,2\nvalves,1,1,,"
    (path := tmp_path / "plan.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match="Did you mean project_starts"):
        read_plans(path, TWO, [])


def test_a_year_is_no_start_among_quarters(tmp_path):
    keys = DRUMS.to_dict() | {
        "period_labels": ["Q1 2027", "Q2 2027", "Q3 2027", "Q4 2027", "Q1 2028"]
    }
    keys["projects"]["heat-pumps"]["latest_start"] = 2027
    (path := tmp_path / "p.json").write_text(json.dumps(keys), encoding="utf-8")
    with pytest.raises(InputError, match="'2027' is not one of the periods, from 'Q1 2027' to"):
        mrplan.read_instance(path)


def test_a_missing_length_of_the_year_is_sought_on_the_sheet_that_has_its_cell(tmp_path):
    planner = Planner(tmp_path / "p.xlsx", DRUMS.replace(period_labels=None, discount_rate=0))
    planner.cell("plant", "value", "discount_rate").value = 0.08
    planner.book.save(tmp_path / "p.xlsx")
    with pytest.raises(InputError, match="the sheet 'plant': periods_per_year: is required"):
        mrplan.read_instance(tmp_path / "p.xlsx")
