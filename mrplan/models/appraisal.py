"""Investment appraisal: what a project is worth, from a plan with it and a plan without it.

A project's *own* figures compare the plan with it against the same production with the project
switched off. So they have a meaning even where a limit makes the best plans with and without it
emit the same. With `PV` for a present value over the horizon:

    cost_per_carbon = (charge - running_cost_saved) / PV(carbon saved)
    carbon_price    = PV(fall in the permits' bill) / PV(carbon saved)
    payback         = time from the start until the extra operating cash has repaid the whole cost

The first two are levelised: the one price for every period's carbon that has the same present
value. So a flat price of permits comes out as itself. Carbon is discounted only as the weight in
these means. Payback is not discounted.

Its *value* compares the plan with it against the plan without it:

    npv          = profit with - profit without
    avoided_cost = cost_per_carbon + npv / PV(carbon saved)

So `npv > 0` exactly when `cost_per_carbon < avoided_cost`. The avoided cost is the carbon price,
unless the plan without the project differs in more than the project.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from math import nan
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from mrplan.models.cash_flow import CashFlow
from mrplan.models.data import Array, Data, ratio
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parts.carbon import settlements
from mrplan.models.parts.projects import acting_in, starts_in
from mrplan.models.plans import Plans
from mrplan.models.presolve.spans import from_the_end
from mrplan.models.tables import BETWEEN_PROJECTS, Columns
from mrplan.models.years import year_length
from mrplan.tolerances import AT_A_LIMIT, NO_CHANGE


class Appraisal(NamedTuple):
    """One project's figures, as in a row of `appraisal.csv`. NaN marks one that does not exist.

    `start` is a period, from 1. `cost` is the whole cost, and `charge` the present value of the
    part that falls in the horizon. `carbon_saved` is the project's own, and `net_carbon_saved` the
    difference between the two plans. `payback` is NaN if it is not within the horizon. Then
    `extrapolated_payback` goes on at the mean extra cash, and is NaN beyond the project's life.
    `in_its_place` names the projects that the plan without it adds, or starts sooner.

    `npv_low`, `npv_high`, `taken` and `status` come from solving; see `decisions/appraisal.py`.
    """

    project: str
    start: int
    cost: float
    charge: float
    running_cost_saved: float
    carbon_saved: float
    cost_per_carbon: float
    carbon_price: float
    payback_unit: str
    payback: float
    extrapolated_payback: float
    in_its_place: str = ""
    avoided_cost: float = nan
    net_carbon_saved: float = nan
    npv: float = nan
    npv_low: float = nan
    npv_high: float = nan
    taken: bool = False
    status: str = ""


def appraise(
    with_it: PlanEvaluation,
    switched_off: PlanEvaluation,
    without: PlanEvaluation | None,
    project: int | None = None,
) -> Appraisal:
    """Appraise a project, given by its position; or with none, a continuous investment.

    Each evaluation is of one plan. `switched_off` is `with_it` but for the project. With no plan
    `without`, only the project's own figures are given.
    """
    data = with_it.data
    per_year = year_length(data)
    name, start, life = "", 1, nan
    if project is not None:
        name, life = data.members.projects[project], data.project_life[project]
        start = int(starts_in(data, with_it.plans)[0, project])

    def saved(*costs: str) -> float:
        known = [cost for cost in costs if cost in with_it.costs]
        return sum((_fall(switched_off.costs[c], with_it.costs[c]) for c in known), 0.0)

    charge, running_cost_saved = 0.0 - saved("project", "investment"), saved("production", "site")
    carbon_saved = _fall(switched_off.emissions, with_it.emissions)
    weight = nan  # PV(carbon saved)
    if carbon_saved > 0:
        weight = _fall(
            *(data.weighted(plan.emitted).sum(axis=1) for plan in (switched_off, with_it))
        )
    cash, cash_off = CashFlow.of(with_it), CashFlow.of(switched_off)
    cost = float((cash.invested - cash_off.invested).sum())
    payback, extrapolated = _payback(cost, (cash.operating - cash_off.operating)[0], start)
    periods_in_unit = per_year or 1
    own = Appraisal(
        project=name,
        start=start,
        cost=cost,
        charge=charge,
        running_cost_saved=running_cost_saved,
        carbon_saved=carbon_saved,
        cost_per_carbon=float(ratio(charge - running_cost_saved, weight)),
        carbon_price=float(ratio(saved("carbon"), weight)),
        payback_unit="years" if per_year else "periods",
        payback=payback / periods_in_unit,
        extrapolated_payback=nan if extrapolated > life else extrapolated / periods_in_unit,
    )
    if without is None:
        return own

    npv = _fall(with_it.profit, without.profit)
    acts_only_without = acting_in(data, without.plans) & ~acting_in(data, with_it.plans)
    others = compress(data.members.projects, acts_only_without[0].any(axis=1))
    return own._replace(
        in_its_place=BETWEEN_PROJECTS.join(others),
        npv=npv,
        avoided_cost=own.cost_per_carbon + float(ratio(npv, weight)),
        net_carbon_saved=_fall(without.emissions, with_it.emissions),
    )


def _payback(cost: float, extra_cash: Array, start: int) -> tuple[float, float]:
    """The payback in periods, if it is within the horizon; or else its extrapolation.

    Cash comes in evenly within a period, and the cost counts as repaid once it stays so.
    """
    # At the start, and at the end of each period from then on.
    repaid = np.append(0, extra_cash.cumsum())[start - 1 :]
    short = np.flatnonzero(repaid < cost - AT_A_LIMIT * max(cost, np.abs(repaid).max()))
    if not len(short):
        return 0.0, nan
    if (last := short[-1]) < len(repaid) - 1:
        return float(last + (cost - repaid[last]) / (repaid[last + 1] - repaid[last])), nan
    return nan, float(ratio(cost * last, repaid[-1]))


def _fall(before: Array, after: Array) -> float:
    """Between two batches of one."""
    fall = float(before[0] - after[0])
    return 0.0 if abs(fall) <= NO_CHANGE * abs(before[0]) else fall


def without_projects(plan: Plans, projects: Any) -> Plans:
    """A batch of one with some projects switched off, given by their positions or a mask."""
    assert plan.projects is not None
    taken = plan.projects.copy()
    taken[0, projects] = False
    return replace(plan, projects=taken)


def with_project(without: PlanEvaluation, project: int) -> Plans:
    """One plan with a project added, at the start that earns most at the same production."""
    data, plan = without.data, without.plans
    assert plan.projects is not None
    taken = plan.projects.copy()
    taken[0, project] = True
    if not data.has_starts:
        return replace(plan, projects=taken)
    starts = np.where(taken, starts_in(data, plan), nan)
    starts[0, project] = best_start(without, project)
    return replace(plan, projects=taken, project_starts=starts)


def best_start(without: PlanEvaluation, project: int) -> int:
    """The period, from 1, in which a project adds most to one plan that lacks it.

    All starts are compared at once, in time that is linear in the periods:

        gain[start] = PV(running cost saved + fall in the permits' bill, from the start) - charge
    """
    data, made = without.data, without.plans.production[0]
    money = (data.project_cost_saving[project] * made).sum(axis=0)
    money += data.project_site_cost_saving[project]
    carbon = (data.project_emission_saving[project] * made).sum(axis=0)
    carbon += data.project_site_emission_saving[project]
    gain = _from_each_period(data.weighted(money))[:-1] - data.project_charge[project]
    gain += _bill_saved_by_start(data, without.bought[0], carbon)
    first, latest = int(data.project_first_period[project]), int(data.project_latest_start[project])
    return first + int(gain[first - 1 : latest].argmax())


def _bill_saved_by_start(data: Data, bought: Array, carbon: Array) -> Array:
    """(start,): the fall in the permits' bill if `carbon` (period,) is saved from each start on.

    `bought` is (settlement,). A start saves part of its own settlement, and all of each later one.
    """
    (last, first), settled_in = settlements(data), data.settled_in
    price = data.weighted(data.carbon_price)[settled_in]
    sale_price = data.weighted(data.carbon_sale_price)[settled_in]

    def bill(net: Array) -> Array:
        return net * np.where(net > 0, price, sale_price)

    net, to_the_end = bought[np.searchsorted(last, settled_in)], _from_each_period(carbon)
    in_its_own = bill(net) - bill(net - (to_the_end[:-1] - to_the_end[settled_in + 1]))
    in_whole_ones = np.zeros(data.periods)
    in_whole_ones[first] = in_its_own[first]
    return in_its_own + _from_each_period(in_whole_ones)[settled_in + 1]


def _from_each_period(values: Array) -> Array:
    """(period + 1,): the sum from each period to the last, and then zero."""
    return np.append(from_the_end(np.add, values), 0)


def appraisal_columns(rows: Sequence[Appraisal]) -> Columns:
    return {name: [getattr(row, name) for row in rows] for name in Appraisal._fields}


def appraisal_from(table: Mapping[str, list[str]]) -> tuple[Appraisal, ...]:
    """The inverse of `appraisal_columns`, from a saved table's text."""
    readers: dict[type, Any] = {float: lambda cell: float(cell or nan), bool: "True".__eq__}
    columns = (
        map(readers.get(kind, kind), table[name])
        for name, kind in get_type_hints(Appraisal).items()
    )
    return tuple(map(Appraisal, *columns))
