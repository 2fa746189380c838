"""Summary statistics and rank tests of an experiment, from its table with a row for each run."""

import math
from itertools import combinations, count

import numpy as np
import pandas as pd

from mrplan.experiments.friedman import friedman
from mrplan.experiments.indicators import INDICATORS
from mrplan.experiments.mann_whitney import least_p, mann_whitney
from mrplan.experiments.ties import mid_ranks, places
from mrplan.models.data import Array
from mrplan.tolerances import SIGNIFICANCE_MARGIN

LEVEL = 0.05
TESTED = ("igd", "igd_plus", "hypervolume")
_HIGHER_IS_BETTER = ("hypervolume", "ns")


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Medians, and the interquartile range of each indicator."""
    rows = []
    for (instance, algorithm), group in runs.groupby(["instance", "algorithm"], sort=False):
        row = {"instance": instance, "algorithm": algorithm, "runs": len(group)}
        for name in INDICATORS:
            low, middle, high = quartiles(group[name].to_numpy())
            row |= {name: middle, f"{name}_iqr": high - low if np.isfinite(high) else np.inf}
        rows.append(row | {name: group[name].median() for name in ("ns", "er", "evaluations")})
    return pd.DataFrame(rows, columns=None if rows else ["instance", "algorithm", "runs", "igd"])


def quartiles(values: Array) -> Array:
    """The three quartiles along the first axis, where values may be infinite.

    `np.percentile` alone would turn an empty run's infinite score into NaN.
    """
    found = np.percentile(np.minimum(values, 1e300), [25, 50, 75], axis=0)
    return np.where(found > 1e290, np.inf, found)


def losses(table: pd.DataFrame, indicator: str) -> Array:
    """An indicator's column, with the sign that makes lower better."""
    values = table[indicator].to_numpy(dtype=float)
    return -values if indicator in _HIGHER_IS_BETTER else values


def leaders(medians: pd.DataFrame, indicator: str) -> list[str]:
    """The algorithms in first place, of one instance's rows of the summary."""
    return medians["algorithm"][places(losses(medians, indicator)) == 1].tolist()


def ranked(medians: pd.DataFrame) -> pd.DataFrame:
    """One instance's rows of the summary, by their `place` in IGD. Ties keep their order."""
    return medians.assign(place=places(medians["igd"])).sort_values("place", kind="stable")


def pairwise_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Two-sided Mann-Whitney tests, with Holm's correction within each instance and indicator.

    `a12` is Vargha and Delaney's effect size: the chance that `first` beats `second`.
    """
    rows = []
    for instance, group in runs.groupby("instance", sort=False):
        by_algorithm = list(group.groupby("algorithm", sort=False))
        for name in TESTED:
            scores = {algorithm: losses(own, name) for algorithm, own in by_algorithm}
            pairs = list(combinations(scores, 2))
            outcomes = [mann_whitney(scores[a], scores[b]) for a, b in pairs]
            corrected = holm(np.array([outcome.p for outcome in outcomes]))
            for (a, b), (p, a12), p_holm in zip(pairs, outcomes, corrected, strict=True):
                better = (a if a12 > 0.5 else b) if is_significant(p_holm) else "neither"
                rows.append((instance, name, a, b, p, p_holm, a12, better))
    names = ["instance", "indicator", "first", "second", "p", "p_holm", "a12", "better"]
    return pd.DataFrame(rows, columns=names)


def is_significant(p: float) -> bool:
    """Whether a p-value is below the significance level, by more than rounding."""
    return p < LEVEL - SIGNIFICANCE_MARGIN


def holm(p_values: Array) -> Array:
    """The p-values after Holm's step-down correction for multiple tests."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def can_be_significant(run_counts: list[int]) -> bool:
    """Whether algorithms with these numbers of runs could differ significantly at all.

    Holm's correction multiplies the least possible p by the number of pairs.
    """
    pairs = math.comb(len(run_counts), 2)
    return is_significant(pairs * least_p(*sorted(run_counts)[-2:]))


def runs_needed(algorithms: int) -> int:
    """The fewest runs of each with which a difference can be significant."""
    return next(runs for runs in count(1) if can_be_significant([runs] * algorithms))


def friedman_ranks(medians: pd.DataFrame) -> pd.DataFrame:
    """Mean ranks by median IGD, over the instances on which every algorithm has a run."""
    table = medians.pivot(index="instance", columns="algorithm", values="igd").dropna()
    scores = table.to_numpy(dtype=float)
    ranks = pd.DataFrame(list(map(mid_ranks, scores)), columns=table.columns, dtype=float)
    means = ranks.mean().sort_values(kind="stable")
    p, method = friedman(scores)
    columns = {"algorithm": means.index.tolist(), "mean_rank": means.to_numpy()}
    test = {"instances": len(table), "friedman_p": p, "friedman_method": method}
    return pd.DataFrame(columns | test)
