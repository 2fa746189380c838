"""Make the cuts of `surplus.py` safe for rules.

Those cuts leave sales, prices, investments and projects as they are, raise nothing, and take no
variable below a given floor. `pulls.py` tells which floors keep the rules, given the most that is
left after the cuts. Higher floors leave more, so they are raised until they ask for no more.

Floors can chase each other up to all that is possible, as with a ramp on the sum of two products.
If that is no useful limit, one feasible plan gives another: see `reach.py`.
"""

from collections.abc import Callable

import numpy as np

from mrplan.errors import Fault, InputError, first_names
from mrplan.models.address import Address
from mrplan.models.axes import per_product
from mrplan.models.data import Array, Data
from mrplan.models.parameters import PRODUCTS
from mrplan.models.presolve.propagation import PropagatedBounds
from mrplan.models.presolve.rule_activity import Levels, RuleActivity

Cut = Callable[[Data, Levels], Data]
"""The plant with all that is of no use above some floors forbidden."""

LARGE, TOO_LARGE = 1e3, 1e6
"""In typical quantities: a bound on production that is worth lowering, and one beyond any proof."""
_ROUNDING = 1e-12
_SPARE_ROUNDS, _MOST_ROUNDS = 10, 120


def with_floors(data: Data, cut: Cut) -> tuple[Data, Levels]:
    """The plant, perhaps with lower limits that lose no best plan, and the floors for its cuts.

    Raises `InputError` if the rules leave no bound that a solver can work with.
    """
    if not data.rules:
        return data, Levels.least(data)
    pulls = RuleActivity(data)
    large, too_large = _typical(data, LARGE), _typical(data, TOO_LARGE)
    data = _limited(data, pulls.most_production(Levels.most(data)))
    floors = _least_floors(data, pulls, cut, too_large)
    remark = ""
    if _is_any(floors.each(np.greater, large)):
        from mrplan.models.presolve.incumbent_bound import (
            within_reach,  # late: it builds and solves the model
        )

        if (reach := within_reach(data, large.production)) is None:
            remark = " There may be no feasible plan at all; with that limit, check tells."
        else:
            data = _limited(data, reach)
            floors = _least_floors(data, pulls, cut, too_large)
    if _is_any(is_open := floors.each(np.greater, too_large)):
        most = Levels.most(cut(data, floors.each(np.maximum, Levels.least(data))))
        raise _refusal(data, is_open, pulls.rules_asking(most, too_large), remark)
    return data, floors.each(np.maximum, Levels.least(data))


def _typical(data: Data, times: float) -> Levels:
    by_family = np.full_like(data.max_cores, times) * data.typical_quantity[:, None]
    return Levels(per_product(by_family), per_product(by_family), by_family, by_family)


def _is_any(levels: Levels) -> bool:
    return any(array.any() for array in levels)


def _limited(data: Data, most: Array) -> Data:
    """With this limit, and room for its rounding, wherever production has no useful one."""
    typical = per_product(data.typical_quantity)[:, None]
    limit = np.clip(most + typical, data.min_production, data.max_production)
    is_open = PropagatedBounds(data).most_production > LARGE * typical
    return data.replace(max_production=np.where(is_open, limit, data.max_production))


def _least_floors(data: Data, pulls: RuleActivity, cut: Cut, too_large: Levels) -> Levels:
    """Floors that ask for no higher ones, unless they are `too_large`.

    A floor at the most that is possible forbids any cut, and so is always enough. It is given to
    those that still rise after a ramp has had the time to cross the horizon.
    """
    own, floors = Levels.least(data), _typical(data, 0)
    highest = Levels.most(data).each(lambda most, limit: np.minimum(most, 2 * limit), too_large)
    patience = min(data.periods + _SPARE_ROUNDS, _MOST_ROUNDS)
    for step in range(2 * patience):
        left = Levels.most(cut(data, floors.each(np.maximum, own)))
        asked = pulls.floors(left).each(np.minimum, highest)
        is_rising = asked.each(lambda new, old: new > old * (1 + _ROUNDING), floors)
        if not _is_any(is_rising):
            return floors
        floors = Levels(*map(np.where, is_rising, asked if step < patience else highest, floors))
    can_rise = pulls.floors(Levels.most(data))
    return Levels(*map(np.where, can_rise, highest, floors))


def _refusal(data: Data, is_open: Levels, rules: list[str], remark: str) -> InputError:
    """Name the limits that would stop these floors."""
    is_unlimited = PropagatedBounds(data).most_production > _typical(data, LARGE).production
    from_stock = is_open.stock[data.stock_of].any(axis=1) & is_unlimited.any(axis=1)
    products = np.flatnonzero(is_open.production.any(axis=1) | from_stock)
    families = np.flatnonzero((is_open.returns + is_open.cores).any(axis=1))
    keys = [(f"max_production_{PRODUCTS[i % 2]}", i // 2) for i in products]
    keys += [("max_returns", family) for family in families]
    message = (
        f"is missing, or too large for a proof: {first_names('the rule', rules)} could call for "
        f"more, and nothing else stops that. Give the most that there can really be.{remark}"
    )
    names = data.members.family_names
    faults = [Fault(str(Address(key, names[family])), message) for key, family in keys]
    return InputError(*faults or [Fault("max_stock_*", message)])
