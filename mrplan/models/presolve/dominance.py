"""Dominance presolve: limits that some optimal plan keeps to, at every emission limit.

Take a unit that is still in stock at the end, and without which stock would never fall below
`min_stock`. Not making it changes no sale and adds no emissions. So a plan that makes it is
dominated, unless

- `min_production` or `min_batch` demands the unit,
- the unit uses up a core (a returned unit) that the plant was forced to collect or hold, or
- the unit earns more than it costs, through free permits, a project's cost saving, its closing
  value, or the gate fee on its core.

Likewise, a core that is still in store at the end need not be collected, unless its gate fee and
its closing value exceed the cost of keeping it. All money is compared at present values.

Dropping all other such units costs nothing, which gives the upper limits computed here. It lowers
only production, stock, returns and cores, and takes none of them below its *floor*: its `min_*`
key, or the higher level that the user's rules need (see `rule_floors.py`).
"""

import numpy as np
from numpy.typing import NDArray

from mrplan.errors import Fault, InputError
from mrplan.models.address import Address
from mrplan.models.axes import REMAN, family_of, kind_of, per_product
from mrplan.models.data import Array, Data
from mrplan.models.parts.abatement import abated_rate
from mrplan.models.parts.discounting import at_present_values
from mrplan.models.parts.projects import most_money_saved, most_rate
from mrplan.models.parts.stock import closing_stock, supply_of
from mrplan.models.presolve.propagation import (
    PropagatedBounds,
    units_in,
    variable_bounds,
)
from mrplan.models.presolve.rule_activity import Levels
from mrplan.models.presolve.rule_floors import LARGE, TOO_LARGE, with_floors
from mrplan.models.presolve.spans import from_the_end
from mrplan.models.presolve.validity import DOMINANCE
from mrplan.tolerances import LEAST_LOSS

_SHARES_OF_SPREAD = np.linspace(0, 1, 11)
"""The prices of permits that are tried, from the sale price to the purchase price."""
_MAY_PAY = (
    "{complaint}: in {period}, {incomes} can earn more than a unit costs even if it is never sold, "
    "so profit has no other bound."
)


def presolve(data: Data) -> Data:
    """The instance with its limits lowered to what is worth making, stocking and collecting.

    Its Pareto front is the instance's own. Raises `InputError` if profit has no bound, or none that
    a solver can work with.
    """
    too_large = TOO_LARGE * per_product(data.typical_quantity)[:, None]
    if not DOMINANCE.applies_to(data):
        return data.replace(max_production=_most_production_without_dominance(data, too_large))
    _require_limited_cores(data, TOO_LARGE * data.typical_quantity[:, None])
    data, floors = with_floors(data, _reduced)
    most, may_pay = _worth_making(data, floors)
    _refuse(data, may_pay & (most > too_large), _MAY_PAY, "is missing, or too large for a proof")
    return _reduced_to(data, floors, most, may_pay)


def with_finite_production(data: Data) -> Data:
    """The instance with `max_production` set to the most worth making, where nothing limits it.

    Unlike `presolve`, this keeps every limit that the instance states, for users' own models.
    """
    _require_limited_cores(data, np.inf)
    is_unlimited = np.isinf(variable_bounds(data).most_production)
    if not is_unlimited.any():
        return data
    if DOMINANCE.applies_to(data):
        most, _ = _worth_making(*with_floors(data, _reduced))
    else:
        most = _most_production_without_dominance(data, np.inf)
    return data.replace(max_production=np.where(is_unlimited, most, data.max_production))


def _most_production_without_dominance(data: Data, too_large: Array | float) -> Array:
    """(product, period): the limits on production. Raises `InputError` where one is too large."""
    most = variable_bounds(data).most_production
    reason = "{complaint} in {period}, since " + DOMINANCE.why_off(data) + "."
    _refuse(data, most >= too_large, reason, "is missing, or too large for a proof")
    return most


def _reduced(data: Data, floors: Levels) -> Data:
    return _reduced_to(data, floors, *_worth_making(data, floors))


def _reduced_to(data: Data, floors: Levels, most: Array, may_pay: NDArray[np.bool_]) -> Data:
    """The instance with `most` as `max_production`, and with its last stock and its returns limited
    to what that production can need.
    """
    forced = np.where(may_pay, most, np.minimum(most, _batch(data, floors)))
    surplus = supply_of(data, forced) - np.maximum(data.least_demand, 0)
    last_stock = closing_stock(data.initial_stock, surplus, floors.stock)[:, -1]
    last_stock += supply_of(data, _from_forced_cores(data, floors))[:, -1]
    max_stock = data.max_stock.copy()
    max_stock[:, -1] = np.minimum(max_stock[:, -1], last_stock)
    usable = usable_returns(data, most, floors, _cores_worth_keeping(data))
    max_returns = np.minimum(data.max_returns, usable)
    return data.replace(max_production=most, max_stock=max_stock, max_returns=max_returns)


def most_needed(data: Data, floors: Levels | None = None) -> Array:
    """(product, period): the most production that demand, batches and the floors can call for.

    The default floors are the `min_*` keys.
    """
    floors = floors or Levels.least(data)
    wanted = data.max_demand.cumsum(axis=1)
    # The largest, over periods u from t on, of demand from t to u plus the floor on u's stock.
    for_later = from_the_end(np.maximum, wanted + floors.stock) - (wanted - data.max_demand)
    needs = for_later[data.stock_of], _batch(data, floors), _from_forced_cores(data, floors)
    return np.maximum.reduce(needs)


def usable_returns(
    data: Data, most_production: Array, floors: Levels | None = None, spare: Array | float = 0.0
) -> Array:
    """(family, period): no plan needs to collect more, if it keeps up to `spare` cores for gain."""
    floors = floors or Levels.least(data)
    used = most_production[REMAN] * data.returns_per_unit
    used = np.where(data.stores_cores[:, None], from_the_end(np.add, used), used)
    kept = np.maximum(from_the_end(np.maximum, floors.cores), spare)
    return np.maximum(used + kept, floors.returns)


def _cores_worth_keeping(data: Data) -> Array:
    """(family, period): the cores that can be kept from then to the end, where such a core pays.

    gain = -(cost of collecting it + cost of keeping it to the end, less its closing value)
    """
    collecting, keeping = (data.weighted(data.cost_per[flow]) for flow in ("returns", "cores"))
    gain = -(collecting + from_the_end(np.add, keeping))
    return np.where(gain > 0, from_the_end(np.minimum, data.max_cores), 0)


def _require_limited_cores(data: Data, too_large: Array | float) -> None:
    """Raise `InputError` where unused cores pay, and `too_large` a number can be had and kept."""
    is_unbounded = np.minimum(_cores_worth_keeping(data), data.max_returns) >= too_large

    def fault(family: int) -> Fault:
        period = data.period_name(is_unbounded[family].argmax())
        message = (
            f"is missing, or too large for a proof: in {period}, a gate fee or core_closing_value "
            "can earn more than a return costs even if it is never used, so profit has no other "
            "bound. Give the most that can really be had, or a max_cores."
        )
        return Fault(str(Address("max_returns", data.members.family_names[family])), message)

    if families := np.flatnonzero(is_unbounded.any(axis=1)).tolist():
        raise InputError(*map(fault, families))


def _batch(data: Data, floors: Levels) -> Array:
    return np.maximum(floors.production, data.min_batch)


def _from_forced_cores(data: Data, floors: Levels) -> Array:
    """(product, period): the most units that initial cores and those forced by floors can give.

    Each period counts all such cores up to that period.
    """
    made = np.zeros_like(data.min_production)
    cores = data.initial_cores[:, None] + (floors.returns + floors.cores).cumsum(axis=1)
    made[REMAN] = cores / data.returns_per_unit.min(axis=1, keepdims=True)
    return made


def _worth_making(data: Data, floors: Levels) -> tuple[Array, NDArray[np.bool_]]:
    """(product, period): a finite bound on production, and where a unit never sold may pay."""
    data = at_present_values(data)
    possible, needed = PropagatedBounds(data).most_production, most_needed(data, floors)
    price, sale_price = data.carbon_price, data.carbon_sale_price
    gain_if_selling = _gain_from_unsold_unit(data, sale_price, sale_price)
    gain = np.maximum(_gain_from_unsold_unit(data, price, sale_price), gain_if_selling)
    may_pay = gain > 0
    most = np.where(may_pay, possible, np.minimum(possible, needed))

    # An unsold unit may stop paying once it needs overtime, or once the plant has permits to
    # spare, since further permits then earn only the sale price.
    in_capacity = units_in(data.resource_capacity[:, None], data.resource_per_unit, 0)
    before_overtime = np.maximum(in_capacity.max(axis=0, initial=0), needed)
    most = np.where(gain <= _overtime_per_unit(data), np.minimum(most, before_overtime), most)
    if (stops_paying := may_pay & (gain_if_selling <= 0)).any():
        before_surplus = np.maximum(_covering_any_shortfall(data, most), needed)
        most = np.where(stops_paying, np.minimum(most, before_surplus), most)

    if np.isinf(most).any():
        most = _until_losses_outweigh(data, most, needed, np.isinf(most))
        _refuse(data, np.isinf(most), _MAY_PAY, "is needed")
    # Also lower limits that are finite but huge, such as 1e9 typed for "no limit".
    is_large = most > np.maximum(LARGE * per_product(data.typical_quantity)[:, None], needed)
    if is_large.any():
        most = _until_losses_outweigh(data, most, needed, is_large)
    return most, may_pay


def _gain_from_unsold_unit(data: Data, price_if_made: Array, price_if_kept: Array) -> Array:
    """(product, period): the most that a unit earns if it is never sold.

    Both prices (period,) are permit prices: `price_if_made` values the carbon of making the unit,
    and `price_if_kept` that of holding it in stock.
    """
    price, later_price = price_if_made[data.settled_in], price_if_kept[data.settled_in]
    permits = data.free_permits - abated_rate(data, data.max_investment)
    saved = most_money_saved(data, price)
    kept = from_the_end(np.add, data.cost_per["stock"] + later_price * data.holding_emission)
    cost = data.cost_per["production"] + kept[data.stock_of]
    cost[REMAN] += _cheapest_core(data) * data.returns_per_unit
    return price * permits + saved - cost


def _cheapest_core(data: Data) -> Array:
    """(family, period): the least that a core costs, collected then or kept from earlier."""
    cheapest = data.cost_per["returns"].copy()
    keeping = np.where(data.max_cores > 0, data.cost_per["cores"], np.inf)
    for t in range(1, data.periods) if data.stores_cores.any() else ():
        cheapest[:, t] = np.minimum(cheapest[:, t], cheapest[:, t - 1] + keeping[:, t - 1])
    return cheapest


def _overtime_per_unit(data: Data) -> Array:
    """(product, period): what a unit adds to the cost of overtime, with every resource full."""
    return (data.resource_overtime_cost[:, None] * data.resource_per_unit).sum(axis=0)


def _covering_any_shortfall(data: Data, most: Array) -> Array:
    """(product, period): the units whose spare free permits cover the plant's worst shortfall."""
    net = most_rate(data) - data.free_permits
    stock = closing_stock(data.initial_stock, supply_of(data, most))
    making = np.where(net > 0, most, 0) * net + data.setup_emission
    keeping = np.where(data.holding_emission > 0, stock, 0) * data.holding_emission
    return units_in(np.array((making + keeping).sum() + data.site_emission.sum()), -net, np.inf)


def _until_losses_outweigh(
    data: Data, most: Array, needed: Array, is_to_lower: NDArray[np.bool_]
) -> Array:
    """Lower `most` wherever `is_to_lower` holds and a unit that is never sold makes a loss.

    Compare a plan with its *base*: the same plan, except that it makes only what is `needed` for
    those products and periods. Value all permits at one price between their sale and purchase
    prices, and charge overtime on every unit. If each extra unit then makes a `loss`, the plan
    earns at most

        profit of the base + overcharge - sum of loss * extra units

    where `overcharge` is the most money by which that simpler costing can exceed the true cost. The
    base emits no more, so an optimal plan earns at least as much as its base, and therefore makes
    at most `overcharge / loss` extra units.
    """
    spread = data.carbon_price - data.carbon_sale_price

    def loss_at(share: float) -> Array:
        price = data.carbon_sale_price + share * spread
        loss = _overtime_per_unit(data) - _gain_from_unsold_unit(data, price, price)
        return np.where(is_to_lower, loss, np.inf)

    loss = max(map(loss_at, _SHARES_OF_SPREAD), key=np.min)
    is_losing = is_to_lower & (loss > LEAST_LOSS * per_product(data.typical_price)[:, None])
    base = np.where(is_losing, needed, most)
    if np.isinf(base).any():  # the overcharge is infinite; the caller names the infinite entries
        return base

    stock = closing_stock(data.initial_stock, supply_of(data, base))
    permits = (most_rate(data) + data.free_permits) * base + data.setup_emission
    permits = (permits + data.holding_emission * stock).sum(axis=0) + data.carbon_cap
    permits += data.site_emission
    overcharge = spread[data.settled_in] @ permits
    overcharge += (data.resource_overtime_cost * data.resource_capacity).sum()
    return np.minimum(most, base + overcharge / np.where(is_losing, loss, np.inf))


def _refuse(data: Data, is_unbounded: NDArray[np.bool_], reason: str, complaint: str) -> None:
    """Raise `InputError`, naming `max_production_*` of each product with an unbounded period."""

    def fault(product: int) -> Fault:
        period = data.period_name(is_unbounded[product].argmax())
        said = reason.format(complaint=complaint, period=period, incomes=_incomes(data, product))
        mend = "Give the most that can really be made."
        return Fault(str(data.address_of("max_production", product)), f"{said} {mend}")

    if products := np.flatnonzero(is_unbounded.any(axis=1)).tolist():
        raise InputError(*map(fault, products))


def _incomes(data: Data, product: int) -> str:
    """In words, what a product's unit can earn without being sold."""
    stock, is_reman = data.stock_of[product], kind_of(product) == "reman"
    others = {
        f"closing_value_{kind_of(stock)}": data.closing_value[stock] > 0,
        "a gate fee": is_reman and (data.cost_per["returns"][family_of(product)] < 0).any(),
    }
    usual = "free permits or a project's savings"
    return ", ".join([*(words for words, is_there in others.items() if is_there), usual])
