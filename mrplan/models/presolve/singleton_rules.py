"""The variable bounds that rules on a single variable state.

The metaheuristics take them into their box, since no search would hit a fixed value by chance.
"""

from collections.abc import Iterable

import numpy as np

from mrplan.models.data import Array, Data


def narrowed(data: Data, variables: Iterable[str]) -> dict[str, Array]:
    """`min_*` and `max_*` of each of these variables, as narrow as such rules make them."""
    projects = len(data.members.projects)
    own = {
        "production": (data.min_production, data.max_production),
        "stock": (data.min_stock, data.max_stock),
        "returns": (data.min_returns, np.full_like(data.max_returns, np.inf)),
        "cores": (np.zeros_like(data.max_cores), data.max_cores),
        "investment": (np.zeros_like(data.max_investment), data.max_investment),
        "taken": (np.zeros(projects), np.ones(projects)),
    }
    bounds = {variable: np.array(own[variable]) for variable in variables}  # (least or most, ...)
    for rule in data.rules:
        ((variable, row, period), weight), *others = rule.weights.items()
        if variable in bounds and weight and not others:
            ends = bounds[variable][:, row]
            ends = ends if ends.ndim == 1 else ends[:, period]
            ends[:] = np.clip(sorted([rule.at_least / weight, rule.at_most / weight]), *ends)
    return {
        f"{side}_{variable}": end
        for variable, ends in bounds.items()
        for side, end in zip(("min", "max"), ends, strict=True)
    }
