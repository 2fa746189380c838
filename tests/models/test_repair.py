"""The repair of plants. Cases can be worked out on paper, but for the random ones at the end."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.repair.plant import PlantRepair
from tests.support.any_plans import any_plans
from tests.support.plants import WORKS
from tests.support.random_plants import random_plant

FORECAST = {"periods": 3, "carbon_price": 0, "demand_new": 10, "price_new": 5}
FORECAST |= {"unit_cost_new": 1, "emission_new": 1}
POOL = FORECAST | {"demand_model": "pooled", "unit_cost_reman": 1, "emission_reman": 1}


def repaired(keys, production, **decisions):
    """Decisions that are not given are at their lower bounds."""
    instance = keys if isinstance(keys, mrplan.Instance) else mrplan.Instance(**keys)
    repair = PlantRepair(instance.data)
    lowest = repair.box.decision_bounds[0]
    lowest.production[0, : len(production)] = production
    evaluated = repair(replace(lowest, **{k: np.array([v], float) for k, v in decisions.items()}))
    assert evaluated.broken(0) == []
    return evaluated


def made(keys, *production):
    return repaired(keys, production).plans.production[0, : len(production)]


@pytest.mark.parametrize(
    ("keys", "wish", "result"),
    [
        ({}, [0, 0, 0], [10, 10, 10]),
        ({}, [25, 20, 10], [25, 5, 0]),
        ({"min_service_new": 0.5}, [0, 7, 0], [5, 7, 5]),
        ({"min_service_new": 0, "min_stock_new": [0, 2, 0]}, [0, 0, 0], [0, 12, 0]),
        ({"max_stock_new": 3}, [30, 0, 0], [13, 7, 10]),
        ({"max_stock_new": 3, "min_production_new": [0, 12, 0]}, [13, 12, 0], [11, 12, 7]),
        ({"min_batch_new": 15}, [1, 0, 0], [15, 15, 0]),
        ({"max_production_new": [20, 8, 5]}, [0, 0, 0], [17, 8, 5]),
    ],
    ids=["service", "never sold", "part", "safety", "store", "room", "batch", "ahead"],
)
def test_one_product(keys, wish, result):
    assert made(FORECAST | keys, wish)[0] == approx(result)


def test_a_shortfall_of_rounding_opens_no_setup():
    assert made(FORECAST | {"setup_cost_new": 50}, [30 - 1e-8, 0, 0])[0, 1:].tolist() == [0, 0]


def test_what_is_needed_has_the_first_claim_on_a_line():
    """Ten pumps and ten valves take 15 of the 22 hours. The rest would take 20, and gets 7/20."""
    plan = made(WORKS, [20, 0], [0, 0], [30, 0])
    assert plan[::2, 0] == approx([10 + 3.5, 10 + 7])


def test_a_setup_that_is_not_needed_makes_way():
    line = {"capacity": 14, "per_unit_new": 1, "families": {"b": {"per_setup_new": 5}}}
    keys = FORECAST | {"families": {"a": {}, "b": {"min_service_new": 0}}}
    plan = made(keys | {"resources": {"line": line}}, [0, 0, 0], [0, 0, 0], [3, 3, 3])
    assert plan[::2].tolist() == [[10] * 3, [0] * 3]


def test_a_peak_is_made_ahead_on_a_shared_line():
    keys = FORECAST | {"demand_new": [2, 2, 10], "families": {"a": {}, "b": {}}}
    plan = made(keys | {"resources": {"line": {"capacity": 10, "per_unit_new": 1}}}, *[[0] * 3] * 3)
    assert plan[::2] == approx(np.array([[4, 5, 5]] * 2))


def test_cores_are_collected_while_they_can_be_had():
    keys = POOL | {"max_production_new": 6, "max_returns": [20, 0, 0], "max_cores": 20}
    evaluated = repaired(keys | {"max_stock_new": 0}, [[6, 6, 6], [0, 0, 0]])
    assert evaluated.plans.production[0, 1] == approx([4, 4, 4])
    assert evaluated.returns[0, 0] == approx([12, 0, 0])


def test_returns_that_must_be_taken_are_used_when_the_store_is_full():
    plan = made(POOL | {"min_returns": 4, "max_returns": 4, "max_cores": 5}, [10] * 3, [0] * 3)
    assert plan[1] == approx([0, 3, 4])


def test_only_what_was_sold_comes_back():
    keys = POOL | {"return_rate_new": 0.5, "min_service_new": 0}
    assert made(keys, [8, 0, 0], [9, 9, 9])[1] == approx([0, 4, 2])


def test_prices_rise_until_demand_can_be_served():
    keys = {"periods": 1, "carbon_price": 0, "market_size": 100, "max_willingness_to_pay": 10}
    keys |= {"reman_preference": 0.5, "min_service_new": 1, "max_production_new": 30}
    keys |= {f"{k}_{j}": 1 for k in ("unit_cost", "emission") for j in ("new", "reman")}
    evaluated = repaired(keys, [[30]], price=[[2], [1]])
    assert evaluated.plans.price[0, 0, 0] > 2
    assert evaluated.demand[0, 0, 0] <= 30


@pytest.mark.parametrize(
    "rule",
    [
        'production["new", 1] - production["new", 2] == 3',
        'stock["new", 1] + stock["new", 2] >= 25',
        'sold["new", 1] + sold["new", 3] >= 19',
        'sold["new", 1] + sold["new", 2] + sold["new", 3] == 21',
        "emitted[1] + emitted[2] <= 4",
    ],
)
def test_plans_move_onto_a_rule(rule):
    repaired(FORECAST | {"min_service_new": 0, "rules": [f"a: {rule}"]}, [[5, 5, 5]])


@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.slow
def test_a_feasible_plan_stays_as_it_is(priced):
    """So no plan that is worth having is out of an algorithm's reach."""
    checked = 0
    for seed in range(10):
        instance = mrplan.Instance(**random_plant(seed, priced))
        plans = any_plans(instance, 4, seed)
        before = evaluate_plans(instance.data, plans)
        projects = np.zeros((len(plans), 0), bool) if plans.projects is None else plans.projects
        repair = PlantRepair(instance.data)
        after = repair(replace(plans, returns=before.returns, projects=projects))
        rounding = 1e-7 * instance.data.typical_quantity.max()
        assert after.plans.production == approx(plans.production, abs=rounding), seed
        assert after.returns == approx(before.returns, abs=rounding), seed
        checked += len(plans)
    assert checked >= 20
