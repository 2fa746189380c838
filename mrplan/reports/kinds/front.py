"""Saves and loads the result folder of a `Front`, from `epsilon`, `search` or `target`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from mrplan.files.results.fronts import TableReader, front_from, front_run, front_tables, if_saved
from mrplan.models.appraisal import appraisal_columns, appraisal_from
from mrplan.reports.kinds import Contents, figure_files
from mrplan.reports.page.render import plans_page
from mrplan.reports.views import front_view
from mrplan.reports.workbook.summary import view_summary
from mrplan.solvers.front import Front

NAMES = ("front.csv", "plans.csv", "breakdown.csv", "envelope.csv")


def contents(front: Front, figures: list[str] | None) -> Contents:
    """What is saved of a front. Its projects are appraised here, unless time is short."""
    if front.appraisal is None and figures is not None and front.instance.projects:
        from mrplan.decisions.appraisal import appraise_projects  # late: it loads the solvers

        front = replace(front, appraisal=appraise_projects(front))
    tables = front_tables(front)
    if front.appraisal:
        tables["appraisal"] = appraisal_columns(front.appraisal)
    view, images = front_view(front), {}
    page = plans_page(front.instance, {"": view})
    summary = partial(view_summary, front.instance, view)
    if figures:
        from mrplan.reports.plots import draw_front, render  # late: matplotlib is slow to import

        images = render([partial(draw_front, front=front)], figures)
    files = figure_files({"front": images})
    return Contents(front_run(front), tables, page, files, summary)


def load(folder: Path, run: dict[str, Any], read: TableReader) -> Front:
    table = if_saved(read, "appraisal")
    return replace(front_from(run, read), appraisal=appraisal_from(table) if table else None)
