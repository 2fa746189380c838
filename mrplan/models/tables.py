"""Evaluated plans as tables of named columns, in the layout of the result files."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import by_family
from mrplan.models.cash_flow import CashFlow
from mrplan.models.data import Array
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.carbon import bought_in, granted_in
from mrplan.models.parts.projects import starts_in, taken_in
from mrplan.models.plans import DECISIONS
from mrplan.models.years import Years

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, Any]
"""A table as equally long sequences by name: what `pandas.DataFrame` takes, without its import."""
Labels = tuple[str, ...] | None

BETWEEN_PROJECTS = "; "


def plan_columns(evaluated: PlanEvaluation, points: Any, labels: Labels) -> Columns:
    """A row for each plan, family and period. `points` names the plans; `labels` the periods."""
    data, plans = evaluated.data, evaluated.plans
    columns = _rows(points, "family", data.members.families, data.periods)
    by_product = {
        decision.name: np.broadcast_to(np.atleast_3d(values), evaluated.sold.shape)
        for decision in DECISIONS
        if "product" in decision.axes and (values := getattr(plans, decision.name)) is not None
    }
    by_product |= {
        "demand": evaluated.demand,
        "sales": evaluated.sold,
        "lost_sales": evaluated.lost,
        "stock": evaluated.stock,
    }
    for name, values in by_product.items():
        for j, product in enumerate(PRODUCTS):
            columns[f"{name}_{product}"] = by_family(values)[:, :, j].ravel()
    columns["returns"] = evaluated.returns.ravel()
    if data.stores_cores.any():
        columns["cores"] = evaluated.cores.ravel()
    of_a_family = bool(data.members.families)
    columns["emitted"] = (evaluated.family_emitted if of_a_family else evaluated.emitted).ravel()
    columns["permits"] = (evaluated.family_permits if of_a_family else evaluated.permits).ravel()
    rows_per_plan = data.family_count * data.periods
    if data.members.projects:
        columns["projects"] = [s for s in projects_taken(evaluated) for _ in range(rows_per_plan)]
    if data.has_starts:
        starts = starts_taken(evaluated)
        columns["project_starts"] = [s for s in starts for _ in range(rows_per_plan)]
    return _labelled(columns, labels)


def projects_taken(evaluated: PlanEvaluation) -> list[str]:
    """For each plan, the names of its projects as one text."""
    names = np.array(evaluated.data.members.projects, dtype=object)
    return [BETWEEN_PROJECTS.join(names[taken > 0]) for taken in taken_in(evaluated)]


def starts_taken(evaluated: PlanEvaluation) -> list[str]:
    """For each plan, its projects' starts as one text, in the order of `projects_taken`."""
    plans = zip(starts_in(evaluated.data, evaluated.plans), taken_in(evaluated), strict=True)
    return [BETWEEN_PROJECTS.join(map(str, starts[taken > 0])) for starts, taken in plans]


def year_columns(evaluated: PlanEvaluation, points: Any) -> Columns | None:
    """A row for each plan and year, with `CashFlow`'s money. None if the years are not known."""
    if (years := Years.of(evaluated.data)) is None:
        return None
    cash, is_last = CashFlow.of(evaluated), np.arange(len(years)) == len(years) - 1
    return {
        "point": np.repeat(points, len(years)),
        "year": np.tile(np.arange(1, len(years) + 1), len(points)),
        "emissions": years.total(evaluated.emitted).ravel(),
        "profit": years.total(cash.profit).ravel(),
        "operating_cash": years.total(cash.operating).ravel(),
        "invested": years.total_at_starts(cash.invested).ravel(),
        "residual_value": np.outer(cash.residual_value, is_last).ravel(),
        "year_label": list(years.labels) * len(points),
    }


def plant_tables(
    evaluated: PlanEvaluation, points: Any, labels: Labels, worth: Array | None = None
) -> dict[str, Columns]:
    """What the families share, where `plan_columns` does not show it: `resources` and `carbon`."""
    data, tables = evaluated.data, {}
    if data.members.resources:
        columns = _rows(points, "resource", data.members.resources, data.periods)
        columns["load"] = evaluated.load.ravel()
        columns["capacity"] = np.broadcast_to(data.resource_capacity, evaluated.load.shape).ravel()
        columns["overtime"] = evaluated.overtime.ravel()
        if worth is not None:
            columns["worth"] = worth.ravel()
        tables["resources"] = _labelled(columns, labels)
    if data.members.families or data.used & {"compliance_periods", "free_permits"}:
        columns = _rows(points, "family", (), data.periods)
        settled = bought_in(evaluated)
        columns["emitted"] = evaluated.emitted.ravel()
        if "site_emission" in data.used:
            columns["site_emitted"] = evaluated.site_emitted.ravel()
        columns["carbon_cap"] = np.tile(data.carbon_cap, len(points))
        columns["free_permits"] = granted_in(evaluated).ravel()
        columns["permits"] = evaluated.permits.ravel()
        columns["bought"] = np.maximum(settled, 0).ravel()
        columns["sold"] = np.maximum(-settled, 0).ravel() + 0.0
        tables["carbon"] = _labelled(columns, labels)
    return tables


def _rows(points: Any, kind: str, names: tuple[str, ...], periods: int) -> Columns:
    """The columns that say whose row each is. Without names there is a row a plan and period."""
    count = len(names) or 1
    columns: Columns = {"point": np.repeat(points, count * periods)}
    if names:
        columns[kind] = [name for name in names for _ in range(periods)] * len(points)
    columns["period"] = np.tile(np.arange(1, periods + 1), len(points) * count)
    return columns


def _labelled(columns: Columns, labels: Labels) -> Columns:
    if labels:
        columns["period_label"] = list(labels) * (len(columns["period"]) // len(labels))
    return columns


def breakdown_columns(evaluated: PlanEvaluation) -> Columns:
    """A row for each plan: revenue, less each cost, is profit."""
    costs = {f"{name}_cost": cost for name, cost in evaluated.costs.items()}
    return {"revenue": evaluated.revenue, **costs}


def frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd  # late: half a second that the main job can do without

    return pd.DataFrame(columns)


def columns_of(table: "pd.DataFrame") -> Columns:
    return {str(name): table[name].tolist() for name in table.columns}
