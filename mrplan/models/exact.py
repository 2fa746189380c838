"""The exact nonlinear model in Pyomo. Equation numbers are those of Guo et al. (2021)."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.components import constraint, expression
from mrplan.models.data import Array, Data
from mrplan.models.evaluator import closing_stock, outcome_of
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.models.schema import PRODUCTS


def build_model(instance: Instance, emission_limit: float | None = None) -> pyo.ConcreteModel:
    """The model that maximises profit within an emission limit, in the instance's own units.

    Products are "new" and "reman", and periods count from 1. `model.emission_limit` is mutable.
    """
    model = exact_model(instance.data)
    if emission_limit is not None:
        model.emission_limit.value = emission_limit
    return model


def exact_model(data: Data) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("mrplan")
    m.products = pyo.Set(initialize=PRODUCTS)
    m.periods = pyo.RangeSet(data.periods)
    each = m.products, m.periods

    def of(values: Array) -> Callable[..., float]:
        """Look an array up by the model's indices."""
        return lambda *index: float(
            values[tuple(PRODUCTS.index(i) if isinstance(i, str) else i - 1 for i in index)]
        )

    def between(low: Array, high: Array) -> dict[tuple[str, int], tuple[float, float]]:
        return {(j, t): (of(low)(j, t), of(high)(j, t)) for j in m.products for t in m.periods}

    zero = np.zeros_like(data.max_demand)
    most_surplus = data.capacity - np.maximum(data.demand_range[0], 0)
    most_stock = np.minimum(closing_stock(data.initial_stock, most_surplus), data.max_stock)

    m.production = pyo.Var(*each, bounds=between(data.min_production, data.max_production))
    m.price = pyo.Var(*each, bounds=between(data.min_price, data.max_price))
    m.investment = pyo.Var(m.products, bounds=(0, 1))

    m.sold = pyo.Var(*each, bounds=between(zero, data.max_demand))
    m.lost = pyo.Var(*each, bounds=between(zero, data.max_demand))
    m.stock = pyo.Var(*each, bounds=between(zero, most_stock))  # (12)
    m.short = pyo.Var(*each, domain=pyo.Binary)

    @expression(m, m.products)
    def investment_cost(j: str) -> Any:  # (1)
        return data.investment_scale * (_power(data.investment_base, m.investment[j]) - 1)

    @expression(m, m.products)
    def emission_rate(j: str) -> Any:  # (2)
        return of(data.emission)(j) * _power(1 - of(data.max_abatement)(j), m.investment[j])

    @expression(m, *each)
    def demand(j: str, t: int) -> Any:  # (3-5)
        from_prices = sum(of(data.demand_slope)(j, i, t) * m.price[i, t] for i in m.products)
        green = of(data.green_demand)(j, t) * m.investment[j]
        return of(data.demand_base)(j, t) + from_prices + green

    @constraint(m, *each)
    def demand_is_sold_or_lost(j: str, t: int) -> Any:  # (7); so demand is not negative
        return m.sold[j, t] + m.lost[j, t] == m.demand[j, t]

    @constraint(m, *each)
    def stock_balance(j: str, t: int) -> Any:  # (13)
        opening = m.stock[j, t - 1] if t > 1 else of(data.initial_stock)(j)
        return m.stock[j, t] == opening + m.production[j, t] - m.sold[j, t]

    # The next two make sales the *minimum* of demand and what is at hand (9): stock cannot be
    # held back while customers go unserved.
    @constraint(m, *each)
    def lost_only_if_short(j: str, t: int) -> Any:
        return m.lost[j, t] <= m.lost[j, t].ub * m.short[j, t]

    @constraint(m, *each)
    def no_stock_if_short(j: str, t: int) -> Any:
        return m.stock[j, t] <= m.stock[j, t].ub * (1 - m.short[j, t])

    @expression(m, m.periods)
    def returns(t: int) -> Any:  # (11)
        return of(data.returns_per_unit)(t) * m.production["reman", t]

    @constraint(m, m.periods)
    def returns_available(t: int) -> Any:
        most = of(data.max_returns)(t)
        return m.returns[t] <= most if np.isfinite(most) else None

    @expression(m, m.periods)
    def emitted(t: int) -> Any:
        return sum(m.production[j, t] * m.emission_rate[j] for j in m.products)

    @expression(m, m.periods)
    def permits(t: int) -> Any:  # (14)
        return m.emitted[t] - of(data.carbon_cap)(t)

    @expression(m, m.periods)
    def period_profit(t: int) -> Any:
        trade = sum(
            m.price[j, t] * m.sold[j, t]
            - of(data.shortage_cost)(j, t) * m.lost[j, t]
            - of(data.holding_cost)(j, t) * m.stock[j, t]  # (8)
            - of(data.unit_cost)(j, t) * m.production[j, t]
            for j in m.products
        )
        returns_cost = of(data.return_cost)(t) * m.returns[t]
        return trade - returns_cost - of(data.carbon_price)(t) * m.permits[t]

    m.profit = pyo.Objective(  # (9)
        expr=sum(m.period_profit.values()) - sum(m.investment_cost.values()), sense=pyo.maximize
    )
    m.emissions = pyo.Expression(expr=sum(m.emitted.values()))  # (10)
    m.emission_limit = pyo.Param(mutable=True, initialize=data.beyond_emissions)
    m.within_limit = pyo.Constraint(expr=m.emissions <= m.emission_limit)
    return m


def _power(base: float, exponent: Any) -> Any:
    """`base ** exponent`, in the form that every solver and file format takes."""
    return pyo.exp(float(np.log(base)) * exponent)


def plan_of(model: pyo.ConcreteModel) -> Plans:
    """The decisions that a solved model holds, as a batch of one plan."""
    decisions = model.production, model.price, model.investment
    values = [v.lb if v.value is None else v.value for kind in decisions for v in kind.values()]
    return Plans.from_vectors(np.array([values], dtype=float))


def state_of(data: Data, plan: Plans) -> Array:
    """The value of every continuous variable for one plan, in the order of their declaration."""
    outcome = outcome_of(data, plan)
    return np.concatenate([plan.to_vectors(), outcome.sold, outcome.lost, outcome.stock], axis=None)
