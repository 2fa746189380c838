"""Each point's gap is a share of its own profit or the top one, so a ruinous end voids no proof."""

import re
from functools import cache

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.reports.page.grids import view_grid
from mrplan.reports.proof import front_proof
from mrplan.reports.views import front_view
from tests.support import agreement_linear as agreement_plants
from tests.support import agreement_paper as agreement
from tests.support.cases import DATA, TINY
from tests.support.extremes import with_ruinous_costs
from tests.support.random_plants import random_plant

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::mrplan.InputWarning")]

PENALTY = DATA / "faults/penalty.json"
"""A linear plant with setups. Its cleanest plan pays 999,999 for every unit of demand."""
DEAR_PROJECT = DATA / "faults/dear_project.json"
"""It sets its prices. Its cleanest plan takes a project that costs 1e9."""
SAVED_ON_THE_OLD_SCALE = DATA / "format-1/0.2.0/folders/plant-ruinous/references/1"


@cache
def dear_front():
    return mrplan.epsilon(DEAR_PROJECT, points=3)


def assert_proven(profit, bound, top):
    assert (np.asarray(bound) - profit <= 1e-4 * np.maximum(np.abs(profit), top)).all()


def test_a_penalty_on_lost_sales():
    front = mrplan.epsilon(PENALTY, points=3)
    assert front.profit[0] < -1e9
    assert front.profit[-1] == approx(18_907, abs=1)
    assert_proven(front.profit, front.points.profit_bound, top=18_907)
    assert_proven(front.cuts.profit, front.cuts.profit_bound, top=18_907)


def test_a_penalty_where_only_the_top_is_asked_for():
    assert mrplan.epsilon(PENALTY, limits=[1e6]).profit == approx([18_907], abs=1)


def test_a_dear_project():
    front, points = dear_front(), dear_front().points
    assert front.objectives[1] == approx([160, 2264], abs=0.5)
    assert set(points.status) == {"optimal"}
    scale = np.maximum(points.profit.abs(), front.profit[-1])
    assert points.gap.tolist() == approx(((points.profit_bound - points.profit) / scale).tolist())
    assert_proven(front.cuts.profit, front.cuts.profit_bound, top=3030)


def test_a_gap_at_given_limits_is_a_share_of_the_top_profit_too():
    (point,) = mrplan.epsilon(DEAR_PROJECT, limits=[60], gap=0.1).points.itertuples()
    assert 0 < point.profit < 1500
    assert point.gap == approx((point.profit_bound - point.profit) / 3030, rel=0.1, abs=0)


def test_a_target_and_a_sweep_beside_a_dear_project():
    target = mrplan.target(DEAR_PROJECT, cut=1 - 160 / 282)
    assert target.profit == approx([2264, 3030], abs=0.5)
    sweep = mrplan.sweep(DEAR_PROJECT, parameter="z.cost", values=[1e9], points=3)
    assert sweep.points.profit[1:].tolist() == approx([2264, 3030], abs=0.5)


def test_scip_beside_a_dear_project():
    one_period = mrplan.read_instance(DEAR_PROJECT).replace(periods=1, market_size=100)
    ours, scips = (mrplan.epsilon(one_period, limits=[40, 99], solver=s) for s in ("highs", "scip"))
    assert scips.points.profit_bound.tolist() == approx(ours.profit, abs=2e-4 * ours.profit[-1])


def test_a_point_beyond_the_bound_is_refused_beside_a_ruinous_end(tmp_path):
    mrplan.save(dear_front(), tmp_path)
    for reference in (tmp_path, tmp_path / "front.csv"):
        with pytest.raises(mrplan.InputError, match="beyond the certified bound"):
            mrplan.score([[150, 2400]], reference=reference)


@pytest.mark.parametrize("points", [2, 5])
@pytest.mark.usefixtures("points_only")
def test_a_weight_just_below_zero_leaves_no_gap_open(points):
    front = mrplan.epsilon(DATA / "faults/stays_open.json", points=points)
    assert (front.run["ending"], front.gap <= 1e-4) == ("done", True)


@pytest.mark.usefixtures("points_only")
def test_random_instances_with_a_penalty():
    """Of the paper's model, a trace of lost sales left the first open. The second is linear."""
    assert agreement.check_seed(91).verdict == "agrees"
    assert agreement_plants.check_seed(15) == "agrees"


def test_a_ruinous_project_that_an_equality_rule_forces_is_branched_on():
    plant = mrplan.Instance(**with_ruinous_costs(random_plant(13, priced=True), 13))
    forced = plant.replace(
        rules=['either: 1.5 * family["F1"].investment["reman"] + 1.6 * taken["P1"] == 1.92']
    )
    front = mrplan.epsilon(forced, points=2)
    assert front.points[["status", "projects"]].to_numpy().tolist() == [["optimal", "P1"]] * 2
    assert front.run["solves"]["bounding"] < 20


def is_true(claim, profit, bound):
    """Whether the best profit, if it were the bound, would be within "1%", "25" or "1% or 25"."""
    allowed = [
        float(part[:-1]) / 100 * abs(bound) if part.endswith("%") else float(part.replace(",", ""))
        for part in claim.split(" or ")
    ]
    return bound - profit <= max(allowed) + 1e-9


@pytest.mark.parametrize(
    "solve",
    [
        pytest.param(dear_front, id="a ruinous end"),
        pytest.param(lambda: mrplan.epsilon(points=5, gap=0.02), id="profits below the top"),
        pytest.param(
            lambda: mrplan.epsilon(TINY, limits=[0, 0.1, 2, 9], time_limit=1e-9),
            id="a profit of zero, and open gaps",
        ),
        pytest.param(lambda: mrplan.load(SAVED_ON_THE_OLD_SCALE), id="saved on the old scale"),
    ],
)
def test_every_within_is_true_of_the_plan_beside_it(solve):
    front = solve()
    (of_all,) = re.findall(r"within (.+?) of the best possible", front_proof(front)[0])
    grid = view_grid(front_view(front))
    of_each = [row[grid.headings.index("Proven within")] for row in grid.rows]
    for claim, point in zip(of_each, front.points.itertuples(), strict=True):
        assert is_true(claim, point.profit, point.profit_bound), (claim, point)
        assert is_true(of_all, point.profit, point.profit_bound), (of_all, point)


def test_a_score_states_the_gap_that_an_old_reference_really_proves():
    assert mrplan.load(SAVED_ON_THE_OLD_SCALE).gap < 1e-4
    assert mrplan.score([[282, 3000]], reference=SAVED_ON_THE_OLD_SCALE).run["reference_gap"] > 1
