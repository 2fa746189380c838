"""Evaluated plans as named columns, in the layout of `plans.csv`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.evaluator import Outcome
from mrplan.models.schema import PRODUCTS

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, Any]
"""A table as equally long sequences by name: what `pandas.DataFrame` takes, without its import."""


def plan_columns(outcome: Outcome, points: Any, labels: tuple[str, ...] | None) -> Columns:
    """A row for each plan and period. `points` names the plans; `labels` the periods."""
    plans, periods = outcome.plans, outcome.data.periods
    columns: Columns = {
        "point": np.repeat(points, periods),
        "period": np.tile(np.arange(1, periods + 1), len(plans)),
    }
    by_product = {
        "production": plans.production,
        "price": plans.price,
        "investment": np.repeat(plans.investment[:, :, None], periods, axis=2),
        "demand": outcome.demand,
        "sales": outcome.sold,
        "lost_sales": outcome.lost,
        "stock": outcome.stock,
    }
    for name, values in by_product.items():
        for j, product in enumerate(PRODUCTS):
            columns[f"{name}_{product}"] = values[:, j].ravel()
    columns["returns"] = outcome.returns.ravel()
    columns["emitted"] = outcome.emitted.ravel()
    columns["permits"] = outcome.permits.ravel()
    if labels:
        columns["period_label"] = list(labels) * len(plans)
    return columns


def breakdown_columns(outcome: Outcome) -> Columns:
    """A row for each plan: revenue, less each cost, is profit."""
    costs = {f"{name}_cost": cost for name, cost in outcome.costs.items()}
    return {"revenue": outcome.revenue, **costs}


def frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd  # late: half a second that the main job can do without

    return pd.DataFrame(columns)


def columns_of(table: "pd.DataFrame") -> Columns:
    return {str(name): table[name].tolist() for name in table.columns}
