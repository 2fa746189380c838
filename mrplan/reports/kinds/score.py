"""Saves and loads the result folder of a `Score`, from `score`."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mrplan.experiments.indicators import SCALING
from mrplan.experiments.scoring import Score
from mrplan.files.csv_text import floats
from mrplan.files.records.reading import OBJECTIVES
from mrplan.files.results.fronts import TableReader
from mrplan.models.data import Array
from mrplan.reports.kinds import Contents
from mrplan.reports.page.render import study_page

NAMES = ("score.csv", "points.csv", "reference.csv")
"""Several runs add `runs.csv`, whose name is checked when it is written."""


def contents(result: Score, figures: list[str] | None) -> Contents:
    from mrplan.reports.plots import PANEL, draw_score, render  # late: matplotlib loads slowly

    tables: dict[str, Any] = {"score": {name: [value] for name, value in result.indicators.items()}}
    for name in ("points", "reference"):
        tables[name] = dict(zip(OBJECTIVES, getattr(result, name).T, strict=True))
    runs = {label: part.points for label, part in result.by_run().items()}
    shown = {"Indicators": tables["score"]}
    if len(runs) > 1:
        tables["runs"] = result.run_columns()
        tables["points"]["run"] = [label for label, points in runs.items() for _ in points]
        shown = {f"Medians over the {len(runs)} runs": tables["score"], "Each run": tables["runs"]}
    draw = partial(draw_score, runs=runs, reference=result.reference)
    png = render([draw], ["png"], PANEL)
    page = study_page("Score", [], [SCALING], shown, {"Points": png["png"]})
    return Contents(result.run, tables, page)


def load(folder: Path, run: dict[str, Any], read: TableReader) -> Score:
    found = read("points")
    points, reference = _points(found), _points(read("reference"))
    if "run" not in found:
        return Score(_indicators(read("score"), 0), points, reference, run)
    scores, labels = read("runs"), np.array(found["run"], dtype=object)
    parts = {
        label: Score(_indicators(scores, row), points[labels == label], reference, {})
        for row, label in enumerate(scores["run"])
    }
    return Score.of_runs(parts, run)


def _points(table: dict[str, list[str]]) -> Array:
    return np.column_stack([floats(table[name]) for name in OBJECTIVES])


def _indicators(table: dict[str, list[str]], row: int) -> dict[str, float]:
    names = [name for name in table if name not in ("run", "points")]
    return {name: (int if name == "ns" else float)(table[name][row]) for name in names}
