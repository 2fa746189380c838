"""Read a relaxed solution: the plan that it suggests, where it is wrong, and how to refine it.

Errors are estimates of the profit overstated. They only steer the search, so no bound depends on
them or on the weights below, which were tuned on synthetic instances.
"""

from collections.abc import Iterable

import numpy as np

from mrplan.models.data import Array
from mrplan.models.plans import Plans
from mrplan.models.relaxation.cells import value_of
from mrplan.models.relaxation.planes import TANGENTS, Planes
from mrplan.models.relaxation.region import Bounds, Region
from mrplan.solvers.exact.priced.compiled import Compiled
from mrplan.solvers.exact.priced.highs import Answer

_FITS = 1e-7
"""How far a relaxed solution may miss a condition, through HiGHS's tolerances."""
_GREEN_DEMAND_VALUE = 0.4
_HORIZON_WEIGHT = 1.5
"""Splitting an investment or a total tightens every period at once, so it counts for more."""
_TOTAL_TO_RATE = 2.5
"""A total is split, and not the investment, if its relative range is this many times the rate's."""
_LEAST_LIMIT_PRICE = 1e-6
"""Understated emissions can make a limit look slack, so they are never taken to be harmless."""
_NARROWEST = 1e-9
_TINY = 1e-300


class Relaxed:
    def __init__(self, planes: Planes, compiled: Compiled, bounds: Bounds, answer: Answer) -> None:
        assert answer.solution is not None
        self._planes, self._bounds = planes, bounds
        cells, starts = planes.space.cells, planes.space.starts
        self._value = value = {name: answer.solution[at] for name, at in compiled.columns.items()}
        self._limit_price = answer.multipliers[compiled.rows["within_limit"]][0]
        self._binding = answer.multipliers[compiled.rows["under_tangents"]] > 1e-9
        # Where revenue is written in two ways, each is to blame as far as it binds.
        second = np.zeros(len(cells))
        second[planes.written_twice] = answer.multipliers[compiled.rows["under_second_way"]]
        second = np.minimum(second, 1)[planes.cell]
        self._share = np.where(planes.is_second, second, 1 - second)
        self._weight = weight = value["weight"]
        position = value["position"].reshape(-1, 4) / np.maximum(weight, 1e-12)[:, None]
        self._point = bounds.low + (bounds.high - bounds.low) * np.minimum(position, 1)
        self._mean = np.add.reduceat(self._point * weight[:, None], starts)[cells.period]
        price, self._earned = self._real_prices()
        production = value["production"].reshape(1, 2, -1)
        self.plan = Plans(production, price.T[None], value["investment"][None])

    def _real_prices(self) -> tuple[Array, Array]:
        """The best prices (period, product) for what each period sells, and what they earn.

        Errors are measured against these earnings, so a real plan must be sure of them. Prices that
        leave demand unmet beside closing stock force a sale now, of units kept for later:

            earned = revenue - shortage cost - min(lost, stock) * max(worth later - worth now, 0)

        where a sale is worth its price plus the shortage cost that it saves.
        """
        space, mean = self._planes.space, self._mean
        cells, starts = space.cells, space.starts
        price = value_of(cells.price, mean)  # (cell, product), as are the next three
        stock = self._value["stock"].reshape(2, -1).T[cells.period]
        held_back = np.minimum(np.maximum(value_of(cells.lost, mean), 0), stock)
        worth_now = price + space.data.shortage_cost.T[cells.period]
        forgone = held_back * np.maximum(space.data.worth_later.T[cells.period] - worth_now, 0)
        free_revenue = price * mean[:, :2] * cells.terms.used[:, :2]
        earned = value_of(cells.linear, mean) + (free_revenue - forgone).sum(axis=1)

        misfit = np.maximum(-value_of(cells.slack, mean), 0).sum(axis=1)
        fits = misfit <= np.minimum.reduceat(misfit, starts)[cells.period] + _FITS
        best = np.lexsort((-earned, ~fits, cells.period))[starts]
        return price[best], earned[best]

    def refine(
        self, region: Region, anchors: Array, may_stay: bool, limit: float
    ) -> tuple[list[Region], Array]:
        """Regions that cover this one, and better places for the tangents.

        The region comes back whole if moving tangents promises most; without `may_stay`, only if
        it promises far more. No regions come back if nothing is left to refine.
        """
        anchors, by_term = self._move_tangents(anchors)
        from_tangents, from_cells, from_terms, green = self._revenue_errors(by_term)
        from_investment, from_totals = self._emission_errors()
        if limit <= self._planes.space.data.least_emissions + _FITS:
            not_invested, overproduced = self._away_from_cleanest()
            from_investment += not_invested
            from_totals[:, 0] += overproduced
        is_wide = self._bounds.investment[1] - self._bounds.investment[0] > _NARROWEST
        options = [
            (np.array([from_tangents * (1 if may_stay else 1e-3)]), lambda region, _: (region,)),
            ((from_investment + green) * is_wide * _HORIZON_WEIGHT, self._split_investment),
            (from_totals * _HORIZON_WEIGHT, self._split_total),
            (from_cells, self._split_cells),
            (from_terms, self._split_sales),
        ]
        errors, split = max(options, key=lambda option: option[0].max(initial=0))
        if errors.max(initial=0) <= 1e-12:
            return [], anchors
        return list(split(region, int(errors.argmax()))), anchors

    def _move_tangents(self, anchors: Array) -> tuple[Array, Array]:
        """Put each term's idlest tangent at the relaxed point. Also returns each term's error."""
        planes = self._planes
        cell = planes.cell[planes.curved]
        offset = value_of(planes.offset, self._point[cell])
        distance = np.abs(anchors - offset[:, None])
        error = self._weight[cell] * planes.concavity * distance.min(axis=1) ** 2
        if len(wrong := np.flatnonzero(error > 1e-10)):
            idle = np.where(self._binding.reshape(-1, TANGENTS), -1, distance)[wrong]
            anchors = anchors.copy()  # the first follows the best plan, and is left alone
            anchors[wrong, 1 + idle[:, 1:].argmax(axis=1)] = offset[wrong]
        return anchors, error

    def _revenue_errors(self, from_tangents: Array) -> tuple[float, Array, Array, Array]:
        """Put down to tangents, to each period's mix, to each term, and to each investment."""
        planes, space = self._planes, self._planes.space
        cells, terms, starts = space.cells, planes.terms, space.starts
        weight, point = self._weight[planes.cell], self._point[planes.cell]
        true = self._share * weight * value_of(terms.volume, point) * value_of(terms.rate, point)
        excess = np.maximum(self._share * self._value["revenue"] - true, 0)
        from_tangents = np.minimum(from_tangents, excess[planes.curved])
        excess[planes.curved] -= from_tangents

        linear = self._weight * value_of(cells.linear, self._point)
        mixed = np.add.reduceat(linear + np.bincount(planes.cell, true, len(cells)), starts)
        mixing = np.maximum(mixed - self._earned, 0)
        # An overestimate does no harm where real prices from another cell earn as much.
        period = cells.period[planes.cell]
        overestimate = np.bincount(period, excess, len(starts))
        harm = np.maximum(overestimate - np.maximum(self._earned - mixed, 0), 0)
        excess *= (harm / np.maximum(overestimate, _TINY))[period] + 1e-3

        # Cells that disagree about investment are wrong in every period at once.
        apart = np.abs(self._point - self._mean)[:, 2:] * self._weight[:, None]
        apart = np.add.reduceat(apart, starts) * space.data.green_demand.T * _GREEN_DEMAND_VALUE
        # A term's error is put down to the coordinates that make its rate range widely.
        blame = np.abs(terms.rate[:, 1:]) * (self._bounds.high - self._bounds.low)[planes.cell]
        blame[terms.concave, :2] = 0
        blame *= (excess / np.maximum(blame.sum(axis=1), _TINY))[:, None]
        green = np.minimum(apart, mixing[:, None]).sum(axis=0) + blame[:, 2:].sum(axis=0)
        is_mix = np.maximum.reduceat(self._weight, starts) < 1 - 1e-9
        return from_tangents.sum(), mixing * is_mix, blame[:, :2].sum(axis=1), green

    def _away_from_cleanest(self) -> Array:
        """How far each investment and each total lies from what the lowest limit allows.

        Where that adds next to no emissions, it passes within HiGHS's tolerance.
        """
        data = self._planes.space.data
        not_invested = data.cleanest_investment - self._value["investment"]
        overproduced = (self.plan.production[0] - data.min_production).sum(axis=1)
        away = np.array([not_invested, overproduced])
        return away * (away > _FITS)

    def _emission_errors(self) -> tuple[Array, Array]:
        """Put down to each investment (product,) and to each total (product, total)."""
        value, bounds, data = self._value, self._bounds, self._planes.space.data
        investment, production, rate = value["investment"], self.plan.production[0], value["rate"]
        price = data.carbon_price + max(self._limit_price, _LEAST_LIMIT_PRICE)
        curves = data.investment_cost(investment) - value["investment_cost"]
        curves += (data.emission_rate(investment) - rate) * (production @ price)
        missing = rate[:, None] * production - value["emitted"].reshape(2, -1)
        error = np.maximum(missing @ price, 0)
        level = np.minimum(np.maximum(missing.sum(axis=1) * price.mean(), 0), error)
        parts = np.array([level, error - level]).T[:, : bounds.totals.shape[2]]
        # The error is the product of two ranges, so the relatively wider one is split.
        size = (production + 0.1 * (data.max_production - data.min_production)).sum(axis=1)
        rate_range = -np.log1p(-data.max_abatement) * (bounds.investment[1] - bounds.investment[0])
        by_total = (
            bounds.totals[1] - bounds.totals[0] > (_TOTAL_TO_RATE * size * rate_range)[:, None]
        )
        return curves + (parts * ~by_total).sum(axis=1), parts * by_total

    def _split_investment(self, region: Region, j: int) -> tuple[Region, ...]:
        at = _inside(self._value["investment"][j], self._bounds.investment[:, j], margin=0.35)
        return region.split("investment", (j,), at)

    def _split_total(self, region: Region, flat: int) -> tuple[Region, ...]:
        j, k = divmod(flat, region.totals.shape[2])
        at = _inside(self._value["total"][flat], self._bounds.totals[:, j, k], margin=0.1)
        return region.split("totals", (j, k), at)

    def _split_sales(self, region: Region, term: int) -> tuple[Region, ...]:
        """Split the sales that make up most of the ranges of the term's two factors.

        Of two that do so equally, the wider goes first: slivers multiply, and prove little.
        """
        terms, c = self._planes.terms, self._planes.cell[term]
        low, high, point = self._bounds.low[c], self._bounds.high[c], self._point[c]
        ranges = np.abs([terms.volume[term, 1:], terms.rate[term, 1:]]) * (high - low)
        shares = (ranges / np.maximum(ranges.sum(axis=1, keepdims=True), _TINY)).sum(axis=0)
        depth = np.minimum(point - low, high - point) / np.maximum(high - low, _TINY)
        j = int((shares * (1 + depth) * (high - low))[:2].argmax())
        at = _inside(point[j], (low[j], high[j]), margin=0.15)
        return region.split("sold", (j, self._planes.space.cells.period[c]), at)

    def _split_cells(self, region: Region, t: int) -> tuple[Region, ...]:
        """Part a period's cells by the trait on which its mix is most evenly divided."""
        cells = self._planes.space.cells
        in_period = cells.period == t
        traits = np.column_stack([cells.served, cells.active[:, :4], cells.for_stock])
        share = self._weight[in_period] @ traits[in_period]
        holds = traits[:, np.argmax(np.minimum(share, 1 - share).round(10))]
        return region.split_cells(in_period & holds, in_period & ~holds)


def _inside(value: float, ends: Iterable[float], margin: float) -> float:
    """The value, kept a share of the range away from both ends."""
    low, high = ends
    reach = margin * (high - low)
    return min(max(value, low + reach), high - reach)
