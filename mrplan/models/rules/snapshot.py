"""Detect what a user's function has done to a Pyomo model, beyond adding constraints."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.core as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

_HELPERS = (
    *(pyo.Block, pyo.Constraint, pyo.Expression, pyo.Param),
    *(pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.BuildAction, pyo.BuildCheck),
)
"""The kinds of component that a function may add."""
_WATCHED = {
    pyo.Block: ("active",),
    pyo.Constraint: ("active", "expr"),
    pyo.Objective: ("active", "expr", "sense"),
}


class Setting(NamedTuple):
    """One variable's domain, bounds and fixed value. `fixed_at` is None if it is free."""

    lower: Any
    upper: Any
    fixed_at: Any
    domain: Any

    @classmethod
    def of(cls, variable: Any) -> "Setting":
        value = math.nan if variable.value is None else variable.value
        fixed_at = value if variable.fixed else None
        return cls(variable.lower, variable.upper, fixed_at, variable.domain)


class Snapshot:
    """The state of a Pyomo model before a user's function runs, to compare with afterwards.

    States are compared by identity, so that setting a bound shows even where it stays the same.
    The model's own bounds follow from the instance's figures, and a rule must outlast those.
    """

    def __init__(self, model: Any) -> None:
        self._model = model
        for variable in model.component_data_objects(pyo.Var):
            if variable.fixed:
                variable.fix(float(repr(variable.value)))  # a number that no user's can be
        self._states = {id(entry): (entry, name, _state(entry)) for name, entry in _entries(model)}

    def new_constraints(self) -> Iterator[Any]:
        constraints = self._model.component_data_objects(pyo.Constraint, active=True)
        return (constraint for constraint in constraints if id(constraint) not in self._states)

    def set_variables(self) -> Iterator[tuple[Any, Setting]]:
        """Each variable that was fixed, freed or bounded, with its earlier setting."""
        for entry, _, state in self._states.values():
            if isinstance(state, Setting) and not _is_same(state, Setting.of(entry)):
                yield entry, state

    def other_changes(self) -> Iterator[str]:
        """All else, in words."""
        present = {id(entry): (entry, name) for name, entry in _entries(self._model)}
        for key, (entry, name, state) in self._states.items():
            if key not in present:
                yield f"removes or replaces the model's own {name}"
            elif not (isinstance(state, Setting) or _is_same(state, _state(entry))):
                yield f"changes or deactivates the model's own {name}"
        for key, (entry, name) in present.items():
            if key not in self._states and entry.ctype is pyo.Var:
                yield f"adds the variable {name}"
        for component in self._model.component_objects():
            is_own = id(component) in self._states
            if not (is_own or component.ctype in (*_HELPERS, pyo.Var)):
                yield f"adds the {component.ctype.__name__} {component.name}"

    def loose_comparisons(self) -> Iterator[str]:
        """The attributes that were given a comparison itself, and no `Constraint` around it."""
        for block in self._model.block_data_objects():
            yield from (name for name, value in vars(block).items() if is_comparison(value))


def is_comparison(value: Any) -> bool:
    """Whether this is a Pyomo comparison, or a list with one."""
    items = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(item, RelationalExpression) for item in items)


def _entries(model: Any) -> Iterator[tuple[str, Any]]:
    """Every single variable, constraint and so on, with the name of its component."""
    yield "top block", model
    for component in model.component_objects():
        name, has_entries = component.name, component.ctype in (pyo.Var, pyo.Expression, *_WATCHED)
        yield from ((name, entry) for entry in (component.values() if has_entries else [component]))


def _state(entry: Any) -> tuple[Any, ...]:
    if entry.ctype is pyo.Var:
        return Setting.of(entry)
    if entry.ctype is pyo.Param:
        return tuple(entry.extract_values().values())
    if entry.ctype in (pyo.Set, pyo.RangeSet):
        return (frozenset(entry),) if not entry.is_indexed() and entry.isfinite() else ()
    if entry.ctype is pyo.Expression:
        return (entry.arg(0),)  # `expr` would wrap a number in a new object each time
    return tuple(getattr(entry, name) for name in _WATCHED.get(entry.ctype, ()))


def _is_same(before: tuple[Any, ...], after: tuple[Any, ...]) -> bool:
    pairs = zip(before, after, strict=True)
    return all(old == new if isinstance(old, frozenset) else old is new for old, new in pairs)
