"""The settings of the ε-constraint method, checked."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

from mrplan.errors import Fault, InputError, require_whole, suggestion
from mrplan.limits import MAX_POINTS

SOLVERS = ("highs", "ipopt", "scip")
POINTS = 20
GAP = 1e-4
TIME_LIMIT = 300.0


@dataclass(frozen=True)
class Settings:
    """What an ε-constraint run is asked for. Exactly one of `points` and `limits` is set.

    One point is the most profitable plan alone.
    """

    points: int | None
    limits: tuple[float, ...] | None
    gap: float
    time_limit: float
    solver: str
    jobs: int

    @classmethod
    def checked(
        cls,
        points: int | None = None,
        limits: Iterable[float] | None = None,
        gap: float = GAP,
        time_limit: float = TIME_LIMIT,
        solver: str = "highs",
        jobs: int | None = None,
    ) -> "Settings":
        faults = []
        if limits is not None:
            limits = tuple(limits) if isinstance(limits, Iterable) else (limits,)
            if points is not None:
                faults.append(Fault("points", "give either points or limits, not both."))
            if not 1 <= len(limits) <= MAX_POINTS or not all(map(_is_finite, limits)):
                faults.append(Fault("limits", f"give from 1 to {MAX_POINTS:,} finite numbers."))
        if not (_is_finite(gap) and 0 <= gap < 1):
            faults.append(Fault("gap", f"got {gap!r}; give a share below 1, such as 1e-4."))
        if not (_is_finite(time_limit) and time_limit > 0):
            faults.append(Fault("time_limit", f"got {time_limit!r}; give seconds, above 0."))
        if solver not in SOLVERS:
            hint = suggestion(str(solver), SOLVERS)
            faults.append(Fault("solver", f"got {solver!r}; give {', '.join(SOLVERS)}.{hint}"))
        if faults:
            raise InputError(*faults)
        if limits is None:
            points = require_whole("points", POINTS if points is None else points, 1, MAX_POINTS)
        ordered = None if limits is None else tuple(sorted(map(float, limits)))
        return cls(points, ordered, float(gap), float(time_limit), solver, worker_count(jobs))


def worker_count(jobs: int | None) -> int:
    """The number of workers asked for; by default, the cores that this process may use."""
    if jobs is not None:
        return require_whole("jobs", jobs, 1, 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
