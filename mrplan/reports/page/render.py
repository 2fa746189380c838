"""Renders `report.html` from its templates, as one file with no links to anything outside it."""

import base64
import json
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from mrplan import __version__
from mrplan.errors import listed
from mrplan.files.atomic import json_text
from mrplan.models.diagnostics.data_warnings import data_warnings
from mrplan.models.instance import Instance
from mrplan.models.tables import Columns
from mrplan.reports import wording
from mrplan.reports.answer import part_text
from mrplan.reports.appraisal_table import AppraisalTable
from mrplan.reports.check.reading import rule_lines
from mrplan.reports.differences import worst_served
from mrplan.reports.page.data import page_data
from mrplan.reports.page.grids import PageTable, view_grid
from mrplan.reports.page.project_order import project_order
from mrplan.reports.shown_plan import ACTIONS, actions_shown
from mrplan.reports.views import View
from mrplan.tolerances import NEGLIGIBLE_CHANGE

_MOST_RULES = 500


@cache
def _environment() -> Environment:
    loader = PackageLoader("mrplan.reports.page")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.globals.update(version=__version__, part_text=part_text, listed=listed)
    environment.globals.update(view_grid=view_grid, project_order=project_order)
    environment.globals.update(ACTIONS=ACTIONS, actions_shown=actions_shown)
    environment.globals.update(worst_served=worst_served, NEGLIGIBLE_CHANGE=NEGLIGIBLE_CHANGE)
    for words in (wording.brief, wording.percent, wording.signed, wording.per_carbon):
        environment.filters[words.__name__] = words
    environment.filters["discounting_note"] = wording.discounting_note
    environment.filters["png_address"] = _png_address
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _png_address(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _render(template: str, instances: Iterable[Instance], **values: Any) -> str:
    instances = list(instances)
    small_print = wording.CALIBRATION if any(i.demand_model == "paper" for i in instances) else ""
    page = _environment().get_template(template)
    rules = [(i.name, rule_lines(i, _MOST_RULES)) for i in instances if i.rules]
    return page.render(
        small_print=small_print, data_warnings=_warnings_about(instances), rules=rules, **values
    )


def _warnings_about(instances: list[Instance]) -> list[str]:
    """What looks wrong in the figures; with the instance's name, if there are several."""
    return [
        f"{instance.name}: {warning}" if len(instances) > 1 else warning
        for instance in instances
        for warning in instance.warnings + data_warnings(instance)
    ]


def study_page(
    title: str,
    instances: Iterable[Instance],
    findings: list[str],
    tables: Mapping[str, Columns],
    images: Mapping[str, bytes],
) -> str:
    """A plain page of findings, and then tables and PNG images under their captions."""
    grids = {
        caption: (grid := PageTable.of(table))._replace(
            headings=[name.replace("_", " ") for name in grid.headings]
        )
        for caption, table in tables.items()
    }
    return _render(
        "study.html", instances, title=title, findings=findings, grids=grids, images=images
    )


def comparison_page(instances: Iterable[Instance], **values: Any) -> str:
    """The page of a comparison of algorithms. `comparison.html` says which `values` it takes."""
    title = "Algorithms against the reference front"
    return _render("comparison.html", instances, title=title, **values)


def plans_page(
    instance: Instance, views: Mapping[str, View], template: str = "plans.html", **values: Any
) -> str:
    """A page of plans to click through. A sweep has a view for each value, and its own template."""
    plans = [plan for view in views.values() for plan in view.plans]
    positions = {plan: position for position, plan in enumerate(plans)}
    data = json.loads(json_text(page_data(instance, views, positions), None)) if plans else None
    values |= {"instance": instance, "views": views, "positions": positions, "data": data}
    values["worth"] = AppraisalTable.of(views[""]) if "" in views else None
    return _render(template, [instance], **{"title": instance.name, **values})
