"""The floors down to which dominance presolve may lower a plan and still keep the user's rules.

`dominance.py` lowers production, stock, returns and cores. It changes no sale, price, investment or
project, and takes no variable below its *floor*. `rule_activity.py` gives floors that keep the
rules, from the most that each variable can be afterwards. Higher floors leave more, which may call
for higher floors again. So this module iterates to a fixed point.

The floors can rise without a useful limit, as with a ramp on the sum of two products. One feasible
plan then gives another bound: see `incumbent_bound.py`.
"""

from collections.abc import Callable

import numpy as np

from mrplan.errors import Fault, InputError, first_names
from mrplan.models.address import Address
from mrplan.models.axes import per_product
from mrplan.models.data import Array, Data
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.presolve.rule_activity import Levels, RuleActivity
from mrplan.models.presolve.validity import INCUMBENT_BOUND
from mrplan.tolerances import SAME_FIGURE

Reduce = Callable[[Data, Levels], Data]
"""Dominance presolve for given floors: it returns the instance with lower limits."""

LARGE, TOO_LARGE = 1e3, 1e6
"""In typical quantities: a bound on production that is worth lowering, and one beyond any proof."""
_SPARE_ROUNDS, _MOST_ROUNDS = 10, 120


def with_floors(data: Data, reduce: Reduce) -> tuple[Data, Levels]:
    """The instance, perhaps with lower limits that lose no optimal plan, and its floors.

    Raises `InputError` if the rules leave no bound that a solver can work with.
    """
    if not data.rules:
        return data, Levels.least(data)
    activity = RuleActivity(data)
    large, too_large = _typical(data, LARGE), _typical(data, TOO_LARGE)
    data = _limited(data, activity.most_production(Levels.most(data)))
    floors = _least_floors(data, activity, reduce, too_large)
    remark = ""
    if _is_any(floors.each(np.greater, large)) and INCUMBENT_BOUND.applies_to(data):
        from mrplan.models.presolve.incumbent_bound import (
            production_bound,  # late: it builds and solves the model
        )

        if (bound := production_bound(data, large.production)) is None:
            remark = " There may be no feasible plan at all; with that limit, check tells."
        else:
            data = _limited(data, bound)
            floors = _least_floors(data, activity, reduce, too_large)
    if _is_any(is_open := floors.each(np.greater, too_large)):
        most = Levels.most(reduce(data, floors.each(np.maximum, Levels.least(data))))
        raise _refusal(data, is_open, activity.rules_asking(most, too_large), remark)
    return data, floors.each(np.maximum, Levels.least(data))


def _typical(data: Data, times: float) -> Levels:
    by_family = np.full_like(data.max_cores, times) * data.typical_quantity[:, None]
    return Levels(per_product(by_family), per_product(by_family), by_family, by_family)


def _is_any(levels: Levels) -> bool:
    return any(array.any() for array in levels)


def _limited(data: Data, most: Array) -> Data:
    """The instance with `most`, plus a margin, in place of each huge limit on production."""
    typical = per_product(data.typical_quantity)[:, None]
    limit = np.clip(most + typical, data.min_production, data.max_production)
    is_open = PropagatedBounds(data).most_production > LARGE * typical
    return data.replace(max_production=np.where(is_open, limit, data.max_production))


def _least_floors(data: Data, activity: RuleActivity, reduce: Reduce, too_large: Levels) -> Levels:
    """The fixed point: floors that call for no higher ones, unless they are `too_large`.

    A floor at the most that is possible forbids any lowering, and so is always enough. It is given
    to those that still rise after a ramp has had the time to cross the horizon.
    """
    own, floors = Levels.least(data), _typical(data, 0)
    highest = Levels.most(data).each(lambda most, limit: np.minimum(most, 2 * limit), too_large)
    patience = min(data.periods + _SPARE_ROUNDS, _MOST_ROUNDS)
    for step in range(2 * patience):
        left = Levels.most(reduce(data, floors.each(np.maximum, own)))
        asked = activity.floors(left).each(np.minimum, highest)
        is_rising = asked.each(lambda new, old: new > old * (1 + SAME_FIGURE), floors)
        if not _is_any(is_rising):
            return floors
        floors = Levels(*map(np.where, is_rising, asked if step < patience else highest, floors))
    can_rise = activity.floors(Levels.most(data))
    return Levels(*map(np.where, can_rise, highest, floors))


def _refusal(data: Data, is_open: Levels, rules: list[str], remark: str) -> InputError:
    """The error that names the limits which would stop the open floors from rising."""
    is_unlimited = PropagatedBounds(data).most_production > _typical(data, LARGE).production
    from_stock = is_open.stock[data.stock_of].any(axis=1) & is_unlimited.any(axis=1)
    products = np.flatnonzero(is_open.production.any(axis=1) | from_stock)
    families = np.flatnonzero((is_open.returns + is_open.cores).any(axis=1))
    keys = [data.address_of("max_production", product) for product in products]
    keys += [Address("max_returns", data.members.family_names[family]) for family in families]
    message = (
        f"is missing, or too large for a proof: {first_names('the rule', rules)} could call for "
        f"more, and nothing else stops that. Give the most that there can really be.{remark}"
    )
    faults = [Fault(str(key), message) for key in keys]
    return InputError(*faults or [Fault("max_stock_*", message)])
