import json
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mrplan
from mrplan import InputError
from mrplan.files.csv_text import parse_table, table_text
from mrplan.files.results import folder as folder_module
from mrplan.reports.tables import latex, markdown
from mrplan.solvers.front import Certificate, Front
from tests.support.cases import TINY, tiny_front
from tests.support.tables import ODD_NAMES, PLANT, assert_same_plans, plant_plans, renamed

NAME = "=1+1 <script>$_%"
ODD = TINY.replace(name=NAME, period_labels=["@SUM(A1)"], currency="-$x^$", min_production_new=1)
ODD_PLANT = mrplan.Instance(**renamed(PLANT, ODD_NAMES))
RESULTS = {
    "front": (lambda: mrplan.epsilon(ODD, limits=[0, 3, 9]), ["points", "plans", "breakdown"]),
    "search": (lambda: mrplan.search(ODD, algorithm="spcs", evaluations=200), ["points", "plans"]),
    "empty": (lambda: mrplan.epsilon(ODD, limits=[0]), ["points", "plans"]),
    "evaluation": (
        lambda: mrplan.evaluate(TINY, plans=tiny_front().decisions, front=tiny_front()),
        ["points", "plans"],
    ),
    "comparison": (
        lambda: mrplan.compare(
            ODD, runs=2, evaluations=200, reference=mrplan.epsilon(ODD, points=3), jobs=1
        ),
        ["runs", "fronts", "convergence", "failures", "summary", "tests", "ranks"],
    ),
    "sweep": (
        lambda: mrplan.sweep(ODD, parameter="min_price_reman", values=[6, 0], points=2),
        ["best", "points"],
    ),
    "plant": (lambda: mrplan.epsilon(ODD_PLANT, points=3), ["points", "plans", "breakdown"]),
    "plant's sweep": (
        lambda: mrplan.sweep(ODD_PLANT, parameter="carbon_price", values=[1, 2], points=2),
        ["best", "points"],
    ),
    "score": (lambda: mrplan.score([[3, 6]], reference=tiny_front()), []),
}


@pytest.mark.parametrize("kind", RESULTS)
@pytest.mark.slow
def test_every_result_loads_back_whole_and_text_stays_text(kind, tmp_path):
    make, tables = RESULTS[kind]
    mrplan.save(result := make(), tmp_path, formats=["xlsx", "png", "pdf"])
    loaded = mrplan.load(tmp_path)
    assert loaded.run.pop("versions")["mrplan"] == mrplan.__version__
    assert loaded.run == result.run
    for name in ("instance", "indicators", "verdict", "envelope_distance", "infeasible"):
        assert getattr(loaded, name, None) == getattr(result, name, None)
    for name in tables:
        pd.testing.assert_frame_equal(
            getattr(loaded, name), getattr(result, name), check_exact=True
        )

    assert "<script>$" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    for path in tmp_path.rglob("*.csv"):
        cells = pd.read_csv(path, dtype=str).stack().dropna()
        assert not any(cell.startswith(("=", "@")) for cell in cells)


def plant_front(plans=2):
    """Its first two rows have no plan."""
    numbers = np.array([np.nan, np.nan, 1, 2])[: 2 + plans]
    status = ("infeasible", "time_limit", *["optimal"] * plans)
    proof = Certificate(numbers, numbers, numbers, status, numbers)
    run = {"method": "epsilon", "least_emissions": {"proven": 80, "found": 89.75}}
    return Front(ODD_PLANT, plant_plans()[:plans], run, proof)


@pytest.mark.parametrize("plans", [2, 0])
def test_a_plants_front_loads_back_whole(plans, tmp_path):
    front = plant_front(plans)
    mrplan.save(front, tmp_path, formats=["xlsx"])
    loaded = mrplan.load(tmp_path)
    assert len(pd.read_csv(tmp_path / "resources.csv")) == 3 * plans
    assert loaded.instance == ODD_PLANT
    assert_same_plans(loaded.decisions, front.decisions)
    pd.testing.assert_frame_equal(loaded.points, front.points, check_exact=True)


def test_a_plants_evaluation_loads_back_whole_and_names_stay_text(tmp_path):
    result = mrplan.evaluate(ODD_PLANT, plans=plant_plans())
    mrplan.save(result, tmp_path, formats=["xlsx"])
    assert_same_plans(mrplan.load(tmp_path).decisions, plant_plans())
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert {cell.value for cell in book["plans"]["B"][1:]} == set(ODD_PLANT.families)
    assert [cell.value for cell in book["resources"][2]] == ["1", "+1e3", 1, 12.5, 40, 0]
    assert pd.read_csv(tmp_path / "resources.csv")["resource"][0] == "'+1e3"
    assert pd.read_csv(tmp_path / "carbon.csv")["emitted"].tolist()[3:] == [25, 46, 67]


def test_a_long_list_of_broken_requirements_loads_back():
    broken = "period 1: too much; " * 10_000
    assert parse_table(table_text({"broken": [broken]})) == {"broken": [broken]}


def test_text_in_latex_and_markdown():
    table = {"name": [r"a_b & \x {50%} <i>|"], "igd": [0.5]}
    assert (
        r"a\_b \& \textbackslash{}x \{50\%\} \textless{}i\textgreater{}\textbar{} & 0.5000"
        in latex(table)
    )
    assert r"| a_b &amp; \\x {50%} &lt;i>\| | 0.5000 |" in markdown(table)


def test_earlier_results_need_force_and_other_files_are_never_touched(tmp_path):
    (tmp_path / "notes.txt").write_text("mine", encoding="utf-8")
    mrplan.save(tiny_front(), tmp_path, formats=["xlsx"])
    with pytest.raises(InputError, match="--force"):
        mrplan.save(tiny_front(), tmp_path)
    mrplan.save(tiny_front(), tmp_path, force=True)
    assert not (tmp_path / "results.xlsx").exists()
    (tmp_path / "notes.txt").rename(tmp_path / "results.xlsx")
    with pytest.raises(InputError, match="never overwritten"):
        mrplan.save(tiny_front(), tmp_path, formats=["xlsx"], force=True)
    assert (tmp_path / "results.xlsx").read_text(encoding="utf-8") == "mine"


def test_a_manifest_cannot_reach_outside_its_folder(tmp_path):
    (tmp_path / "mine.txt").touch()
    mrplan.save(tiny_front(), tmp_path / "out")
    edit_run(tmp_path / "out", files=["../mine.txt", str(tmp_path / "mine.txt")])
    for path in (tmp_path / "out").glob("*.[ch]*"):
        path.unlink()
    mrplan.save(tiny_front(), tmp_path / "out", force=True)
    assert (tmp_path / "mine.txt").exists()


def test_a_save_cut_short_is_known_and_can_be_repeated(tmp_path, monkeypatch):
    def fail_at_plans(path, content, write=folder_module.write_atomically):
        if path.name == "plans.csv":
            raise KeyboardInterrupt
        write(path, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(folder_module, "write_atomically", fail_at_plans)
        mrplan.save(tiny_front(), tmp_path)
    with pytest.raises(InputError, match="not saved to the end"):
        mrplan.load(tmp_path)
    mrplan.save(tiny_front(), tmp_path)
    assert len(mrplan.load(tmp_path)) == 4


def edit_run(folder, **changes):
    run = json.loads((folder / "run.json").read_bytes())
    (folder / "run.json").write_text(json.dumps(run | changes), encoding="utf-8")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda folder: edit_run(folder, format_version=99), "newer mrplan"),
        (lambda folder: (folder / "run.json").unlink(), "not a result folder"),
        (lambda folder: (folder / "plans.csv").unlink(), "damaged"),
        (lambda folder: edit_run(folder, instance=TINY.replace(carbon_cap=1).to_dict()), "damaged"),
        (shutil.rmtree, "not a result folder"),
    ],
)
def test_a_damaged_folder(damage, words, tmp_path):
    mrplan.save(tiny_front(), tmp_path)
    damage(tmp_path)
    with pytest.raises(InputError, match=words):
        mrplan.load(tmp_path)


def test_a_users_own_table_of_resources_is_kept_and_blocks_nothing(tmp_path):
    (tmp_path / "resources.csv").write_text("mine", encoding="utf-8")
    mrplan.save(tiny_front(), tmp_path)
    with pytest.warns(mrplan.InputWarning, match="resources.csv is yours"):
        mrplan.save(plant_front(2), tmp_path, force=True)
    assert (tmp_path / "resources.csv").read_text(encoding="utf-8") == "mine"
    assert len(mrplan.load(tmp_path)) == 2
