"""The relaxation as a linear program in Pyomo: the convex hull of each period's cells.

All that changes from region to region is a mutable parameter; `planes` supplies the values.
"""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.components import constraint
from mrplan.models.data import Array
from mrplan.models.relaxation.cells import range_of
from mrplan.models.relaxation.planes import CURVE_TANGENTS, MCCORMICK_PLANES, TANGENTS, Planes

LOW, HIGH = ENDS = (0, 1)
PRODUCTS = range(2)
AXES = range(4)


def relaxed_model(
    planes: Planes, values: Mapping[str, Array], check: Callable[[], None] = lambda: None
) -> pyo.ConcreteModel:
    """Build the model with the given parameter values. `check` is called often, and may raise."""
    m = pyo.ConcreteModel("mrplan_relaxation")
    for name, array in values.items():
        check()
        index = list(product(*map(range, array.shape))) if array.ndim > 1 else range(len(array))
        start = dict(zip(index, array.astype(float).ravel().tolist(), strict=True))
        m.add_component(
            name, pyo.Param(list(index), mutable=True, initialize=start, within=pyo.Any)
        )
    data = planes.space.data
    m.emission_limit = pyo.Param(mutable=True, initialize=data.most_emissions)
    m.products, m.periods = pyo.Set(initialize=PRODUCTS), pyo.RangeSet(0, data.periods - 1)
    m.investment = pyo.Var(PRODUCTS, bounds=_range(m.investment_range))
    m.production = pyo.Var(PRODUCTS, m.periods, bounds=_range(m.production_range))

    income = _add_cells(m, planes, check)
    _add_emissions(m, planes, check)
    costs = pyo.quicksum(
        float(data.variable_cost[j, t]) * m.production[j, t]
        + float(data.holding_cost[j, t]) * m.stock[j, t]
        + float(data.carbon_price[t]) * m.emitted[j, t]
        for j, t in m.production
    )
    permits = float(data.carbon_price @ data.carbon_cap)
    m.profit = pyo.Objective(
        expr=income + permits - costs - sum(m.investment_cost.values()), sense=pyo.maximize
    )
    m.within_limit = pyo.Constraint(expr=pyo.quicksum(m.emitted.values()) <= m.emission_limit)
    return m


def _range(ends: Any) -> Callable[..., tuple[Any, Any]]:
    return lambda m, *index: (ends[(LOW, *index)], ends[(HIGH, *index)])


def _add_cells(m: Any, planes: Planes, check: Callable[[], None]) -> Any:
    """Each period is a weighted mix of points, one in each cell. Returns net revenue."""
    cells = planes.space.cells
    every = range(len(cells))
    members = [part.tolist() for part in np.split(np.arange(len(cells)), planes.space.starts[1:])]

    # A cell's weighted point is `corner * weight + width * position`.
    m.weight = pyo.Var(every, bounds=lambda m, c: (0, m.alive[c]))
    m.position = pyo.Var(every, AXES, bounds=lambda m, c, d: (0, m.alive[c]))

    def weighted(c: int, form: Array) -> Any:
        check()
        constant, *slopes = form.tolist()
        parts = [constant * m.weight[c]]
        for d, slope in enumerate(slopes):
            if slope:
                parts += [
                    slope * m.corner[c, d] * m.weight[c],
                    slope * m.width[c, d] * m.position[c, d],
                ]
        return pyo.quicksum(parts)

    def mixed(group: list[int], d: int) -> Any:
        check()
        return pyo.quicksum(
            m.corner[c, d] * m.weight[c] + m.width[c, d] * m.position[c, d] for c in group
        )

    @constraint(m, m.periods)
    def one_mix(t: int) -> Any:
        return sum(m.weight[c] for c in members[t]) == 1

    @constraint(m, every, AXES)
    def in_box(c: int, d: int) -> Any:
        return m.position[c, d] <= m.weight[c]

    @constraint(m, PRODUCTS, m.periods)
    def same_investment(j: int, t: int) -> Any:
        return mixed(members[t], 2 + j) == m.investment[j]

    cuts_the_box = range_of(cells.slack, cells.low, cells.high)[LOW] < -1e-9

    @constraint(m, every, range(cuts_the_box.shape[1]))
    def feasible_prices(c: int, k: int) -> Any:
        return weighted(c, cells.slack[c, k]) >= 0 if cuts_the_box[c, k] else None

    _add_stock(m, planes, members, mixed)
    _add_revenue(m, planes, check)
    linear = pyo.quicksum(weighted(c, cells.linear[c]) for c in every)
    return linear + pyo.quicksum(m.revenue[n] for n in np.flatnonzero(~planes.is_second).tolist())


def _add_stock(m: Any, planes: Planes, members: list[list[int]], mixed: Callable[..., Any]) -> None:
    """Each cell has its own share of opening and closing stock, and of capacity.

    Without the shares, one cell of a mix could sell what the others make.
    """
    data, cells = planes.space.data, planes.space.cells
    m.stock = pyo.Var(PRODUCTS, m.periods, bounds=lambda m, j, t: (0, m.most_stock[j, t]))
    may_keep = {index for index, most in m.most_stock.items() if most.value > 0}
    period = cells.period.tolist()
    pairs = list(product(range(len(cells)), PRODUCTS))
    m.opening_share = pyo.Var(
        [(c, j) for c, j in pairs if (j, period[c] - 1) in may_keep],
        bounds=lambda m, c, j: (0, m.most_stock[j, period[c] - 1]),
    )
    m.closing_share = pyo.Var(  # only a cell that serves all demand can leave stock
        [(c, j) for c, j in pairs if (j, period[c]) in may_keep and cells.served[c, j]],
        bounds=lambda m, c, j: (0, m.most_stock[j, period[c]]),
    )

    def shares(variable: Any, group: list[int], j: int) -> Any:
        return sum(variable[c, j] for c in group if (c, j) in variable)

    m.stock_rules = rules = pyo.ConstraintList()
    for j, t in m.stock:
        group, initial = members[t], 0 if t else float(data.initial_stock[j])
        opening = m.stock[j, t - 1] if t else initial
        rules.add(mixed(group, j) + m.stock[j, t] == opening + m.production[j, t])
        if (j, t - 1) in may_keep:
            rules.add(shares(m.opening_share, group, j) <= opening)
        if (j, t) in may_keep:
            serving = sum(m.weight[c] for c in group if cells.served[c, j])
            rules.add(shares(m.closing_share, group, j) == m.stock[j, t])
            rules.add(m.stock[j, t] <= m.most_stock[j, t] * serving)
        for c in group:
            keeps = (c, j) in m.closing_share
            used = mixed([c], j) + shares(m.closing_share, [c], j) - initial * m.weight[c]
            if keeps or (c, j) in m.opening_share:
                capacity = m.production_range[HIGH, j, t] * m.weight[c]
                rules.add(used <= capacity + shares(m.opening_share, [c], j))
            if keeps and initial + data.min_production[j, t] > 0:
                rules.add(used >= m.production_range[LOW, j, t] * m.weight[c])


def _add_revenue(m: Any, planes: Planes, check: Callable[[], None]) -> None:
    """Each nonlinear term of a cell's revenue lies under its planes."""
    terms, cell = planes.terms, planes.cell.tolist()
    cells = planes.space.cells
    forms = np.stack([terms.volume, terms.rate], axis=1)
    size = np.abs(range_of(forms, cells.low[cell], cells.high[cell])).max(axis=0).prod(axis=1)
    m.revenue = pyo.Var(
        range(len(cell)),
        bounds=lambda m, n: (-float(size[n]) * m.alive[cell[n]], float(size[n]) * m.alive[cell[n]]),
    )

    uses = np.abs(terms.volume) + np.abs(terms.rate) + np.abs(terms.ceiling)

    def plane(coefficients: Any, n: int, i: int, k: int) -> Any:
        check()
        axes = (d for d in AXES if uses[n, d + 1])
        slopes = sum(coefficients[i, k, d + 1] * m.position[cell[n], d] for d in axes)
        return coefficients[i, k, 0] * m.weight[cell[n]] + slopes

    @constraint(m, range(len(planes.boxed)), range(MCCORMICK_PLANES))
    def under_mccormick(i: int, k: int) -> Any:
        n = int(planes.boxed[i])
        most, share = plane(m.boxed_plane, n, i, k), (cell[n], int(planes.product[n]))
        if k < MCCORMICK_PLANES - 1:
            return m.revenue[n] <= most
        if planes.is_sales[i] and share in m.opening_share:
            return m.revenue[n] <= most + m.stock_premium[i] * m.opening_share[share]
        return None

    @constraint(m, range(len(planes.curved)), range(TANGENTS))
    def under_tangents(i: int, k: int) -> Any:
        n = int(planes.curved[i])
        return m.revenue[n] <= plane(m.curved_plane, n, i, k)

    @constraint(m, planes.written_twice.tolist())
    def under_second_way(c: int) -> Any:
        first, other, second, second_other = range(*np.searchsorted(planes.cell, [c, c + 1]))
        return m.revenue[first] + m.revenue[other] <= m.revenue[second] + m.revenue[second_other]


def _add_emissions(m: Any, planes: Planes, check: Callable[[], None]) -> None:
    """Rates and investment costs are convex; `rate * production` takes McCormick's planes."""
    data, weights = planes.space.data, planes.space.weights
    most_emitted = data.emission * data.max_production
    most_cost = float(data.investment_cost(np.ones(1))[0])
    m.rate = pyo.Var(PRODUCTS, bounds=_range(m.rate_range))
    m.investment_cost = pyo.Var(PRODUCTS, bounds=(0, most_cost))
    m.emitted = pyo.Var(PRODUCTS, m.periods, bounds=lambda m, j, t: (0, float(most_emitted[j, t])))
    m.total = pyo.Var(PRODUCTS, range(len(weights)), bounds=_range(m.total_range))

    def summed(variable: Any, j: int, k: int) -> Any:
        return pyo.quicksum(w * variable[j, t] for t, w in enumerate(weights[k].tolist()))

    @constraint(m, PRODUCTS, range(CURVE_TANGENTS))
    def over_rate_tangents(j: int, k: int) -> Any:
        return m.rate[j] >= m.rate_tangent[0, j, k] + m.rate_tangent[1, j, k] * m.investment[j]

    @constraint(m, PRODUCTS, range(CURVE_TANGENTS))
    def over_cost_tangents(j: int, k: int) -> Any:
        tangent = m.cost_tangent[0, j, k] + m.cost_tangent[1, j, k] * m.investment[j]
        return m.investment_cost[j] >= tangent

    @constraint(m, ENDS, PRODUCTS, m.periods)
    def emitted_in_period(end: int, j: int, t: int) -> Any:
        check()
        plane = (
            m.rate_range[end, j] * m.production[j, t] + m.production_range[end, j, t] * m.rate[j]
        )
        return m.emitted[j, t] >= plane - m.rate_by_production[end, j, t]

    @constraint(m, PRODUCTS, range(len(weights)))
    def total_production(j: int, k: int) -> Any:
        return m.total[j, k] == summed(m.production, j, k)

    @constraint(m, ENDS, PRODUCTS, range(len(weights)))
    def emitted_in_total(end: int, j: int, k: int) -> Any:
        plane = m.rate_range[end, j] * m.total[j, k] + m.total_range[end, j, k] * m.rate[j]
        return summed(m.emitted, j, k) >= plane - m.rate_by_total[end, j, k]
