"""`report.html`: one file, with no links to anything outside it."""

import base64
import json
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from mrplan import __version__
from mrplan.files.atomic import json_text
from mrplan.models.doubts import doubts
from mrplan.models.instance import Instance
from mrplan.models.outcome import Outcome
from mrplan.models.tables import Columns
from mrplan.reports.tables import is_text, text_rows
from mrplan.reports.wording import CALIBRATION, per_carbon
from mrplan.solvers.front import Front


@cache
def _environment() -> Environment:
    loader = PackageLoader("mrplan.reports")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.globals.update(text_rows=text_rows, is_text=is_text, version=__version__)
    return environment


def _render(template: str, instances: Iterable[Instance], **values: Any) -> str:
    instances = list(instances)
    small_print = CALIBRATION if any(i.demand_model == "paper" for i in instances) else ""
    page = _environment().get_template(template)
    return page.render(small_print=small_print, doubts=_doubts(instances), **values)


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
    count, plans = len(outcome.plans), outcome.plans
    skipped = len(table["point"]) - count
    is_own = front is not None and front.outcome is outcome
    knee = front.knee if front and is_own else None
    series = {
        "production": plans.production,
        "price": plans.price,
        "demand": outcome.demand,
        "sales": outcome.sold,
        "stock": outcome.stock,
        "permits": outcome.permits,
    }
    data = {
        "money": instance.currency or "",
        "carbon": instance.carbon_unit or "",
        "perCarbon": per_carbon(instance),
        "periods": instance.period_labels or [str(t + 1) for t in range(instance.periods)],
        "names": [str(name) for name in table["point"][skipped:]],
        "skipped": skipped,
        "knee": None if knee is None else knee - 1 - skipped,
        "emissions": outcome.emissions,
        "profit": outcome.profit,
        "marginal": table.get("marginal_cost", [np.nan] * (count + skipped))[skipped:],
        "investment": plans.investment,
        "abatement": 1 - (1 - instance.data.max_abatement) ** plans.investment,
        "revenue": outcome.revenue,
        "costs": [[name, values] for name, values in outcome.costs.items()],
        "broken": [outcome.broken(k)[:20] for k in range(count)],
        "series": {name: _rounded(values) for name, values in series.items()},
        "front": front.objectives if front else [],
        "showFront": not is_own,
        "envelope": np.column_stack([*vars(front.envelope).values()])
        if front and front.envelope
        else [],
    }
    values = {"title": instance.name, "findings": findings, "proof": proof, "table": table}
    return _render("plans.html", [instance], data=json.loads(json_text(data, None)), **values)


def _rounded(values: np.ndarray) -> np.ndarray:
    """Seven digits keep the page small; the CSV files hold the rest."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return values.round(6 - int(np.log10(largest))) if largest else values
