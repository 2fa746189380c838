"""A Pyomo model's variables as the columns of a solver, and the plan in the columns' values.

Every solver's solution becomes a plan here. The variables that are read are those of `DECISIONS`,
so a new decision needs no change in this module.
"""

from functools import cached_property
from math import inf
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray

from mrplan.models.axes import Axis, by_family, per_product
from mrplan.models.builder import family_blocks, typical_size
from mrplan.models.data import Array, Indices
from mrplan.models.parameters import PRODUCTS
from mrplan.models.plans import DECISIONS, Plans, plan_in_solution
from mrplan.tolerances import NEGLIGIBLE_PRODUCTION, SOLVER_BOUND_VIOLATION

ABSENT = -1
"""In place of a column, where the model has no such variable."""

_IN_A_PLAN = *(decision.variable for decision in DECISIONS), "setup"
_AXES: dict[str, tuple[Axis, ...]] = {
    **dict.fromkeys(("setup", "short", "sold", "lost", "stock"), ("product", "period")),
    "cores": ("family", "period"),
    **{decision.variable: decision.axes for decision in DECISIONS},
    "started": ("project", "period"),
}
_BUILT_WITH = {"setup": "made_only_if_set_up", "taken": "project_cost", "started": "stays_started"}
"""Where the second component is missing, a variable of the first name is a user's own."""


class ModelColumns:
    """Numbers the variables of a Pyomo model as columns, in the order in which they were added.

    `column` maps a variable's `id` to its column. Bounds and values are in the instance's units.
    """

    def __init__(self, model: Any) -> None:
        self._model = model
        self.variables = list(model.component_data_objects(pyo.Var))
        self.column = {id(variable): k for k, variable in enumerate(self.variables)}

    @cached_property
    def typical_size(self) -> Array:
        """(column,)."""
        return np.array([typical_size(variable) for variable in self.variables])

    @cached_property
    def is_binary(self) -> NDArray[np.bool_]:
        """(column,)."""
        return np.array([variable.is_binary() for variable in self.variables])

    @cached_property
    def bounds(self) -> Array:
        """(lower or upper, column). Both bounds of a fixed variable are its value."""
        ends = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables]
        bounds = np.array(ends, dtype=float).T
        return np.where(np.isnan(bounds), [[-inf], [inf]], bounds)

    @cached_property
    def of(self) -> dict[str, Indices]:
        """By a variable's name, its columns: for the decisions, setups, sales, stock and cores."""
        return {name: self.find(name, *axes) for name, axes in _AXES.items()}

    def find(self, name: str, *axes: Axis) -> Indices:
        """The columns of a variable, as an array with these axes of `Data`. Gaps are `ABSENT`.

        A variable with a product or a family axis is on each family's block, and any other on the
        model itself. One with a resource axis must have an entry for each resource.
        """
        across_families = [k for k, axis in enumerate(axes) if axis in ("product", "family")]
        if not across_families:
            return self._find_in(self._model, name, axes)
        parts = [self._find_in(block, name, axes) for block in family_blocks(self._model)]
        return np.concatenate(parts, axis=across_families[0])

    def _find_in(self, block: Any, name: str, axes: tuple[Axis, ...]) -> Indices:
        entries = self._entries(block, name)
        indices = [index if isinstance(index, tuple) else (index,) for index in entries]

        # For each axis, the position of each label. A family's block has no index for the family.
        known = {"product": PRODUCTS, "period": self._model.periods}
        known["project"] = self._entries(self._model, "taken")
        positions = []
        for k, axis in enumerate(axis for axis in axes if axis != "family"):
            labels = known[axis] if axis in known else dict.fromkeys(index[k] for index in indices)
            positions.append({label: position for position, label in enumerate(labels)})

        found = np.full([len(on_axis) for on_axis in positions], ABSENT, np.intp)
        for index, entry in zip(indices, entries.values(), strict=True):
            place = tuple(on_axis[label] for on_axis, label in zip(positions, index, strict=True))
            found[place] = self.column[id(entry)]
        return np.expand_dims(found, axes.index("family")) if "family" in axes else found

    @staticmethod
    def _entries(block: Any, name: str) -> dict[Any, Any]:
        """A variable's entries by index; none if the parts built no variable of that name."""
        variable = block.component(name)
        is_built = block.component(_BUILT_WITH.get(name, name)) is not None
        return dict(variable.items()) if is_built and isinstance(variable, pyo.Var) else {}

    def values_of(self, name: str, values: Array) -> Array:
        """One variable's part of the values of all columns, with NaN where it is `ABSENT`."""
        return np.where(self.of[name] == ABSENT, np.nan, values[self.of[name]])

    def plan_with(self, values: Array) -> Plans:
        """The plan in which the columns have these values, as a batch of one."""
        return plan_in_solution({name: self.values_of(name, values) for name in _IN_A_PLAN})


def plan_of(model: pyo.ConcreteModel) -> Plans:
    """The decisions that a solved model holds, as a batch of one plan.

    A solver's trace of production in a period with no setup counts as none.

    Args:
        model: A model from `build_model`, with a solver's values loaded into it. A variable that
            has no value counts as at its lower bound.
    """
    columns = ModelColumns(model)
    values = np.full(len(columns.variables), np.nan)
    for name in _IN_A_PLAN:
        for column in columns.of[name][columns.of[name] != ABSENT].tolist():
            entry = columns.variables[column]
            if name != "setup" or entry.value is not None:  # an unsolved setup forbids nothing
                values[column] = _loaded_value(entry)

    made = columns.values_of("production", values)
    largest = per_product(by_family(made).max(axis=(1, 2)))[:, None]
    is_trace = (columns.of["setup"] != ABSENT) & (made <= NEGLIGIBLE_PRODUCTION * largest)
    values[columns.of["production"][is_trace]] = 0
    return columns.plan_with(values)


def _loaded_value(entry: Any) -> float:
    """A variable's value; or its bound, if a solver left it just beyond that or gave it none."""
    low, high = entry.bounds
    if entry.value is None:
        return low
    within = min(max(entry.value, -inf if low is None else low), inf if high is None else high)
    is_near = abs(entry.value - within) <= SOLVER_BOUND_VIOLATION * max(1, abs(within))
    return within if is_near else entry.value
