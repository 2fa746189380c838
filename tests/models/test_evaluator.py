import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import mrplan
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.one_family import OneFamily
from mrplan.models.parts.demand import demand_at
from mrplan.models.plans import Plans
from mrplan.models.repair.one_family import repair
from tests.support.cases import PAPER, TABLE_3, TINY, awkward_instance, random_plans


def plan(production, price, investment=(0, 0)):
    return Plans(*(np.array([part], dtype=float) for part in (production, price, investment)))


def test_table_3_of_the_paper():
    found = mrplan.evaluate(PAPER, plans=TABLE_3).points
    expected = pd.read_csv(TABLE_3.with_name("table3-objectives.csv"))
    assert found.profit.tolist() == pytest.approx(expected.model_profit.tolist(), abs=1e-6)
    assert found.emissions.tolist() == pytest.approx(expected.model_emissions.tolist(), abs=1e-6)
    assert found.feasible.all()


def test_stock_and_lost_sales_by_hand():
    instance = TINY.replace(
        periods=3, initial_stock_new=1, holding_cost_new=0.5, shortage_cost_new=3
    )
    # Demand is 4 each period. With 6 at hand, 2 are kept; then 3 are at hand, and 1 sale is lost.
    evaluated = evaluate_plans(
        OneFamily.of(instance.data), plan([[5, 1, 4], [0] * 3], [[6] * 3, [3] * 3])
    )
    assert evaluated.stock[0, 0].tolist() == [2, 0, 0]
    assert evaluated.lost[0, 0].tolist() == [0, 1, 0]
    assert evaluated.emissions[0] == 20
    assert evaluated.profit[0] == pytest.approx(6 * 11 - 2 * 10 - 0.5 * 2 - 3 * 1 - 20)


def test_broken_requirements_are_named():
    instance = TINY.replace(max_stock_new=1, max_returns=0)
    evaluated = evaluate_plans(OneFamily.of(instance.data), plan([[30], [1]], [[6], [4]], [1.5, 0]))
    broken = " ".join(evaluated.broken(0))
    assert not evaluated.feasible[0]
    for words in (
        "max_production_new by 10",
        "investment_new",
        "demand_reman",
        "max_stock_new",
        "max_returns",
    ):
        assert words in broken


def test_a_plan_with_nan_is_infeasible():
    assert not evaluate_plans(OneFamily.of(TINY.data), plan([[np.nan], [0]], [[6], [3]])).feasible[
        0
    ]


@pytest.mark.parametrize("seed", range(8, 20))
def test_the_pyomo_model_agrees_on_random_plans(seed):
    instance = awkward_instance(seed, periods=4)
    model = mrplan.build_model(instance)
    evaluated = evaluate_plans(OneFamily.of(instance.data), random_plans(instance, 10, seed))
    assert evaluated.feasible.any()
    for k in np.flatnonzero(evaluated.feasible):
        values = {**vars(evaluated.plans), **vars(evaluated), "short": evaluated.lost > 1e-12}
        for variable in model.component_objects(pyo.Var):
            for entry, value in zip(
                variable.values(), values[variable.name][k].ravel(), strict=True
            ):
                entry.set_value(float(value), skip_validation=True)
                assert entry.lb - 1e-9 <= value <= entry.ub + 1e-9
        assert pyo.value(model.profit) == pytest.approx(evaluated.profit[k])
        assert pyo.value(model.emissions) == pytest.approx(evaluated.emissions[k])
        assert min(c.slack() for c in model.component_data_objects(pyo.Constraint)) > -1e-9


@pytest.mark.parametrize("seed", range(12))
def test_repair_gives_feasible_plans_and_leaves_those_alone(seed):
    instance = awkward_instance(seed, periods=6).replace(
        min_production_new=0,
        min_production_reman=0,
        initial_stock_new=0,
        initial_stock_reman=0,
        min_price_new=0,
        min_price_reman=0,
    )
    plans = random_plans(instance, 200, seed)
    assert evaluate_plans(OneFamily.of(instance.data), plans).feasible.all()
    assert repair(OneFamily.of(instance.data), plans).to_vectors() == pytest.approx(
        plans.to_vectors()
    )


@pytest.mark.parametrize("model", ["market", "paper"])
def test_repair_moves_prices_to_the_nearest_allowed(model):
    bounds = {"min_price_new": 1, "max_price_new": 12, "max_price_reman": 11}
    data = OneFamily.of(mrplan.generate(1, 3, model).replace(**bounds).data)
    random = np.random.default_rng(0)
    tried = Plans.from_vectors(random.uniform(*data.decision_bounds.to_vectors(), (40, 6)))
    grid = random.uniform(data.min_price, data.max_price, (20_000, 2, 1))
    moved = np.linalg.norm(repair(data, tried).price - tried.price, axis=1)
    assert moved.any()
    for k in range(len(tried)):
        allowed = grid[(demand_at(data, grid, tried.investment[k]) >= 0).all(axis=(1, 2))]
        assert moved[k] <= np.linalg.norm(allowed - tried.price[k], axis=1).min() + 1e-9
