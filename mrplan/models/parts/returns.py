"""Collecting used products, and the store of those that wait to be remanufactured: the cores.

    used = production_reman / (remanufacturable_rate * reman_yield)                         (11)
    cores = opening cores + returns - used
    0 <= cores <= max_cores
    min_returns <= returns <= max_returns + sum over j of return_rate[j] * sold[j, t - return_lag]

    cost = (collection_cost + inspection_cost) * returns + core_holding_cost * cores

Where a family can store cores, its returns are a decision. Elsewhere they follow from production.
A plan that leaves the decision open collects as late as still serves its production.
Nothing is remanufactured in a period whose rate or yield is zero.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from mrplan.models.axes import REMAN, by_family, per_product
from mrplan.models.costs import LinearCost
from mrplan.models.data import Array, Data, opening
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.family import Family
from mrplan.models.parameters import (
    EITHER_SIGN,
    LIMIT,
    PRODUCTS,
    SHARE,
    Parameter,
    for_each_product,
)
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.parts.stock import closing_stock
from mrplan.tolerances import FEASIBILITY_TOLERANCE

if TYPE_CHECKING:
    from mrplan.models.builder import FamilyBuilder

_PER_RETURN = "{money} per return"

PARAMETERS = {
    "collection_cost": Parameter(
        "series",
        "Cost of collecting a used product; negative for a gate fee that you earn",
        _PER_RETURN,
        "C_v",
        0.0,
        allowed=EITHER_SIGN,
    ),
    "inspection_cost": Parameter(
        "series", "Cost of inspecting a used product", _PER_RETURN, "C^in", 0.0
    ),
    "remanufacturable_rate": Parameter(
        "series", "Share of returns fit to remanufacture", "share", "σ", 1.0, allowed=SHARE
    ),
    "reman_yield": Parameter(
        "series", "Share of those that become good units", "share", "θ", 1.0, allowed=SHARE
    ),
    "min_returns": Parameter(
        "series", "Used products that must be taken back", "returns", default=0.0
    ),
    "max_returns": Parameter(
        "series",
        "Most used products to be had, beside those from a return_rate",
        "returns",
        default=inf,
        otherwise="no limit; 0 with a return_rate",
        allowed=LIMIT,
    ),
    **for_each_product(
        "return_rate",
        Parameter(
            "series",
            "Share of the {} units sold return_lag periods earlier that can be collected",
            "share",
            default=0.0,
            allowed=SHARE,
        ),
    ),
    "return_lag": Parameter("integer", "Periods from a sale to its return", default=1),
    "max_cores": Parameter(
        "series",
        "Most returns that can wait to be remanufactured",
        "returns",
        default=0.0,
        allowed=LIMIT,
    ),
    "core_holding_cost": Parameter(
        "series", "Cost of keeping a return for a period", _PER_RETURN, default=0.0
    ),
    "initial_cores": Parameter(
        "number", "Returns that wait before the first period", "returns", default=0.0
    ),
}
_RATES = ("return_rate_new", "return_rate_reman")


def resolve_keys(family: Family) -> None:
    if family.demand_model == "pooled":
        reason = "with the pooled demand model, where return_rate_new covers all sales"
        family.ignore(["return_rate_reman"], reason)
    if not family.written.isdisjoint(_RATES):
        family.values.setdefault("max_returns", 0.0)
    if not any(map(family.has, _RATES)):
        family.ignore(["return_lag"], "without a return_rate_*")
        family.require_order("min_returns", "max_returns")
    if not family.has("max_cores"):
        family.ignore(family.rates_on("cores"), "without max_cores")
    if not ("reman" in family.products or family.has("min_returns") or family.has("initial_cores")):
        keys = dict.fromkeys([*PARAMETERS, *family.rates_on("returns", "cores")])
        family.warn_of(keys, "in a family with no unit_cost_reman, which takes no returns")


def derive(arrays: Arrays) -> None:
    """Adds `returns_per_unit`, `has_yield` and `return_cost`, each (family, period), and
    `stores_cores` (family,).
    """
    rate, reman_yield = arrays.pop("remanufacturable_rate"), arrays.pop("reman_yield")
    arrays["has_yield"] = has_yield = (rate > 0) & (reman_yield > 0)
    arrays["returns_per_unit"] = np.where(has_yield, 1 / rate / reman_yield, 1.0)
    arrays["always_has_yield"] = bool(has_yield.all())
    arrays["return_cost"] = arrays.pop("collection_cost") + arrays.pop("inspection_cost")
    arrays["stores_cores"] = arrays["max_cores"].any(axis=1)


def available_returns(data: Data, sold: Array, periods: slice = slice(None)) -> Array:
    """(..., family, period): the most that can be collected after these sales, in these periods."""
    if "return_rate" not in data.used:
        return data.max_returns[:, periods]
    lag = per_product(data.return_lag).astype(int)[:, None]
    sale_period = np.arange(data.periods)[periods] - lag
    sold_then = sold[..., np.arange(len(sale_period))[:, None], np.maximum(sale_period, 0)]
    coming_back = data.return_rate[:, periods] * sold_then * (sale_period >= 0)
    return data.max_returns[:, periods] + by_family(coming_back).sum(axis=-2)


def evaluate(evaluated: PlanEvaluation) -> None:
    data = evaluated.data
    evaluated.returns = evaluated.plans.production[:, REMAN] * data.returns_per_unit
    if _has_cores(data):
        evaluated.returns, evaluated.cores = _with_cores(evaluated, used=evaluated.returns)


def _has_cores(data: Data) -> bool:
    return "max_cores" in data.used or "initial_cores" in data.used


def _with_cores(evaluated: PlanEvaluation, used: Array) -> tuple[Array, Array]:
    """Returns and cores. Where none are decided, they are collected as late as can be."""
    data, decided = evaluated.data, evaluated.plans.returns
    forced = data.min_returns * data.stores_cores[:, None]
    cores = closing_stock(data.initial_cores, forced - used)
    returns = np.maximum(used - opening(data.initial_cores, cores), forced)

    is_open = np.broadcast_to(data.stores_cores, used.shape[:2])  # (plan, family)
    if decided is not None:
        is_open = is_open & np.isnan(decided).all(axis=2)
        is_decided = (data.stores_cores & ~is_open)[..., None]
        decided_cores = data.initial_cores[:, None] + (decided - used).cumsum(axis=2)
        returns = np.where(is_decided, decided, returns)
        cores = np.where(is_decided, decided_cores, cores)

    # So far each period collects only for itself. That stands wherever it is feasible.
    if is_open.any():
        available = np.broadcast_to(available_returns(data, evaluated.sold), used.shape)
        lacking = np.maximum(returns - available, 0).sum(axis=2)
        if (is_late := is_open & (lacking > FEASIBILITY_TOLERANCE * data.typical_quantity)).any():
            early_returns, early_cores = _collected_ahead(data, used, available)
            returns[is_late], cores[is_late] = early_returns[is_late], early_cores[is_late]
    return returns, cores


def _collected_ahead(data: Data, used: Array, available: Array) -> tuple[Array, Array]:
    """Returns and cores, where each period also collects what later ones cannot get themselves.

        reserve[t] = clip(reserve[t+1] + used[t+1] - available[t+1], 0, max_cores[t])
        returns[t] = max(min_returns[t], own[t], min(own[t] + reserve[t], available[t]))

    Here `own = used - opening cores`, and the last reserve is 0. No feasible collection ends a
    period with fewer cores, so this one is feasible if any is, users' rules aside. What cannot be
    had in time shows as too many returns in the period that uses them.
    """
    reserve, returns, cores = np.zeros((3, *used.shape))
    for t in range(data.periods - 1, 0, -1):
        wanted = reserve[..., t] + used[..., t] - available[..., t]
        reserve[..., t - 1] = np.clip(wanted, 0, data.max_cores[:, t - 1])
    for t in range(data.periods):
        own = used[..., t] - (cores[..., t - 1] if t else data.initial_cores)
        with_reserve = np.minimum(own + reserve[..., t], available[..., t])
        returns[..., t] = np.maximum(np.maximum(own, with_reserve), data.min_returns[:, t])
        cores[..., t] = returns[..., t] - own
    return returns, cores


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    data, returns = evaluated.data, evaluated.returns
    most = "max_returns" + " and what sales bring back" * ("return_rate" in data.used)
    too_many = returns - available_returns(data, evaluated.sold)
    yield Excess(f"returns are above {most}", too_many, "family")
    if "min_returns" in data.used or _has_cores(data):
        yield Excess("returns are below min_returns", data.min_returns - returns, "family")
    if _has_cores(data):
        yield Excess(
            "production_reman needs more returns than are there", -evaluated.cores, "family"
        )
        yield Excess("cores are above max_cores", evaluated.cores - data.max_cores, "family")
    if not data.always_has_yield:
        made = evaluated.plans.production[:, REMAN] * ~data.has_yield
        yield Excess("the yield is zero, but production_reman is above 0", made, "family")


def build_family(family: FamilyBuilder) -> None:
    block, given, periods = family.block, family.given, family.periods

    def used(t: int) -> Any:
        return given.returns_per_unit[t] * block.production["reman", t]

    if given.stores_cores:
        bounds = family.between(given.min_returns, family.bounds.most_returns)
        family.variable("returns", bounds, periods)
        cores = family.variable("cores", family.between(0, family.bounds.most_cores), periods)
        family.pay_for("cores")

        @family.constraint(periods)
        def core_balance(t: int) -> Any:
            before = cores[t - 1] if t > 1 else given.initial_cores
            return cores[t] == before + block.returns[t] - used(t)

    else:

        @family.expression(periods)
        def returns(t: int) -> Any:
            return used(t) - given.initial_cores if t == 1 and given.initial_cores else used(t)

        if given.initial_cores or any(given.min_returns.values()):

            @family.constraint(periods)
            def returns_taken_back(t: int) -> Any:
                return block.returns[t] >= given.min_returns[t]

    @family.constraint(periods)
    def returns_available(t: int) -> Any:
        if given.max_returns[t] == inf:
            return None
        return block.returns[t] - coming_back(family, t) <= given.max_returns[t]

    if not all(given.has_yield.values()):

        @family.constraint(periods)
        def nothing_without_yield(t: int) -> Any:
            return None if given.has_yield[t] else block.production["reman", t] <= 0

    family.pay_for("returns")


def coming_back(family: FamilyBuilder, t: int) -> Any:
    """The returns that earlier sales make available."""
    rate, sale_period = family.given.return_rate, t - int(family.given.return_lag)
    products = [j for j in PRODUCTS if rate[j, t] and sale_period >= 1]
    return sum(rate[j, t] * family.block.sold[j, sale_period] for j in products)


PART = Part(
    "returns",
    PARAMETERS,
    costs=[
        LinearCost("core_holding", "Core holding", rate="core_holding_cost", per="cores"),
        LinearCost(
            "returns", "Collecting and inspecting returns", rate="return_cost", per="returns"
        ),
    ],
    resolve_keys=resolve_keys,
    derive=derive,
    evaluate=evaluate,
    requirements=requirements,
    build_family=build_family,
)
