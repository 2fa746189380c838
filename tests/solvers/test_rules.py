"""Rules in fronts of linear plants, in conflicts, and in the metaheuristics."""

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.one_family import beyond_one_family
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.infeasibility.explanation import infeasibility
from mrplan.solvers.exact.solver_thread import run_in_thread
from tests.support.cases import TINY
from tests.support.on_paper import NEW_ONLY, POOLED, judged

Q1, Q2 = 'production["new", 1]', 'production["new", 2]'
PAPER_LIKE = TINY.replace(periods=2)
OPTIONAL = NEW_ONLY.replace(min_service_new=0)
# Each period makes exactly 4, and emits 8 with no investment and 4 with all of it.
INVESTING = NEW_ONLY.replace(
    demand_new=4, periods=2, max_production_new=4, investment_base=2, max_abatement_new=0.5
)


def conflict(instance, *rules):
    with pytest.raises(mrplan.InfeasibleError) as raised:
        mrplan.check(instance.replace(rules=rules))
    return str(raised.value)


@pytest.mark.slow
def test_every_job_keeps_to_a_rule():
    instance = OPTIONAL.replace(rules=[f"level: {Q1} == {Q2}", f"some: {Q1} >= 1"])
    front = mrplan.epsilon(instance, points=3)
    assert front.decisions.production[:, 0] == approx(np.array([[1, 1], [3, 3], [5, 5]]))
    assert front.points.profit_bound.tolist() == approx([14, 42, 70])
    assert mrplan.target(instance, cut=0.4).decisions.production[0, 0] == approx([3, 3])

    swept = mrplan.sweep(instance, parameter="demand_new", values=[0.5, 2], points=2)
    assert swept.best.profit.tolist() == approx([10 - 6, 28])

    # But for the rule, the two units that are left in stock would be made last.
    wasteful, holding = judged(instance, [6, 6]).plans, instance.replace(holding_cost_new=1)
    for plant, best in (holding, [6, 6]), (holding.replace(rules=None), [4, 8]):
        better = mrplan.evaluate(
            plant, plans=wasteful, front=mrplan.epsilon(plant, points=2)
        ).better
        assert better.production[0, 0] == approx(best)


def test_a_plant_whose_only_plans_take_a_project_is_solved():
    costs = 3, 5, 7, 11, 13, 17
    projects = {f"p{c}": {"cost": c, "emission_saving_new": 0.1} for c in costs}
    spent = " + ".join(f'{c} * taken["p{c}"]' for c in costs)
    front = mrplan.epsilon(NEW_ONLY.replace(projects=projects, rules=[f"all: {spent} == 12"]))
    assert front.points.projects.tolist() == ["p5; p7"]


def test_stock_is_not_held_back_to_meet_a_rule():
    # Keeping a unit means serving all 4 first, at a loss of 1 each.
    instance = OPTIONAL.replace(price_new=2, rules=['keep: stock["new", 1] >= 1'])
    assert mrplan.epsilon(instance).profit.tolist() == approx([-5])


def test_a_setup_that_is_wanted_for_its_emissions_makes_a_trace():
    instance = NEW_ONLY.replace(demand_new=[4, 0], setup_emission_new=5, setup_cost_new=1)
    front = mrplan.epsilon(instance.replace(rules=["warm: emitted[2] >= 5"]))
    assert (front.profit[0], front.emissions[0]) == approx((28 - 2, 8 + 10))
    assert 0 < front.decisions.production[0, 0, 1] < 1e-9


@pytest.mark.slow
def test_a_conflict_names_the_rule_and_its_other_side():
    said = conflict(NEW_ONLY, "cap[1]: emitted[1] <= 6", "idle: emitted[2] <= 99")
    assert "the rule cap[1] is missed by 2" in said
    assert "conflicts with: min_service_new." in said

    said = conflict(OPTIONAL, f"few: {Q1} <= 2", f"many: {Q1} >= 30", f"idle: {Q2} <= 99")
    assert "the rule few" in said and "the rule many" in said and "idle" not in said

    assert "max_production_new" in conflict(
        NEW_ONLY.replace(max_production_new=9), f"a: {Q1} >= 30"
    )
    line = {"line": {"capacity": 9, "per_unit_new": 1}}
    assert "capacity of line" in conflict(NEW_ONLY.replace(resources=line), f"a: {Q1} >= 30")


@pytest.mark.parametrize(
    "rule", [f"{Q2} >= 500", "cores[2] >= 500", "returns[1] >= 500", "emitted[1] >= 500"]
)
def test_a_plant_that_must_make_far_more_than_it_sells_is_feasible(rule):
    assert mrplan.check(POOLED.replace(max_cores="inf", rules=[f"a: {rule}"])) == []


@pytest.mark.slow
def test_check_claims_only_what_it_knows_of_a_plant_that_invests(cli):
    assert "the rule a is missed by 1" in conflict(INVESTING, "a: emitted[1] <= 3")
    assert "the rule a is missed by 1" in conflict(INVESTING, "a: emitted[1] >= 9")
    assert mrplan.check(INVESTING.replace(rules=["a: emitted[1] <= 5"])) == []

    torn = INVESTING.replace(rules=["low: emitted[1] <= 5", "high: emitted[2] >= 7"])
    error = run_in_thread(lambda _: infeasibility(torn, Clock()), Clock())
    assert "the rules low and high" in str(error)
    mrplan.write_instance(torn, "torn.toml")
    code, out, _ = cli("check", "torn.toml")
    assert code == 0 and "  low: emitted[1] <= 5\n" in out
    assert "nor ruled out" in out and "has feasible plans" not in out


def test_a_rule_on_what_a_pool_never_has_looks_wrong():
    (doubt,) = mrplan.check(POOLED.replace(rules=['a: sold["reman", 1] <= 1']))
    assert "always 0" in doubt


@pytest.mark.parametrize("algorithm", ["mphcs", "spcs", "nsga2"])
def test_a_search_returns_only_plans_that_keep_the_rules(algorithm):
    rules = [f"ramp: -0.2 <= {Q2} - {Q1} <= 0.2", 'fixed: investment["new"] == 0.25']
    instance = PAPER_LIKE.replace(rules=rules)
    assert beyond_one_family(instance.data) == ["rules"]
    plans = mrplan.search(instance, algorithm=algorithm, evaluations=1000).decisions
    assert len(plans) and (plans.investment[:, 0] == 0.25).all()
    assert np.abs(np.diff(plans.production[:, 0])).max() <= 0.2 + 1e-6


def test_the_box_reaches_what_a_rule_forces():
    rules = [f"much: {Q1} + {Q2} >= 500"]
    problem = mrplan.to_pymoo(
        PAPER_LIKE.replace(max_production_new=None, max_stock_new=None, rules=rules)
    )
    assert problem.xu[:2].sum() >= 500
    assert problem.decode(problem.xl).production[0, 0, :2].sum() >= 500


def test_a_search_that_keeps_no_rule_says_so(cli):
    projects = {f"p{k}": {"cost": 1} for k in range(20)}
    rule = "all: " + " + ".join(f'taken["{name}"]' for name in projects) + " >= 20"
    mrplan.write_instance(PAPER_LIKE.replace(projects=projects, rules=[rule]), "all.toml")
    code, _, error = cli("search", "all.toml", "--algorithm", "nsga2", "--evaluations", 20)
    assert code == 1 and "no plan that keeps the rules" in error
