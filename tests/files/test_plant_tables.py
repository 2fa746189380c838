"""Tables with families, resources and projects; and tables of 0.1.0 that use their words."""

import openpyxl
import pytest

import mrplan
from mrplan import InputError
from tests.support.cases import DATA
from tests.support.tables import (
    FIRM,
    PLANT,
    figures,
    firm_rows,
    renamed,
    transposed,
    warned,
    with_column,
    write,
)

TYPED = """\
family,resource,project,parameter,1,2,3
,,,carbon_price,2,,
,,,holding_cost_new,1,,
pumps,,,demand_new,10,20,30
pumps,,,price_new,50,,
pumps,,,unit_cost_new,20,,
pumps,,,emission_new,2,,
valves,,,demand_model,pooled,,
valves,,,demand_new,5,6,7
valves,,,price_new,30,,
valves,,,unit_cost_new,12,,
valves,,,unit_cost_reman,4,,
valves,,,emission_new,1,,
valves,,,emission_reman,0.5,,
valves,,,max_returns,4,,
valves,,,max_cores,6,,
valves,,,collection_cost,1,,
,assembly,,capacity,40,40,50
,assembly,,per_unit_new,1,,
valves,assembly,,per_unit_new,0.5,,
,,heat-pump,cost,30,,
pumps,,heat-pump,emission_saving_new,0.5,,
,,solar,cost,9,,
,,solar,first_period,2,,
,,solar,emission_saving_new,0.25,,"""
BY_PERIOD = """\
family,resource,period,carbon_price,demand_new,price_new,unit_cost_new,emission_new,capacity,per_unit_new
,,,2,,,20,1,,
pumps,,1,,10,50,,,,
pumps,,2,,20,,,,,
pumps,,3,,30,,,,,
valves,,1,,5,30,,,,
valves,,2,,6,31,,,,
valves,,3,,7,32,,,,
,line,1,,,,,,40,1
valves,line,,,,,,,,0.5"""
DEFAULTS = """\
family,parameter,1,2
,carbon_price,2,
,demand_new,5,6
,price_new,9,
,unit_cost_new,4,
,emission_new,1,"""


def rows_of(text):
    return [[cell or None for cell in line.split(",")] for line in text.splitlines()]


def with_cell(rows, address, value):
    rows = [list(row) for row in rows]
    rows[int(address[1:]) - 1][ord(address[0]) - ord("A")] = value
    return rows


ROWS = rows_of(TYPED)
LAYOUTS = {
    "clean": ROWS,
    "turned": transposed(with_cell(ROWS, "D1", "period")),
    "other order": [[row[2], row[0], row[1], *row[3:]] for row in ROWS],
    "names after the parameter": [[row[3], *row[:3], *row[4:]] for row in ROWS],
    "capitals": [[" Family", "RESOURCE", "Projects", "Parameter", 1, 2, 3], *ROWS[1:]],
    "titles": [["Project", "Apollo"], [], *ROWS[:3], ["Costs"], *ROWS[3:], ["Source: accounts"]],
    "away from A1": [[], *([None, *row] for row in ROWS)],
    "shared rows first": [ROWS[0], *ROWS[17:], *ROWS[1:17]],
}


@pytest.fixture(params=["x.csv", "x.xlsx"])
def path(request, tmp_path):
    return tmp_path / request.param


def read(path, rows, **edit):
    return warned(mrplan.read_instance, write(path, rows, **edit))


def faults(path, rows):
    with pytest.raises(InputError) as raised:
        read(path, rows)
    return [str(fault).replace("Sheet!", "").partition("cell ")[2] for fault in raised.value.faults]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, path):
    assert read(path, LAYOUTS[layout]) == (mrplan.Instance(name="x", **PLANT), [])


def test_a_planners_forecast_reads_as_it_stands():
    tyres, notes = warned(mrplan.read_instance, DATA / "plants" / "tyres.csv")
    assert (tyres.demand_reman[-1], tyres.period_labels[2], notes) == (5500, "Mar", [])


def test_a_merged_name_holds_for_every_row_that_it_covers(tmp_path):
    found = read(tmp_path / "x.xlsx", ROWS, edit=lambda sheet: sheet.merge_cells("A4:A7"))
    assert found == (mrplan.Instance(name="x", **PLANT), [])


@pytest.mark.parametrize(
    "names",
    [
        {"pumps": 100, "valves": 1.5, "assembly": 7, "solar": 2030},
        {"pumps": "carbon_cap", "valves": "Total", "assembly": "capacity", "solar": "cost"},
        {"pumps": "P1", "valves": "P2", "assembly": "unit", "solar": "period"},
    ],
)
def test_names_stay_names(names, path):
    rows = [[*(names.get(name, name) for name in row[:3]), *row[3:]] for row in ROWS]
    expected = renamed(PLANT, {old: str(new) for old, new in names.items()})
    assert read(path, rows) == (mrplan.Instance(name="x", **expected), [])


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [
        ("A5", "pmups", "A5: the family 'pmups' looks misspelt. Did you mean pumps?"),
        ("A4", "pump", "A4: the family 'pump' looks misspelt. Did you mean pumps?"),
        ("A15", "ventiles", None),
        ("A15", "Valves", "A15: the family 'Valves' is spelt otherwise elsewhere. Did you mean"),
        ("A20", "vales", "A20: 'vales' is not a family: it has no row without a resource"),
        ("B19", "asembly", "B19: the resource 'asembly' looks misspelt. Did you mean assembly?"),
        ("B18", "asembly", "B18: the resource 'asembly' looks misspelt. Did you mean assembly?"),
        ("C22", "heat pump", "C22: the project 'heat pump' is spelt otherwise elsewhere."),
        ("C24", "wind", "C24: projects.wind.cost: is required"),
        ("C24", "a;b", "C24: project: the name 'a;b' holds a semicolon"),
        ("A3", "all", "A3: 'all' is not a family. For the plant, or for every family, leave"),
        ("A2", "pumps", "E2: families.pumps.carbon_price: holds for the whole plant"),
        ("A18", "pumps", "E18: resources.assembly.families.pumps.capacity: holds for the whole"),
        ("B19", None, "E19: per_unit_new: is a resource's key"),
        ("F4", -1, "F4: families.pumps.demand_new, period 2: got -1"),
        ("F18", "n/a", "F18: resources.assembly.capacity: 'n/a' is not a number"),
        ("G18", None, "G18: resources.assembly.capacity is empty here"),
        ("E24", 9, "E24: projects.solar.first_period: is 9, after the last period"),
        ("D19", "per_unt_new", "D19: 'per_unt_new' is not a parameter. Did you mean per_unit_new?"),
        ("E5", None, "A4: families.pumps.price_new: is required"),
    ],
)
def test_each_fault_names_its_cell(cell, value, words, path):
    found = faults(path, with_cell(ROWS, cell, value))
    if words is None:  # a name like no other is a family, which lacks its keys
        assert found[0].startswith(f"{cell}: families.{value}.")
    else:
        assert [fault[: len(words)] for fault in found] == [words]


def test_accents_may_be_stored_either_way(path):
    rows = [["sélé" if cell == "valves" else cell for cell in row] for row in ROWS]
    expected = mrplan.Instance(name="x", **renamed(PLANT, {"valves": "sélé"}))
    assert read(path, with_cell(rows, "A15", "se\u0301le\u0301")) == (expected, [])


def test_a_blank_is_never_filled_down(path):
    rows = with_cell(with_cell(ROWS, "A5", None), "A10", None)
    (fault,) = faults(path, rows)
    assert fault.startswith("D10: price_new is given twice, also in D5")
    assert "never filled down" in fault


def with_defaults(*families):
    """Every family is valid, whatever rows it has."""
    rows = [
        [name, key, 30 if "price" in key else 3, None]
        for name, keys in families
        for key in keys.split()
    ]
    return rows_of(DEFAULTS) + rows


WHOLE = "demand_new price_new unit_cost_new"


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("gearbxoes", "holding_cost_new"),
        ("gearboxs", "demand_new"),
        ("gearbox", "price_new holding_cost_new"),
        ("gear boxes", WHOLE),
        ("géarboxes", WHOLE),
        ("gearboses", "holding_cost_new max_stock_new min_stock_new"),
    ],
)
def test_a_slip_is_no_family_although_the_defaults_would_make_it_one(name, keys, tmp_path):
    (fault,) = faults(tmp_path / "x.csv", with_defaults(("gearboxes", WHOLE), (name, keys)))
    assert fault.startswith(f"A10: the family {name!r}")
    assert "Did you mean gearboxes?" in fault


@pytest.mark.parametrize(
    ("first", "second", "keys"),
    [
        ("pump-1", "pump-2", "demand_new"),
        ("pump", "pump 2", "demand_new"),
        ("Pump S", "Pump XL", "demand_new"),
        ("pumpA", "pumpB", "demand_new"),
        ("A", "B", "demand_new"),
        ("1.5", "15", "demand_new"),
        ("bolts", "belts", WHOLE),
        ("front tyres", "rear tyres", "demand_new"),
        ("pump", "pumps", "price_new declared"),
    ],
)
def test_distinct_families_are_read(first, second, keys, tmp_path):
    instance, notes = read(tmp_path / "x.csv", with_defaults((first, WHOLE), (second, keys)))
    assert (tuple(instance.families), notes) == ((first, second), [])


def test_what_cannot_be_told_gets_a_warning(tmp_path):
    rows = [*with_defaults(("pump-1", WHOLE), ("pump-11", "price_new")), ["gears"]]
    instance, (stray, lone) = read(tmp_path / "x.csv", rows)
    assert tuple(instance.families) == ("pump-1", "pump-11")
    assert "A10: 'pump-11' was read as a family, but has no demand of its own. Did you" in stray
    assert "A11: 'gears' was read as a title" in lone


@pytest.mark.parametrize("order", [range(1, 10), [9, 2, 5, 3, 6, 4, 7, 8, 1]])
def test_a_row_for_each_family_and_period(order, path):
    rows = rows_of(BY_PERIOD)
    units = [None, None, "unit", "EUR/t", "units", "EUR", "EUR", "t", "h", "h"]
    instance, notes = read(path, [rows[0], units, *(rows[k] for k in order)])
    assert notes == []
    assert instance.to_dict() == {
        "name": "x",
        "periods": 3,
        "carbon_price": 2,
        "unit_cost_new": 20,
        "emission_new": 1,
        "families": {
            "pumps": {"demand_new": [10, 20, 30], "price_new": 50},
            "valves": {"demand_new": [5, 6, 7], "price_new": [30, 31, 32]},
        },
        "resources": {
            "line": {
                "capacity": 40,
                "per_unit_new": 1,
                "families": {"valves": {"per_unit_new": 0.5}},
            }
        },
    }


def test_a_row_for_each_family_with_no_periods(path):
    text = "family,periods,carbon_price,demand_new,price_new,unit_cost_new,emission_new\n"
    instance, notes = read(path, rows_of(text + ",4,2,,,3,1\npumps,,,10,50,,\nvalves,,,5,30,,"))
    assert (instance.periods, notes) == (4, [])
    assert instance.families["valves"] == {"demand_new": 5, "price_new": 30}


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda r: with_cell(r, "A7", "vavles"), "A7: the family 'vavles' looks misspelt"),
        (lambda r: r[:7] + r[8:], "F6: families.valves.price_new has no row for the period 3"),
        (lambda r: with_cell(r, "E7", -1), "E7: families.valves.demand_new, period 2: got -1"),
        (
            lambda r: with_cell(r, "C9", 2),
            "I9: resources.line.capacity has no row for the periods 1",
        ),
    ],
)
def test_faults_in_rows_by_period(edit, words, path):
    assert faults(path, edit(rows_of(BY_PERIOD)))[0].startswith(words)


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ({18: "hours", 20: "min/unit"}, "one unit of load for a resource"),
        ({18: "h per week"}, "resources.assembly.capacity is in 'h per week', but a period is a"),
        ({4: "units/year"}, "a period is a month"),
        ({26: "years"}, "projects.solar.life is in 'years', but a period is a month"),
        ({21: "kEUR"}, "the unit 'kEUR' is not applied to cost"),
        ({7: "t/unit", 22: "kg/unit"}, "one unit of carbon"),
        ({4: "t", 5: "EUR/kg"}, "one unit of product"),
        ({4: "t", 9: "kg", 18: "h/month", 19: "hours per unit", 26: "months"}, None),
    ],
)
def test_units(units, words, tmp_path):
    rows = [
        [*ROWS[0][:4], "Jan", "Feb", "Mar"],
        *ROWS[1:],
        [None, None, "solar", "life", 90, "", ""],
    ]
    rows = [[*row, (units | {1: "unit"}).get(k)] for k, row in enumerate(rows, 1)]
    _, notes = read(tmp_path / "x.csv", rows)
    assert [words in note for note in notes] == [True] * bool(words)


def labelled(heading, label):
    return [[label if k else heading, *row] for k, row in enumerate(firm_rows())]


AS_AT_FIRST = {
    "titles": [["Group", "Finance"], ["Capacity", 5000], ["Life", 3], *firm_rows()],
    "sections": [*firm_rows()[:3], ["Cost", "see notes"], ["Setup cost", "none"], *firm_rows()[3:]],
    "a column of groups": labelled("group", "Cost"),
    "a column of projects": labelled("project", "Apollo"),
    "one family throughout": labelled("family", "tyres"),
    "a project after the periods": with_column(firm_rows(), "project", {"carbon_cap": "Apollo"}),
    "a title over columns": [["Project", "Apollo"], ["Family", "tyres"], *transposed(firm_rows())],
    "a family in each period": transposed([*firm_rows(), ["family", *["tyres"] * 3]]),
    "a price above": [["price_new", 70], ["demand_new", 9], *firm_rows()],
    "an emission in every period": firm_rows(
        emission_new=[2, 2, 2], emission_reman=[None, 1, None]
    ),
}


@pytest.mark.parametrize("layout", AS_AT_FIRST)
def test_later_names_do_not_change_a_table_of_the_first_release(layout, path):
    assert figures(write(path, AS_AT_FIRST[layout]))[0] == FIRM


def test_a_sheet_of_prices_beside_a_table_of_the_first_release(tmp_path):
    book = openpyxl.load_workbook(path := write(tmp_path / "x.xlsx", firm_rows()))
    sheet = book.create_sheet("Last year")
    sheet.append(["price_new", "price_reman", "demand_new", "demand_reman", "cost"])
    sheet.append([1, 2, 3, 4, 5])
    book.save(path)
    assert figures(path) == (FIRM, ["x.xlsx: only the sheet 'Sheet' was read, not 'Last year'."])


def test_a_later_parameter_can_be_added_to_such_a_table(path):
    assert figures(write(path, firm_rows(setup_cost_new=7))) == (FIRM | {"setup_cost_new": 7}, [])
    assert faults(path, firm_rows(capacity=7))[0].startswith("B19: capacity: is a resource's key")
