"""Friedman's test of whether algorithms differ across instances, as a permutation test.

The ranks are permuted within each instance. The test's statistic rises with the spread S = Σ R²,
where R is an algorithm's sum of ranks, and nothing else in the statistic changes under a
permutation. So p is the chance of a spread as large as the one observed.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mrplan.experiments.ties import doubled_ranks
from mrplan.models.data import Array

EXACT, MONTE_CARLO, CHI_SQUARE = "exact", "Monte Carlo", "chi-square"
DRAWS = 99_999
_MOST_SUMS = 1_000_000
"""The exact test may form this many vectors of rank sums, which takes under a second."""
_MANY_INSTANCES = 30


class FriedmanTest(NamedTuple):
    """The p-value of Friedman's test, and its method: exact, Monte Carlo or chi-square."""

    p: float
    method: str


def friedman(scores: Array) -> FriedmanTest:
    """Friedman's test on scores (instance, algorithm).

    With fewer than two instances or three algorithms, p is NaN.
    """
    instances, algorithms = scores.shape
    if instances < 2 or algorithms < 3:
        return FriedmanTest(math.nan, "")
    ranks = np.array([doubled_ranks(row) for row in scores])
    observed = int(_spread(ranks.sum(axis=0)))
    # Sorted, so that p does not depend on the order of the instances or of the algorithms.
    rows = np.array(sorted(np.sort(ranks).tolist(), key=lambda row: (-_order_count(row), row)))
    if (p := _exact_p(rows, observed)) is not None:
        return FriedmanTest(p, EXACT)
    if instances <= _MANY_INSTANCES:
        return FriedmanTest(_sampled_p(rows, observed), MONTE_CARLO)
    return FriedmanTest(_chi_square_p(ranks), CHI_SQUARE)


def _spread(sums: np.ndarray) -> np.ndarray:
    return (sums**2).sum(axis=-1)


def _exact_p(rows: np.ndarray, observed: int) -> float | None:
    """The exact p-value, or None if it is too much work.

    The distribution of the rank sums is built up an instance at a time. The spread does not depend
    on which algorithm has which sum, so the first instance needs only one order.
    """
    sums, chances, work = rows[:1], np.ones(1), 0
    for row in rows[1:]:
        sums, chances = _merged(sums, chances)
        work += len(sums) * _order_count(row.tolist())
        if work > _MOST_SUMS:
            return None
        orders = _orders(row)
        sums = (sums[:, None] + orders).reshape(-1, len(row))
        chances = np.repeat(chances / len(orders), len(orders))
    return float(chances[_spread(sums) >= observed].sum() / chances.sum())


def _merged(sums: np.ndarray, chances: Array) -> tuple[np.ndarray, Array]:
    """Merge the vectors that hold the same rank sums in any order, and add up their chances."""
    sums = np.sort(sums)
    order = np.lexsort(sums.T)
    sums = sums[order]
    starts = np.flatnonzero(np.append(True, (sums[1:] != sums[:-1]).any(axis=1)))
    return sums[starts], np.add.reduceat(chances[order], starts)


def _order_count(row: list[int]) -> int:
    """The number of distinct orders of k ranks with ties of sizes t: k! / Π t!."""
    within_ties = math.prod(math.factorial(row.count(rank)) for rank in set(row))
    return math.factorial(len(row)) // within_ties


def _orders(row: np.ndarray) -> np.ndarray:
    """Every distinct order of one instance's ranks, built by inserting one tie after another."""
    orders = np.empty((1, 0), dtype=int)
    for rank, count in zip(*np.unique(row, return_counts=True), strict=True):
        length = orders.shape[1] + count
        choices = list(combinations(range(length), orders.shape[1]))
        longer = np.full((len(choices), len(orders), length), rank)
        for block, positions in zip(longer, choices, strict=True):
            block[:, list(positions)] = orders
        orders = longer.reshape(-1, length)
    return orders


def _sampled_p(rows: np.ndarray, observed: int) -> float:
    """p = (hits + 1) / (draws + 1): the observed order counts as a draw, so p is never 0."""
    random = np.random.default_rng(0)
    sums = np.tile(rows[0], (DRAWS, 1))
    for row in rows[1:]:
        sums += random.permuted(np.tile(row, (DRAWS, 1)), axis=1)
    hits = int((_spread(sums) >= observed).sum())
    return (hits + 1) / (DRAWS + 1)


def _chi_square_p(ranks: np.ndarray) -> float:
    """Q = (k - 1) Σ R² / Σ r², with ranks r about their mean, has k - 1 degrees of freedom."""
    from scipy.special import chdtrc  # late: slow to import

    centred, freedom = ranks - ranks.mean(), ranks.shape[1] - 1
    statistic = freedom * _spread(centred.sum(axis=0)) / (centred**2).sum()
    return float(chdtrc(freedom, statistic))
