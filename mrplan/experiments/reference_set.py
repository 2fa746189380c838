"""The reference set of `score`: the points and any proven bounds that runs are scored against."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mrplan.errors import InputError
from mrplan.experiments.indicators import efficient, spans_of
from mrplan.experiments.reference import as_reference, beyond_bound
from mrplan.files.records.points import ColumnNames, PointFile, runs_of_values
from mrplan.files.results.fronts import load_front
from mrplan.models.data import Array
from mrplan.solvers.front import Front
from mrplan.tolerances import FOREIGN_POINT_TOLERANCE, SAME_POINT_DISTANCE


class ReferenceSet:
    """The non-dominated points to score against, from a front, a result folder or a table.

    - `front` is the `Front` that they come from, or None for a table. A table may still give
      proven bounds, in the columns `emission_limit` and `profit_bound`.
    - `lacks_headings` is True if the table had no usable headings, and was read by `columns`.
    - `rounding` is the absolute error allowed in another program's (emissions, profit).
    """

    def __init__(
        self, source: Front | Path | Any, columns: ColumnNames | None, notes: list[str]
    ) -> None:
        self.front, self._bounds, self.lacks_headings = None, np.empty((0, 2)), False
        if isinstance(source, Front) or (isinstance(source, Path) and source.is_dir()):
            self.front = as_reference(source if isinstance(source, Front) else load_front(source))
            points = self.front.objectives
        elif isinstance(source, Path):
            file = PointFile(source, columns, notes, is_reference=True)
            points, self._bounds = file.points(), file.records.proof()
            self.lacks_headings = file.lacks_headings
        else:
            points = np.vstack(list(runs_of_values(source, None, "reference", []).values()))
        if not len(points):
            raise InputError("reference: holds no points. Make one with epsilon --out.")
        # A proven front has a row for each emission limit, and all are kept, even repeated ones.
        is_certified = self.front is not None or len(self._bounds) > 0
        self.points = points if is_certified else points[efficient(points)]
        self.rounding = FOREIGN_POINT_TOLERANCE * np.abs(self.points.max(axis=0))
        if not self.front:
            self._check(points, notes)

    def _check(self, given: Array, notes: list[str]) -> None:
        """Refuse a table whose values look negated, and note the points that were left out."""
        if given[:, 0].min() < -self.rounding[0]:
            raise InputError(
                f"reference: has emissions of {given[:, 0].min():.8g}, so they look negated, or "
                "swapped with a negated profit. Give emissions as they are, 0 or more."
            )
        # On a front, profit rises with emissions. If profit is negated, one point dominates
        # all the others, so more points are efficient once the sign is flipped back.
        count_if_negated, distinct = len(efficient(given * [1, -1])), len(np.unique(given, axis=0))
        is_loss = np.median(given[:, 1]) < 0
        if count_if_negated > len(efficient(given)) and (
            is_loss or 2 * count_if_negated > distinct
        ):
            raise InputError(
                "reference: its profit falls as emissions rise, so the values look negated, as a "
                "minimising program leaves them. Multiply them by -1, or name the column "
                "minus_profit. If they are right, keep only the efficient points."
            )
        if distinct == 1 and is_loss:
            notes.append("reference: its one point makes a loss. Is its profit negated?")
        if left_out := len(given) - len(self.points):
            notes.append(
                f"reference: {left_out} of {len(given)} points are dominated or repeated, "
                "and left out."
            )

    def beyond_bound(self, points: Array) -> np.ndarray:
        """The positions of the points that a certified bound rules out."""
        if self.front:
            return beyond_bound(self.front, points, FOREIGN_POINT_TOLERANCE)
        emissions = points[:, 0] + self.rounding[0]
        profit = points[:, 1] - np.maximum(
            self.rounding[1], FOREIGN_POINT_TOLERANCE * np.abs(points[:, 1])
        )
        # Each point is held to the profit bound of the least limit at or above its emissions.
        limits, bounds = self._bounds[np.argsort(self._bounds[:, 0])].T
        return np.flatnonzero(
            profit > np.append(bounds, np.inf)[np.searchsorted(limits, emissions)]
        )

    def median_distance(self, points: Array) -> float:
        """The median scaled distance from each of the points to the nearest reference point."""
        return float(np.median(self._nearest(points)[0]))

    def snapped(self, points: Array) -> Array:
        """The points, with each near copy of a reference point replaced by the reference point.

        A copy that has lost a digit would otherwise count as dominated.
        """
        distances, nearest = self._nearest(points)
        return np.where(distances[:, None] <= SAME_POINT_DISTANCE, self.points[nearest], points)

    def _nearest(self, points: Array) -> tuple[Array, np.ndarray]:
        # The tree cannot search from a point whose squared distance overflows.
        distances, nearest = self._tree.query((points / spans_of(self.points)).clip(-1e100, 1e100))
        return distances, nearest

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree  # late: slow to import

        return KDTree(self.points / spans_of(self.points))
