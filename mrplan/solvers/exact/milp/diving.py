"""Guided diving in the MILP of a linear plant: projects first, then setups, then `shorts`."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.diving import dive, nearest_to_one
from mrplan.solvers.exact.milp.model import MilpModel

_MOST_BACKTRACKS = 20
_SHARE_OF_SETUPS = 0.25
"""Of the fractional ones: so many are fixed in one step."""


def guided_dive(
    model: MilpModel, solve: Callable[[Array], Array | None], fixings: Array, guide: Array
) -> tuple[Array, Array] | None:
    """An LP solution that is a plan, and the fixings that give it. None if the dive fails.

    Each binary is first tried at its value in `guide`, or at 1 if it has none there.
    """

    def next_fixings(x: Array, fixings: Array) -> tuple[Indices, Array]:
        binaries = _next_binaries(model, x, is_free=np.isnan(fixings))
        return binaries, np.nan_to_num(guide[binaries], nan=1.0)

    return dive(fixings.copy(), solve, next_fixings, _with_fixings, _MOST_BACKTRACKS)


def _next_binaries(model: MilpModel, x: Array, is_free: NDArray[np.bool_]) -> Indices:
    fractional = model.fractional(x)
    fractional = fractional[is_free[fractional]]
    if len(projects := fractional[np.isin(fractional, model.projects)]):
        return nearest_to_one(projects, x)
    if len(fractional):
        return nearest_to_one(fractional, x, _SHARE_OF_SETUPS)
    held_back = model.held_back(x)
    return held_back[is_free[held_back]]


def _with_fixings(fixings: Array, binaries: Indices, values: Array) -> Array:
    fixings = fixings.copy()
    fixings[binaries] = values
    return fixings
