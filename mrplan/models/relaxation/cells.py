"""Split each period into cells in which the best prices follow from sales and investment.

Given what is sold and invested, prices touch nothing else in the plant. Choosing them is a linear
program in two variables:

    maximise     price @ sold - shortage_cost @ (demand - sold)
    subject to   min_price <= price <= max_price,   demand >= sold

It is solved where two of those six conditions hold with equality: a price at one of its bounds, or
a demand served in full. Each such pair is a cell. Closing stock, or a promise of full service,
*holds* a demand equal to sales, whether that is best or not.

A *form* is an affine function of a cell's point `(sold_new, sold_reman, investment_new,
investment_reman)`, stored as its constant followed by four coefficients.
"""

from dataclasses import dataclass, fields, replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array
from mrplan.models.relaxation.family import ScaledFamily
from mrplan.tolerances import ZERO_COEFFICIENT

ONE, *_axes = np.eye(5)
SOLD, INVESTMENT = np.array(_axes[:2]), np.array(_axes[2:])
_NOT_SALES = 1 - SOLD.sum(axis=0)

# Conditions 0 to 5: each price at its floor and at its cap, then each demand served in full.
_PAIRS = [pair for pair in combinations(range(6), 2) if pair not in ((0, 1), (2, 3))]


class Terms(NamedTuple):
    """The nonlinear parts of revenue, each `volume * rate`.

    `volume` is a quantity sold, and `rate` a price per unit. A cell has four slots for terms. The
    first two hold a term for each product. The last two, where they are used, hold the same revenue
    written a second way.

    Where `concavity` is positive, `rate <= ceiling - concavity * volume`, with a `ceiling` that
    depends on investment alone. Where `concave` is set, that holds with equality.
    """

    used: Any  # (cell, slot)
    volume: Array  # forms, as are rate and ceiling
    rate: Array
    rate_range: Array  # (cell, slot, 2)
    concavity: Array
    ceiling: Array
    concave: Any


@dataclass(frozen=True, eq=False)
class Cells:
    """All cells of one family, ordered by period. The first axis of every array is the cell."""

    period: Any
    active: Any  # (cell, condition): True for the two that hold with equality
    for_stock: Any  # this cell is best only where the demand that it serves is held
    price: Array  # (cell, product) forms
    lost: Array  # (cell, product) forms
    linear: Array  # form: revenue less shortage cost, apart from the terms
    slack: Array  # (cell, 4) forms of the other conditions: not negative in a feasible plan
    multiplier: Array  # (cell, 2) forms: not negative where these prices are the best
    # (cell, 2): the product whose demand, if held, lets each multiplier have either sign; or -1
    freed_by: Any
    terms: Terms
    low: Array  # (cell, 4): a box around the cell's points
    high: Array

    def __len__(self) -> int:
        return len(self.period)

    @property
    def served(self) -> Any:
        """(cell, product): demand is met in full, so stock may be left over."""
        return self.active[:, 4:]

    def take(self, which: Any) -> "Cells":
        arrays = {f.name: getattr(self, f.name)[which] for f in fields(self) if f.name != "terms"}
        return replace(self, terms=Terms(*(part[which] for part in self.terms)), **arrays)


def value_of(forms: Array, points: Array) -> Array:
    """Evaluate forms (n, ..., 5) at points (n, 4)."""
    return forms[..., 0] + np.einsum("n...d,nd->n...", forms[..., 1:], points)


def range_of(forms: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The least and greatest values of forms (n, ..., 5) over boxes (n, 4)."""
    middle = value_of(forms, (low + high) / 2)
    reach = np.einsum("n...d,nd->n...", np.abs(forms[..., 1:]), (high - low) / 2)
    return middle - reach, middle + reach


def all_cells(data: ScaledFamily) -> Cells:
    """The cells of every period. Many are empty: `region.CellSpace` drops those."""
    has_market = data.demand_slope.any(axis=(0, 1))
    cells = _joined(
        _parted_by_stock(_cells_of_a_market(data, np.flatnonzero(has_market))),
        _cells_without_a_market(data, np.flatnonzero(~has_market)),
    )
    by_period = cells.take(np.argsort(cells.period, kind="stable"))
    must_serve = data.must_serve.T[by_period.period]
    return by_period.take((by_period.served | ~must_serve).all(axis=1))


def _joined(one: Cells, other: Cells) -> Cells:
    names = [field.name for field in fields(Cells) if field.name != "terms"]
    arrays = {name: np.concatenate([getattr(one, name), getattr(other, name)]) for name in names}
    terms = Terms(*map(np.concatenate, zip(one.terms, other.terms, strict=True)))
    return Cells(terms=terms, **arrays)


def _box(data: ScaledFamily, period: Any) -> dict[str, Array]:
    most_investment = np.broadcast_to(data.max_investment, (len(period), 2))
    high = np.hstack([data.max_demand.T[period], most_investment])
    return {"low": np.zeros_like(high), "high": high}


def _cells_of_a_market(data: ScaledFamily, periods: Any) -> Cells:
    period = np.repeat(periods, len(_PAIRS))
    pair = np.tile(_PAIRS, (len(periods), 1))
    cell = np.arange(len(period))[:, None]
    active = np.zeros((len(period), 6), dtype=bool)
    active[cell, pair] = True

    # Condition k reads: normal[k] @ price >= floor[k]. For a demand, the floor is `wanted`: sales
    # less the demand at prices of zero.
    slope = data.demand_slope.transpose(2, 0, 1)[period]
    on_prices = np.broadcast_to([[1.0, 0], [-1, 0], [0, 1], [0, -1]], (len(period), 4, 2))
    normal = np.concatenate([on_prices, slope], axis=1)
    bounds = np.stack([data.min_price.T, data.max_price.T], axis=2)[period]
    at_zero_price = (
        data.demand_base.T[..., None] * ONE + data.green_demand.T[..., None] * INVESTMENT
    )
    wanted = SOLD - at_zero_price[period]
    floor = np.concatenate([(bounds * [1, -1]).reshape(-1, 4, 1) * ONE, wanted], axis=1)

    inverse = np.linalg.inv(normal[cell, pair])
    price = _tidy(inverse @ floor[cell, pair])
    slack = _tidy(normal @ price - floor)
    slack[active] = 0
    shortage_cost = data.shortage_cost.T[period]
    gain_from_price = SOLD - np.einsum("cj,cji->ci", shortage_cost, slope)[..., None] * ONE
    multiplier = _tidy(-inverse.transpose(0, 2, 1) @ gain_from_price)

    fixed = active[:, :4].reshape(-1, 2, 2).any(axis=2)
    linear = (price[..., 0] * fixed) @ SOLD - np.einsum("cj,cjf->cf", shortage_cost, slack[:, 4:])
    return Cells(
        period=period,
        active=active,
        for_stock=np.zeros(len(period), dtype=bool),
        price=price,
        lost=slack[:, 4:],
        linear=linear,
        slack=_normalised(slack[~active].reshape(-1, 4, 5)),
        multiplier=_normalised(multiplier),
        freed_by=np.maximum(pair - 4, -1),
        terms=_terms(price, fixed, active[:, 4:], slope, wanted, bounds),
        **_box(data, period),
    )


def _cells_without_a_market(data: ScaledFamily, periods: Any) -> Cells:
    """With a `market_size` of zero, prices move no demand, so both are best at their caps.

    What is left is green demand. Four cells tell for which of the two products it is fully served.
    """
    period = np.repeat(periods, 4)
    served = np.tile(
        [[False, False], [False, True], [True, False], [True, True]], (len(periods), 1)
    )
    count, cap = len(period), data.max_price.T[period]
    lost = data.green_demand.T[period][..., None] * INVESTMENT - SOLD
    no_forms, no_slots = np.zeros((count, 4, 5)), np.zeros((count, 4), dtype=bool)
    return Cells(
        period=period,
        active=np.hstack([np.tile([False, True, False, True], (count, 1)), served]),
        for_stock=np.zeros(count, dtype=bool),
        price=cap[..., None] * ONE,
        lost=lost,
        linear=cap @ SOLD - np.einsum("cj,cjf->cf", data.shortage_cost.T[period], lost),
        slack=_normalised(np.concatenate([lost, -lost * served[..., None]], axis=1)),
        multiplier=np.broadcast_to(ONE, (count, 2, 5)),
        freed_by=np.full((count, 2), -1),
        terms=Terms(
            no_slots, no_forms, no_forms, no_forms[..., :2], 1.0 * no_slots, no_forms, no_slots
        ),
        **_box(data, period),
    )


def _parted_by_stock(cells: Cells) -> Cells:
    """Halve each cell that keeps one product's price down only to serve all demand for the other.

    The cut is where that demand's multiplier changes sign. In one half the low price is best
    anyway. The other half, `for_stock`, applies only where the demand is held. Planes over the
    whole cell would overestimate revenue even for plans without stock.
    """
    halved = (~cells.terms.concave & (cells.terms.concavity > 0) & cells.terms.used).any(axis=1)
    origin = np.repeat(np.arange(len(cells)), 1 + halved)
    cells = replace(cells.take(origin), for_stock=np.diff(origin, prepend=-1) == 0)
    cells.multiplier[cells.for_stock, 1] *= -1
    cells.freed_by[halved[origin]] = -1
    return cells


def _terms(
    price: Array, fixed: Any, served: Any, slope: Array, wanted: Array, bounds: Array
) -> Terms:
    """Write `price @ sold` as one term for each price that is not at a bound."""
    # One price free: its term is price * sold. Where demand falls as that price rises,
    # demand >= sold gives price <= ceiling - concavity * sold.
    volume = np.broadcast_to(SOLD, price.shape).copy()
    rate, rate_range = price.copy(), bounds.copy()
    own, cross = np.einsum("cjj->cj", slope), slope[:, [0, 1], [1, 0]]
    concavity = np.maximum(-1 / own, 0)
    ceiling = (wanted - SOLD - cross[..., None] * price[:, ::-1]) / own[..., None]
    concave = served & (concavity > 0)

    # Both free. With e for reman_preference, revenue is
    #     price_new * (sold_new + e * sold_reman) + (price_reman - e * price_new) * sold_reman,
    # and each rate is then a multiple of its own volume, plus a function of investment. The
    # exception is the first term with `paper` demand: it is not concave, and its `rate_range` stays
    # the price's own bounds.
    both = ~fixed.any(axis=1)
    e = -(cross / own)[:, 1:]
    volume[both, 0] += e[both] * SOLD[1]
    rate[both, 1] = _tidy(price[both, 1] - e[both] * price[both, 0])
    rate_range[both, 1] = -np.inf, np.inf
    concavity[both] = np.maximum(-rate[both][:, [0, 1], [1, 2]], 0)
    ceiling[both] = rate[both] * _NOT_SALES
    concave[both] = concavity[both] > 0
    first = Terms(~fixed, volume, rate, rate_range, concavity, ceiling, concave)
    second = _second_way(price, used=both & ~concave[:, 0])
    return Terms(*(np.concatenate(parts, axis=1) for parts in zip(first, second, strict=True)))


def _second_way(price: Array, used: Any) -> Terms:
    """The second way to write revenue, for `paper` demand with both prices free:

        sold_new * (price_new - b * sold_reman) + sold_reman * (price_reman + b * sold_new).

    With `b` for the new price's slope in `sold_reman`, neither rate depends on the other product's
    sales. McCormick's planes for the first way are exact where the new price is at a bound. Those
    for this way are exact where new sales are at a bound.
    """
    b = price[:, 0] @ SOLD[1]
    rate = _tidy(price + b[:, None, None] * np.array([-SOLD[1], SOLD[0]]))
    concavity = np.maximum(-rate[:, [0, 1], [1, 2]], 0)
    return Terms(
        used=np.column_stack([used, used]),
        volume=np.broadcast_to(SOLD, rate.shape),
        rate=rate,
        rate_range=np.broadcast_to([-np.inf, np.inf], (len(rate), 2, 2)),
        concavity=concavity,
        ceiling=rate * _NOT_SALES,
        concave=concavity > 0,
    )


def _tidy(forms: Array) -> Array:
    """Zero the coefficients that are only the rounding left by a cancellation."""
    return np.where(np.abs(forms) < ZERO_COEFFICIENT, 0.0, forms)


def _normalised(forms: Array) -> Array:
    size = np.abs(forms[..., 1:]).max(axis=-1, keepdims=True)
    return forms / np.where(size > 0, size, 1)
