"""Programs on plants, written for 0.2.0 with public names only. Add to them; change none.

The figures for FILTER are worked out on paper. The others are the released evaluator's.
"""

import numpy as np
import pyomo.environ as pyo
import pytest
from promises.plant_samples import FACTORY, FILTER
from pytest import approx

import mrplan

plant = mrplan.Instance(**FILTER)


def plans(production, takes_filter):
    """Of FILTER, whose one family makes nothing but new units."""
    made = np.array([[production, [0, 0]]], dtype=float)
    prices = np.array([[[10, 10], [0, 0]]], dtype=float)
    return mrplan.Plans(made, prices, np.zeros((1, 2)), projects=np.array([[takes_filter]]))


def test_a_front_has_projects_and_cuts():
    front = mrplan.epsilon(plant, points=2)

    assert front.emissions == approx([10, 40])
    assert front.profit == approx([20, 80])
    assert front.points.projects.tolist() == ["filter", ""]
    assert front.decisions.projects.tolist() == [[True], [False]]
    assert front.plans.family.tolist() == ["fans"] * 4
    assert front.cuts.cut.tolist() == [0.05, 0.1, 0.2, 0.3]
    assert front.cuts.cost.tolist() == approx([4, 8, 10, 10])
    assert front.cuts.projects.tolist() == ["", "", "filter", "filter"]


def test_a_target_is_cut_from_the_plan_in_use():
    front = mrplan.target(plant, cut=0.5, from_plan=plans([8, 12], takes_filter=True))
    assert (front.emissions[0], front.profit[0]) == approx((10, 20))


@pytest.mark.slow
def test_a_sweep_has_a_base_case_and_losses():
    sweep = mrplan.sweep(plant, parameter="projects.filter.cost", values=[5, "2x"], points=2)

    assert sweep.best.profit.tolist() == approx([95, 80])
    assert sweep.base.profit[-1] == approx(80)
    losses = sweep.regret.set_index(["planned_for", "actual"]).loss
    assert (losses["5", "2x"], losses["2x", "5"], losses["base", "2x"]) == approx((40, 15, 0))


def test_rules_are_written_in_pyomo_and_kept_as_text():
    def rules(m):
        m.few = pyo.Constraint(expr=m.family["fans"].production["new", 2] <= 7)
        m.family["fans"].stock["new", 1].setub(0)
        m.taken["filter"].fix(1)

    ruled = plant.with_rules(rules)

    assert ruled.rules[0] == 'few: family["fans"].production["new", 2] <= 7'
    assert plant.replace(rules=list(ruled.rules)) == ruled
    assert mrplan.epsilon(ruled, points=2).profit[-1] == approx(15 * 5 - 30)
    assert not mrplan.evaluate(ruled, plans=plans([8, 12], takes_filter=True)).points.feasible[0]
    with pytest.raises(mrplan.InputError):
        plant.with_rules(lambda m: m.add_component("extra", pyo.Var()))


def test_a_plants_sections_are_read_only_mappings():
    factory = mrplan.Instance(**FACTORY)

    assert list(factory.families) == ["Kühler, 2", "007", "Total"]
    assert factory.projects["kiln"]["first_period"] == 2
    with pytest.raises(TypeError):
        factory.families["007"]["price_new"] = 1


def test_a_plug_in_decodes_a_plants_vectors():
    seen = {}

    def plug_in(problem, random):
        seen["budget"] = problem.max_evaluations, problem.max_iterations
        seen["box"] = problem.lower.tolist(), problem.upper.tolist()
        seen["plans"] = problem.decode(np.array([problem.upper]))
        yield problem.evaluate(np.array([problem.upper])).vectors

    front = mrplan.search(plant, algorithm=plug_in, evaluations=5)

    assert seen["budget"] == (5, np.inf)
    assert seen["box"] == ([0, 0, 0], [20, 12, 1])
    assert seen["plans"].projects.tolist() == [[True]]
    assert mrplan.evaluate(plant, plans=seen["plans"]).points.profit[0] == front.profit[0]
