"""The convex relaxation of a family's investment: of its cost, and of rate * production.

The rate and the cost are convex in the investment, so each lies over its tangents. For any amount
that is made, with `f` and `q` for the two factors at the *same* end of their ranges,

    (rate - f) * (made - q) >= 0,   so   rate * made >= f * made + q * rate - f * q.

These are McCormick's planes. They are stated for each period's production, and for each total.

Emitting more never pays, unless a rule asks for it. Only then are there ceilings too: the rate's
chord, and the same planes from *opposite* ends, where the inequality turns round.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from mrplan.models.axes import (
    KINDS,
)
from mrplan.models.builder import FamilyBuilder
from mrplan.models.data import Array
from mrplan.models.parameters import PRODUCTS
from mrplan.models.relaxation.family import ScaledFamily
from mrplan.models.relaxation.region import Bounds, Space

CURVE_TANGENTS = 9
"""Tangents to each emission rate and investment cost, spread over the investment's range."""
LOW, HIGH = ENDS = (0, 1)

_SPREAD = np.linspace([1, 0], [0, 1], CURVE_TANGENTS, axis=1)


def emission_planes(data: ScaledFamily, bounds: Bounds, has_ceilings: bool) -> dict[str, Array]:
    """Each parameter by name. A line's intercept and slope are on its first axis."""
    touch = bounds.investment.T @ _SPREAD  # (product, tangent)
    rate, cost = data.emission_rate(touch.T).T, data.investment_cost(touch)
    rate_slope = rate * np.log1p(-data.max_abatement)[:, None]
    cost_slope = (cost + data.investment_scale) * np.log(data.investment_base)
    rate_range = rate[:, [-1, 0]].T
    values = {
        "investment_range": bounds.investment,
        "total_range": bounds.totals,
        "rate_range": rate_range,
        "rate_tangent": np.array([rate - rate_slope * touch, rate_slope]),
        "cost_tangent": np.array([cost - cost_slope * touch, cost_slope]),
        "production_corner": rate_range[:, :, None] * bounds.production,
        "total_corner": rate_range[:, :, None] * bounds.totals,
    }
    if has_ceilings:
        least, most = bounds.investment
        slope = (rate_range[LOW] - rate_range[HIGH]) / np.where(most > least, most - least, 1)
        values["rate_chord"] = np.array([rate_range[HIGH] - slope * least, slope])
        values["opposite_production_corner"] = rate_range[::-1, :, None] * bounds.production
        values["opposite_total_corner"] = rate_range[::-1, :, None] * bounds.totals
    return values


def add_emissions(family: FamilyBuilder, space: Space, has_ceilings: bool) -> None:
    """`rate_times_made` stands for that product. A period emits it times the period's profile."""
    m, data, weights = family.block, space.data, space.weights
    products, periods, totals = range(KINDS), range(data.periods), range(weights.shape[1])
    most_cost = float(data.investment_cost(np.ones(1))[0])
    most_emitted = data.peak_emission[:, None] * data.max_production

    def within(ends: Any) -> Any:
        return lambda m, *index: (ends[LOW, *index], ends[HIGH, *index])

    ranges = {name: within(m.investment_range)(m, j) for j, name in enumerate(PRODUCTS)}
    investment = list(family.variable("investment", ranges, family.products, size=1.0).values())
    made = family.in_units("production", data.units.quantity)
    m.rate = pyo.Var(products, bounds=within(m.rate_range))
    m.investment_cost = pyo.Var(products, bounds=(0, most_cost))
    m.total = pyo.Var(products, totals, bounds=within(m.total_range))
    m.rate_times_made = pyo.Var(
        products, periods, bounds=lambda m, j, t: (0, float(most_emitted[j, t]))
    )

    def summed(amounts: Any, j: int, k: int) -> Any:
        return pyo.quicksum(w * amounts[j, t] for t, w in enumerate(weights[j, k].tolist()) if w)

    def line(coefficients: Any, j: int, *k: int) -> Any:
        return coefficients[0, j, *k] + coefficients[1, j, *k] * investment[j]

    def period_plane(rate_end: int, end: int, j: int, t: int) -> Any:
        family.plant.check()
        corner = m.production_corner if rate_end == end else m.opposite_production_corner
        plane = m.rate_range[rate_end, j] * made[j, t] + m.production_range[end, j, t] * m.rate[j]
        return plane - corner[end, j, t]

    def total_plane(rate_end: int, end: int, j: int, k: int) -> Any:
        corner = m.total_corner if rate_end == end else m.opposite_total_corner
        plane = m.rate_range[rate_end, j] * m.total[j, k] + m.total_range[end, j, k] * m.rate[j]
        return plane - corner[end, j, k]

    @family.constraint(products, range(CURVE_TANGENTS))
    def over_rate_tangents(j: int, k: int) -> Any:
        return m.rate[j] >= line(m.rate_tangent, j, k)

    @family.constraint(products, range(CURVE_TANGENTS))
    def over_cost_tangents(j: int, k: int) -> Any:
        return m.investment_cost[j] >= line(m.cost_tangent, j, k)

    @family.constraint(products, totals)
    def total_production(j: int, k: int) -> Any:
        return m.total[j, k] == summed(made, j, k)

    @family.constraint(ENDS, products, periods)
    def over_period_planes(end: int, j: int, t: int) -> Any:
        return m.rate_times_made[j, t] >= period_plane(end, end, j, t)

    @family.constraint(ENDS, products, totals)
    def over_total_planes(end: int, j: int, k: int) -> Any:
        return summed(m.rate_times_made, j, k) >= total_plane(end, end, j, k)

    if has_ceilings:

        @family.constraint(products)
        def under_rate_chord(j: int) -> Any:
            return m.rate[j] <= line(m.rate_chord, j)

        @family.constraint(ENDS, products, periods)
        def under_period_planes(end: int, j: int, t: int) -> Any:
            return m.rate_times_made[j, t] <= period_plane(1 - end, end, j, t)

        @family.constraint(ENDS, products, totals)
        def under_total_planes(end: int, j: int, k: int) -> Any:
            return summed(m.rate_times_made, j, k) <= total_plane(1 - end, end, j, k)

    family.plant.paid_once += [data.units.money * cost for cost in m.investment_cost.values()]
    for (j, t), amount in m.rate_times_made.items():
        family.plant.emitted[t + 1].append(float(data.units.carbon * data.profile[j, t]) * amount)
