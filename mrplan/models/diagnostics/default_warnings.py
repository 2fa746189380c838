"""Warnings that an answer rests on a default which flatters it, each with its mend.

There are three: no discounting over several years, savings after a project's life, and opening
stock that is used up for nothing. A key that is given, even as 0, is no default.
"""

from collections.abc import Iterator

import numpy as np

from mrplan.errors import listed
from mrplan.models.address import Address
from mrplan.models.appraisal import best_start
from mrplan.models.axes import REMAN, per_product
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.implied.plan import evaluate_simple_plan
from mrplan.models.instance import Instance
from mrplan.models.parts.projects import starts_in, taken_in
from mrplan.models.years import Years

_ONE_YEAR = 1.05
"""Years. A horizon of 53 weeks is still one year."""
_MATERIAL = 0.02
"""The share of profit that the stock used up must be worth."""
_MOST_NAMED = 3


def flattering_defaults(instance: Instance, evaluated: PlanEvaluation) -> list[str]:
    """The warnings for the plans of a result."""
    data = instance.data
    if not len(evaluated.plans):
        return []
    starts = np.where(taken_in(evaluated), starts_in(data, evaluated.plans), np.inf).min(axis=0)
    stock_used = data.initial_stock - evaluated.stock[..., -1].min(axis=0)
    cores_used = np.zeros(data.family_count)
    if data.initial_cores.any():
        cores_used = data.initial_cores - evaluated.cores[..., -1].min(axis=0)
    return _warnings(instance, starts, stock_used, cores_used, evaluated.profit.max())


@np.errstate(all="ignore")  # extreme figures overflow, and then give no warning
def flattering_defaults_before_solving(instance: Instance) -> list[str]:
    """The warnings for `check`: as if the simple plan took each project at its best start, and
    drew on opening stock and cores first.
    """
    data, simple = instance.data, evaluate_simple_plan(instance)
    starts = np.array([best_start(simple, p) for p in range(len(instance.projects))])
    stock_used = np.minimum(
        data.initial_stock - data.min_stock[:, -1], simple.demand[0].sum(axis=1)
    )
    cores_needed = (simple.plans.production[0, REMAN] * data.returns_per_unit).sum(axis=1)
    cores_used = np.minimum(data.initial_cores, cores_needed)
    return _warnings(instance, starts, stock_used, cores_used, simple.profit[0])


def _warnings(
    instance: Instance, starts: Array, stock_used: Array, cores_used: Array, profit: float
) -> list[str]:
    return [
        *_undiscounted(instance),
        *_outlived(instance.data, starts),
        *_used_up(instance, stock_used, cores_used, profit),
    ]


def _undiscounted(instance: Instance) -> Iterator[str]:
    years = None if Address("discount_rate") in instance.entries else Years.of(instance.data)
    if years and (length := instance.periods / years.periods_per_year) > _ONE_YEAR:
        yield (
            f"The horizon is {length:.3g} years long, but there is no discount_rate. Later money "
            "counts in full, which flatters profit and every investment. Give discount_rate, such "
            "as 0.08 for a cost of capital of 8%, or 0 if none is meant."
        )


def saves_after_its_life(data: Data, project: int, start: float) -> bool:
    """Whether a project that starts in a period, from 1, saves anything once its life is over."""
    if not (end := start - 1 + data.project_life[project]) < data.periods:
        return False
    savings = (
        *(data.project_emission_saving, data.project_cost_saving),
        *(data.project_site_emission_saving, data.project_site_cost_saving),
    )
    return any((saving[project, ..., int(np.ceil(end)) :] > 0).any() for saving in savings)


def _outlived(data: Data, starts: Array) -> Iterator[str]:
    """`starts` is (project,), and infinite for a project that no plan takes."""
    outlived = [p for p, start in enumerate(starts) if saves_after_its_life(data, p, start)]
    if not outlived:
        return
    first, *others = (data.members.projects[p] for p in outlived)
    end = int(np.ceil(starts[outlived[0]] - 1 + data.project_life[outlived[0]]))
    alike = f" The same holds for {listed(others, _MOST_NAMED)}." if others else ""
    yield (
        f"The life of {first} ends in {data.period_name(end - 1)}, yet it goes on saving to the "
        "end of the horizon, and no replacement is charged. Set its savings to 0 after that, or "
        f"add the replacement to its cost and its life.{alike}"
    )


def _used_up(
    instance: Instance, stock_used: Array, cores_used: Array, profit: float
) -> Iterator[str]:
    """`stock_used` is (product,) and `cores_used` (family,): the fall over the horizon."""
    data = instance.data
    products, families = np.flatnonzero(stock_used > 0), np.flatnonzero(cores_used > 0)
    # A unit is worth what it costs to make, or else its price. A core is worth at most the price.
    cost = data.cost_per["production"].mean(axis=1)
    unit_worth = np.where(cost > 0, cost, per_product(data.typical_price))
    # The key that would value each stock, with its units and their worth.
    used = {
        data.address_of("closing_value", i): (
            f"{stock_used[i]:,.6g} units of {data.address_of('initial_stock', i)}",
            stock_used[i] * unit_worth[i],
        )
        for i in products
    }
    for f in families:
        family = data.members.family_names[f]
        used[Address("core_closing_value", family)] = (
            f"{cores_used[f]:,.6g} of {Address('initial_cores', family)}",
            cores_used[f] / data.returns_per_unit[f].min() * data.typical_price[f],
        )
    given = instance.entries
    worth = {
        key: money
        for key, (_, money) in used.items()
        if key not in given and key._replace(family=None) not in given
    }
    if sum(worth.values()) > _MATERIAL * abs(profit):
        largest = max(worth, key=worth.__getitem__)
        alike = f" ({len(worth) - 1:,} more alike.)" * (len(worth) > 1)
        yield (
            f"Opening stock is used up at no value, which flatters profit: {used[largest][0]}. "
            f"Give {largest}, such as what one costs to replace, or 0 if it is worth "
            f"nothing.{alike}"
        )
