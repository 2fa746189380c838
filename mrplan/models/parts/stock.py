"""Sales and stock. Stock cannot be held back while customers go unserved.

    sold = min(demand, opening stock + supply)                                               (9)
    lost = demand - sold                                                                     (7)
    stock = opening stock + supply - sold                                                   (13)
    min_stock <= stock <= max_stock                                                         (12)
    sold >= min_service * demand

    revenue = price * sold
    cost = shortage_cost * lost + holding_cost * stock                                       (8)
    emitted = holding_emission * stock

Supply is the units that arrive from production. A pooled family's remanufactured units join its
stock of new ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import NEW, REMAN
from mrplan.models.costs import LinearCost
from mrplan.models.data import Array, Data, opening
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.family import Family
from mrplan.models.parameters import LIMIT, PER_UNIT, PRODUCTS, SHARE, Parameter, for_each_product
from mrplan.models.parts.part import Arrays, Part

if TYPE_CHECKING:
    from mrplan.models.builder import FamilyBuilder

_DESCRIBED = {
    "min_service": Parameter(
        "series",
        "Least share of the demand for {} units that must be served",
        "share",
        otherwise="1 at given prices; 0 where you set them",
        allowed=SHARE,
    ),
    "shortage_cost": Parameter(
        "series", "Penalty for unmet demand for a {} unit", PER_UNIT, "C_d0", 0.0
    ),
    "holding_cost": Parameter(
        "series", "Cost of keeping a {} unit in stock for a period", PER_UNIT, "C^j", 0.0
    ),
    "holding_emission": Parameter(
        "series",
        "Emissions from keeping a {} unit in stock for a period",
        "{carbon} per unit",
        default=0.0,
    ),
    "min_stock": Parameter(
        "series", "Fewest {} units in stock at the end of a period", "units", default=0.0
    ),
    "max_stock": Parameter(
        "series", "Most {} units that the store holds", "units", "λ̄", inf, allowed=LIMIT
    ),
    "initial_stock": Parameter(
        "number", "Stock of {} units before the first period", "units", default=0.0
    ),
}
PARAMETERS = {
    key: parameter
    for stem, described in _DESCRIBED.items()
    for key, parameter in for_each_product(stem, described).items()
}


def resolve_keys(family: Family) -> None:
    if family.demand_model == "pooled":
        reason = "with the pooled demand model, where the _new keys describe the one stock"
        stems = [*_DESCRIBED, *family.rates_on("sold", "lost", "stock")]
        family.ignore(dict.fromkeys(f"{stem}_reman" for stem in stems), reason)
    for product in PRODUCTS:
        family.require_order(f"min_stock_{product}", f"max_stock_{product}")
        key = f"min_service_{product}"
        family.values.setdefault(key, 0.0 if family.sets_prices else 1.0)
        if family.sets_prices:
            service = family.series(key)
            message = "got {:g}; give 0 or 1 where prices are decisions."
            family.fault_where((service > 0) & (service < 1), key, message, service)


def derive(arrays: Arrays) -> None:
    """Adds `stock_of` (product,): the product whose stock each one's units join."""
    arrays["stock_of"] = np.arange(len(arrays["min_stock"]))
    arrays["stock_of"][REMAN] -= arrays["pooled"]
    arrays["has_service"] = bool(arrays["min_service"].any())
    arrays["has_pool"] = bool(arrays["pooled"].any())


def supply_of(data: Data, production: Array) -> Array:
    """What joins each product's stock, from the units that arrive (..., product, period)."""
    if not data.has_pool:
        return production
    supply, pooled = production.copy(), data.pooled[:, None]
    supply[..., NEW, :] += np.where(pooled, production[..., REMAN, :], 0)
    supply[..., REMAN, :] = np.where(pooled, 0, production[..., REMAN, :])
    return supply


def closing_stock(initial: Array, surplus: Array, floor: Array | None = None) -> Array:
    """Stock at the end of each period, from supply less demand (..., product, period).

    The recursion `stock = max(floor, stock + surplus)` equals the running total plus the most by
    which that has fallen below the floor so far, which needs no loop over periods.
    """
    total = initial[:, None] + surplus.cumsum(axis=-1)
    above_floor = total if floor is None else total - floor
    return total - np.minimum.accumulate(np.minimum(above_floor, 0), axis=-1)


def evaluate(evaluated: PlanEvaluation) -> None:
    data, demand = evaluated.data, evaluated.demand
    supply = supply_of(data, evaluated.arrivals)
    evaluated.stock = stock = closing_stock(data.initial_stock, supply - demand)
    evaluated.sold = sold = np.minimum(demand, supply + opening(data.initial_stock, stock))
    evaluated.lost = demand - sold
    evaluated.revenue = np.einsum("njt,njt->n", data.weighted(evaluated.plans.price), sold)
    if "holding_emission" in data.used:
        evaluated.other_emissions.append(data.holding_emission * stock)


def cash_flow(evaluated: PlanEvaluation) -> Array:
    return (evaluated.plans.price * evaluated.sold).sum(axis=1)


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    data = evaluated.data
    yield Excess("stock_{0} is above max_stock_{0}", evaluated.stock - data.max_stock)
    if "min_stock" in data.used:
        yield Excess("stock_{0} is below min_stock_{0}", data.min_stock - evaluated.stock)
    if data.has_service:
        unserved = data.min_service * np.maximum(evaluated.demand, 0) - np.maximum(
            evaluated.sold, 0
        )
        yield Excess("sales_{0} are below min_service_{0} × demand", unserved)


def build_family(family: FamilyBuilder) -> None:
    build_flows(family)
    _build_sales(family)


def build_flows(family: FamilyBuilder) -> None:
    """All that has nothing to do with prices and demand."""
    given, bounds, each = family.given, family.bounds, family.products_and_periods
    sold = family.variable("sold", family.between(bounds.least_sold, bounds.most_sold), *each)
    stock = family.variable("stock", family.between(given.min_stock, bounds.most_stock), *each)
    joining = {"new": PRODUCTS, "reman": ()} if given.pooled else {j: (j,) for j in PRODUCTS}

    @family.constraint(*each)
    def stock_balance(j: str, t: int) -> Any:
        before = stock[j, t - 1] if t > 1 else given.initial_stock[j]
        supply = sum(family.arrivals[i, t] for i in joining[j])
        return stock[j, t] == before + supply - sold[j, t]

    family.pay_for("stock")
    family.pay_for("sold")
    family.emit(given.holding_emission, stock)


def _build_sales(family: FamilyBuilder) -> None:
    block, given, each, sold = (
        family.block,
        family.given,
        family.products_and_periods,
        family.block.sold,
    )
    lost = family.variable("lost", family.between(0, family.bounds.most_lost), *each)

    @family.constraint(*each)
    def demand_is_sold_or_lost(j: str, t: int) -> Any:  # so demand is not negative
        return sold[j, t] + lost[j, t] == block.demand[j, t]

    # The propagated bound on `lost` states the service level, unless investment moves demand.
    moves = any(0 < given.min_service[k] < 1 and given.green_demand[k] for k in lost)
    if moves or not family.plant.bounds.are_finite:

        @family.constraint(*each)
        def service(j: str, t: int) -> Any:
            return sold[j, t] >= given.min_service[j, t] * block.demand[j, t]

    family.plant.once_bounded(lambda: _forbid_holding_back(family))
    for (j, t), amount in sold.items():
        price = block.price[j, t] if given.sets_prices else given.max_price[j, t]
        family.plant.earned[t].append(price * amount)
    family.pay_for("lost")


def _forbid_holding_back(family: FamilyBuilder) -> None:
    """Make sales a minimum: a period is either `short` and keeps no stock, or loses no sales."""
    lost, stock = family.block.lost, family.block.stock
    if family.given.sets_prices:
        short = family.binary("short", *family.products_and_periods)
    elif could_be_both := [index for index in lost if lost[index].ub and stock[index].ub]:
        short = family.binary("short", could_be_both)
    else:
        return

    @family.constraint(*family.products_and_periods)
    def lost_only_if_short(j: str, t: int) -> Any:
        return lost[j, t] <= lost[j, t].ub * short[j, t] if (j, t) in short else None

    @family.constraint(*family.products_and_periods)
    def no_stock_if_short(j: str, t: int) -> Any:
        return stock[j, t] <= stock[j, t].ub * (1 - short[j, t]) if (j, t) in short else None


PART = Part(
    "service and stock",
    PARAMETERS,
    costs=[
        LinearCost("shortage", "Penalties for unserved demand", rate="shortage_cost", per="lost"),
        LinearCost("holding", "Holding stock", rate="holding_cost", per="stock"),
    ],
    resolve_keys=resolve_keys,
    derive=derive,
    evaluate=evaluate,
    cash_flow=cash_flow,
    requirements=requirements,
    build_family=build_family,
)
