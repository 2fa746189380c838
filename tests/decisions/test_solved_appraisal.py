"""Projects valued against the best plan without them, in cases worked out on paper."""

from dataclasses import replace
from math import isnan

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.decisions import appraisal
from mrplan.decisions.appraisal import appraise_projects
from mrplan.errors import SolverError
from mrplan.models.appraisal import appraisal_columns
from mrplan.reports.appraisal_text import (
    alternatives,
    formulas,
    npv_text,
    payback_text,
    shows_avoided_cost,
)
from mrplan.reports.saving import Destination, saving

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")

# A unit earns 4 after carbon. Nothing can be made ahead.
WORKS = mrplan.Instance(
    period_labels=["2026", "2027", "2028", "2029", "2030"],
    **{"demand_new": 1000, "price_new": 24, "unit_cost_new": 19, "emission_new": 1},
    **{"carbon_price": 1, "max_stock_new": 0},
    projects={"oven": {"cost": 10_000, "life": 10, "emission_saving_new": 0.8}},
)
FURNACE = {"cost": 10_000, "life": 15, "emission_saving_new": 0.8, "latest_start": 5}
RIVALS = {
    "small": {"cost": 500, "emission_saving_new": 0.2, "group": "kiln"},
    "large": {"cost": 1000, "emission_saving_new": 0.5, "group": "kiln"},
}


def appraised(instance, **settings):
    return appraise_projects(mrplan.epsilon(instance, **{"points": 1} | settings))


def test_a_furnace_that_pays_at_no_interest_loses_at_8_percent_in_every_year():
    plant = WORKS.replace(projects={"furnace": FURNACE})
    (free,), (dear,) = appraised(plant), appraised(plant.replace(discount_rate=0.08))
    assert (free.taken, free.start, free.npv) == (True, 1, approx(4000 - 10_000 / 3))
    yearly = 10_000 * 0.08 / (1 - 1.08**-15)
    assert (dear.taken, dear.start, dear.npv) == (False, 5, approx((800 - yearly) / 1.08**5))
    assert (dear.npv_low, dear.npv_high) == approx((dear.npv, dear.npv))
    assert (dear.cost_per_carbon, dear.avoided_cost) == approx((yearly / 800, 1))
    assert payback_text(dear) == "12.5 years, extrapolated"
    assert not shows_avoided_cost([free, dear])


def test_a_project_is_valued_against_its_rival():
    small, large = rows = appraised(WORKS.replace(projects=RIVALS))
    assert (small.taken, small.npv, large.taken, large.npv) == (
        *(False, approx(500 - 1500)),
        *(True, approx(1500 - 500)),
    )
    assert (large.carbon_saved, large.net_carbon_saved) == approx((2500, 1500))
    assert large.payback == approx(1000 / 500)  # its own savings, whatever its rival would save
    assert (small.in_its_place, large.in_its_place) == ("large", "small")
    assert alternatives([large]) == ["Without large, the best plan adds or brings forward small."]
    assert (small.cost_per_carbon, small.carbon_price) == approx((0.5, 1))
    assert small.avoided_cost == approx(-0.5)
    assert "below the avoided cost" in formulas(WORKS, rows)[-1]


def test_under_a_target_a_project_is_worth_the_sales_that_it_keeps():
    plant = WORKS.replace(min_service_new=0)
    (oven,) = appraise_projects(mrplan.target(plant, cut=0.8))
    assert oven.npv == approx((5000 * 4.8 - 5000) - 1000 * 4)
    assert (oven.carbon_saved, oven.net_carbon_saved) == approx((4000, 0), abs=1e-3)
    assert (oven.cost_per_carbon, oven.carbon_price, oven.avoided_cost) == approx((1.25, 1, 5))


def test_a_target_that_needs_a_project():
    (oven,) = appraise_projects(mrplan.target(WORKS, cut=0.5))
    assert (oven.status, oven.cost_per_carbon) == ("needed", approx(1.25))
    assert npv_text(oven, is_target=True) == "the target cannot be met without it"
    assert payback_text(oven) == "not within the horizon"  # 12.5 years, beyond its life


def test_a_yearly_path_holds_without_the_project_too():
    plant = WORKS.replace(min_service_new=0, projects={"furnace": FURNACE | {"life": 10}})
    (furnace,) = appraise_projects(mrplan.target(plant, cut=0.5, base=1000, by=2029, path="end"))
    assert (furnace.start, furnace.npv) == (4, approx(2 * (4800 - 1000 - 500 * 4)))


def test_given_limits_hold_without_the_project_too():
    (oven,) = appraised(WORKS, points=None, limits=[2000])
    assert oven.status == "needed"


@pytest.mark.parametrize(("level", "status"), [(0, "ruled_out"), (1, "needed")])
def test_a_rule_that_decides_a_project(level, status):
    (oven,) = appraised(WORKS.replace(rules=[f'board: taken["oven"] == {level}']))
    assert (oven.status, oven.carbon_saved) == (status, approx(4000)) and isnan(oven.npv)


@pytest.mark.slow
def test_a_plant_that_sets_its_price_replans_it():
    plant = mrplan.Instance(
        **{"demand_model": "market", "demand_new": 50, "price_new": 10, "price_elasticity": 1},
        **{"unit_cost_new": 2, "emission_new": 2, "carbon_price": 2, "max_price_new": 20},
        **{"demand_reman": 1, "price_reman": 5, "unit_cost_reman": 1, "emission_reman": 0},
        max_returns=0,
        projects={"filter": {"cost": 50, "emission_saving_new": 1}},
    )
    (row,) = appraised(plant)
    clean, dirty = (
        mrplan.epsilon(plant.replace(projects=None, emission_new=rate), points=1) for rate in (1, 2)
    )
    assert row.npv == approx(clean.profit[0] - 50 - dirty.profit[0], rel=1e-3)
    assert row.npv_low < row.npv < row.npv_high
    assert row.carbon_saved == approx(clean.emissions[0], rel=1e-2)
    assert row.net_carbon_saved < row.carbon_saved  # a cheaper unit sells better


def with_the_proof(front, **changes):
    return replace(front, certificate=replace(front.certificate, **changes))


@pytest.mark.parametrize(
    ("gap", "status", "text"),
    [
        (300, "optimal", "-1,000 (-1,300 to -1,000)"),
        (300, "time_limit", "-1,300 to -1,000: time ran out"),
    ],
)
def test_the_gap_of_the_chosen_plan_is_carried(gap, status, text):
    front = mrplan.epsilon(WORKS, points=1)
    rough = with_the_proof(front, profit_bound=front.profit + gap, status=(status,))
    assert npv_text(*appraise_projects(rough)) == text


def test_a_value_within_the_gap_is_no_figure():
    front = mrplan.epsilon(WORKS.replace(carbon_price=1.2), points=1)
    front = replace(front, decisions=replace(front.decisions, projects=np.array([[True]])))
    (oven,) = appraise_projects(with_the_proof(front, profit_bound=front.profit + 300))
    assert npv_text(oven) == "-200 to 100: too close to call"
    assert isnan(oven.npv) and isnan(oven.avoided_cost)


def test_a_failure_is_neither_a_figure_nor_infeasibility(monkeypatch):
    def fail(*args, **kwargs):
        raise SolverError("no luck")

    monkeypatch.setattr(appraisal, "solve_front", fail)
    (oven,) = appraised(WORKS)
    assert (npv_text(oven), oven.cost_per_carbon) == ("not known: the solver failed", approx(1.25))


def test_no_solve_starts_once_the_time_is_used(monkeypatch):
    front = mrplan.epsilon(WORKS, points=1)
    front.run["seconds"] = front.run["settings"]["time_limit"]
    monkeypatch.setattr(appraisal, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(appraisal, "solve_front", None)
    assert npv_text(*appraise_projects(front)) == "not known: time ran out"


def test_a_loaded_front_is_saved_again_without_solving(tmp_path, monkeypatch):
    front = mrplan.epsilon(WORKS.replace(projects={"=1": RIVALS["small"]}), points=2)
    assert front.appraisal is None
    mrplan.save(front, tmp_path / "first")
    loaded = mrplan.load(tmp_path / "first")
    np.testing.assert_equal(*map(appraisal_columns, (loaded.appraisal, appraise_projects(front))))
    monkeypatch.setattr(appraisal, "solve_front", None)
    mrplan.save(loaded, tmp_path / "again", formats=["xlsx"])
    first, again = (tmp_path / name / "appraisal.csv" for name in ("first", "again"))
    assert first.read_bytes() == again.read_bytes()


def test_ctrl_c_during_the_appraisal_saves_the_front_without_it(tmp_path, monkeypatch):
    def interrupt(*args, **kwargs):
        raise mrplan.Interrupted

    monkeypatch.setattr(appraisal, "solve_front", interrupt)
    with pytest.raises(KeyboardInterrupt):
        saving(Destination("front", tmp_path), lambda: mrplan.epsilon(WORKS, points=2))
    loaded = mrplan.load(tmp_path)
    assert (len(loaded), loaded.appraisal) == (2, None)
