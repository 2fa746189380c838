"""A bound on production that holds whatever the rules are, from any one feasible plan.

A plan on the Pareto front is not dominated by that incumbent, so it emits no more or earns no less:

    emits no more:    least_rate * production <= the incumbent's emissions
    earns no less:    loss * production <= most_profit - the incumbent's profit

Here `loss` is the least that making a unit costs, with permits at their sale price, less its
closing value. `most_profit` counts all that can be brought in: by demand, the cap, savings on the
site, and the units and returns with a negative loss. Money is at present values.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler
from scipy.optimize import Bounds, LinearConstraint, milp

from mrplan.models.assembly import assemble
from mrplan.models.builder import family_blocks
from mrplan.models.columns import plan_of
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import PlanEvaluation
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.discounting import at_present_values
from mrplan.models.parts.projects import best_of, most_money_saved
from mrplan.models.presolve.propagation import PropagatedBounds, units_in
from mrplan.models.presolve.rule_activity import Levels, least_rate

_EFFORT = {"mip_rel_gap": 0.5, "node_limit": 2000, "time_limit": 10}
_LEAST_BATCH = 1e-2
"""In typical quantities: what a setup makes at least, so that the evaluator counts it too."""


def production_bound(data: Data, tried_up_to: Array) -> Array | None:
    """(product, period): the bound, which may be infinite. None if no incumbent is found.

    The incumbent is sought among plans that make no more than `tried_up_to`.
    """
    known = _some_plan(data, tried_up_to)
    if known is None:
        return None
    # A unit or a return adds at most its own closing value to that of the stock.
    unit_value = data.money_weight[-1] * data.closing_value[data.stock_of, None]
    core_value = data.money_weight[-1] * data.core_closing_value[:, None]
    data, most = at_present_values(data), Levels.most(data)
    price = data.carbon_sale_price[data.settled_in]
    saved = most_money_saved(data, price)
    permits = abated_rate(data, data.max_investment) - data.free_permits
    loss = data.cost_per["production"] + price * permits - saved - unit_value
    gains = -loss * np.where(loss < 0, most.production, 0)
    most_profit = (data.max_price * data.max_demand + gains).sum() + price @ data.carbon_cap
    from_a_return = core_value - data.cost_per["returns"]
    most_profit += (from_a_return * np.where(from_a_return > 0, most.returns, 0)).sum()
    most_profit += best_of(data, data.project_site_cost_saving).sum()

    if_cleaner = units_in(known.emissions, least_rate(data), np.inf)
    if_richer = units_in(most_profit - known.profit, loss, np.inf)
    return np.maximum(if_cleaner, if_richer)


def _some_plan(data: Data, most: Array) -> PlanEvaluation | None:
    """A feasible plan that makes little. Fixed investments leave every constraint linear."""
    limited = data.replace(max_production=np.clip(most, data.min_production, data.max_production))
    for share in (0, 1) if data.max_investment.any() else (0,):
        model = _frugal_model(limited, share)
        if _solve(model) and (evaluated := evaluate_plans(data, plan_of(model))).feasible[0]:
            return evaluated
    return None


def _frugal_model(data: Data, share_invested: float) -> Any:
    model, made = assemble(data, PropagatedBounds(data)), []
    model.profit.deactivate()
    model.made_if_set_up = pyo.ConstraintList()
    for block, typical in zip(family_blocks(model), data.typical_quantity.tolist(), strict=True):
        made += [units / typical for units in block.production.values()]
        for investment in block.investment.values():
            investment.fix(share_invested * investment.ub)
        for index, setup in getattr(block, "setup", {}).items():
            model.made_if_set_up.add(block.production[index] >= _LEAST_BATCH * typical * setup)
    model.all_made = pyo.Objective(expr=sum(made))
    return model


def _solve(model: Any) -> bool:
    """Whether the model now holds a solution. SciPy's HiGHS shares no threads with `highspy`."""
    try:
        form = LinearStandardFormCompiler().write(model)  # A @ x <= rhs
    except InfeasibleConstraintException:
        return False
    lower, upper = np.array([variable.bounds for variable in form.columns], float).T
    solution = milp(
        form.c.toarray()[0],
        constraints=LinearConstraint(form.A, ub=form.rhs),
        integrality=[variable.is_binary() for variable in form.columns],
        bounds=Bounds(lower, np.nan_to_num(upper, nan=np.inf)),
        options=dict(_EFFORT),
    ).x
    if solution is not None:
        for variable, value in zip(form.columns, solution.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
    return solution is not None
