"""The MILP that gives a plant which sets prices its first plan, when diving finds none."""

import pytest

import mrplan
from mrplan.solvers.exact.minlp.heuristics.diving import Diver
from tests.support.cases import TINY
from tests.support.on_cue import fail_first_milp_tries


@pytest.mark.usefixtures("points_only")
def test_it_is_tried_again_after_an_error(monkeypatch):
    monkeypatch.setattr(Diver, "dive", lambda *_: None)
    failed = fail_first_milp_tries(monkeypatch, 1)
    front = mrplan.epsilon(TINY.replace(setup_cost_new=1), points=2)
    assert failed
    assert front.profit[-1] == pytest.approx(9 - 1, abs=1e-3)
