import numpy as np
import pandas as pd
import pytest

import mrplan
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.one_family import OneFamily
from tests.support import agreement_paper as agreement
from tests.support.cases import (
    DATA,
    MONTHLY,
    PAPER,
    STOCK_PAYS,
    TINY,
    awkward_instance,
    in_other_units,
    paper_front,
    random_plans,
    tiny_front,
)

OPTIMA = pd.read_csv(DATA / "scip-optima.csv")
SMALL = pd.read_csv(DATA / "small" / "known.csv")


def test_the_papers_example():
    points = paper_front().points
    assert len(points) == 20
    assert (points[["emissions", "profit"]].diff()[1:] > 1e-3).all(axis=None)
    assert points.emissions.iloc[[0, -1]].tolist() == pytest.approx([0, 288], abs=0.1)
    assert points.profit.iloc[[0, -1]].tolist() == pytest.approx([35.360, 84.658], abs=1e-3)
    assert set(points.status) == {"optimal"}
    assert points.gap.to_numpy() == pytest.approx((points.profit_bound - points.profit) / 84.65787)
    assert (points.gap <= 1e-4).all()
    assert (points.emissions <= points.emission_limit).all()


@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
@pytest.mark.parametrize(
    ("name", "source"), [("paper", "paper"), ("market-3", DATA / "market-3.toml")]
)
@pytest.mark.slow
def test_optima_found_independently(name, source):
    known = OPTIMA[OPTIMA.instance == name].reset_index()
    points = mrplan.epsilon(source, limits=known.emission_limit).points
    assert (points.profit >= known.profit - 1e-4 * known.profit.max()).all()
    assert (points.profit_bound >= known.profit - 1e-5).all()
    assert (points.profit <= known.profit_bound + 1e-5).all()


def test_the_envelope_holds_between_the_points():
    known, front = OPTIMA[OPTIMA.instance == "paper"], paper_front()
    assert (front.envelope.at(known.emission_limit) >= known.profit - 1e-5).all()
    assert front.envelope.at(front.emissions) == pytest.approx(front.profit, abs=0.01)
    levels = np.linspace(0, 300, 30_001)
    beyond = np.column_stack([levels, front.envelope.at(levels)])[:, None] - front.objectives
    distances = (beyond * [-1, 1] / front.spans).max(axis=2).min(axis=1)
    assert front.envelope_distance == pytest.approx(distances.max(), abs=1e-3)


def test_a_front_worked_out_by_hand():
    # Profit is (10 - q) q - 4 q at emissions 2 q, so its slope in emissions is 3 - q.
    points = tiny_front().points
    assert points.emissions.tolist() == pytest.approx([0, 2, 4, 6], abs=1e-4)
    assert points.profit.tolist() == pytest.approx([0, 5, 8, 9], abs=1e-4)
    assert points.marginal_cost.tolist() == pytest.approx(
        [np.nan, 2, 1, np.nan], abs=1e-4, nan_ok=True
    )


@pytest.mark.slow
def test_marginal_cost_is_empty_in_a_hole_and_the_slope_elsewhere():
    points = mrplan.epsilon(PAPER, limits=[15, 249.9, 250, 250.1]).points
    assert np.isnan(points.marginal_cost[0])
    assert points.marginal_cost[2] == pytest.approx(
        (points.profit[3] - points.profit[1]) / 0.2, rel=1e-3
    )


def test_stock_cannot_be_held_back_for_a_better_price():
    # Prices are fixed. Three units at hand must go at 2 to the first period's customers.
    prices = {
        "min_price_new": [2, 6],
        "max_price_new": [2, 6],
        "min_price_reman": [1, 3],
        "max_price_reman": [1, 3],
    }
    front = mrplan.epsilon(TINY.replace(initial_stock_new=3, max_production_new=0, **prices))
    assert front.points[["profit", "profit_bound"]].to_numpy().tolist() == [
        pytest.approx([6, 6], abs=1e-3)
    ]


@pytest.mark.slow
def test_stock_is_carried_when_it_pays():
    front = mrplan.epsilon(TINY.replace(unit_cost_new=[2, 9], holding_cost_new=1), points=2)
    assert front.decisions.production[-1, 0] == pytest.approx([3 + 2.5, 0], abs=1e-3)
    assert front.profit[-1] == pytest.approx(9 + 2.5**2, abs=1e-4)


@pytest.mark.slow
def test_a_hole_does_not_cost_points():
    front = mrplan.epsilon(PAPER, points=45, gap=1e-2)
    assert len(front) == 45
    assert (np.diff(front.objectives, axis=0) > 0).all()


@pytest.mark.parametrize(
    "changes",
    [{"unit_cost_new": 50}, {"unit_cost_new": 50, "carbon_cap": 3}, {"max_production_new": 0}],
)
def test_a_front_of_one_point(changes):
    points = mrplan.epsilon(TINY.replace(**changes)).points
    assert points[["emissions", "status"]].to_numpy().tolist() == [[0, "optimal"]]


def test_free_abatement_is_taken_though_it_earns_nothing():
    front = mrplan.epsilon(
        TINY.replace(carbon_price=0, investment_scale=0, max_abatement_new=0.5), points=2
    )
    assert front.objectives[-1] == pytest.approx([4, 16], abs=1e-2)


@pytest.mark.parametrize("abatement", [1e-7, 1e-9])
def test_the_cleanest_end_where_investment_saves_next_to_nothing(abatement):
    # One unit must be made, and sells at 9. Only full investment emits least, and it costs 1.
    front = mrplan.epsilon(
        TINY.replace(min_production_new=1, max_abatement_new=abatement), points=2, time_limit=60
    )
    assert front.points.status.tolist() == ["optimal"] * 2
    assert front.points.profit_bound[0] == pytest.approx(9 - 4 - 1, abs=1e-3)


@pytest.mark.slow
def test_the_cleanest_end_where_a_product_emits_next_to_nothing():
    # One new unit must be made, and earns 9 - 4. Any remanufactured one would emit more.
    changes = {"min_production_new": 1, "max_production_reman": 5, "emission_reman": 1e-9}
    front = mrplan.epsilon(TINY.replace(**changes), limits=[2], time_limit=60)
    assert front.points.status.tolist() == ["optimal"]
    assert front.points.profit_bound[0] == pytest.approx(5, abs=1e-2)


def test_limits_give_a_row_each():
    front = mrplan.epsilon(TINY.replace(min_production_new=1), limits=[4, 1, 100, 4, 2])
    assert front.points.emission_limit.tolist() == [1, 2, 4, 4, 100]
    assert front.points.status.tolist() == ["infeasible"] + ["optimal"] * 4
    assert front.points.profit.tolist() == pytest.approx([np.nan, 5, 8, 8, 9], nan_ok=True)
    assert front.plans.point.tolist() == [2, 3, 4, 5]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"min_production_reman": 2, "max_production_reman": 3, "max_returns": 1}, "max_returns"),
        ({"min_price_reman": 6}, "period 1, no prices"),
        (
            {
                "periods": 4,
                "min_production_new": 6,
                "min_price_new": 5,
                "max_price_reman": 2.5,
                "max_stock_new": 2.5,
            },
            "max_stock_new is 0.5 units too low in period 3",
        ),
    ],
)
def test_an_infeasible_instance_says_why(changes, words):
    with pytest.raises(mrplan.InfeasibleError, match=words):
        mrplan.epsilon(TINY.replace(**changes))


def test_a_store_that_only_the_right_prices_keep_from_overflowing():
    changes = {"min_production_new": 5.5, "max_stock_new": 0, "min_price_new": 4}
    front = mrplan.epsilon(TINY.replace(**changes))
    assert front.objectives.tolist() == [pytest.approx([11, 5.5 * (4.5 - 4)], abs=1e-5)]


@pytest.mark.slow
def test_a_change_of_units_changes_no_plan():
    instance = mrplan.generate(2, 5)
    one = mrplan.epsilon(instance, points=5)
    other = mrplan.epsilon(in_other_units(instance, money=3e6, quantity=4e4, carbon=0.02), points=5)
    assert other.objectives / [0.02, 3e6] == pytest.approx(one.objectives, rel=1e-5)
    assert other.decisions.production / 4e4 == pytest.approx(one.decisions.production, abs=1e-3)
    assert other.decisions.price / 75 == pytest.approx(one.decisions.price, abs=1e-3)
    assert other.decisions.investment == pytest.approx(one.decisions.investment, abs=1e-3)


@pytest.mark.slow
def test_real_units_with_two_threads():
    front = mrplan.epsilon(MONTHLY, points=4, jobs=2)
    assert set(front.points.status) == {"optimal"}
    assert front.emissions[0] == pytest.approx(12 * 1500 * 0.62 * 0.55)


@pytest.mark.parametrize("seed", range(100, 112))
@pytest.mark.slow
def test_no_random_or_searched_plan_beats_a_bound(seed):
    instance = awkward_instance(seed)
    front = mrplan.epsilon(instance, points=4, gap=1e-3)
    evaluated = evaluate_plans(OneFamily.of(instance.data), random_plans(instance, 5000, seed))
    searched = mrplan.search(instance, algorithm="mphcs", evaluations=4000)
    emissions = np.append(evaluated.emissions[evaluated.feasible], searched.emissions)
    profit = np.append(evaluated.profit[evaluated.feasible], searched.profit)
    assert set(front.points.status) == {"optimal"}
    assert (profit <= front.envelope.at(emissions) + 1e-7).all()
    rushed = mrplan.epsilon(instance, points=4, time_limit=1e-9)
    assert (front.profit <= rushed.envelope.at(front.emissions) + 1e-7).all()
    for row in front.points.itertuples():
        assert (profit[emissions <= row.emission_limit] <= row.profit_bound + 1e-7).all()


@pytest.mark.parametrize("seed", range(200, 208))
@pytest.mark.slow
def test_small_random_instances_agree_with_scip(seed):
    instance = awkward_instance(seed, periods=1 + seed // 2 % 2)
    assert agreement.check(instance, our_seconds=300).verdict in ("agrees", "infeasible for both")


@pytest.mark.parametrize("instance", STOCK_PAYS, ids=lambda instance: instance.name)
@pytest.mark.slow
def test_stock_that_takes_a_lower_price_for_the_other_product(instance):
    assert agreement.check(instance, our_seconds=300).verdict == "agrees"
    assert mrplan.epsilon(instance, points=2).evaluated.stock[-1, :, 0].max() > 1


@pytest.mark.parametrize("known", list(SMALL.itertuples()), ids=SMALL.instance)
@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
@pytest.mark.slow
def test_shutdowns_and_fixed_prices(known):
    """A unit in stock is worth far more than usual in these, so holding it back looks good."""
    source = DATA / "small" / f"{known.instance}.json"
    assert set(mrplan.epsilon(source, points=5, time_limit=60).points.status) == {"optimal"}
    (point,) = mrplan.epsilon(source, limits=[known.emission_limit], gap=1e-6).points.itertuples()
    assert point.profit == pytest.approx(known.profit_of_a_known_plan, abs=1e-4)
    assert point.profit_bound == pytest.approx(known.proven_bound, abs=1e-4)


@pytest.mark.slow
def test_scip_as_the_solver():
    points = mrplan.epsilon(TINY, points=4, solver="scip").points
    assert set(points.status) == {"optimal"}
    assert points.profit_bound.tolist() == pytest.approx([0, 5, 8, 9], abs=1e-3)


@pytest.mark.slow
def test_ipopt_alone_claims_no_bound():
    front = mrplan.epsilon(TINY, points=4, solver="ipopt")
    assert set(front.points.status) == {"local"}
    assert front.points[["profit_bound", "gap"]].isna().all(axis=None)
    assert front.envelope is None
    assert front.profit == pytest.approx([0, 5, 8, 9], abs=1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"points": 0},
        {"points": 10**6},
        {"gap": -1},
        {"time_limit": 0},
        {"limits": [np.nan]},
        {"solver": "cplex"},
        {"jobs": 0},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(mrplan.InputError, match=next(iter(settings))):
        mrplan.epsilon(TINY, **settings)
