"""A plant's sheets, edited as planners would: what is read, and how each slip is told."""

import shutil
from pathlib import Path

import pytest

import mrplan
from mrplan import InputError
from mrplan.files.instances.opening import open_instance
from tests.support.cases import DATA
from tests.support.plant_sheets import Planner

PLANT = mrplan.read_instance("plant")
FANS = {"price_new": 90, "unit_cost_new": 50, "emission_new": 0.1}
RISING = list(range(600, 612))


@pytest.fixture
def planner(tmp_path):
    return Planner(tmp_path / "p.xlsx")


@pytest.fixture
def folder(tmp_path):
    mrplan.write_instance(PLANT, tmp_path / "works")
    return tmp_path / "works"


def read(path):
    """The instance, and its warnings as one text."""
    notes = []
    return open_instance(path, notes), "\n".join(notes)


def assert_refused(path, *faults):
    """With just these faults, each given by how it starts after the file's name."""
    with pytest.raises(InputError) as refusal:
        read(path)
    found = [str(fault).removeprefix("p.xlsx, cell ") for fault in refusal.value.faults]
    assert [fault[: len(start)] for fault, start in zip(found, faults, strict=True)] == [*faults]


@pytest.mark.slow
def test_a_row_adds_a_family_and_a_forecast_lets_its_figures_change(planner):
    planner.append("families", family="fans", demand_new=30, **FANS)
    planner.append("families", family=1001, **FANS, **{"per_unit_new: assembly": "0,25"})
    planner.append("forecasts", family="1001", parameter="Demand New", **planner.series(RISING))
    planner.set("families", "price_new", None, "pumps")
    planner.append("forecasts", family="PUMPS", parameter="price_new", **planner.series(RISING))
    planner.set("families", "setup_cost_new", 50, "motors")  # in a hidden column
    planner.append("families", family="(All)", shortage_cost_new=2)
    plant, warnings = read(planner.saved())
    keys = plant.to_dict()
    assert list(keys["families"]) == ["pumps", "valves", "motors", "fans", "1001"]
    assert keys["families"]["fans"] == FANS | {"demand_new": 30}
    assert keys["families"]["1001"] == FANS | {"demand_new": RISING}
    assert keys["resources"]["assembly"]["families"]["1001"] == {"per_unit_new": 0.25}
    assert keys["families"]["pumps"]["price_new"] == RISING
    assert (keys["families"]["motors"]["setup_cost_new"], keys["shortage_cost_new"]) == (50, 2)
    assert warnings == ""


@pytest.mark.slow
def test_rows_add_projects_and_resources(planner):
    planner.append("projects", project="solar", cost=5, first_period="apr", cost_saving_new=1)
    planner.append(
        "projects", project="Solar", family="motors", cost=5, cost_saving_new=2, group="-"
    )
    planner.append("resources", resource="paint", family="pumps", per_unit_new=0.2)
    planner.append("forecasts", resource="paint", parameter="capacity", **planner.series(RISING))
    planner.add_column("families", "paint.per_unit_new", {"motors": 0.1})
    keys = read(planner.saved())[0].to_dict()
    assert keys["projects"]["solar"] == {
        **{"cost": 5, "first_period": 4, "cost_saving_new": 1},
        "families": {"motors": {"cost_saving_new": 2}},
    }
    assert keys["resources"]["paint"] == {
        "capacity": RISING,
        "families": {"pumps": {"per_unit_new": 0.2}, "motors": {"per_unit_new": 0.1}},
    }


@pytest.mark.slow
def test_the_layout_may_be_changed(planner):
    book = planner.book
    planner.add_column("families", "Notes 2", {"pumps": 17})
    planner.add_column("forecasts", "Total", {"motors": 5610})
    planner.append("forecasts", family="Total", **planner.series(RISING))
    planner.append("families", family="Total", price_new=1270)
    planner.append("projects", project="Quotes of March")
    planner.headings("families")["unit_cost_new"].value = "Unit Cost New (EUR)"
    book["projects"].merge_cells("A8:A9")
    book["resources"].insert_cols(1, 2)
    book["families"].delete_rows(1, 6)
    book["forecasts"].title = "Forecast "
    book.move_sheet("carbon", -4)
    book.create_sheet("workings").append(["price_new", 1])
    plant, warnings = read(planner.saved())
    assert plant == PLANT
    sheet, *others = warnings.splitlines()
    assert sheet.startswith("p.xlsx: the sheet 'workings' was not read.")
    cells = [line.split(":")[0].removeprefix("p.xlsx, cell ") for line in others]
    assert sorted(cells) == ["Forecast !A20", "Forecast !R4", "families!A15", "projects!A25"]


def test_optional_sheets_may_be_deleted_and_a_hidden_one_is_told(planner):
    del planner.book["plant"], planner.book["resources"]
    planner.book["projects"].sheet_state = "hidden"
    plant, warnings = read(planner.saved())
    assert (plant.name, plant.members) == ("p", (("pumps", "valves", "motors"), (), ()))
    assert "'projects' was not read: it is hidden" in warnings
    assert "families!J7: 'per_unit_new: assembly' was not read" in warnings


@pytest.mark.slow
def test_sheets_must_agree_on_the_periods_where_both_have_series(planner):
    planner.book["forecasts"].delete_cols(planner.headings("forecasts")["Dec"].column)
    assert_refused(planner.saved(), "carbon!P4: the periods differ: here there are 12, from 'Jan'")
    for month in PLANT.period_labels:
        planner.set("carbon", month, None, "carbon_price")
    planner.set("carbon", "all periods", 80, "carbon_price")
    assert read(planner.saved())[0].period_labels == PLANT.period_labels[:11]


def test_as_many_periods_of_another_kind_are_refused(planner):
    for week, month in enumerate(PLANT.period_labels, 1):
        planner.headings("carbon")[month].value = f"W{week}"
    assert_refused(planner.saved(), "carbon!E4: the periods differ")


@pytest.mark.slow
def test_faults_in_values_are_listed_at_once_with_their_cells(planner):
    planner.set("families", "price_new", "=1+1", "pumps")
    planner.set("families", "price_new", "#REF!", "valves")
    planner.set("families", "reman_yield", 88, "pumps")
    planner.set("families", "emission_new", None, "motors")
    planner.set("forecasts", "May", -1, "motors")
    planner.set("carbon", "Mar", "soon", "carbon_price")
    planner.book.create_sheet("rules").append(["rule"])
    planner.book["rules"].append(["cap: emited[1] <= 3"])
    assert_refused(
        planner.saved(),
        "families!C8: families.pumps.price_new: the formula has no saved value",
        "families!C9: families.valves.price_new: shows the error #REF!",
        "carbon!G6: carbon_price: 'soon' is not a number",
        "families!U8: families.pumps.reman_yield: got 88",
        "forecasts!J9: families.motors.demand_new, May: got -1",
        "families!E10: families.motors.emission_new: is required",
        "rules!A2: rules",
    )


@pytest.mark.slow
def test_nothing_typed_is_dropped(planner):
    series = planner.series(RISING)
    planner.append("families", family="fans", **FANS)
    planner.append("families", price_new=5)
    planner.append("families", family="Pumps", price_new=5)
    planner.add_column("families", "holding_cots_new", {"motors": 4})
    planner.add_column("families", "per_unit_new: asembly", {"motors": 4})
    planner.append("projects", project="green-steel", family="valve", cost=7, cost_saving_new=1)
    planner.append("forecasts", family="fan", parameter="demand_new", **series)
    planner.append("forecasts", parameter="shortage_cost_new", **series)
    planner.append("forecasts", family="pumps", parameter="price_new", **series)
    assert_refused(
        planner.saved(),
        "families!A22: this row has no family",
        "families!A23: 'pumps' is given twice, also in row 8",
        "families!BD7: 'holding_cots_new' is not a parameter. Did you mean holding_cost_new?",
        "families!BE7: the resource 'asembly' has no row in the sheet 'resources'. Did you mean",
        "families!B21: the family 'fans' has no demand_new",
        "projects!B25: the family 'valve' has no row in the sheet 'families'. Did you mean valves?",
        "projects!C25: projects.green-steel.cost is given twice, also in C14",
        "forecasts!A20: the family 'fan' has no row in the sheet 'families'. Did you mean fans?",
        "forecasts!F21: this value has no family",
        "forecasts!F22: families.pumps.price_new is given twice, also in p.xlsx, cell families!C8",
    )


@pytest.mark.parametrize(
    ("title", "new_title", "fault"),
    [
        ("projects", "Projcts", "p.xlsx: the sheet 'Projcts' was not read. Did you mean projects?"),
        ("families", "Products", "p.xlsx: the sheet 'families' is missing"),
        ("carbon", "CO2", "p.xlsx, the sheet 'carbon': carbon_price: is required"),
    ],
)
@pytest.mark.slow
def test_a_sheet_by_another_title_is_told(planner, title, new_title, fault):
    planner.book[title].title = new_title
    assert_refused(planner.saved(), fault)


@pytest.mark.parametrize(
    ("name", "title"), [("second_sheet", "forecasts (2)"), ("rules_sheet", "Constraints")]
)
def test_a_further_sheet_of_inputs_is_named(name, title):
    assert f"the sheet {title!r} was not read" in read(DATA / "faults" / f"{name}.xlsx")[1]


@pytest.mark.slow
def test_every_sheet_with_figures_that_is_not_read_is_named(planner):
    del planner.book["plant"]
    for title, row in {"Q3": ["sales", 5], "About": ["words"], "Old": [1], "Plant": [7]}.items():
        planner.book.create_sheet(title).append(row)
    planner.book["Old"].sheet_state = "hidden"
    assert [line[:46] for line in read(planner.saved())[1].splitlines()] == [
        "p.xlsx: the sheet 'Old' was not read: it is hi",
        "p.xlsx: the sheet 'Q3' was not read. A plant h",
        "p.xlsx, cell Plant!A1: this sheet was not read",
    ]


def test_other_tables_in_a_folder_are_named(folder):
    for name in ("prices.xlsx", "rules.txt", "~$prices.xlsx", "logo.png"):
        (folder / name).touch()
    assert [line.split()[1] for line in read(folder)[1].splitlines()] == [
        "prices.xlsx",
        "rules.txt",
    ]


def test_families_under_another_heading_do_not_pass_for_defaults(planner):
    planner.headings("forecasts")["family"].value = "product"
    assert_refused(planner.saved(), "forecasts!A5: this column names families")


@pytest.mark.slow
def test_doubtful_cells_are_warned_of(planner):
    planner.set("plant", "value", "USD", "currency")  # the columns' units need not follow
    planner.cell("families", "emission_new", "unit").value = "kg per unit"
    planner.cell("projects", "life", "unit").value = "years"
    planner.add_column("families", "Owner", {"pumps": "north"})
    planner.book["forecasts"].delete_rows(planner.row("forecasts", "max_returns"))
    assert [
        line.removeprefix("p.xlsx, cell ")[:60] for line in read(planner.saved())[1].split("\n")
    ] == [
        "families!BD7: 'Owner' is not a parameter, and was not read. ",
        "families!V8: families.pumps.max_returns has no row in the sh",
        "families!E6: families.pumps.emission_new is in 'kg per unit'",
        "projects!D6: projects.heat-recovery.life is in 'years', but ",
    ]


def test_each_file_of_a_folder_has_its_own_dialect_and_order(folder):
    header, *rows = (folder / "projects.csv").read_text("utf-8").splitlines()
    german = "\r\n".join([header, *sorted(rows)]).replace(",", ";").replace(".", ",")
    (folder / "projects.csv").unlink()
    (folder / "Projects.csv").write_bytes(german.encode("utf-16"))
    prices = [f"{month}\t{p}" for month, p in zip(PLANT.period_labels, RISING, strict=True)]
    (folder / "carbon.csv").write_text("\n".join(["month\tcarbon_price", *prices]), "utf-8")
    (folder / "old-families.csv").write_text("family\n", "utf-8")
    plant, warnings = read(folder)
    assert plant.projects == PLANT.projects
    assert plant.members.projects == tuple(sorted(PLANT.projects))
    assert list(plant.carbon_price) == RISING
    assert warnings.startswith("works: old-families.csv was not read.")


def test_text_left_of_the_parameters_is_not_dropped(folder):
    (folder / "plant.csv").write_text("value,parameter\nUSD,currency\n", "utf-8")
    assert_refused(folder, "plant.csv, cell A1: this column was not read")


def test_what_is_no_plants_folder_is_told(folder, tmp_path):
    assert_refused(folder / "families.csv", f"{folder / 'families.csv'}: is only one sheet")
    (other := tmp_path / "other").mkdir()
    assert_refused(other, f"{other}: is a folder with no families.csv")
    shutil.copy(folder / "families.csv", other)
    (other / "run.json").write_text("{}", "utf-8")
    assert_refused(other, f"{other}: is a folder of results")


@pytest.mark.slow
def test_a_folder_goes_before_the_built_in_plant_of_its_name(cli):
    Path("plant").mkdir()
    assert mrplan.read_instance("plant") == PLANT
    assert cli("new", "plant")[0] == 0
    Path("plant/projects.csv").unlink()
    assert not mrplan.read_instance("plant").projects
    assert cli("new", "fresh.xlsx")[0] == 0
    assert mrplan.read_instance("fresh.xlsx") == PLANT


@pytest.mark.slow
def test_a_unit_that_was_saved_as_zero_is_no_figure(planner):
    planner.set("carbon", "unit", 0, "carbon_sale_price")
    assert read(planner.saved()) == (PLANT, "")
    planner.set("carbon", "unit", 60, "carbon_sale_price")
    assert_refused(planner.saved(), "carbon!B7: carbon_sale_price: move this value")
