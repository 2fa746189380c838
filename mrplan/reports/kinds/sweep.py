"""The folder of `sweep`."""

from functools import partial
from pathlib import Path
from typing import Any

from mrplan.experiments.sweep import Sweep
from mrplan.files.fronts import Read
from mrplan.models.instance import Instance
from mrplan.models.tables import columns_of
from mrplan.reports.kinds import Contents, figure_files, load_nested, nested_fronts
from mrplan.reports.pages import study_page
from mrplan.reports.wording import sweep_caption, sweep_findings

NAMES = ("sweep.csv", "fronts.csv", "sweep.png", "sweep.pdf", "fronts")


def contents(result: Sweep, figures: list[str] | None) -> Contents:
    instance, parameter = result.instance, result.parameter
    tables = {"sweep": columns_of(result.best), "fronts": columns_of(result.points)}
    images = {}
    if figures is not None:
        from mrplan.reports.plots import draw_sweep, render  # late: matplotlib is slow to import

        draw = partial(draw_sweep, instance=instance, parameter=parameter, fronts=result.fronts)
        images = render([draw], ("png", "pdf"))
    page = study_page(
        f"{instance.name}: {parameter}",
        [instance],
        sweep_findings(parameter, result.fronts, result.infeasible),
        {f"The most profitable plan: {sweep_caption(instance)}": tables["sweep"]},
        {"The front at each value": images["png"]} if images else {},
    )
    run = {**result.run, "instance": instance.to_dict(), "parameter": parameter}
    run |= {"labels": result.labels, "infeasible": result.infeasible}
    return Contents(
        run, tables, page, figure_files({"sweep": images}) | nested_fronts("fronts", result.fronts)
    )


def load(folder: Path, run: dict[str, Any], read: Read) -> Sweep:
    labels, infeasible = run.pop("labels"), run.pop("infeasible")
    fronts = load_nested(folder / "fronts", [label for label in labels if label not in infeasible])
    return Sweep(
        Instance(**run.pop("instance")), run.pop("parameter"), labels, fronts, infeasible, run
    )
