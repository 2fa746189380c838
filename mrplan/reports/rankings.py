"""Builds the ranking tables and test matrices of a comparison, for the page and the terminal.

Algorithms stand best first. Everything here is text, with the best marked.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from mrplan.experiments import statistics
from mrplan.experiments.comparison import Comparison
from mrplan.experiments.indicators import INDICATORS
from mrplan.experiments.ties import places
from mrplan.experiments.verdict import has_equal_budgets, p_text
from mrplan.models.data import Array

NOTES = {
    "directions": "Higher is better for hypervolume and Ns, lower for the rest. IQR is the "
    "interquartile range of IGD.",
    "infinite": "A run with no feasible plan has an infinite IGD (inf).",
    "tests": "Two-sided Mann-Whitney tests, with Holm's correction within each matrix, at a level "
    f"of {statistics.LEVEL}.",
}
_HEADINGS = INDICATORS | {"ns": "Ns", "er": "ER"}
_FIXED_DECIMALS = {"hypervolume": 4, "er": 2}
_MOST_DECIMALS = 6


class RankingCell(NamedTuple):
    """A figure of a ranking as text, and whether it is the best in its column."""

    text: str
    is_best: bool = False


class Ranking(NamedTuple):
    """A table with a row for each algorithm, best first. Algorithms that tie share a place."""

    algorithms: list[str]
    places: list[int]
    columns: dict[str, list[RankingCell]]


class PairwiseTest(NamedTuple):
    """A cell of a test matrix: the Mann-Whitney test of the row's algorithm against the column's.

    `outcome` is "better", "worse" or "undecided". `a12` is the effect size, and `p` is after Holm's
    correction.
    """

    outcome: str
    a12: str
    p: str


class InstanceRanking(NamedTuple):
    """The ranking of the algorithms on one instance, and a matrix of tests for each indicator.

    A matrix is in the ranking's order, and has None on its diagonal.
    """

    ranking: Ranking
    matrices: dict[str, list[list[PairwiseTest | None]]]

    @property
    def has_infinity(self) -> bool:
        return any(cell.text == "inf" for cell in self.ranking.columns["IQR"])


def best_cells(summary: pd.DataFrame) -> set[tuple[int, str]]:
    """The row and column of each instance's best medians."""
    return {
        (row, name)
        for _, medians in summary.groupby("instance", sort=False)
        for name in _HEADINGS
        for row in medians.index[_is_best(statistics.losses(medians, name))]
    }


def by_instance(comparison: Comparison) -> dict[str, InstanceRanking]:
    summary, tests = comparison.summary, comparison.tests
    counts = {"runs": "Runs"} if summary["runs"].nunique() > 1 else {}
    if not has_equal_budgets(summary):
        counts["evaluations"] = "Evaluations"
    rankings = {}
    for instance, medians in summary.groupby("instance", sort=False):
        ranking = _ranking(statistics.ranked(medians), counts)
        by_indicator = tests[tests["instance"] == instance].groupby("indicator", sort=False)
        matrices = {
            INDICATORS[str(name)]: _matrix(rows, ranking.algorithms) for name, rows in by_indicator
        }
        rankings[str(instance)] = InstanceRanking(ranking, matrices)
    return rankings


def overall_ranking(comparison: Comparison) -> tuple[Ranking, dict[str, list[RankingCell]]] | None:
    """Mean ranks, and in their order each instance's median IGDs. None with nothing to average."""
    ranks, summary = comparison.ranks, comparison.summary
    if len(ranks) < 2 or ranks["instances"].iloc[0] < 2:
        return None
    algorithms, means = ranks["algorithm"].tolist(), ranks["mean_rank"].to_numpy()
    medians = {}
    for instance, rows in summary.groupby("instance", sort=False):
        cells = dict(zip(rows["algorithm"], _indicator_cells(rows, "igd"), strict=True))
        medians[str(instance)] = [cells.get(name, RankingCell("failed")) for name in algorithms]
    wins = [sum(cell.is_best for cell in row) for row in zip(*medians.values(), strict=True)]
    columns = {
        "Mean rank": list(map(RankingCell, (f"{mean:.2f}" for mean in means), _is_best(means))),
        "Times best": [RankingCell(str(count)) for count in wins],
    }
    return Ranking(algorithms, places(means).tolist(), columns), medians


def _is_best(losses: Array) -> list[bool]:
    """Whether each loss is the lowest. If all tie, none is marked."""
    is_first = places(losses) == 1
    return (is_first & ~is_first.all()).tolist()


def _ranking(medians: pd.DataFrame, counts: dict[str, str]) -> Ranking:
    columns = {}
    for name, heading in _HEADINGS.items():
        columns[heading] = _indicator_cells(medians, name)
        if name == "igd":
            decimals = _decimals(medians["igd"].to_numpy())
            columns["IQR"] = [
                RankingCell(f"{spread:,.{decimals}f}") for spread in medians["igd_iqr"]
            ]
    for name, heading in counts.items():
        columns[heading] = [RankingCell(f"{count:,.0f}") for count in medians[name]]
    return Ranking(medians["algorithm"].tolist(), medians["place"].tolist(), columns)


def _indicator_cells(medians: pd.DataFrame, name: str) -> list[RankingCell]:
    values = medians[name].to_numpy(dtype=float)
    if name == "ns":  # a median of counts is whole, or a half
        decimals = 1 if (values % 1).any() else 0
    else:
        decimals = _FIXED_DECIMALS.get(name, _decimals(values))
    texts = (f"{value:z,.{decimals}f}" for value in values)
    return list(map(RankingCell, texts, _is_best(statistics.losses(medians, name))))


def _decimals(values: Array) -> int:
    """The decimals that show three digits of the smallest value, since that is the best."""
    sizes = np.abs(values[np.isfinite(values)])
    smallest = sizes[sizes >= 10.0**-_MOST_DECIMALS].min(initial=1)
    return min(2 - math.floor(math.log10(smallest)), _MOST_DECIMALS)


def _matrix(tests: pd.DataFrame, algorithms: list[str]) -> list[list[PairwiseTest | None]]:
    pairs = {}
    for first, second, p, a12 in tests[["first", "second", "p_holm", "a12"]].to_numpy():
        for pair, chance in {(first, second): a12, (second, first): 1 - a12}.items():
            decided = "better" if chance > 0.5 else "worse"
            outcome = decided if statistics.is_significant(p) else "undecided"
            figure = "p<0.001" if p < 0.001 else f"p={p_text(p)}"
            pairs[pair] = PairwiseTest(outcome, f"{chance:.2f}", figure)
    return [[pairs.get((row, column)) for column in algorithms] for row in algorithms]
