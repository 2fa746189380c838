"""Summaries and rank tests over a table with a row for each run."""

from itertools import combinations

import numpy as np
import pandas as pd

from mrplan.experiments.indicators import INDICATORS
from mrplan.models.data import Array

LEVEL = 0.05
_TESTED = ("igd", "igd_plus", "hypervolume")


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
    """As `np.percentile`, which would turn an empty run's infinite score into NaN."""
    found = np.percentile(np.minimum(values, 1e300), [25, 50, 75])
    return np.where(found > 1e290, np.inf, found)


def pairwise_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Two-sided Mann-Whitney tests, with Holm's correction within each instance and indicator.

    `a12` is Vargha and Delaney's effect size: the chance that `first` beats `second`.
    """
    from scipy.stats import mannwhitneyu  # late: slow to import

    rows = []
    for instance, group in runs.groupby("instance", sort=False):
        for name in _TESTED:
            sign = 1 if name == "hypervolume" else -1
            merits = {
                a: sign * g[name].to_numpy() for a, g in group.groupby("algorithm", sort=False)
            }
            pairs = list(combinations(merits, 2))
            results = [mannwhitneyu(merits[a], merits[b]) for a, b in pairs]
            raw = np.nan_to_num([result.pvalue for result in results], nan=1.0)
            for (a, b), result, p, corrected in zip(pairs, results, raw, holm(raw), strict=True):
                effect = result.statistic / len(merits[a]) / len(merits[b])
                better = (a if effect > 0.5 else b) if corrected < LEVEL else "neither"
                rows.append((instance, name, a, b, p, corrected, effect, better))
    names = ["instance", "indicator", "first", "second", "p", "p_holm", "a12", "better"]
    return pd.DataFrame(rows, columns=names)


def holm(p_values: Array) -> Array:
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def friedman_ranks(medians: pd.DataFrame) -> pd.DataFrame:
    """Mean ranks by median IGD. The test needs two instances and three algorithms."""
    from scipy.stats import friedmanchisquare

    table = medians.pivot(index="instance", columns="algorithm", values="igd").dropna()
    ranks, p = table.rank(axis=1), np.nan
    if len(ranks) > 1 and ranks.shape[1] > 2 and (ranks.nunique(axis=1) > 1).any():
        p = friedmanchisquare(*ranks.to_numpy().T).pvalue
    means = ranks.mean().sort_values(kind="stable")
    columns = {"mean_rank": means.to_numpy(), "instances": len(ranks), "friedman_p": p}
    return pd.DataFrame({"algorithm": means.index.tolist(), **columns})
