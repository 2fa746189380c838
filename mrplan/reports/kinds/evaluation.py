"""Saves and loads the result folder of an `Evaluation`, from `evaluate`."""

from functools import partial
from pathlib import Path
from typing import Any

from mrplan.decisions.evaluation import Evaluation
from mrplan.files.results.fronts import TableReader, plans_in_saved_table
from mrplan.models.instance import Instance
from mrplan.models.tables import plant_tables
from mrplan.reports.evaluation_view import evaluation_view
from mrplan.reports.kinds import Contents, load_nested, nested_fronts
from mrplan.reports.page.render import plans_page
from mrplan.reports.workbook.summary import view_summary

NAMES = ("evaluation.csv", "plans.csv", "better_plans.csv", "references")


def contents(result: Evaluation, figures: list[str] | None) -> Contents:
    points, instance = result.point_columns(), result.instance
    tables = {"evaluation": points, "plans": result.plan_columns()}
    tables |= plant_tables(result.evaluated, result.names, instance.period_labels)
    if years := result.year_columns():
        tables["years"] = years
    fronts = {} if result.front is None else {"front": result.front}
    if fronts:
        tables["better_plans"] = result.better_columns()
    view = evaluation_view(result)
    page, summary = plans_page(instance, {"": view}), partial(view_summary, instance, view)
    run = {**result.run, "instance": instance.to_dict(), "references": list(fronts)}
    return Contents(run, tables, page, nested_fronts("references", fronts), summary)


def load(folder: Path, run: dict[str, Any], read: TableReader) -> Evaluation:
    instance = Instance(**run.pop("instance"))
    front = load_nested(folder / "references", run.pop("references")).get("front")
    better = None if front is None else plans_in_saved_table(read("better_plans"), instance.data)
    plans, points = plans_in_saved_table(read("plans"), instance.data), read("evaluation")
    return Evaluation(instance, plans, points["point"], front, better, run, points.get("broken"))
