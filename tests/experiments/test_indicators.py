import numpy as np
import pandas as pd
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus

from mrplan.experiments import statistics
from mrplan.experiments.indicators import indicators, ns_and_er


@pytest.mark.parametrize("seed", range(5))
def test_agreement_with_pymoo(seed):
    random = np.random.default_rng(seed)
    reference = np.sort(random.uniform([10, -5], [300, 80], (40, 2)), axis=0)
    points = reference[::3] + random.uniform([0, -9], [30, 0], (14, 2))
    best, worst = reference[[0, -1], [0, 1]], reference[[-1, 0], [0, 1]]
    found, ideal = ((p - best) / (worst - best) for p in (points, reference))
    expected = {
        "igd": IGD(ideal)(found),
        "igd_plus": IGDPlus(ideal)(found),
        "hypervolume": HV(ref_point=np.array([1.1, 1.1]))(found),
        "epsilon": (found[:, None] - ideal).max(axis=2).min(axis=0).max(),
    }
    assert indicators(points, reference) == pytest.approx(expected, abs=1e-9)


def test_an_empty_set_scores_worst():
    scores = indicators(np.empty((0, 2)), np.array([[0.0, 0], [1, 1]]))
    assert scores == {"igd": np.inf, "igd_plus": np.inf, "hypervolume": 0, "epsilon": np.inf}


def test_a_reference_of_one_point():
    assert indicators(np.array([[0.0, 8]]), np.array([[0.0, 10]]))["igd"] == pytest.approx(0.2)


def test_ns_and_er():
    sets = [np.array([[1.0, 5], [3, 6]]), np.array([[1.0, 5], [2, 7]]), np.empty((0, 2))]
    assert ns_and_er(sets) == [(1, 0.5), (2, 0), (0, 1)]


def test_a_last_digit_dominates_nothing():
    point = np.array([[140.0, 23.0]])
    assert ns_and_er([point, point + np.array([1e-13, 0])]) == [(1, 0), (1, 0)]
    assert ns_and_er([point, point + np.array([1e-5, 0])]) == [(1, 0), (0, 1)]


def test_holm():
    assert statistics.holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])


def test_rank_tests_by_hand():
    scores = {"good": np.arange(6.0), "same": np.arange(6.0), "empty": np.full(6, np.inf)}
    runs = pd.concat(
        pd.DataFrame(
            {"instance": i, "algorithm": a, "igd": v, "igd_plus": v, "hypervolume": 1 / (1 + v)}
        )
        for i in "xyz"
        for a, v in scores.items()
    ).assign(epsilon=0.0, ns=0, er=0.0, evaluations=1)
    tests = statistics.pairwise_tests(runs).query("instance == 'x'")
    assert tests.better.tolist() == ["neither", "good", "same"] * 3
    assert tests.a12.tolist() == [0.5, 1, 1] * 3
    summary = statistics.summary(runs)
    assert summary[["igd", "igd_iqr"]][:3].to_numpy().tolist() == [
        [2.5, 2.5],
        [2.5, 2.5],
        [np.inf] * 2,
    ]
    ranks = statistics.friedman_ranks(summary)
    assert ranks.mean_rank.tolist() == [1.5, 1.5, 3]
    assert ranks.friedman_p[0] == pytest.approx(3 / 3**3)  # the same one is last three times
