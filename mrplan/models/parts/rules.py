"""The user's own rules. Each is

    at_least <= sum of weight * term <= at_most

where a term is one entry of production, sold, stock, returns, cores, investment, taken or emitted.
A family that stores no cores has none. `models/rules/` reads the rules.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mrplan.models.axes import (
    family_of,
    kind_of,
)
from mrplan.models.data import Array, Data
from mrplan.models.evaluation import Excess, PlanEvaluation
from mrplan.models.parts.part import Arrays, Part
from mrplan.models.parts.projects import taken_in
from mrplan.models.presolve.coefficient_tightening import with_small_numbers
from mrplan.models.rules.table import Place, RuleRow, Rules
from mrplan.models.rules.text import AXES

if TYPE_CHECKING:
    from mrplan.models.builder import ModelBuilder

COMPONENT = "rules_of_the_instance"
"""The Pyomo constraint that holds the rules, by their positions from 1."""
_AT_ONCE = 2**20
"""Terms times plans: a larger batch is evaluated in pieces."""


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


def sums_in(evaluated: PlanEvaluation) -> Array:
    """(plan, rule): each rule's sum of `weight * term`."""
    rules, count = evaluated.data.rules, len(evaluated.plans)
    values = {variable: _values(evaluated, variable) for variable in rules.terms}
    sums, step = np.empty((count, len(rules))), max(_AT_ONCE // rules.starts[-1], 1)
    for first in range(0, count, step):
        some = slice(first, first + step)
        weighted = np.empty((len(sums[some]), rules.starts[-1]))
        for variable, terms in rules.terms.items():
            amounts = values[variable][some, terms.row, terms.period]
            weighted[:, terms.position] = terms.weight * amounts
        sums[some] = np.add.reduceat(weighted, rules.starts[:-1], axis=1)
    return sums


def _values(evaluated: PlanEvaluation, variable: str) -> Array:
    """(plan, row, period), as a `Place` counts them."""
    match variable:
        case "production":
            return evaluated.plans.production
        case "investment":
            return evaluated.plans.investment[:, :, None]
        case "taken":
            return taken_in(evaluated)[:, :, None]
        case "emitted":
            return evaluated.emitted[:, None]
        case "cores" if not evaluated.data.stores_cores.any():
            return np.zeros_like(evaluated.returns)
    return getattr(evaluated, variable)


def requirements(evaluated: PlanEvaluation) -> Iterator[Excess]:
    rules, sums = evaluated.data.rules, sums_in(evaluated)
    beyond = np.maximum(rules.at_least - sums, sums - rules.at_most)
    yield Excess("the rule {0} is broken", beyond, rules.names, rules.size)


def term_in(model: Any, data: Data, place: Place) -> Any:
    """The Pyomo variable or named expression at a place; None for cores that cannot be stored."""
    variable, row, period = place.variable, place.row, place.period + 1
    if variable == "emitted":
        return model.emitted[period]
    if variable == "taken":
        return model.taken[data.members.projects[row]]
    family = family_of(row) if "product" in AXES[variable] else row
    block = model.family[data.members.families[family]] if data.members.families else model
    index = tuple(period if axis == "period" else kind_of(row) for axis in AXES[variable])
    is_there = variable != "cores" or data.stores_cores[family]
    return block.component(variable)[index] if is_there else None


def sum_in(model: Any, data: Data, row: RuleRow, factor: float = 1.0) -> Any:
    """A rule's sum of `weight * term`, times a factor, as a Pyomo expression."""
    terms = ((weight, term_in(model, data, place)) for place, weight in row.weights.items())
    weighted = [factor * weight * term for weight, term in terms if term is not None]
    # Pyomo takes no constraint without a variable.
    return sum(weighted or [0 * term_in(model, data, Place("production", 0, 0))])


def range_in(model: Any, data: Data, row: RuleRow) -> tuple[float, float]:
    """The least and the most that the bounds of a model's variables allow a rule's sum to be."""
    from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr  # late: Pyomo loads slowly

    least, most = compute_bounds_on_expr(sum_in(model, data, row))
    return -math.inf if least is None else least, math.inf if most is None else most


def build_plant(plant: ModelBuilder) -> None:
    """Each rule is scaled to weights near 1, since solvers' tolerances are absolute.

    Where tightening parts a rule's two limits, the lower one comes after all the rules.
    """
    model, data = plant.block, plant.data
    constraints = plant.constraint_list(COMPONENT)

    def add(row: RuleRow, factor: float) -> None:
        total = sum_in(model, data, row, factor)
        limits = row.at_least, row.at_most
        least, most = (factor * limit if math.isfinite(limit) else None for limit in limits)
        constraints.add(total == most if least == most else (least, total, most))

    lower_limits = []
    for stated in data.rules:
        plant.check()
        first, *second = with_small_numbers(stated, data, partial(range_in, model, data))
        add(first, _scale_of(stated))
        lower_limits += [(row, _scale_of(stated)) for row in second]
    for row, factor in lower_limits:
        add(row, factor)


def _scale_of(row: RuleRow) -> float:
    """A power of two, which rounds nothing. Projects' weights count only if there are no others."""
    weights = [weight for place, weight in row.weights.items() if place.variable != "taken"]
    largest = max(map(abs, weights or row.weights.values())) or 1.0
    return 2.0 ** -round(math.log2(largest))


PART = Part(
    "rules", {}, is_in_use, derive=derive, requirements=requirements, build_plant=build_plant
)
