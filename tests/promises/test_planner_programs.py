"""Programs that a planner wrote for 0.1.0, with public names only. Add to them; change none.

Figures for ONE_PERIOD are worked out on paper. The others are the released evaluator's.
"""

import json
import signal
import warnings
from pathlib import Path

import numpy as np
import pytest
from promises.samples import ONE_PERIOD, PLAIN, QUALITY, WORKS
from pytest import approx

import mrplan

works = mrplan.Instance(**WORKS)
one_period = mrplan.Instance(**ONE_PERIOD)


def test_plans_are_built_by_position():
    production = np.array([[[4, 3, 2], [1, 2, 3]]])
    price = np.array([[[7, 8, 7.5], [4.5, 5.5, 4]]])
    plans = mrplan.Plans(production, price, np.array([[0.5, 0.25]]))

    judged = mrplan.evaluate(works, plans=plans)

    assert judged.points.profit.tolist() == approx([36.557383564546534])
    assert judged.points.emissions.tolist() == approx([153.90902091093506])
    assert judged.points.feasible.tolist() == [True]
    assert judged.plans.period.tolist() == [1, 2, 3]
    assert judged.plans.production_reman.tolist() == [1, 2, 3]
    assert judged.plans.price_new.tolist() == [7, 8, 7.5]
    assert (judged.instance, judged.better) == (works, None)
    assert judged.decisions.investment.tolist() == [[0.5, 0.25]]


def test_vectors_and_indexing():
    vectors = np.arange(4 * 14.0).reshape(4, 14)
    plans = mrplan.Plans.from_vectors(vectors)

    assert len(plans) == 4
    assert plans.production.shape == plans.price.shape == (4, 2, 3)
    assert plans.production[0].tolist() == [[0, 1, 2], [3, 4, 5]]
    assert plans.price[0].tolist() == [[6, 7, 8], [9, 10, 11]]
    assert plans.investment[0].tolist() == [12, 13]
    assert plans.to_vectors().tolist() == vectors.tolist()
    chosen = [(1, [1]), (-1, [3]), (slice(1, 3), [1, 2]), ([2, 0], [2, 0])]
    for index, rows in [*chosen, (np.array([True, False, False, True]), [0, 3])]:
        assert plans[index].to_vectors().tolist() == vectors[rows].tolist()


def test_an_instance_is_a_value():
    changed = works.replace(carbon_price=0.3, market_size=np.array([1, 2, 3]), max_returns=None)

    assert (changed.carbon_price, changed.market_size) == (0.3, (1, 2, 3))
    assert changed.max_returns == np.inf
    assert works.to_dict() == WORKS
    assert {works: "found"}[mrplan.Instance(**json.loads(json.dumps(works.to_dict())))] == "found"
    assert changed != works


def test_defaults_that_follow_from_other_parameters():
    """The cost of remanufacturing, the abatement, and the highest prices."""
    plans = mrplan.Plans.from_vectors(np.array([[2, 0, 0, 1, 5, 5, 3, 3, 1, 0.5]]))
    (point,) = mrplan.evaluate(mrplan.Instance(**QUALITY), plans=plans).points.itertuples()
    assert point.production_cost == approx(2 * 2.5 + 1.4 * np.exp(0.1))
    assert point.emissions == approx(2 * 25**0.5 + 12**0.75)

    plans = mrplan.Plans.from_vectors(np.array([[0, 0, 10, 6, 0, 0], [0, 0, 10.1, 6.06, 0, 0]]))
    at_most, above = mrplan.evaluate(one_period, plans=plans).points.broken
    assert at_most == ""
    assert "max_price_new" in above


def test_a_front():
    calls = []
    front = mrplan.epsilon(one_period, points=4, progress=lambda *call: calls.append(call))

    made = front.decisions.production[:, 0, 0]
    assert (len(front), front.instance) == (4, one_period)
    assert made == approx([0, 1, 2, 3], abs=0.05)
    assert front.emissions == approx(2 * made)
    assert front.profit == approx(made * (6 - made), abs=1e-3)
    assert front.points.point.tolist() == [1, 2, 3, 4]
    assert front.points.status.tolist() == ["optimal"] * 4
    assert front.points.marginal_cost[1:3].tolist() == approx([2, 1], abs=0.05)
    assert front.breakdown.revenue.tolist() == approx(made * (10 - made), abs=1e-3)
    assert front.plans.permits.tolist() == approx(2 * made)
    assert front.gap <= 1e-4
    assert front.knee in (2, 3)  # level with each other
    assert 8 - 1e-6 <= front.envelope.at(4) <= 8.5
    assert front.envelope.at([6, 100]) == approx([9, 9], abs=0.01)
    assert 0.1 < front.envelope_distance < 0.3
    assert (front.run["method"], front.run["ending"]) == ("epsilon", "done")
    assert calls
    assert all(isinstance(stage, str) and 0 <= share <= 1 for stage, share in calls)


@pytest.mark.slow
def test_the_best_plans_of_a_firm_that_uses_every_parameter():
    front = mrplan.epsilon(works, limits=[70, 1, 500, 70], gap=1e-3, time_limit=100, jobs=1)

    assert front.points.emission_limit.tolist() == [1, 70, 70, 500]
    assert front.points.status.tolist() == ["infeasible", "optimal", "optimal", "optimal"]
    assert front.profit == approx([77.433, 77.433, 96.471], abs=0.1)
    assert front.decisions.price.shape == (3, 2, 3)
    assert front.plans.point.tolist() == [2, 2, 2, 3, 3, 3, 4, 4, 4]


@pytest.mark.parametrize(("solver", "status"), [("ipopt", "local"), ("scip", "optimal")])
@pytest.mark.slow
def test_the_other_solvers(solver, status):
    front = mrplan.epsilon(one_period, limits=[4], solver=solver)
    assert front.profit == approx([8], abs=1e-3)
    assert front.points.status.tolist() == [status]


def test_a_target():
    front = mrplan.target(one_period, cut=1 / 3)
    assert front.emissions == approx([4, 6], abs=0.07)
    assert front.profit == approx([8, 9], abs=0.05)


@pytest.mark.slow
def test_a_sweep():
    sweep = mrplan.sweep(one_period, parameter="carbon_price", values=[0, "2x"], points=2)
    assert sweep.best.value.tolist() == ["0", "2x"]
    assert sweep.best.profit.tolist() == approx([16, 4], abs=2e-3)
    assert sweep.fronts["2x"].instance.carbon_price == 2
    assert sweep.points.value.tolist() == ["0", "0", "2x", "2x"]
    assert sweep.infeasible == {}


@pytest.mark.slow
def test_what_a_plan_could_gain():
    """Two units sold at 7 earn 6. At 8 they would earn 8, and 3 - √3 units would earn the 6."""
    plans = mrplan.Plans.from_vectors(np.array([[2, 0, 7, 4.2, 0, 0]]))
    judged = mrplan.evaluate(one_period, plans=plans, front=mrplan.epsilon(one_period, points=3))

    assert judged.points.extra_profit.tolist() == approx([2], abs=0.01)
    assert judged.points.avoidable_emissions.tolist() == approx([4 - 2 * (3 - 3**0.5)], abs=0.01)
    assert judged.better.production[:, 0, 0] == approx([2, 3 - 3**0.5], abs=0.01)


@pytest.mark.slow
def test_a_script_on_the_command_line(cli):
    mrplan.write_instance(one_period, "firm.xlsx")

    def document(line):
        code, out, _ = cli(*line.split(), "--json")
        assert code == 0
        return json.loads(out)

    front = document("epsilon firm.xlsx --limits 2,4 --gap 0.1% --time-limit 99 --jobs 1 --out a")
    assert [point["profit"] for point in front["points"]] == approx([5, 8], abs=0.01)
    assert front["settings"].items() >= {"gap": 0.001, "time_limit": 99, "jobs": 1}.items()
    assert cli("epsilon", "firm.xlsx", "--out", "a")[0] == 2
    assert document("target firm.xlsx --cut 50% --out a --force")["cut"] == 0.5
    sweep = document("sweep firm.xlsx --vary carbon_price=0,2x --points 2")
    assert [best["profit"] for best in sweep["best"]] == approx([16, 4], abs=2e-3)

    Path("plan.csv").write_text(
        "period,production_new,production_reman,price_new,price_reman,investment_new,"
        "investment_reman\n1,2,0,8,4.8,0,0\n",
        encoding="utf-8",
    )
    (plan,) = document("evaluate firm.xlsx --plan plan.csv")["plans"]
    assert (plan["profit"], plan["emissions"], plan["feasible"]) == (approx(8), approx(4), True)
    score = document("score plan.csv --reference a/front.csv --instance firm.xlsx")
    assert score["points"] == score["ns"] == 1


@pytest.mark.parametrize(
    ("command", "folder", "points"),
    [
        ("epsilon", "out", 20),
        ("epsilon --points 3", "out", 3),
        ("target --cut 0.5", "out", 2),
        ("sweep --vary carbon_price=1", "out/fronts/1", 20),
    ],
)
@pytest.mark.slow
def test_the_flags_for_solving_take_effect(command, folder, points, cli):
    mrplan.write_instance(one_period, "firm.toml")
    flags = "--gap 0.01 --time-limit 80 --solver ipopt --jobs 3 --xlsx --out out"
    assert cli(*command.split(), "firm.toml", *flags.split())[0] == 0

    front = mrplan.load(folder)
    assert len(front) == points
    assert front.run["settings"].items() >= {"gap": 0.01, "solver": "ipopt", "jobs": 3}.items()
    assert front.run["settings"]["time_limit"] <= 80  # a target's two solves share it
    assert Path("out/results.xlsx").exists()


@pytest.mark.slow
def test_exit_codes(cli):
    mrplan.write_instance(one_period.replace(min_production_new=1), "firm.toml")
    assert cli("check", "firm.toml")[0] == 0
    assert cli("epsilon", "firm.toml", "--limits", "1")[0] == 1
    assert cli("check", "missing.toml")[0] == 2


def test_bad_input_lists_its_faults():
    with pytest.raises(mrplan.InputError) as raised:
        mrplan.Instance(**PLAIN | {"unit_cost_new": -1, "carbon_price": [1, "dear", 1]})
    cost, price = raised.value.faults
    assert "unit_cost_new" in str(cost)
    assert "carbon_price" in str(price)


def test_an_instance_with_no_plan():
    overflowing = one_period.replace(min_production_new=15, max_stock_new=0)
    for job in (mrplan.check, mrplan.epsilon):
        with pytest.raises(mrplan.InfeasibleError, match="max_stock_new"):
            job(overflowing)


def test_doubts_and_warnings():
    mrplan.write_instance(doubtful := works.replace(max_abatement_new=None), "doubtful.toml")
    assert any("max_abatement_new" in warning for warning in doubtful.warnings)
    with pytest.warns(mrplan.InputWarning, match="max_abatement_new"):
        mrplan.read_instance("doubtful.toml")
    with warnings.catch_warnings(action="ignore", category=mrplan.InputWarning):
        doubts = mrplan.check(one_period.replace(unit_cost_new=50))
    assert any("unit_cost_new" in doubt for doubt in doubts)


def test_ctrl_c_leaves_the_front_so_far():
    presses = [signal.SIGINT]

    def press_once(stage, share):
        if presses:
            signal.raise_signal(presses.pop())

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a CI job may ignore it
    try:
        with pytest.raises(mrplan.Interrupted) as raised:
            mrplan.epsilon(works, points=3, progress=press_once)
    finally:
        signal.signal(signal.SIGINT, earlier)
    partial = raised.value.partial
    assert partial.run["ending"] == "interrupted"
    assert mrplan.evaluate(works, plans=partial.decisions).points.feasible.any()
