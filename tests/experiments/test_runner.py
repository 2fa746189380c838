import json
import socket
import subprocess
import sys
import time
from dataclasses import replace

import distributed
import psutil
import pytest

import mrplan
from mrplan.solvers.envelope import Envelope
from mrplan.solvers.exact import epsilon
from mrplan.solvers.search.nsga2 import Nsga2
from tests.support.cases import ROOT, TINY, paper_front, tiny_front

pytestmark = pytest.mark.slow

PLUG_INS = """
import os, time

def steady(problem, random, pause=0.0):
    time.sleep(pause)
    yield problem.evaluate(problem.sample(random, 50)).vectors

def fails(problem, random):
    raise ZeroDivisionError("on cue")
    yield

def crashes(problem, random):
    os._exit(9)
    yield
"""
SLOW = 'runs = 12\n[variants.slow]\nalgorithm = "mine:steady"\npause = 0.3'


@pytest.fixture
def spec(tmp_path):
    mrplan.write_instance(TINY, tmp_path / "tiny.toml")
    mrplan.save(tiny_front(), tmp_path / "reference")
    (tmp_path / "mine.py").write_text(PLUG_INS, encoding="utf-8")

    def write(text):
        head = (
            'instances = [{instance = "tiny.toml", reference = "reference"}]\nevaluations = 300\n'
        )
        (tmp_path / "spec.toml").write_text(head + text, encoding="utf-8")
        return tmp_path / "spec.toml"

    return write


def same(one, other):
    return one.runs.drop(columns="seconds").equals(other.runs.drop(columns="seconds"))


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    raise TimeoutError


def start(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def test_a_new_revision_repeats_that_algorithms_runs_alone(spec, tmp_path, monkeypatch):
    def resumed():
        study = mrplan.experiment(spec("runs = 2"), out=tmp_path / "study", jobs=1)
        return study.run["resumed"]

    assert (resumed(), resumed()) == (0, 6)
    monkeypatch.setattr(Nsga2, "revision", Nsga2.revision + 1)
    assert (resumed(), resumed()) == (4, 6)


def test_results_depend_on_the_seed_alone(spec):
    alone = mrplan.experiment(spec("runs = 3"), jobs=1)
    assert same(alone, mrplan.experiment(spec("runs = 3"), jobs=2))
    single = mrplan.search(TINY, algorithm="spcs", seed=2, evaluations=300)
    assert (
        alone.fronts.query("algorithm == 'spcs' and seed == 2").profit.tolist()
        == single.profit.tolist()
    )
    assert set(alone.runs.evaluations) == {300}
    assert (
        alone.convergence.groupby(["algorithm", "seed"], sort=False).igd.last().tolist()
        == alone.runs.igd.tolist()
    )


def test_it_resumes_after_a_kill(spec, tmp_path):
    out = tmp_path / "out"
    process = start("mrplan", "experiment", spec(SLOW), "--out", out, "--jobs", 2)
    wait_for(lambda: len(list(out.glob("runs/*.json"))) >= 2)
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.wait()
    wait_for(
        lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers)
    )
    next(out.glob("runs/*.json")).write_text("{damaged", encoding="utf-8")
    resumed = mrplan.experiment(spec(SLOW), out=out, jobs=2)
    assert 0 < resumed.run["resumed"] < 12
    assert same(resumed, mrplan.experiment(spec(SLOW.replace("0.3", "0")), jobs=1))


def test_a_changed_spec_reuses_no_stale_run(spec, tmp_path, monkeypatch):
    def resumed(text, **more):
        return mrplan.experiment(spec(text), out=tmp_path / "out", jobs=1, **more).run["resumed"]

    monkeypatch.setattr("mrplan.reports.comparison_plots.comparison_figures", lambda _: {})
    text = 'runs = 2\nalgorithms = ["spcs", "mine:steady"]\n'
    assert [resumed(text), resumed(text)] == [0, 4]
    with pytest.raises(mrplan.InputError, match="--force"):
        resumed(text + "seed = 2")
    assert resumed(text + "seed = 2", force=True) == 2
    assert resumed(text + "[variants.spcs]\nnests = 10", force=True) == 2
    (tmp_path / "mine.py").write_text(PLUG_INS.replace("50", "60"), encoding="utf-8")
    assert resumed(text, force=True) == 2


def test_a_failed_run_loses_no_others(spec, cli):
    path = spec('runs = 1\nalgorithms = ["mine:fails", "mine:crashes", "nsga2"]')
    code, out, _ = cli("experiment", path, "--json", "--jobs", 2)
    result = json.loads(out)
    assert code == 1
    assert [run["algorithm"] for run in result["runs"]] == ["nsga2"]
    assert [run["error"][:17] for run in result["failures"]] == [
        "ZeroDivisionError",
        "The run crashed i",
    ]


def test_a_dask_cluster_that_loses_a_worker(spec, tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, out = f"tcp://127.0.0.1:{port}", tmp_path / "out"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    cluster = [start("dask", "scheduler", "--port", port, *local)]
    cluster += [
        start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *local) for _ in "ab"
    ]
    try:
        with distributed.Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        cluster.append(
            job := start("mrplan", "experiment", spec(SLOW), "--out", out, "--scheduler", address)
        )
        wait_for(lambda: any(out.glob("runs/*.json")))
        cluster[1].kill()
        assert job.wait(90) == 0
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert same(mrplan.load(out), mrplan.experiment(spec(SLOW.replace("0.3", "0")), jobs=1))


def test_faults_in_a_spec_come_at_once(spec):
    with pytest.raises(mrplan.InputError) as raised:
        mrplan.experiment(spec('run = 3\nprotocol = "x"\nalgorithms = ["nsga", "mine:missing"]'))
    assert len(raised.value.faults) == 4
    assert "Did you mean runs" in str(raised.value)


def test_the_reference_is_cached_and_a_damaged_one_recomputed(tmp_path, monkeypatch):
    def reference(instance=TINY):
        return mrplan.compare(instance, runs=1, evaluations=10, jobs=1).references[instance.name]

    solves = []
    tiny_front()
    monkeypatch.setenv("MRPLAN_CACHE", str(tmp_path))
    monkeypatch.setattr(
        epsilon,
        "solve_front",
        lambda _, settings, __: solves.append(settings.points) or tiny_front(),
    )
    assert reference().points.equals(reference(TINY.replace(name="renamed")).points)
    assert solves == [100]
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"optimal", b"local"))
    assert set(reference().points.status) == {"optimal"}
    assert solves == [100, 100]


def test_a_point_above_the_bound_fails_loudly():
    true = tiny_front()
    wrong = replace(
        true, envelope=Envelope(true.envelope.emissions, true.envelope.profit_bound - 3)
    )
    with pytest.raises(mrplan.SolverError, match="beyond the certified bound"):
        mrplan.compare(TINY, runs=1, evaluations=2000, reference=wrong, jobs=1)


def test_the_papers_protocol():
    result = mrplan.compare(TINY, protocol="paper", runs=1, reference=tiny_front(), jobs=1)
    assert result.run["settings"]["algorithms"]["nsga2"]["settings"]["mutation"] == 0.01
    assert result.runs.evaluations.iloc[-1] == 20_100
    assert "not equal" in " ".join(result.verdict)


def test_the_worked_plug_ins(monkeypatch):
    monkeypatch.chdir(ROOT / "solvers")
    algorithms = ["hill_climber:climb", "with_pymoo:spea2"]
    result = mrplan.compare(
        algorithms=algorithms, runs=1, evaluations=450, reference=paper_front(), jobs=1
    )
    assert result.runs.evaluations.tolist() == [450, 450]
    assert (result.runs.igd < 1).all()
