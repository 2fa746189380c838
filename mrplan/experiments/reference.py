"""Reference fronts: dense Pareto fronts from the ε-constraint method, computed once and cached."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from mrplan.errors import InputError
from mrplan.files.atomic import json_text, write_atomically
from mrplan.files.csv_text import parse_table
from mrplan.files.results.fronts import csv_files, front_from, front_run, front_tables
from mrplan.models.axes import KINDS
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, silent
from mrplan.tolerances import LEAST_GAP

POINTS = 100
_CACHE_VERSION = 1


def usual_gap(instance: Instance) -> float:
    """The default optimality gap of an instance's reference front: one that is proven in minutes.

    What makes a plant hard is its setups, and the periods of families that set prices or invest.
    """
    data = instance.data
    is_curved = data.sets_prices | data.max_investment.reshape(-1, KINDS).any(axis=1)
    size = is_curved.sum() * data.periods + data.has_setup.sum()
    return 1e-4 if size <= 6 else 1e-3 if size <= 16 else 1e-2


def reference_front(instance: Instance, settings: Settings, progress: Progress = silent) -> Front:
    """An instance's reference front, from the cache if it is there, and otherwise solved.

    A cache entry that is damaged, or proves less than it says, is computed again. A cache that
    cannot be written is no error.
    """
    key = [_CACHE_VERSION, instance.fingerprint, settings.points, settings.gap, settings.time_limit]
    folder = Path(os.environ.get("MRPLAN_CACHE") or user_cache_path("mrplan", appauthor=False))
    path = folder / f"reference-{digest(key)}.json"
    with suppress(OSError, ValueError, KeyError, TypeError):
        entry = json.loads(path.read_bytes())
        if entry["digest"] == digest([key, entry["run"], entry["files"]]):
            run = entry["run"] | {"instance": instance.to_dict()}
            front = front_from(run, lambda name: parse_table(entry["files"][f"{name}.csv"]))
            if not _proves_too_little(front, settings.gap):
                return front

    from mrplan.solvers.exact.epsilon import solve_front  # late: a cached front needs no solver

    front = solve_front(instance, settings, progress)
    run, files = json.loads(json_text(front_run(front))), csv_files(front_tables(front))
    with suppress(InputError):
        entry = {"digest": digest([key, run, files]), "run": run, "files": files}
        write_atomically(path, json.dumps(entry))
    return front


def as_reference(front: Front) -> Front:
    """A user's own front. Raises `InputError` for a yearly target's, which may be dominated."""
    if front.year_limits is not None:
        raise InputError(
            "reference: is the result of a target against a base year, and no Pareto front. "
            "Make one with epsilon --out."
        )
    return front


def _proves_too_little(front: Front, gap: float) -> bool:
    """Whether a cached front's bounds prove neither the gap asked for nor the one saved."""
    return (front.proven_gap or 0) > max(gap, front.gap or 0) + LEAST_GAP


def digest(value: Any) -> str:
    """A short hash of plain values, for cache keys and file names."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=repr).encode()).hexdigest()[:32]


def beyond_bound(front: Front, points: Array, tolerance: float) -> np.ndarray:
    """The positions of points that the front's proof rules out, beyond a relative tolerance."""
    if front.envelope is None:
        return np.empty(0, dtype=int)
    units = front.instance.data.units
    emissions = points[:, 0] + tolerance * max(front.emissions.max(), units.carbon)
    profit = points[:, 1] - tolerance * np.maximum(front.gap_scale(points[:, 1]), units.money)
    too_clean = emissions < front.envelope.emissions[0]
    return np.flatnonzero(too_clean | (profit > front.envelope.at(emissions)))
