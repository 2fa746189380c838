"""Studies, saving and plots inside someone else's program, and on Windows by way of mocks."""

import errno
import multiprocessing
import os
import random
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from unittest.mock import Mock, call

import dask
import distributed
import joblib
import matplotlib
import numpy as np
import pytest

import mrplan
from mrplan.experiments import cluster, runner, workers
from mrplan.files.atomic import require_writable
from mrplan.reports.plots import render
from mrplan.solvers import child_process
from mrplan.solvers.search.registry import Choice
from mrplan.solvers.search.run import Budget
from tests.support.cases import TINY, tiny_front


def compare(**more):
    asked = {"algorithms": ["nsga2"], "runs": 2, "evaluations": 200, "jobs": 1} | more
    return mrplan.compare(TINY, reference=tiny_front(), **asked)


@pytest.mark.slow
def test_only_the_task_that_kills_a_two_thread_worker_fails(tmp_path):
    def task(name):
        import time

        started, killing = tmp_path / "started", tmp_path / "killing"
        if name == "culprit":
            while not started.exists():
                time.sleep(0.01)
            killing.touch()
            os._exit(9)
        started.touch()
        if not killing.exists():
            time.sleep(600)  # so that it goes down with the culprit
        return name

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as machines,
        cluster.connect(machines.scheduler_address) as client,
    ):
        results = dict(cluster.on_cluster(task, ["healthy", "culprit"], client))
    assert results == {0: "healthy", 1: workers.KILLED_ITS_WORKER}


@pytest.mark.slow
def test_a_plug_in_cannot_kill_a_dask_worker():
    def crashes(problem, _):
        os._exit(9)

    def talks(problem, _):
        print("not an answer", flush=True)
        yield problem.evaluate(problem.upper[None] * random.random()).vectors

    crashing, talking = (
        runner.Task(TINY, Choice(algorithm), Budget(10), 1) for algorithm in (crashes, talks)
    )
    assert runner._run_remotely(talking).trace == runner._run(talking).trace
    assert runner._run_remotely(crashing) == workers.KILLED_ITS_WORKER


@pytest.mark.filterwarnings("error")
def test_a_daemon_does_the_runs_itself(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    assert compare(jobs=2).fronts.equals(compare().fronts)


@pytest.mark.slow
def test_a_crash_in_our_workers_spares_the_users_joblib_loop(tmp_path):
    def wait(flag):
        import time

        while not flag.exists():
            time.sleep(0.01)
        return "spared"

    flag = tmp_path / "go"
    theirs = joblib.Parallel(2, return_as="generator")([joblib.delayed(wait)(flag)])
    try:
        assert dict(workers.on_cores(os._exit, [9], 2)) == {0: workers.KILLED_ITS_WORKER}
    finally:
        flag.touch()
    assert list(theirs) == ["spared"]


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.slow
def test_stopping_early_prints_nothing(capfd):
    results = workers.on_cores(abs, range(5000), 2)
    assert all(k == result for k, result in islice(results, 20))
    results.close()
    assert capfd.readouterr() == ("", "")


def test_what_cannot_be_sent_to_a_worker_is_refused():
    with pytest.raises(mrplan.InputError, match="jobs=1"):
        list(workers.on_cores(id, [threading.Lock()], 2))


@pytest.mark.parametrize("error", [SystemExit, TimeoutError])
def test_what_a_signal_handler_raises_reaches_its_program(error):
    def handler(*_):
        raise error

    def signalled(problem, _):
        signal.raise_signal(signal.SIGTERM)
        yield

    earlier = signal.signal(signal.SIGTERM, handler)
    try:
        with pytest.raises(error):
            compare(algorithms=[signalled])
    finally:
        signal.signal(signal.SIGTERM, earlier)


@pytest.mark.slow
def test_a_strict_program_is_neither_broken_nor_spoken_to(tmp_path, capfd):
    def work():
        with np.errstate(all="raise"):
            instance = TINY.replace(name="\u5de5\u5382")  # letters that the font lacks
            front = mrplan.search(instance, algorithm="nsga2", evaluations=1000)
            mrplan.save(front, tmp_path, formats=["png", "pdf"])
            return compare().verdict

    tiny_front()
    with warnings.catch_warnings(), ThreadPoolExecutor(1) as thread:
        warnings.simplefilter("error")
        assert thread.submit(work).result()
    assert capfd.readouterr() == ("", "")


def png(draw=lambda axes: axes.boxplot([1, 2, 3])):
    return render([draw], ["png"])["png"]


@pytest.mark.slow
def test_plots_neither_follow_nor_change_the_users_settings():
    plain = png()
    theirs = {"text.usetex": True, "axes.facecolor": "black", "font.family": "No Such Font"}
    with matplotlib.rc_context(theirs), ThreadPoolExecutor(3) as threads:
        before = dict.copy(matplotlib.rcParams), list(warnings.filters)
        assert list(threads.map(lambda _: png(), range(3))) == [plain] * 3
        assert (dict.copy(matplotlib.rcParams), warnings.filters) == before


@pytest.mark.slow
def test_plots_choose_no_backend():
    earlier = matplotlib.rcParams._get("backend")
    matplotlib.rcParams._set("backend", matplotlib.rcsetup._auto_backend_sentinel)
    try:
        png()
        assert matplotlib.get_backend(auto_select=False) is None
    finally:
        matplotlib.rcParams._set("backend", earlier)


def test_what_the_user_sets_while_we_draw_stays_set():
    def meanwhile(_):
        matplotlib.rcParams.update({"lines.linewidth": 7, "font.size": 20})
        warnings.filterwarnings("error", "theirs")

    with matplotlib.rc_context(), warnings.catch_warnings():
        png(meanwhile)
        assert [matplotlib.rcParams[key] for key in ("lines.linewidth", "font.size")] == [7, 20]
        assert warnings.filters[0][1].pattern == "theirs"


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    refusal = PermissionError(errno.EACCES, "Access is denied")
    mkdir = Mock(side_effect=[refusal, AssertionError("tried again")])
    with monkeypatch.context() as patch:
        patch.setattr(os, "mkdir", mkdir)
        patch.setattr("tempfile._os", Mock(wraps=os, path=os.path))
        sys.modules["tempfile"]._os.name = "nt"  # where `tempfile` would try again
        with pytest.raises(mrplan.InputError, match=r"cannot be written \(Access is denied"):
            mrplan.save(tiny_front(), tmp_path / "out")


def test_the_write_probe_leaves_nothing_behind(tmp_path):
    require_writable(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("is_gone", [False, True])
def test_a_worker_on_windows_exits_with_its_parent(is_gone, monkeypatch):
    system = Mock()
    system.winapi.OpenProcess.side_effect = [OSError() if is_gone else "handle"]
    monkeypatch.setitem(sys.modules, "_winapi", system.winapi)
    monkeypatch.setattr(child_process, "sys", Mock(platform="win32"))
    monkeypatch.setattr(child_process, "os", system.os)
    child_process._exit_with(42)
    waits = [] if is_gone else [call.winapi.WaitForSingleObject("handle", system.winapi.INFINITE)]
    opens = call.winapi.OpenProcess(system.winapi.SYNCHRONIZE, False, 42)
    assert system.mock_calls == [opens, *waits, call.os._exit(1)]
