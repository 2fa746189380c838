"""Move plans towards the user's rules, by averaged projections onto those that they break.

The decisions that move, or *levers*, are production, returns and investment, each in its typical
size. A term's slope in a lever is exact where the term is that lever. Otherwise it is rough: sales
follow their period's supply, stock all supply so far, and emissions the highest rates.
Projects and their starts have no slope: a search has to find the right ones.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array

from mrplan.models.axes import per_product, product_of
from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.projects import most_rate
from mrplan.models.parts.rules import sums_in
from mrplan.models.plans import Plans
from mrplan.models.repair.box import Box
from mrplan.models.rules.table import Place

_LEVERS = "production", "returns", "investment"
_PROJECTIONS = 30
_OVERSHOOT = 0.5
"""A broken rule is aimed at from inside by this share of what it is missed by, if it has room."""


class TowardsRules:
    """A step of the repair that projects plans towards the rules that they break."""

    def __init__(self, box: Box) -> None:
        self._box, self._rate = box, most_rate(box)
        self._lower, self._upper = np.hsplit(_levers(box.decision_bounds), 2)
        quantity = box.typical_quantity[:, None].repeat(box.periods, axis=1)
        sizes = per_product(quantity), quantity, np.ones_like(box.max_investment)
        size = np.concatenate(sizes, axis=None) * (self._upper > self._lower)[:, 0]

        # The position of each lever among all, in the shape of its decision.
        starts = np.cumsum([0, *(block.size for block in sizes)])
        self._made, self._returns, self._invested = (
            start + np.arange(block.size).reshape(block.shape)
            for start, block in zip(starts, sizes, strict=False)
        )
        entries = [
            (number, lever, weight * slope)
            for number, rule in enumerate(box.rules)
            for place, weight in rule.weights.items()
            for levers, slopes in self._slopes_of(place)
            for lever, slope in np.broadcast(levers, slopes)
        ]
        rule, lever, slope = np.reshape(entries, (-1, 3)).T
        at, shape = (rule.astype(int), lever.astype(int)), (len(box.rules), len(size))
        self._slopes = coo_array((slope, at), shape).tocsr()  # (rule, lever)

        # The shortest move that changes a rule's sum by one: size² * slope / |size * slope|²
        length = self._slopes.power(2) @ size**2
        moves = self._slopes * size**2 / np.where(length > 0, length, 1)[:, None]
        self._moves = moves.T.tocsr()  # (lever, rule)
        self._is_moved_by = self._moves != 0

    def __call__(self, plans: Plans) -> Plans:
        """Project onto all broken rules at once, again and again. A lever takes their mean move."""
        rules, start = self._box.rules, _levers(plans)  # (lever, plan)
        at_least, at_most = rules.at_least[:, None], rules.at_most[:, None]
        sums = sums_in(evaluate_plans(self._box, plans)).T  # (rule, plan)
        missed_by = np.abs(sums - np.clip(sums, at_least, at_most))
        margin = np.minimum(_OVERSHOOT * missed_by, (at_most - at_least) / 2)
        at_least, at_most, levers = at_least + margin, at_most - margin, start
        for _ in range(_PROJECTIONS):
            expected = sums + self._slopes @ (levers - start)
            lacking = np.clip(expected, at_least, at_most) - expected
            askers = np.maximum(self._is_moved_by @ (lacking != 0).astype(float), 1)
            levers = np.clip(levers + self._moves @ lacking / askers, self._lower, self._upper)
        made, returns, invested = (
            levers.T[:, at] for at in (self._made, self._returns, self._invested)
        )
        return replace(plans, production=made, returns=returns, investment=invested)

    def _slopes_of(self, place: Place) -> Iterator[tuple[np.ndarray, Array | float]]:
        """The levers that one term depends on, and its slope in each."""
        box, (variable, row, t) = self._box, place
        so_far, reman = slice(t + 1), product_of(row, "reman")
        match variable:
            case "production":
                yield self._made[row, t], 1.0
            case "investment":
                yield self._invested[row], 1.0
            case "sold":
                yield self._made[box.stock_of == row, t], 1.0
            case "stock":
                yield self._made[box.stock_of == row, so_far], 1.0
            case "emitted":
                yield self._made[:, t], self._rate[:, t]
            case "returns" if box.stores_cores[row]:
                yield self._returns[row, t], 1.0
            case "returns":
                yield self._made[reman, t], box.returns_per_unit[row, t]
            case "cores" if box.stores_cores[row]:
                yield self._returns[row, so_far], 1.0
                yield self._made[reman, so_far], -box.returns_per_unit[row, so_far]


def _levers(plans: Plans) -> Array:
    """(lever, plan)."""
    return np.hstack([getattr(plans, name).reshape(len(plans), -1) for name in _LEVERS]).T
