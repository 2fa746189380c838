"""Time-outs and solvers that fail on cue."""

from unittest.mock import Mock

import numpy as np
import pytest

import mrplan
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.ipopt import Ipopt
from mrplan.solvers.exact.backends.scip_process import ScipProcess, ScipResult
from mrplan.solvers.exact.clock import TimeUp
from mrplan.solvers.exact.minlp.spatial.relaxation import Relaxation
from mrplan.solvers.exact.minlp.spatial.tree import Tree
from tests.support.cases import PAPER, TINY, paper_front
from tests.support.on_cue import after, fail_highs_after, spoil_multipliers


def assert_honest(front):
    """Twenty feasible plans, whose bounds the true front respects and whose status is earned."""
    points, true = front.points, paper_front()
    assert len(front) == 20
    assert front.evaluated.feasible.all()
    for row in points.itertuples():
        assert row.profit_bound >= true.profit[true.emissions <= row.emission_limit].max() - 1e-9
    assert points.status.tolist() == np.where(points.gap <= 1e-4, "optimal", "time_limit").tolist()
    assert "time_limit" in set(points.status)


@pytest.mark.parametrize(("solver", "solves"), [(Ipopt, 0), (Ipopt, 10), (Highs, 0), (Highs, 100)])
@pytest.mark.slow
def test_a_time_limit_gives_the_best_plans_so_far(solver, solves, monkeypatch):
    def run_out(self, *arguments):
        self._clock._end = 0
        return solve(self, *arguments)

    paper_front()
    solve = solver.solve
    after(solves, monkeypatch, solver, "solve", run_out)
    front = mrplan.epsilon(PAPER)
    assert front.run["ending"] == "time_limit"
    assert_honest(front)


@pytest.mark.parametrize("status", ["kSolveError", "kInfeasible", "kUnknown"])
@pytest.mark.slow
def test_highs_failing_midway(status, monkeypatch):
    paper_front()
    fail_highs_after(40, monkeypatch, status)
    with pytest.raises(mrplan.SolverError, match="HiGHS") as raised:
        mrplan.epsilon(PAPER)
    assert raised.value.partial.run["ending"] == "failed"
    assert_honest(raised.value.partial)


def test_with_no_time_to_build_the_relaxation_there_are_plans_and_bounds(monkeypatch):
    paper_front()
    monkeypatch.setattr(Relaxation, "of", Mock(side_effect=TimeUp))
    assert_honest(mrplan.epsilon(PAPER))


def test_a_passing_failure_of_highs_costs_nothing(monkeypatch):
    solve, calls = Highs.solve, iter(range(10**9))

    def flaky(*arguments):
        if next(calls) in (0, 2):
            raise mrplan.SolverError("on cue")
        return solve(*arguments)

    monkeypatch.setattr(Highs, "solve", flaky)
    assert set(mrplan.epsilon(TINY, points=4).points.status) == {"optimal"}


@pytest.mark.slow
def test_wrong_multipliers_cannot_give_a_wrong_bound(monkeypatch):
    paper_front()
    spoil_multipliers(monkeypatch)
    after(60, monkeypatch, Highs, "solve", Mock(side_effect=TimeUp))
    assert_honest(mrplan.epsilon(PAPER))


@pytest.mark.slow
def test_ipopt_failing_midway(monkeypatch):
    def fail(*_):
        raise RuntimeError("on cue")

    paper_front()
    after(5, monkeypatch, Ipopt, "solve", fail)
    with pytest.raises(mrplan.SolverError, match="Ipopt failed") as raised:
        mrplan.epsilon(PAPER)
    assert_honest(raised.value.partial)


def test_scip_calling_a_feasible_limit_infeasible(monkeypatch):
    monkeypatch.setattr(
        ScipProcess, "solve", lambda *_: ScipResult(-np.inf, None, "provenInfeasible")
    )
    with pytest.raises(mrplan.SolverError, match="SCIP") as raised:
        mrplan.epsilon(TINY, points=4, solver="scip")
    assert raised.value.partial.points.status.tolist() == ["time_limit"] * 4


def test_scips_process_dying(monkeypatch):
    def die(scip, *question):
        scip._process.kill()
        return solve(scip, *question)

    solve = ScipProcess.solve
    monkeypatch.setattr(ScipProcess, "solve", die)
    with pytest.raises(mrplan.SolverError, match="SCIP failed: its process ended") as raised:
        mrplan.epsilon(TINY, points=4, solver="scip")
    assert raised.value.partial.run["ending"] == "failed"


def test_a_bound_below_a_plan_is_refused_and_not_raised_to_meet_it(monkeypatch):
    bound = Tree.bound
    monkeypatch.setattr(Tree, "bound", lambda tree, limits: bound(tree, limits) - 1e-3)
    with pytest.raises(mrplan.SolverError, match="contradict"):
        mrplan.epsilon(TINY, points=4)
