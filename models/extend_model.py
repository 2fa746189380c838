"""Add a constraint on prices to the Pyomo model, and solve it with SCIP. Needs the scip extra.

    python models/extend_model.py

The price of new units may change by at most 0.1 from period to period. `with_rules` takes no
prices, so mrplan's own solvers cannot impose this, but its evaluator still computes the plan's
profit and emissions. For constraints that `with_rules` does take, see `models/rules/`.
"""

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import mrplan

instance = mrplan.generate(periods=3, seed=1, demand_model="paper")
model = mrplan.build_model(instance, emission_limit=60)


@model.Constraint(pyo.RangeSet(2, instance.periods))
def steady_price(m, t):
    return -0.1, m.price["new", t] - m.price["new", t - 1], 0.1


SolverFactory("scip_direct").solve(model, rel_gap=1e-3, solver_options={"display/verblevel": 0})
judged = mrplan.evaluate(instance, plans=mrplan.plan_of(model))
print(judged.plans[["period", "price_new", "production_new"]].round(3).to_string(index=False))
print(judged.points[["emissions", "profit"]].round(3).to_string(index=False))
