"""A target against a base year, on synthetic firms whose answers can be worked out on paper.

The firm sells 100 units a year at a margin of 6, and each emits 1. At 25% a year, its three years
weigh 0.8, 0.64 and 0.512, so that it earns 600 * 1.952 = 1171.2. A kiln halves a unit's emissions,
and costs 200, 160 or 128 in present value, by the year in which it starts.
"""

import json
import math

import numpy as np
import pandas as pd
import pytest

import mrplan
from mrplan import InfeasibleError, InputError, Instance, Interrupted
from mrplan.decisions.emission_path import EmissionPath
from mrplan.decisions.target import restricted
from mrplan.reports.views import front_view
from mrplan.solvers.exact import restriction
from mrplan.solvers.exact.clock import TimeUp
from mrplan.solvers.exact.milp.front_solver import MilpFrontSolver

KILN = {"cost": 200, "latest_start": 3, "emission_saving_new": 0.5}
FIRM = Instance(
    period_labels=[2028, 2029, 2030],
    carbon_unit="t",
    discount_rate=0.25,
    demand_new=100,
    price_new=10,
    unit_cost_new=4,
    emission_new=1,
    carbon_price=0,
    min_service_new=0,
    max_stock_new=0,
    projects={"kiln": KILN},
)
MUST_SERVE = FIRM.replace(min_service_new=1)
WITH_A_STORE = MUST_SERVE.replace(max_stock_new=None, holding_cost_new=0.1)
TOP = 1171.2
PATH = {"cut": 0.6, "base": 125}
"""The limits are 100, 75 and 50."""


def said(front):
    view = front_view(front)
    return " ".join([view.question, *view.findings, *view.remarks, *view.proof])


def labelled(labels, **keys):
    return FIRM.replace(period_labels=labels, projects=None, **keys)


MONTHS = [f"{year}-{month:02}" for year in (2029, 2030, 2031) for month in range(1, 13)]


@pytest.mark.parametrize(
    ("instance", "by", "shape", "limits"),
    [
        (FIRM, None, None, [80, 60, 40]),
        (FIRM, 2029, None, [70, 40, 40]),
        (FIRM, "2", "end", [math.inf, 40, 40]),
        (FIRM, 2028.0, "end", [40, 40, 40]),
        (labelled(["FY29", "FY30", "FY31"]), "fy30", None, [70, 40, 40]),
        (labelled(["now", "soon", "late"], periods_per_year=1), "soon", None, [70, 40, 40]),
        (labelled(MONTHS), 2030, None, [70, 40, 40]),
        (labelled(MONTHS[:27]), None, None, [80, 60, 40 / 4]),
    ],
)
def test_the_limits(instance, by, shape, limits):
    assert EmissionPath.checked(instance, 0.6, 100, by, shape).limits == pytest.approx(limits)


@pytest.mark.parametrize("solver", ["highs", "ipopt"])
def test_the_kiln_starts_when_the_path_first_binds(solver):
    """Selling less would cost 6 * (0.64 * 25 + 0.512 * 50) = 249.6."""
    front = mrplan.target(FIRM, **PATH, solver=solver)
    assert front.instance is FIRM
    assert front.profit == pytest.approx([TOP - 160, TOP])
    assert front.points.project_starts.tolist() == ["2", ""]
    assert set(front.points.status) == {"optimal" if solver == "highs" else "local"}
    years = front.years[front.years.point == 1]
    assert years.emissions.tolist() == pytest.approx([100, 50, 50])
    assert years.emission_limit.tolist() == pytest.approx([100, 75, 50])
    assert "more than the path allows in 2029 and 2030" in said(front)
    assert "gives up 160 in present value" in said(front)


def test_the_bound_on_the_path_is_claimed_for_no_total():
    """Within the same 225 t, a plan off the path earns more, by selling 75 fewer in 2030."""
    firm = FIRM.replace(projects=None)
    front = mrplan.target(firm, **PATH)
    off_path = mrplan.epsilon(firm, limits=[front.emissions[0]])
    assert off_path.profit[0] > front.points.profit_bound[0] + 1
    assert front.points[["emission_limit", "marginal_cost"]].iloc[0].isna().all()
    assert front.envelope is None
    assert front.cuts.empty
    judged = mrplan.evaluate(firm, plans=off_path.decisions, front=front)
    assert "extra_profit_bound" not in judged.points


def test_free_years_may_raise_the_total():
    """Half of 2030's units are made in 2029, and emit 0.1 each while they wait."""
    firm = WITH_A_STORE.replace(projects=None, holding_emission_new=0.1)
    front = mrplan.target(firm, **PATH, path="end")
    assert front.emissions == pytest.approx([305, 300])
    assert front.profit[0] == pytest.approx(TOP - 50 * (0.64 * 4.1 - 0.512 * 4))
    assert front.year_limits == pytest.approx([math.inf, math.inf, 50])
    assert "emits 1.7% more over the horizon" in said(front)


def test_a_year_may_end_within_a_period():
    """Each year has half of period 2, and must do without 10 t."""
    firm = FIRM.replace(period_labels=None, periods=3, periods_per_year=1.5, projects=None)
    front = mrplan.target(firm.replace(discount_rate=0), cut=0, base=140)
    assert front.years.emissions.tolist() == pytest.approx([140, 140, 150, 150])
    assert front.profit == pytest.approx([6 * 280, 6 * 300])


def test_a_path_that_is_kept_already_is_solved_once(monkeypatch):
    solved, real = [], restriction.front_solver_for
    monkeypatch.setattr(restriction, "front_solver_for", lambda *a: solved.append(a) or real(*a))
    front = mrplan.target(FIRM, cut=0.5, base=200)
    assert len(solved) == 1
    assert front.profit == pytest.approx([TOP, TOP])
    assert "already keeps to the path" in said(front)


def test_the_restricted_problem_gives_the_first_point(tmp_path):
    mrplan.save(mrplan.target(FIRM, **PATH, path="end"), tmp_path)
    instance, limit = restricted(mrplan.load(tmp_path))
    assert limit == math.inf
    assert mrplan.epsilon(instance, points=1).profit == pytest.approx([TOP - 128])
    instance, limit = restricted(mrplan.target(FIRM, cut=0.1))
    assert (instance, limit) == (FIRM, pytest.approx(270))


@pytest.mark.parametrize(
    ("firm", "asked", "words"),
    [
        (MUST_SERVE, {"cut": 0.96}, r"2029 \(year 2\)\. Its limit is 45 t, .* is 50 t\. Try"),
        # The limits of 85 and 45 t allow 260 units, which leaves 40 for the last year.
        (WITH_A_STORE, {"cut": 0.96}, r"2030 \(year 3\)\. Its limit is 5 t, .* is 20 t\."),
        (MUST_SERVE, {"cut": 0.8, "by": 2, "path": "end"}, r"2029 .* can emit is 50 t\."),
        # A rule asks for 400 units in the last year, far more than its limit allows.
        (
            WITH_A_STORE.replace(rules=['order: production["new", 3] >= 400']),
            {"cut": 0.96, "path": "end"},
            r"2030 .* is 200 t\.",
        ),
        (MUST_SERVE.replace(site_emission=80), {"cut": 0}, r"2028 .* is 130 t\. .*check --base"),
    ],
)
def test_the_first_year_that_fails(firm, asked, words):
    with pytest.raises(InfeasibleError, match=f"The first year that fails is {words}"):
        mrplan.target(firm, base=125, **asked)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "least"), [(None, 40), (['most: investment["new"] <= 0.5'], 100 * 0.4**0.5)]
)
def test_the_first_year_that_fails_with_investment(rules, least):
    """Full investment abates 60%. Where a rule forbids that, only bisection finds the least."""
    firm = MUST_SERVE.replace(
        projects=None, max_abatement_new=0.6, investment_scale=50, investment_base=3, rules=rules
    )
    with pytest.raises(InfeasibleError, match="fails is 2030") as raised:
        mrplan.target(firm, cut=0.9, base=300)
    figure = str(raised.value).partition("path, is ")[2].split()[0]
    assert float(figure) == pytest.approx(least, rel=2e-5)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"cut": 0.96}, r"time limit ran out before the first year .* 2028 \(year 1\) or a later"),
        ({"cut": 0.96, "path": "end"}, "fails is 2030 .* between 5 t and 100 t.*--time-limit"),
    ],
)
def test_time_runs_out_in_the_search_for_the_year(monkeypatch, asked, words):
    def out_of_time(data, rule, clock):
        clock.end_at(0)
        raise TimeUp

    monkeypatch.setattr("mrplan.decisions.failing_year.least_violation", out_of_time)
    with pytest.raises(InfeasibleError, match=words):
        mrplan.target(MUST_SERVE, base=125, **asked)


def test_a_firm_with_no_plan_at_all_gets_its_own_explanation():
    with pytest.raises(InfeasibleError, match="max_production_new is 10 units too low") as raised:
        mrplan.target(MUST_SERVE.replace(max_production_new=90), **PATH)
    assert "path" not in str(raised.value)


def test_the_first_proof_goes_on_with_the_time_that_the_second_leaves(monkeypatch):
    real, seconds_left = MilpFrontSolver.prove, []

    def prove(solver):
        seconds_left.append(solver._clock.left)
        if len(seconds_left) == 1:
            raise TimeUp
        real(solver)

    monkeypatch.setattr(MilpFrontSolver, "prove", prove)
    front = mrplan.target(FIRM, **PATH, time_limit=1000)
    assert seconds_left == pytest.approx([500, 1000, 1000], abs=100)
    assert (front.run["ending"], *front.points.status) == ("done", "optimal", "optimal")


def test_ctrl_c_keeps_the_plan_found_so_far(monkeypatch, tmp_path):
    started = []

    def start(solver, real=MilpFrontSolver.start):
        started.append(solver)
        if len(started) == 2:
            solver._progress("the second solve", 0)
        real(solver)

    def progress(stage, share):
        if stage == "the second solve":
            raise KeyboardInterrupt

    monkeypatch.setattr(MilpFrontSolver, "start", start)
    with pytest.raises(Interrupted) as raised:
        mrplan.target(FIRM, **PATH, progress=progress)
    mrplan.save(raised.value.partial, tmp_path)
    front = mrplan.load(tmp_path)
    assert front.points.profit.tolist() == pytest.approx([math.nan, TOP], nan_ok=True)
    assert "No plan that keeps to the path was found by then" in said(front)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"cut": 42, "base": 125}, "cut: got 42; give a share"),
        ({"cut": 0.4, "by": 2030}, "by: needs a base year"),
        ({"cut": 0.4, "path": "end"}, "path: needs a base year"),
        (PATH | {"from_plan": "plan.csv"}, "give --base or --from-plan"),
        *((PATH | {"base": base}, "base: got") for base in (0, -1, math.nan, math.inf, "9", True)),
        *((PATH | {"by": by}, "has 2028, 2029 and 2030") for by in (2031, 0, 4, 1.5, True, "")),
        (PATH | {"path": "liner"}, "Did you mean linear"),
    ],
)
def test_bad_input(asked, words):
    with pytest.raises(InputError, match=words):
        mrplan.target(FIRM, **asked)


def test_years_must_be_known():
    with pytest.raises(InputError, match="periods_per_year: is required for a target"):
        mrplan.target("paper", **PATH)


def test_a_cut_out_of_reach_points_to_the_base_year_only_over_several_years():
    with pytest.raises(InfeasibleError, match=r"deepest possible cut is 50\.00%.*add --base"):
        mrplan.target(MUST_SERVE, cut=0.6)
    with pytest.raises(InfeasibleError) as raised:
        mrplan.target(MUST_SERVE.replace(period_labels=["Jan", "Feb", "Mar"]), cut=0.6)
    assert "--base" not in str(raised.value)


def test_the_command(cli):
    mrplan.write_instance(FIRM, "firm.toml")
    asked = "target", "firm.toml", "--cut", "60%", "--base", 125, "--by", 2030
    code, out, _ = cli(*asked)
    assert code == 0
    assert ["2028", "100", "100"] in [line.split()[:3] for line in out.splitlines()]
    assert ["2029", "75", "50"] in [line.split()[:3] for line in out.splitlines()]
    assert "kiln from 2029" in out

    code, out, _ = cli(*asked, "--path", "end", "--json", "--out", "saved")
    document, saved = json.loads(out), pd.read_csv("saved/years.csv")
    assert (document["base"], document["by"], document["path"]) == (125, "2030", "end")
    assert [row["emission_limit"] for row in document["years"]] == [None, None, 50] * 2
    assert list(saved)[:5] == ["point", "year", "emissions", "profit", "emission_limit"]
    assert np.allclose(mrplan.load("saved").years.emission_limit, saved.emission_limit, 0, 0, True)


@pytest.mark.parametrize("labels", [["FY29", "FY30", "FY31"], ["FY 2029", "FY 2030", "FY 2031"]])
def test_a_fiscal_year_may_be_given_in_full(labels):
    keys = {"demand_new": 1, "price_new": 2, "unit_cost_new": 1, "emission_new": 1}
    plant = mrplan.Instance(period_labels=labels, carbon_price=0, discount_rate=0, **keys)
    assert mrplan.target(plant, cut=0.1, base=1.5, by=2030).run["by"] == labels[1]
