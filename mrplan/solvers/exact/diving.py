"""The diving heuristic: fix a few binaries, solve the relaxation again, and repeat until none is
fractional. The MILP and the spatial branch and bound both get their first plans from it.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from mrplan.models.data import Array, Indices

Subproblem = TypeVar("Subproblem")
Solution = TypeVar("Solution")


def dive(
    subproblem: Subproblem,
    solve: Callable[[Subproblem], Solution | None],
    next_fixings: Callable[[Solution, Subproblem], tuple[Indices, Array]],
    with_fixings: Callable[[Subproblem, Indices, Array], Subproblem],
    most_backtracks: int,
) -> tuple[Solution, Subproblem] | None:
    """A solution with nothing left to fix, and the subproblem that gives it. None proves nothing.

    `next_fixings` names some binaries and their values. If fixing them all leaves no solution, only
    the first is fixed; and failing that, the first is fixed the other way.
    """
    solution, backtracks = solve(subproblem), 0
    while solution is not None:
        binaries, values = next_fixings(solution, subproblem)
        if not len(binaries):
            return solution, subproblem
        for tried in [values] * (len(values) > 1) + [values[:1], 1 - values[:1]]:
            child = with_fixings(subproblem, binaries[: len(tried)], tried)
            if (solution := solve(child)) is not None:
                break
            if (backtracks := backtracks + 1) > most_backtracks:
                return None
        subproblem = child
    return None


def nearest_to_one(binaries: Indices, values: Array, share: float = 0.0) -> Indices:
    """The binary with the largest of `values[binaries]`, and then this share of them all."""
    by_falling_value = binaries[np.argsort(-values[binaries], kind="stable")]
    return by_falling_value[: 1 + int(share * len(binaries))]
