"""Upper bounds on variables from a Pyomo model's own rows, by interval arithmetic.

This is feasibility-based bound tightening (FBBT). It reads the rows as the parts have stated them
and assumes nothing about their meaning, so it is valid for any part. It is slower and weaker than
`propagation.py`, and takes its place for an instance that `propagation.py` is not valid for.
"""

from contextlib import suppress
from math import inf
from typing import Any

import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr, fbbt

from mrplan.errors import Fault, InputError
from mrplan.models.builder import ModelBuilder
from mrplan.models.presolve.validity import BOUND_PROPAGATION
from mrplan.tolerances import DERIVED_BOUND_MARGIN

_PASSES = 2
"""Over all rows. The second lets a bound from a later part's row reach an earlier part's."""


def bound_by_rows(plant: ModelBuilder) -> None:
    """Give every variable a finite upper bound. Raises `InputError` if one is left without."""
    variables = list(plant.block.component_data_objects(pyo.Var))
    stated = [variable.bounds for variable in variables]
    rows = list(plant.block.component_data_objects(pyo.Constraint, active=True))

    # Whether the rows can be met is for the solver to prove. Bounds found until then still hold.
    for row in rows * _PASSES:
        plant.check()
        with suppress(InfeasibleConstraintException):
            fbbt(row)

    for variable, (least, most) in zip(variables, stated, strict=True):
        derived = variable.ub
        variable.bounds = least, most
        if derived is not None and variable.is_continuous() and not variable.fixed:
            _lower_upper_bound(variable, derived)
    for variable, expression in plant.positive_parts:
        _lower_upper_bound(variable, upper_bound(expression))
    _require_bounds(plant, variables)


def upper_bound(expression: Any) -> float:
    """The most that the bounds of its variables allow an expression to be."""
    _, most = compute_bounds_on_expr(expression)
    return inf if most is None else most


def _lower_upper_bound(variable: Any, derived: float) -> None:
    """Take a derived upper bound, with a margin for rounding, as far as the own bounds allow."""
    least, most = variable.bounds
    widened = derived + DERIVED_BOUND_MARGIN * abs(derived)
    not_crossed = max(widened, -inf if least is None else least)
    variable.setub(min(not_crossed, inf if most is None else most))


def _require_bounds(plant: ModelBuilder, variables: list[Any]) -> None:
    """Refuse a model with an unbounded variable, naming the limit that would bound the first."""
    for variable in variables:
        if not variable.fixed and None in variable.bounds:
            message = (
                f"is needed, since {BOUND_PROPAGATION.why_off(plant.data)} and nothing else bounds "
                f"{variable.name}. Give the most that there can really be."
            )
            raise InputError(Fault(f"max_{variable.parent_component().local_name}", message))
