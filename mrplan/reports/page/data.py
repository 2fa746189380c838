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
from mrplan.models.parts.projects import acting_in, charges_in, taken_in
from mrplan.models.parts.resources import typical_load
from mrplan.models.years import Years
from mrplan.reports.answer import part_text
from mrplan.reports.differences import differences, worst_served
from mrplan.reports.optimality_gap import within
from mrplan.reports.page.by_year import about_years, yearly_series, years_shown
from mrplan.reports.page.cost_curve import cost_curve
from mrplan.reports.shown import costs_shown, without_noise, without_traces
from mrplan.reports.shown_plan import ACTIONS, ShownPlan, actions_shown, change
from mrplan.reports.views import View
from mrplan.reports.wording import discounting, first_few, per_carbon
from mrplan.tolerances import FAMILY_EMISSIONS_SCALE

_DIGITS = 7
"""Significant digits of a series, few enough to keep the page small. The CSV files hold all."""
_CASH_DIGITS = 11
"""Those of the figures by year, from which a reader may work out profit to the last digit shown."""
_MOST_BROKEN = 20
_COST_WORDS = {
    "carbon": "Permits",
    "project": "Charge for projects",
    "site": "Site costs that projects save",
    **{cost.name: cost.words for cost in LINEAR_COSTS},
    "stock_value": "Value of stock, closing less opening",
}
"""The page's label for each cost. Any other cost goes by its name."""


def page_data(
    instance: Instance, views: Mapping[str, View], positions: Mapping[ShownPlan, int]
) -> dict[str, Any]:
    rows, years = _DistinctSeries(), {label: years_shown(view) for label, view in views.items()}
    plans = [
        {"view": number, "baseline": positions.get(plan.baseline or plan)}
        | _plan(plan, rows)
        | _by_year(plan, years[label], rows)
        for number, (label, view) in enumerate(views.items())
        for plan in view.plans
    ]
    return {
        "money": instance.currency or "",
        "carbon": instance.carbon_unit or "",
        "perCarbon": per_carbon(instance),
        "periods": instance.period_labels or [str(t + 1) for t in range(instance.periods)],
        "hasLabels": bool(instance.period_labels),
        "hasStarts": instance.data.has_starts,
        "resources": instance.members.resources,
        "views": [_view(label, view, positions, years[label]) for label, view in views.items()],
        "plans": plans,
        "rows": rows.distinct,
    }


def _view(
    label: str, view: View, positions: Mapping[ShownPlan, int], years: Years | None
) -> dict[str, Any]:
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
        "discounting": discounting(instance),
        "costCurve": cost_curve(view),
        "years": years and about_years(view, years),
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
        "costs": {_cost_words(name, evaluated.data): cost[0] for name, cost in costs.items()},
        "carbonCost": costs["carbon"][0] if "carbon" in costs else 0,
        "projects": _projects(plan),
        **_investments(plan),
        "series": {name: rows.positions(values) for name, values in _series(plan).items()},
    }


def _cost_words(name: str, data: Data) -> str:
    if name == "returns" and (data.return_cost < 0).any():
        return "Returns: gate fees, less costs"
    return _COST_WORDS.get(name, name.replace("_", " ").capitalize())


def _projects(plan: ShownPlan) -> list[dict[str, Any]]:
    """Each project taken, with the carbon and the present value of the running cost it saves."""
    data, made = plan.instance.data, plan.plan.production[0]
    acting, charges = acting_in(data, plan.plan)[0], charges_in(plan.evaluated)[0]

    def saved(p: int, per_unit: Array, at_the_site: Array) -> Array:
        return acting[p] * ((per_unit[p] * made).sum(axis=0) + at_the_site[p])

    carbon = data.project_emission_saving, data.project_site_emission_saving
    money = data.project_cost_saving, data.project_site_cost_saving
    taken = np.flatnonzero(taken_in(plan.evaluated)[0]).tolist()
    return [
        {
            "name": name,
            "start": start,
            "cost": data.project_cost[p],
            "charge": charges[p],
            "carbon": saved(p, *carbon).sum(),
            "money": saved(p, *money) @ data.money_weight,
        }
        for p, (name, start) in zip(taken, plan.starts.items(), strict=True)
    ]


def _by_year(plan: ShownPlan, years: Years | None, rows: "_DistinctSeries") -> dict[str, Any]:
    return {
        span: {name: rows.positions(values, _CASH_DIGITS) for name, values in series.items()}
        for span, series in (yearly_series(plan, years) if years else {}).items()
    }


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
    if data.site_emission.any():
        series["site"] = without_traces(evaluated.site_emitted[0], data.site_emission.max())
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

    def positions(self, series: Array, digits: int = _DIGITS) -> Array:
        """For series (..., period), their positions (...) in `distinct`."""
        found = []
        for row in _rounded(series.reshape(-1, series.shape[-1]), digits):
            found.append(self._known.setdefault(row.tobytes(), len(self._known)))
            if found[-1] == len(self.distinct):
                self.distinct.append([int(v) if v.is_integer() else v for v in row.tolist()])
        return np.reshape(found, series.shape[:-1])


def _rounded(rows: Array, digits: int) -> Array:
    """Each row to so many digits of its largest value."""
    largest = np.abs(np.where(np.isfinite(rows), rows, 0)).max(axis=1, keepdims=True)
    magnitude = np.floor(np.log10(np.where(largest > 0, largest, 1)))
    scale = 10 ** np.clip(digits - 1 - magnitude, 0, 300)
    return np.round(rows * scale) / scale + 0.0
