"""The user's own rules. Each is

    at_least <= sum of weight * term <= at_most

where a term is one entry of production, sold, stock, returns, cores, investment, taken or emitted.
A family that stores no cores has none. `models/rules/` reads the rules.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mrplan.models.data import Array, Data
from mrplan.models.outcome import Excess, Outcome
from mrplan.models.parameters import PRODUCTS
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.parts.projects import taken_in
from mrplan.models.rules.table import Place, Row, Rules
from mrplan.models.rules.text import AXES

if TYPE_CHECKING:
    from mrplan.models.draft import Draft

COMPONENT = "rules_of_the_instance"
"""The Pyomo constraint that holds the rules, by their positions from 1."""
_AT_ONCE = 2**20
"""Terms times plans: a larger batch is judged in pieces."""

_HUGE = 1e4
"""A project's weight in a rule, in multiples of the largest other weight."""
_MARGIN = 1e-12


def derive(arrays: Arrays) -> None:
    """Rules are measured against the rest of `Data`, so validation puts them in last."""
    arrays["rules"] = Rules()


def is_in_use(data: Data) -> bool:
    return bool(data.rules)


def emissions_wanted(data: Data) -> NDArray[np.bool_]:
    """(period,): where emitting more could help a plan to keep some rule."""
    rules, is_wanted = data.rules, np.zeros(data.periods, bool)
    if terms := rules.terms.get("emitted"):
        limit = np.where(terms.weight > 0, rules.at_least[terms.rule], rules.at_most[terms.rule])
        is_wanted[terms.period[np.isfinite(limit)]] = True
    return is_wanted


def wants_emissions(data: Data) -> bool:
    return bool(emissions_wanted(data).any())


def sums_in(outcome: Outcome) -> Array:
    """(plan, rule): each rule's sum of `weight * term`."""
    rules, count = outcome.data.rules, len(outcome.plans)
    values = {variable: _values(outcome, variable) for variable in rules.terms}
    sums, step = np.empty((count, len(rules))), max(_AT_ONCE // rules.starts[-1], 1)
    for first in range(0, count, step):
        some = slice(first, first + step)
        weighted = np.empty((len(sums[some]), rules.starts[-1]))
        for variable, terms in rules.terms.items():
            amounts = values[variable][some, terms.row, terms.period]
            weighted[:, terms.position] = terms.weight * amounts
        sums[some] = np.add.reduceat(weighted, rules.starts[:-1], axis=1)
    return sums


def _values(outcome: Outcome, variable: str) -> Array:
    """(plan, row, period), as a `Place` counts them."""
    match variable:
        case "production":
            return outcome.plans.production
        case "investment":
            return outcome.plans.investment[:, :, None]
        case "taken":
            return taken_in(outcome)[:, :, None]
        case "emitted":
            return outcome.emitted[:, None]
        case "cores" if not outcome.data.stores_cores.any():
            return np.zeros_like(outcome.returns)
    return getattr(outcome, variable)


def requirements(outcome: Outcome) -> Iterator[Excess]:
    rules, sums = outcome.data.rules, sums_in(outcome)
    beyond = np.maximum(rules.at_least - sums, sums - rules.at_most)
    yield Excess("the rule {0} is broken", beyond, rules.names, rules.size)


def term_in(model: Any, data: Data, place: Place) -> Any:
    """The Pyomo variable or named expression at a place; None for cores that cannot be stored."""
    variable, row, period = place.variable, place.row, place.period + 1
    if variable == "emitted":
        return model.emitted[period]
    if variable == "taken":
        return model.taken[data.members.projects[row]]
    family, product = divmod(row, 2) if "product" in AXES[variable] else (row, 0)
    block = model.family[data.members.families[family]] if data.members.families else model
    index = tuple(period if axis == "period" else PRODUCTS[product] for axis in AXES[variable])
    is_there = variable != "cores" or data.stores_cores[family]
    return block.component(variable)[index] if is_there else None


def sum_in(model: Any, data: Data, row: Row, factor: float = 1.0) -> Any:
    """A rule's sum of `weight * term`, times a factor, as a Pyomo expression."""
    terms = ((weight, term_in(model, data, place)) for place, weight in row.weights.items())
    weighted = [factor * weight * term for weight, term in terms if term is not None]
    # Pyomo takes no constraint without a variable.
    return sum(weighted or [0 * term_in(model, data, Place("production", 0, 0))])


def build_plant(plant: Draft) -> None:
    """Each rule is scaled to weights near 1, since solvers' tolerances are absolute."""
    constraints = plant.constraint_list(COMPONENT)
    for stated in plant.data.rules:
        plant.check()
        row = _without_huge_weights(plant, stated)
        factor = _scale_of(row)
        total = sum_in(plant.block, plant.data, row, factor)
        limits = row.at_least, row.at_most
        least, most = (factor * limit if math.isfinite(limit) else None for limit in limits)
        constraints.add(total == most if least == most else (least, total, most))


def _without_huge_weights(plant: Draft, row: Row) -> Row:
    """The same rule, where it ties something to a project by a number such as 1e9.

    A solver would take a billionth of that project for none. Write the rule as
    `others + weight * taken <= limit`. If one value of `taken` leaves it with `room` whatever the
    others are, the weight can shrink by that much; and so must the limit, if that value is 0.
    """
    sign = 1 if row.at_least == -math.inf else -1 if row.at_most == math.inf else 0
    for place in [at for at in row.weights if at.variable == "taken"] if sign else ():
        weight = sign * row.weights[place]
        if abs(weight) * _scale_of(row) < _HUGE:
            continue
        from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr  # late: judging needs no Pyomo

        limit = row.at_most if sign == 1 else -row.at_least
        others = row._replace(weights=row.weights | {place: 0.0})
        most = compute_bounds_on_expr(sum_in(plant.block, plant.data, others, sign))[1]
        room = -math.inf if most is None else limit - most - min(weight, 0)
        if abs(weight) / 2 < room < abs(weight):
            room -= _MARGIN * abs(weight)
            weight, limit = (weight + room, limit) if weight < 0 else (weight - room, limit - room)
            row = row._replace(weights=row.weights | {place: sign * weight})
            row = row._replace(at_most=limit) if sign == 1 else row._replace(at_least=-limit)
    return row


def _scale_of(row: Row) -> float:
    """A power of two, which rounds nothing. Projects' weights count only if there are no others."""
    weights = [weight for place, weight in row.weights.items() if place.variable != "taken"]
    largest = max(map(abs, weights or row.weights.values())) or 1.0
    return 2.0 ** -round(math.log2(largest))


PART = Part(
    "rules", {}, is_in_use, derive=derive, requirements=requirements, build_plant=build_plant
)
