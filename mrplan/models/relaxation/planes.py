"""The linear estimates that stand in for each nonlinear term within one region."""

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.relaxation.cells import INVESTMENT, ONE, Terms, range_of, value_of
from mrplan.models.relaxation.region import Bounds, Space

MCCORMICK_PLANES = 5
TANGENTS = 5
"""Tangents to each concave revenue term. The search moves them to where they are needed."""
CURVE_TANGENTS = 9
"""Tangents to each emission rate and investment cost, spread over the investment's range."""


class Planes:
    """Works out the values of the relaxation's parameters.

    A revenue term that is not concave is *boxed*: it lies under McCormick's planes. One with
    a concave ceiling is *curved*: with `v` for the ceiling and `a` for the concavity,

        volume * rate <= -a * offset**2 + v**2 / (4 * a),   where offset = volume - v / (2 * a),

    which lies under a tangent in `offset` plus the chord in `v`. The chord's error falls with the
    square of the investment's range, where McCormick's would fall only in proportion. Where
    the rate is below its ceiling, the shortfall times the least volume comes off as well.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        used = space.cells.terms.used
        self.cell, self.product = np.nonzero(used)
        self.terms = terms = Terms(*(part[used] for part in space.cells.terms))
        self.boxed = np.flatnonzero(~terms.concave)
        self.is_sales = np.count_nonzero(terms.volume[self.boxed], axis=1) == 1
        self.curved = np.flatnonzero(terms.concavity > 0)
        self.concavity = terms.concavity[self.curved]
        ceiling = terms.ceiling[self.curved]
        self.offset = terms.volume[self.curved] - ceiling / (2 * self.concavity[:, None])
        volume = terms.volume[self.curved]
        self._curved_forms = np.stack([self.offset, ceiling, volume], axis=1)
        shortfall = ceiling - self.concavity[:, None] * volume - terms.rate[self.curved]
        self._shortfall = (shortfall * ~terms.concave[self.curved, None])[:, None]
        by_investment = terms.rate * INVESTMENT.sum(axis=0)
        parts = terms.volume, terms.rate - by_investment, by_investment
        self._boxed_forms = np.stack(parts, axis=1)[self.boxed]
        self._rate_range = terms.rate_range[self.boxed].T[..., None]

    def first_anchors(self) -> Array:
        """(curved term, tangent): where each tangent touches, evenly spread."""
        cells, cell = self.space.cells, self.cell[self.curved]
        least, most = range_of(self.offset, cells.low[cell], cells.high[cell])
        return np.linspace(least, most, 2 * TANGENTS - 1, axis=1)[
            :, [0, *range(1, 2 * TANGENTS - 1, 2)]
        ]

    def root_values(self) -> dict[str, Array]:
        """`values` for the whole space of a feasible instance."""
        bounds = self.space.bounds(self.space.whole)
        if bounds is None:
            raise SolverError("The relaxation is empty, though a feasible plan is known.")
        return self.values(bounds, self.first_anchors())

    def touching(self, anchors: Array, points: Array) -> Array:
        """Move each term's first tangent to its period's point (period, 4)."""
        anchors = anchors.copy()
        anchors[:, 0] = value_of(
            self.offset, points[self.space.cells.period[self.cell[self.curved]]]
        )
        return anchors

    def values(self, bounds: Bounds, anchors: Array) -> dict[str, Array]:
        """Each parameter of `model.relaxed_model` by name, but for the emission limit."""
        data = self.space.data
        touch = bounds.investment.T @ _SPREAD
        rate, cost = data.emission_rate(touch.T).T, data.investment_cost(touch)
        rate_slope = rate * np.log1p(-data.max_abatement)[:, None]
        cost_slope = (cost + data.investment_scale) * np.log(data.investment_base)
        rate_range = rate[:, [-1, 0]].T
        return {
            "alive": bounds.alive,
            "corner": bounds.low,
            "width": bounds.high - bounds.low,
            "investment_range": bounds.investment,
            "production_range": bounds.production,
            "total_range": bounds.totals,
            "most_stock": bounds.most_stock,
            "rate_range": rate_range,
            "rate_by_production": rate_range[:, :, None] * bounds.production,
            "rate_by_total": rate_range[:, :, None] * bounds.totals,
            "rate_tangent": np.array([rate - rate_slope * touch, rate_slope]),
            "cost_tangent": np.array([cost - cost_slope * touch, cost_slope]),
            **self._mccormick(bounds),
            "curved_plane": self._tangents(bounds, anchors),
        }

    def _mccormick(self, bounds: Bounds) -> dict[str, Array]:
        """Planes from `(volume - least) * (most - rate) >= 0` and its mirror image."""
        cell = self.cell[self.boxed]
        low, high = bounds.low[cell], bounds.high[cell]
        least, most = range_of(self._boxed_forms, low, high)
        volume, by_sales, by_investment = self._boxed_forms.transpose(1, 0, 2)
        floor, cap = self._rate_range
        lowest = np.maximum(least[:, 1:2] + least[:, 2:], floor)
        highest = np.minimum(most[:, 1:2] + most[:, 2:], cap)
        # Sales beyond capacity come out of opening stock, so the last plane is exact without any.
        capacity = bounds.production[1, self.product[self.boxed], self.space.cells.period[cell]]
        capacity = np.where(self.is_sales[:, None], capacity[:, None], most[:, :1])
        # Each plane takes the rate's two parts from one end of their ranges or the other.
        ends = np.hstack([least[:, :1], most[:, :1], capacity])
        for_sales, for_investment = ends[:, [0, 1, 0, 1, 2], None], ends[:, [0, 1, 1, 0, 2], None]
        mixed = most[:, 1:2] + least[:, 2:], least[:, 1:2] + most[:, 2:]
        slope = np.hstack([highest, lowest, *mixed, lowest])
        planes = slope[..., None] * volume[:, None]
        planes += for_sales * by_sales[:, None] + for_investment * by_investment[:, None]
        offset = ends[:, [0, 1, 0, 1, 2]] * slope
        offset[:, 2] += (most[:, 0] - least[:, 0]) * least[:, 2]
        offset[:, 3] -= (most[:, 0] - least[:, 0]) * most[:, 2]
        planes[..., 0] -= offset
        stock_premium = np.maximum(highest - lowest, 0)[:, 0]
        return {"boxed_plane": _in_cell(planes, low, high), "stock_premium": stock_premium}

    def _tangents(self, bounds: Bounds, anchors: Array) -> Array:
        cell, a = self.cell[self.curved], self.concavity[:, None, None]
        low, high = bounds.low[cell], bounds.high[cell]
        least, most = (end[..., None] for end in range_of(self._curved_forms, low, high))
        at = np.minimum(np.maximum(anchors[..., None], least[:, :1]), most[:, :1])
        offset, ceiling = self._curved_forms[:, :1], self._curved_forms[:, 1:2]
        chord = (least + most)[:, 1:2] * ceiling - (least * most)[:, 1:2] * ONE
        rest = chord / (4 * a) - least[:, 2:] * self._shortfall
        return _in_cell(a * at * (at * ONE - 2 * offset) + rest, low, high)


_SPREAD = np.linspace([1, 0], [0, 1], CURVE_TANGENTS, axis=1)


def _in_cell(forms: Array, low: Array, high: Array) -> Array:
    """Restate forms (n, k, 5) in a cell's own coordinates, which run from 0 to 1."""
    forms[..., 0] += np.einsum("nkd,nd->nk", forms[..., 1:], low)
    forms[..., 1:] *= (high - low)[:, None]
    return forms
