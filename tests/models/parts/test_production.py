import math

from pytest import approx

from tests.support.on_paper import BOTH, NEW_ONLY, POOLED, TWINS, best, broken, judged, refusal


def test_each_unit_costs_what_it_does_in_its_period():
    evaluated = judged(BOTH.replace(unit_cost_new=[3, 5]), [4, 6], [2, 2])
    assert evaluated.costs["production"] == approx(4 * 3 + 6 * 5 + 4 * 1)


def test_the_cost_of_remanufacturing_follows_from_quality():
    instance = BOTH.replace(unit_cost_reman=None, reman_cost_factor=2, quality_spread=[0, 1])
    assert judged(instance, [4, 6], [2, 2]).costs["production"] == approx(30 + 4 + 4 * math.e)


def test_production_keeps_to_its_bounds():
    instance = NEW_ONLY.replace(min_production_new=[5, 0], max_production_new=[9, 5])
    assert broken(instance, [4, 6]) == [
        "period 1: production_new is below min_production_new by 1",
        "period 2: production_new is above max_production_new by 1",
    ]
    assert best(instance.replace(holding_cost_new=1)).plans.production[0, 0] == approx([5, 5])


def test_a_family_with_no_key_of_a_product_makes_none():
    assert broken(NEW_ONLY, [4, 6], [0, 1]) == [
        "period 2: production_reman is above max_production_reman by 1"
    ]
    only_reman = BOTH.replace(
        demand_new=None, price_new=None, unit_cost_new=None, emission_new=None
    )
    assert best(only_reman).profit == approx(20)
    assert "max_production_new by 1" in broken(only_reman, [1, 0], [2, 2])[0]


def test_only_an_inherited_cost_or_demand_gives_a_product():
    assert TWINS.replace(holding_cost_reman=1).data.has_product.tolist() == [True, False] * 2
    assert TWINS.replace(unit_cost_reman=1, emission_reman=1).data.has_product.all()
    assert "families.pumps.unit_cost_reman: is required" in refusal(
        TWINS, demand_reman=1, price_reman=1
    )


def test_a_demand_that_a_pool_ignores_gives_it_no_product():
    own = {"unit_cost_reman": 1, "emission_reman": 1}
    families = {"pumps": own, "valves": {"demand_model": "pooled"}}
    instance = TWINS.replace(demand_reman=2, price_reman=6, families=families)
    assert best(instance).profit == approx(90 + 70)


def test_what_cannot_be_made_needs_no_cost():
    instance = POOLED.replace(max_production_new=0, unit_cost_new=None, emission_new=None)
    assert best(instance).profit == approx(90)


def test_refusals():
    assert "unit_cost_new: is required" in refusal(NEW_ONLY, unit_cost_new=None)
    assert "unit_cost_reman: is required" in refusal(NEW_ONLY, holding_cost_reman=1)
    assert "not both" in refusal(BOTH, reman_cost_factor=1, quality_spread=0)
    assert "min_production_new, period 2: 6 is above max_production_new (5)" in refusal(
        NEW_ONLY, min_production_new=[0, 6], max_production_new=5
    )


def test_a_stray_key_that_calls_for_a_product_is_named():
    said = refusal(NEW_ONLY, setup_cost_reman=5)
    assert "unit_cost_reman: is required since setup_cost_reman is given" in said
