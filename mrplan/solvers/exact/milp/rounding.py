"""Fix a few binaries at a time, until the linear program's solution is a plan."""

from collections.abc import Callable

import numpy as np

from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.milp.plant import Plant

_MOST_SETBACKS = 20
_SHARE_OF_SETUPS = 0.25


def rounded(
    plant: Plant, solve: Callable[[Array], Array | None], fixings: Array, guide: Array
) -> tuple[Array, Array] | None:
    """A solution that needs no more rounding, and the pattern that gives it.

    Each step's binaries are fixed as the `guide` has them. If that leaves no solution, only the
    first of them is; and failing that, the first is fixed the other way.
    """
    fixings, setbacks = fixings.copy(), 0
    x = solve(fixings)
    while x is not None and len(step := _next_step(plant, x, fixings)):
        advised = guide[step]
        for values in [advised] * (len(step) > 1) + [advised[:1], 1 - advised[:1]]:
            fixings[step], fixings[step[: len(values)]] = np.nan, values
            if (x := solve(fixings)) is not None:
                break
            if (setbacks := setbacks + 1) > _MOST_SETBACKS:
                return None
    return None if x is None else (x, fixings)


def _next_step(plant: Plant, x: Array, fixings: Array) -> Indices:
    """The project nearest to being taken; or else some such setups; or else stock held back."""
    fractions = plant.fractions(x)
    fractions = fractions[np.isnan(fixings[fractions])]
    fractions = fractions[np.argsort(-x[fractions], kind="stable")]
    if len(projects := fractions[np.isin(fractions, plant.taken)]):
        return projects[:1]
    if len(fractions):
        return fractions[: 1 + int(_SHARE_OF_SETUPS * len(fractions))]
    held_back = plant.held_back(x)
    return held_back[np.isnan(fixings[held_back])]
