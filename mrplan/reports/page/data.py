"""Builds the JSON data from which the scripts of `report.html` draw their charts and tables.

The data refers to a plan by its position in the list `plans`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mrplan.models.axes import KINDS, by_family, per_product, product_of, products_of
from mrplan.models.data import Array, Data
from mrplan.models.instance import Instance
from mrplan.models.parts import LINEAR_COSTS
from mrplan.models.parts.carbon import bought_in, granted_in, settlements
from mrplan.models.parts.projects import charges_in, taken_in
from mrplan.models.parts.resources import typical_load
from mrplan.reports.answer import part_text
from mrplan.reports.differences import differences, worst_served
from mrplan.reports.optimality_gap import within
from mrplan.reports.shown import costs_shown, without_noise, without_traces
from mrplan.reports.shown_plan import ACTIONS, ShownPlan, actions_shown, change
from mrplan.reports.views import View
from mrplan.reports.wording import first_few, per_carbon
from mrplan.tolerances import FAMILY_EMISSIONS_SCALE

_DIGITS = 7
"""Significant digits of a series, few enough to keep the page small. The CSV files hold all."""
_MOST_BROKEN = 20
_COST_WORDS = {
    "carbon": "Permits",
    "project": "Charge for projects",
    **{cost.name: cost.words for cost in LINEAR_COSTS},
}
"""The page's label for each cost. Any other cost goes by its name."""


def page_data(
    instance: Instance, views: Mapping[str, View], positions: Mapping[ShownPlan, int]
) -> dict[str, Any]:
    rows = _DistinctSeries()
    plans = [
        {"view": number, "baseline": positions.get(plan.baseline or plan), **_plan(plan, rows)}
        for number, view in enumerate(views.values())
        for plan in view.plans
    ]
    return {
        "money": instance.currency or "",
        "carbon": instance.carbon_unit or "",
        "perCarbon": per_carbon(instance),
        "periods": instance.period_labels or [str(t + 1) for t in range(instance.periods)],
        "hasLabels": bool(instance.period_labels),
        "resources": instance.members.resources,
        "views": [_view(label, view, positions) for label, view in views.items()],
        "plans": plans,
        "rows": rows.distinct,
    }


def _view(label: str, view: View, positions: Mapping[ShownPlan, int]) -> dict[str, Any]:
    envelope, instance = np.empty((0, 2)), view.plans[0].instance
    if view.front and view.front.envelope and "cut" not in view.front.run:
        envelope = np.column_stack([*vars(view.front.envelope).values()])
    groups = "plans", "answer", "points", "own", "better"
    return {
        "label": label,
        **{name: [positions[plan] for plan in getattr(view, name)] for name in groups},
        "envelope": envelope[np.isfinite(envelope).all(axis=1)],
        "families": _families(instance.data),
        "settlements": settlements(instance.data)[0],
    }


def _families(data: Data) -> list[dict[str, Any]]:
    """What the page needs to know of each family.

    `makes` and `sells` have a flag for each of its products. A family that `pools` keeps and sells
    its new and remanufactured units as one.
    """
    is_made = data.max_production.any(axis=1) | per_product(data.sets_prices)
    return [
        {
            "name": name,
            "makes": is_made[products_of(f)],
            "sells": data.has_own_stock[products_of(f)],
            "pools": data.pooled[f] & is_made[product_of(f, "reman")],
            "setsPrices": data.sets_prices[f],
            "invests": data.max_investment[products_of(f)].any(),
        }
        for f, name in enumerate(data.members.families or ("",))
    ]


def _proof(plan: ShownPlan) -> str:
    if not plan.optimality_gap.has_bound:
        return ""
    return f"Proven to be {within([plan.optimality_gap], plan.instance.currency)}."


def _plan(plan: ShownPlan, rows: "_DistinctSeries") -> dict[str, Any]:
    evaluated, before = plan.evaluated, plan.baseline or plan
    costs = costs_shown(evaluated)
    return {
        "title": plan.title,
        "heading": plan.heading,
        "emissions": plan.emissions,
        "profit": plan.profit,
        "unserved": plan.units["unserved"].sum(),
        "demand": plan.units["demand"].sum(),
        "worstServed": next(iter(worst_served(plan).items()), None),
        "marginal": plan.marginal_cost,
        "proof": _proof(plan),
        "broken": first_few(evaluated.broken(0), _MOST_BROKEN),
        "totals": [
            [*total, change(old.value, total.value)]
            for old, total in zip(before.totals, plan.totals, strict=True)
        ],
        "differences": differences(plan),
        "parts": [
            [words, ACTIONS[words], part_text(plan, plan.parts[words])]
            for words in actions_shown([plan])
        ],
        "cut": part_text(plan, sum(plan.parts.values())),
        "revenue": evaluated.revenue[0],
        "costs": {_COST_WORDS.get(k, k.replace("_", " ").capitalize()): costs[k][0] for k in costs},
        "carbonCost": costs["carbon"][0] if "carbon" in costs else 0,
        "projects": _projects(plan),
        **_investments(plan),
        "series": {name: rows.positions(values) for name, values in _series(plan).items()},
    }


def _projects(plan: ShownPlan) -> list[list[Any]]:
    """For each project taken: its name, whole cost, charge, and the carbon and money it saves."""
    data, made, rows = plan.instance.data, plan.plan.production[0], []
    for p in np.flatnonzero(taken_in(plan.evaluated)[0]):
        name = data.members.projects[p]
        saved = [
            (made * per[p]).sum()
            for per in (data.project_emission_saving, data.project_cost_saving)
        ]
        rows.append(
            [name, plan.instance.projects[name]["cost"], charges_in(plan.evaluated)[0, p], *saved]
        )
    return rows


def _investments(plan: ShownPlan) -> dict[str, Array]:
    """The money invested and the share of emissions abated, each (family, kind); or nothing."""
    data, investment = plan.instance.data, plan.plan.investment
    if not data.max_investment.any():
        return {}
    abatement = 1 - (1 - data.max_abatement) ** investment
    return {"invested": plan.invested, "abated": abatement.reshape(-1, KINDS)}


def _series(plan: ShownPlan) -> dict[str, Array]:
    """A plan's time series, by name.

    Each is (family, kind, period), with those axes that apply; or (resource, period).
    """
    data, evaluated = plan.instance.data, plan.evaluated
    in_units = {
        "production": plan.plan.production,
        "sales": evaluated.sold,
        "unserved": evaluated.lost,
        "stock": evaluated.stock,
    }
    series = {
        name: by_family(without_noise(evaluated, units[0])) for name, units in in_units.items()
    }
    series |= {
        "price": by_family(plan.plan.price[0]),
        "returns": without_traces(evaluated.returns[0], data.typical_quantity[:, None]),
        "emitted": without_traces(
            evaluated.family_emitted[0], FAMILY_EMISSIONS_SCALE * data.units.carbon
        ),
        "cap": data.carbon_cap,
        "granted": granted_in(evaluated)[0],
        "settled": without_traces(bought_in(evaluated)[0], data.units.carbon),
    }
    if data.members.resources:
        series["load"] = without_traces(evaluated.load[0], typical_load(data)[:, None])
        series["capacity"] = data.resource_capacity
    if plan.shadow_prices is not None:
        series["worth"] = plan.shadow_prices
    return series


class _DistinctSeries:
    """Stores each distinct time series once, since plans share most of theirs."""

    def __init__(self) -> None:
        self.distinct: list[list[float]] = []
        self._known: dict[bytes, int] = {}

    def positions(self, series: Array) -> Array:
        """For series (..., period), their positions (...) in `distinct`."""
        found = []
        for row in _rounded(series.reshape(-1, series.shape[-1])):
            found.append(self._known.setdefault(row.tobytes(), len(self._known)))
            if found[-1] == len(self.distinct):
                self.distinct.append([int(v) if v.is_integer() else v for v in row.tolist()])
        return np.reshape(found, series.shape[:-1])


def _rounded(rows: Array) -> Array:
    """Each row to so many digits of its largest value."""
    largest = np.abs(np.where(np.isfinite(rows), rows, 0)).max(axis=1, keepdims=True)
    magnitude = np.floor(np.log10(np.where(largest > 0, largest, 1)))
    scale = 10 ** np.clip(_DIGITS - 1 - magnitude, 0, 300)
    return np.round(rows * scale) / scale + 0.0
