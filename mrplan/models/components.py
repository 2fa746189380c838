"""State Pyomo components by a rule, without handing the rule to Pyomo.

Pyomo would keep the function, so that the model could not be pickled, and would log whatever the
function raises, such as a time-out, as an error.
"""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import pyomo.core as pyo

Rule = Callable[..., Any]


def constraint(model: Any, *sets: Iterable[Any]) -> Callable[[Rule], None]:
    """Like `@model.Constraint(*sets)`. The rule takes the index alone; None skips it."""
    return lambda rule: _add(model, pyo.Constraint(*sets), sets, rule)


def expression(model: Any, *sets: Iterable[Any]) -> Callable[[Rule], None]:
    """Like `@model.Expression(*sets)`. The rule takes the index alone."""
    return lambda rule: _add(model, pyo.Expression(*sets), sets, rule)


def _add(model: Any, component: Any, sets: tuple[Iterable[Any], ...], rule: Rule) -> None:
    model.add_component(rule.__name__, component)
    for index in product(*sets):
        if (member := rule(*index)) is not None:
            component[index] = member
