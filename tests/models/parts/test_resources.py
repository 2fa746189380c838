import pytest
from pytest import approx

from tests.support.on_paper import NEW_ONLY, TWINS, best, broken, judged, refusal

LINE = {
    "capacity": 10,
    "per_unit_new": 1,
    "families": {"valves": {"per_unit_new": 0.5, "per_setup_new": 2}},
}
AS_ORDERED = [4, 6], [0, 0], [4, 6]  # a load of 4 + 2 + 2, then of 6 + 3 + 2


def with_line(**keys):
    return TWINS.replace(holding_cost_new=1, resources={"line": LINE | keys})


def test_the_load_is_that_of_all_families_and_their_setups():
    evaluated = judged(with_line(max_overtime=1, overtime_cost=[9, 4]), *AS_ORDERED)
    assert evaluated.load[0, 0] == approx([8, 11])
    assert evaluated.profit == approx(140 - 4)


def test_overtime_has_a_limit():
    assert broken(with_line(max_overtime=0.25), *AS_ORDERED) == [
        "period 2: the load on line is above capacity and max_overtime by 0.75"
    ]


def test_overtime_is_weighed_against_making_early():
    assert best(with_line(max_overtime="inf", overtime_cost=0.5)).profit == approx(140 - 0.5)
    assert best(with_line(max_overtime="inf", overtime_cost=4)).profit == approx(140 - 1)


def test_too_little_capacity_leaves_no_plan():
    assert best(with_line(capacity=9)) is None


def test_a_setup_that_does_not_fit_stops_production():
    line = {"capacity": [5, 1], "per_setup_new": 2}
    instance = NEW_ONLY.replace(holding_cost_new=1, resources={"line": line})
    assert best(instance).profit == approx(70 - 6)


@pytest.mark.slow
def test_a_product_that_is_not_made_takes_no_time():
    assert best(with_line(capacity=11, per_setup_reman=99)).profit == approx(140)


def test_refusals():
    assert "resources.line.capacity: is required" in refusal(TWINS, resources={"line": {}})
    misspelt = LINE | {"families": {"valve": {"per_unit_new": 1}}}
    assert "Did you mean valves" in refusal(TWINS, resources={"line": misspelt})
    too_deep = LINE | {"families": {"valves": {"capacity": 1}}}
    assert "holds for the whole resource" in refusal(TWINS, resources={"line": too_deep})
