"""Any pymoo algorithm, by itself or as a plug-in."""

import runpy

import numpy as np
import pytest
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.gde3 import GDE3
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions
from pytest import approx

import mrplan
from tests.support.cases import PAPER, ROOT, TINY
from tests.support.plants import WORKS

EXAMPLE = runpy.run_path(str(ROOT / "solvers" / "with_pymoo.py"))
DIRECTIONS = get_reference_directions("uniform", 2, n_partitions=9)
ALGORITHMS = {
    **{
        kind.__name__: lambda k=kind: k(ref_dirs=DIRECTIONS) for kind in (MOEAD, RVEA, NSGA3, CTAEA)
    },
    **{kind.__name__: lambda k=kind: k(pop_size=10) for kind in (NSGA2, SMSEMOA, GDE3, CMOPSO)},
}
# What must be made overflows the store unless prices are low, which the repair does not see to.
TIGHT = TINY.replace(min_production_new=4, max_production_new=5, max_stock_new=0)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_as_a_plug_in_on_a_plant(name):
    def plug_in(problem, random):
        return EXAMPLE["generations"](ALGORITHMS[name](), problem, random)

    front = mrplan.search(WORKS, algorithm=plug_in, evaluations=35)
    assert front.run["evaluations"] == 35
    assert len(front) and front.evaluated.feasible.all()


@pytest.mark.parametrize("name", ["moead", "rvea"])
def test_the_examples_count_generations_as_iterations(name):
    front = mrplan.search(PAPER, algorithm=EXAMPLE[name], settings={"population": 8}, iterations=3)
    assert front.run["evaluations"] == 8 * 4


@pytest.mark.parametrize("name", ["MOEAD", "RVEA", "NSGA2"])
def test_by_itself_where_some_plans_stay_infeasible(name):
    problem = mrplan.to_pymoo(TIGHT)
    result = minimize(problem, ALGORITHMS[name](), ("n_gen", 6), seed=1)
    points = mrplan.evaluate(TIGHT, plans=problem.decode(result.X)).points
    assert points.feasible.tolist() == (result.G[:, 0] == 0).tolist()
    assert points.profit.tolist() == approx(-result.F[:, 1])
    assert result.pop.get("feas").mean() >= 0.8  # RVEA keeps a plan for each direction


def test_only_for_moead_is_an_infeasible_plan_shown_as_worse_than_any_other():
    problem = mrplan.to_pymoo(TIGHT)
    vectors = np.random.default_rng(0).uniform(problem.xl, problem.xu, (60, problem.n_var))
    true, violation = problem.evaluate(vectors)
    ALGORITHMS["NSGA2"]().setup(problem).next()
    assert problem.has_constraints()
    ALGORITHMS["MOEAD"]().setup(problem)
    shown, _ = problem.evaluate(vectors)
    is_feasible = violation[:, 0] == 0
    assert 5 < is_feasible.sum() < 55
    assert (shown[is_feasible] == true[is_feasible]).all()
    assert (shown[~is_feasible].min(axis=0) > true.max(axis=0)).all()
    assert (np.diff(shown[violation[:, 0].argsort()][is_feasible.sum() :], axis=0) >= 0).all()
    points = mrplan.evaluate(TIGHT, plans=problem.decode(vectors)).points
    assert -true[:, 1] == approx(points.profit.to_numpy())


def test_pymoos_wrappers_still_find_g():
    wrapped = ConstraintsAsObjective(mrplan.to_pymoo(PAPER))
    assert not minimize(wrapped, NSGA2(10), ("n_gen", 2), seed=1).F[:, 0].any()
