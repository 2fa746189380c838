import pytest
from pytest import approx

from tests.support.on_paper import BOTH, NEW_ONLY, POOLED, TWINS, best, broken, judged, refusal

STORING = POOLED.replace(max_cores=5, core_holding_cost=0.25, collection_cost=0.5)


def test_returns_follow_from_production_and_both_yields():
    instance = BOTH.replace(
        remanufacturable_rate=0.5, reman_yield=[1, 0.8], collection_cost=1, inspection_cost=0.5
    )
    evaluated = judged(instance, [4, 6], [2, 2])
    assert evaluated.returns[0, 0] == approx([4, 5])
    assert evaluated.costs["returns"] == approx(9 * 1.5)


def test_returns_keep_to_their_bounds():
    assert broken(BOTH.replace(min_returns=[3, 0], max_returns=[3, 1]), [4, 6], [2, 2]) == [
        "period 2: returns are above max_returns by 1",
        "period 1: returns are below min_returns by 1",
    ]


@pytest.mark.parametrize("key", ["remanufacturable_rate", "reman_yield"])
def test_nothing_is_remanufactured_at_a_yield_of_zero(key):
    instance = POOLED.replace(holding_cost_new=5, **{key: [1, 0]})
    assert broken(instance, [0, 5], [4, 1]) == [
        "period 2: the yield is zero, but production_reman is above 0 by 1"
    ]
    assert best(instance).profit == approx(4 * 9 + 6 * 7)


@pytest.mark.parametrize(("lag", "returned"), [(0, 5), (None, 2), (2, 0)])
def test_sales_come_back_after_the_lag(lag, returned):
    instance = POOLED.replace(return_rate_new=0.5, return_lag=lag)
    assert best(instance).profit == approx(70 + 2 * returned)
    assert best(instance.replace(max_returns=1)).profit == approx(70 + 2 * (returned + 2))


def test_nothing_was_sold_before_the_first_period():
    assert broken(POOLED.replace(return_rate_new=1), [3, 6], [1, 0]) == [
        "period 1: returns are above max_returns and what sales bring back by 1"
    ]


def test_a_rate_on_what_is_never_sold_brings_nothing_back():
    instance = POOLED.replace(return_rate_reman=0.5)
    assert "return_rate_reman has no effect" in instance.warnings[0]
    assert best(instance).profit == approx(70)


def test_only_what_is_sold_comes_back():
    instance = POOLED.replace(return_rate_new=1, min_service_new=0, price_new=[2, 10])
    assert broken(instance, [1, 0], [0, 2]) == [
        "period 2: returns are above max_returns and what sales bring back by 1"
    ]
    # A first sale loses 1, and its return then saves 2.
    assert best(instance).profit == approx(-4 + 4 * 9 + 2 * 7)


def test_cores_wait_at_a_cost():
    evaluated = judged(STORING.replace(initial_cores=1), [2, 2], [2, 4], returns=[[5, 1]])
    assert evaluated.cores[0, 0] == approx([4, 1])
    assert evaluated.profit == approx(100 - 12 - 6 - 6 * 0.5 - 5 * 0.25)
    assert broken(STORING, [4, 0], [0, 7], returns=[[6, 0]]) == [
        "period 2: production_reman needs more returns than are there by 1",
        "period 1: cores are above max_cores by 1",
    ]


def test_cores_are_collected_while_they_can_be_had():
    instance = STORING.replace(max_returns=[20, 0], holding_cost_new=5)
    assert best(instance).returns[0, 0] == approx([4 + 5, 0])


def test_without_a_decision_each_period_collects_the_least():
    evaluated = judged(STORING.replace(min_returns=[3, 0], initial_cores=1), [2, 1], [2, 5])
    assert evaluated.returns[0, 0] == approx([3, 3])
    assert evaluated.cores[0, 0] == approx([2, 0])


LATE = STORING.replace(demand_new=[1, 1, 9], periods=3, max_returns=4)


@pytest.mark.parametrize(
    ("changes", "returns"),
    [
        ({}, [2, 4, 4]),
        ({"initial_cores": 3}, [0, 3, 4]),
        ({"min_returns": [3, 0, 0]}, [3, 3, 4]),
        ({"reman_yield": [1, 0, 1]}, [2, 4, 4]),
        ({"max_returns": 3, "return_rate_new": 1}, [2, 4, 4]),
        ({"max_returns": [9, 4, 3], "return_rate_new": 1, "return_lag": 2}, [2, 4, 4]),
    ],
)
def test_without_a_decision_returns_are_collected_as_late_as_serves(changes, returns):
    evaluated = judged(LATE.replace(**changes), [0, 1, 0], [1, 0, 9])
    assert evaluated.feasible[0]
    assert evaluated.returns[0, 0] == approx(returns)


@pytest.mark.parametrize("changes", [{"max_cores": [5, 3, 5]}, {"max_returns": [1, 3, 4]}])
def test_returns_that_cannot_be_had_in_time_are_lacking_where_they_are_used(changes):
    assert broken(LATE.replace(**changes), [0, 1, 0], [1, 0, 9]) == [
        "period 3: returns are above max_returns by 2"
    ]


def test_a_plan_within_the_tolerance_collects_nothing_ahead():
    evaluated = judged(LATE, [1, 1, 5], [0, 0, 4 + 1e-9])
    assert evaluated.feasible[0]
    assert evaluated.returns[0, 0].tolist() == [0, 0, 4 + 1e-9]


def test_initial_cores_with_no_store_are_used_at_once():
    instance = POOLED.replace(initial_cores=3, collection_cost=1)
    assert judged(instance, [0, 6], [4, 0]).returns[0, 0] == approx([1, 0])
    assert broken(instance, [2, 5], [2, 1]) == ["period 1: cores are above max_cores by 1"]


def test_refusals_and_warnings():
    assert "3 is above max_returns (2)" in refusal(POOLED, min_returns=3, max_returns=2)
    assert "return_lag: got 1.5" in refusal(POOLED, return_rate_new=1, return_lag=1.5)
    assert "return_rate_new: got 2" in refusal(POOLED, return_rate_new=2)
    assert POOLED.replace(return_lag=2, core_holding_cost=1).warnings == [
        "return_lag has no effect without a return_rate_*.",
        "core_holding_cost has no effect without max_cores.",
    ]


def test_returns_of_a_family_that_takes_none_draw_a_warning():
    assert "max_returns has no effect" in NEW_ONLY.replace(max_returns=5).warnings[0]
    assert NEW_ONLY.replace(min_returns=1, max_cores=5).warnings == []
    assert TWINS.replace(max_returns=5).warnings == []  # it may be meant for other families
