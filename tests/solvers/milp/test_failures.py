"""Time-outs, Ctrl-C, and HiGHS failing on cue, for a plant with setups and projects."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

import mrplan
from mrplan.solvers.exact.epsilon import solve_front
from mrplan.solvers.exact.milp import front_solver as method
from mrplan.solvers.exact.milp.model import MilpModel
from mrplan.solvers.exact.milp.parametric import LpRelaxation
from mrplan.solvers.exact.milp.tree import ProjectTree
from mrplan.solvers.exact.settings import Settings
from tests.support.on_cue import after, fail_first_milp_tries, fail_highs_after, spoil_multipliers
from tests.support.plants import WORKS

pytestmark = pytest.mark.slow

PLANT = mrplan.generate(6, seed=1, families=3, projects=2, setups=True)
LUMPY = WORKS.replace(setup_cost_new=15, setup_emission_new=4, min_batch_new=8)


@pytest.fixture(autouse=True)
def solved_as_a_large_plant(monkeypatch):
    """That way, several threads are at work when it happens."""
    monkeypatch.setattr(MilpModel, "is_small", False)


@cache
def true_front():
    """Solved as the small plant that it is, which is quicker and exact to the last digit."""
    with patch.object(MilpModel, "is_small", True):
        return solve_front(PLANT, Settings.checked(points=4))


def assert_honest(front, ending):
    """Feasible plans, whose bounds the true front respects and whose status is earned."""
    points, true = front.points, true_front()
    assert front.run["ending"] == ending
    assert len(front) >= 2
    assert front.evaluated.feasible.all()
    assert (front.envelope.at(true.emissions) >= true.profit * (1 - 1e-9)).all()
    assert front.least_emissions[0] <= true.emissions[0] * (1 + 1e-9)
    assert points.status.tolist() == np.where(points.gap <= 1e-4, "optimal", "time_limit").tolist()
    assert "time_limit" in set(points.status)


def end_time_after(solves, monkeypatch):
    def run_out(lp, *arguments):
        lp._highs._clock._end = 0
        return solve(lp, *arguments)

    true_front()
    solve = LpRelaxation.solve
    after(solves, monkeypatch, LpRelaxation, "solve", run_out)


@pytest.mark.parametrize("solves", [60, 200])
def test_a_time_limit_gives_the_best_plans_so_far(solves, monkeypatch):
    end_time_after(solves, monkeypatch)
    assert_honest(mrplan.epsilon(PLANT), "time_limit")


def test_the_shortest_time_limit_still_gives_both_ends(monkeypatch):
    monkeypatch.setattr(method, "GRACE", 60)  # however slow the machine
    assert_honest(mrplan.epsilon(PLANT, time_limit=1e-6), "time_limit")


def test_no_time_for_a_first_plan_is_not_infeasibility(monkeypatch):
    monkeypatch.setattr(method, "GRACE", 0)
    with pytest.raises(mrplan.SolverError, match="does not show that there is none"):
        mrplan.epsilon(PLANT, time_limit=1e-6)


def test_ctrl_c_keeps_what_was_found():
    def press(stage, share):
        if stage == "Closing the gap":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as raised:
        mrplan.epsilon(PLANT, progress=press)
    assert_honest(raised.value.partial, "interrupted")


@pytest.mark.parametrize(
    ("status", "calls", "options"),
    [
        ("kSolveError", 100, {}),
        ("kUnknown", 100, {}),
        # On one thread the order of steps is fixed. These calls span the work on a whole limit.
        *[("kUnknown", calls, {"jobs": 1}) for calls in range(40, 64)],
    ],
)
def test_highs_failing_midway(status, calls, options, monkeypatch):
    true_front()
    fail_highs_after(calls, monkeypatch, status)
    with pytest.raises(mrplan.SolverError, match="HiGHS could not solve") as raised:
        mrplan.epsilon(PLANT, **options)
    assert_honest(raised.value.partial, "failed")


def test_highs_failing_at_once_is_not_infeasibility(monkeypatch):
    fail_highs_after(0, monkeypatch, "kUnknown")
    with pytest.raises(mrplan.SolverError, match="HiGHS could not solve"):
        mrplan.epsilon(WORKS)


@pytest.mark.parametrize("tries", [1, 2])
def test_a_milp_that_ends_in_an_error_is_tried_again(tries, monkeypatch):
    monkeypatch.setattr(MilpModel, "is_small", True)
    expected = mrplan.epsilon(LUMPY, points=3).profit
    failed = fail_first_milp_tries(monkeypatch, tries)
    front = mrplan.epsilon(LUMPY, points=3)
    assert failed
    assert front.profit == pytest.approx(expected)
    assert set(front.points.status) == {"optimal"}


def test_a_milp_that_fails_every_try_is_not_infeasibility(monkeypatch):
    fail_first_milp_tries(monkeypatch, 3)
    with pytest.raises(mrplan.SolverError, match="could not solve a mixed-integer program"):
        mrplan.check(LUMPY)


def test_wrong_multipliers_cannot_give_a_wrong_bound(monkeypatch):
    end_time_after(200, monkeypatch)
    spoil_multipliers(monkeypatch)
    assert_honest(mrplan.epsilon(PLANT), "time_limit")


def test_a_bound_below_a_plan_is_refused(monkeypatch):
    bound = ProjectTree.bound
    monkeypatch.setattr(ProjectTree, "bound", lambda tree, limits: bound(tree, limits) - 1e-2)
    with pytest.raises(mrplan.SolverError, match="contradict"):
        mrplan.epsilon(WORKS, points=3)
