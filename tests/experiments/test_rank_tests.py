"""Ties, and the two tests against plain enumeration."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from mrplan.experiments import friedman as friedman_module
from mrplan.experiments import statistics
from mrplan.experiments.friedman import DRAWS, friedman
from mrplan.experiments.mann_whitney import least_p, mann_whitney
from mrplan.experiments.ties import mid_ranks, places

INF = np.inf


def test_rounding_is_a_tie_and_so_are_infinities():
    scores = [INF, 0.3, 0.1 + 0.2, 0.3 + 1e-8, INF, -INF, 1e6, 1e6 + 1e-5]
    assert places(scores).tolist() == [7, 2, 2, 4, 7, 1, 5, 5]
    assert mid_ranks(scores).tolist() == [7.5, 2.5, 2.5, 4, 7.5, 1, 5.5, 5.5]
    assert places([INF, -INF]).tolist() == [2, 1]


@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 6), (3, 3), (6, 4), (5, 7), (2, 55)])
@pytest.mark.parametrize("values", [[0, 1, 2, INF], range(1000)], ids=["tied", "apart"])
def test_mann_whitney_against_all_permutations(m, n, values):
    scores = np.random.default_rng(m).choice(values, m + n).astype(float)
    ranks, outcome = stats.rankdata(scores), mann_whitney(scores[:m], scores[m:])
    first, second = scores[:m, None], scores[m:]
    assert outcome.a12 == pytest.approx(np.mean((first < second) + (first == second) / 2))
    if m == 1:  # scipy takes no sample of one
        expected = min(1, 2 * np.mean(ranks <= ranks[0]), 2 * np.mean(ranks >= ranks[0]))
    else:
        samples = ranks[:m], ranks[m:]
        test = stats.permutation_test(samples, lambda x, _, axis: x.sum(axis), n_resamples=INF)
        expected = test.pvalue
    assert outcome.p == pytest.approx(expected)


def test_three_tied_runs_against_three_prove_nothing():
    assert mann_whitney(np.zeros(3), np.ones(3)) == pytest.approx((0.1, 1))


def test_mann_whitney_is_exact_up_to_fifty_runs_and_normal_beyond():
    low, high = np.arange(51.0), np.arange(51.0) + 100
    assert mann_whitney(low[:50], high[:50]).p / least_p(50, 50) == pytest.approx(1)
    assert mann_whitney(low, low + 9).p == pytest.approx(stats.mannwhitneyu(low, low + 9).pvalue)
    assert mann_whitney(np.full(51, INF), np.full(51, INF)) == (1, 0.5)


def test_the_runs_that_holms_correction_needs():
    assert [statistics.runs_needed(algorithms) for algorithms in (2, 3, 9, 14)] == [4, 5, 7, 8]
    assert not statistics.can_be_significant([3, 3, 7])  # 3 × 2 / 120 is the level itself


def test_friedman_on_four_instances():
    """The chi-square curve gives 0.0498 here."""
    scores = np.array([[1, 2, 3], [1, 2, 3], [1, 3, 2], [1, 3, 2]])
    assert friedman(scores) == (pytest.approx(90 / 6**4), "exact")


@pytest.mark.parametrize("shape", [(2, 4), (3, 3), (4, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_friedman_against_all_permutations(shape, seed):
    scores = np.random.default_rng(seed).choice([0, 1, 2, INF], shape)
    ranks = stats.rankdata(scores, axis=1)
    sums = np.array(list(product(*map(permutations, ranks.tolist())))).sum(axis=1)
    expected = np.mean((sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum())
    assert friedman(scores).p == pytest.approx(expected)


def test_friedman_beyond_the_exact_test(monkeypatch):
    scores = np.random.default_rng(1).integers(4, size=(31, 4)) + np.array([0, 0, 0, 1])
    exact = friedman(scores[:5]).p
    monkeypatch.setattr(friedman_module, "_MOST_SUMS", 0)
    sampled = friedman(scores[:5])
    assert sampled == (pytest.approx(exact, abs=0.005), "Monte Carlo")
    assert friedman(scores[4::-1, ::-1]) == sampled
    assert friedman(np.tile(np.arange(10), (2, 1))).p == 1 / (DRAWS + 1)
    expected = stats.friedmanchisquare(*scores.T).pvalue
    assert friedman(scores) == (pytest.approx(expected), "chi-square")


def test_friedman_needs_two_instances_and_three_algorithms():
    assert np.isnan([friedman(np.eye(*shape)).p for shape in [(1, 5), (5, 2), (0, 3)]]).all()
    assert friedman(np.zeros((40, 14))) == (1, "exact")
