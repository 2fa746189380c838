"""`report.html`: one file, with no links to anything outside it."""

import base64
import json
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from mrplan import __version__
from mrplan.files.atomic import json_text
from mrplan.models.doubts import doubts
from mrplan.models.instance import Instance
from mrplan.models.outcome import Outcome
from mrplan.models.tables import Columns
from mrplan.reports.page_data import page_data
from mrplan.reports.reading import rule_lines
from mrplan.reports.shown import point_table
from mrplan.reports.tables import is_text, text_rows
from mrplan.reports.wording import CALIBRATION
from mrplan.solvers.front import Front

_MOST_RULES = 500


@cache
def _environment() -> Environment:
    loader = PackageLoader("mrplan.reports")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.globals.update(text_rows=text_rows, is_text=is_text, version=__version__)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _render(template: str, instances: Iterable[Instance], **values: Any) -> str:
    instances = list(instances)
    small_print = CALIBRATION if any(i.demand_model == "paper" for i in instances) else ""
    page = _environment().get_template(template)
    rules = [(i.name, rule_lines(i, _MOST_RULES)) for i in instances if i.rules]
    return page.render(small_print=small_print, doubts=_doubts(instances), rules=rules, **values)


def _doubts(instances: list[Instance]) -> list[str]:
    """What looks wrong in the figures; with the instance's name, if there are several."""
    return [
        f"{instance.name}: {doubt}" if len(instances) > 1 else doubt
        for instance in instances
        for doubt in instance.warnings + doubts(instance)
    ]


def study_page(
    title: str,
    instances: Iterable[Instance],
    findings: list[str],
    tables: Mapping[str, Columns],
    images: Mapping[str, bytes],
) -> str:
    """Findings, then tables and PNG images by their captions."""
    encoded = {caption: base64.b64encode(png).decode() for caption, png in images.items()}
    return _render(
        "study.html", instances, title=title, findings=findings, tables=tables, images=encoded
    )


def plans_page(
    instance: Instance,
    outcome: Outcome,
    table: Columns,
    findings: list[str],
    proof: list[str],
    front: Front | None,
) -> str:
    """Plans to click through, a row of `table` each (but for leading rows without a plan).

    `front` gives the certified band; if the plans are not its own, it is drawn behind them.
    """
    table = point_table(outcome, table)
    data = json.loads(json_text(page_data(instance, outcome, table, front), None))
    values = {"title": instance.name, "findings": findings, "proof": proof, "table": table}
    return _render("plans.html", [instance], data=data, **values)
