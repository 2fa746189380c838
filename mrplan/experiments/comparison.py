"""The result of an experiment: every run, scored against its instance's reference front."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mrplan.errors import SolverError
from mrplan.experiments import statistics
from mrplan.experiments.indicators import INDICATORS, indicators, survivors
from mrplan.experiments.reference import beyond_bound
from mrplan.experiments.verdict import verdict
from mrplan.solvers.front import Front

_RUN = {"instance": str, "algorithm": str, "seed": int}
TABLES: dict[str, dict[str, type]] = {
    "runs": _RUN
    | {"evaluations": int, "seconds": float}
    | dict.fromkeys(INDICATORS, float)
    | {"ns": int, "er": float, "points": int},
    "fronts": _RUN | {"emissions": float, "profit": float},
    "convergence": _RUN | {"evaluations": int, "igd": float},
    "failures": _RUN | {"error": str},
}
"""The tables that a comparison holds, with their columns' types; the rest derive from them."""


class Record(NamedTuple):
    """One run: `[evaluations, points]` as its budget was spent; or why it failed."""

    trace: Sequence[Any] = ()
    seconds: float = 0.0
    error: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """`runs` has a row a run; `fronts` each run's points; `convergence` its IGD over the budget."""

    runs: pd.DataFrame
    fronts: pd.DataFrame
    convergence: pd.DataFrame
    failures: pd.DataFrame
    references: dict[str, Front]
    run: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.runs)} runs on {', '.join(self.references)}>"

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Medians and interquartile ranges, by instance and algorithm."""
        return statistics.summary(self.runs)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Mann-Whitney tests with Holm's correction, and effect sizes."""
        return statistics.pairwise_tests(self.runs)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """Friedman's mean ranks across instances."""
        return statistics.friedman_ranks(self.summary)

    @cached_property
    def verdict(self) -> list[str]:
        """What came out, in plain sentences."""
        return verdict(self.summary, self.tests, self.ranks, self.references, len(self.failures))


def typed(name: str, rows: Any) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(TABLES[name])).astype(TABLES[name])


def compared(
    records: Mapping[tuple[str, str, int], Record],
    references: dict[str, Front],
    run: dict[str, Any],
) -> Comparison:
    """Raises `SolverError` if a run beat a certified bound, since then one of the two is wrong."""
    rows: dict[str, list[Any]] = {name: [] for name in TABLES}
    finals, repetitions = {}, defaultdict(list)
    for key, record in records.items():
        if record.error is not None:
            rows["failures"].append((*key, " ".join(record.error.split())))
            continue
        front = references[key[0]]
        for spent, points in record.trace:
            finals[key] = np.reshape(points, (-1, 2))
            rows["convergence"].append(
                (*key, spent, indicators(finals[key], front.objectives)["igd"])
            )
        for k in beyond_bound(front, finals[key], 1e-6)[:1]:
            raise SolverError(
                f"On {key[0]}, {key[1]} with seed {key[2]} found profit {finals[key][k, 1]:.8g} at "
                f"emissions {finals[key][k, 0]:.8g}, beyond the certified bound. One of the two is "
                "wrong, so nothing was scored. Please report this."
            )
        repetitions[key[::2]].append(key)
    pooled: dict[tuple[str, str, int], tuple[int, float]] = {}
    for keys in repetitions.values():
        pooled |= dict(zip(keys, survivors([finals[key] for key in keys]), strict=True))
    for key, points in finals.items():
        scores = indicators(points, references[key[0]].objectives).values()
        cost = records[key].trace[-1][0], records[key].seconds
        rows["runs"].append((*key, *cost, *scores, *pooled[key], len(points)))
        rows["fronts"] += [(*key, *point) for point in points.tolist()]
    tables = {name: typed(name, table) for name, table in rows.items()}
    run = run | {"evaluations": int(tables["runs"]["evaluations"].sum())}
    return Comparison(**tables, references=references, run=run)
