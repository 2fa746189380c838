"""Coefficient tightening, for rules whose numbers are too far apart for a solver.

With a weight such as 1e9 on a project, a solver takes a billionth of the project for none, and so
misses the rule by a whole unit. Each side of such a rule is restated with small numbers. For every
choice of projects, it allows just the same values of the other terms, as far as they have a range.

The arithmetic is exact, since rounding 1e9 + 800.1 would already move the rule.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from mrplan.errors import first_names
from mrplan.models.data import Data
from mrplan.models.presolve.validity import COEFFICIENT_TIGHTENING
from mrplan.models.rules.table import RuleRow, size_of
from mrplan.tolerances import DERIVED_BOUND_MARGIN

_HUGE_WEIGHT = 1e4
"""A project's weight, in multiples of the largest other weight, or of the other terms' size."""
_HUGE_LIMIT = 1e6
"""A limit, in multiples of the rule's size."""
_SMALL_REMAINDER = 1e-3
"""As a share of the divisor."""


class _Knapsack(NamedTuple):
    """One side of a rule, as `others + sum of weight * y <= limit`.

    Each y is a project's binary or its complement, so that no weight is negative.
    """

    weights: list[Fraction]
    limit: Fraction

    @property
    def largest(self) -> Fraction:
        return max([*self.weights, abs(self.limit)])


class _Others(NamedTuple):
    """The range of a rule's terms other than projects: their sum is from `least` to `most`.

    `margin` is a violation so large that no solver's tolerance would hide it.
    """

    least: Fraction
    most: Fraction
    margin: Fraction


def _has_huge_numbers(row: RuleRow) -> bool:
    limits = [abs(limit) for limit in (row.at_least, row.at_most) if math.isfinite(limit)]
    others = [abs(weight) for weight in _without_projects(row).weights.values()]
    is_big_m = max(map(abs, row.weights.values())) >= _HUGE_WEIGHT * max(others, default=math.inf)
    return is_big_m or max(limits) >= _HUGE_LIMIT * row.size


def with_small_numbers(
    row: RuleRow, data: Data, range_of: Callable[[RuleRow], tuple[float, float]]
) -> list[RuleRow]:
    """The rule itself if little can be gained; or else a row for each of its limits.

    `range_of` gives the least and the most that a row's sum can be.
    """
    if not (_has_huge_numbers(row) and COEFFICIENT_TIGHTENING.applies_to(data)):
        return [row]
    rest = _without_projects(row)
    least, most = range_of(rest)
    if not math.isfinite(most - least):
        return [row]
    margin = Fraction(max(most - least, size_of(rest if rest.weights else row, data)))
    rounding = Fraction(DERIVED_BOUND_MARGIN * max(float(margin), -least, most))
    low, high = Fraction(least) - rounding, Fraction(most) + rounding

    sides = {}
    if row.at_most < math.inf:
        sides[1] = _Others(low, high, margin)
    if row.at_least > -math.inf:
        sides[-1] = _Others(-high, -low, margin)
    stated = {sign: _as_knapsack(row, sign) for sign in sides}
    tightened = {sign: _tightened(stated[sign], others) for sign, others in sides.items()}
    if tightened == stated:
        return [row]
    return [_as_row(row, sign, knapsack) for sign, knapsack in tightened.items()]


def advice_on_failure(data: Data) -> str:
    """For a solver's error: the rules that may be behind it, since not all can be tightened."""

    def is_suspect(row: RuleRow) -> bool:
        rest = _without_projects(row)
        switches = [abs(w) for place, w in row.weights.items() if place not in rest.weights]
        return bool(rest.weights) and max(switches, default=0) > _HUGE_WEIGHT * size_of(rest, data)

    if not (names := [row.name for row in data.rules if is_suspect(row)]):
        return ""
    return (
        f" In {first_names('the rule', names)}, a project's weight is so far above the other terms "
        "that it may be the cause. Give the least weight that has the same effect."
    )


def _without_projects(row: RuleRow) -> RuleRow:
    return row._replace(weights={p: w for p, w in row.weights.items() if p.variable != "taken"})


def _as_knapsack(row: RuleRow, sign: int) -> _Knapsack:
    """The upper limit, or with a sign of -1 the lower one. Where `sign * weight` is negative,
    y stands for `1 - taken`.
    """
    weights = [sign * Fraction(w) for place, w in row.weights.items() if place.variable == "taken"]
    limit = Fraction(row.at_most if sign == 1 else -row.at_least)
    return _Knapsack([abs(w) for w in weights], limit - sum(w for w in weights if w < 0))


def _as_row(row: RuleRow, sign: int, knapsack: _Knapsack) -> RuleRow:
    """The inverse of `_as_knapsack`."""
    weights, limit = dict(row.weights), knapsack.limit
    projects = [place for place in weights if place.variable == "taken"]
    for place, weight in zip(projects, knapsack.weights, strict=True):
        limit -= weight if sign * weights[place] < 0 else 0
        weights[place] = math.copysign(weight, weights[place])
    at_least, at_most = (-math.inf, float(limit)) if sign == 1 else (-float(limit), math.inf)
    return row._replace(weights=weights, at_least=at_least, at_most=at_most)


def _tightened(knapsack: _Knapsack, others: _Others) -> _Knapsack:
    """Take the best step for as long as it halves the largest number."""
    common_unit = partial(_near_divisor, tolerance=others.most - others.least + others.margin)
    while True:
        units = set(accumulate(sorted(filter(None, knapsack.weights), reverse=True), common_unit))
        steps = [knapsack, *(_in_smaller_units(knapsack, others, unit) for unit in sorted(units))]
        best = min((_clipped(step, others) for step in steps), key=lambda step: step.largest)
        if not best.largest < knapsack.largest / 2:
            return knapsack
        knapsack = best


def _clipped(knapsack: _Knapsack, others: _Others) -> _Knapsack:
    """Cut each number that is larger than its effect needs.

    1. A limit above the sum's range is always kept, and one below it never. That holds if it moves
       to the top of that range, or to the margin below its bottom.
    2. If y = 1 always breaks the rule, a weight of `limit - least + margin` does that too.
    3. The sum is at most `excess` above the limit. So if a weight is larger, y = 0 always keeps
       the rule. It still does if that weight and the limit both fall by the difference, and for
       y = 1 nothing changes.
    """
    least, most, margin = others
    limit = min(max(knapsack.limit, least - margin), most + sum(knapsack.weights))
    weights = [min(weight, limit - least + margin) for weight in knapsack.weights]
    excess = max(most + sum(weights) - limit, Fraction(0))
    cut = [min(weight, excess) for weight in weights]
    return _Knapsack(cut, limit - sum(weights) + sum(cut))


def _in_smaller_units(knapsack: _Knapsack, others: _Others, unit: Fraction) -> _Knapsack:
    """Shrink a unit of which all weights are nearly whole multiples, as in 1e9 * a + 1e9 * b.

    With `weight = n * unit + remainder`, the rule reads

        unit * K + rest <= unit * N + room,      K = sum of n * y,   a whole number

    where `rest`, the others and the remainders, lies from `low + margin` to `high`, and N is the
    whole number that leaves `low <= room < low + unit`. For any unit of at least `high - low`,
    and with `room` cut to `high`, it holds for K < N, is broken by the margin or more for K > N,
    and says `rest <= room` for K = N. So all those units give the same rule.
    """
    multiples = [round(weight / unit) for weight in knapsack.weights]
    remainders = [w - n * unit for w, n in zip(knapsack.weights, multiples, strict=True)]
    low = others.least - others.margin + sum(r for r in remainders if r < 0)
    high = others.most + sum(r for r in remainders if r > 0)
    if (smaller := high - low) >= unit:
        return knapsack
    count = (knapsack.limit - low) // unit
    room = min(knapsack.limit - count * unit, high)
    weights = [n * smaller + r for n, r in zip(multiples, remainders, strict=True)]
    return _Knapsack(weights, count * smaller + room)


def _near_divisor(unit: Fraction, weight: Fraction, tolerance: Fraction) -> Fraction:
    """Euclid's greatest common divisor, with a small remainder taken for none."""
    while True:
        remainder = abs(weight - round(weight / unit) * unit)
        if remainder <= tolerance or remainder <= _SMALL_REMAINDER * unit:
            return unit
        weight, unit = unit, remainder
