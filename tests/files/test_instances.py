import csv
import io
import zipfile
from contextlib import suppress
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mrplan
from mrplan import InputError, InputWarning
from mrplan.files import text
from mrplan.files.spreadsheets import reading as workbook_reading
from mrplan.files.tables.numbers import readings
from mrplan.models.one_family import OneFamily
from tests.support.cases import MONTHLY, PAPER

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
SUFFIXES = (".toml", ".json", ".csv", ".tsv", ".xlsx")


def table(instance=PAPER):
    """A clean table, as text: the header, then a parameter a row."""
    rows = [["parameter", *range(1, instance.periods + 1)]]
    for name, value in instance.to_dict().items():
        if name not in ("name", "period_labels", "currency", "carbon_unit"):
            values = value if isinstance(value, list) else [value] + [""] * (instance.periods - 1)
            rows.append([name, *values])
    return [[f"{v:.12g}" if isinstance(v, float) else str(v) for v in row] for row in rows]


def turned(rows):
    return [list(column) for column in zip(["period", *rows[0][1:]], *rows[1:], strict=True)]


def changed(rows, name, column, value):
    return [
        [value if (row[0], k) == (name, column) else v for k, v in enumerate(row)] for row in rows
    ]


def numbers_as(style, rows):
    def cell(value):
        return style(float(value)) if value[:1].isdigit() else value

    return [rows[0], *([cell(value) for value in row] for row in rows[1:])]


def save(path, rows, encoding="utf-8", delimiter=","):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(
                [float(v) if str(v).replace(".", "").isdigit() else v or None for v in row]
            )
        book.save(path)
    else:
        with path.open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


LAYOUTS = {
    "clean": lambda rows: rows,
    "turned": turned,
    "titles and gaps": lambda rows: [
        ["Plan, 2025"],
        ["Owner", "Finance"],
        [],
        *rows[:4],
        [],
        ["Costs"],
        *rows[4:],
        ["Source: accounts"],
    ],
    "away from A1": lambda rows: [[], [], *(["", "", *row[:3], "", *row[3:]] for row in rows)],
    "turned, with titles": lambda rows: [
        ["Plan"],
        [],
        *(["", *row] for row in turned(rows)),
        ["", "Source: accounts"],
    ],
    "units and notes": lambda rows: [
        [row[0], "t" if k else "Unit", *row[1:], "see 2024" if k else "Why"]
        for k, row in enumerate(rows)
    ],
    "turned, with units": lambda rows: turned(
        [[row[0], "t" if k else "", *row[1:]] for k, row in enumerate(rows)]
    ),
    "capitals and spaces": lambda rows: [
        [f" {row[0].replace('_', ' ').title()} (x) ", *row[1:]] for row in rows
    ],
    "no header": lambda rows: rows[1:],
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "a total": lambda rows: [[*row, "9" if k else "Total"] for k, row in enumerate(rows)],
    "numbers repeated": lambda rows: [[v or row[1] for v in row] for row in rows],
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, suffix, tmp_path):
    read = mrplan.read_instance(save(tmp_path / f"x{suffix}", LAYOUTS[layout](table())))
    assert read.period_labels is None
    for name, value in vars(OneFamily.of(PAPER.data)).items():
        if name in ("unit_cost", "carbon_price", "max_production", "emission", "demand_slope"):
            assert (getattr(OneFamily.of(read.data), name) == value).all()
    assert layout == "numbers repeated" or read.fingerprint == PAPER.fingerprint


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "工厂"),
        ("utf-16", "工厂"),
        ("utf-16-le", "Größe"),
        ("gbk", "再制造工厂"),
        ("cp1252", "Größe März €"),
        ("cp1252", "Café"),
    ],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_encodings_and_delimiters(encoding, name, delimiter, tmp_path):
    read = mrplan.read_instance(
        save(tmp_path / "x.csv", [*table(), ["name", name]], encoding, delimiter)
    )
    assert (read.name, read.fingerprint) == (name, PAPER.fingerprint)


@pytest.mark.parametrize(
    "style",
    [
        lambda v: f"{v:,.10g}",
        lambda v: f"{v:,.10g}".translate(str.maketrans(",.", ".,")),
        lambda v: f"{v:,.2f}".replace(",", "\u202f").replace(".", ","),
        lambda v: f"{100 * v:.10g}%" if v < 1 else f"€ {v:,.2f}",
    ],
)
def test_number_styles(style, tmp_path):
    path = save(tmp_path / "x.csv", numbers_as(style, table(MONTHLY)), delimiter=";")
    assert mrplan.read_instance(path).fingerprint == MONTHLY.fingerprint


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("1,234", {".": 1234, ",": 1.234}),
        ("0,123", {",": 0.123}),
        ("1,234,567.5", {".": 1234567.5}),
        ("12,34,567", {".": 1234567}),
        ("(1 200,50 €)", {",": -1200.5}),
        ("7.3%", {".": 0.073}),
        ("1.5E+3", {".": 1500}),
        ("１２", {".": 12, ",": 12}),
        *((bad, {}) for bad in ("1,2,3", "1 2", "12k", "nan", "-", "1_000", "2025-01-01", "1e999")),
    ],
)
def test_readings(typed, values):
    assert readings(typed) == values


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda r: changed(r, "carbon_cap", 2, "1,234"), r"C\d+: carbon_cap: '1,234' could be"),
        (lambda r: changed(r, "reman_preference", 3, ""), "D3: reman_preference is empty"),
        (lambda r: changed(r, "reman_preference", 3, "81"), "D3: reman_preference, period 3"),
        (lambda r: turned(changed(r, "reman_preference", 3, "x")), "C4: reman_preference: 'x'"),
        (lambda r: [*r, r[2]], "reman_preference is given twice, also in A3"),
        (
            lambda r: changed(r, "holding_cost_new", 0, "holdng_cost_new"),
            "Did you mean holding_cost_new",
        ),
        (
            lambda r: changed(r, "demand_model", 0, "demand_modle"),
            "A2: .*Did you mean demand_model",
        ),
        (lambda r: changed(r, "holding_cost_new", 0, ""), "no parameter name"),
        (lambda r: changed(r, "investment_base", 2, "7"), "whole horizon"),
        (lambda r: changed(r, "parameter", 5, "7"), "F1: period 7 follows 4"),
        (lambda r: changed(r, "parameter", 5, ""), "belongs to no period"),
        (lambda r: [*r, ["periods", "6"]], "periods is 6, but the table has 5"),
        (
            lambda r: [["initial_stock_new", "3"], [], *turned(r)],
            "A1: initial_stock_new lies outside",
        ),
    ],
)
def test_ambiguity_names_the_cell(edit, words, suffix, tmp_path):
    with pytest.raises(InputError, match=words):
        mrplan.read_instance(save(tmp_path / f"x{suffix}", edit(table())))


def test_all_faults_come_at_once(tmp_path):
    rows = changed(changed(table(), "carbon_cap", 1, "?"), "unit_cost_new", 2, "-1")
    with pytest.raises(InputError) as raised:
        mrplan.read_instance(
            save(tmp_path / "x.csv", [row for row in rows if row[0] != "emission_new"])
        )
    assert len(raised.value.faults) == 3


def test_a_formula_with_no_saved_value(tmp_path):
    with pytest.raises(InputError, match=r"Sheet!C3: reman_preference: the formula has no saved"):
        mrplan.read_instance(
            save(tmp_path / "x.xlsx", changed(table(), "reman_preference", 2, "=B3"))
        )


def test_dates_become_labels_even_newest_first(tmp_path):
    rows = [["Month", *(datetime(2025, m, 1) for m in range(1, 6))], *table()[1:]]
    read = mrplan.read_instance(save(tmp_path / "x.xlsx", [[row[0], *row[:0:-1]] for row in rows]))
    assert (read.period_labels[0], read.fingerprint) == ("2025-01-01", PAPER.fingerprint)


def test_a_unit_that_is_a_multiple_gets_a_warning(tmp_path):
    rows = [
        [*row, {"parameter": "unit", "carbon_cap": "thousand t"}.get(row[0], "")] for row in table()
    ]
    with pytest.warns(InputWarning, match="'thousand t' is not applied to carbon_cap"):
        mrplan.read_instance(save(tmp_path / "x.csv", rows))


def test_two_sheets_with_tables(tmp_path):
    book = openpyxl.load_workbook(path := save(tmp_path / "x.xlsx", table()))
    book.copy_worksheet(book.active)
    book.save(path)
    with pytest.raises(InputError, match="both hold"):
        mrplan.read_instance(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "instance",
    [
        PAPER,
        MONTHLY,
        PAPER.replace(
            name='=1+1 "<b>"',
            period_labels=["-1", "2", "@x", "Total", "工"],
            max_returns=[1, "inf", 2, 3, 4],
        ),
        PAPER.replace(period_labels=["Total", "Note", "a", "b", "c"]),
    ],
)
def test_what_is_written_reads_back(instance, suffix, tmp_path):
    mrplan.write_instance(instance, path := tmp_path / f"x{suffix}")
    assert mrplan.read_instance(path) == instance
    with pytest.raises(InputError, match="exists already"):
        mrplan.write_instance(instance, path)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("x.json", '{"periods": 1, "periods": 2}', "given twice"),
        ("x.json", "[" * 100_000, "nested too deeply"),
        ("x.toml", "periods = ", "not valid TOML"),
        ("x.csv", 'parameter,1\nname,"a,,\ncarbon_cap,1,\n', "quote is not closed"),
        ("x.xlsx", "PK\3\4 cut short", "not a readable workbook"),
        ("x.docx", "", "is not an instance"),
    ],
    ids=lambda value: value[:12],
)
def test_unreadable_files(name, content, words, tmp_path):
    (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        mrplan.read_instance(tmp_path / name)


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_reading, "MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "x.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2**21)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        mrplan.read_instance(tmp_path / "x.xlsx")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        mrplan.read_instance(tmp_path / "x.xlsx")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for suffix in SUFFIXES:
        mrplan.write_instance(PAPER, folder / f"clean{suffix}")
    return folder


def reads_or_refuses(path):
    """Any exception but an `InputError` fails the test."""
    with suppress(InputError):
        assert isinstance(mrplan.read_instance(path), mrplan.Instance)


@settings(max_examples=250, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(SUFFIXES),
    st.floats(0, 1),
    st.integers(0, 3000),
    st.binary(max_size=30) | st.text(max_size=8).map(str.encode),
)
@pytest.mark.slow
def test_any_bytes_give_an_instance_or_a_clear_error(samples, suffix, where, removed, added):
    clean = (samples / f"clean{suffix}").read_bytes()
    at = int(where * len(clean))
    (samples / f"x{suffix}").write_bytes(clean[:at] + added + clean[at + removed :])
    reads_or_refuses(samples / f"x{suffix}")


WORDS = [
    "",
    "1",
    "2",
    "0.5",
    "1,234",
    "inf",
    "x",
    "=A1",
    "parameter",
    "period",
    "periods",
    "value",
    "Total",
    "unit",
    "name",
    "period_labels",
    "carbon_cap",
    "emission_new",
    "Jan",
]


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=6), max_size=6), st.booleans())
@pytest.mark.slow
def test_any_table_gives_an_instance_or_a_clear_error(samples, rows, with_the_rest):
    content = io.StringIO()
    csv.writer(content).writerows(rows + table()[1:] * with_the_rest)
    (samples / "grid.csv").write_text(content.getvalue(), encoding="utf-8")
    reads_or_refuses(samples / "grid.csv")


def test_a_stray_byte_is_refused_with_its_line(tmp_path):
    (tmp_path / "x.csv").write_bytes(b"\xef\xbb\xbfparameter,1\nname,K\xfchler\n")
    with pytest.raises(mrplan.InputError, match="is not readable as text, at line 2"):
        mrplan.read_instance(tmp_path / "x.csv")
