"""Ranks of scores, in which scores that differ only by rounding tie."""

import numpy as np
from numpy.typing import ArrayLike

from mrplan.models.data import Array
from mrplan.tolerances import SCORE_TIE_TOLERANCE


def places(scores: ArrayLike) -> np.ndarray:
    """Competition ranks, lowest score first: ties share their first place, as in 1, 2, 2, 4.

    A score ties with the next lower one if it is within `SCORE_TIE_TOLERANCE`. Infinities of one
    sign tie.
    """
    values = np.asarray(scores, dtype=float)
    order = np.argsort(values, kind="stable")
    lower, higher = values[order[:-1]], values[order[1:]]
    size = np.maximum(1, np.minimum(np.abs(lower), np.abs(higher)))
    with np.errstate(invalid="ignore"):  # inf - inf
        is_apart = (higher - lower > SCORE_TIE_TOLERANCE * size) | (
            np.isinf(size) & (lower != higher)
        )
    starts = np.flatnonzero(np.append(True, is_apart))
    found = np.empty(len(values), dtype=int)
    found[order] = np.repeat(starts + 1, np.diff(starts, append=len(values)))
    return found


def doubled_ranks(scores: ArrayLike) -> np.ndarray:
    """Twice each mid-rank, which is a whole number: a tie's first place plus its last."""
    first = places(scores)
    last = first + np.bincount(first)[first] - 1
    return first + last


def mid_ranks(scores: ArrayLike) -> Array:
    """Ties share the mean of the places that they cover, as in 1, 2.5, 2.5, 4."""
    return doubled_ranks(scores) / 2
