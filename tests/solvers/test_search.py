import math
import runpy
from dataclasses import asdict

import moocore
import numpy as np
import pytest

import mrplan
from mrplan.files.variants import read_variants
from mrplan.solvers.search import problem as problem_module
from mrplan.solvers.search import run
from mrplan.solvers.search.cuckoo import Cuckoo, next_chaotic
from mrplan.solvers.search.gde3 import _three_others
from mrplan.solvers.search.nsga2 import Nsga2
from mrplan.solvers.search.problem import Population, Problem
from mrplan.solvers.search.ranking import (
    bounded_archive,
    crowding,
    dominance,
    nondominated,
    ranks,
    select_survivors,
)
from mrplan.solvers.search.registry import BUILT_IN, THE_PAPERS
from tests.support.cases import PAPER, ROOT, TINY, awkward_instance, paper_front


def population(points, violation=0):
    points = np.array(points, dtype=float)
    return Population.of(points, points, np.zeros(len(points)) + violation)


@pytest.mark.parametrize("algorithm", BUILT_IN)
@pytest.mark.parametrize("budget", [7, 100, 1237])
def test_the_budget_is_exact(algorithm, budget, monkeypatch):
    batch_sizes = []
    monkeypatch.setattr(
        run,
        "evaluate_vectors",
        lambda i, v: batch_sizes.append(len(v)) or problem_module.evaluate_vectors(i, v),
    )
    front = mrplan.search(PAPER, algorithm=algorithm, evaluations=budget)
    assert sum(batch_sizes) == front.run["evaluations"] == budget
    assert front.evaluated.feasible.all()
    assert (np.diff(front.objectives, axis=0) > 0).all()


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_results_follow_from_the_seed(algorithm):
    one, same, other = (
        mrplan.search(algorithm=algorithm, seed=s, evaluations=600) for s in (1, 1, 2)
    )
    assert one.points.equals(same.points)
    assert not one.points.equals(other.points)


def igd(algorithm, **settings):
    front = mrplan.search(algorithm=algorithm, settings=settings, evaluations=8000)
    return mrplan.score(front, reference=paper_front()).indicators["igd"]


@pytest.mark.parametrize("algorithm", ["mphcs", "spcs", "nsga2", "gde3"])
def test_each_is_far_better_than_random_search(algorithm):
    assert igd(algorithm) < igd("random") / 2


@pytest.mark.parametrize("subpopulations", [1, 4])
def test_survival_does_not_go_with_migration(subpopulations):
    plain = {"migrants": 0, "guided_walk": False, "chaos": False}
    plain |= {"subpopulations": subpopulations, "nests": 100 // subpopulations}
    assert igd("mphcs", **plain) < igd("mphcs", **plain, survival=False) / 2


def test_survival_does_not_go_when_migrants_come():
    assert igd("spcs", migrants=1) < igd("spcs", migrants=1, survival=False) / 2


def test_a_limit_typed_for_no_limit_leaves_a_box_that_can_be_searched():
    problem = Problem(TINY.replace(max_production_new=1e9, max_stock_new=None))
    assert problem.upper.max() < 1e3


def test_random_search_returns_the_best_of_its_draws():
    def sample(problem, random):
        yield problem.evaluate(problem.sample(random, 500)).vectors

    ours, plain = (mrplan.search(algorithm=a, evaluations=500) for a in ("random", sample))
    assert ours.objectives == pytest.approx(plain.objectives)


def test_the_default_comparison_is_the_papers():
    result = mrplan.compare(runs=1, evaluations=1, reference=paper_front(), jobs=1)
    assert result.runs.algorithm.tolist() == ["mphcs", "spcs", "nsga2"]


@pytest.mark.parametrize(
    ("algorithm", "settings", "points", "top_profits"),
    [
        ("mphcs", {}, 34, [70.954557244, 70.954557148]),
        ("nsga2", {}, 46, [56.731935700]),
        ("spcs", {"survival": False}, 28, [49.472910459, 49.472910598]),
    ],
)
def test_runs_that_are_found_under_released_keys_are_as_released(
    algorithm, settings, points, top_profits
):
    """The figures are those of version 0.1.0, whose SPCS had no survival.

    A Lévy flight takes a power in single precision, whose last bit depends on the processor. So
    the cuckoo searches have a figure for each of the two kinds on which 0.1.0 was run.
    """
    front = mrplan.search(algorithm=algorithm, settings=settings, evaluations=1500)
    assert len(front) == points
    assert front.profit[-1] in [pytest.approx(profit, rel=1e-9) for profit in top_profits]


def batches_of(algorithm, count, instance=PAPER):
    """The first vectors that an algorithm asks about, as it gives them and as they come back."""
    batches = []

    def recording(instance, vectors):
        batches.append((vectors.copy(), problem_module.evaluate_vectors(instance, vectors)))
        return batches[-1][1]

    steps = algorithm(Problem(instance, evaluate=recording), np.random.default_rng(0))
    while len(batches) < count:
        next(steps)
    return batches[:count]


def test_the_step_is_scaled_by_range_unless_told_otherwise():
    problem = Problem(PAPER)
    (_, nests), (scaled, _) = batches_of(Cuckoo(), 2)
    _, (raw, _) = batches_of(Cuckoo(scaled_step=False), 2)
    span = problem.upper - problem.lower
    assert scaled - nests.vectors == pytest.approx((raw - nests.vectors) * span)


@pytest.mark.parametrize("early", [False, True])
def test_the_guide_is_a_flown_nest_only_if_those_are_archived_first(early, monkeypatch):
    archives, walk = [], Cuckoo._walk
    monkeypatch.setattr(Cuckoo, "_walk", lambda *a: archives.append(a[-1]) or walk(*a))
    (_, first), (_, flown), _ = batches_of(Cuckoo(archive_before_walk=early), 3)
    assert (archives[0].rows == bounded_archive(first + flown if early else first, 100).rows).all()


@pytest.mark.parametrize("per_variable", [False, True])
def test_rand_is_one_share_or_one_for_each_variable(per_variable):
    cuckoo = Cuckoo(nests=2, guided_walk=False, rand_per_variable=per_variable)
    nests = np.array([[0.0, 0, 0], [1, 1, 1]])
    (moved,) = cuckoo._walk(np.random.default_rng(0), nests, np.array([0]), population([[0, 0]]))
    assert len(set(moved)) == (3 if per_variable else 1)


@pytest.mark.parametrize("clip", [False, True])
@pytest.mark.parametrize("operator", [{"crossover": 0, "mutation": 1}, {"mutation": 0}])
def test_children_pass_a_bound_only_if_they_are_to_be_clipped(clip, operator):
    _, (children, _) = batches_of(Nsga2(clip=clip, **operator), 2)
    assert (children > Problem(PAPER).upper + 1e-12).any() == clip


def test_a_mutant_comes_of_three_other_parents():
    picks = np.hstack([_three_others(np.random.default_rng(seed), 4) for seed in range(100)])
    own = np.tile(np.arange(4), 100)
    assert (np.sort(np.vstack([own, picks]), axis=0).T == [0, 1, 2, 3]).all()
    assert len(np.unique(picks, axis=1).T) == 24


def test_cutting_back_by_hand():
    """Dropped at once, 9 and 10 leave a hole. One by one, 9 makes room for 10."""
    front = [[x, 20 - x] for x in (0, 7, 9, 10, 12, 13.5, 20)]
    points = population([[30, 30], *front, [-1, -1]])
    kept = (
        select_survivors(points, 6, one_by_one).objectives[:, 0] for one_by_one in (False, True)
    )
    assert [sorted(xs) for xs in kept] == [[-1, 0, 7, 12, 13.5, 20], [-1, 0, 7, 10, 13.5, 20]]
    assert (
        len(select_survivors(points, 2)) == len(select_survivors(points, 2, one_by_one=True)) == 2
    )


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
    assert front.evaluated.feasible.all()


def test_iterations_as_a_budget():
    spent = {a: mrplan.search(algorithm=a, iterations=20).run["evaluations"] for a in BUILT_IN}
    assert spent["nsga2"] == 2100
    assert spent["nsga2"] < spent["spcs"] < spent["mphcs"]


@pytest.mark.parametrize("study", ["ablation", "readings"])
@pytest.mark.slow
def test_each_variant_of_a_study_differs(study):
    file = ROOT / "solvers" / f"{study}.toml"
    names = list(read_variants(file))
    fronts = [mrplan.search(algorithm=name, settings=file, evaluations=800) for name in names]
    assert len({front.objectives.tobytes() for front in fronts}) == len(names)


def test_the_usual_settings_are_the_defaults():
    variants = read_variants(ROOT / "solvers" / "usual.toml")
    assert {name: asdict(v.load()) for name, v in variants.items()} == {
        name: asdict(BUILT_IN[name]) for name in THE_PAPERS
    }


def test_the_adaptive_step_is_equation_16():
    assert Cuckoo().step_at(50 / 200) == pytest.approx(0.001 * 200 * math.exp(-(0.25**0.6)))


def test_the_logistic_map_never_sticks():
    values = next_chaotic(np.random.default_rng(0), np.array([0.1, 0.5, 0.25, 0.75, 0.0]), 4)
    assert values[0] == pytest.approx(0.36)
    assert not np.isin(values, [0, 0.25, 0.5, 0.75, 1]).any()


def test_mu_is_a_setting():
    assert next_chaotic(np.random.default_rng(0), np.array([0.1]), 3.7) == pytest.approx(0.333)
    runs = [
        mrplan.search(algorithm="mphcs", settings={"chaos_mu": mu}, evaluations=500)
        for mu in (3.7, 4)
    ]
    assert not runs[0].points.equals(runs[1].points)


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
    assert dominance(points[[1, 1, 5]], points[[4, 2, 4]]).tolist() == [1, 0, -1]


def test_the_archive_drops_the_most_crowded_and_keeps_the_ends():
    points = population([[0, 10], [1, 9], [1.5, 8.5], [2, 8], [10, 0], [9, 9]])
    assert bounded_archive(points, 4).objectives[:, 0].tolist() == [0, 1, 2, 10]
    assert bounded_archive(points, 2).objectives[:, 0].tolist() == [0, 10]


def test_nondominated_against_moocore():
    points = np.random.default_rng(0).integers(0, 30, (300, 2)).astype(float)
    points[:, 1] -= points[:, 0]
    assert sorted(points[nondominated(points)].tolist()) == sorted(
        moocore.filter_dominated(points).tolist()
    )


@pytest.mark.slow
def test_nsga2_is_as_good_as_pymoos_on_zdt1():
    peer = runpy.run_path(str(ROOT / "experiments" / "benchmarks" / "search.py"))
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
        ({"algorithm": "spcs", "settings": {"survival": 1}}, "true or false"),
        ({"algorithm": "spcs", "evaluations": 0}, "evaluations"),
        ({"algorithm": "spcs", "seed": -1}, "seed"),
    ],
)
def test_bad_requests(asked, words):
    with pytest.raises(mrplan.InputError, match=words):
        mrplan.search(**asked)
