"""What each kind of result folder holds, in a module named after the `kind` in its `run.json`.

The kinds are `front`, `evaluation`, `sweep`, `comparison` and `score`. Each module has `NAMES` (the
files that it may write), `contents(result, figures)` and `load(folder, run, read)`. `figures` lists
the formats asked for beyond the usual ones; None means a hurry, with no plots and no solves.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mrplan.files.atomic import json_text
from mrplan.files.results.folder import FORMAT_VERSION, MANIFEST, Files
from mrplan.files.results.fronts import csv_files, front_run, front_tables, load_front
from mrplan.models.tables import Columns
from mrplan.reports.workbook.summary import Summary
from mrplan.solvers.front import Front


@dataclass(frozen=True)
class Contents:
    """Everything that is saved of one result.

    - `run` goes into `run.json`, and `page` is `report.html`.
    - `tables` become CSV files and workbook sheets, and `files` are written as they are.
    - `summary` gives the workbook's first sheet, if a workbook is asked for.
    """

    run: dict[str, Any]
    tables: dict[str, Columns]
    page: str
    files: Files = field(default_factory=dict)
    summary: Callable[[], Summary | None] = lambda: None


def figure_files(figures: Mapping[str, Mapping[str, bytes]]) -> Files:
    return {
        f"{name}.{kind}": image
        for name, images in figures.items()
        for kind, image in images.items()
    }


def nested_fronts(parent: str, fronts: Mapping[str, Front]) -> Files:
    """Each front as a result folder of its own, numbered since names need not suit a path."""
    files: Files = {}
    for number, front in enumerate(fronts.values(), 1):
        tables = csv_files(front_tables(front))
        run = {"format_version": FORMAT_VERSION, "kind": "front", **front_run(front)}
        tables[MANIFEST] = json_text(run | {"complete": True, "files": sorted(tables)})
        files |= {f"{parent}/{number}/{name}": text for name, text in tables.items()}
    return files


def load_nested(parent: Path, names: list[str]) -> dict[str, Front]:
    return {name: load_front(parent / str(number)) for number, name in enumerate(names, 1)}
