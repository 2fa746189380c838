"""The tables of figures that the simple plan implies. NaN stands for one that does not exist."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mrplan.models.appraisal import Appraisal, appraise, with_project
from mrplan.models.axes import REMAN, by_family, per_product
from mrplan.models.data import Array, Data, ratio
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.implied.plan import evaluate_simple_plan
from mrplan.models.implied.prices import BEST_MARGIN, demand_for, price_sources
from mrplan.models.implied.products import unit_costs
from mrplan.models.instance import Instance
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.carbon import granted_in, settlements
from mrplan.tolerances import AT_A_LIMIT

Record = dict[str, Any]

APPRAISAL_KEYS = {
    **{key: key for key in ("start", "cost", "charge", "carbon_saved", "running_cost_saved")},
    **{key: key for key in ("carbon_price", "payback", "extrapolated_payback", "payback_unit")},
    "net_cost_per_carbon": "cost_per_carbon",
    "gain": "npv",
}
"""The keys of a row of `Implied.projects`, each with the field of `Appraisal` that it holds."""


class Implied(NamedTuple):
    """The implied figures, with each table as a list of rows.

    Amounts are totals over the horizon, unless they are for one unit.
    """

    demand: list[Record]
    margins: list[Record]
    resources: list[Record]
    projects: list[Record]
    emissions: list[Record]


@np.errstate(all="ignore")  # extreme figures overflow, and then show as infinite or missing
def implied(instance: Instance) -> Implied:
    simple = evaluate_simple_plan(instance)
    return Implied(
        _demand(instance, simple),
        _margins(simple),
        _resources(simple, instance.period_labels),
        _projects(simple),
        _emissions(simple),
    )


def _demand(instance: Instance, simple: PlanEvaluation) -> list[Record]:
    """A pool's demand stands under its new units."""
    data, made, price = instance.data, simple.plans.production[0], simple.plans.price[0]
    source = per_product(np.array(price_sources(instance)))
    is_at_bound = np.isclose(price, [data.min_price, data.max_price], AT_A_LIMIT, 0).any(axis=0)
    selling_price, demand = price[data.stock_of], simple.demand[0]
    is_at_bound &= per_product(by_family(demand).sum(axis=1) > 0)  # else any price would do
    asked_for = np.where(per_product(data.pooled)[:, None], made, demand)
    return _by_product(
        data,
        price_source=source,
        price=_mean(selling_price, demand[data.stock_of]),
        demand=np.where(data.joins_pool, np.nan, demand.sum(axis=1)),
        made=made.sum(axis=1),
        revenue=(selling_price * made).sum(axis=1),
        periods_over_max_production=_periods_over(asked_for, data.max_production),
        periods_at_price_bound=is_at_bound.sum(axis=1) * (source == BEST_MARGIN),
        periods_of_negative_demand=(demand_for(data, price) < 0).sum(axis=1),
    )


def _margins(simple: PlanEvaluation) -> list[Record]:
    """Of one unit: means by demand, over the periods in which it has a yield.

    margin = price - unit_cost - returns_cost
    margin_after_carbon = margin - carbon_cost
    """
    data = simple.data
    price, demand = simple.plans.price[0][data.stock_of], simple.demand[0][data.stock_of]
    costs = unit_costs(data, _permit_price(simple))
    margin = price - costs.direct - costs.returns
    after_carbon = margin - costs.carbon

    counts = np.broadcast_to(data.max_production.any(axis=1, keepdims=True), price.shape).copy()
    counts[REMAN] &= data.has_yield
    is_made = counts.sum(axis=1) > 0

    def of_a_unit(values: Array) -> Array:
        return _mean(values, demand, counts)

    has_new_rival = data.joins_pool & is_made[data.stock_of]
    gain_on_new = of_a_unit(after_carbon - after_carbon[data.stock_of])
    return _by_product(
        data,
        price=np.where(is_made, of_a_unit(price), _mean(price, demand)),
        unit_cost=of_a_unit(costs.direct),
        returns_cost=of_a_unit(costs.returns),
        margin=of_a_unit(margin),
        carbon_cost=of_a_unit(costs.carbon),
        margin_after_carbon=of_a_unit(after_carbon),
        gain_on_new=np.where(has_new_rival, gain_on_new, np.nan),
    )


def _resources(simple: PlanEvaluation, labels: tuple[str, ...] | None) -> list[Record]:
    """The peak is the period whose load is the largest share of its capacity."""
    data = simple.data
    if not data.members.resources:
        return []
    load, capacity = simple.load[0], data.resource_capacity  # (resource, period)
    peak = np.where(load > 0, load / capacity, 0).argmax(axis=1)
    resources = np.arange(len(load))
    return _records(
        resource=data.members.resources,
        load=load.sum(axis=1),
        capacity=capacity.sum(axis=1),
        share_used=ratio(load.sum(axis=1), capacity.sum(axis=1)),
        peak_period=peak + 1,
        peak_label=[labels[t] if labels else str(t + 1) for t in peak],
        peak_load=load[resources, peak],
        peak_capacity=capacity[resources, peak],
        periods_over_capacity=_periods_over(load, capacity),
        periods_over_overtime=_periods_over(load, capacity + data.resource_max_overtime),
    )


def _appraisals(simple: PlanEvaluation) -> Iterator[tuple[Record, Appraisal]]:
    """Each project at its best start, and each family's full investment, with whose it is."""
    data, plan = simple.data, simple.plans
    for p, name in enumerate(data.members.projects):
        alone = evaluate_plans(data, with_project(simple, p))
        whose = {"project": name, "family": None, "group": data.project_group[p]}
        yield whose, appraise(alone, simple, simple, p)
    family_of = per_product(np.arange(data.family_count))
    for family in np.unique(family_of[data.max_investment > 0]):
        investing = replace(plan, investment=(data.max_investment * (family_of == family))[None])
        whose = {"project": None, "family": data.members.family_names[family], "group": None}
        yield whose, appraise(evaluate_plans(data, investing), simple, simple)


def _projects(simple: PlanEvaluation) -> list[Record]:
    """Each abatement taken alone. The cheapest comes first, and those that save no carbon last."""
    rows = [
        whose
        | {key: getattr(found, field) for key, field in APPRAISAL_KEYS.items()}
        | {"pays": found.npv > AT_A_LIMIT * found.charge}
        for whose, found in _appraisals(simple)
    ]
    return sorted(rows, key=lambda row: np.nan_to_num(row["net_cost_per_carbon"], nan=np.inf))


def _emissions(simple: PlanEvaluation) -> list[Record]:
    """emitted - carbon_cap - free_permits = bought - sold. A bill below zero is income."""
    data = simple.data
    undiscounted = evaluate_plans(data.replace(money_weight=np.ones(data.periods)), simple.plans)
    return _records(
        emitted=simple.emissions,
        site_emitted=simple.site_emitted.sum(axis=1),
        carbon_cap=[data.carbon_cap.sum()],
        free_permits=granted_in(simple).sum(axis=1),
        bought=np.maximum(simple.bought, 0).sum(axis=1),
        sold=np.maximum(-simple.bought, 0).sum(axis=1),
        bill=undiscounted.costs["carbon"],
        discounted_bill=simple.costs["carbon"],
    )


def _permit_price(simple: PlanEvaluation) -> Array:
    """(period,): what one more permit costs when the period is settled."""
    data = simple.data
    last, _ = settlements(data)
    price = np.where(simple.bought[0] < 0, data.carbon_sale_price[last], data.carbon_price[last])
    return price[np.searchsorted(last, data.settled_in)]


def _mean(values: Array, demand: Array, counts: NDArray[np.bool_] | bool = True) -> Array:
    """(product,): over the periods that count, by their demand; all alike where they have none."""
    weights = demand * counts
    weights = np.where(weights.any(axis=1, keepdims=True), weights, counts)
    return ratio((values * weights).sum(axis=1), weights.sum(axis=1))


def _periods_over(amount: Array, limit: Array) -> NDArray[np.intp]:
    return (amount > limit * (1 + AT_A_LIMIT)).sum(axis=1)


def _by_product(data: Data, **columns: Any) -> list[Record]:
    """A row for each product that a family has."""
    family = [name for name in data.members.family_names for _ in PRODUCTS]
    rows = _records(family=family, product=PRODUCTS * data.family_count, **columns)
    return [rows[i] for i in np.flatnonzero(data.has_product)]


def _records(**columns: Any) -> list[Record]:
    plain = (np.asarray(values, dtype=object).tolist() for values in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*plain, strict=True)]
