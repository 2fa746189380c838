"""The folder of `epsilon`, `search` and `target`."""

from functools import partial
from pathlib import Path
from typing import Any

from mrplan.files.fronts import Read, front_from, front_run, front_tables
from mrplan.reports.kinds import Contents, figure_files
from mrplan.reports.pages import plans_page
from mrplan.reports.wording import front_findings, front_proof
from mrplan.solvers.front import Front

NAMES = ("front.csv", "plans.csv", "breakdown.csv", "envelope.csv")


def contents(front: Front, figures: list[str] | None) -> Contents:
    tables, words = front_tables(front), (front_findings(front), front_proof(front))
    page = plans_page(front.instance, front.outcome, tables["front"], *words, front)
    images = {}
    if figures:
        from mrplan.reports.plots import draw_front, render  # late: matplotlib is slow to import

        images = render([partial(draw_front, front=front)], figures)
    return Contents(front_run(front), tables, page, figure_files({"front": images}))


def load(folder: Path, run: dict[str, Any], read: Read) -> Front:
    return front_from(run, read)
