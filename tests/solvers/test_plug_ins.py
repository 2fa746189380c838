"""Other people's algorithms: the seed decides a run, and the process is left as it was."""

import copy
import pickle
import random
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import mrplan
from mrplan.solvers.search.registry import BUILT_IN
from tests.support.cases import PAPER, ROOT

# ruff: noqa: NPY002  (the global generators are the subject here)


def from_globals(problem, _):
    """Draws as DEAP does, and lets other threads run between its draws."""
    seen = problem.evaluate(problem.lower[None])
    while True:
        shares = np.random.rand(5, len(problem.lower))
        time.sleep(0.001)
        shares *= random.random() + random.gauss(0, 0.1) + np.random.normal(0, 0.1)
        seen = seen + problem.evaluate(problem.lower + shares * (problem.upper - problem.lower))
        yield seen.vectors


def points(algorithm, seed=1, **more):
    found = mrplan.search(PAPER, algorithm=algorithm, seed=seed, **{"evaluations": 60} | more)
    return found.objectives.tolist()


def seed_globals(seed):
    random.seed(seed)
    np.random.seed(seed)


def draws():
    return random.random(), random.gauss(), np.random.rand(), np.random.normal()


@pytest.mark.slow
def test_the_seed_decides_what_is_drawn_from_the_globals():
    seed_globals(1)
    first = points(from_globals)
    seed_globals(2)
    assert points(from_globals) == first
    assert points(from_globals, seed=2**40) != first


def test_the_users_own_kind_of_generator_changes_nothing_and_is_kept():
    expected, usual = points(from_globals), np.random.get_bit_generator()
    np.random.set_bit_generator(own := np.random.PCG64(1))
    try:
        assert points(from_globals) == expected
        assert np.random.get_bit_generator() is own
    finally:
        np.random.set_bit_generator(usual)


@pytest.mark.parametrize("algorithm", [from_globals, *BUILT_IN])
def test_the_users_draws_go_on_as_if_nothing_had_run(algorithm):
    drawn = []
    seed_globals(7)
    points(algorithm, evaluations=300, progress=lambda *_: drawn.append(draws()))
    drawn.append(draws())
    seed_globals(7)
    assert len(drawn) > 1
    assert drawn == [draws() for _ in drawn]


def test_a_failing_plug_in_leaves_the_generators_as_they_were():
    def fails(problem, _):
        yield problem.evaluate(problem.lower[None]).vectors
        seed_globals(0)
        raise ZeroDivisionError

    seed_globals(7)
    expected = draws()
    seed_globals(7)
    with pytest.raises(ZeroDivisionError):
        points(fails)
    assert draws() == expected


@pytest.mark.slow
def test_runs_in_threads_give_what_they_give_alone():
    alone = [points(from_globals, seed) for seed in range(4)]
    seed_globals(7)
    expected = draws()
    seed_globals(7)
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(points, [from_globals] * 4, range(4))) == alone
    assert draws() == expected


@pytest.mark.slow
def test_a_plug_in_may_send_a_function_that_draws_to_another_process():
    def sends(problem, generator):
        for vectors in from_globals(problem, generator):
            assert type(random) is type(np.random) is type(sys)
            draw = joblib.delayed(lambda: random.random() * np.random.rand())
            assert 0 <= joblib.Parallel(2)([draw()])[0] < 1
            yield vectors

    assert points(sends, evaluations=10) == points(from_globals, evaluations=10)


def test_a_seed_gives_a_plug_in_the_generators_usual_sequences():
    drawn = []

    def notes(problem, _):
        while True:
            drawn.append((random.random(), np.random.rand()))
            yield problem.evaluate(problem.lower[None]).vectors

    points(notes, seed=5, evaluations=3)
    python, numpy = random.Random(5), np.random.RandomState(np.random.MT19937(5))
    assert drawn == [(python.random(), numpy.rand()) for _ in range(3)]


def test_a_plug_in_may_run_another():
    def outer(problem, generator):
        for vectors in from_globals(problem, generator):
            points(from_globals, evaluations=5)
            yield vectors

    assert points(outer) == points(from_globals)


SLOW_TO_LOAD = """
import random, time
random.seed(0)
time.sleep(0.1)

def run(problem, _):
    import neighbour_of_slow
    yield problem.evaluate([problem.upper * random.random() * neighbour_of_slow.SHARE]).vectors
"""


def test_a_module_is_loaded_whole_and_leaves_no_trace(tmp_path, monkeypatch):
    (tmp_path / "slow.py").write_text(SLOW_TO_LOAD, encoding="utf-8")
    (tmp_path / "neighbour_of_slow.py").write_text("SHARE = 0.5", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    before = list(sys.path), random.getstate()
    with ThreadPoolExecutor(3) as threads:
        first, *others = threads.map(points, ["slow:run"] * 3)
    assert first
    assert others == [first, first]
    assert (sys.path, random.getstate()) == before


def test_one_source_in_two_folders_is_two_modules(tmp_path, monkeypatch):
    source = "def run(problem, _):\n    raise LookupError(__file__)\n"
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "twin.py").write_text(source, encoding="utf-8")
        monkeypatch.chdir(tmp_path / name)
        with pytest.raises(LookupError, match=rf"{name}.twin\.py"):
            points("twin:run")


def test_the_pymoo_example_repeats_itself_and_keeps_the_warning_filters(monkeypatch):
    def spea2(seed):
        return points("with_pymoo:spea2", seed, evaluations=200, settings={"population": 20})

    monkeypatch.chdir(ROOT / "solvers")
    first = spea2(1)
    with warnings.catch_warnings():
        warnings.resetwarnings()
        assert spea2(2) != first
        assert spea2(1) == first
        assert warnings.filters == []


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_pymoos_problem_and_result_can_be_copied(copied):
    problem = mrplan.to_pymoo(PAPER)
    result = minimize(problem, NSGA2(pop_size=10), ("n_gen", 3), seed=1, save_history=True)
    for twin in (copied(problem), copied(result).problem):
        assert twin.evaluate(result.X)[0] == pytest.approx(result.F)


def test_a_copy_of_the_problem_spends_the_same_budget():
    def copies(problem, generator):
        twin = copy.deepcopy(mrplan.to_pymoo(problem))
        while True:
            twin.evaluate(vectors := problem.sample(generator, 10))
            yield vectors

    assert mrplan.search(algorithm=copies, evaluations=30).run["evaluations"] == 30
