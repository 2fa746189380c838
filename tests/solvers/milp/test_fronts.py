"""Fronts of linear plants, against sums done on paper, the textbook MILP, and known optima."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mrplan
from mrplan.solvers.exact.milp import tree
from mrplan.solvers.exact.milp.model import MilpModel
from tests.support.agreement_linear import (
    HIGHS_OPTIONS,
    NO_HEURISTICS,
    check,
    check_seed,
    faults_in,
    with_limits,
)
from tests.support.cases import ROOT
from tests.support.on_paper import NEW_ONLY, POOLED
from tests.support.plants import WORKS, changed, works_front
from tests.support.properties import check_against_plain_evaluator
from tests.support.random_plants import in_other_units, overproducing_plant, random_plant, reordered
from tests.support.textbook import TextbookSolver

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mrplan.InputWarning")]

DATA = ROOT / "tests" / "data" / "plants"
# Synthetic plants, solved by an implementation that shares nothing with this project.
KNOWN = pd.read_csv(DATA / "known.csv", na_values="infeasible")
KNOWN = KNOWN[~KNOWN.instance.str.match("priced|market")]


def known_file(name):
    return next(
        path for top in (DATA, ROOT / "models" / "plants") for path in top.glob(f"{name}.*")
    )


@pytest.mark.parametrize("name", KNOWN.dropna().instance.unique())
def test_known_optima_are_met(name):
    known = KNOWN[KNOWN.instance == name].sort_values("emission_limit")
    points = mrplan.epsilon(known_file(name), limits=known.emission_limit.tolist()).points
    theirs, their_bound = known.profit_of_a_known_plan.to_numpy(), known.proven_bound.to_numpy()
    scale = np.abs(theirs).max()
    assert set(points.status) == {"optimal"}
    assert (points.profit_bound >= theirs - 1e-5 * scale).all()
    assert (points.profit <= their_bound + 1e-5 * scale).all()
    assert (points.profit >= theirs - 1e-4 * scale).all()


@pytest.mark.parametrize("name", KNOWN[KNOWN.emission_limit.isna()].instance)
def test_known_infeasible_plants_are_found_so(name):
    with pytest.raises(mrplan.InfeasibleError, match="max_returns is"):
        mrplan.epsilon(known_file(name))


@pytest.mark.parametrize("first", [0, 12])
@pytest.mark.usefixtures("points_only")
def test_no_plan_of_the_textbook_beats_a_bound(first):
    verdicts = [check_seed(seed) for seed in range(first, first + 12)]
    assert [verdict for verdict in verdicts if verdict.startswith("FAULT")] == []
    assert verdicts.count("agrees") >= 6


@pytest.mark.parametrize(
    ("seed", "as_large"),
    [
        pytest.param(147, True, id="a dive ends with the best plan's binaries, and earns less"),
        pytest.param(293, True, id="rounding leaves a trace of emissions at the limit 0"),
        pytest.param(492, False, id="presolve cuts off the optimum"),
        pytest.param(1012, False, id="HiGHS's tolerance lets a solution go below the lowest limit"),
    ],
)
def test_plants_at_the_edge_of_precision(seed, as_large):
    assert check(random_plant(seed), as_large) == "agrees"


def test_the_check_notices_a_front_of_another_plant():
    dearer = changed(WORKS, "families.pumps", price_new=11).to_dict()
    faults = list(faults_in(works_front(), TextbookSolver(dearer, HIGHS_OPTIONS)))
    assert any("beats our envelope" in fault for fault in faults)


@pytest.mark.parametrize("most_splits", [200, 0], ids=["our tree", "projects left to HiGHS"])
@pytest.mark.usefixtures("points_only")
def test_a_plant_that_needs_inequalities_climbs_and_searches(most_splits, monkeypatch):
    monkeypatch.setattr(tree, "_MOST_BRANCHINGS", most_splits)
    monkeypatch.setattr(MilpModel, "is_small", False)
    instance = mrplan.generate(6, seed=1, families=3, projects=2, setups=True)
    front = mrplan.epsilon(instance, points=3)
    assert front.run["solves"]["mixed_integer"] > 0
    assert list(faults_in(front, TextbookSolver(instance.to_dict(), NO_HEURISTICS))) == []


@pytest.mark.parametrize("seed", [2, 3, 7, 16])
@pytest.mark.usefixtures("points_only")
def test_units_and_order_change_nothing(seed):
    plant = json.loads((DATA / f"linear-{seed}.json").read_text(encoding="utf-8"))
    front = mrplan.epsilon(instance := mrplan.Instance(**plant), points=4)
    assert check_against_plain_evaluator(plant, instance, front.decisions) == {"feasible": 4}
    for money, quantity, carbon in (1e6, 1e3, 1e-3), (1e-3, 1e-2, 1e6):
        restated = reordered(in_other_units(plant, money, quantity, carbon), seed)
        other = mrplan.epsilon(mrplan.Instance(**restated), points=4)
        assert other.profit / money == approx(front.profit, rel=1e-6)
        assert other.emissions / carbon == approx(front.emissions, rel=1e-6)
        assert set(other.points.status) == {"optimal"}


@pytest.mark.parametrize(
    ("seed", "money", "quantity", "carbon"),
    [(2244, 1e9, 1, 1), (2244, 1, 1, 1e9), (2004, 1, 1, 1e12), (2003, 1, 1e-9, 1)],
)
def test_even_extreme_units_change_nothing(seed, money, quantity, carbon):
    plant = random_plant(seed)
    front = mrplan.epsilon(mrplan.Instance(**plant), points=3)
    restated = mrplan.Instance(**in_other_units(plant, money, quantity, carbon))
    other = mrplan.epsilon(restated, limits=front.emissions * carbon).points
    assert (other.profit_bound / money).tolist() == approx(front.profit, rel=1e-6)
    assert set(other.status) == {"optimal"}


def test_a_huge_max_production_is_as_good_as_none():
    plant = overproducing_plant(3175)
    without, huge = (mrplan.Instance(**keys) for keys in (plant, with_limits(plant, 1e9)))
    assert mrplan.epsilon(huge, points=4).profit == approx(mrplan.epsilon(without, points=4).profit)


def test_a_huge_max_production_that_would_be_reached_is_refused():
    paying = NEW_ONLY.replace(carbon_price=1, free_permits_new=6, setup_cost_new=1)
    with pytest.raises(mrplan.InputError, match="max_production_new: is missing, or too large"):
        mrplan.epsilon(paying.replace(max_production_new=1e9))
    front = mrplan.epsilon(paying.replace(max_production_new=1000), points=2)
    assert front.profit[-1] == approx(100 + 2000 * (6 - 2 - 3) - 2)


@pytest.mark.parametrize("seed", [2004, 2005, 2029])
def test_limits_at_and_around_the_least_emissions(seed):
    instance = mrplan.Instance(**random_plant(seed))
    front = mrplan.epsilon(instance, points=3)
    limits = front.emissions[0] * (1 + np.array([-1e-6, -1e-9, -2e-10, 0, 1e-10]))
    points = mrplan.epsilon(instance, limits=limits).points
    assert points.status.tolist() == ["infeasible", *["optimal"] * 4]
    assert points.profit[1:].tolist() == approx([front.profit[0]] * 4)
    assert points.marginal_cost.isna().all()


def test_a_gap_of_zero_is_no_failure():
    front = mrplan.epsilon(mrplan.Instance(**random_plant(5006)), points=7, gap=0)
    assert front.run["ending"] == "done"
    assert front.gap < 1e-7


def test_a_front_worked_out_on_paper():
    # With the filter, 60 is emitted for 184. Each valve left unmade then saves 1 and costs 3, or
    # 2.5 while it saves half an hour of overtime.
    points = mrplan.epsilon(WORKS, limits=[39, 40, 50, 70, 70, 1e9]).points
    assert points.status.tolist() == ["infeasible", *["optimal"] * 5]
    assert points.profit[1:].tolist() == approx([130, 159, 184, 184, 194])
    assert points.emissions[1:].tolist() == approx([40, 50, 60, 60, 80])
    assert points.projects[1:].tolist() == ["filter"] * 4 + [""]


def test_the_marginal_cost_is_that_of_emitting_less():
    # At 48 the overtime has just gone, so the next valve costs 3; one more would bring only 2.5.
    points = mrplan.epsilon(WORKS, limits=[44, 48, 55, 78]).points
    assert points.marginal_cost.tolist() == approx([3, 3, 2.5, 2.5])


def test_the_envelope_holds_between_the_points():
    levels, true = np.array([40, 44, 48, 55, 65, 78, 90]), [130, 142, 154, 171.5, 184, 189, 194]
    assert (works_front().envelope.at(levels) >= np.array(true) - 1e-9).all()
    assert works_front().envelope.at(np.array([40, 80])) == approx([130, 194], abs=0.2)


@pytest.mark.parametrize("is_small", [True, False])
@pytest.mark.parametrize(
    ("instance", "emissions"),
    [
        (POOLED.replace(unit_cost_reman=3), 10),
        (NEW_ONLY.replace(projects={"free": {"cost": 0, "emission_saving_new": 0.5}}), 15),
    ],
    ids=["remanufacturing costs the same", "a project costs nothing"],
)
def test_of_two_plans_that_earn_the_same_the_cleaner_wins(
    instance, emissions, is_small, monkeypatch
):
    monkeypatch.setattr(MilpModel, "is_small", is_small)
    front = mrplan.epsilon(instance, limits=[1000])
    assert front.objectives.tolist() == [approx([emissions, 70])]


def test_a_front_of_steps_has_only_so_many_points():
    projects = {
        name: {"cost": 5 * k, "emission_saving_new": k / 4} for k, name in enumerate("ab", 1)
    }
    front = mrplan.epsilon(NEW_ONLY.replace(projects=projects), points=20)
    assert front.profit == approx([55, 60, 65, 70])
    assert front.emissions == approx([12.5, 15, 17.5, 20])


def test_twenty_points_of_ten_families():
    front = mrplan.epsilon(known_file("forecast-10x12"), points=20)
    assert len(front) == 20
    assert front.gap <= 1e-4
    assert (np.diff(front.objectives, axis=0) > 0).all()
    assert front.emissions[0] == approx(front.least_emissions[0], rel=2e-4)
