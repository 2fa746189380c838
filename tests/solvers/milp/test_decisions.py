"""Targets, better plans and conflicts, on plants that can be worked out on paper."""

import re

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.infeasibility.elastic import solve_elastic
from mrplan.solvers.exact.solver_thread import run_in_thread
from tests.support.cases import TINY
from tests.support.on_paper import BOTH, NEW_ONLY, TWINS
from tests.support.plants import WORKS, changed, works_front
from tests.support.random_plants import random_plant
from tests.support.textbook import TextbookSolver

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")

MONTHS = mrplan.Instance(
    period_labels=["January", "February", "March"],
    carbon_price=0,
    price_new=10,
    unit_cost_new=3,
    emission_new=1,
    families={"pumps": {"demand_new": [100, 100, 300]}, "valves": {"demand_new": [50, 50, 140]}},
    resources={"assembly": {"capacity": 200, "per_unit_new": 1}, "paint": {"capacity": 10}},
)


def conflict(instance):
    with pytest.raises(mrplan.InfeasibleError) as solving:
        mrplan.epsilon(instance)
    with pytest.raises(mrplan.InfeasibleError) as checking:
        mrplan.check(instance)
    assert str(solving.value) == str(checking.value)
    return str(solving.value)


def test_a_target_is_cut_from_the_most_profitable_plan():
    front = mrplan.target(WORKS, cut=0.375)
    assert front.objectives.tolist() == [approx([50, 159]), approx([80, 194])]


def test_a_target_out_of_reach_gives_the_deepest_cut_which_can_be_asked_for():
    with pytest.raises(mrplan.InfeasibleError, match=r"deepest possible cut is 50\.00%"):
        mrplan.target(WORKS, cut=0.51)
    assert mrplan.target(WORKS, cut=0.5).profit[0] == approx(130)


def test_a_target_for_a_plant_with_nothing_to_cut():
    with pytest.raises(mrplan.InfeasibleError, match="cut is 0%: the most profitable plan is also"):
        mrplan.target(NEW_ONLY, cut=0.1)


def test_better_plans_are_found_between_a_fronts_points():
    # Without the filter, 15 valves a period earn 169 and emit 70. With it, 184 is earned for 60,
    # and 169 for 54.
    production = np.array([[[10, 10], [0, 0], [15, 15], [0, 0]]], float)
    plan = mrplan.Plans(production, WORKS.data.max_price[None], np.zeros((1, 4)))
    row = mrplan.evaluate(WORKS, plans=plan, front=works_front()).points.iloc[0]
    assert (row.profit, row.emissions) == approx((169, 70))
    assert (row.extra_profit, row.avoidable_emissions) == approx((15, 16))


@pytest.mark.slow
def test_a_resource_that_is_short_is_named_with_the_period_and_the_amount():
    # The first two months can build 100 ahead, of the 240 that March lacks.
    message = conflict(MONTHS)
    assert "assembly is 140 hours short in March" in message
    assert "min_service_new" in message
    assert "paint" not in message


@pytest.mark.parametrize(("added", "is_enough"), [(139.9, False), (140, True)])
def test_the_amount_named_is_just_enough(added, is_enough):
    mended = changed(MONTHS, "resources.assembly", capacity=[200, 200, 200 + added])
    if is_enough:
        assert mrplan.epsilon(mended).profit == approx([7 * 740])
    else:
        assert "assembly is 0.1 hours short in March" in conflict(mended)


@pytest.mark.parametrize(
    ("instance", "shortfall", "behind"),
    [
        (
            changed(TWINS, "families.valves", max_production_new=4),
            "families.valves.max_production_new is 2 units too low in period 2",
            "min_service_new",
        ),
        (
            BOTH.replace(max_returns=[2, 0.5]),
            "max_returns is 1.5 returns too low in period 2",
            "min_service_reman",
        ),
        (
            NEW_ONLY.replace(initial_stock_new=9, max_stock_new=3),
            "max_stock_new is 2 units too low in period 1",
            "initial_stock_new",
        ),
        (
            NEW_ONLY.replace(min_batch_new=7, max_stock_new=2, demand_new=[4, 0]),
            "max_stock_new is 1 unit too low in period 1 and 1 in period 2",
            "min_batch_new",
        ),
    ],
)
def test_each_kind_of_conflict(instance, shortfall, behind):
    _, first, advice, *_ = conflict(instance).splitlines()
    assert shortfall in first
    assert behind in advice


def test_a_limit_that_has_no_part_in_the_conflict_is_not_named():
    message = conflict(BOTH.replace(max_production_new=4, max_returns=[9, 0], max_cores=9))
    assert "conflicts with: min_service_new." in message


def test_a_long_run_of_shortfalls_ends_with_an_amount_that_mends_them():
    plant = NEW_ONLY.replace(
        periods=9, demand_new=list(range(11, 20)), max_production_new=10, max_stock_new=0
    )
    assert "6 in period 6 and up to 9 in 3 later periods" in conflict(plant)


@pytest.mark.slow
def test_a_shortfall_is_found_exactly_where_the_textbook_has_no_plan():
    verdicts = []
    for plant in map(random_plant, range(30, 60)):
        data, clock = mrplan.Instance(**plant).data, Clock()
        verdict = run_in_thread(lambda _, given=(data, clock, 20): solve_elastic(*given), clock)
        has_plan = TextbookSolver(plant, {"presolve": "off"}).best_profit(gap=np.inf) is not None
        assert (verdict.is_feasible, verdict.is_infeasible) == (has_plan, not has_plan)
        verdicts.append(has_plan)
    assert 3 <= verdicts.count(False) <= 15


@pytest.mark.slow
def test_a_sweep_prints_each_conflict_on_its_own_line(cli, tmp_path):
    mrplan.write_instance(MONTHS, tmp_path / "plant.toml")
    code, out, _ = cli("sweep", "plant.toml", "--vary", "assembly.capacity=200,500")
    assert code == 0
    assert re.search(r"^  - assembly is 140 hours short in March$", out, re.M)


@pytest.mark.parametrize(
    ("instance", "mend"),
    [
        (MONTHS, "Raise assembly's capacity in March by 140 hours, or ease"),
        (BOTH.replace(max_returns=[2, 0.5]), "Raise max_returns in period 2 by 1.5 returns, or"),
        (
            NEW_ONLY.replace(min_batch_new=7, max_stock_new=2, demand_new=[4, 0]),
            "Raise max_stock_new in each of these periods by the amount shown, or",
        ),
    ],
)
def test_the_advice_says_what_to_raise(instance, mend):
    assert mend in conflict(instance)


def test_prices_that_leave_a_demand_negative_are_named_with_their_period():
    dear = TINY.replace(periods=3, min_price_reman=[3, 3, 6], max_price_reman=7)
    with pytest.raises(mrplan.InfeasibleError, match=r"in period 3, no prices .* demand_reman at"):
        mrplan.check(dear)
