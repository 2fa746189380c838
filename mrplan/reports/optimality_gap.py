"""Each plan's optimality gap, and the words for how far it can be below the best possible profit.

The solver's relative gap is a share of the most profitable plan's profit, where that is larger than
the plan's own. That would flatter a plan that earns less, so the words "within 1%" are worked out
from the plan's own profit instead.
"""

from typing import NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.reports.wording import at_most_amount, at_most_percent
from mrplan.solvers.front import Front
from mrplan.tolerances import LEAST_GAP

_NEAR_ZERO = 0.1
"""A share of a profit says little where that profit is below this share of the gap's scale."""


class OptimalityGap(NamedTuple):
    """How far one plan's proven bound lies above its profit, in three measures.

    `money` is the absolute gap, `gap` is the solver's relative gap, and `share` is relative to the
    plan's own profit. All are NaN where nothing is proven. `share` is NaN too where that profit is
    so near zero that money says it better.
    """

    money: float
    gap: float
    share: float

    @property
    def has_bound(self) -> bool:
        return bool(np.isfinite(self.money))


UNPROVEN = OptimalityGap(np.nan, np.nan, np.nan)


def _gaps(front: Front, profit: Array, bound: Array) -> list[OptimalityGap]:
    """The gaps of plans of a front's instance, from each plan's profit and its bound."""
    money, scale = bound - profit, front.gap_scale(profit)
    # The best possible profit lies between the two, and is no nearer to zero than this.
    least = np.maximum(profit, -bound)
    is_telling = least > np.maximum(_NEAR_ZERO * scale, money)
    share = np.divide(money, least, out=np.full(len(money), np.nan), where=is_telling)
    share[money <= LEAST_GAP * scale] = 0
    return [OptimalityGap(*row) for row in np.column_stack([money, money / scale, share]).tolist()]


def gaps_of_points(front: Front) -> list[OptimalityGap]:
    """The optimality gap of each of a front's points."""
    return _gaps(front, front.profit, front.bounds)


def gaps_of_cuts(front: Front) -> list[OptimalityGap]:
    """The optimality gap of each plan for a percentage cut in emissions, as in `front.answer`."""
    profit = evaluate_plans(front.instance.data, front.answer.plans).profit
    return _gaps(front, profit, front.answer.profit_bound[: len(profit)])


def at_most(found: list[OptimalityGap], currency: str | None) -> str:
    """The widest of some finite gaps as text, such as "0.01%", "25 EUR" or "0.01% or 25 EUR"."""
    shares = [plan.share for plan in found if not np.isnan(plan.share)]
    amounts = [plan.money for plan in found if np.isnan(plan.share)]
    texts = [at_most_percent(max(shares))] if shares else []
    texts += [at_most_amount(max(amounts), currency)] if amounts else []
    return " or ".join(texts)


def within(found: list[OptimalityGap], currency: str | None) -> str:
    return f"within {at_most(found, currency)} of the best possible profit"
