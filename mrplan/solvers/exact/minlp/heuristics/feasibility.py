"""Find the cleanest feasible plan, or say which requirement no plan can meet.

Full investment only adds demand and minimum production only spares the store, so an instance is
feasible exactly if some prices suit that plan. Finding them is a linear program.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.errors import InfeasibleError, SolverError
from mrplan.models.data import Array
from mrplan.models.evaluation import TOLERANCE
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.one_family import OneFamily
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.stock import closing_stock
from mrplan.models.plans import Plans
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.relaxation.family import ScaledFamily
from mrplan.models.repair.one_family import repair
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.spatial.compiled import Compiler

_MARGIN = TOLERANCE / 100


def cleanest_plan(data: OneFamily) -> Plans:
    """A feasible plan with the least emissions, in the instance's units."""
    quantity, price, _ = data.units
    for t in np.flatnonzero(data.min_production[1] - data.capacity[1] > _MARGIN * quantity)[:1]:
        needed = data.min_production[1, t] * data.returns_per_unit[0, t]
        raise InfeasibleError(
            f"No plan is feasible: in {data.period_name(t)}, min_production_reman needs "
            f"{needed:g} returns, but max_returns is {data.max_returns[0, t]:g}. Lower one or "
            "raise the other."
        )
    plan = repair(data, Plans(data.min_production[None], data.min_price[None], np.ones((1, 2))))
    evaluated = evaluate_plans(data, plan)
    for t, j in np.argwhere(-_MARGIN * quantity > evaluated.demand[0].T)[:1]:
        raise InfeasibleError(
            f"No plan is feasible: in {data.period_name(t)}, no prices within min_price_* and "
            f"max_price_* keep both demands at zero or above (demand_{PRODUCTS[j]} is negative at "
            "the lowest prices). Widen the price bounds."
        )
    if evaluated.violation[0] <= _MARGIN:
        return plan

    model = _overflow_model(
        ScaledFamily(data, PropagatedBounds(data), 0), data.max_stock / quantity
    )
    compiler = Compiler(model)
    program = compiler.compiled({}).program([])
    with ThreadPoolExecutor(1) as own_thread:  # HiGHS must not share the caller's; see `apart`
        answer = own_thread.submit(Highs(Clock()).solve, program).result()
    if answer.solution is not None:
        prices = answer.solution[compiler.columns(model.price)].reshape(1, 2, -1) * price
        evaluated = evaluate_plans(
            data, repair(data, Plans(plan.production, prices, plan.investment))
        )
        if evaluated.feasible[0]:
            return evaluated.plans
        if answer.bound < 0:
            raise InfeasibleError(
                "No plan is feasible: the store overflows even at minimum production and the "
                f"prices that sell most ({evaluated.broken(0)[0]}). Raise max_stock_*, or lower "
                "min_production_* or initial_stock_*."
            )
    raise SolverError("HiGHS could not settle whether this instance has a feasible plan.")


def _overflow_model(data: ScaledFamily, max_stock: Array) -> pyo.ConcreteModel:
    """Choose prices so that the store overflows least."""
    most = float(closing_stock(data.initial_stock, data.min_production).max())
    m = pyo.ConcreteModel()
    each = range(2), range(data.periods)
    m.price = pyo.Var(*each, bounds=lambda m, j, t: (data.min_price[j, t], data.max_price[j, t]))
    m.stock = pyo.Var(*each, bounds=(0, most))
    m.overflow = pyo.Var(*each, bounds=(0, most))
    m.rules = pyo.ConstraintList()
    for j, t in m.price:
        slope: Any = data.demand_slope[j, :, t].tolist()
        demand = slope[0] * m.price[0, t] + slope[1] * m.price[1, t]
        demand += float(data.demand_base[j, t] + data.green_demand[j, t])
        opening = m.stock[j, t - 1] if t else float(data.initial_stock[j])
        m.rules.add(demand >= 0)
        m.rules.add(m.stock[j, t] >= opening + float(data.min_production[j, t]) - demand)
        m.rules.add(m.stock[j, t] - m.overflow[j, t] <= float(min(max_stock[j, t], most)))
    m.least = pyo.Objective(expr=-pyo.quicksum(m.overflow.values()), sense=pyo.maximize)
    return m
