"""Exports of planning systems: a row for each family and period, less the rows of zeros."""

import calendar
import random
import re
from datetime import date

import pytest

import mrplan
from mrplan import InputError
from tests.support.cases import DATA
from tests.support.plant_sheets import read, small_plant
from tests.support.tables import write

FAMILIES = "family,price_new,unit_cost_new,emission_new\npumps,90,40,1\nspares,80,30,1"
CONSTANTS = {"carbon_price": 10, "price_new": 90, "unit_cost_new": 40, "emission_new": 1}
MONTHS = ["2027-01", "2027-02", "2027-03", "2027-04"]


def export(demands, labels=MONTHS):
    """The rows that are not zero."""
    pairs = ((name, zip(labels, series, strict=True)) for name, series in demands.items())
    return [(name, label, value) for name, series in pairs for label, value in series if value]


def text_of(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def forecasts(folder, text, **sheets):
    return small_plant(folder, **{"families": FAMILIES, "forecasts": text} | sheets)


def sheet(folder, rows):
    return forecasts(folder, "family,period,demand_new\n" + text_of(rows))


def stacked_sheet(folder, rows):
    stacked = [(label, value, "Demand New", name) for name, label, value in rows]
    return forecasts(folder, "Period,Quantity,Key figure,Family\n" + text_of(stacked))


def one_table(folder, rows):
    top = [["family", "period", "demand_new", *CONSTANTS], [None, None, None, *CONSTANTS.values()]]
    return write(folder / "x.csv", [*top, *rows])


def stacked_table(folder, rows):
    top = [["Export"], [], ["family", "period", "parameter", "value"]]
    top += [[None, None, *pair] for pair in CONSTANTS.items()]
    return write(folder / "x.xlsx", top + [[*row[:2], "demand_new", row[2]] for row in rows])


@pytest.fixture(params=[sheet, stacked_sheet, one_table, stacked_table])
def saved(request, tmp_path):
    return lambda rows: request.param(tmp_path, rows)


def demands_of(plant):
    return {name: list(keys["demand_new"]) for name, keys in plant.families.items()}


def test_one_order_is_not_repeated():
    plant, warnings = read(DATA / "faults" / "one_order")
    assert demands_of(plant) == {"pumps": [100, 120, 110], "spares": [300, 0, 0]}
    assert warnings == (
        "forecasts.csv, cell C5: missing rows were read as 0: "
        "families.spares.demand_new in the periods 2027-02 and 2027-03."
    )


def test_a_column_may_name_the_parameters():
    plant, warnings = read(DATA / "faults" / "long_parameter_value")
    assert (demands_of(plant), warnings) == ({"pumps": [100, 120]}, "")
    assert plant.period_labels == ("2027-01", "2027-02")


@pytest.mark.parametrize(
    "demands",
    [
        {"pumps": [1, 2, 3, 5], "spares": [9, 0, 0, 0]},
        {"pumps": [1, 2, 3, 5], "spares": [0, 0, 9, 0]},
        {"pumps": [0, 2, 3, 0], "spares": [7, 0, 0, 9]},
        {"pumps": [1, 2, 0, 5], "spares": [0, 9, 0, 0]},
        {"pumps": [0, 0, 0, 5], "spares": [9, 8, 0, 0]},
    ],
)
def test_missing_rows_are_zero_in_any_order(demands, saved):
    rows = export(demands)
    for _ in range(2):
        plant, warnings = read(saved(rows))
        assert (demands_of(plant), list(plant.period_labels)) == (demands, MONTHS)
        assert warnings.count("missing rows were read as 0") == len(warnings.splitlines()) == 1
        random.Random(1).shuffle(rows)


@pytest.mark.parametrize(
    "labels",
    [
        "1|2|3|4",
        "Nov|Dec|Jan|Feb",
        "Nov-27|Dec-27|Jan-28|Feb-28",
        "11/2027|12/2027|01/2028|02/2028",
        "202711|202712|202801|202802",
        "01.11.2027|01.12.2027|01.01.2028|01.02.2028",
        "2027-12-31|2028-01-31|2028-02-29|2028-03-31",
        "2027-01-18|2027-01-25|2027-02-01|2027-02-08",
        "2026-W51|2026-W52|2026-W53|2027-W01|2027-W02",
        "46388|46419|46447|46478",
        "KW 7|KW 8|KW 9|KW 10",
        "Q3 2027|Q4 2027|Q1 2028|Q2 2028",
        "FY27|FY28|FY29|FY30",
        "P1|P2|P3|P4",
    ],
)
def test_a_period_that_no_row_mentions_is_labelled_like_the_rest(labels, tmp_path):
    labels = labels.split("|")
    series = [1, 2, *[0] * (len(labels) - 3), 4]
    demands = {"pumps": series, "spares": series}
    plant, warnings = read(sheet(tmp_path, export(demands, labels)))
    assert (demands_of(plant), list(plant.period_labels or "1234")) == (demands, labels)
    assert re.search(f"No row mentions the periods? {labels[2]}", warnings)


def test_date_cells_and_a_column_of_years(tmp_path):
    demands = {"pumps": [1, 2, 0, 4], "spares": [0, 5, 0, 0]}
    dates = [date(2027, month, 1) for month in (1, 2, 3, 4)]
    assert demands_of(read(stacked_table(tmp_path, export(demands, dates)))[0]) == demands
    rows = export(demands, ["2027,11", "2027,12", "2028,1", "2028,2"])
    plant, _ = read(forecasts(tmp_path, "family,year,month,demand_new\n" + text_of(rows)))
    assert (demands_of(plant), plant.period_labels) == (demands, ("11", "12", "1", "2"))


def test_a_fiscal_year_keeps_its_order(tmp_path):
    year = ["Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar"]
    demands = {"spares": [0] * 8 + [7, 8, 0, 0], "pumps": [1] * 8 + [0, 2, 3, 4]}
    plant, _ = read(sheet(tmp_path, export(demands, year)))
    assert (demands_of(plant), list(plant.period_labels)) == (demands, year)


@pytest.mark.parametrize(
    ("labels", "sheets"),
    [
        (MONTHS, {"carbon": "parameter,Jan,Feb,Mar,Apr\ncarbon_price,1,2,3,4"}),
        (
            MONTHS,
            {"carbon": "parameter,period,value\n" + text_of(export({"carbon_price": "1234"}))},
        ),
        ([1, 2, 3, 4], {"plant": "parameter,value\nperiods,4"}),
    ],
)
def test_other_sheets_give_the_ends_of_the_horizon(labels, sheets, tmp_path):
    demands = {"pumps": [0, 2, 0, 0], "spares": [0, 9, 0, 0]}
    text = "family,period,demand_new\n" + text_of(export(demands, labels))
    assert demands_of(read(forecasts(tmp_path, text, **sheets))[0]) == demands


def test_empty_columns_of_further_periods_get_a_warning(tmp_path):
    text = "family,period,demand_new\npumps,Feb,1\nspares,February,2"
    carbon = "parameter,all periods,Jan,Feb\ncarbon_price,1"
    plant, warnings = read(forecasts(tmp_path, text, carbon=carbon))
    assert plant.period_labels == ("Feb",)
    assert warnings.startswith("carbon.csv, cell C1: 'Jan' is no period")


@pytest.mark.parametrize(
    ("text", "families"),
    [
        ("pumps,2,7\nfamily,period,demand_new\n(all),1,5", FAMILIES),
        ("family,period,demand_new\n(all),1,5", f"gears,9,4,1\n{FAMILIES}"),
        (",working days,21,20\nfamily,parameter,1,2\n(all),demand_new,5,6", FAMILIES),
    ],
)
def test_figures_above_the_headings_are_told(text, families, tmp_path):
    _, warnings = read(forecasts(tmp_path, text, families=families))
    assert re.fullmatch(r"\w+\.csv, cell [AB]1: .* was not read.*", warnings)


def test_one_month_is_not_repeated_for_a_stated_number_of_periods(tmp_path):
    text = "family,period,demand_new\npumps,Mar,1\nspares,Mar,2"
    with pytest.raises(InputError, match="periods is 4, but the sheets have 1"):
        read(forecasts(tmp_path, text, plant="parameter,value\nperiods,4"))


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["Jan", "Mar", "May"], "'Mar' was taken to be the period after 'Jan'"),
        ([2, 3, 4], "2 was taken to be the first period"),
    ],
)
def test_regular_labels_that_may_lack_some_get_a_warning(labels, words, saved):
    plant, warnings = read(saved(export({"pumps": [1, 2, 3], "spares": [4, 5, 7]}, labels)))
    assert (plant.periods, words in warnings) == (3, True)


def test_two_years_of_the_same_labels_need_every_row(saved):
    labels = ["Q1", "Q2", "Q3", "Q4"] * 2
    demands = {"pumps": [*range(11, 19)], "spares": [*range(21, 29)]}
    assert demands_of(read(saved(export(demands, labels)))[0]) == demands
    with pytest.raises(InputError, match=r"pumps.* has 'Q1' twice"):
        read(saved(export(demands, labels)[:-1]))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ([("spares", "2027-02", 5), ("spares", "2027-02", 6)], "has '2027-02' twice, also in"),
        ([("pumps", "2027-02", 5)], "pumps.* has '2027-02' twice, also in"),
        ([("spares", "2072-02", 5)], "'2072-02' follows '2027-04'"),
        ([("spares", "soon", 5)], "'soon' is not a period like"),
        ([("spares", "2027-02", "tbd")], "'tbd' is not a number"),
        ([("spares", "2027-02", ""), ("spares", "2027-03", 5)], "is empty here"),
        ([("spares", "", 5), ("spares", "", 6)], "has no period, here and in"),
    ],
)
def test_what_is_not_plain_is_refused(more, words, saved):
    path = saved(export({"pumps": [1, 2, 3, 5]}) + more)
    with pytest.raises(InputError, match=f"cell .*{words}"):
        read(path)


@pytest.mark.parametrize("months", ["Jan", "Feb", "Jan Mar"])
@pytest.mark.parametrize("heading", ["return_rate_new,", "parameter,value"])
def test_missing_rows_of_a_price_or_a_rate_are_refused(months, heading, tmp_path):
    rows = [("pumps", month) for month in ("Jan", "Feb", "Mar")]
    rows += [("spares", month) for month in months.split()]
    cells = "return_rate_new,0.5" if "value" in heading else "0.5,"
    text = f"family,period,{heading}\n" + text_of((*row, cells) for row in rows)
    families = (
        "family,demand_new,price_new,unit_cost_new,emission_new\n(all),1,9,4,1\npumps\nspares"
    )
    with pytest.raises(InputError, match=r"cell [CD]5: families.spares.return_rate_new has no row"):
        read(forecasts(tmp_path, text, families=families))


def test_a_value_in_an_owners_first_row_still_holds_for_all(tmp_path):
    text = "family,period,demand_new,holding_cost_new\npumps,1,5,2\npumps,3,6,\nspares,2,9,3"
    plant, _ = read(forecasts(tmp_path, text))
    assert demands_of(plant) == {"pumps": [5, 0, 6], "spares": [0, 9, 0]}
    assert [keys["holding_cost_new"] for keys in plant.families.values()] == [2, 3]


def test_a_demand_above_empty_cells_holds_for_all_with_a_warning(tmp_path):
    plant, warnings = read(sheet(tmp_path, [("pumps", 1, 5), ("pumps", 2, ""), ("spares", "", 9)]))
    assert [keys["demand_new"] for keys in plant.families.values()] == [5, 9]
    assert "C2: families.pumps.demand_new is only here, and was taken to hold for all" in warnings


def test_names_that_were_to_be_filled_down_give_no_zeros(tmp_path):
    with pytest.raises(InputError, match=r"C4: demand_new has no row .* never filled down"):
        read(one_table(tmp_path, [("pumps", 1, 5), (None, 2, 6), (None, 3, 7)]))


@pytest.mark.slow
def test_a_stacked_table_holds_any_plant(tmp_path):
    plant = mrplan.read_instance("plant").replace(rules=["r: emitted[1] <= 9000"])
    rows = [["family", "resource", "project", "parameter", "period", "value"]]
    for at, value in plant.entries.items():
        by_period = enumerate(value, 1) if isinstance(value, tuple) else [(None, value)]
        rows += [[*at[1:], at.parameter, period, each] for period, each in by_period]
    rows.append([None, None, None, "rules", None, *plant.rules])
    found, warnings = read(write(tmp_path / "x.csv", rows))
    assert (found.to_dict(), warnings) == (plant.to_dict(), "")


def test_a_stacked_table_needs_no_names_and_has_its_units_and_slips_told(tmp_path):
    rows = [
        ["parameter", "unit", "month", "value"],
        *([k, None, None, v] for k, v in CONSTANTS.items()),
    ]
    rows += [["demand_new", "thousand units", month, 5] for month in ("Jan", "Mar")]
    plant, warnings = read(write(tmp_path / "x.csv", rows))
    assert list(plant.demand_new) == [5, 0, 5]
    assert "B6: the unit 'thousand units' is not applied" in warnings
    with pytest.raises(InputError, match="A8: 'demnad_new' is not a parameter"):
        read(write(tmp_path / "x.csv", [*rows, ["demnad_new", None, "Feb", 5]]))


def test_a_date_beside_single_values_is_a_remark(tmp_path):
    values = CONSTANTS | {"demand_new": 5, "periods": 2}
    rows = [[*pair, f"2026-0{k}-17"] for k, pair in enumerate(values.items(), 1)]
    plant, _ = read(write(tmp_path / "x.csv", [["parameter", "value", "date"], *rows]))
    assert plant == mrplan.Instance(name="x", **values)


@pytest.mark.parametrize(
    "text",
    [
        "Material,Month,demand_new\npumps,Jan,100\nspares,Feb,5",
        "Material,Month,parameter,value\npumps,Jan,demand_new,100\nspares,Feb,demand_new,5",
        ",Month,demand_new\npumps,Jan,100\npumps,Feb,5",
        "parameter,Jan,Feb,Product\ndemand_new,100,5,pumps",
        "Product,pumps\nMonth,demand_new\nJan,100\nFeb,5",
    ],
)
def test_families_under_another_heading_are_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"cell (A2|D2|B1): this column names families"):
        read(forecasts(tmp_path, text))


def test_rows_that_only_an_unread_column_tells_apart_get_a_warning(tmp_path):
    rows = [(case, month, 5) for case in ("low", "high") for month in calendar.month_abbr[1:]]
    top = [["Case", "month", "demand_new", *CONSTANTS], [*rows[0], *CONSTANTS.values()]]
    by_family = [(name, *row) for name in ("pumps", "spares") for row in rows]
    (tmp_path / "sheets").mkdir()
    for path in (
        write(tmp_path / "x.csv", top + rows[1:]),
        forecasts(tmp_path / "sheets", "family,Case,month,demand_new\n" + text_of(by_family)),
    ):
        plant, warnings = read(path)
        assert plant.periods == 24
        assert "1: 'Case' was not read, so its rows count as one series" in warnings


def test_a_column_that_describes_the_families_gets_no_warning(tmp_path):
    text = "family,Long name,month,demand_new\npumps,Big pumps,Jan,100\nspares,Seals,Feb,5"
    assert "Long name" not in read(forecasts(tmp_path, text))[1]
