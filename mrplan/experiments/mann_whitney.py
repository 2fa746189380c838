"""The two-sided Mann-Whitney test: exact, ties included, unless both samples are large."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mrplan.experiments.ties import doubled_ranks
from mrplan.models.data import Array

_EXACT_UP_TO = 50
"""The test is exact if neither sample has more runs than this."""
_SMALL_SAMPLE = 20
"""With no more runs than this, a sample is tested exactly against one of any size."""


class RankTest(NamedTuple):
    """The p-value of a Mann-Whitney test, and Vargha and Delaney's effect size.

    `a12` is the chance that a score of the first sample is the lower; a tie counts half.
    """

    p: float
    a12: float


def mann_whitney(first: Array, second: Array) -> RankTest:
    m, n = len(first), len(second)
    ranks = doubled_ranks(np.concatenate([first, second]))
    # U = R - n (n + 1) / 2 counts the pairs in which the second, of rank sum R, is the higher.
    u = (int(ranks[m:].sum()) - n * (n + 1)) / 2
    if max(m, n) <= _EXACT_UP_TO or min(m, n) <= _SMALL_SAMPLE:
        p = _exact_p(ranks, smaller=ranks[:m] if m <= n else ranks[m:])
    else:
        p = _normal_p(ranks, u, m, n)
    return RankTest(min(p, 1.0), u / (m * n))


def least_p(m: int, n: int) -> float:
    """The least p that samples of sizes m and n can give: 2 / C(m + n, m), with no overlap."""
    return 2 / math.comb(m + n, m)


def _exact_p(ranks: np.ndarray, smaller: np.ndarray) -> float:
    """p = 2 min(P(R ≤ r), P(R ≥ r)), over all ways to deal the ranks to the two samples."""
    ways = _ways_by_rank_sum(tuple(np.sort(ranks).tolist()), len(smaller))
    observed = smaller.sum()
    return float(2 * min(ways[: observed + 1].sum(), ways[observed:].sum()) / ways.sum())


@lru_cache(maxsize=256)
def _ways_by_rank_sum(ranks: tuple[int, ...], size: int) -> Array:
    """For each sum, the ways to choose `size` of the rising `ranks` that add up to it.

    With each further rank r, ways[k + 1, s + r] gains ways[k, s].
    """
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))  # (ranks chosen, their sum)
    ways[0, 0] = 1
    for seen, rank in enumerate(ranks):
        # Only choices that lack a rank, and that the ranks to come can still complete, matter.
        fewest, most = max(0, size - (len(ranks) - seen)), min(seen, size - 1)
        low, high = sum(ranks[:fewest]), sum(ranks[seen - most : seen]) + 1
        without = ways[fewest : most + 1, low:high]
        ways[fewest + 1 : most + 2, low + rank : high + rank] += without.copy()
    return ways[size].copy()


def _normal_p(ranks: np.ndarray, u: float, m: int, n: int) -> float:
    """z = (|U - m n / 2| - 1/2) / σ, with σ² = m n Var(mid-ranks) / (m + n - 1)."""
    variance = m * n * np.var(ranks / 2) / (m + n - 1)
    if variance == 0:
        return 1.0
    z = (abs(u - m * n / 2) - 0.5) / math.sqrt(variance)
    return math.erfc(z / math.sqrt(2))
