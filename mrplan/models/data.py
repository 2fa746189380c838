"""`Data`: an instance's numbers as NumPy arrays, which the evaluator and all solvers compute with.

`axes.py` describes the product and the family axis.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mrplan.models.address import Address, Members
from mrplan.models.axes import KINDS, REMAN, Axis, by_family, family_of, kind_of, per_product
from mrplan.models.costs import FLOWS, Flow, total_rates

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


_SIZES = "typical_quantity", "typical_price", "units"


class Units(NamedTuple):
    """Typical sizes in one period of an instance, for scaling it and for tolerances."""

    quantity: float
    price: float
    carbon: float

    @property
    def money(self) -> float:
        return self.quantity * self.price


class Data:
    """An instance's parameters as read-only arrays, and the arrays that the parts derive.

    | A parameter of | Has the axes | Such as |
    |---|---|---|
    | the plant | (period) | `carbon_price` |
    | a family | (family, period) | `max_cores` |
    | a family, as `_new` and `_reman` | (product, period) | `holding_cost` |
    | a resource or a project | the same, after one for it | `resource_per_unit` |

    Every default is applied. A parameter that is no series has no period axis.

    `used` names the arrays that differ from their default, so that code can skip what an instance
    leaves out. `features` decides which reductions of `presolve/` apply. `rules` holds the user's
    rules, and `period_labels` the periods' labels or None.

    `money_weight` (period,) is what a unit of each period's money counts for in profit. It is 1
    without discounting. The evaluator and the Pyomo model pass all money through it,
    but for what is paid once, before the first period.
    """

    def __init__(
        self, members: Members, periods: int, used: frozenset[str], arrays: Mapping[str, Any]
    ) -> None:
        self.members, self.periods, self.used = members, periods, used
        self.arrays = dict(arrays)
        for array in arrays.values():
            if isinstance(array, np.ndarray):
                array.setflags(write=False)
        vars(self).update(arrays)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def replace(self, **changes: Any) -> Self:
        """A copy with some arrays changed. What was derived from them stays as it was, and so do
        the typical sizes: a plan's scaled figures mean the same in both.
        """
        copy = type(self)(self.members, self.periods, self.used, self.arrays | changes)
        vars(copy).update({name: getattr(self, name) for name in _SIZES})
        return copy

    @property
    def family_count(self) -> int:
        return len(self.members.family_names)

    def shape(self, *axes: Axis) -> tuple[int, ...]:
        """The shape of an array with these axes."""
        lengths = {
            "product": KINDS * self.family_count,
            "family": self.family_count,
            "resource": len(self.members.resources),
            "project": len(self.members.projects),
            "period": self.periods,
        }
        return tuple(lengths[axis] for axis in axes)

    def address_of(self, stem: str, product: int | np.integer) -> Address:
        """Where a product's parameter stands, such as `families.pumps.max_stock_new`."""
        return Address(f"{stem}_{kind_of(product)}", self.members.family_names[family_of(product)])

    def period_name(self, t: int | np.integer) -> str:
        """What messages call the period at a position from 0."""
        return period_name(self.period_labels, int(t))

    @cached_property
    def is_linear(self) -> bool:
        """Whether all prices are fixed and no family invests continuously."""
        return not (self.sets_prices.any() or self.max_investment.any())

    @property
    def joins_pool(self) -> NDArray[np.bool_]:
        """(product,): whether its units join the stock of its family's other product."""
        return self.stock_of != np.arange(len(self.stock_of))

    @property
    def has_own_stock(self) -> NDArray[np.bool_]:
        """(product,): whether its family has it, and keeps and sells it under its own name."""
        return self.has_product & ~self.joins_pool

    @cached_property
    def has_money_weights(self) -> bool:
        return bool((self.money_weight != 1).any())

    def weighted(self, money: Array) -> Array:
        """Money (..., period) as it counts in profit: each period's times its `money_weight`."""
        return money * self.money_weight if self.has_money_weights else money

    @cached_property
    def cost_per(self) -> dict[Flow, Array]:
        """All that one unit of each flow costs: the sum of the `linear_costs` on it."""
        return {flow: total_rates(self.arrays, flow) for flow in FLOWS}

    @cached_property
    def typical_quantity(self) -> Array:
        """(family,): what a family typically makes and sells of a product in a period."""
        capacity = self.max_production.copy()
        capacity[REMAN] = np.minimum(capacity[REMAN], self.max_returns / self.returns_per_unit)
        wanted = self.max_demand[self.stock_of]
        finite_capacity = np.where(np.isfinite(capacity), capacity, 0)
        stocked = self.initial_stock[:, None] + self.min_stock + self.min_production
        return _first_positive(np.minimum(capacity, wanted), wanted, finite_capacity, stocked)

    @cached_property
    def typical_price(self) -> Array:
        """(family,): what a unit typically sells for; where nothing is paid for it, its costs."""
        cost_per = self.cost_per
        costs = (
            cost_per["production"] + cost_per["lost"] + abs(cost_per["stock"]) + cost_per["sold"]
        )
        per_setup = cost_per["setup"] / per_product(self.typical_quantity)[:, None]
        return _first_positive(self.usual_price, costs, per_setup)

    @cached_property
    def units(self) -> Units:
        """Sizes that change with the instance's units exactly as its numbers do."""
        quantity = self.typical_quantity
        per_unit = by_family(self.emission + self.holding_emission).mean(axis=(1, 2))
        carbon = (
            quantity @ per_unit + self.site_emission.mean() or self.setup_emission.mean() or 1.0
        )
        price = (quantity / quantity.sum()) @ self.typical_price
        return Units(float(quantity.sum()), float(price), float(carbon))

    @cached_property
    def least_size(self) -> float:
        """The least of the sizes that a plan's errors are measured against."""
        sizes = *self.units, *self.typical_quantity, *self.typical_price
        return float(self.rules.size.min(initial=min(1, *sizes)))


def period_name(labels: Sequence[str] | None, t: int) -> str:
    """Such as "Mar" or "2027"; or "period 3", for a label that is missing or a small number."""
    label = labels[t] if labels else str(t + 1)
    return f"period {label}" if not labels or (label.isdigit() and len(label) < 4) else label


def opening(initial: Array, closing: Array) -> Array:
    """What each period starts with, from what each ends with (..., row, period)."""
    levels = np.empty_like(closing)
    levels[..., 0], levels[..., 1:] = initial, closing[..., :-1]
    return levels


def ratio(above: Array | float, below: Array | float) -> Array:
    """NaN where `below` is not above zero."""
    return np.divide(above, np.where(below > 0, below, np.nan))


def ratio_or_zero(above: Array, below: Array) -> Array:
    """`above / below`, or zero where `below` is zero."""
    return np.divide(above, below, out=np.zeros_like(above), where=below != 0)


def _first_positive(*candidates: Array) -> Array:
    """(family,): the first of these (product, period) arrays' means that is above 0; or else 1."""
    means = [by_family(candidate).mean(axis=(1, 2)) for candidate in candidates]
    return np.select([mean > 0 for mean in means], means, 1.0)
