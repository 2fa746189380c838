"""Every plane lies on the safe side of the term that it stands in for."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from mrplan.models.relaxation.cells import value_of
from mrplan.models.relaxation.emissions import emission_planes
from tests.support.witnesses import ROUNDING, family_regions, priced_regions

pytestmark = pytest.mark.slow

POINTS = 40


class Sample(NamedTuple):
    """Points of each term's cell, within one region. Arrays are (term, point, ...)."""

    planes: object
    bounds: object
    values: dict
    position: np.ndarray  # 1, then the four coordinates, each from 0 to 1 across the box
    counts: np.ndarray  # the cell is alive, and its prices are allowed at this point
    volume: np.ndarray
    revenue: np.ndarray

    def height(self, name, terms):
        """(term, point, plane): how far each plane lies above the term; infinite where moot."""
        above = np.einsum("nkf,npf->npk", self.values[name], self.position[terms])
        return np.where(self.counts[terms, :, None], above - self.revenue[terms, :, None], np.inf)


def sample_of(witness, bounds, random):
    planes, cell = witness.planes, witness.planes.cell
    share = random.uniform(-0.3, 1.3, (len(cell), POINTS, 4)).clip(0, 1)
    point = bounds.low[cell, None] + share * (bounds.high - bounds.low)[cell, None]

    def at_points(forms):
        return forms[:, None, 0] + np.einsum("nd,npd->np", forms[:, 1:], point)

    slack = np.array([at_points(forms) for forms in witness.space.cells.slack[cell].swapaxes(0, 1)])
    counts = bounds.alive[cell, None] & (slack >= 0).all(axis=0)
    volume, rate = at_points(planes.terms.volume), at_points(planes.terms.rate)
    position = np.insert(share, 0, 1, axis=2)
    values = planes.values(bounds, witness.anchors(random))
    return Sample(planes, bounds, values, position, counts, volume, volume * rate)


@cache
def samples():
    random = np.random.default_rng(0)
    return [sample_of(w, bounds, random) for w, bounds in priced_regions()]


def assert_touch_and_never_cross(heights):
    heights = np.concatenate([height.ravel() for height in heights])
    assert heights.min() >= -ROUNDING
    assert (heights < 1e-6).sum() > 100


def test_mccormicks_planes_lie_above_revenue():
    heights = [sample.height("boxed_plane", sample.planes.boxed) for sample in samples()]
    for plane in range(4):
        assert_touch_and_never_cross(height[..., plane] for height in heights)


def test_the_plane_at_capacity_lies_above_revenue_with_its_premium_on_stock():
    heights = []
    for sample in samples():
        planes, boxed = sample.planes, sample.planes.boxed
        period = planes.space.cells.period[planes.cell[boxed]]
        capacity = sample.bounds.production[1, planes.product[boxed], period]
        from_stock = np.maximum(sample.volume[boxed] - capacity[:, None], 0)
        premium = sample.values["stock_premium"][:, None] * from_stock
        heights.append((sample.height("boxed_plane", boxed)[..., -1] + premium)[planes.is_sales])
    assert_touch_and_never_cross(heights)


def test_tangents_lie_above_revenue():
    assert_touch_and_never_cross(s.height("curved_plane", s.planes.curved) for s in samples())


def test_a_tangent_is_exact_where_it_is_put():
    for witness, bounds in priced_regions():
        planes = witness.planes
        cell, terms = planes.cell[planes.curved], planes.terms
        point = witness.points[planes.space.cells.period[cell]]
        low, high = bounds.low.copy(), bounds.high.copy()
        low[cell], high[cell] = point - [1, 1, 0, 0], point + np.array([1, 1, 0, 0])
        anchors = planes.touching(planes.first_anchors(), witness.points)
        tangent = planes.values(bounds._replace(low=low, high=high), anchors)["curved_plane"][:, 0]
        volume, rate = (value_of(f[planes.curved], point) for f in (terms.volume, terms.rate))
        height = tangent @ [1, 0.5, 0.5, 0, 0] - volume * rate
        assert (np.abs(height[terms.concave[planes.curved]]) < ROUNDING).all(), witness


def investing():
    """Each family that invests, with its parameters and some investments within its region."""
    for own, bounds in family_regions():
        if own.data.invests:
            levels = np.linspace(*bounds.investment, 9)  # (level, product)
            yield own.data, emission_planes(own.data, bounds, has_ceilings=True), levels


def test_tangents_lie_below_emission_rates_and_investment_costs():
    levels = np.linspace([0, 0], [1, 1], 33)
    for name, curve in ("rate_tangent", "emission_rate"), ("cost_tangent", "investment_cost"):
        depths = []
        for data, values, _ in investing():
            intercept, slope = values[name]
            true = getattr(data, curve)(levels)
            depths.append(true[..., None] - intercept - slope * levels[..., None])
        assert_touch_and_never_cross(depths)


def test_the_chord_lies_above_the_emission_rate():
    assert_touch_and_never_cross(
        values["rate_chord"][0] + values["rate_chord"][1] * levels - data.emission_rate(levels)
        for data, values, levels in investing()
    )
