"""How far below the best possible profit a plan can be, in words that are true of that plan.

A gap is a share of the most profitable plan's profit, where that is the larger. So it would flatter
a plan that earns less, and "within 1%" is worked out from the plan's own profit instead.
"""

from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.reports.wording import at_most_amount, at_most_percent
from mrplan.solvers.front import Front
from mrplan.solvers.gap import LEAST_GAP

_NEAR_ZERO = 0.1
"""A share of a profit says little where that profit is below this share of the gap's scale."""


class OptimalityGap(NamedTuple):
    """A plan's bound less its profit: in `money`, as its `gap`, and as a `share` of its profit.

    All are NaN where nothing is proven. The share is NaN too where money says it better.
    """

    money: float
    gap: float
    share: float

    @property
    def has_bound(self) -> bool:
        return bool(np.isfinite(self.money))


UNPROVEN = OptimalityGap(np.nan, np.nan, np.nan)


def _gaps(front: Front, profit: Array, bound: Array) -> list[OptimalityGap]:
    """For plans of a front's instance, each with the bound at its emission limit."""
    money, scale = bound - profit, front.gap_scale(profit)
    # The best possible profit lies between the two, and is no nearer to zero than this.
    least = np.maximum(profit, -bound)
    is_telling = least > np.maximum(_NEAR_ZERO * scale, money)
    share = np.divide(money, least, out=np.full(len(money), np.nan), where=is_telling)
    share[money <= LEAST_GAP * scale] = 0
    return [OptimalityGap(*row) for row in np.column_stack([money, money / scale, share]).tolist()]


def gaps_of_points(front: Front) -> list[OptimalityGap]:
    return _gaps(front, front.profit, front.bounds)


def gaps_of_cuts(front: Front) -> list[OptimalityGap]:
    """For the plans of `front.answer`."""
    profit = evaluate_plans(front.instance.data, front.answer.plans).profit
    return _gaps(front, profit, front.answer.profit_bound[: len(profit)])


def at_most(found: list[OptimalityGap], currency: str | None) -> str:
    """Such as "0.01%", "25 EUR" or "0.01% or 25 EUR", for plans that all have a bound."""
    shares = [plan.share for plan in found if not np.isnan(plan.share)]
    amounts = [plan.money for plan in found if np.isnan(plan.share)]
    texts = [at_most_percent(max(shares))] if shares else []
    texts += [at_most_amount(max(amounts), currency)] if amounts else []
    return " or ".join(texts)


def within(found: list[OptimalityGap], currency: str | None) -> str:
    return f"within {at_most(found, currency)} of the best possible profit"
