"""The sheets `plan` and `cash_flow` of `results.xlsx`, and how `evaluate` reads the first back."""

import re
import shutil
import subprocess
import warnings
from functools import cache

import numpy as np
import openpyxl
import pytest
from pytest import approx

import mrplan
from mrplan import InputError
from mrplan.files.csv_text import rows_text
from mrplan.files.records.plan_file import read_plans
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import plans_from
from mrplan.reports.workbook.sheets import results_book
from mrplan.solvers.front import Front
from tests.support.cases import DATA, PAPER
from tests.support.plants import EXAMPLE, WORKS, changed, renamed
from tests.support.random_horizons import horizon_plant

DRUMS = mrplan.read_instance("five-year")
LATE = changed(WORKS, "projects.filter", latest_start=2)
ALONE = PAPER.replace(
    resources={"line": {"capacity": 9, "per_unit_new": 1}},
    projects={"oven": {"cost": 3, "latest_start": 4, "cost_saving_new": 0.2}},
)
NAMES = [
    *(
        "=A1",
        "'=A1",
        "007",
        "1e3",
        "Total",
        "note",
        "-",
        "#N/A",
        "a  b",
        "_x0041_",
        "再制造",
        "none",
    ),
    *(
        "family",
        "project",
        "start",
        "parameter",
        "production_new",
    ),
]
LABELS = ["2 1", "0 1", "a a", "Total note", "family plan", "project start", "1.0 1.5", "=1 '=1"]


def any_plan(instance, seed=0):
    """A plan with every decision drawn by chance. It need not be feasible."""
    data, random = instance.data, np.random.default_rng(seed)
    taken = random.random(len(instance.projects)) < 0.7
    starts = random.integers(data.project_first_period, data.project_latest_start + 1)
    prices = np.minimum(data.max_price, data.min_price + random.random(data.min_price.shape))
    return plans_from(
        data,
        production=9 * random.random(data.min_price.shape) * data.has_product[:, None],
        price=prices,
        investment=random.random(len(prices)) * data.max_investment,
        returns=9 * random.random(data.max_returns.shape),
        projects=taken,
        project_starts=np.where(taken, starts, np.nan),
    )


def book_with(instance, plan, path):
    """A workbook with only the sheets of the plan, and the instance."""
    path.write_bytes(results_book(None, {}, Front(instance, plan, {})))
    return openpyxl.load_workbook(path)


def assert_reads_back(instance, path, seed=0):
    plan = any_plan(instance, seed)
    path.write_bytes(results_book(None, {}, Front(instance, plan, {})))
    read, _ = read_plans(path, instance, notes := [])
    (note,) = [note for note in notes if "was counted from the first period" not in note]
    assert "only the sheet 'plan' was read;" in note  # and not "since it was edited"
    ours, theirs = (evaluate_plans(instance.data, each) for each in (read, plan))
    for name in ("profit", "emitted", "violation"):
        assert getattr(ours, name) == approx(getattr(theirs, name), rel=1e-11)


@cache
def drums_front():
    return mrplan.epsilon(DRUMS, points=2)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    mrplan.save(drums_front(), folder := tmp_path_factory.mktemp("drums"), formats=["xlsx"])
    return folder / "results.xlsx"


@pytest.fixture
def book(saved):
    return openpyxl.load_workbook(saved)


def row_of(sheet, *names):
    return next(row for row in sheet if [cell.value for cell in row[: len(names)]] == [*names])


def evaluated(book, folder, instance=DRUMS):
    """The evaluation of a workbook's plans, and the warnings as one text."""
    book.save(path := folder / "edited.xlsx")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = mrplan.evaluate(instance, plans=path)
    return result, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("instance", [PAPER, EXAMPLE, DRUMS, LATE, ALONE], ids=range(5))
def test_any_plan_reads_back(instance, tmp_path):
    assert_reads_back(instance, tmp_path / "results.xlsx")


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_of_a_random_plant_reads_back(seed, tmp_path):
    instance = mrplan.Instance(**horizon_plant(seed, priced=seed % 3 == 1))
    assert_reads_back(instance, tmp_path / "results.xlsx", seed)


@pytest.mark.parametrize("name", NAMES)
def test_awkward_names_read_back(name, tmp_path):
    assert_reads_back(renamed(LATE, pumps=name, filter=name, line=name), tmp_path / "r.xlsx")


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("seed", [0, 1])
def test_awkward_labels_read_back(labels, seed, tmp_path):
    assert_reads_back(LATE.replace(period_labels=labels.split()), tmp_path / "r.xlsx", seed)


def test_the_most_profitable_plan_is_laid_out_by_family(book):
    assert book.sheetnames[:3] == ["summary", "plan", "cash_flow"]
    rows = list(book["plan"].values)
    assert rows[0][0] == "The most profitable plan"
    assert rows[3] == ("family", "parameter", "unit", "2027", "2028", "2029", "2030", "2031")
    decisions = [("drums", name) for name in ("production_new", "production_reman", "returns")]
    assert [row[:2] for row in rows[4:8]] == [*decisions, ("pails", "production_new")]
    assert rows[7][3:] == approx(DRUMS.families["pails"]["demand_new"])
    assert rows[11][:4] == ("green-steel", "2030", 80_000, "2027 to 2031")
    assert rows[12][:3] == ("electric-furnace", "not taken", None)
    site = row_of(book["plan"], "(the plant)", "site_emitted")
    assert [cell.value for cell in site[3:]] == [1000, 1000, 400, 400, 400]


def test_a_target_shows_its_own_plan(tmp_path):
    mrplan.save(front := mrplan.target(WORKS, cut=0.3), tmp_path, formats=["xlsx"])
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert "cash_flow" not in book.sheetnames
    for title in set(book.sheetnames) - {"plan"}:
        del book[title]
    assert evaluated(book, tmp_path, WORKS)[0].points.profit.tolist() == approx(front.profit[:1])


def test_without_an_edit_all_plans_are_read(book, tmp_path):
    result, said = evaluated(book, tmp_path)
    assert result.points.profit.tolist() == approx(drums_front().profit)
    assert "the sheet 'plans' was read, since nothing on the sheet 'plan' was edited" in said


def test_an_edit_of_all_plans_still_counts(book, tmp_path):
    book["plans"]["D2"].value += 1000
    result, _ = evaluated(book, tmp_path)
    assert len(result.names) == 2
    assert result.decisions.production[0, 0, 0] == approx(book["plans"]["D2"].value)


@pytest.mark.parametrize("is_a_copy", [False, True])
def test_an_edited_plan_is_read_alone(is_a_copy, book, tmp_path):
    sheet = book.copy_worksheet(book["plan"]) if is_a_copy else book["plan"]
    row_of(sheet, "pails", "production_new")[3].value -= 1000
    result, said = evaluated(book, tmp_path)
    lost = 1000 * (6.5 - 4.4 - 0.0035 * 80) / 1.08
    assert result.points.profit.tolist() == approx([drums_front().profit[-1] - lost], abs=1e-3)
    assert f"only the sheet {sheet.title!r} was read, since it was edited" in said


def test_projects_are_taken_moved_and_dropped(book, tmp_path):
    for name, start in {"heat-recovery": None, "green-steel": 2, "electric-furnace": 2031}.items():
        row_of(book["plan"], name)[1].value = start
    plans = evaluated(book, tmp_path)[0].decisions
    assert plans.projects.tolist() == [[False, True, True, True, False]]
    assert plans.project_starts[plans.projects].tolist() == [2, 5, 3]


def test_an_edit_of_what_follows_is_told(book, tmp_path):
    row_of(book["plan"], "pails", "sales_new")[3].value = 5
    result, said = evaluated(book, tmp_path)
    assert result.points.profit.tolist() == approx(drums_front().profit[-1:], rel=1e-12)
    assert "the figures under 'What follows from the plan' are never read" in said


@pytest.mark.parametrize(
    ("address", "value", "fault"),
    [
        ("E5", None, "plan!E5: production_new is empty here"),
        ("E5", "lots", "plan!E5: production_new: 'lots' is not a number"),
        ("B12", 2035, "plan!B12: the start of green-steel: '2035' is not one of the periods"),
        ("A12", "green-steal", "plan!A12: 'green-steal' is not a project. Did you mean"),
        ("A12", "heat-recovery", "plan!A12: 'heat-recovery' is listed twice"),
        ("B4", None, "no column is headed 'parameter'"),
    ],
)
def test_a_slip_is_refused_with_its_cell(address, value, fault, book, tmp_path):
    book["plan"][address].value = value
    with pytest.raises(InputError, match=re.escape(fault)):
        evaluated(book, tmp_path)


def test_two_edited_plans_are_refused(book, tmp_path):
    book["plan"]["D5"].value += 1
    book.copy_worksheet(book["plan"])
    with pytest.raises(InputError, match="both hold an edited plan"):
        evaluated(book, tmp_path)


def test_a_hidden_plan_is_told(book, tmp_path):
    book["plan"].sheet_state = "hidden"
    assert "the sheet 'plans' was read, and not 'plan'" in evaluated(book, tmp_path)[1]


def test_the_sheet_can_be_saved_as_csv(book, tmp_path):
    (path := tmp_path / "plan.csv").write_text(rows_text(book["plan"].values), encoding="utf-8")
    plans, _ = read_plans(path, DRUMS, [])
    assert evaluate_plans(DRUMS.data, plans).profit == approx(drums_front().profit[-1:])


def test_a_target_starts_from_the_one_plan_shown(saved):
    with pytest.warns(mrplan.InputWarning, match="since one plan is needed"):
        front = mrplan.target(DRUMS, cut=0.1, from_plan=saved)
    assert front.plan_in_use.production == approx(drums_front().decisions.production[-1:])


def test_the_workbook_still_serves_as_points_and_as_the_instance(saved):
    assert len(mrplan.score(drums_front(), reference=saved).reference) == 2
    assert mrplan.read_instance(saved) == DRUMS


def test_a_released_workbook_gives_all_its_plans():
    folder = DATA / "format-1/0.2.0/folders/plant-epsilon"
    front = mrplan.load(folder)
    plans, _ = read_plans(folder / "results.xlsx", front.instance, notes := [])
    assert evaluate_plans(front.instance.data, plans).profit == approx(front.profit)
    assert notes == []


def calculated(sheet, address):
    """A cell's value, with its formula worked out as a spreadsheet defines SUM and NPV."""
    value = sheet[address].value
    if not isinstance(value, str):
        return value or 0.0

    def cells(found):
        if not found[2]:
            return repr(calculated(sheet, found[1]))
        return repr([calculated(sheet, c.coordinate) for row in sheet[found[0]] for c in row])

    def npv(rate, values):
        return sum(value / (1 + rate) ** t for t, value in enumerate(values, 1))

    formula = re.sub(r"([A-Z]+\d+)(:[A-Z]+\d+)?", cells, value[1:]).replace("^", "**")
    return eval(formula, {"SUM": sum, "NPV": npv})


@pytest.mark.parametrize("seed", range(8))
def test_the_npv_formula_gives_our_profit(seed, tmp_path):
    keys = horizon_plant(seed, priced=seed % 3 == 1) | {"discount_rate": 0.11}
    plan = any_plan(instance := mrplan.Instance(**keys), seed)
    sheet = book_with(instance, plan, path := tmp_path / "r.xlsx")["cash_flow"]
    npv, profit = row_of(sheet, "Net present value")[1], evaluate_plans(instance.data, plan).profit
    assert "NPV(" in npv.value
    assert calculated(sheet, npv.coordinate) == approx(profit[0], rel=1e-11)
    stored = openpyxl.load_workbook(path, data_only=True)["cash_flow"]
    for cell in (cell for row in sheet for cell in row if cell.data_type == "f"):
        assert stored[cell.coordinate].value == approx(calculated(sheet, cell.coordinate))


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.slow
def test_libreoffice_finds_the_same_npv_and_saving_is_no_edit(book, tmp_path):
    book.save(tmp_path / "results.xlsx")  # without the formulas' values
    profile, out = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", tmp_path / "out"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", out]
    subprocess.run([*command, tmp_path / "results.xlsx"], check=True, capture_output=True)
    sheet = openpyxl.load_workbook(out / "results.xlsx", data_only=True)["cash_flow"]
    npv = row_of(sheet, "Net present value")[1].value
    assert npv == approx(drums_front().profit[-1], rel=1e-12)
    assert len(read_plans(out / "results.xlsx", DRUMS, [])[0]) == 2
