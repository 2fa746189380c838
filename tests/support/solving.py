"""Solve the Pyomo model with HiGHS, as it stands or with a plan's decisions held."""

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

import mrplan
from mrplan.models.builder import family_blocks
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.projects import acting_in

# Plants here are tiny, and heuristics would take longer than the search.
HIGHS_OPTIONS = {
    "log_to_console": False,
    "mip_feasibility_tolerance": 1e-9,
    "mip_heuristic_run_feasibility_jump": False,
}
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)


def solve(model):
    """The optimum, which the model then holds; None if there is no plan."""
    results = Highs().solve(
        model,
        rel_gap=0,
        abs_gap=1e-7,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=HIGHS_OPTIONS,
    )
    if results.termination_condition in _INFEASIBLE:
        return None
    assert results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    results.solution_loader.load_vars()
    return results.incumbent_objective


def minimise(model, expression):
    """As `solve`, with another objective for the while."""
    model.profit.deactivate()
    model.other_objective = pyo.Objective(expr=expression)
    least = solve(model)
    model.del_component("other_objective")
    model.profit.activate()
    return least


def hold(variable, value):
    """Fix a variable, and tell whether its bounds allow that."""
    variable.fix(float(value), skip_validation=True)
    low, high = variable.bounds
    variable.domain, variable.bounds = pyo.Reals, (None, None)
    slack = 1e-8 * max(1, abs(value))
    return low - slack <= value and (high is None or value <= high + slack)


def model_holding(instance, evaluated, k=0):
    """`build_model`, solved with the decisions of plan `k` fixed; None if it forbids them."""
    model, plans, decisions = mrplan.build_model(instance), evaluated.plans, []
    for f, block in enumerate(family_blocks(model)):
        for i, j in enumerate(PRODUCTS, 2 * f):
            decisions.append((block.investment[j], plans.investment[k, i]))
            for t in model.periods:
                made = plans.production[k, i, t - 1]
                decisions.append((block.production[j, t], made))
                decisions.append((block.price[j, t], plans.price[k, i, t - 1]))
                if (j, t) in getattr(block, "setup", ()):
                    decisions.append((block.setup[j, t], made > 0))
        if isinstance(block.returns, pyo.Var):
            decisions += zip(block.returns.values(), evaluated.returns[k, f], strict=True)
    if instance.projects:
        taken = np.zeros(len(instance.projects)) if plans.projects is None else plans.projects[k]
        decisions += zip(model.taken.values(), taken, strict=True)
    for (name, t), started in getattr(model, "started", {}).items():
        p = instance.members.projects.index(name)
        decisions.append((started, acting_in(instance.data, plans)[k, p, t - 1]))
    is_allowed = [hold(variable, value) for variable, value in decisions]
    return model if all(is_allowed) and solve(model) is not None else None
