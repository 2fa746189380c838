"""Rules whose numbers are too far apart for a solver."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from cases import TINY
from models.on_paper import NEW_ONLY
from on_cue import fail_highs_after
from pytest import approx

import mrplan
from mrplan.models.rules.big_m import with_small_numbers
from mrplan.models.rules.table import Place, Row

MADE = Place("production", 0, 0)
LEAST, MOST = 2, 10
PROJECTS = {name: {"cost": cost, "emission_saving_new": 0.5} for name, cost in [("a", 1), ("b", 2)]}
Q, A, B = 'production["new", 2]', 'taken["a"]', 'taken["b"]'
PLANTS = {
    "linear": NEW_ONLY.replace(projects=PROJECTS, max_production_new=8, holding_cost_new=1),
    "priced": TINY.replace(projects=PROJECTS, periods=2),
}


def tightened(weights, at_least, at_most):
    terms = {MADE: 1.0} | {Place("taken", p, 0): float(w) for p, w in enumerate(weights)}
    row = Row("r", terms, at_least, at_most)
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


@pytest.mark.usefixtures("points_only")
@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(
    "rule",
    [
        "{Q} + {M} * {A} + {M} * {B} <= {M} + 2",
        "{M} + 1 <= {Q} + {M} * {A} + {M} * {B} <= {M} + 2",
        "7 - {M} <= {Q} - {M} * {A} <= 2",
    ],
)
def test_a_huge_weight_gives_the_front_that_a_small_one_does(plant, rule):
    def front(weight):
        text = rule.format(Q=Q, A=A, B=B, M=weight)
        return mrplan.epsilon(PLANTS[plant].replace(rules=[f"r: {text}"]), points=2)

    huge, small = front(1e9), front(30)
    assert set(huge.points.status) == {"optimal"}
    assert huge.objectives == approx(small.objectives, abs=1e-2)


def test_each_rule_keeps_its_position_in_the_model():
    rules = [f"both: 7 - 1e9 <= {Q} - 1e9 * {A} <= 2", f"plain: {Q} <= 5"]
    rows = mrplan.build_model(PLANTS["linear"].replace(rules=rules)).rules_of_the_instance
    assert [row.has_ub() for row in rows.values()] == [True, True, False]
    assert rows[2].ub == 5


@pytest.mark.parametrize("job", [mrplan.check, mrplan.epsilon])
@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(
    "rule", [f"1e-9 * {Q} >= 1e15", "1e-9 * emitted[1] <= -1e15", f"1e-9 * {A} == 1e15"]
)
def test_a_limit_far_out_of_reach_is_infeasible_by_name(job, plant, rule):
    with pytest.raises(mrplan.InfeasibleError, match=r"the rule far is missed by 1e\+15\n"):
        job(PLANTS[plant].replace(rules=[f"far: {rule}"]))


def test_a_failure_names_the_rules_with_huge_weights(monkeypatch):
    rules = [f"huge: {Q} <= 1e9 * {A}", f"budget: 1e9 * {A} + 2e9 * {B} <= 2e9"]
    fail_highs_after(0, monkeypatch, "kUnknown")
    with pytest.raises(mrplan.SolverError, match="In the rule huge, a project's weight"):
        mrplan.epsilon(PLANTS["linear"].replace(rules=rules))
