"""Linear overestimators of the nonlinear terms of revenue, within one region of the search."""

import numpy as np

from mrplan.models.axes import (
    KINDS,
    kind_index_of,
)
from mrplan.models.data import Array
from mrplan.models.relaxation.cells import INVESTMENT, ONE, Terms, range_of, value_of
from mrplan.models.relaxation.region import Bounds, CellSpace

MCCORMICK_PLANES = 5
TANGENTS = 5
"""Tangents to each concave revenue term. The search moves them to where they are needed."""


class Planes:
    """The coefficients of one family's overestimators, which are the parameters of `hull.py`.

    A revenue term that is not concave is *boxed*: it lies under McCormick's planes. One with a
    concave ceiling is *curved*. With `a` for its concavity and offset = volume - ceiling / 2a,

        volume * rate <= -a * offset**2 + ceiling**2 / (4 * a) - least volume * shortfall

    where the shortfall is how far the rate lies below `ceiling - a * volume`. That lies under a
    tangent in the offset, plus the chord in the ceiling.
    """

    def __init__(self, space: CellSpace) -> None:
        self.space = space
        # An investment matters to a cell only through green demand.
        self.axes = [0, 1, *(2 + np.flatnonzero(space.data.green_demand.any(axis=1))).tolist()]
        used = space.cells.terms.used
        self.cell, slot = np.nonzero(used)
        self.product, self.is_second = kind_index_of(slot), slot >= KINDS
        self.written_twice = np.unique(self.cell[self.is_second])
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
        self._boxed_forms = np.stack(parts)[:, self.boxed]
        self._rate_range = terms.rate_range[self.boxed].T[..., None]

    def first_anchors(self) -> Array:
        """(curved term, tangent): where each tangent touches, evenly spread."""
        cells, cell = self.space.cells, self.cell[self.curved]
        least, most = range_of(self.offset, cells.low[cell], cells.high[cell])
        return np.linspace(least, most, 2 * TANGENTS - 1, axis=1)[
            :, [0, *range(1, 2 * TANGENTS - 1, 2)]
        ]

    def touching(self, anchors: Array, points: Array) -> Array:
        """Move each term's first tangent to its period's point (period, 4)."""
        anchors = anchors.copy()
        anchors[:, 0] = value_of(
            self.offset, points[self.space.cells.period[self.cell[self.curved]]]
        )
        return anchors

    def values(self, bounds: Bounds, anchors: Array) -> dict[str, Array]:
        """Each parameter by name."""
        return {
            "alive": bounds.alive,
            "corner": bounds.low,
            "width": bounds.high - bounds.low,
            "most_stock": bounds.most_stock,
            **self._mccormick(bounds),
            "curved_plane": self._tangents(bounds, anchors),
        }

    def _mccormick(self, bounds: Bounds) -> dict[str, Array]:
        """A plane that is exact along `volume = v` and along `rate = p`:

            volume * rate = p * volume + v * (rate - p) + (volume - v) * (rate - p).

        The last product is not positive, and can be left out, if one of `v` and `p` is the least
        of its range and the other the most. That also holds for the rate's parts taken singly.
        With the most production for `v` and the least rate for `p`, it is at most

            opening stock * stock_premium,   where stock_premium = most rate - least rate,

        since sales beyond capacity come out of opening stock.
        """
        cell = self.cell[self.boxed]
        low, high = bounds.low[cell], bounds.high[cell]
        volume, by_sales, by_investment = self._boxed_forms
        least, most = range_of(self._boxed_forms.transpose(1, 0, 2), low, high)
        least_volume, least_by_sales, least_by_investment = least.T[..., None]
        most_volume, most_by_sales, most_by_investment = most.T[..., None]
        floor, cap = self._rate_range
        least_rate = np.maximum(least_by_sales + least_by_investment, floor)
        most_rate = np.minimum(most_by_sales + most_by_investment, cap)
        capacity = bounds.production[1, self.product[self.boxed], self.space.cells.period[cell]]
        capacity = np.where(self.is_sales[:, None], capacity[:, None], most_volume)

        def plane(v: Array, rate: Array, p: Array) -> Array:
            return p * volume + v * (rate - p * ONE)

        rate = by_sales + by_investment
        planes = [
            plane(least_volume, rate, most_rate),
            plane(most_volume, rate, least_rate),
            plane(least_volume, by_sales, most_by_sales)
            + plane(most_volume, by_investment, least_by_investment),
            plane(most_volume, by_sales, least_by_sales)
            + plane(least_volume, by_investment, most_by_investment),
            plane(capacity, rate, least_rate),
        ]
        return {
            "boxed_plane": _in_cell(np.stack(planes, axis=1), low, high),
            "stock_premium": np.maximum(most_rate - least_rate, 0)[:, 0],
        }

    def _tangents(self, bounds: Bounds, anchors: Array) -> Array:
        """For any `at`, and with the ceiling between `least` and `most`:

        -offset**2 <= at * (at - 2 * offset)
        ceiling**2 <= (least + most) * ceiling - least * most
        """
        cell, a = self.cell[self.curved], self.concavity[:, None, None]
        low, high = bounds.low[cell], bounds.high[cell]
        least, most = (
            end.T[..., None, None] for end in range_of(self._curved_forms, low, high)
        )  # (form, term, 1, 1)
        least_offset, least_ceiling, least_volume = least
        most_offset, most_ceiling, _ = most
        offset, ceiling = self._curved_forms[:, :1], self._curved_forms[:, 1:2]
        at = np.minimum(np.maximum(anchors[..., None], least_offset), most_offset)
        tangent = a * at * (at * ONE - 2 * offset)
        chord = (least_ceiling + most_ceiling) * ceiling - least_ceiling * most_ceiling * ONE
        return _in_cell(tangent + chord / (4 * a) - least_volume * self._shortfall, low, high)


def _in_cell(forms: Array, low: Array, high: Array) -> Array:
    """Restate forms (n, k, 5) in a cell's own coordinates, which run from 0 to 1."""
    forms[..., 0] += np.einsum("nkd,nd->nk", forms[..., 1:], low)
    forms[..., 1:] *= (high - low)[:, None]
    return forms
