"""Fronts of plants that set prices or invest, with all that a plant and its rules may add."""

import json
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pyomo.core as pyo
import pytest
from pytest import approx

import mrplan
from mrplan.experiments.reference import usual_gap
from mrplan.models.presolve.validity import LAGRANGIAN_DECOMPOSITION, SPATIAL_RELAXATION
from mrplan.reports.proof import front_proof
from mrplan.solvers.exact.clock import TimeUp
from mrplan.solvers.exact.minlp import branch_and_bound
from mrplan.solvers.exact.minlp.spatial.search import Search
from mrplan.solvers.progress import Proving
from tests.support import agreement_priced
from tests.support.cases import DATA, PAPER, ROOT, TINY
from tests.support.plants import WORKS, works_front
from tests.support.random_plants import in_other_units, reordered

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mrplan.InputWarning")]

KNOWN = pd.read_csv(DATA / "plants" / "known.csv", na_values="infeasible")

# Alone, a family earns (10 - q) q - 4 q after carbon, and emits 2 q. The line takes 4 units in all,
# where each would like 3. The spare parts earn 1 a unit, emit 1, and need no line.
_MARKET = {
    k: v for k, v in TINY.to_dict().items() if k not in ("name", "carbon_cap", "carbon_price")
}
_SPARES = {"demand_new": 5, "price_new": 3, "unit_cost_new": 1, "emission_new": 1}
SHARED = mrplan.Instance(
    name="shared-line",
    carbon_price=1,
    families={"north": _MARKET, "south": _MARKET, "spares": _SPARES | {"min_service_new": 0}},
    resources={
        "line": {"capacity": 4, "per_unit_new": 1, "families": {"spares": {"per_unit_new": 0}}}
    },
)


def assert_meets(points, known, gap):
    theirs, their_bound = known.profit_of_a_known_plan.to_numpy(), known.proven_bound.to_numpy()
    scale = KNOWN[KNOWN.instance.isin(known.instance)].profit_of_a_known_plan.max()
    assert set(points.status) == {"optimal"}
    assert (points.profit >= theirs - gap * scale).all()
    assert (points.profit_bound >= theirs - 1e-5 * scale).all()
    assert (points.profit <= their_bound + 1e-5 * scale).all()
    assert (points.emissions <= points.emission_limit * (1 + 1e-9)).all()


@pytest.mark.parametrize("name", KNOWN[KNOWN.instance.str.match("priced")].instance.unique())
def test_known_optima_are_met(name):
    known = KNOWN[KNOWN.instance == name]
    front = mrplan.epsilon(DATA / "plants" / f"{name}.json", limits=known.emission_limit)
    assert_meets(front.points, known, 1e-4)


@pytest.mark.usefixtures("points_only")
def test_a_large_plant_is_bounded_family_by_family_on_two_threads():
    known, file = KNOWN[KNOWN.instance == "market-3x12"], "models/plants/market-3x12.json"
    front = mrplan.epsilon(ROOT / file, limits=known.emission_limit[1:3], gap=1e-2, jobs=2)
    assert_meets(front.points, known[1:3], 1e-2)
    assert (front.envelope.at(known.emission_limit) >= known.profit_of_a_known_plan - 300).all()


@pytest.mark.parametrize("seed", [11, 50, 154])
def test_random_plants_agree_with_scip(seed):
    plant = agreement_priced.plant_for(seed)
    assert agreement_priced.check(plant, our_seconds=60, scip_seconds=0.2).verdict == "agrees"


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
@pytest.mark.usefixtures("either_ipopt")
def test_a_plant_worked_out_by_hand(solver):
    # A market's last unit earns 3 - q for each of emissions, and a spare part always 1.
    points = mrplan.epsilon(SHARED, limits=[0, 4, 10, 20], solver=solver).points
    assert points.profit.tolist() == approx([0, 10, 18, 21], abs=3e-3)
    assert points.emissions.tolist() == approx([0, 4, 10, 13], abs=1e-3)
    assert points.marginal_cost[1:3].tolist() == approx([2, 1], abs=1e-2)
    assert set(points.status) == {"local" if solver == "ipopt" else "optimal"}


@pytest.mark.parametrize("solver", ["ipopt", "scip"])
def test_the_other_solvers_take_a_linear_plant(solver):
    front = mrplan.epsilon(WORKS, points=3, solver=solver)
    assert front.objectives == approx(works_front().objectives, abs=1e-3)
    assert (front.gap is None) == (solver == "ipopt")


def test_a_rule_across_families_is_under_the_proof():
    def three_times_as_much(m):
        north, south = (m.family[name].production["new", 1] for name in ("north", "south"))
        m.split = pyo.Constraint(expr=north >= 3 * south)

    front = mrplan.epsilon(SHARED.with_rules(three_times_as_much), points=2)
    assert front.decisions.production[-1, [0, 2], 0] == approx([3, 1], abs=1e-3)
    assert front.points.profit_bound.iloc[-1] == approx(9 + 5 + 5, abs=3e-3)


def test_a_rule_that_asks_for_emissions_limits_investment():
    def at_least_five(m):
        m.steady_heat = pyo.Constraint(expr=m.emitted[1] >= 5)

    # Abating is free. At most 4 are made, so each must emit 1.25 or more; and the 5 cost the same.
    plant = TINY.replace(max_abatement_new=0.75, investment_base=1, max_production_new=4)
    front = mrplan.epsilon(plant.with_rules(at_least_five), points=3)
    assert front.objectives.tolist() == [approx([5, (10 - 4) * 4 - 2 * 4 - 5], abs=2e-3)]
    assert front.least_emissions == approx((5, 5), abs=1e-3)


def test_the_cleanest_plan_need_not_invest_in_full():
    # All demand is served, so emissions are 2 * 0.5**x * (4 + 10 x). That is least at x = 0.
    plant = mrplan.Instance(
        **_SPARES | {"demand_new": 4, "green_demand_new": 10, "emission_new": 2},
        **{"investment_base": 2, "max_abatement_new": 0.5, "carbon_price": 0},
    )
    front = mrplan.epsilon(plant, points=4)
    assert front.least_emissions == approx((8, 8), abs=2e-3)
    assert front.decisions.investment[[0, -1], 0] == approx([0, 1], abs=1e-6)
    assert front.objectives[-1] == approx([14, 2 * 14 - 1])


def test_a_front_that_starts_upright_is_still_proven():
    # A rule shares one investment between two products. Emissions are least, and flat, at halves.
    def one_budget(m):
        m.budget = pyo.Constraint(expr=m.investment["new"] + m.investment["reman"] <= 1)

    both = {
        f"{key}_{j}": 1 for key in ("demand", "emission", "unit_cost") for j in ("new", "reman")
    }
    plant = mrplan.Instance(
        **both | {"price_new": 2, "price_reman": 2, "carbon_price": 0, "periods": 1},
        **{"max_abatement_new": 0.75, "max_abatement_reman": 0.75, "investment_base": 3},
    )
    front = mrplan.epsilon(plant.with_rules(one_budget), points=3)
    assert front.emissions[0] == approx(1, abs=1e-4)
    assert set(front.points.status) == {"optimal"}


def test_no_plan_is_said_with_what_is_short():
    serving = _MARKET | {"min_production_new": 5}
    with pytest.raises(mrplan.InfeasibleError, match="line is 1 hour short"):
        mrplan.epsilon(SHARED.replace(families={**SHARED.to_dict()["families"], "north": serving}))


def test_rules_on_emissions_that_no_investment_meets_are_named():
    def clean_then_dirty(m):
        m.clean = pyo.Constraint(expr=m.emitted[1] <= 1.1 * m.production["new", 1])
        m.dirty = pyo.Constraint(expr=m.emitted[2] >= 1.9 * m.production["new", 2])

    plant = TINY.replace(periods=2, max_abatement_new=0.5, min_production_new=1)
    with pytest.raises(mrplan.InfeasibleError, match="clean and dirty"):
        mrplan.epsilon(plant.with_rules(clean_then_dirty))


def test_units_and_order_change_nothing():
    plant = json.loads((DATA / "plants" / "priced-2.json").read_text(encoding="utf-8"))
    front = mrplan.epsilon(mrplan.Instance(**plant), points=3)
    restated = reordered(in_other_units(plant, money=1e6, quantity=1e3, carbon=1e-4), seed=1)
    other = mrplan.epsilon(mrplan.Instance(**restated), limits=front.emissions * 1e-4 * (1 + 1e-9))
    assert other.profit / 1e6 == approx(front.profit, abs=1e-4 * front.profit.max())
    assert other.gap <= 1e-4


def test_a_target_and_the_room_for_a_plan_to_improve():
    front = mrplan.target(SHARED, cut=3 / 13)
    assert front.objectives.tolist() == [approx([10, 18], abs=3e-3), approx([13, 21], abs=3e-3)]
    made = front.decisions.production[:1].copy()
    made[0, [0, 2, 4], 0] = 0, 0, 4  # spare parts alone
    plan = mrplan.Plans(made, front.decisions.price[:1], front.decisions.investment[:1])
    rated = mrplan.evaluate(SHARED, plans=plan, front=mrplan.epsilon(SHARED, points=3))
    assert rated.points.extra_profit.tolist() == approx([10 - 4], abs=1e-3)


def test_with_no_time_for_proof_there_is_still_a_whole_front(monkeypatch):
    def run_out(search, *arguments):
        if search.tree.relaxation.profit_weight:
            raise TimeUp
        return close(search, *arguments)

    close = Search.close
    monkeypatch.setattr(Search, "close", run_out)
    front = mrplan.epsilon(SHARED, points=6)
    assert (len(front), front.run["ending"]) == (6, "time_limit")
    assert front.profit[-1] == approx(21, abs=1e-3)
    assert np.isfinite(front.points.profit_bound).all()
    assert set(front.points.status) == {"time_limit"}


@pytest.mark.parametrize("instance", [TINY, SHARED, WORKS], ids=lambda instance: instance.name)
def test_progress_tells_the_gap_proven_so_far(instance):
    stages = []
    front = mrplan.epsilon(instance, points=4, progress=lambda stage, _: stages.append(stage))
    proving = [stage for stage in stages if isinstance(stage, Proving)]
    assert set(proving) == {"Closing the gap"}
    assert front.gap - 1e-4 <= proving[-1].gap <= min(proving[0].gap, 0.5)


def test_a_references_gap_follows_the_plants_size():
    many = {"families": 10, "projects": 0}
    assert usual_gap(PAPER) == 1e-4
    assert usual_gap(mrplan.generate(5, demand_model="market", families=3)) == 1e-3
    assert usual_gap(mrplan.generate(5, demand_model="market", **many)) == 1e-2
    assert usual_gap(mrplan.generate(52, **many)) == 1e-4
    assert usual_gap(mrplan.generate(5, setups=True, **many)) == 1e-2


def with_spares(**keys):
    return SHARED.replace(families={"north": _MARKET, "spares": _SPARES | keys}, resources=None)


@pytest.mark.parametrize("by_rule", [False, True])
def test_a_trace_of_forced_production_pays_for_its_setup(by_rule):
    many = {"demand_new": 50_000, "setup_cost_new": 30_000, "min_service_new": 0}
    plant = with_spares(**many, min_production_new=0 if by_rule else 0.001)
    if by_rule:
        plant = plant.replace(rules=['trace: family["spares"].production["new", 1] >= 0.001'])
    front = mrplan.epsilon(plant, points=3)
    assert front.objectives[0] == approx([0.001, -30_000], abs=0.01)


@pytest.mark.parametrize(
    ("tie", "top"),
    [
        ("{made} <= 1e9 * {taken}", 5 + 9 - 4),
        ("1e9 * {taken} - {made} >= -2", 5 + 8),
        ("{made} + 1e9 * {taken} <= 1e9", 5 + 9),
    ],
)
def test_a_rule_may_tie_production_to_a_project_by_a_huge_number(tie, top):
    rule = "tie: " + tie.format(
        made='family["north"].production["new", 1]', taken='taken["permit"]'
    )
    plant = with_spares().replace(projects={"permit": {"cost": 4}}, rules=[rule])
    front = mrplan.epsilon(plant, points=2)
    assert front.profit.tolist() == approx([5, top], abs=2e-3)
    assert front.gap <= 1e-4


def test_an_idle_giant_does_not_shrink_the_gap_that_is_reported():
    plant = with_spares(demand_new=4e8, price_new=0.5, min_service_new=0)
    points = mrplan.epsilon(plant, points=3, time_limit=1).points
    assert points.gap.to_numpy() == approx(
        (points.profit_bound - points.profit) / points.profit.max()
    )


def test_a_limit_of_zero_is_met_though_rounding_leaves_traces_in_stock():
    front = mrplan.epsilon(agreement_priced.plant_for(304), limits=[0], gap=0.5)
    assert front.emissions == approx([0], abs=1e-10)
    assert front.profit[0] > 50  # making nothing earns 23.6


def test_a_gap_of_zero_ends_once_floats_allow_no_better():
    front = mrplan.epsilon(with_spares(), points=3, gap=0, time_limit=120)
    assert (front.run["ending"], front.gap < 1e-7) == ("done", True)


def test_a_cleanest_end_that_is_not_proven_is_said():
    front = mrplan.epsilon(with_spares(), points=3)
    assert "cleaner plan" not in " ".join(front_proof(front))
    front.run["least_emissions"]["proven"] = 2
    assert "none emits below 2" in " ".join(front_proof(front))


def test_the_fronts_investment_is_the_mean_over_the_families_that_can_invest():
    market = _MARKET | {"max_abatement_new": 0.5, "investment_base": 1}
    plant = SHARED.replace(families={"north": market, "spares": _SPARES}, resources=None)
    assert mrplan.epsilon(plant, points=2).points.investment_new.iloc[-1] == approx(1)


def test_a_plant_that_the_relaxation_is_not_valid_for_is_refused(monkeypatch):
    monkeypatch.setattr(SPATIAL_RELAXATION, "valid_for", frozenset())
    with pytest.raises(mrplan.InputError, match=r"No proof is possible.*export.*build_model"):
        mrplan.epsilon(SHARED, points=3)


def test_without_the_decomposition_one_tree_proves_the_same_front(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_FIRST_TURN", 1)
    monkeypatch.setattr(branch_and_bound, "LagrangianDecomposition", Mock(side_effect=LookupError))
    with pytest.raises(LookupError):
        mrplan.epsilon(SHARED, limits=[10, 13])
    monkeypatch.setattr(LAGRANGIAN_DECOMPOSITION, "valid_for", frozenset())
    points = mrplan.epsilon(SHARED, limits=[10, 13]).points
    assert set(points.status) == {"optimal"}
    assert points.profit.tolist() == approx([18, 21], abs=3e-3)
