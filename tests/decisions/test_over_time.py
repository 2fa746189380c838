"""Result folders, sweeps and evaluations where money is discounted and a start is a decision.

The synthetic firm of `test_base_year.py` earns 1171.2 before permits. At 6 a tonne in 2029 and 2030
alone, those cost 600 * 1.152 = 691.2. The kiln saves half of that from 2029 on, for 160.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mrplan
from mrplan import InputWarning
from mrplan.reports.views import front_view
from mrplan.solvers.exact.milp.solver import MilpSubproblemSolver
from mrplan.solvers.exact.minlp.initial_plans import InitialPlans
from tests.decisions.test_base_year import KILN, MUST_SERVE, TOP, WITH_A_STORE, said
from tests.support.cases import TINY

FIRM = MUST_SERVE.replace(carbon_price=[0, 6, 6])
BEST = TOP - 345.6 - 160


def test_starts_and_years_are_saved_and_loaded(tmp_path):
    lamps = {"cost": 1, "first_period": 3, "cost_saving_new": 1}
    front = mrplan.epsilon(FIRM.replace(projects={"lamps": lamps, "kiln": KILN}), points=2)
    mrplan.save(front, tmp_path)
    points, loaded = pd.read_csv(tmp_path / "front.csv"), mrplan.load(tmp_path)
    assert points.projects.tolist() == ["lamps; kiln"] * 2
    assert points.project_starts.tolist() == ["3; 1", "3; 2"]
    assert loaded.plans.equals(front.plans)
    assert loaded.cuts.equals(front.cuts)
    years = pd.read_csv(tmp_path / "years.csv")
    assert years.emissions.tolist() == pytest.approx([50, 50, 50, 100, 50, 50])
    assert "emission_limit" not in years


def test_a_users_own_table_of_years_stays(tmp_path):
    (tmp_path / "years.csv").write_text("mine")
    with pytest.warns(InputWarning, match="years.csv is yours"):
        mrplan.save(mrplan.target(FIRM, cut=0.6, base=125), tmp_path)
    assert (tmp_path / "years.csv").read_text() == "mine"
    assert mrplan.load(tmp_path).year_limits == pytest.approx([100, 75, 50])


@pytest.mark.parametrize(("instance", "profit"), [(FIRM, BEST), (TINY, 9)])
def test_one_point_is_the_most_profitable_plan_alone(monkeypatch, instance, profit):
    monkeypatch.setattr(InitialPlans, "narrow_cleanest", None)
    real = MilpSubproblemSolver.minimise_emissions  # with a profit to keep, it only breaks ties
    monkeypatch.setattr(
        MilpSubproblemSolver, "minimise_emissions", lambda s, g, e, profit: real(s, g, e, profit)
    )
    front = mrplan.epsilon(instance, points=1)
    assert front.profit == pytest.approx([profit], rel=1e-4)
    assert front.points.status.tolist() == ["optimal"]
    assert front.cuts.empty
    assert front.years.empty == (instance is TINY)
    assert front_view(front).question == "The most profitable plan"
    assert "clean" not in said(front)


def test_a_site_that_alone_emits_has_emissions():
    front = mrplan.epsilon(FIRM.replace(emission_new=0, site_emission=5, projects=None))
    assert front.least_emissions == pytest.approx((15, 15))
    assert "It is also the cleanest" in said(front)


def test_regret_keeps_the_start():
    """At 6 a tonne in 2028 too, the kiln saves 240 more by starting then, and costs 40 more."""
    sweep = mrplan.sweep(FIRM, parameter="carbon_price", values=[6], points=1)
    assert sweep.best[["projects", "project_starts"]].to_numpy().tolist() == [["kiln", "1"]]
    loss = sweep.regret.set_index(["planned_for", "actual"]).loss
    assert (loss["base", "6"], loss["6", "base"]) == pytest.approx((200, 40))


def test_a_start_that_a_value_forbids_moves_to_the_nearest():
    sweep = mrplan.sweep(FIRM, parameter="latest_start", values=[1, 3], points=1)
    assert sweep.best.project_starts.tolist() == ["1", "2"]
    assert sweep.regret.loss.tolist() == pytest.approx([0, 40, 0, 0], abs=1e-6)


def test_a_sweep_of_the_discount_rate(cli):
    """Undiscounted, the firm earns 1800, less 600 for permits and 200 for the kiln."""
    mrplan.write_instance(FIRM, "firm.toml")
    asked = "--vary", "discount_rate=0,25%", "--points", 1, "--out", "saved"
    code, out, _ = cli("sweep", "firm.toml", *asked)
    assert code == 0
    assert "kiln from 2029" in out
    assert "present value" in out
    sweep = mrplan.load("saved")
    assert sweep.best.profit.tolist() == pytest.approx([1000, BEST])
    assert sweep.base_label == "25%"


def test_a_better_plan_may_start_at_another_time(tmp_path):
    front = mrplan.epsilon(FIRM, points=2)
    late = replace(front.decisions[-1], project_starts=np.array([[3.0]]))
    mrplan.save(mrplan.evaluate(FIRM, plans=late, front=front), tmp_path)
    judged = mrplan.load(tmp_path)
    assert judged.years.emissions.tolist() == pytest.approx([100, 100, 50])
    assert judged.points.extra_profit[0] == pytest.approx(0.64 * 300 - (160 - 128))
    assert judged.better.project_starts[0].tolist() == [2]


def test_a_target_that_uses_up_valued_stock_says_what_is_counted():
    firm = WITH_A_STORE.replace(projects=None, closing_value_new=4)
    in_use = mrplan.epsilon(firm, points=1).decisions
    in_use = replace(in_use, production=in_use.production + np.array([[0, 0, 100], [0, 0, 0]]))
    front = mrplan.target(firm, cut=0.25, from_plan=in_use)
    assert "uses up stock" in said(front)
    assert "counts the closing value lost" in said(front)


def test_an_evaluation_is_saved_with_its_years(tmp_path):
    plans = mrplan.epsilon("five-year", points=1).decisions
    mrplan.save(result := mrplan.evaluate("five-year", plans=plans), tmp_path / "out")
    saved = pd.read_csv(tmp_path / "out" / "years.csv")
    assert saved.emissions.sum() == pytest.approx(result.points.emissions[0])
