"""Other programs' points: their layouts, their runs, and their mistakes."""

import json
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mrplan
from mrplan import InputError, InputWarning
from tests.support.cases import TABLE_3, paper_front, tiny_front

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::mrplan.InputWarning")]

REFERENCE = [[0, 35], [150, 65], [288, 84]]
POINTS = [[50, 36], [150, 60], [288, 84]]
# Scaled, the points are (50/288, 48/49), (150/288, 24/49) and (1, 0); the corner is (1.1, 1.1).
HYPERVOLUME = 100 / 288 * (1.1 - 48 / 49) + 138 / 288 * (1.1 - 24 / 49) + 0.1 * 1.1
RUNS = [[[10, 35], [50, 36]], [[250, 82], [288, 84]]]


@pytest.fixture
def file(tmp_path):
    def write(text, name="found.csv"):
        (tmp_path / name).write_bytes(text.replace("/", "\n").encode())
        return tmp_path / name

    return write


def score(found, reference=REFERENCE, **more):
    return mrplan.score(found, reference=reference, **more)


def points_by_run(result):
    return [part.points.tolist() for part in result.by_run().values()]


HEADED = {
    "R write.table": '"emissions" "profit"/"1" 50 36/"2" 150 60/"3" 288 84/',
    "R with commas": '"emissions","profit"/"1",50,36/"2",150,60/"3",288,84/',
    "R after a subset": '"emissions","profit"/"7",50,36/"3",150,60/"12",288,84/',
    "R with names": "emissions\tprofit/low\t50\t36/mid\t150\t60/top\t288\t84/",
    "R with a text column": "solver emissions profit/4 a 50 36/9 a 150 60/2 a 288 84/",
    "R write.csv": '"","emissions","profit"/"1",50,36/"2",150,60/"3",288,84/',
    "R write.csv2": '"emissions";"profit"/"1";50,0;36/"2";150;60,0/"3";288;84/',
    "pandas": ",profit,emissions/0,36,50/1,60,150/2,84,288/",
    "savetxt": "# emissions,profit/5.0e+01,3.6e+01/1.5e+02,6.0e+01/2.88e+02,8.4e+01/",
    "savetxt saved again": '"# emissions","profit"/"50","36"/"150","60"/"288","84"/',
    "savetxt with spaces": "# emissions profit/50.000 36.000/150.000 60.000/288.000 84.000/",
    "savetxt with both": "# emissions, profit/50 36/150 60/288 84/",
    "savetxt with no mark": "emissions,profit/50 36/150 60/288 84/",
    "comments above": "# emissions and profit/# columns: profit emissions/36 50/60 150/84 288/",
    "MATLAB": "% Emissions (t)  Profit (EUR)/   50\t 36/  150\t 60/  288\t 84/% end/",
    "numbered": "#,emissions,profit/#1,50,36/#2,150,60/#3,288,84/",
    "negated by name": "emissions,minus_profit/50,-36/150,-60/288,-84/",
    "double spaced": "emissions,profit\r\r/50,36\r\r/150,60\r\r/288,84\r\r/",
    "notes with no heading": "emissions,profit/50,36,low/150,60,mid/288,84,top/",
    "trailing commas": "emissions,profit/50,36,/150,60,/288,84,/",
    "one named run": "config,seed,emissions,profit/default,1,50,36//default,1,150,60/,,288,84/",
    "turned round": "emissions,50,150,288/profit,36,60,84/",
}
BARE = {
    "jMetal": ("50 36 /150 60 /288 84 /", "emissions,profit"),
    "jMetal 6": ("50.0,-36.0/150.0,-60.0/288.0,-84.0/", "emissions,minus_profit"),
    "decimal commas": ("36,0 50,0/60,0 150,0/84,0 288,0/", "profit, emissions"),
    "MATLAB": ("   5.0e+01  -3.6e+01/   1.5e+02  -6.0e+01/   288  -84/", "emissions,-profit"),
    "other headings": ("f1;f2/50;36/150;60/288;84/", ["Emissions", "Profit"]),
    "one other heading": ("emissions,f2/50,36/150,60/288,84/", "emissions,profit"),
    "R matrix": ('"V1" "V2"/"1" 50 36/"2" 150 60/"3" 288 84/', "emissions,profit"),
    "R matrix as CSV": ('"","V1","V2"/"1",50,36/"2",150,60/"3",288,84/', "emissions,profit"),
    "a comment": ("# run of 2 hours, 3 points/50\t36/150\t60/288\t84/", "emissions,profit"),
    "double spaced": ("50,36\r\r/150,60\r\r/288,84\r\r/", "emissions,profit"),
}


@pytest.mark.parametrize("layout", HEADED)
def test_layouts_with_headings(layout, file):
    result = score(file(HEADED[layout]))
    assert points_by_run(result) == [POINTS]
    assert result.indicators["hypervolume"] == pytest.approx(HYPERVOLUME)
    assert score(POINTS, file(HEADED[layout])).reference.tolist() == POINTS


@pytest.mark.parametrize("layout", BARE)
def test_layouts_without_headings(layout, file):
    text, columns = BARE[layout]
    with pytest.raises(InputError, match="--columns emissions,profit"):
        score(file(text))
    assert points_by_run(score(file(text), columns=columns)) == [POINTS]
    headed = file(HEADED["pandas"], "headed.csv")
    assert score(headed, file(text), columns=columns).indicators["igd"] == 0


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("emissions profit/1 50 36/2 150 60/3 288 84/", None, "row numbers"),
        ("emissions,profit,/0,50,36/1,150,60/2,288,84/", None, "row numbers"),
        ("emissions,profit/1.0,50,36/2.0,150,60/3.0,288,84/", None, "row numbers"),
        ("0,1/50,36/150,60/288,84/", "emissions,profit", "as a heading"),
        (",0,1/0,50,36/1,150,60/2,288,84/", "emissions,profit", "as a heading"),
        ("gen,emissions,profit/1,50,36/1,150,60/2,288,84/", None, "every gen"),
    ],
)
def test_a_likely_reading_is_stated(text, columns, words, file):
    with pytest.warns(InputWarning, match=words):
        assert points_by_run(score(file(text), columns=columns)) == [POINTS]


def test_a_workbook_without_headings(tmp_path):
    book = openpyxl.Workbook()
    for point in POINTS:
        book.active.append([None, *point])
    book.save(tmp_path / "found.xlsx")
    assert score(tmp_path / "found.xlsx", columns="emissions,profit").points.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("", None, "holds no points"),
        ("/ /", "emissions,profit", "holds no points"),
        ("emissions,profit/", None, "holds no points"),
        ("# emissions profit/", None, "holds no points"),
        ("emissions,profit/7,50,36/3,150,60/", None, "cell A2: the heading is one cell short"),
        ("run,emissions,profit/1,1,50,36/2,1,150,60/", None, "one cell short"),
        ('"emissions","profit"/"1",50,36/"2",150,/', None, "cell C3: profit is empty"),
        ("emissions,profit/50,36/#REF!,60/", None, "cell A3"),
        ("emissions,profit/50,36/-,-/", None, "cell A3"),
        ("# emissions profit/50 36/150 nan/", None, "cell B3"),
        ("# emissions profit/50 36/150/", None, "line 3: has 1 fields"),
        ("run,emissions,profit/,50,36/2,150,60/", None, "cell A2: run is empty"),
        ("problem,emissions,profit/a,50,36/b,150,60/", None, "one instance"),
        ("1.0e+03 */0.05 0.036/", "emissions,profit", "cell B1"),
        ("50,NA/150,60/", "emissions,profit", "cell B1"),
        ("50 36 1/", "emissions,profit", "has 3 columns"),
        ("50 36/", "emissions,proft", "Did you mean profit"),
        ("50 36/", "emissions,skip", "name emissions, and profit"),
        ("emissions,profit/50,36/", "profit,emissions", "say otherwise"),
        ("a,emissions,profit/1,50,36/", "emissions,profit,run", "say otherwise"),
        ("36 50/60 150/84 288/", "emissions,profit", "look swapped"),
        ("emissions,profit/-50,36/-150,60/", None, "look negated"),
        ("run,emissions,profit/a,50,36/b,50,-36/b,150,-60/", None, "run b: .*look negated"),
    ],
)
def test_what_is_not_plain_is_refused(text, columns, words, file):
    with pytest.raises(InputError, match=words):
        score(file(text), columns=columns)


@pytest.mark.parametrize(
    "reference",
    [
        "0,-35/150,-65/288,-84",
        "0,-35/150,-65/160,-40/170,-41/180,-42/288,-84/290,-10",
        "0,90/150,60/288,41",  # a firm that makes a loss
        "0,-35/-150,-65/-288,-84",
    ],
)
def test_a_negated_reference_is_refused(reference, file):
    found = file("emissions,profit/20,-30/170,-55/300,-70/")
    with pytest.raises(InputError, match=r"reference: .*look negated"):
        score(found, file(f"emissions,profit/{reference}", "reference.csv"))


def test_true_losses_are_scored():
    loss = [0, 120]
    moved = score(np.subtract(POINTS, loss), np.subtract(REFERENCE, loss))
    assert moved.indicators == pytest.approx(score(POINTS).indicators)


def test_other_units_get_a_warning():
    with pytest.warns(InputWarning, match="units"):
        score(np.multiply(POINTS, [1, 1000]))


@pytest.mark.parametrize("extra", [[[288.1, 70], [288.1, 55], [288.1, 40]], [[288, 84]] * 3])
def test_dominated_and_repeated_points_count_for_nothing(extra):
    with pytest.warns(InputWarning, match="3 of 4 points are dominated or repeated"):
        padded = score([[288, 84], *extra])
    assert padded.indicators == score([[288, 84]]).indicators
    assert padded.points.tolist() == [[288, 84]]
    with pytest.warns(InputWarning, match="reference: 3 of 6"):
        assert score(POINTS, REFERENCE + extra).indicators == score(POINTS).indicators


@pytest.mark.parametrize(
    ("text", "columns", "labels"),
    [
        ("emissions,profit,run/10,35,1/50,36,1/250,82,2/288,84,2/", None, ["1", "2"]),
        ("Seed,emissions,profit/7,10,35/9,250,82/7,50,36/9,288,84/", None, ["7", "9"]),
        ("run.id,emissions,profit/a,10,35/,50,36/b,250,82/,288,84/", None, ["a", "b"]),
        (
            "algorithm,RunNo,emissions,profit/x,1,10,35/x,1,50,36/y,2,250,82/y,2,288,84/",
            None,
            ["algorithm x, runno 1", "algorithm y, runno 2"],
        ),
        ("10 35 1/50 36 1/250 82 2/288 84 2/", "emissions,profit,run", ["1", "2"]),
        (
            "lauf,emissions,profit/a,10,-35/a,50,-36/b,250,-82/b,288,-84/",
            "run,emissions,minus_profit",
            ["a", "b"],
        ),
    ],
)
def test_runs_named_in_columns(text, columns, labels, file):
    result = score(file(text), columns=columns)
    assert points_by_run(result) == RUNS
    assert result.runs["run"].tolist() == labels


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("emissions,profit/10,35/50,36//250,82/288,84//", None),
        ("emissions,profit//10,35//50,36///250,82//288,84//", None),
        ("emissions,profit/10,35/50,36/# second, of 2/250,82/288,84/", None),
        ("emissions,profit/Run 1/10,35/50,36/Run 2/250,82/288,84/", None),
        ("emissions,profit/10,35/50,36/emissions,profit/250,82/288,84/", None),
        ("method,emissions,profit/a,10,35/a,50,36//a,250,82/a,288,84/", None),
        ("# emissions profit/10 35/50 36/# emissions profit/250 82/288 84/", None),
        ("#/10 35/50 36/#/250 82/288 84/#/", "emissions,profit"),
        ("10 35/50 36///250 82/288 84/", "emissions,profit"),
    ],
)
def test_runs_parted_by_lines(text, columns, file):
    with pytest.warns(InputWarning, match="a new run starts here, 2 in all"):
        assert points_by_run(score(file(text), columns=columns)) == RUNS
    headed = file(HEADED["pandas"], "headed.csv")
    assert score(headed, file(text), columns=columns).reference.tolist() == RUNS[0] + RUNS[1]


def test_each_run_scores_as_alone_and_the_summary_is_the_median():
    runs = [*RUNS, POINTS]
    result, alone = score(runs), [score(run).indicators for run in runs]
    assert result.runs.drop(columns=["run", "points"]).to_dict("records") == alone
    assert result.indicators == pd.DataFrame(alone).median().to_dict()
    assert result.run["summary"] == "median"
    assert score(POINTS).runs[["run", "points"]].to_numpy().tolist() == [["1", 3]]


def test_runs_are_printed_saved_and_loaded(file, cli, tmp_path):
    odd = "=<b>$x$"
    file(f"run,emissions,profit/{odd},10,35/{odd},50,36/02,250,82/02,288,84/")
    file("emissions,profit/0,35/150,65/288,84/", "reference.csv")
    command = "score", "found.csv", "--reference", "reference.csv"
    code, out, _ = cli(*command, "--out", "out", "--xlsx")
    assert code == 0
    assert odd in out
    assert "Medians over the 2 runs" in out
    expected, loaded = score("found.csv"), mrplan.load("out")
    document = json.loads(cli(*command, "--json")[1])
    assert document["runs"] == expected.runs.to_dict("records")
    assert (document["igd"], document["summary"]) == (expected.indicators["igd"], "median")
    assert loaded.runs.equals(expected.runs)
    assert (loaded.indicators, points_by_run(loaded)) == (expected.indicators, RUNS)
    assert score("out/points.csv").runs.equals(expected.runs)
    assert "=&lt;b&gt;$x$" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_one_run_adds_nothing_to_the_output(file, cli, tmp_path):
    file("50 36/150 60/288 84/")
    command = "score found.csv --reference found.csv --columns emissions,profit --json --out out"
    keys = "igd igd_plus hypervolume epsilon ns er points method infeasible reference_gap"
    assert list(json.loads(cli(*command.split())[1])) == keys.split()
    assert not (tmp_path / "out" / "runs.csv").exists()


def test_plans_from_r_and_in_several_runs(tmp_path):
    plans, path = pd.read_csv(TABLE_3), tmp_path / "plans.csv"
    halves = [plans[plans.point <= 5], plans[plans.point > 5]]
    warnings.filterwarnings("ignore", ".* points are dominated")  # some of the paper's are
    alone = []
    for half in halves:
        half.rename(index=str).to_csv(path, sep=" ", index_label=False, quoting=2)
        alone.append(score(path, paper_front()).indicators["igd"])
    pd.concat(halves, keys=[1, 2], names=["seed", "row"]).to_csv(path)
    assert score(path, paper_front()).runs["igd"].tolist() == alone
    assert alone[0] != alone[1]


def test_data_frames_are_read_by_name_and_arrays_by_columns():
    table = pd.DataFrame(RUNS[0] + RUNS[1], columns=["emissions", "profit"]).assign(
        seed=[1, 1, 2, 2]
    )
    assert points_by_run(score(table[["profit", "seed", "emissions"]])) == RUNS
    assert points_by_run(score(table.to_numpy(), columns="emissions,profit,run")) == RUNS
    assert (
        points_by_run(score(np.multiply(RUNS, [1, -1]), columns="emissions,minus_profit")) == RUNS
    )


@pytest.mark.parametrize(
    "found",
    [
        [[1, 2], [3]],
        [[1, 2, 3]],
        [[1, np.nan]],
        [["a", "b"]],
        None,
        pd.DataFrame({"profit": [36], "f2": [50]}),
    ],
)
def test_bad_arrays_are_refused(found):
    with pytest.raises(InputError, match="found: "):
        score(found)


def test_a_run_that_found_nothing_scores_worst_and_loads_back(tmp_path):
    with pytest.warns(InputWarning, match="run 1: .*no feasible points"):
        result = score([np.empty((0, 2)), [[3, 6]]], tiny_front())
    assert result.runs["igd"][0] == np.inf
    mrplan.save(result, tmp_path)
    assert mrplan.load(tmp_path).runs.equals(result.runs)
