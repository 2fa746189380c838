"""A rule that is restated in small numbers allows the same plans, for every choice of projects."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from pytest import approx

from mrplan.models.presolve.coefficient_tightening import with_small_numbers
from mrplan.models.rules.table import Place, RuleRow
from tests.support.on_paper import NEW_ONLY

MADE = Place("production", 0, 0)
LEAST, MOST = 2, 10


def tightened(weights, at_least, at_most):
    terms = {MADE: 1.0} | {Place("taken", p, 0): float(w) for p, w in enumerate(weights)}
    row = RuleRow("r", terms, at_least, at_most)
    return row, with_small_numbers(row, NEW_ONLY.data, lambda _: (LEAST, MOST))


def allowed(rows, taken):
    """The least and the most production that the rows leave with these projects, or None."""
    least, most = LEAST, MOST
    for row in rows:
        weights = list(row.weights.values())[1:]
        spent = sum(Fraction(w) * is_taken for w, is_taken in zip(weights, taken, strict=True))
        if row.at_least > -math.inf:
            least = max(least, float(Fraction(row.at_least) - spent))
        if row.at_most < math.inf:
            most = min(most, float(Fraction(row.at_most) - spent))
    return (least, most) if least <= most else None


@pytest.mark.parametrize("unit", [1e5, 1e9, 1e13, None])
def test_tightening_changes_nothing_that_a_rule_allows(unit):
    random = np.random.default_rng(0)
    for _ in range(100):
        count = random.integers(1, 5)
        weights = random.integers(-9, 10, count) * (unit or random.random(count) * 1e9)
        weights += random.integers(-3, 4, count)
        some_sums = random.integers(2, size=(2, count)) @ weights
        low, high = sorted((some_sums + random.integers(-9, 20, 2) + 0.5).tolist())
        limits = [(low, high + 1), (-math.inf, high), (low, math.inf)][random.integers(3)]
        stated, rows = tightened(weights, *limits)
        for taken in product([0, 1], repeat=count):
            assert allowed(rows, taken) == approx(allowed([stated], taken))
        if unit and unit >= 1e9:
            assert max(abs(w) for row in rows for w in row.weights.values()) < 1e4


def test_a_rule_of_ordinary_numbers_stays_as_it_is():
    stated, rows = tightened([500, -70], 1, 600)
    assert rows == [stated]
