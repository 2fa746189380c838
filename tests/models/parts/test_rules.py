"""Rules in the judge and in the Pyomo model."""

import pytest
from pytest import approx

from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts import rules
from mrplan.models.plans import join
from tests.support.on_paper import BOTH, NEW_ONLY, POOLED, TWINS, best, broken, judged

RAMP = 'ramp: -1 <= production["new", 2] - production["new", 1] <= 1'
FILTER = {"filter": {"cost": 5, "emission_saving_new": 1}}


def test_a_broken_rule_is_named():
    instance = NEW_ONLY.replace(rules=[RAMP], holding_cost_new=1)
    assert broken(instance, [4, 6]) == ["the rule ramp is broken by 1"]
    assert broken(instance, [7, 3]) == ["the rule ramp is broken by 3"]
    assert judged(instance, [5, 5]).profit == approx(69)
    assert best(instance).plans.production[0, 0] == approx([4.5, 5.5])


@pytest.mark.parametrize(
    ("instance", "rule", "profit"),
    [
        (NEW_ONLY.replace(min_service_new=0), 'sold["new", 2] <= 1', 5 * 7),
        (NEW_ONLY, 'stock["new", 2] >= 5', 70 - 5 * 3),
        (POOLED.replace(reman_yield=0.5), "returns[1] + returns[2] <= 8", 4 * 9 + 6 * 7),
        (POOLED.replace(initial_cores=3), "returns[1] + returns[2] <= 1", 4 * 9 + 6 * 7),
        (POOLED.replace(max_cores="inf", collection_cost=1), "cores[2] == 20", 90 - 30),
        (POOLED, "cores[2] <= 20", 90),
        (NEW_ONLY.replace(projects=FILTER), 'taken["filter"] >= 1', 65),
        (NEW_ONLY.replace(projects=FILTER), "emitted[1] <= 7", 65),
        (NEW_ONLY, "emitted[2] >= 30", 100 - 3 * (4 + 15)),
        (BOTH, 'investment["new"] <= 0.5', 90),
        (TWINS, 'family["valves"].stock["new", 2] == family["pumps"].sold["new", 1]', 140 - 12),
    ],
)
def test_each_term_binds(instance, rule, profit):
    assert best(instance.replace(rules=[f"r: {rule}"])).profit == approx(profit)


@pytest.mark.parametrize("factor", [1e-12, 1e-6, 1, 1e6])
def test_a_rule_means_the_same_at_any_scale(factor):
    instance = NEW_ONLY.replace(rules=[f'r: {factor} * production["new", 1] >= {20 * factor}'])
    plan = best(instance).plans
    assert plan.production[0, 0] == approx([20, 0])
    for lacking, is_feasible in ((1e-8, True), (1e-5, False)):
        plan.production[0, 0, 0] = 20 - lacking
        assert evaluate_plans(instance.data, plan).feasible[0] == is_feasible


def test_a_huge_switch_does_not_loosen_a_rule():
    rule = 'r: production["new", 1] <= 4 + 1e6 * taken["filter"]'
    instance = NEW_ONLY.replace(projects=FILTER, rules=[rule])
    assert broken(instance, [4.01, 6]) == ["the rule r is broken by 0.01"]


def test_a_large_batch_is_judged_in_pieces(monkeypatch):
    instance = NEW_ONLY.replace(rules=[RAMP, "cap: emitted[1] <= 100"])
    plans = join(judged(NEW_ONLY, [4 + k, 6]).plans for k in range(5))
    monkeypatch.setattr(rules, "_AT_ONCE", 7)
    sums = rules.sums_in(evaluate_plans(instance.data, plans))
    assert sums.tolist() == [[2 - k, 8 + 2 * k] for k in range(5)]


@pytest.mark.parametrize(
    ("rule", "is_wanted"),
    [
        (RAMP, False),
        ("r: emitted[1] <= 5", False),
        ("r: -emitted[1] >= -5", False),
        ("r: emitted[1] >= 5", True),
        ("r: emitted[1] == 5", True),
        ("r: emitted[2] - emitted[1] <= 5", True),
    ],
)
def test_whether_more_emissions_can_help(rule, is_wanted):
    assert rules.wants_emissions(NEW_ONLY.replace(rules=[rule]).data) == is_wanted
