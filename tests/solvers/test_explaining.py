"""The usual cuts and the worth of resources, against figures on paper and against solving anew."""

import json

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.solvers.cuts import USUAL_CUTS
from mrplan.solvers.exact.clock import TimeUp
from mrplan.solvers.exact.epsilon_grid import GivenLimits
from tests.support.agreement_linear import NO_HEURISTICS
from tests.support.cases import ROOT, TINY
from tests.support.plants import EXAMPLE, WORKS, changed, example_front, works_front
from tests.support.textbook import TextbookSolver

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")

# A unit earns 6, emits 1, and takes two hours.
LINE = mrplan.Instance(
    **{"demand_new": [10, 10], "price_new": 10, "unit_cost_new": 4, "emission_new": 1},
    **{"carbon_price": 0, "min_service_new": 0, "holding_cost_new": 1},
    resources={"line": {"capacity": [30, 4], "per_unit_new": 2}},
)


def test_cuts_are_solved_for_and_not_read_off_the_points():
    # The filter cuts 20 of 80 for 10. Beyond it, a valve less saves half an hour of overtime.
    cuts = works_front().cuts
    assert cuts.cut.tolist() == [0.05, 0.1, 0.2, 0.3]
    assert cuts.cost.tolist() == approx([10, 10, 10, 20])
    assert cuts.cost_share.tolist() == approx(cuts.cost / 194)
    deepest = cuts.iloc[3]
    assert (deepest.from_projects_and_investment, deepest.from_selling_less) == approx((20, 4))
    assert (deepest.sales, deepest.lost_sales, deepest.projects) == (
        approx(56),
        approx(4),
        "filter",
    )


@pytest.mark.parametrize("solver", ["highs", "scip", "ipopt"])
@pytest.mark.slow
def test_cuts_where_prices_are_decisions(solver):
    # q units earn q * (6 - q), which is 9 at best. So a cut of c costs (3 * c) ** 2.
    cuts = mrplan.epsilon(TINY, points=2, solver=solver).cuts
    assert cuts.cost.tolist() == approx((3 * cuts.cut) ** 2, abs=1e-3)
    assert cuts.from_selling_less.tolist() == approx(6 * cuts.cut, abs=1e-3)
    proven = cuts.profit_bound - cuts.profit
    assert proven.isna().all() if solver == "ipopt" else proven.between(0, 9e-4).all()


@pytest.mark.slow
def test_each_cut_costs_what_a_target_does_and_its_parts_add_up():
    cuts = example_front().cuts
    assert cuts.filter(like="from_").sum(axis=1).tolist() == approx(cuts.emissions_cut, rel=1e-12)
    assert cuts.cost[2] == approx(np.diff(mrplan.target(EXAMPLE, cut=0.2).profit)[0])


@pytest.mark.parametrize("seed", [2, 3, 7, 16])
@pytest.mark.slow
def test_cuts_agree_with_the_textbook(seed):
    plant = json.loads((ROOT / f"tests/data/plants/linear-{seed}.json").read_bytes())
    front = mrplan.epsilon(mrplan.Instance(**plant), points=2)
    textbook = TextbookSolver(plant, NO_HEURISTICS)
    assert "reached" in set(front.cuts.reach)
    for row in front.cuts[front.cuts.cut.isin(USUAL_CUTS)].itertuples():
        best = textbook.best_profit((1 - row.cut) * front.emissions[-1], gap=0)
        assert (best is None) == (row.reach == "impossible")
        if best is not None:
            assert (row.profit, row.profit_bound) == approx((best[0], best[0]), rel=1e-5)


def test_the_deepest_cut_stands_before_those_out_of_reach():
    cuts = mrplan.epsilon(changed(WORKS, "projects.filter.families.pumps", emission_saving_new=0))
    assert cuts.cuts.cut.tolist() == approx([0.05, 0.1, 0.2, 0.25, 0.3])
    assert cuts.cuts.reach.tolist() == ["reached"] * 4 + ["impossible"]


def test_a_cut_that_is_just_possible_is_reached():
    cuts = mrplan.epsilon(LINE.replace(min_service_new=0.7, resources=None), points=2).cuts
    assert cuts.reach.tolist() == ["reached"] * 4
    assert cuts.cost[3] == approx(36)


def test_without_cuts_of_its_own_a_front_gives_its_points_at_their_true_shares():
    cuts = mrplan.epsilon(WORKS, limits=[40, 60, 80]).cuts
    assert cuts[["cut", "cost"]].to_numpy() == approx(np.array([[0.25, 10], [0.5, 64]]))


def test_cuts_left_unproven_keep_a_true_bound_and_leave_the_front_done(monkeypatch):
    def no_time(method, limits):
        method._grid = GivenLimits(method.archive, 0, limits)
        raise TimeUp

    monkeypatch.setattr("mrplan.solvers.exact.minlp.front_solver.MinlpFrontSolver.turn_to", no_time)
    front = mrplan.epsilon(TINY, points=2)
    assert (front.run["ending"], set(front.points.status)) == ("done", {"optimal"})
    assert (front.cuts.profit_bound >= 9 - (3 * front.cuts.cut) ** 2 - 1e-9).all()


@pytest.mark.parametrize(
    ("resource", "worth"),
    [
        ({}, [2.5, 3]),  # half a unit, which the first period must keep for the second
        ({"capacity": 20}, [0, 0]),  # just used up: an hour less would cost, one more earns nothing
        ({"max_overtime": 50, "overtime_cost": 2}, [1.5, 2]),
        ({"capacity": [0, 20]}, [3, 0]),
    ],
)
def test_what_an_hour_is_worth(resource, worth):
    front = mrplan.epsilon(changed(LINE, "resources.line", **resource), points=2)
    assert front.worth[-1, 0] == approx(worth)


@pytest.mark.slow
def test_an_hour_is_worth_nothing_where_another_resource_is_just_as_full():
    both = changed(LINE, "resources.paint", capacity=[15, 2], per_unit_new=1)
    assert mrplan.epsilon(both, points=2).worth[-1].tolist() == [[0, 0], [0, 0]]


def test_under_an_emission_limit_an_hour_only_saves_holding_stock():
    assert mrplan.epsilon(LINE, limits=[15]).worth[0, 0] == approx([0, 0.5])


@pytest.mark.parametrize(("capacity", "worth"), [(4, 1), (6, 0), (9, 0)])
@pytest.mark.usefixtures("either_ipopt")
def test_what_an_hour_is_worth_where_prices_are_decisions(capacity, worth):
    # The q-th unit adds 6 - 2 * q, and takes two hours.
    plant = TINY.replace(resources={"line": {"capacity": capacity, "per_unit_new": 2}})
    assert mrplan.epsilon(plant, points=2).worth[-1, 0, 0] == approx(worth, abs=1e-3)


@pytest.mark.slow
def test_worth_is_what_a_plant_with_one_more_hour_earns():
    front = mrplan.target(EXAMPLE, cut=0.05)
    june, limit = 5, front.points.emission_limit[0]
    larger = changed(EXAMPLE, "resources.assembly", capacity=1400 + np.eye(12)[june])
    gained = mrplan.epsilon(larger, limits=[limit]).profit[0] - front.profit[0]
    assert gained > 10
    assert front.worth[0, 0, june] == approx(gained, rel=1e-3)
