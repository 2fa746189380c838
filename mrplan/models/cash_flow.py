"""`CashFlow`: a batch of plans' money by period, not discounted.

With `v ** t` for `money_weight[t]`, a plan's profit is the present value of its cash:

    sum over t of (v ** t * operating[t] - v ** (t - 1) * invested[t]) + v ** T * residual_value

It is also the present value of each period's `profit`, which accountants call residual income:
operating cash, less an annuity for each investment, plus the rise in the value of stock beyond the
interest on it.
"""

from typing import NamedTuple, Self

import numpy as np

from mrplan.models.data import Array, opening
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.parts import closing_values, parts_in_use
from mrplan.models.parts.discounting import annuity_factor
from mrplan.models.parts.projects import charges_in, starts_in, taken_in


class CashFlow(NamedTuple):
    """The money of each plan. Arrays are (plan, period), but `residual_value` is (plan,).

    `operating` is revenue less running costs and permits, at the period's end. `invested` is paid
    at its start: the whole cost of projects, continuous investment, and the value of opening stock.
    `residual_value` is left at the horizon's end: the value of closing stock, and of the projects'
    remaining lives.
    """

    operating: Array
    invested: Array
    residual_value: Array
    profit: Array

    @classmethod
    def of(cls, evaluated: PlanEvaluation) -> Self:
        data, operating = evaluated.data, _operating(evaluated)
        force, periods = data.force_of_interest, np.arange(1, data.periods + 1)
        worth_at_start = np.append(1, data.money_weight[:-1])  # (period,): v ** (t - 1)

        # Continuous investment is like a project that starts at once, and has no life.
        once, first = evaluated.costs["investment"], np.ones(len(evaluated.plans), int)
        cost = np.column_stack([once, taken_in(evaluated) * data.project_cost])  # (plan, outlay)
        start = np.column_stack([first, starts_in(data, evaluated.plans)])
        life = np.append(np.nan, data.project_life)
        life = np.where(np.isnan(life), data.periods - start + 1, life)
        since = periods - start[..., None]  # (plan, outlay, period)
        invested = (cost[..., None] * (since == 0)).sum(axis=1)

        # A life that ends within a period pays there what is still owed.
        paid_up_to = annuity_factor(force, np.clip(since + 1, 0, life[..., None]))
        repaid = np.diff(paid_up_to, prepend=0) / annuity_factor(force, life)[..., None]
        present_value = (cost * worth_at_start[start - 1])[..., None] * repaid
        annuities = present_value.sum(axis=1) / data.money_weight

        # residual value = (the outlays' present value - what the horizon is charged) / v ** T
        outlays = (cost * worth_at_start[start - 1])[:, 1:]
        unspent = (outlays - charges_in(evaluated)).sum(axis=1) / data.money_weight[-1]

        in_stock = closing_values.value_in_stock(evaluated)
        at_first = closing_values.opening_value(data)
        invested[:, 0] += at_first
        stock_gain = in_stock - np.exp(force) * opening(np.array(at_first), in_stock)
        residual_value = np.maximum(unspent, 0) + in_stock[:, -1]
        return cls(operating, invested, residual_value, operating - annuities + stock_gain)


def _operating(evaluated: PlanEvaluation) -> Array:
    data, money = evaluated.data, np.zeros_like(evaluated.emitted)
    for part in parts_in_use(data):
        money += part.cash_flow(evaluated)
        for cost in part.costs if part is not closing_values.PART else ():
            if (flow := evaluated.flow(cost.per)) is not None:
                money -= (cost.rates_in(data.arrays) * flow).sum(axis=1)
    return money
