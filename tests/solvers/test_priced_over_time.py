"""Fronts of plants that set prices or invest, with money and carbon over time."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.core as pyo
import pytest
from pytest import approx

import mrplan
from mrplan.models.plans import plans_from
from mrplan.models.presolve.dominance import presolve
from mrplan.models.relaxation.model import relaxed_families
from mrplan.solvers.exact.archive import ParetoArchive
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.fallback import offer_interpolated_plan
from mrplan.solvers.exact.minlp.heuristics.local_search import LocalSearch
from mrplan.solvers.exact.minlp.heuristics.neighbours import Neighbours
from tests.support.agreement_priced import on_own_thread
from tests.support.cases import DATA, TINY

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mrplan.InputWarning")]

KNOWN = pd.read_csv(DATA / "firms" / "known.csv", na_values="infeasible")

# In each year the market earns (10 - q) q - 4 q after carbon, so 9 at best, and emits 2 q. The site
# emits 3 more. The heat pump saves 2 of those, but loses money until the third year.
HEATED = TINY.replace(
    periods=4,
    periods_per_year=1,
    discount_rate=0.25,
    max_stock_new=0,
    max_stock_reman=0,
    site_emission=3,
    projects={
        "pump": {
            "cost": 0,
            "latest_start": 4,
            "site_emission_saving": 2,
            "site_cost_saving": [-6, -3, 0, 1],
        }
    },
)
WEIGHTS = 0.8 ** np.arange(1, 5)


def assert_meets_known(name, solver):
    known, file = KNOWN[KNOWN.instance == name], DATA / "firms" / f"{name}.json"
    if known.emission_limit.isna().all():
        with pytest.raises(mrplan.InfeasibleError, match="No plan is feasible"):
            mrplan.epsilon(file, solver=solver)
        return
    points = mrplan.epsilon(file, limits=known.emission_limit, solver=solver).points
    theirs, their_bound = known.profit_of_a_known_plan.to_numpy(), known.proven_bound.to_numpy()
    assert set(points.status) == {"optimal"}
    assert (points.profit >= theirs - 1e-4 * theirs.max()).all()
    assert (points.profit_bound >= theirs - 1e-5 * theirs.max()).all()
    assert (points.profit <= their_bound + 1e-5 * theirs.max()).all()
    assert (points.emissions <= points.emission_limit * (1 + 1e-9)).all()


@pytest.mark.parametrize("name", KNOWN.instance.unique())
def test_known_optima_are_met(name):
    assert_meets_known(name, "highs")


@pytest.mark.parametrize("name", ["horizon-0", "horizon-2", "horizon-3", "horizon-9"])
def test_scip_meets_the_known_optima_of_linear_plants(name):
    assert_meets_known(name, "scip")


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
def test_a_start_worked_out_by_hand(solver):
    front = mrplan.epsilon(HEATED, points=2, solver=solver)
    assert front.decisions.project_starts.tolist() == [[1], [3]]
    assert front.emissions == approx([4, 32], abs=1e-2)
    assert front.profit == approx(np.array([[-7, -4, -1, 0], [6, 6, 8, 9]]) @ WEIGHTS, abs=2e-3)
    assert set(front.points.status) == {"local" if solver == "ipopt" else "optimal"}


def test_a_limit_below_what_the_site_must_emit_is_infeasible():
    points = mrplan.epsilon(HEATED, limits=[3.999, 4]).points
    assert points.status.tolist() == ["infeasible", "optimal"]


def test_a_yearly_path_brings_a_start_forward():
    # The second year may emit 2, which takes the pump, and leaves half a unit to sell.
    front = mrplan.target(HEATED, cut=0.9, base=20, by=2, path="end")
    assert front.decisions.project_starts.tolist() == [[2], [3]]
    assert front.profit[0] == approx(np.dot([6, -1.25, 1.75, 2.75], WEIGHTS), abs=2e-3)


def test_stock_is_worth_its_discounted_sale_or_closing_value():
    plant = HEATED.replace(max_price_new=[9, 5, 10, 2], closing_value_new=4, max_stock_new=5)
    family = relaxed_families(presolve(plant.data))[0].data
    assert family.worth_later[0] * family.units.price == approx([6.4, 8, 3.2, 4])


def heated_plan(start, made):
    prices = np.array([[10 - made], [5 - made / 2]])
    decisions = {"projects": True, "project_starts": start, "price": prices}
    return plans_from(HEATED.data, production=[[made], [0]], **decisions)


@pytest.mark.parametrize("is_taken", [True, False])
def test_the_first_neighbour_has_the_best_start(is_taken):
    archive = ParetoArchive(HEATED.data, tie_break=1e-6)
    archive.offer(replace(heated_plan(1, 3), projects=np.array([[is_taken]])))
    neighbours = Neighbours(LocalSearch(archive, presolve(HEATED.data), Clock(), 1e-4))
    on_own_thread(neighbours.try_some, np.inf, 1)
    assert archive.plan_at(np.inf).project_starts.tolist() == [[3]]


def test_a_plan_between_two_others_starts_in_a_whole_period():
    archive = ParetoArchive(HEATED.data, tie_break=1e-6)
    for plan in heated_plan(1, 0), heated_plan(3, 3):
        archive.offer(plan)
    offer_interpolated_plan(archive, limit := 20 / HEATED.data.units.carbon)
    assert archive.plan_at(limit).project_starts.tolist() == [[3]]
    assert archive.plan_at(limit).production[0, 0] == approx(1.5)


def test_a_plan_just_over_its_limit_is_not_cut_back_for_what_its_project_saves():
    filters = {"cost": 0, "latest_start": 4, "emission_saving_new": 1}
    data = HEATED.replace(projects={"filters": filters}).data
    archive = ParetoArchive(data, tie_break=1e-6)
    limit = (12 + 18 - 1e-6) / data.units.carbon
    local_search = LocalSearch(archive, presolve(data), Clock(), 1e-4)
    on_own_thread(local_search.offer_nearest, heated_plan(3, 3), limit)
    assert archive.emissions == approx([limit], rel=1e-9)
    assert archive.plan_at(limit).production[0, 0] == approx(3, abs=1e-4)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_both_sides_of_a_rule_count_what_the_site_emits(solver):
    def in_a_band(m):
        m.band = pyo.Constraint(expr=(7, m.emitted[1], 12))

    # The best 3 units emit 6, and the site 3 more.
    keys = {k: v for k, v in TINY.to_dict().items() if not k.startswith(("invest", "max_abat"))}
    plant = mrplan.Instance(**keys, site_emission=3).with_rules(in_a_band)
    front = mrplan.epsilon(plant, points=1, solver=solver)
    assert front.bounds == approx([6], abs=1e-3)
