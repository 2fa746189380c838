"""Saves and loads the result folder of a `Front`, from `epsilon`, `search` or `target`."""

from functools import partial
from pathlib import Path
from typing import Any

from mrplan.files.results.fronts import TableReader, front_from, front_run, front_tables
from mrplan.reports.kinds import Contents, figure_files
from mrplan.reports.page.render import plans_page
from mrplan.reports.views import front_view
from mrplan.reports.workbook.summary import view_summary
from mrplan.solvers.front import Front

NAMES = ("front.csv", "plans.csv", "breakdown.csv", "envelope.csv")


def contents(front: Front, figures: list[str] | None) -> Contents:
    view, images = front_view(front), {}
    page = plans_page(front.instance, {"": view})
    summary = partial(view_summary, front.instance, view)
    if figures:
        from mrplan.reports.plots import draw_front, render  # late: matplotlib is slow to import

        images = render([partial(draw_front, front=front)], figures)
    files = figure_files({"front": images})
    return Contents(front_run(front), front_tables(front), page, files, summary)


def load(folder: Path, run: dict[str, Any], read: TableReader) -> Front:
    return front_from(run, read)
