"""Cuts from the plan in use, better plans that keep their stock, and planning for a wrong value."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mrplan
from mrplan.decisions import regret
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import join
from mrplan.reports.evaluation_view import evaluation_view
from mrplan.reports.views import front_view
from tests.support.cases import TINY, tiny_front
from tests.support.plants import WORKS, changed, works_front, works_plan

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")


def test_a_cut_is_measured_from_the_plan_in_use(tmp_path):
    # It emits 70 and earns 169. The filter and four valves unserved give 56, and earn 174.
    front = mrplan.target(WORKS, cut=0.2, from_plan=works_plan([10, 10], [15, 15]))
    assert front.objectives.tolist() == [approx([56, 174]), approx([80, 194])]
    assert front.cuts[["cost", "emissions_cut"]].to_numpy()[0] == approx([-5, 14])
    mrplan.save(front, tmp_path)
    pd.testing.assert_frame_equal(mrplan.load(tmp_path).cuts, front.cuts)
    again = mrplan.target(WORKS, cut=0.2, from_plan=tmp_path / "plan_in_use.csv")
    assert again.profit == approx(front.profit)


def test_a_plan_in_use_that_emits_so_much_that_the_best_plan_meets_the_target():
    front = mrplan.target(WORKS, cut=0.01, from_plan=works_plan([12, 12], [20, 20]))
    assert front.profit == approx([194, 194])


@pytest.mark.slow
def test_a_target_that_uses_up_stock_is_also_met_without(tmp_path):
    # With two more pumps, 178 is earned for 84. The filter then costs 30 and saves 22.
    in_use = works_plan([10, 12], [20, 20])
    mrplan.save(mrplan.target(WORKS, cut=0.25, from_plan=in_use), tmp_path)
    view = front_view(mrplan.load(tmp_path))
    assert [plan.cost for plan in view.answer] == approx([-6, 8])
    assert "The target with as much stock emits 26.2% less and gives up 8" in view.remarks[0]


def test_a_target_out_of_reach_of_the_plan_in_use():
    with pytest.raises(
        mrplan.InfeasibleError, match=r"deepest possible cut is 42\.85%, from 70 to"
    ):
        mrplan.target(WORKS, cut=0.45, from_plan=works_plan([10, 10], [15, 15]))


def test_an_infeasible_plan_in_use_is_cut_from_with_a_warning():
    with pytest.warns(mrplan.InputWarning, match="plan in use is infeasible .pumps, period 1"):
        front = mrplan.target(WORKS, cut=0.1, from_plan=works_plan([5, 10], [20, 20]))
    assert front.points.emission_limit[0] == approx(63)


def test_a_plan_in_use_that_stocks_a_product_which_the_family_lacks():
    in_use = works_plan([10, 10], [20, 20])
    in_use.production[0, 1] = 3
    assert mrplan.target(WORKS, cut=0.25, from_plan=in_use).profit[0] == approx(184)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (lambda: works_front().decisions, "from_plan: holds the points 1, 2 and 3"),
        (lambda: works_plan([0, 0], [0, 0]), "from_plan: emits nothing"),
        (lambda: tiny_front().decisions[0], "from_plan: production must be"),
        (lambda: 7, "from_plan: give a file"),
    ],
)
def test_a_bad_plan_in_use(plan, words):
    with pytest.raises(mrplan.InputError, match=words):
        mrplan.target(WORKS, cut=0.1, from_plan=plan())


def test_stock_that_is_built_up_is_not_counted_as_a_gain():
    # Two more pumps cost 2 * (4 + 2 + 1) and two hours of overtime: 178, for 84.
    plans = join([works_plan([10, 12], [20, 20]), works_plan([10, 10], [15, 15])])
    judged = mrplan.evaluate(WORKS, plans=plans, front=works_front())
    assert judged.points.profit.tolist() == approx([178, 169])
    assert judged.points.extra_profit.tolist() == approx([0, 15], abs=1e-6)
    assert evaluate_plans(WORKS.data, judged.better).stock[:, 0, -1] == approx([2, 0, 2, 0])


def test_with_no_time_to_search_the_fronts_own_plans_are_the_better_ones(monkeypatch):
    monkeypatch.setattr("mrplan.decisions.evaluation._SEARCH_SECONDS", 0)
    judged = mrplan.evaluate(WORKS, plans=works_plan([10, 10], [15, 15]), front=works_front())
    assert judged.points.extra_profit.tolist() == approx([15])
    assert "ran out of time" in evaluation_view(judged).remarks[0]


def test_stock_is_kept_where_prices_are_decisions():
    # At a price of 8, two of the three units are sold. To keep one, no more can be.
    kept = mrplan.Plans(np.array([[[3.0], [0]]]), np.array([[[8.0], [4]]]), np.zeros((1, 2)))
    judged = mrplan.evaluate(TINY, plans=kept, front=tiny_front())
    assert judged.plans.stock_new.tolist() == approx([1])
    assert judged.points.extra_profit[0] == approx(0, abs=1e-3)


def test_stored_cores_are_stock_too():
    plant = mrplan.Instance(
        **{"demand_model": "pooled", "demand_new": 10, "price_new": 10, "carbon_price": 0},
        **{"unit_cost_new": 5, "unit_cost_reman": 1, "emission_new": 2, "emission_reman": 1},
        **{"max_cores": 9, "initial_cores": 4, "max_returns": 0},
    )
    plan = mrplan.Plans(np.array([[[9.0], [1]]]), plant.data.max_price[None], np.zeros((1, 2)))
    judged = mrplan.evaluate(plant, plans=plan, front=mrplan.epsilon(plant, points=2))
    assert judged.points.extra_profit.tolist() == approx([0], abs=1e-6)


@pytest.fixture(scope="module")
def prices():
    """The filter saves 20 for 30, so it pays from a price of 1.5. All demand is served."""
    plant = changed(WORKS, "families.valves", min_service_new=1)
    return mrplan.sweep(plant, parameter="carbon_price", values=[0, 2.5], points=2)


def losses(sweep):
    return sweep.regret.pivot(index="planned_for", columns="actual", values="loss")


@pytest.mark.slow
def test_the_base_case_is_solved_beside_the_values(prices):
    assert (list(prices.fronts), prices.best.value.tolist()) == (["0", "2.5"], ["0", "2.5"])
    assert prices.base.profit[-1] == approx(194)


@pytest.mark.slow
def test_what_planning_for_the_wrong_value_loses(prices):
    table = losses(prices)[["0", "base", "2.5"]]
    assert table.loc["0"].tolist() == table.loc["base"].tolist() == approx([0, 0, 20])
    assert table.loc["2.5"].tolist() == approx([30, 10, 0])
    assert prices.losses.labels[prices.losses.safest] == "base"


@pytest.mark.slow
def test_a_sweep_loads_back_with_its_base_case_and_losses(prices, tmp_path):
    mrplan.save(prices, tmp_path)
    loaded = mrplan.load(tmp_path)
    pd.testing.assert_frame_equal(loaded.regret, prices.regret)
    assert (list(loaded.fronts), loaded.base.profit[-1]) == (["0", "2.5"], approx(194))


@pytest.mark.slow
def test_a_value_that_is_the_base_case_is_solved_once():
    sweep = mrplan.sweep(WORKS, parameter="carbon_price", values=["1x", 2], points=2)
    assert sweep.base is sweep.fronts["1x"]
    assert set(sweep.regret.actual) == {"1x", "2"}


@pytest.mark.slow
def test_the_rest_is_planned_anew():
    # At a price of 4 a valve loses money, so half are dropped with or without the filter.
    sweep = mrplan.sweep(WORKS, parameter="carbon_price", values=[1, 4], points=2)
    assert losses(sweep).loc["1", "4"] == approx(20 * 4 - 30)


@pytest.mark.slow
def test_a_choice_that_leaves_no_plan_is_never_the_safest():
    capped = WORKS.replace(rules=["cap: emitted[1] <= 40"])
    capped = changed(capped, "families.valves", min_service_new=1)
    sweep = mrplan.sweep(capped, parameter="pumps.emission_new", values=[2, 3], points=2)
    assert sweep.regret.status.tolist() == ["optimal", "infeasible", "optimal", "optimal"]
    assert sweep.losses.labels[sweep.losses.safest] == "3"


@pytest.mark.slow
def test_continuous_investment_is_kept_too():
    # Ten units emit 20 * 0.5 ** x, and x costs 2 ** x - 1. At a price p, 4 ** x = 20 * p is best.
    plant = mrplan.Instance(
        **{"demand_new": 10, "price_new": 10, "unit_cost_new": 1, "emission_new": 2},
        **{"investment_base": 2, "max_abatement_new": 0.5, "carbon_price": 0},
    )
    sweep = mrplan.sweep(plant, parameter="carbon_price", values=[0, 1], points=2, gap=1e-6)
    assert losses(sweep).to_numpy() == approx(np.array([[0, 9], [1, 0]]), abs=1e-3)


@pytest.mark.slow
def test_a_base_case_with_no_plan_does_not_stop_the_sweep():
    tight = changed(WORKS, "resources.line", capacity=1)
    sweep = mrplan.sweep(tight, parameter="line.capacity", values=[17], points=2)
    assert (sweep.base, len(sweep.regret), sweep.best.profit[0]) == (None, 0, approx(194))


@pytest.mark.slow
def test_of_many_values_some_are_replanned(monkeypatch):
    monkeypatch.setattr(regret, "MOST_VALUES", 3)
    sweep = mrplan.sweep(WORKS, parameter="carbon_price", values=[0, 1, 2, 3, 4], points=2)
    assert sweep.losses.labels == ["0", "2", "4"]


@pytest.mark.slow
def test_the_cleanest_plan_at_a_profit_is_found_where_the_front_has_several_basins():
    # Local search from the plans nearby ends in a poorer basin, just below this plan's emissions.
    source = Path(__file__).parents[2] / "models" / "market-12.toml"
    front = mrplan.epsilon(source, points=5, gap=1e-2)
    plan = replace(front.decisions[2], production=0.97 * front.decisions.production[2:3])
    judged = mrplan.evaluate(source, plans=plan, front=front)
    assert judged.points.avoidable_emissions[0] > 0.3
