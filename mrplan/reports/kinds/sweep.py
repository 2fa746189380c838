"""Saves and loads the result folder of a `Sweep`, from `sweep`."""

from functools import partial
from pathlib import Path
from typing import Any

from mrplan.decisions.regret import Regret
from mrplan.decisions.sweep import BASE, Sweep
from mrplan.files.results.fronts import TableReader, if_saved
from mrplan.models.instance import Instance
from mrplan.models.tables import columns_of
from mrplan.reports import sweep_findings as words
from mrplan.reports.kinds import Contents, figure_files, load_nested, nested_fronts
from mrplan.reports.page.grids import PageTable, plan_grid
from mrplan.reports.page.render import plans_page
from mrplan.reports.views import View, front_view
from mrplan.reports.workbook.summary import sweep_summary

NAMES = ("sweep.csv", "fronts.csv", "sweep.png", "sweep.pdf", "fronts")


def contents(result: Sweep, figures: list[str] | None) -> Contents:
    """What is saved of a sweep. A base case that was solved apart is the last of `fronts/`."""
    instance, parameter = result.instance, result.parameter
    tables = {"sweep": columns_of(result.best), "fronts": columns_of(result.points)}
    if result.losses:
        tables["regret"] = result.losses.columns()
    images = {}
    if figures is not None:
        from mrplan.reports.plots import draw_sweep, render  # late: matplotlib is slow to import

        draw = partial(draw_sweep, instance=instance, parameter=parameter, fronts=result.cases)
        images = render([draw], ("png", "pdf"))
    run = {**result.run, "instance": instance.to_dict(), "parameter": parameter}
    run |= {"labels": result.labels, "infeasible": result.infeasible}
    run["base_apart"] = result.extra_base is not None
    files = figure_files({"sweep": images}) | nested_fronts("fronts", result.fronts | result.cases)
    views = {label: front_view(front) for label, front in result.cases.items()}
    summary = partial(sweep_summary, result, views)
    return Contents(run, tables, _page(result, views), files, summary)


def _page(result: Sweep, views: dict[str, View]) -> str:
    labels = list(dict.fromkeys([*[BASE] * (BASE in views), *result.labels]))
    names = [words.case_name(result, k) + ": no plan" * (k not in views) for k in labels]
    tops = [views[label].points[-1] if label in views else None for label in labels]
    regret = None
    if result.losses:
        table = words.regret_table(result, views)
        left = [True, *[False] * (len(table) - 2), True]
        plans = [views[label].points[-1] for label in result.losses.labels]
        regret = PageTable(list(table), words.regret_texts(table), left, plans)
    return plans_page(
        result.instance,
        {words.case_name(result, label): view for label, view in views.items()},
        "sweep.html",
        title=f"{result.instance.name}: as {result.parameter} varies",
        sweep=result,
        words=words,
        opens=list(views).index(result.base_label) if result.base_label else 0,
        findings=words.sweep_findings(result, views),
        best=plan_grid(result.parameter, names, tops),
        regret=regret,
        regret_findings=words.regret_findings(result, views),
    )


def load(folder: Path, run: dict[str, Any], read: TableReader) -> Sweep:
    labels, infeasible = run.pop("labels"), run.pop("infeasible")
    solved = [label for label in labels if label not in infeasible]
    fronts = load_nested(folder / "fronts", solved + [BASE] * run.pop("base_apart", False))
    base, regret = fronts.pop(BASE, None), if_saved(read, "regret")
    instance, parameter = Instance(**run.pop("instance")), run.pop("parameter")
    losses = Regret.from_table(regret) if regret else None
    return Sweep(instance, parameter, labels, fronts, infeasible, run, base, losses)
