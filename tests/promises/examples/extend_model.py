"""Add a rule to the Pyomo model, and solve it with SCIP. Needs the scip extra.

    python models/extend_model.py

The rule: production of new units may change by at most one unit from period to period. mrplan's
own solvers do not know it, but its evaluator still judges the plan's profit and emissions.
"""

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import mrplan

instance = mrplan.generate(periods=3, seed=1, demand_model="paper")
model = mrplan.build_model(instance, emission_limit=60)


@model.Constraint(pyo.RangeSet(2, instance.periods))
def smooth_production(m, t):
    return -1, m.production["new", t] - m.production["new", t - 1], 1


SolverFactory("scip_direct").solve(model, rel_gap=1e-3, solver_options={"display/verblevel": 0})
judged = mrplan.evaluate(instance, plans=mrplan.plan_of(model))
print(
    judged.plans[["period", "production_new", "production_reman"]].round(3).to_string(index=False)
)
print(judged.points[["emissions", "profit"]].round(3).to_string(index=False))
