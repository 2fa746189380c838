"""Read a result folder without mrplan, and hold a loaded result against it."""

import csv
import json
import math

import numpy as np
import pandas as pd
import pytest

import mrplan

# Describe the folder itself, and are not part of the result.
_BOOKKEEPING = ("format_version", "kind", "complete", "files", "resumes")
_COMPARISON_TABLES = ("runs", "fronts", "convergence", "failures", "summary", "tests", "ranks")
_TEXT_COLUMNS = (
    *("instance", "value", "period_label", "family", "resource", "projects"),
    *("planned_for", "actual", "run"),
)
# 0.1.0 took Friedman's p from the chi-square curve, which is wrong for a few instances.
# test_result_folders.py pins the right value.
_CORRECTED = {"ranks.csv": ("friedman_p",)}


def manifest(folder):
    return json.loads((folder / "run.json").read_bytes())


def table(path):
    """A CSV file's columns by name. Cells are numbers, NaN where empty, or text as it was typed."""
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    # A leading apostrophe only keeps a spreadsheet from running the text.
    rows = [[text.removeprefix("'") for text in row] for row in rows]
    return {name: [_cell(name, row[k]) for row in rows] for k, name in enumerate(header)}


def _cell(column, text):
    if column in _TEXT_COLUMNS:
        return text
    try:
        return float(text or math.nan)
    except ValueError:
        return text


def assert_holds(columns, path):
    """Every cell of the file is in `columns`, to within the rounding of a fresh evaluation.

    Of a corrected column, only the empty cells must be the same.
    """
    for name, saved in table(path).items():
        found = [_cell(name, "" if pd.isna(cell) else str(cell)) for cell in columns[name]]
        if name in _CORRECTED.get(path.name, ()):
            assert np.isnan(found).tolist() == np.isnan(saved).tolist(), (path, name)
        else:
            assert found == list(map(_near, saved)), (path, name)


def _near(cell):
    return cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-9, abs=1e-9, nan_ok=True)


def assert_whole(result, folder):
    """`result` has all that the folder's tables and `run.json` hold."""
    run = manifest(folder)
    assert type(result).__name__.lower() == run["kind"]
    if "instance" in run:
        assert result.instance.to_dict() == run["instance"]
    in_members = _CHECKS[run["kind"]](result, folder, run)
    for key in run.keys() - {*_BOOKKEEPING, "instance", *in_members}:
        assert result.run[key] == run[key], (folder, key)


def assert_same_decisions(plans, path):
    saved, (count, products, periods) = table(path), plans.production.shape
    for j, product in enumerate(("new", "reman")):
        assert plans.production[:, j::2].ravel().tolist() == saved[f"production_{product}"]
        assert plans.price[:, j::2].ravel().tolist() == saved[f"price_{product}"]
        investment = saved[f"investment_{product}"][::periods]
        assert plans.investment[:, j::2].ravel().tolist() == investment
    assert count * products // 2 * periods == len(saved["period"])


# Each check below gives the keys of `run.json` that it has found in members other than `run`.


def _front(front, folder, run):
    assert_holds(front.points, folder / "front.csv")
    assert_holds(front.plans, folder / "plans.csv")
    assert_holds(front.breakdown, folder / "breakdown.csv")
    assert_same_decisions(front.decisions, folder / "plans.csv")
    if "cuts.csv" in run["files"]:
        assert_holds(front.cuts, folder / "cuts.csv")
    if "envelope.csv" in run["files"]:
        corners = table(folder / "envelope.csv")
        bounds = front.envelope.at(np.array(corners["emissions"]))
        assert bounds == pytest.approx(corners["profit_bound"])
    else:
        assert front.envelope is None
    assert front.gap == pytest.approx(run["gap"])
    assert front.envelope_distance == pytest.approx(run["envelope_distance"])
    return "gap", "envelope_distance"


def _evaluation(evaluation, folder, run):
    assert_holds(evaluation.points, folder / "evaluation.csv")
    assert_holds(evaluation.plans, folder / "plans.csv")
    assert_same_decisions(evaluation.decisions, folder / "plans.csv")
    if "better_plans.csv" in run["files"]:
        assert_same_decisions(evaluation.better, folder / "better_plans.csv")
    return ("references",)  # the front behind the gains in `points`


def _sweep(sweep, folder, run):
    assert_holds(sweep.best, folder / "sweep.csv")
    assert_holds(sweep.points, folder / "fronts.csv")
    assert sweep.infeasible == run["infeasible"]
    assert list(sweep.fronts) == [label for label in run["labels"] if label not in sweep.infeasible]
    for number, front in enumerate(sweep.fronts.values(), 1):
        assert_whole(front, folder / "fronts" / str(number))
    if run.get("base_apart"):
        assert_whole(sweep.base, folder / "fronts" / str(len(sweep.fronts) + 1))
    if "regret.csv" in run["files"]:
        assert_holds(sweep.regret, folder / "regret.csv")
    assert sweep.parameter == run["parameter"]
    return "labels", "infeasible", "parameter", "base_apart"


def _comparison(comparison, folder, run):
    for name in _COMPARISON_TABLES:
        assert_holds(getattr(comparison, name), folder / f"{name}.csv")
    assert list(comparison.references) == run["references"]
    for number, front in enumerate(comparison.references.values(), 1):
        assert front.instance == mrplan.Instance(**run["instances"][number - 1])
        assert_whole(front, folder / "references" / str(number))
    return "references", "instances"


def _score(score, folder, run):
    assert_holds({name: [value] for name, value in score.indicators.items()}, folder / "score.csv")
    labels = {}
    if "runs.csv" in run["files"]:
        assert_holds(score.runs, folder / "runs.csv")
        labels["run"] = score.runs["run"].repeat(score.runs["points"])
    for name in ("points", "reference"):
        emissions, profit = getattr(score, name).T
        assert_holds({"emissions": emissions, "profit": profit, **labels}, folder / f"{name}.csv")
    return ()


_CHECKS = {
    "front": _front,
    "evaluation": _evaluation,
    "sweep": _sweep,
    "comparison": _comparison,
    "score": _score,
}
