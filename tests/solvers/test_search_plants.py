"""Plants as vectors, and every way of searching them."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.experiments.reference import beyond_bound
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import DECISIONS, Decision
from mrplan.solvers.search import encoding
from mrplan.solvers.search.problem import Problem
from mrplan.solvers.search.registry import BUILT_IN
from tests.support.cases import ROOT
from tests.support.plants import WORKS, works_front
from tests.support.search_box import vectors_of

SMALL = sorted((ROOT / "tests/data/plants").glob("*.json"))
LARGE = sorted((ROOT / "models/plants").glob("*-10x12.json"))
INFEASIBLE = "linear-0", "linear-1"

MADE = {"unit_cost_new": 1, "emission_new": 2}
REMADE = {"unit_cost_reman": 1, "emission_reman": 1}
EVERY_KIND = mrplan.Instance(
    periods=2,
    carbon_price=0,
    families={
        "fixed": {"demand_new": 10, "price_new": 5, "min_service_new": 0, "setup_cost_new": 3}
        | MADE,
        "priced": {
            **{"market_size": 20, "max_willingness_to_pay": 10, "reman_preference": 0.5},
            **{"investment_base": 2, "max_abatement_new": 0.5, "max_abatement_reman": 0.5},
            **{"max_returns": 4, "max_cores": 5, **MADE, **REMADE},
        },
    },
    projects={name: {"cost": 1, "group": "g"} for name in ("one", "other")},
)
#         fixed, new | priced, new | reman | prices: new | reman | x | returns | projects
VECTOR = [-2, 7, 1, 2, 0.5, 1, 8, 7, 3, 3, 0.25, 0.5, 2, 1, 0.6, 0.9]


def test_the_layout_is_as_documented():
    problem = Problem(EVERY_KIND)
    plans = problem.decode(VECTOR)
    assert plans.production.tolist() == [[[0, 7], [0, 0], [1, 2], [0.5, 1]]]
    assert plans.price.tolist() == [[[5, 5], [0, 0], [8, 7], [3, 3]]]
    assert plans.investment.tolist() == [[0, 0, 0.25, 0.5]]
    assert plans.returns[0, 1].tolist() == [2, 1]
    assert plans.projects.tolist() == [[False, True]]
    assert (problem.lower[:3].tolist(), problem.upper[:2].tolist()) == ([-10, -5, 0], [20, 10])
    assert problem.spent == 0


def test_a_repaired_vector_keeps_how_far_an_entry_is_from_switching():
    (repaired,) = Problem(EVERY_KIND).evaluate([VECTOR]).vectors
    assert repaired == approx([*VECTOR[:-2], 0.4, 0.9])


def test_a_rule_on_one_decision_narrows_the_box():
    rules = ['a: taken["one"] == 1', 'b: family["priced"].returns[2] == 3']
    problem = Problem(EVERY_KIND.replace(rules=rules))
    assert problem.lower[-3:-1].tolist() == problem.upper[-3:-1].tolist() == [3, 1]


def test_a_project_that_a_rule_forces_has_no_rival():
    problem = Problem(EVERY_KIND.replace(rules=['a: taken["other"] == 1']))
    assert problem.decode(problem.upper + 1).projects.tolist() == [[False, True]]


@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
def test_batches_beyond_the_stock_that_is_of_use_survive_a_second_repair():
    keys = mrplan.read_instance(ROOT / "tests/data/plants/linear-7.json").to_dict()
    keys["families"]["F1"] |= {"min_stock_new": 1, "min_batch_reman": 3, "min_service_new": 0.5}
    problem = Problem(mrplan.Instance(**keys))
    population = problem.evaluate(problem.sample(np.random.default_rng(0), 1000))
    feasible = population[population.violation == 0]
    assert np.allclose(problem.evaluate(feasible.vectors).rows, feasible.rows)
    assert len(feasible) > 500


def test_a_box_of_one_point_ends_an_idle_search_at_once():
    def never_repeats(problem, random):
        only = problem.evaluate([problem.lower]).vectors
        for iteration in range(10):
            yielded.append(iteration)
            yield only

    yielded = []
    fixed = {"min_production_new": 3, "max_production_new": 3, "demand_new": 3, "price_new": 5}
    instance = mrplan.Instance(periods=1, carbon_price=0, **fixed, **MADE)
    assert mrplan.search(instance, algorithm=never_repeats).profit == approx([12])
    assert yielded == [0, 1]


@pytest.mark.filterwarnings("ignore::mrplan.InputWarning")
@pytest.mark.parametrize("file", SMALL + LARGE, ids=lambda file: file.stem)
@pytest.mark.slow
def test_random_vectors_become_plans_that_the_evaluator_judges_alike(file):
    problem = Problem(mrplan.read_instance(file))
    vectors = problem.sample(np.random.default_rng(0), 30)
    population = problem.evaluate(vectors)
    evaluated = evaluate_plans(problem.instance.data, problem.decode(vectors))
    assert np.column_stack([evaluated.emissions, -evaluated.profit]) == approx(
        population.objectives
    )
    assert evaluated.feasible.tolist() == (population.violation == 0).tolist()
    share = evaluated.feasible.mean()
    assert share == 0 if file.stem in INFEASIBLE else share > 0.5
    assert np.clip(population.vectors, problem.lower, problem.upper) == approx(population.vectors)
    feasible = population[evaluated.feasible]
    assert problem.evaluate(feasible.vectors).rows == approx(feasible.rows, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", ["example", "forecast-10x12", "mixed-2x4", "market-3x12"])
def test_the_whole_certified_front_can_be_reached(name):
    front = mrplan.load(ROOT / "models" / "fronts" / name)
    population = Problem(front.instance).evaluate(vectors_of(front))
    assert not population.violation.any()
    assert population.objectives * [1, -1] == approx(front.objectives, rel=1e-6)


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_each_algorithm_finds_plans_for_a_large_plant(algorithm):
    file = ROOT / "models/plants/setups-10x12.json"
    front = mrplan.search(file, algorithm=algorithm, evaluations=350)
    assert len(front) and front.evaluated.feasible.all()


@pytest.mark.parametrize("algorithm", ["mphcs", "spcs", "nsga2", "gde3"])
def test_each_algorithm_comes_near_the_optimum_worked_out_on_paper(algorithm):
    front = mrplan.search(WORKS, algorithm=algorithm, evaluations=3000)
    assert front.profit[-1] == approx(194, rel=0.03)
    assert not len(beyond_bound(works_front(), front.objectives, 1e-6))


@pytest.mark.slow
def test_a_plant_is_searched_scored_and_compared_by_the_commands(cli):
    mrplan.write_instance(WORKS, "works.json")
    mrplan.save(works_front(), "reference")
    budget = "--evaluations", 300
    assert cli("search", "works.json", "--algorithm", "gde3", *budget, "--out", "run")[0] == 0
    assert "filter" in Path("run/plans.csv").read_text(encoding="utf-8")
    by_plans, by_points = (
        json.loads(cli("score", f"run/{name}.csv", "--reference", "reference", "--json")[1])["igd"]
        for name in ("plans", "front")
    )
    options = "--runs 1 --algorithms gde3,random --reference reference --jobs 1 --json"
    runs = json.loads(cli("compare", "works.json", *budget, *options.split())[1])["runs"]
    assert runs[0]["igd"] == approx(by_plans) == approx(by_points)


@pytest.mark.slow
def test_an_infeasible_plant_is_said_to_be_so(cli):
    file = ROOT / "tests/data/plants/linear-0.json"
    code, _, error = cli("search", file, "--algorithm", "nsga2", "--evaluations", 10)
    assert code == 1 and "min_stock_reman" in error


@pytest.mark.parametrize("name", ["paper", "plant"])
def test_a_decision_that_no_vector_holds_is_refused_where_it_is_made(name, monkeypatch):
    def search(is_made):
        shifts = Decision("shifts", "shifts", ("period",), is_made_in=lambda data: is_made)
        monkeypatch.setattr(encoding, "DECISIONS", (*DECISIONS, shifts))
        encoding.encoding_of.cache_clear()
        return mrplan.search(name, algorithm="random", evaluations=100)

    assert len(search(is_made=False))
    with pytest.raises(mrplan.InputError, match="cannot decide shifts"):
        search(is_made=True)


def test_a_plant_whose_profit_has_no_bound_is_refused_before_any_work(cli, monkeypatch):
    unbounded = EVERY_KIND.replace(carbon_price=1, free_permits_new=9)
    mrplan.write_instance(unbounded, "free.json")
    Path("study.toml").write_text('instances = ["paper", "free.json"]', encoding="utf-8")
    monkeypatch.setattr("mrplan.experiments.runner.reference_front", pytest.fail)
    code, _, error = cli("experiment", "study.toml", "--out", "out")
    assert (code, "max_production_new" in error, Path("out").exists()) == (2, True, False)


def test_an_infeasible_vector_gets_no_second_repair_for_free(monkeypatch):
    def once(problem, random):
        with monkeypatch.context() as patch:
            patch.setattr("mrplan.models.repair.plant.PlantRepair._stronger_steps", lambda _: [])
            population = problem.evaluate([problem.lower])
        assert population.violation[0] > 0
        yield population.vectors

    peak = mrplan.Instance(
        demand_new=[0, 10], max_production_new=6, price_new=5, carbon_price=0, **MADE
    )
    assert not len(mrplan.search(peak, algorithm=once, evaluations=1))
