"""Sanity checks on another program's points: a wrong sign, swapped columns, or other units."""

import numpy as np

from mrplan.errors import InputError
from mrplan.experiments.indicators import efficient, scaled
from mrplan.experiments.reference_set import ReferenceSet
from mrplan.models.data import Array

_SWAPPED = "The emissions and profit columns look swapped."
_FAR = 0.5
"""A point beyond a reference's end by this share of its range suggests a mistake."""


def check_points(
    points: Array, reference: ReferenceSet, claimed: bool, where: str, notes: list[str]
) -> None:
    """Raise `InputError` for points that are clearly wrong, and warn in `notes` of suspect ones.

    `claimed` points are another program's own figures, and not the evaluator's. `where` starts each
    message.
    """
    beyond, distance = reference.beyond_bound(points), reference.median_distance(points)
    negated, swapped = points * [1, -1], points[:, ::-1]

    def fits_better(mended: Array, times: float = 2) -> bool:
        nearer = reference.median_distance(mended) < distance / times and distance > 0.1
        return claimed and nearer and len(reference.beyond_bound(mended)) <= len(beyond)

    # On a front, profit rises with emissions; negated, it falls.
    falls = (points - points.mean(axis=0)).prod(axis=1).sum() <= 0
    if falls and fits_better(negated):
        raise InputError(
            f"{where}profit: the values look negated, as a minimising program leaves them. "
            "Multiply them by -1, or name the column minus_profit, in its heading or --columns."
        )
    if len(beyond):
        emissions, profit = points[beyond[0]]
        cause = (
            _SWAPPED
            if fits_better(swapped)
            else "They come from an infeasible plan, another instance or other units, or a model "
            "that overstates profit (by holding stock back, say). Score the plans to see which."
        )
        raise InputError(
            f"{where}{len(beyond)} of {len(points)} points lie beyond the certified bound, such as "
            f"profit {profit:.8g} at emissions {emissions:.8g}; no feasible plan does that. {cause}"
        )
    if not claimed:
        return
    if points[:, 0].min() < -reference.rounding[0]:
        raise InputError(
            f"{where}emissions: got {points[:, 0].min():.8g}, so they look negated, or swapped "
            "with a negated profit. Give emissions as they are, 0 or more."
        )
    is_far_beyond = np.min(scaled(points, reference.points)) < -_FAR
    fits_swapped = reference.median_distance(swapped) < _FAR
    if is_far_beyond and fits_swapped and fits_better(swapped):
        raise InputError(f"{where}{_SWAPPED} Change their headings, or their order in --columns.")
    if is_far_beyond:
        notes.append(f"{where}Points lie far beyond the reference's ends. Are the units the same?")
    elif fits_swapped and fits_better(swapped, times=10):
        notes.append(where + _SWAPPED)
    elif len(efficient(points)) < len(points) and fits_better(negated):
        notes.append(f"{where}The points lie nearer the reference with profit negated. Is it?")
