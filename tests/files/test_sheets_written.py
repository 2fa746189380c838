"""A plant written as sheets: what a planner sees, and that nothing is lost."""

import codecs
import json
import re
from pathlib import Path

import openpyxl
import pytest

import mrplan
from mrplan.files.instances.opening import open_instance
from mrplan.files.instances.template_rows import instance_rows
from mrplan.files.workbook import workbook_bytes
from mrplan.models.schema import ALL_PARAMETERS
from tests.support.cases import MONTHLY, ROOT
from tests.support.plant_sheets import Planner
from tests.support.random_plants import random_plant

PLANT = mrplan.read_instance("plant")
TITLES = ["plant", "families", "forecasts", "resources", "projects", "carbon"]
SAVED_BY_LIBREOFFICE = ROOT / "tests" / "data" / "libreoffice"
FLAT = {"demand_new": 5, "price_new": 9, "unit_cost_new": 4, "emission_new": 1}
BARE = {"name": "bare", "periods": 3, "carbon_price": 1}
SAVING = {
    "cost": 1,
    "emission_saving_new": [0, 0.1, 0.2],
    "families": {"a": {"cost_saving_new": -1}},
}
LINE = {
    "capacity": [9, 8, 7],
    "max_overtime": "inf",
    "families": {"a": {"per_setup_new": [1, 2, 3]}},
}
CORNERS = {
    "no families": BARE | FLAT | {"demand_new": [1, 2, 3], "resources": {"line": {"capacity": 5}}},
    "no keys of their own": BARE | FLAT | {"families": {"z": {}, "a": {}}},
    "series everywhere": BARE
    | FLAT
    | {"price_new": [9, 9, 9], "carbon_cap": [1, 2, 3], "families": {"a": {}}}
    | {"resources": {"line": LINE}, "projects": {"kiln": SAVING}},
    "labels with no series": BARE | {"period_labels": ["dry", "wet", "1"], "families": {"a": FLAT}},
    "dates": BARE | {"period_labels": ["2027-11", "2027-12", "2028-01"], "families": {"a": FLAT}},
    "one period": BARE | {"periods": 1, "period_labels": ["Jan"], "families": {"a": FLAT}},
    "rules": BARE | {"families": {"a": FLAT}, "rules": ['r: family["a"].sold["new", 2] <= 7']},
}


def assert_kept(instance, path):
    mrplan.write_instance(instance, path)
    notes = []
    read = open_instance(path, notes, with_data_warnings=False)
    assert read.to_dict() == instance.to_dict()
    assert (read.members, read.fingerprint) == (instance.members, instance.fingerprint)
    assert notes == instance.warnings


@pytest.mark.slow
def test_new_writes_the_plant_for_sheets_and_monthly_for_the_rest(cli):
    for target in ("a.XLSX", "b/", "c", "d.v2/", "e.csv", "f.toml"):
        assert cli("new", target)[0] == 0
    assert openpyxl.load_workbook("a.XLSX").sheetnames == TITLES
    assert {path.name for path in Path("d.v2").glob("*.csv")} == {f"{t}.csv" for t in TITLES}
    assert [mrplan.read_instance(name) for name in ("a.XLSX", "b/", "c", "d.v2")] == [PLANT] * 4
    assert [mrplan.read_instance(name) for name in ("e.csv", "f.toml")] == [MONTHLY] * 2


def test_one_family_keeps_the_released_layout_unless_a_folder_is_asked_for(cli):
    assert cli("new", "one.xlsx", "--from", "monthly")[0] == 0
    assert openpyxl.load_workbook("one.xlsx").sheetnames == ["instance"]
    assert cli("new", "one", "--from", "monthly")[0] == 0
    assert mrplan.read_instance("one") == MONTHLY


def test_only_a_new_or_empty_folder_is_filled(cli):
    Path("empty").mkdir()
    Path("file").write_bytes(b"mine")
    assert cli("new", "empty")[0] == 0
    Path("empty/families.csv").write_bytes(b"mine")
    for taken in ("empty", "file"):
        code, _, error = cli("new", taken)
        assert code == 2
        assert "exists already" in error
    assert Path("empty/families.csv").read_bytes() == Path("file").read_bytes() == b"mine"


@pytest.mark.slow
def test_the_built_in_plant_has_the_examples_front():
    front = mrplan.load(ROOT / "models" / "fronts" / "example")
    judged = mrplan.evaluate(PLANT, plans=ROOT / "models" / "fronts" / "example" / "plans.csv")
    assert judged.points["feasible"].all()
    for column in ("profit", "emissions"):
        assert list(judged.points[column]) == pytest.approx(list(front.points[column]), rel=1e-12)
    assert front.points["emissions"].min() < 0.7 * front.points["emissions"].max()


@pytest.mark.slow
def test_the_workbook_explains_and_highlights_its_inputs(tmp_path):
    planner = Planner(tmp_path / "plant.xlsx")
    sheet, heading = planner.book["families"], planner.headings("families")["price_new"]
    above = [sheet.cell(row, heading.column).value for row in range(1, heading.row)]
    assert ALL_PARAMETERS["price_new"].meaning in above
    shown = openpyxl.load_workbook(planner.path, data_only=True)["families"]
    assert shown[heading.offset(-1, 0).coordinate].value == "EUR per unit"
    last = planner.cell("families", "price_new", "motors")
    assert last.fill.fgColor == last.offset(5, 0).fill.fgColor != heading.fill.fgColor
    for title, name in [("families", "family"), ("projects", "project"), ("forecasts", "resource")]:
        assert planner.headings(title)[name].offset(9, 0).number_format == "@"
    checked = sheet.data_validations.dataValidation
    share = planner.cell("families", "reman_yield", "pumps").coordinate
    assert [(c.formula1, c.formula2) for c in checked if share in c.sqref] == [("0", "1")]


def test_what_is_unused_is_folded_and_the_papers_parameters_are_absent(tmp_path):
    planner = Planner(tmp_path / "plant.xlsx")
    sheet = planner.book["families"]
    for name, heading in planner.headings("families").items():
        if sheet.column_dimensions[heading.column_letter].hidden:
            assert name not in {address.parameter for address in PLANT.entries}
    assert sheet.column_dimensions[
        planner.headings("families")["max_stock_new"].column_letter
    ].hidden
    text = str([list(each.values) for each in planner.book])
    for word in ("paper", "quality_spread", "investment_base", "market_size", "green_demand"):
        assert word not in text


@pytest.mark.parametrize("target", ["plant.xlsx", "plant"])
@pytest.mark.parametrize("corner", CORNERS)
def test_nothing_is_lost(corner, target, tmp_path):
    assert_kept(mrplan.Instance(**CORNERS[corner]), tmp_path / target)


@pytest.mark.parametrize("seed", range(12))
def test_random_plants_are_kept_as_a_folder(seed, tmp_path):
    assert_kept(mrplan.Instance(**random_plant(seed, priced=seed % 2)), tmp_path / "plant")


@pytest.mark.parametrize("target", ["plant.xlsx", "plant"])
def test_names_stay_text(target, tmp_path):
    names = ["007", "7", "=1+1", "'=1", "1-2", "TRUE", "Total", '"Total"', "(all)", "all", "#N/A"]
    names += ["-", "unit", "family", "cost", "a: b", "Line (2000)"]
    keys = BARE | {
        "families": {name: FLAT | {"demand_new": [1, 2, 3]} for name in names},
        "resources": {
            name: {"capacity": 9, "families": {name: {"per_unit_new": 1}}} for name in names
        },
        "projects": {
            name: {"cost": 1, "group": name, "families": {name: {"cost_saving_new": 1}}}
            for name in names
        },
    }
    assert_kept(mrplan.Instance(**keys), tmp_path / target)
    if target == "plant":
        assert "\n'=1+1," in (tmp_path / target / "families.csv").read_text(encoding="utf-8")
    else:
        book = openpyxl.load_workbook(tmp_path / target)
        assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


@pytest.mark.parametrize("saved", ["odd-names.xlsx", "odd-names.ods", "exported"])
def test_what_libreoffice_saves_is_read(saved):
    """`exported` has a CSV file for each sheet, with semicolons and in Windows-1252."""
    written = json.loads((SAVED_BY_LIBREOFFICE / "odd-names.json").read_text(encoding="utf-8"))
    read = open_instance(SAVED_BY_LIBREOFFICE / saved, [])
    assert read == mrplan.Instance(**written)
    assert read.members.families == ("007", "=1+1", "1-2")


@pytest.mark.parametrize(
    ("title", "others"),
    [
        ("instance", ["front", "families", "resources", "carbon"]),
        ("instance", []),
        ("families", []),
        ("data", ["forecasts", "projects"]),
    ],
)
def test_a_plant_in_one_table_is_read_whatever_the_sheets_are_called(title, others, tmp_path):
    results = [["family", "demand_new", "price_new", "carbon_cap"], ["pumps", 1, 2, 3]]
    beside = results if "front" in others else [["month", "sales"], ["Jan", 5]]
    sheets = dict.fromkeys(others, beside) | {title: instance_rows(PLANT, notes_first=True)}
    (path := tmp_path / "one.xlsx").write_bytes(workbook_bytes(sheets))
    notes = []
    assert open_instance(path, notes) == PLANT
    unread = [] if "front" in others else others
    assert [name for name in others if repr(name) in "".join(notes)] == unread
    assert len(notes) == bool(unread)


def test_csv_templates_have_a_byte_order_mark_and_results_have_none(tmp_path):
    plant = mrplan.Instance(**BARE, families={"Kühler": FLAT})
    for target in ("sheets", "one.csv", "one.tsv"):
        assert_kept(plant, tmp_path / target)
    templates = [path.read_bytes() for path in tmp_path.rglob("*.?sv")]
    assert [content[:3] for content in templates] == [codecs.BOM_UTF8] * 8
    (plan := tmp_path / "plan.txt").write_text("production_new\n5\n5\n5", "utf-8")
    mrplan.save(mrplan.evaluate(plant, plans=plan), tmp_path / "out")
    assert (tmp_path / "out" / "plans.csv").read_bytes().startswith(b"point,")


@pytest.mark.slow
def test_the_workbooks_units_follow_their_names(tmp_path):
    planner = Planner(tmp_path / "plant.xlsx")
    cells = [cell for sheet in planner.book for row in sheet for cell in row]
    naming = [cell for cell in cells if "EUR" in str(cell.value) or "CO2e" in str(cell.value)]
    assert [cell.value for cell in naming] == ["EUR", "t CO2e"]
    formula = planner.cell("carbon", "unit", "carbon_price").value
    assert re.findall(r"IF\(plant!\$(\w)\$(\d+)", formula) == [
        (cell.column_letter, str(cell.row)) for cell in naming
    ]
    planner.set("plant", "value", "USD", "currency")
    planner.set("plant", "value", "kg", "carbon_unit")
    notes = []  # openpyxl saves the formulas with no values
    assert open_instance(planner.saved(), notes) == PLANT.replace(currency="USD", carbon_unit="kg")
    assert notes == []


@pytest.mark.parametrize("target", ["x", "x.csv", "x.toml"])
def test_text_files_name_each_unit_once(target, tmp_path):
    mrplan.write_instance(PLANT, tmp_path / target)
    text = "".join(path.read_text("utf-8") for path in tmp_path.rglob("*.*"))
    assert (text.count("EUR"), text.count("CO2e")) == (1, 1)
