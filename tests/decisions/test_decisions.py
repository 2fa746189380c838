"""Scores, gains over the plan in use, the knee, targets and sweeps."""

import numpy as np
import pandas as pd
import pytest

import mrplan
from mrplan import InputError, Plans
from tests.support.cases import PAPER, TABLE_3, TINY, paper_front, tiny_front

pytestmark = pytest.mark.slow


@pytest.fixture(params=["folder", "csv"])
def reference(request, tmp_path):
    mrplan.save(paper_front(), tmp_path / "reference")
    return tmp_path / "reference" / ("front.csv" if request.param == "csv" else "")


@pytest.mark.filterwarnings("ignore:5 of 11 points are dominated")
def test_points_and_plans_score_alike(reference, tmp_path):
    mrplan.evaluate(plans=TABLE_3).points.to_csv(tmp_path / "points.csv")
    points, plans = (
        mrplan.score(f, reference=reference, instance="paper")
        for f in (tmp_path / "points.csv", TABLE_3)
    )
    assert points.indicators == pytest.approx(plans.indicators)
    assert points.indicators["igd"] > 0.1
    assert mrplan.score(paper_front(), reference=reference).indicators["igd"] == 0
    assert (
        mrplan.score(paper_front().objectives.round(12), reference=reference).indicators["er"] == 0
    )


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda points: points * [1, -1], "look negated"),
        (lambda points: points[7:8] * [1, -1], "look negated"),
        (lambda points: points + np.array([0, 1]), "beyond the certified bound.*infeasible plan"),
        (lambda points: points[:, ::-1], "look swapped"),
    ],
)
def test_slips_are_named(slip, words, reference):
    with pytest.raises(InputError, match=words):
        mrplan.score(slip(paper_front().objectives), reference=reference)


def test_poor_points_are_not_taken_for_negated(reference):
    assert (
        mrplan.score(paper_front().objectives - [0, 120], reference=reference).indicators["er"] == 1
    )


@pytest.mark.filterwarnings("ignore:overflow", "ignore:1 of 3 points are dominated")
@pytest.mark.parametrize("penalty", [1e300, 1e308])
def test_huge_penalty_values_count_as_dominated(penalty, tmp_path):
    (tmp_path / "reference.csv").write_text("emissions,profit\n0,0.1\n0.1,0.2\n")
    points = np.array([[penalty, -penalty], [0, 0.1], [0.1, 0.2]])
    assert mrplan.score(points, reference=tmp_path / "reference.csv").indicators["ns"] == 2


def test_infeasible_plans_are_left_out(tmp_path):
    pd.read_csv(TABLE_3).assign(production_new=9).to_csv(tmp_path / "plans.csv")
    with pytest.warns(
        mrplan.InputWarning, match="11 of 11 plans are infeasible|no feasible points"
    ):
        assert (
            mrplan.score(tmp_path / "plans.csv", reference=paper_front()).indicators["igd"]
            == np.inf
        )


def test_gains_over_the_plan_in_use():
    # Two and a half units sold at 6 earn 5 and emit 5. At 7.5 they would earn 8.75; one earns 5.
    current = Plans(np.array([[[2.5], [0]]]), np.array([[[6.0], [3]]]), np.zeros((1, 2)))
    gains = mrplan.evaluate(TINY, plans=current, front=tiny_front()).points.iloc[0]
    assert (gains.extra_profit, gains.avoidable_emissions) == pytest.approx((3.75, 3), abs=1e-3)
    assert gains.extra_profit_bound >= gains.extra_profit
    with pytest.raises(InputError, match="other figures"):
        mrplan.evaluate(PAPER, plans=TABLE_3, front=tiny_front())


def test_the_knee():
    assert mrplan.epsilon(TINY, points=5).knee == 3
    assert mrplan.epsilon(TINY, points=2).knee is None


def test_a_target():
    front = mrplan.target(TINY, cut=0.5)
    assert front.objectives == pytest.approx(np.array([[3, 6.75], [6, 9]]), abs=1e-4)
    with pytest.raises(mrplan.InfeasibleError, match=r"deepest possible cut is 33\.33%"):
        mrplan.target(TINY.replace(min_production_new=2), cut=0.5)


def test_a_sweep():
    sweep = mrplan.sweep(TINY, parameter="carbon_price", values=[0, "2x"], points=3)
    assert sweep.best[["production_new", "profit"]].to_numpy() == pytest.approx(
        np.array([[4, 16], [2, 4]]), abs=1e-4
    )
    assert sweep.points.value.tolist() == ["0"] * 3 + ["2x"] * 3


def test_a_sweep_goes_on_past_an_infeasible_value():
    sweep = mrplan.sweep(TINY, parameter="min_price_reman", values=[6, 0], points=2)
    assert sweep.best.status.tolist() == ["infeasible", "optimal"]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("carbon_prise", 1, "Did you mean"),
        ("carbon_cap", -1, "0 or more"),
        ("carbon_sale_price", "2x", "not multiples"),
    ],
)
def test_a_bad_sweep(name, value, words):
    with pytest.raises(InputError, match=words):
        mrplan.sweep(TINY, parameter=name, values=[1, value])
