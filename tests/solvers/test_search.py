import math
import runpy
from dataclasses import asdict

import moocore
import numpy as np
import pytest
from cases import PAPER, ROOT, TINY, awkward_instance, paper_front

import mrplan
from mrplan.files.variants import read_variants
from mrplan.solvers.search import problem as problem_module
from mrplan.solvers.search import run
from mrplan.solvers.search.cuckoo import Cuckoo, next_chaotic
from mrplan.solvers.search.problem import Population
from mrplan.solvers.search.ranking import archived, crowding, nondominated, preference, ranks
from mrplan.solvers.search.registry import BUILT_IN


def population(points, violation=0):
    points = np.array(points, dtype=float)
    return Population.of(points, points, np.zeros(len(points)) + violation)


@pytest.mark.parametrize("algorithm", BUILT_IN)
@pytest.mark.parametrize("budget", [7, 100, 1237])
def test_the_budget_is_exact(algorithm, budget, monkeypatch):
    judged = []
    monkeypatch.setattr(
        run, "judge", lambda i, v: judged.append(len(v)) or problem_module.judge(i, v)
    )
    front = mrplan.search(PAPER, algorithm=algorithm, evaluations=budget)
    assert sum(judged) == front.run["evaluations"] == budget
    assert front.outcome.feasible.all()
    assert (np.diff(front.objectives, axis=0) > 0).all()


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_results_follow_from_the_seed(algorithm):
    one, same, other = (
        mrplan.search(algorithm=algorithm, seed=s, evaluations=600) for s in (1, 1, 2)
    )
    assert one.points.equals(same.points)
    assert not one.points.equals(other.points)


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_each_beats_random_sampling(algorithm):
    def sample(problem, random):
        yield problem.evaluate(problem.sample(random, 8000)).vectors

    fronts = (mrplan.search(algorithm=a, evaluations=8000) for a in (algorithm, sample))
    found, sampled = (mrplan.score(f, reference=paper_front()).indicators["igd"] for f in fronts)
    assert found < sampled


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_infeasible_plans_are_never_returned(algorithm):
    assert not len(
        mrplan.search(TINY.replace(min_price_reman=6), algorithm=algorithm, evaluations=500)
    )
    tight = awkward_instance(2, 3).replace(
        min_production_new=4, max_production_new=5, max_stock_new=0
    )
    front = mrplan.search(tight, algorithm=algorithm, evaluations=2000)
    assert len(front)
    assert front.outcome.feasible.all()


def test_iterations_as_a_budget():
    spent = {a: mrplan.search(algorithm=a, iterations=20).run["evaluations"] for a in BUILT_IN}
    assert spent["nsga2"] == 2100
    assert spent["nsga2"] < spent["spcs"] < spent["mphcs"]


def test_each_variant_of_the_ablation_differs():
    file = ROOT / "solvers" / "ablation.toml"
    names = list(read_variants(file))
    fronts = [mrplan.search(algorithm=name, settings=file, evaluations=800) for name in names]
    assert len({front.objectives.tobytes() for front in fronts}) == len(names)


def test_the_usual_settings_are_the_defaults():
    variants = read_variants(ROOT / "solvers" / "usual.toml")
    assert {name: asdict(v.load()) for name, v in variants.items()} == {
        n: asdict(a) for n, a in BUILT_IN.items()
    }


def test_the_adaptive_step_is_equation_16():
    assert Cuckoo().step_at(50 / 200) == pytest.approx(0.001 * 200 * math.exp(-(0.25**0.6)))


def test_the_logistic_map_never_sticks():
    values = next_chaotic(np.random.default_rng(0), np.array([0.1, 0.5, 0.25, 0.75, 0.0]))
    assert values[0] == pytest.approx(0.36)
    assert not np.isin(values, [0, 0.25, 0.5, 0.75, 1]).any()


def test_ranking_by_hand():
    points = population([[0, 4], [1, 2], [2, 1], [4, 0], [3, 3], [0, 0]], [0, 0, 0, 0, 0, 1])
    rank = ranks(points)
    assert rank[0] == rank[3] < rank[4] < rank[5]
    assert crowding(points.objectives, rank).tolist() == [
        np.inf,
        1.25,
        1.25,
        np.inf,
        np.inf,
        np.inf,
    ]
    assert preference(points[[1, 1, 5]], points[[4, 2, 4]]).tolist() == [1, 0, -1]


def test_the_archive_drops_the_most_crowded_and_keeps_the_ends():
    points = population([[0, 10], [1, 9], [1.5, 8.5], [2, 8], [10, 0], [9, 9]])
    assert archived(points, 4).objectives[:, 0].tolist() == [0, 1, 2, 10]
    assert archived(points, 2).objectives[:, 0].tolist() == [0, 10]


def test_nondominated_against_moocore():
    points = np.random.default_rng(0).integers(0, 30, (300, 2)).astype(float)
    points[:, 1] -= points[:, 0]
    assert sorted(points[nondominated(points)].tolist()) == sorted(
        moocore.filter_dominated(points).tolist()
    )


def test_nsga2_is_as_good_as_pymoos_on_zdt1():
    peer = runpy.run_path(str(ROOT / "experiments" / "benchmark_search.py"))
    ours, theirs = zip(*(peer["igd_of_both"]("zdt1", seed, 5000) for seed in range(4)), strict=True)
    assert np.median(ours) < 1.4 * np.median(theirs)


def test_unevaluated_vectors_do_not_count():
    def cheat(problem, random):
        yield problem.sample(random, 1000)

    with pytest.raises(mrplan.SolverError, match="not evaluated"):
        mrplan.search(algorithm=cheat)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"algorithm": "nsga"}, "Did you mean nsga2"),
        ({"algorithm": "nowhere:f"}, "cannot load"),
        ({"algorithm": "spcs", "settings": {"nest": 3}}, "Did you mean nests"),
        ({"algorithm": "spcs", "settings": {"nests": 2.5}}, "a whole number"),
        ({"algorithm": "spcs", "evaluations": 0}, "evaluations"),
        ({"algorithm": "spcs", "seed": -1}, "seed"),
    ],
)
def test_bad_requests(asked, words):
    with pytest.raises(mrplan.InputError, match=words):
        mrplan.search(**asked)
