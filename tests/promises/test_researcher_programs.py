"""Programs that a researcher wrote for 0.1.0, with public names only. Add to them; change none."""

import json
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from promises.samples import ONE_PERIOD, WORKS
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pytest import approx

import mrplan

EXAMPLES = Path(__file__).parent / "examples"

works = mrplan.Instance(**WORKS)
one_period = mrplan.Instance(**ONE_PERIOD)
VECTOR = [4, 3, 2, 1, 2, 3, 7, 8, 7.5, 4.5, 5.5, 4, 0.5, 0.25]
EMISSIONS, PROFIT = 153.90902091093506, 36.557383564546534
TOO_MUCH_INVESTMENT = [*VECTOR[:-1], 3]


@pytest.fixture
def paper_reference(release):
    """A front of the paper's example, in the folder `reference`."""
    return shutil.copytree(release.folder / "folders/experiment/references/1", "reference")


def test_all_that_a_plug_in_is_given():
    seen = {}

    def plug_in(problem, random, batch=1):
        seen["bounds"] = problem.lower.tolist(), problem.upper.tolist()
        seen["random"] = random.random()
        seen["sample"] = problem.sample(random, batch)
        known = seen["known"] = problem.evaluate(np.array([VECTOR, TOO_MUCH_INVESTMENT]))
        seen["budget"] = problem.spent, problem.progress
        yield known.vectors
        seen["joined"] = known + problem.evaluate(np.array([VECTOR] * 7))
        yield known[:1].vectors
        seen["ran past its budget"] = True

    front = mrplan.search(works, algorithm=plug_in, settings={"batch": 5}, seed=9, evaluations=8)

    lower, upper = seen["bounds"]
    assert lower == [1, 0.5, 0, 0, 0.25, 0, 3, 3.5, 3.25, 2, 2.5, 2.25, 0, 0]
    # Returns, and not capacity, limit remanufacturing in the first and last periods.
    assert upper == approx([5, 4.5, 6, 3.496, 3, 3.15, 7.5, 8.5, 8, 5.5, 6.5, 6, 1, 1])
    assert seen["random"] == np.random.default_rng(9).random()
    assert seen["sample"].shape == (5, 14)
    assert ((lower <= seen["sample"]) & (seen["sample"] <= upper)).all()
    assert seen["budget"] == (2, 0.25)
    known, joined = seen["known"], seen["joined"]
    assert known.vectors == approx(np.array([VECTOR, [*VECTOR[:-1], 1]]))
    assert known.objectives.shape == (2, 2)
    assert known.objectives[0] == approx([EMISSIONS, -PROFIT])
    assert (joined.violation == 0).tolist() == [True] * 8 + [False]
    assert len(joined[joined.violation == 0]) == 8
    assert joined[[1, 0]].objectives[1] == approx([EMISSIONS, -PROFIT])
    assert "ran past its budget" not in seen
    assert front.profit == approx([PROFIT])
    assert (front.run["evaluations"], front.run["seed"], front.gap) == (8, 9, None)


def test_a_plug_in_that_yields_what_it_never_evaluated():
    def guess(problem, random):
        problem.evaluate(problem.sample(random, 1))
        yield problem.sample(random, 1)

    with pytest.raises(mrplan.SolverError) as raised:
        mrplan.search(algorithm=guess, evaluations=1)
    assert raised.value.partial is None


def test_pymoo_by_itself():
    problem = mrplan.to_pymoo(works)
    assert (problem.n_var, problem.n_obj, problem.xl[0], problem.xu[0]) == (14, 2, 1, 5)
    vectors = np.array([VECTOR, TOO_MUCH_INVESTMENT])
    objectives, plans = problem.evaluate(vectors, return_values_of=["F", "plan"])
    assert objectives[0] == approx([EMISSIONS, -PROFIT])
    assert plans[:, -1].tolist() == [0.25, 1]

    best = minimize(problem, NSGA2(pop_size=10), ("n_gen", 2), seed=1).opt
    judged = mrplan.evaluate(works, plans=mrplan.Plans.from_vectors(best.get("plan"))).points
    assert judged.profit.tolist() == approx(-best.get("F")[:, 1])


def test_a_score():
    """Scaled to the reference's ends (0, 1) and (1, 0), the one point lies at (0.5, 0.5)."""
    Path("reference.csv").write_text("emissions,profit\n0,0\n6,9\n", encoding="utf-8")
    score = mrplan.score(np.array([[3, 4.5]]), reference="reference.csv")

    expected = {"igd": 0.5**0.5, "igd_plus": 0.5, "hypervolume": 0.36, "epsilon": 0.5}
    expected |= {"ns": 1, "er": 0}
    assert {name: score.indicators[name] for name in expected} == approx(expected)
    assert score.points.tolist() == [[3, 4.5]]
    assert score.reference.tolist() == [[0, 0], [6, 9]]


@pytest.mark.slow
def test_search_repeats_a_run_of_a_comparison(cli):
    reference, calls = mrplan.epsilon(one_period, points=3), []
    comparison = mrplan.compare(
        one_period,
        settings=EXAMPLES / "usual.toml",
        runs=2,
        seed=4,
        evaluations=150,
        reference=reference,
        jobs=1,
        progress=lambda stage, share: calls.append(share),
    )
    runs = comparison.runs.set_index(["algorithm", "seed"])
    assert list(runs.index) == [(a, seed) for a in ("mphcs", "spcs", "nsga2") for seed in (4, 5)]
    assert runs.evaluations.tolist() == [150] * 6
    assert comparison.references["one period"].profit == approx(reference.profit)
    assert any("one period" in sentence for sentence in comparison.verdict)
    assert calls[-1] == 1

    mrplan.write_instance(one_period, "firm.json")
    options = "--algorithm nsga2 --seed 5 --evaluations 150 --json"
    _, out, _ = cli("search", "firm.json", "--settings", EXAMPLES / "usual.toml", *options.split())
    points = [[point["emissions"], point["profit"]] for point in json.loads(out)["points"]]
    assert mrplan.score(points, reference=reference).indicators["igd"] == approx(
        runs.igd["nsga2", 5]
    )


@pytest.mark.parametrize(("budget", "spent"), [([], 20_000), (["--iterations", 3], 4 * 500)])
def test_the_budget_of_a_search(budget, spent, cli):
    """Iterations are counted after the first population."""
    Path("mine.toml").write_text('[big]\nalgorithm = "nsga2"\npopulation = 500', encoding="utf-8")
    _, out, _ = cli("search", "--settings", "mine.toml", "--algorithm", "big", *budget, "--json")
    assert json.loads(out)["evaluations"] == spent


def test_the_flags_of_compare_take_effect(paper_reference, cli):
    Path("mine.toml").write_text('[small]\nalgorithm = "spcs"\nnests = 4', encoding="utf-8")
    flags = "--protocol paper --settings mine.toml --algorithms small,nsga2 --runs 2 --seed 7"
    flags += " --evaluations 9 --reference reference --jobs 1 --json"
    printed = json.loads(cli("compare", *flags.split())[1])

    runs = [(run["algorithm"], run["seed"], run["evaluations"]) for run in printed["runs"]]
    assert runs == [("small", 7, 9), ("small", 8, 9), ("nsga2", 7, 9), ("nsga2", 8, 9)]
    algorithms = printed["settings"]["algorithms"]
    assert algorithms["small"]["settings"]["nests"] == 4
    assert algorithms["nsga2"]["settings"]["crossover"] == 0.75
    assert printed["references"]["paper"]["points"] == 2


@pytest.mark.slow
def test_the_example_of_the_api_page():
    front = runpy.run_path(str(EXAMPLES / "api_page.py"))["front"]
    assert front.points.status.tolist() == ["optimal"] * 5
    assert front.profit[[0, -1]] == approx([61.860, 82.758], abs=0.1)
    assert Path("front/results.xlsx").exists()


def test_the_example_of_the_researchers_page(paper_reference, capsys):
    front = runpy.run_path(str(EXAMPLES / "researcher_page.py"))["front"]
    assert front.run["evaluations"] == 1000
    assert 0 < float(capsys.readouterr().out) < 1


def test_the_worked_plug_ins(paper_reference):
    for name in ("hill_climber.py", "with_pymoo.py"):
        shutil.copy(EXAMPLES / name, name)
    algorithms = ["hill_climber:climb", "with_pymoo:spea2"]
    comparison = mrplan.compare(
        algorithms=algorithms, runs=1, evaluations=200, reference=paper_reference, jobs=1
    )
    assert comparison.failures.error.tolist() == []
    assert comparison.runs.algorithm.tolist() == algorithms
    assert comparison.runs.evaluations.tolist() == [200, 200]
    assert (comparison.runs.igd < 1).all()


def test_the_worked_outside_program(paper_reference, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["outside_program.py", "plans.csv"])
    runpy.run_path(str(EXAMPLES / "outside_program.py"))
    points = mrplan.score("plans.csv", reference=paper_reference).points
    assert points[[0, -1]] == approx(np.array([[146.827368, 64.914729], [247.404166, 82.446428]]))


@pytest.mark.slow
def test_the_worked_extension_of_the_model():
    judged = runpy.run_path(str(EXAMPLES / "extend_model.py"))["judged"]
    assert judged.plans.production_new.diff().abs().max() <= 1 + 1e-6
    assert judged.points.emissions[0] <= 60 + 1e-4
    assert judged.points.profit[0] == approx(27.938, rel=2e-3)
