"""Quality indicators: how near a set of (emissions, profit) points is to a reference front."""

from collections.abc import Sequence

import moocore
import numpy as np

from mrplan.experiments.ties import places
from mrplan.models.data import Array
from mrplan.solvers.search.ranking import nondominated
from mrplan.tolerances import ZERO_RANGE_TOLERANCE

INDICATORS = {
    "igd": "IGD",
    "igd_plus": "IGD+",
    "hypervolume": "Hypervolume",
    "epsilon": "Additive ε",
}
SCALING = "Indicators scale both objectives to [0, 1] by the ends of the reference front."
POOLING = (
    "Ns and ER depend on who else entered: they count a run's points against those of the other "
    "algorithms, and cannot be compared between studies."
)
_HYPERVOLUME_CORNER = 1.1


def spans_of(reference: Array) -> Array:
    """The reference front's range in each objective, by which points are scaled.

    Where a range is zero, the size of the value stands in, or else 1.
    """
    size, span = np.abs(reference).max(axis=0), np.ptp(reference, axis=0)
    return np.where(span > ZERO_RANGE_TOLERANCE * size, span, np.where(size > 0, size, 1))


def scaled(points: Array, reference: Array) -> Array:
    """Points normalised for minimising: 0 at the reference's best value, and 1 at its worst."""
    best = np.array([reference[:, 0].min(), reference[:, 1].max()])
    return (points - best) * [1, -1] / spans_of(reference)


def efficient(points: Array) -> np.ndarray:
    """The positions of the points that none dominates, without repeats, in the order given."""
    return np.sort(nondominated(points * [1, -1]))


def indicators(points: Array, reference: Array) -> dict[str, float]:
    """IGD, IGD+, hypervolume and additive ε, on scaled objectives. An empty set scores worst."""
    if not len(points):
        return {name: 0.0 if name == "hypervolume" else np.inf for name in INDICATORS}
    found, ideal = scaled(points, reference), scaled(reference, reference)
    return {
        "igd": float(moocore.igd(found, ideal)),
        "igd_plus": float(moocore.igd_plus(found, ideal)),
        "hypervolume": float(moocore.hypervolume(found, ref=[_HYPERVOLUME_CORNER] * 2)),
        "epsilon": float(moocore.epsilon_additive(found, ideal)),
    }


def ns_and_er(sets: Sequence[Array]) -> list[tuple[int, float]]:
    """For each set: Ns, its points that none in any set dominates, and ER, the share dominated.

    ER is the error ratio. Two algorithms that find the same plan both have it, whatever its last
    digits.
    """
    pool, kept = np.vstack(sets), np.empty(0, bool)
    if len(pool):
        order = [places(values / (np.median(np.abs(values)) or 1)) for values in pool.T]
        kept = moocore.is_nondominated(
            np.transpose(order), maximise=[False, True], keep_weakly=True
        )
    parts = np.split(kept, np.cumsum([len(points) for points in sets])[:-1])
    return [(int(part.sum()), float(1 - part.mean()) if len(part) else 1.0) for part in parts]
