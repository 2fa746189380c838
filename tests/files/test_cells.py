"""Formulas, errors, merged and hidden cells, dashes and units, in each kind of workbook."""

import zipfile

import pytest

import mrplan
from mrplan import InputError
from tests.support.cases import DATA
from tests.support.tables import FIRM, figures, firm_rows, transposed, warned, with_column, write

pytestmark = pytest.mark.slow

SAVED = DATA / "reading"


def patched(source, target, *replacements):
    """A copy of a zipped workbook, with pairs of old and new text replaced in its parts."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        parts = {name: old.read(name) for name in old.namelist()}
        for before, after in replacements:
            assert any(before in part for part in parts.values())
            parts = {name: part.replace(before, after) for name, part in parts.items()}
        for name, part in parts.items():
            new.writestr(name, part)
    return target


def hiding(*names):
    def edit(sheet):
        for name in names:
            lines = sheet.row_dimensions if isinstance(name, int) else sheet.column_dimensions
            lines[name].hidden = True

    return edit


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".xls"])
def test_what_a_spreadsheet_program_saved(suffix):
    read, notes = figures(SAVED / f"saved{suffix}")
    assert read == FIRM | {
        "unit_cost_new": [32, 31, 30],
        "holding_cost_new": [3, 2, 1],
        "holding_cost_reman": [3, 2, 1],
        "max_production_reman": [20, 0, 20],
    }
    assert notes[0].endswith("only the sheet 'Plan' was read, not 'Last year' (hidden).")
    assert [note.partition("Plan!")[2] for note in notes[1:]] == [
        "A19: 'carbon_price' was not read: it is hidden.",
        "F1: the column 'Whole' was not read: it is a total.",
        "E1: the column 'Old' was not read: it is hidden.",
        "D1: the periods were put in order, with this one first.",
    ]


@pytest.mark.parametrize("suffix", [".ods", ".xls"])
def test_a_plan_that_a_spreadsheet_program_saved(suffix):
    judged, _ = warned(mrplan.evaluate, SAVED / "saved.xlsx", plans=SAVED / f"plan{suffix}")
    assert judged.decisions.production[0, 0].tolist() == [60, 50, 20]
    assert judged.decisions.investment.tolist() == [[0.5, 0]]


@pytest.mark.parametrize("suffix", [".ods", ".xls"])
def test_an_error_is_no_empty_cell(suffix):
    with pytest.raises(InputError, match="B16: investment_scale: shows the error #DIV/0!"):
        figures(SAVED / f"error{suffix}")


@pytest.mark.parametrize("name", ["x.csv", "x.xlsx"])
def test_errors_in_place_of_a_name_or_a_label(name, tmp_path):
    with pytest.raises(InputError, match="A19: '#REF!' is not a parameter"):
        figures(write(tmp_path / name, [*firm_rows(), ["#REF!", 5]]))
    with pytest.raises(InputError, match="D1: period: shows the error #N/A"):
        figures(write(tmp_path / name, firm_rows(["a", "b", "#N/A"])))


def stored_as_zero(folder, formula, asks_for_calculation):
    path = write(folder / "typed.xlsx", firm_rows(unit_cost_new=[30, formula, 32]))
    edits = [(b"</f><v />", b"</f><v>0</v>")]
    edits += [] if asks_for_calculation else [(b'fullCalcOnLoad="1"', b"")]
    return patched(path, folder / "x.xlsx", *edits)


@pytest.mark.parametrize(
    ("formula", "asks"), [("=MAX(B3,1)", True), ("=B3*1.02", False), ("=SUM($B2:C2)/10", False)]
)
def test_a_formula_stored_as_zero_is_refused(formula, asks, tmp_path):
    with pytest.raises(InputError, match="C3: unit_cost_new: the formula has no saved value"):
        figures(stored_as_zero(tmp_path, formula, asks))


@pytest.mark.parametrize(("formula", "asks"), [("=MIN(B3,0)", False), ("=B3-30", True)])
def test_a_formula_that_gives_zero_is_read(formula, asks, tmp_path):
    assert figures(stored_as_zero(tmp_path, formula, asks))[0]["unit_cost_new"] == [30, 0, 32]


def test_an_uncalculated_formula_in_ods(tmp_path):
    edit = (b'office:value="31"', b'office:value="0"')
    with pytest.raises(InputError, match="C3: unit_cost_new: the formula has no saved value"):
        figures(patched(SAVED / "saved.ods", tmp_path / "x.ods", edit))


@pytest.mark.parametrize(
    ("at", "wrong"), [(48, b"\xff" * 4), (4000, b"\0" * 5000)], ids=["header", "body"]
)
def test_a_damaged_xls_is_refused(at, wrong, tmp_path):
    plain = (SAVED / "saved.xls").read_bytes()
    (tmp_path / "x.xls").write_bytes(plain[:at] + wrong + plain[at + len(wrong) :])
    with pytest.raises(InputError, match="not a readable workbook"):
        mrplan.read_instance(tmp_path / "x.xls")


def test_in_xls_empty_text_is_a_result_only_where_formulas_were_calculated():
    filled_down = warned(mrplan.read_instance, DATA / "faults" / "filled_down.xls")
    assert filled_down == (mrplan.read_instance("plant"), [])
    with pytest.raises(InputError, match="B8: holding_cost_reman: the formula has no saved value"):
        figures(SAVED / "uncalculated.xls")


def test_passwords(tmp_path):
    end = b"</manifest:manifest>"
    patched(SAVED / "saved.ods", tmp_path / "x.ods", (end, b"<manifest:encryption-data/>" + end))
    plain = (SAVED / "saved.xls").read_bytes()
    code_page_record, password_record = b"\x42\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x00\x00"
    (tmp_path / "x.xls").write_bytes(plain.replace(code_page_record, password_record))
    stream, encrypted = ("Workbook".ljust(16, "\0"), "EncryptedPackage")
    (tmp_path / "x.xlsx").write_bytes(
        plain.replace(stream.encode("utf-16-le"), encrypted.encode("utf-16-le"))
    )
    for name in ("x.ods", "x.xls", "x.xlsx"):
        with pytest.raises(InputError, match="password-protected"):
            mrplan.read_instance(tmp_path / name)


@pytest.mark.parametrize(("turn", "areas"), [(list, "B7:B8 B2:C2"), (transposed, "G2:H2 B2:B3")])
def test_a_merged_value_holds_wherever_it_lies(turn, areas, tmp_path):
    def merge(sheet):
        for area in areas.split():
            sheet.merge_cells(area)

    read, notes = figures(write(tmp_path / "x.xlsx", turn(firm_rows()), merge))
    assert (read, notes) == (FIRM | {"holding_cost_reman": 1, "market_size": [100, 100, 600]}, [])


def test_merged_titles_are_no_values(tmp_path):
    def merge(sheet):
        sheet.merge_cells("A1:D1")
        sheet.merge_cells("B2:D2")

    rows = [["Plan"], [None, 2027], *firm_rows()]
    assert figures(write(tmp_path / "x.xlsx", rows, merge)) == (FIRM, [])


@pytest.mark.parametrize(("turn", "hidden"), [(list, "E"), (transposed, 5)])
def test_a_hidden_period_at_the_end_is_left_out(turn, hidden, tmp_path):
    rows = turn(with_column(firm_rows(), "Apr", {"market_size": 5}))
    read, (note,) = figures(write(tmp_path / "x.xlsx", rows, hiding(hidden)))
    assert read == FIRM
    assert "'Apr' was not read: it is hidden" in note


@pytest.mark.parametrize(("hidden", "words"), [("C", "column C"), (7, "row 7")])
def test_what_is_hidden_but_needed_is_read_with_a_warning(hidden, words, tmp_path):
    read, (note,) = figures(write(tmp_path / "x.xlsx", firm_rows(), hiding(hidden)))
    assert read == FIRM
    assert f"{words} is hidden, but was read" in note


def test_single_values_in_a_hidden_period_are_not_lost(tmp_path):
    with pytest.raises(InputError, match="B7: holding_cost_new: its value is in a hidden column"):
        figures(write(tmp_path / "x.xlsx", firm_rows(), hiding("B")))


@pytest.mark.parametrize("dash", [" -   ", "–", " $-   ", "- €"])
def test_an_accounting_dash_is_zero(dash, tmp_path):
    rows = firm_rows(max_production_reman=[20, dash, 20])
    expected = FIRM | {"max_production_reman": [20, 0, 20]}
    assert figures(write(tmp_path / "x.csv", rows)) == (expected, [])


@pytest.mark.parametrize("line", [{"max_stock_new": "-"}, {"holding_cost_new": [1, "-", "-"]}])
def test_a_dash_that_may_mean_no_value_gets_a_warning(line, tmp_path):
    _, (note,) = figures(write(tmp_path / "x.csv", firm_rows(**line)))
    assert "a dash was read as 0" in note


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ({"emission_new": "kgCO₂e/unit", "carbon_price": "€/t"}, "one unit of carbon"),
        ({"emission_new": "t per unit", "carbon_cap": "kt"}, "one unit of carbon"),
        ({"unit_cost_new": "USD per unit", "carbon_price": "€/t"}, "one unit of money"),
        ({"unit_cost_new": "EUR/kg", "market_size": "t"}, "one unit of product"),
        *(
            ({"carbon_cap": unit}, "a period is a month")
            for unit in ("t per year", "t/a", "t p.a.", "annual tonnes", "t/week")
        ),
    ],
)
def test_units_that_contradict_each_other(units, words, tmp_path):
    beside = with_column(firm_rows(), "unit", units)
    bracketed = [[f"{n} ({units[n]})" if n in units else n, *row] for n, *row in firm_rows()]
    for rows in (beside, transposed(beside), bracketed):
        read, (note,) = figures(write(tmp_path / "x.csv", rows))
        assert read == FIRM
        assert words in note


def test_units_that_agree(tmp_path):
    units = {
        "emission_new": "t CO2e per kg",
        "market_size": "kg/month",
        "carbon_cap": "tonnes per month",
        "carbon_price": "€/tCO2e (annual mean)",
        "unit_cost_new": "EUR per kg",
        "holding_cost_new": "n/a",
    }
    assert figures(write(tmp_path / "x.csv", with_column(firm_rows(), "unit", units)))[1] == []


def test_a_large_sheet_beside_the_instance_is_passed_over(tmp_path):
    def add_data(sheet):
        sheet.parent.create_sheet("Orders").append([1] * 10_001)

    read, (note,) = figures(write(tmp_path / "x.xlsx", firm_rows(), add_data))
    assert read == FIRM
    assert "'Orders' was not read" in note
    with pytest.raises(InputError, match="at most 5,000 periods"):
        figures(write(tmp_path / "x.xlsx", [["carbon_cap", *[1] * 10_001]]))
