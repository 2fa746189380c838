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
from mrplan.experiments.indicators import INDICATORS, indicators, ns_and_er
from mrplan.experiments.reference import beyond_bound
from mrplan.experiments.verdict import ComparisonVerdict, verdict_from
from mrplan.solvers.front import Front
from mrplan.tolerances import RUN_BEYOND_BOUND_TOLERANCE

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


class RunRecord(NamedTuple):
    """What one run leaves: its convergence trace and its time, or the `error` that ended it.

    `trace` has a pair `[evaluations, points]` for each checkpoint. The last holds the final front.
    """

    trace: Sequence[Any] = ()
    seconds: float = 0.0
    error: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare` and `experiment`: algorithms' runs against a reference Pareto front.

    Tables are pandas data frames. The first four have columns `instance`, `algorithm` and `seed`.

    Attributes:
        runs: A row a run: `evaluations`, `seconds`, `igd`, `igd_plus`, `hypervolume`, `epsilon`,
            `ns`, `er`, and its number of `points`. With no feasible plan, its IGD is infinite.
            Ns and ER depend on who else entered; the others only on the reference.
        fronts: The `emissions` and `profit` of each run's final points.
        convergence: Each run's `igd` after so many `evaluations`.
        failures: The runs that ended in an `error`. No other table counts them.
        summary: A row for each instance and algorithm: the number of `runs`, the medians, and
            interquartile ranges such as `igd_iqr`.
        tests: A row for each instance, `indicator`, and pair of algorithms `first` and `second`:
            Mann-Whitney's `p`; `p_holm`, after Holm's correction; `a12`, the chance that a run of
            the first beats one of the second; and which is `better` at 0.05, or "neither".
        ranks: Each algorithm's `mean_rank` by median IGD over the `instances`, best first, with
            `friedman_p` and its `friedman_method`. That p is NaN with fewer than three algorithms
            or two instances.
        verdict: Which algorithms lead, and how firmly, as a list of sentences.
        references: Each instance's reference `Front`, by its name.
        run: How it was made, as in `run.json`.
    """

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
        """Which algorithms lead, and how firmly, in plain sentences."""
        return verdict_of(self).sentences


def verdict_of(comparison: Comparison) -> ComparisonVerdict:
    """A comparison's conclusions, with the sentences grouped by their subject."""
    return verdict_from(
        comparison.summary,
        comparison.tests,
        comparison.ranks,
        comparison.failures,
        comparison.references,
        comparison.run,
    )


def typed_table(name: str, rows: Any) -> pd.DataFrame:
    """Rows as a data frame with the columns and types of `TABLES[name]`."""
    return pd.DataFrame(rows, columns=list(TABLES[name])).astype(TABLES[name])


def comparison_of(
    records: Mapping[tuple[str, str, int], RunRecord],
    references: dict[str, Front],
    run: dict[str, Any],
) -> Comparison:
    """Score each run against its instance's reference front, and gather the tables.

    `records` is keyed by (instance, algorithm, seed). Raises `SolverError` if a run beat a proven
    bound, since then the run or the bound is wrong.
    """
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
        for k in beyond_bound(front, finals[key], RUN_BEYOND_BOUND_TOLERANCE)[:1]:
            raise SolverError(
                f"On {key[0]}, {key[1]} with seed {key[2]} found profit {finals[key][k, 1]:.8g} at "
                f"emissions {finals[key][k, 0]:.8g}, beyond the certified bound. One of the two is "
                "wrong, so nothing was scored. Please report this."
            )
        repetitions[key[::2]].append(key)
    pooled: dict[tuple[str, str, int], tuple[int, float]] = {}
    for keys in repetitions.values():
        pooled |= dict(zip(keys, ns_and_er([finals[key] for key in keys]), strict=True))
    for key, points in finals.items():
        scores = indicators(points, references[key[0]].objectives).values()
        cost = records[key].trace[-1][0], records[key].seconds
        rows["runs"].append((*key, *cost, *scores, *pooled[key], len(points)))
        rows["fronts"] += [(*key, *point) for point in points.tolist()]
    tables = {name: typed_table(name, table) for name, table in rows.items()}
    run = run | {"evaluations": int(tables["runs"]["evaluations"].sum())}
    return Comparison(**tables, references=references, run=run)
