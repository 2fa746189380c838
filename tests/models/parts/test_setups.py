from pytest import approx

import mrplan
from tests.support.on_paper import NEW_ONLY, best, broken, judged, refusal
from tests.support.solving import solve

LUMPY = NEW_ONLY.replace(setup_cost_new=8, holding_cost_new=1)


def test_any_production_above_zero_takes_a_setup():
    instance = LUMPY.replace(setup_cost_new=[8, 5], setup_emission_new=7)
    once, twice = judged(instance, [10, 0]), judged(instance, [10, 1e-12])
    assert (once.costs["setup"], once.emissions) == (approx(8), approx(27))
    assert (twice.costs["setup"], twice.emissions) == (approx(13), approx(34))


def test_setups_are_weighed_against_stock():
    assert best(LUMPY).profit == approx(70 - 8 - 6)
    assert best(LUMPY.replace(setup_cost_new=5)).profit == approx(70 - 10)


def test_an_emission_limit_can_forbid_a_setup():
    instance = NEW_ONLY.replace(setup_emission_new=5, holding_cost_new=1)
    assert best(instance, limit=29).profit == approx(70 - 6)
    assert best(instance, limit=24) is None


def test_a_batch_is_full_or_empty():
    instance = NEW_ONLY.replace(min_batch_new=7)
    assert broken(instance, [7, 3]) == ["period 2: production_new is below min_batch_new by 4"]
    assert judged(instance, [10, 0]).profit == approx(70)


def test_a_batch_may_exceed_all_demand():
    assert best(NEW_ONLY.replace(min_batch_new=15)).profit == approx(100 - 15 * 3)


def test_a_batch_that_cannot_be_filled_is_not_started():
    instance = NEW_ONLY.replace(min_batch_new=7, max_production_new=[20, 6], holding_cost_new=1)
    assert best(instance).plans.production[0, 0] == approx([10, 0])


def test_a_solvers_trace_of_production_is_not_charged_a_setup():
    model = mrplan.build_model(LUMPY)
    solve(model)
    model.production["new", 2].value = 1e-7
    assert mrplan.plan_of(model).production[0, 0].tolist() == [approx(10), 0]


def test_refusals():
    assert "setup_cost_new: got -1" in refusal(NEW_ONLY, setup_cost_new=-1)
    assert "min_batch_new: is too large" in refusal(NEW_ONLY, min_batch_new="inf")
