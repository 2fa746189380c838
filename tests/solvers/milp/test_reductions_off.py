"""What the MILP, the shadow prices and the elastic model do where a reduction does not apply."""

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.presolve import validity
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.milp.cutting_planes import with_cuts
from mrplan.solvers.exact.milp.goals import new_archive
from mrplan.solvers.exact.milp.model import MilpModel
from mrplan.solvers.exact.milp.solver import MilpSubproblemSolver
from mrplan.solvers.exact.solver_thread import run_in_thread
from mrplan.solvers.exact.worker_pool import WorkerPool
from tests.support.on_paper import NEW_ONLY
from tests.support.plants import WORKS

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")


@pytest.fixture
def switch_off(monkeypatch):
    return lambda reduction: monkeypatch.setattr(reduction, "valid_for", frozenset())


@pytest.mark.slow
def test_without_the_lot_sizing_cuts_no_row_is_added_and_the_front_is_the_same(switch_off):
    lots = mrplan.generate(4, seed=1, families=2, setups=True)

    def rows_added():
        model, clock = MilpModel(lots.data), Clock()
        rows = run_in_thread(lambda _: with_cuts(model, WorkerPool(clock), [np.inf]), clock)
        return len(rows.rhs) - len(model.program.rhs)

    assert rows_added() > 0
    expected = mrplan.epsilon(lots, points=2).objectives
    switch_off(validity.LOT_SIZING_CUTS)
    assert rows_added() == 0
    assert mrplan.epsilon(lots, points=2).objectives == approx(expected)


def test_without_shadow_prices_the_worth_is_empty(switch_off):
    assert not np.isnan(mrplan.epsilon(WORKS, points=2).worth).any()
    switch_off(validity.SHADOW_PRICES)
    assert np.isnan(mrplan.epsilon(WORKS, points=2).worth).all()


def test_without_the_elastic_model_only_epsilon_says_whether_there_is_a_plan(switch_off):
    switch_off(validity.ELASTIC_MODEL)
    overfull = NEW_ONLY.replace(initial_stock_new=9, max_stock_new=3)
    for instance in NEW_ONLY, overfull:
        assert "epsilon settles whether one exists" in mrplan.check(instance)[0]
    with pytest.raises(mrplan.InfeasibleError, match="The cause is not sought"):
        mrplan.epsilon(overfull)


def test_zero_bounds_the_emissions_only_where_no_term_is_negative(switch_off, monkeypatch):
    solver = MilpSubproblemSolver(WORKS.data, new_archive(WORKS.data), Clock(), jobs=1)
    monkeypatch.setattr(solver.emissions, "bound", lambda _: np.array([3.0]))
    assert solver.least_emissions == 0
    switch_off(validity.NONNEGATIVE_EMISSIONS)
    assert solver.least_emissions == -3
