"""The exact solvers inside someone else's program: neither disturbs the other."""

import logging
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count

import highspy
import numpy as np
import pyomo.core as pyo
import pytest

import mrplan
from mrplan.models.presolve.dominance import presolve
from mrplan.models.relaxation.model import relaxed_families, relaxed_model
from mrplan.solvers.exact.backends.ipopt import Ipopt
from mrplan.solvers.exact.clock import TimeUp
from tests.support.cases import PAPER, TINY, paper_front

# Only a linear program can tell that this one is feasible.
TIGHT_STORE = TINY.replace(min_production_new=5.5, max_stock_new=0, min_price_new=4)


def users_own_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.maximize(highs.addVariable(0, 3))
    return highs.getObjectiveValue()


@pytest.mark.parametrize("mrplan_first", [False, True])
@pytest.mark.parametrize(
    "job", [lambda: mrplan.epsilon(TINY, points=4).gap < 1e-4, lambda: mrplan.check(TIGHT_STORE)]
)
def test_the_users_own_highs_on_the_same_thread(job, mrplan_first):
    def program():
        before = 3 if mrplan_first else users_own_solve(threads=2)
        return before, job(), users_own_solve(threads=2)

    with ThreadPoolExecutor(1) as new_thread:  # one on which HiGHS has never run
        assert new_thread.submit(program).result() == (3, job(), 3)


@pytest.mark.usefixtures("either_ipopt")
@pytest.mark.slow
def test_the_users_ipopt_options_are_not_obeyed(tmp_path, monkeypatch, capfd):
    expected = mrplan.epsilon(TINY, points=4).objectives
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.txt").write_text("mine", encoding="utf-8")
    options = "max_iter 0\noutput_file mine.txt\nprint_level 5\nlinear_solver ma57\n"
    for name in ("ipopt.opt", "pounce.opt"):
        (tmp_path / name).write_text(options, encoding="utf-8")
    assert (mrplan.epsilon(TINY, points=4).objectives == expected).all()
    assert mrplan.epsilon(TINY, points=2, solver="scip").gap <= 1e-4
    assert (tmp_path / "mine.txt").read_text(encoding="utf-8") == "mine"
    assert capfd.readouterr() == ("", "")


@contextmanager
def signalled_during_ipopt(monkeypatch, handler):
    """SIGINT goes to the user's handler as the third local solve starts."""
    solve, calls, handled = Ipopt.solve, count(1), threading.Event()

    def handle(*_):
        handled.set()
        handler()

    def signalling(*arguments):
        if next(calls) == 3:
            signal.raise_signal(signal.SIGINT)
            handled.wait(60)
        return solve(*arguments)

    monkeypatch.setattr(Ipopt, "solve", signalling)
    before = signal.signal(signal.SIGINT, handle)
    try:
        yield handled
        assert signal.getsignal(signal.SIGINT) is handle
    finally:
        signal.signal(signal.SIGINT, before)


def raising(error):
    def handler(*_):
        raise error

    return handler


@pytest.mark.slow
def test_a_handler_that_raises_keyboard_interrupt_keeps_the_result(monkeypatch):
    with (
        signalled_during_ipopt(monkeypatch, raising(KeyboardInterrupt)),
        pytest.raises(mrplan.Interrupted) as raised,
    ):
        mrplan.epsilon(PAPER)
    assert len(raised.value.partial) == 20
    assert raised.value.partial.run["ending"] == "interrupted"


def test_an_interrupted_evaluation_keeps_the_result_too(monkeypatch):
    front = paper_front()
    with (
        signalled_during_ipopt(monkeypatch, raising(KeyboardInterrupt)),
        pytest.raises(mrplan.Interrupted) as raised,
    ):
        mrplan.evaluate(PAPER, plans=front.decisions[5:9], front=front)
    assert len(raised.value.partial.better) == 8


def test_what_else_a_handler_raises_comes_through_and_ends_the_work(monkeypatch):
    with signalled_during_ipopt(monkeypatch, raising(SystemExit(7))), pytest.raises(SystemExit):
        mrplan.epsilon(PAPER, gap=0)
    assert "mrplan" not in [thread.name for thread in threading.enumerate()]


def test_a_handler_that_only_takes_note_stops_nothing(monkeypatch):
    with signalled_during_ipopt(monkeypatch, lambda: None) as handled:
        assert mrplan.epsilon(TINY, points=4).run["ending"] == "done"
    assert handled.is_set()


def test_progress_is_reported_on_the_callers_thread_and_may_raise():
    threads = set()
    mrplan.epsilon(TINY, points=4, progress=lambda *_: threads.add(threading.current_thread()))
    assert threads == {threading.current_thread()}
    with pytest.raises(LookupError):
        mrplan.epsilon(TINY, points=4, progress=raising(LookupError))


@pytest.mark.parametrize("solver", ["highs", "ipopt", "scip"])
@pytest.mark.slow
def test_fronts_from_several_threads_at_once(solver, capfd):
    def top_profit(cost):
        return mrplan.epsilon(TINY.replace(unit_cost_new=cost), points=3, solver=solver).profit[-1]

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(top_profit, [0, 2, 4])) == pytest.approx([16, 9, 4], abs=1e-3)
    assert capfd.readouterr() == ("", "")


def test_the_users_floating_point_settings_do_not_reach_the_solvers():
    with np.errstate(all="raise"):
        assert mrplan.epsilon(TINY.replace(name="other"), points=4).gap <= 1e-4


@pytest.fixture
def pyomos_log(monkeypatch):
    records, handler = [], logging.Handler()
    handler.emit = records.append
    monkeypatch.setattr(logging.getLogger("pyomo"), "handlers", [handler])
    return records


@pytest.mark.slow
def test_time_running_out_anywhere_in_building_the_relaxation_is_not_logged(pyomos_log):
    data, calls = presolve(TINY.data), count()
    families = relaxed_families(data)
    relaxed_model(data, families, check=lambda: next(calls))
    for last in range(next(calls)):
        calls = count()

        def check(calls=calls, last=last):
            if next(calls) == last:
                raise TimeUp

        with pytest.raises(TimeUp):
            relaxed_model(data, families, check)
    assert pyomos_log == []


@pytest.mark.parametrize("suffix", [".nl", ".gms", ".lp", ".mps"])
def test_exporting_says_nothing(suffix, tmp_path, pyomos_log, capfd):
    mrplan.export(TINY, tmp_path / f"model{suffix}")
    assert (pyomos_log, *capfd.readouterr()) == ([], "", "")


def test_the_pyomo_model_can_be_pickled():
    model = mrplan.build_model(PAPER, emission_limit=60)
    for number, variable in enumerate(model.component_data_objects(pyo.Var)):
        variable.set_value(number / 50, skip_validation=True)
    copy = pickle.loads(pickle.dumps(model))
    assert (copy.profit(), copy.nconstraints()) == (model.profit(), model.nconstraints())
    copy.emission_limit.value = 70
    assert (copy.within_limit.ub, model.within_limit.ub) == (70, 60)
