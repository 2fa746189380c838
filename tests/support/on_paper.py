"""Synthetic plants small enough to work out on paper, and both statements of the model on them."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import mrplan
from mrplan.models.cash_flow import CashFlow
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.exact import exact_model
from mrplan.models.presolve.dominance import presolve
from tests.support.solving import model_holding, solve

# Serving all 10 units earns 10 × (10 − 3) = 70, and emits 20.
NEW_ONLY = mrplan.Instance(
    demand_new=[4, 6], price_new=10, unit_cost_new=3, emission_new=2, carbon_price=0
)
# The same demand can also be met by remanufacturing, which earns 9 a unit and emits 1.
POOLED = NEW_ONLY.replace(demand_model="pooled", unit_cost_reman=1, emission_reman=1)
# Remanufactured units have a demand of their own: all 4 earn 4 × (6 − 1) = 20 more.
BOTH = POOLED.replace(demand_model=None, demand_reman=2, price_reman=6)
# Money halves each period, so that the weights are 1/2 and 1/4.
HALVED = {"discount_rate": 1, "periods_per_year": 1}
# Two families, each as NEW_ONLY.
TWINS = NEW_ONLY.replace(families={"pumps": {}, "valves": {}})


def _outcome(
    instance, production, price=None, investment=None, returns=None, projects=(), starts=None
):
    """`production` has a row for each product; rows left off at the end are zero."""
    data = instance.data
    made = np.zeros_like(data.max_production)
    made[: len(production)] = production
    plans = mrplan.Plans(
        made[None],
        np.array([data.max_price if price is None else price], float),
        np.array([np.zeros(len(made)) if investment is None else investment], float),
        None if returns is None else np.array([returns], float),
        np.array([[name in projects for name in instance.projects]], bool),
        None if starts is None else np.array([starts], float),
    )
    return evaluate_plans(data, plans)


def judged(instance, *production, **decisions):
    """The outcome of a feasible plan, to which the Pyomo model gives the same figures."""
    evaluated = _outcome(instance, production, **decisions)
    assert evaluated.broken(0) == []
    model = model_holding(instance, evaluated)
    assert pyo.value(model.profit) == approx(evaluated.profit[0])
    assert pyo.value(model.emissions) == approx(evaluated.emissions[0])
    by_period = CashFlow.of(evaluated).profit
    assert by_period @ instance.data.money_weight == approx(evaluated.profit)
    return evaluated


def broken(instance, *production, **decisions):
    """What a plan breaks, which the Pyomo model forbids as well."""
    evaluated = _outcome(instance, production, **decisions)
    assert model_holding(instance, evaluated) is None
    return evaluated.broken(0)


def best(instance, limit=None):
    """The outcome of the best plan, on which the public model and the solvers' agree; or None."""
    models = mrplan.build_model(instance), exact_model(presolve(instance.data))
    for model in models if limit is not None else ():
        model.emission_limit = limit
    profit, trimmed_profit = map(solve, models)
    assert trimmed_profit == approx(profit)
    if profit is None:
        return None
    evaluated = evaluate_plans(instance.data, mrplan.plan_of(models[0]))
    assert evaluated.broken(0) == []
    assert evaluated.profit[0] == approx(profit)
    return evaluated


def refusal(instance, **changes):
    with pytest.raises(mrplan.InputError) as raised:
        instance.replace(**changes)
    return str(raised.value)
