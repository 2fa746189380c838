"""The public functions that save a result as a folder, and load it back."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mrplan.api.inputs import File

if TYPE_CHECKING:
    from mrplan.decisions.evaluation import Evaluation
    from mrplan.decisions.sweep import Sweep
    from mrplan.experiments.comparison import Comparison
    from mrplan.experiments.scoring import Score
    from mrplan.solvers.front import Front


def save(
    result: Front | Evaluation | Comparison | Sweep | Score,
    folder: File,
    *,
    formats: Iterable[str] = (),
    force: bool = False,
) -> None:
    """Write a result as a folder of CSV tables, with `run.json` and `report.html`.

    A front's projects are appraised on the way, which takes one more solve for each.

    Args:
        result: A `Front`, `Evaluation`, `Comparison`, `Sweep` or `Score`.
        folder: Where to write. It is made if it does not exist.
        formats: What to add: "xlsx" for a workbook, and "png" or "pdf" for a plot of a `Front`.
            The default is none. A `Comparison` and a `Sweep` always get their plots.
        force: Whether to replace earlier results in the folder. By default such a folder is
            refused. A file that mrplan did not write is never replaced.

    Raises:
        InputError: The folder cannot take the result, or a format is unknown.
    """
    from mrplan.reports.saving import Destination

    Destination(type(result).__name__.lower(), Path(folder), formats, force).save(result)


def load(folder: File) -> Any:
    """Read a result folder back.

    Args:
        folder: One that `save`, `experiment` or a command's `--out` wrote, in this release or any
            earlier one.

    Returns:
        The `Front`, `Evaluation`, `Comparison`, `Sweep` or `Score` that was saved.

    Raises:
        InputError: It is no result folder, is damaged or unfinished, or has a newer format.
    """
    from mrplan.reports.saving import load_result

    return load_result(Path(folder))
