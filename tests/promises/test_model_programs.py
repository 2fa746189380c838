"""Programs written for the Pyomo model of 0.1.0, with public names only. Add; change none."""

import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from promises.samples import ONE_PERIOD, WORKS
from pyomo.contrib.solver.common.factory import SolverFactory
from pytest import approx

import mrplan

works = mrplan.Instance(**WORKS)
one_period = mrplan.Instance(**ONE_PERIOD)
# It keeps stock of both products in some periods, and loses sales in others.
VECTOR = [4, 3, 2, 1, 2, 3, 7, 8, 7.5, 4.5, 5.5, 4, 0.5, 0.25]


def solve(model):
    options = {"display/verblevel": 0}
    SolverFactory("scip_direct").solve(model, rel_gap=1e-6, solver_options=options)
    return pyo.value(model.profit)


def model_holding(vector):
    """The model with a plan's values in its variables, and the plan's table by period."""
    judged = mrplan.evaluate(works, plans=mrplan.Plans.from_vectors(np.array([vector])))
    model, rows = mrplan.build_model(works), judged.plans.set_index("period")
    columns = {"production": "production", "price": "price", "sold": "sales"}
    columns |= {"lost": "lost_sales", "stock": "stock"}
    for j in model.products:
        model.investment[j].value = rows[f"investment_{j}"][1]
        for t in model.periods:
            for variable, column in columns.items():
                getattr(model, variable)[j, t].value = rows[f"{column}_{j}"][t]
            model.short[j, t].value = int(rows[f"lost_sales_{j}"][t] > 1e-9)
    return model, rows


def broken(model):
    """The names of the constraints that the variables' values break."""
    return {
        name
        for name in (
            *("demand_is_sold_or_lost", "stock_balance", "lost_only_if_short"),
            *("no_stock_if_short", "returns_available", "within_limit"),
        )
        if any(row.slack() < -1e-9 for row in getattr(model, name).values())
    }


def test_each_expression_means_what_it_did():
    model, rows = model_holding(VECTOR)

    def values(component):
        return [pyo.value(item) for item in component.values()]

    assert pyo.value(model.profit) == approx(36.557383564546534)
    assert pyo.value(model.emissions) == approx(153.90902091093506)
    assert values(model.investment_cost) == approx([0.6 * (30**x - 1) for x in (0.5, 0.25)])
    assert values(model.emission_rate) == approx([25 * 0.2**0.5, 12 * 0.3**0.25])
    assert values(model.demand) == approx([*rows.demand_new, *rows.demand_reman])
    for name in ("returns", "emitted", "permits"):
        assert values(getattr(model, name)) == approx(rows[name].tolist())
    before_investment = pyo.value(model.profit) + sum(values(model.investment_cost))
    assert sum(values(model.period_profit)) == approx(before_investment)
    assert model.production["new", 2].bounds == (0.5, 4.5)
    assert model.price["reman", 3].bounds == (2.25, 6)
    assert mrplan.plan_of(model).to_vectors().tolist() == [VECTOR]
    assert broken(model) == set()


@pytest.mark.parametrize(
    ("component", "index", "value", "constraints"),
    [
        ("lost", ("reman", 3), 0, {"demand_is_sold_or_lost"}),
        ("production", ("new", 1), 3, {"stock_balance"}),
        ("production", ("reman", 3), 3.5, {"stock_balance", "returns_available"}),
        ("short", ("reman", 3), 0, {"lost_only_if_short"}),
        ("short", ("new", 1), 1, {"no_stock_if_short"}),
        ("emission_limit", None, 150, {"within_limit"}),
    ],
)
def test_each_constraint_forbids_what_it_did(component, index, value, constraints):
    model, _ = model_holding(VECTOR)
    getattr(model, component)[index].value = value
    assert broken(model) == constraints


def test_one_model_solved_at_several_limits():
    model = mrplan.build_model(one_period, 2)
    assert solve(model) == approx(5, abs=1e-3)
    model.emission_limit.value = 4
    assert solve(model) == approx(8, abs=1e-3)
    model.within_limit.deactivate()
    assert solve(model) == approx(9, abs=1e-3)


def test_a_model_with_rules_and_variables_of_the_users():
    """In lots of 2.5 and within a cap of 7 a period, one lot is made: it earns 2.5 (6 - 2.5)."""
    model = mrplan.build_model(one_period)
    model.lots = pyo.Var(model.periods, domain=pyo.NonNegativeIntegers)
    model.whole_lots = pyo.Constraint(
        model.periods, rule=lambda m, t: m.production["new", t] == 2.5 * m.lots[t]
    )
    model.monthly_cap = pyo.Constraint(model.periods, rule=lambda m, t: m.emitted[t] <= 7)
    model.investment["reman"].fix(0.25)

    assert solve(model) == approx(8.75, abs=1e-3)
    plan = mrplan.plan_of(model)
    assert plan.production.tolist() == [[[approx(2.5)], [approx(0)]]]
    assert plan.investment[0, 1] == 0.25
    assert mrplan.evaluate(one_period, plans=plan).points.profit[0] == approx(8.75, abs=1e-3)


@pytest.mark.parametrize(("suffix", "most"), [("nl", 8.001), ("lp", 12), ("mps", 12)])
def test_another_solver_reads_an_export(suffix, most, cli):
    """The exact model gives the best profit, 8. A relaxation gives a bound on it."""
    mrplan.write_instance(one_period, "firm.toml")
    assert cli("export", "firm.toml", f"model.{suffix}", "--limit", 4)[0] == 0
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(f"model.{suffix}")
    solver.optimize()
    assert 7.999 <= solver.getObjVal() <= most


def test_a_gams_export_has_the_models_names(tmp_path):
    mrplan.export(works, tmp_path / "model.gms", emission_limit=77.25)
    text = (tmp_path / "model.gms").read_text(encoding="utf-8")
    assert [w for w in ("production_reman_3", "within_limit", "77.25") if w not in text] == []
