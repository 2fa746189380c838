"""Score points or plans from any other program, and catch the usual slips."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mrplan.errors import InputError
from mrplan.experiments.indicators import indicators, spans_of, survivors
from mrplan.experiments.reference import beyond_bound
from mrplan.files.fronts import front_for, load_front
from mrplan.files.plan_table import plans_in
from mrplan.files.records import DECISIONS, OBJECTIVES, Records
from mrplan.models.data import Array
from mrplan.models.evaluator import outcome_of
from mrplan.models.instance import Instance
from mrplan.solvers.front import Front

_ROUNDING = 1e-4
"""Others' files are often rounded; a point may pass the bound by this share of the front's size."""
_SAME_POINT = 1e-9


@dataclass(frozen=True, eq=False)
class Score:
    """`indicators` by name, for `points` against `reference`; a point is (emissions, profit)."""

    indicators: dict[str, float]
    points: Array
    reference: Array
    run: dict[str, Any]


class Reference:
    """A front, its result folder, or a table of points with or without their bounds."""

    def __init__(self, source: Front | Path, notes: list[str]) -> None:
        self.front, self._proof = None, np.empty((0, 2))
        if isinstance(source, Front) or source.is_dir():
            self.front = source if isinstance(source, Front) else load_front(source)
            self.points = self.front.objectives
        else:
            records = Records(source, OBJECTIVES, notes)
            self.points, self._proof = records.points(), records.proof()
        if not len(self.points):
            raise InputError("reference: holds no points. Make one with epsilon --out.")

    def beyond(self, points: Array) -> np.ndarray:
        if self.front:
            return beyond_bound(self.front, points, _ROUNDING)
        emissions, profit = (points + _ROUNDING * np.abs(self.points).max(axis=0) * [1, -1]).T
        limits, bounds = self._proof[np.argsort(self._proof[:, 0])].T
        return np.flatnonzero(
            profit > np.append(bounds, np.inf)[np.searchsorted(limits, emissions)]
        )

    def distance(self, points: Array) -> float:
        """The typical distance from a point to the nearest of the reference's."""
        return float(np.median(self._nearest(points)[0]))

    def snapped(self, points: Array) -> Array:
        """Restore copies of the reference's points, which a lost digit would leave dominated."""
        distances, nearest = self._nearest(points)
        return np.where(distances[:, None] <= _SAME_POINT, self.points[nearest], points)

    def _nearest(self, points: Array) -> tuple[Array, np.ndarray]:
        from scipy.spatial import KDTree  # late: slow to import

        spans = spans_of(self.points)
        # The tree cannot search from a point whose squared distance overflows.
        distances, nearest = KDTree(self.points / spans).query((points / spans).clip(-1e100, 1e100))
        return distances, nearest


def score(
    found: Front | Array | Path, reference: Reference, instance: Instance | None, notes: list[str]
) -> Score:
    """Plans go through the evaluator, and infeasible ones are left out."""
    if reference.front and instance:
        front_for(instance, reference.front)
    instance = instance or (reference.front.instance if reference.front else None)
    infeasible, claimed = 0, True
    if isinstance(found, Front):
        if instance and len(found):
            front_for(instance, found)
        points, claimed = found.objectives, False
    elif isinstance(found, Path):
        records = Records(found, (*OBJECTIVES, *DECISIONS), notes)
        claimed = not records.holds_plans
        points, infeasible = (records.points(), 0) if claimed else _judged(records, instance, notes)
    else:
        points = np.asarray(found, dtype=float)
        if points.size and (points.shape[1:] != (2,) or not np.isfinite(points).all()):
            raise InputError("found: give rows of two finite numbers, emissions and profit.")
        points = points.reshape(-1, 2)
    if len(points):
        _check(points, reference, claimed)
    else:
        notes.append("There are no feasible points to score, so the scores are the worst possible.")
    values = indicators(points, reference.points)
    kept = survivors([reference.snapped(points), reference.points])[0]
    values |= dict(zip(("ns", "er"), kept, strict=True))
    gap = reference.front.gap if reference.front else None
    run = {"method": "score", "infeasible": infeasible, "reference_gap": gap}
    return Score(values, points, reference.points, run)


def _judged(records: Records, instance: Instance | None, notes: list[str]) -> tuple[Array, int]:
    if instance is None:
        raise InputError("Plans need their instance: give --instance, or a folder as --reference.")
    plans, names = plans_in(records, instance)
    outcome = outcome_of(instance.data, plans)
    bad = np.flatnonzero(~outcome.feasible)
    for k in bad[:1]:
        example = f"plan {names[k]}, {outcome.broken(k)[0]}"
        notes.append(f"{len(bad)} of {len(plans)} plans are infeasible and left out ({example}).")
    return np.column_stack([outcome.emissions, outcome.profit])[outcome.feasible], len(bad)


def _check(points: Array, reference: Reference, claimed: bool) -> None:
    """`claimed` points are someone's own figures, and not the evaluator's."""
    beyond, distance = reference.beyond(points), reference.distance(points)

    def fits_better(mended: Array) -> bool:
        nearer = reference.distance(mended) < distance / 2 and distance > 0.1
        return claimed and nearer and len(reference.beyond(mended)) <= len(beyond)

    # On a front, profit rises with emissions; negated, it falls.
    falls = (points - points.mean(axis=0)).prod(axis=1).sum() <= 0
    if falls and fits_better(points * [1, -1]):
        raise InputError(
            "profit: the values look negated, as a minimising program leaves them. "
            "Multiply them by -1: mrplan takes profit as profit."
        )
    if len(beyond):
        emissions, profit = points[beyond[0]]
        cause = (
            "The emissions and profit columns look swapped."
            if fits_better(points[:, ::-1])
            else "They come from an infeasible plan, another instance or other units, or a model "
            "that overstates profit (by holding stock back, say). Score the plans to see which."
        )
        raise InputError(
            f"{len(beyond)} of {len(points)} points lie beyond the certified bound, such as profit "
            f"{profit:.8g} at emissions {emissions:.8g}; no feasible plan does that. {cause}"
        )
