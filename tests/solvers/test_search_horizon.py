"""Searches and studies of firms that plan over years."""

import json

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.experiments.reference import beyond_bound, reference_front
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.search.encoding import encoding_of
from mrplan.solvers.search.problem import Problem
from mrplan.solvers.search.registry import BUILT_IN
from tests.support.cases import PAPER

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")

# The lamp loses money before year 3, and halves the site's emissions.
LAMP = {"cost": 2, "first_period": 2, "latest_start": 4, "site_emission_saving": 5}
LAMP |= {"site_cost_saving": [0, -8, 16, 16]}
FIRM = mrplan.Instance(
    **{"periods": 4, "periods_per_year": 1, "discount_rate": 1, "carbon_price": 0},
    **{"demand_new": 4, "price_new": 5, "unit_cost_new": 1, "emission_new": 1},
    **{"max_stock_new": 0, "site_emission": 10},
    projects={"fixed": {"cost": 9}, "lamp": LAMP},
)
# (emissions, profit) with a start in year 2, and in year 3. Sales alone earn 15.
FRONT = np.array([[41, 15 - 1 - 2 + 2 + 1], [46, 15 - 0.5 + 2 + 1]])


def test_only_a_start_that_is_a_decision_has_an_entry():
    problem = Problem(FIRM)
    assert (problem.lower[4:].tolist(), problem.upper[4:].tolist()) == ([0, 0, 1.5], [1, 1, 4.5])


@pytest.mark.parametrize(("entry", "start"), [(-9, 2), (2.4, 2), (2.6, 3), (3.6, 4), (9, 4)])
def test_a_project_starts_in_the_nearest_period(entry, start):
    starts = Problem(FIRM).decode([4, 4, 4, 4, 0, 1, entry]).project_starts
    assert starts[0] == approx([np.nan, start], nan_ok=True)


def test_a_repaired_vector_keeps_a_starts_entry_even_if_the_project_is_not_taken():
    vectors = [[4, 4, 4, 4, 0, taken, 2.7] for taken in (0, 1)]
    assert Problem(FIRM).evaluate(vectors).vectors.tolist() == vectors


def test_the_repair_leaves_the_callers_plans_alone():
    repair = encoding_of(FIRM.replace(rules=["a: emitted[3] + emitted[4] <= 1"]).data)._repair
    plans = repair.box.decision_bounds
    for decided in filter(lambda array: array is not None, vars(plans).values()):
        decided.setflags(write=False)
    assert not repair(plans).feasible.any()


@pytest.mark.parametrize("algorithm", BUILT_IN)
def test_each_algorithm_finds_the_best_starts(algorithm):
    front = mrplan.search(FIRM, algorithm=algorithm, evaluations=300)
    assert front.objectives == approx(FRONT)
    assert front.points.project_starts.tolist() == ["2", "3"]


def test_a_plug_in_and_pymoo_decide_starts():
    def sampling(problem, random):
        while True:
            yield problem.evaluate(problem.sample(random, 100)).vectors

    assert mrplan.search(FIRM, algorithm=sampling, evaluations=100).objectives == approx(FRONT)
    found = mrplan.to_pymoo(FIRM).evaluate(
        np.array([[4, 4, 4, 4, 0, 1, 3]]), return_values_of=["F"]
    )
    assert found * [1, -1] == approx(FRONT[1:])


@pytest.mark.parametrize(
    "keys",
    [
        {"discount_rate": 0.3, "periods_per_year": 1},
        {"closing_value_new": 9, "initial_stock_new": 1},
        {"collection_cost": -2},
        {"site_emission": 20},
    ],
    ids=lambda keys: next(iter(keys)),
)
def test_the_papers_model_keeps_its_own_repair(keys):
    instance = PAPER.replace(**keys)
    assert type(encoding_of(instance.data)) is type(encoding_of(PAPER.data))
    problem = Problem(instance)
    vectors = problem.sample(np.random.default_rng(0), 50)
    ours, evaluated = (
        problem.evaluate(vectors),
        mrplan.evaluate(instance, plans=problem.decode(vectors)),
    )
    assert evaluated.points.feasible.tolist() == (ours.violation == 0).tolist()
    assert (ours.objectives != Problem(PAPER).evaluate(vectors).objectives).any(axis=1).all()


@pytest.mark.slow
def test_cached_references_keep_their_starts_and_tell_firms_apart():
    by_labels = FIRM.replace(periods_per_year=None, period_labels=["2027", "2028", "2029", "2030"])
    others = [
        FIRM.replace(discount_rate=0.5),
        FIRM.replace(periods_per_year=2),
        FIRM.replace(site_emission=11),
        FIRM.replace(projects={"fixed": {"cost": 9}, "lamp": LAMP | {"latest_start": 2}}),
        by_labels.replace(period_labels=["2027-01", "2027-02", "2027-03", "2027-04"]),
    ]
    settings = Settings.checked(points=3, jobs=1)
    for instance in FIRM, FIRM, by_labels:
        assert reference_front(instance, settings).objectives == approx(FRONT)
    front = reference_front(FIRM, settings)
    assert not len(beyond_bound(front, FRONT, 1e-6))
    for other in others:
        assert reference_front(other, settings).objectives != approx(FRONT)
        with pytest.raises(mrplan.InputError, match="other figures"):
            mrplan.compare(other, reference=front)


@pytest.mark.slow
def test_a_firm_is_searched_scored_and_compared_by_the_commands(cli):
    mrplan.write_instance(FIRM, "firm.json")
    budget = "--evaluations", 300
    assert cli("epsilon", "firm.json", "--out", "reference")[0] == 0
    assert cli("search", "firm.json", "--algorithm", "gde3", *budget, "--out", "run")[0] == 0
    scored = json.loads(cli("score", "run/plans.csv", "--reference", "reference", "--json")[1])
    options = "--runs 1 --algorithms gde3,random --reference reference --jobs 1 --json"
    runs = json.loads(cli("compare", "firm.json", *budget, *options.split())[1])["runs"]
    assert [scored["igd"], *(run["igd"] for run in runs)] == approx([0] * 3, abs=1e-6)


def test_a_yearly_target_is_no_reference():
    target = mrplan.target(FIRM, cut=0.3, base=14, by=2, path="end")
    with pytest.raises(mrplan.InputError, match="no Pareto front"):
        mrplan.score(FRONT, reference=target)
    with pytest.raises(mrplan.InputError, match="no Pareto front"):
        mrplan.compare(FIRM, reference=target)


def test_a_reference_has_both_ends(tmp_path):
    (spec := tmp_path / "study.toml").write_text("reference = { points = 1 }", encoding="utf-8")
    with pytest.raises(mrplan.InputError, match=r"points: .*from 2"):
        mrplan.experiment(spec, out=tmp_path / "out")
