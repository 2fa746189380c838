"""The folder of `score`."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mrplan.experiments.indicators import SCALING
from mrplan.experiments.scoring import Score
from mrplan.files.csv_text import floats
from mrplan.files.fronts import Read
from mrplan.files.records import OBJECTIVES
from mrplan.reports.kinds import Contents
from mrplan.reports.pages import study_page

NAMES = ("score.csv", "points.csv", "reference.csv")


def contents(result: Score, figures: list[str] | None) -> Contents:
    from mrplan.reports.plots import draw_score, render  # late: matplotlib is slow to import

    tables = {"score": {name: [value] for name, value in result.indicators.items()}}
    for name in ("points", "reference"):
        tables[name] = dict(zip(OBJECTIVES, getattr(result, name).T, strict=True))
    png = render([partial(draw_score, points=result.points, reference=result.reference)], ["png"])
    page = study_page(
        "Score", [], [SCALING], {"Indicators": tables["score"]}, {"Points": png["png"]}
    )
    return Contents(result.run, tables, page)


def load(folder: Path, run: dict[str, Any], read: Read) -> Score:
    values = {name: float(cell) for name, (cell,) in read("score").items()}
    points, reference = (
        np.column_stack([floats(read(table)[name]) for name in OBJECTIVES])
        for table in ("points", "reference")
    )
    return Score(values | {"ns": int(values["ns"])}, points, reference, run)
