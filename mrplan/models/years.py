"""The years of a horizon: each run of `periods_per_year` periods, counted from the first."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from typing import Self

import numpy as np

from mrplan.errors import Fault, InputError
from mrplan.limits import MAX_YEARS
from mrplan.models.data import Array, Data
from mrplan.tolerances import SAME_FIGURE


def periods_in_a_year(given: float, labels: Sequence[str] | None) -> float | None:
    """The `periods_per_year` that is `given`; if that is NaN, what the labels tell, or None."""
    if not math.isnan(given):
        return float(given)
    if not labels:
        return None
    from mrplan.periods.frequency import periods_per_year  # late: few instances need it

    return periods_per_year(labels)


@lru_cache(maxsize=8)
def year_length(data: Data) -> float | None:
    """The periods in one of an instance's years, or None if that is not known."""
    return periods_in_a_year(data.periods_per_year, data.period_labels)


def years_unknown(why: str) -> Fault:
    """The request for `periods_per_year`. `why` says what needs it, such as "for discounting"."""
    message = (
        f"is required {why}, since the periods have no labels that tell how long they are. Give 1 "
        "for years, 4 for quarters, 12 for months or 52 for weeks."
    )
    return Fault("periods_per_year", message)


@dataclass(frozen=True, eq=False)
class Years:
    """The years of an instance's horizon. The last may be a part year.

    `overlap` (year, period) is the share of each period that lies in each year. It is 0 or 1 unless
    a year ends within a period, as with a `periods_per_year` of 52.18 or 0.5.
    """

    periods_per_year: float
    overlap: Array
    labels: tuple[str, ...]

    @classmethod
    def of(cls, data: Data) -> Self | None:
        """None if neither `periods_per_year` nor the labels tell how long a period is."""
        length = year_length(data)
        if length is None or data.periods / length > MAX_YEARS:
            return None
        count = math.ceil(data.periods / length * (1 - SAME_FIGURE))

        # In periods from the horizon's start: period t runs from t to t + 1.
        year_ends = np.append(length * np.arange(count), data.periods)
        elapsed = np.clip(year_ends[:, None] - np.arange(data.periods), 0, 1)
        overlap = np.diff(elapsed, axis=0)
        overlap[overlap < SAME_FIGURE] = 0
        return cls(length, overlap, _labels(overlap, data.period_labels))

    def __len__(self) -> int:
        return len(self.overlap)

    @property
    def share(self) -> Array:
        """(year,): how much of each year lies in the horizon, from 0 to 1."""
        share = self.overlap.sum(axis=1) / self.periods_per_year
        return np.where(share > 1 - SAME_FIGURE, 1.0, share)

    def total(self, flow: Array) -> Array:
        """(..., year): each year's total of a flow (..., period)."""
        return flow @ self.overlap.T

    def total_at_starts(self, payments: Array) -> Array:
        """(..., year): each year's total of payments (..., period) made at a period's start."""
        year_of_start = (self.overlap > 0).argmax(axis=0)
        return payments @ (year_of_start[:, None] == np.arange(len(self)))


def required_years(data: Data, why: str) -> Years:
    """The years of a horizon. Raises `InputError` if they are not known: see `years_unknown`."""
    if (years := Years.of(data)) is None:
        raise InputError(years_unknown(why))
    return years


def _labels(overlap: Array, period_labels: Sequence[str] | None) -> tuple[str, ...]:
    """The years as their periods' labels name them, if those give each a name of its own."""
    numbered = tuple(f"Year {k}" for k in range(1, len(overlap) + 1))
    if not period_labels:
        return numbered
    from mrplan.periods.frequency import year_label

    names = [year_label(list(compress(period_labels, year))) for year in overlap]
    distinct = tuple(dict.fromkeys(filter(None, names)))
    return distinct if len(distinct) == len(names) else numbered
