from pytest import approx

from tests.support.cases import TINY
from tests.support.on_paper import NEW_ONLY, POOLED, best, broken, judged, refusal

OPTIONAL = NEW_ONLY.replace(min_service_new=0)


def test_stock_costs_and_emits_and_lost_sales_cost():
    instance = OPTIONAL.replace(
        initial_stock_new=1, holding_cost_new=0.5, holding_emission_new=3, shortage_cost_new=4
    )
    evaluated = judged(instance, [5, 1])
    assert evaluated.stock[0, 0].tolist() == [2, 0]
    assert evaluated.lost[0, 0].tolist() == [0, 3]
    assert evaluated.profit == approx(7 * 10 - 6 * 3 - 2 * 0.5 - 3 * 4)
    assert evaluated.emissions == approx(6 * 2 + 2 * 3)


def test_stock_is_not_held_back_for_a_better_price():
    # To keep 5 units for the second period, 4 more must be made and sold at a loss in the first.
    instance = OPTIONAL.replace(price_new=[1, 20], max_production_new=[9, 0])
    assert best(instance).profit == approx(5 * 17 - 4 * 2)


def test_a_forecast_is_served_in_full_unless_allowed_otherwise():
    assert broken(NEW_ONLY, [4, 5]) == [
        "period 2: sales_new are below min_service_new × demand by 1"
    ]
    at_a_loss = NEW_ONLY.replace(price_new=1)
    assert best(at_a_loss).profit == approx(-20)
    assert best(at_a_loss.replace(min_service_new=[0.25, 0.5])).sold[0, 0] == approx([1, 3])


def test_service_is_a_share_of_the_demand_that_investment_adds_to():
    instance = NEW_ONLY.replace(
        min_service_new=0.5, green_demand_new=4, investment_base=1, max_abatement_new=0
    )
    assert judged(instance, [3, 4], investment=[0.5, 0]).lost[0, 0] == approx([3, 4])
    assert "by 0.5" in broken(instance, [2.5, 4], investment=[0.5, 0])[0]


def test_full_service_where_prices_are_decisions():
    assert judged(TINY, [3], price=[[6], [3]]).lost[0, 0] == approx([1])
    assert "by 1" in broken(TINY.replace(min_service_new=1), [3], price=[[6], [3]])[0]


def test_stock_keeps_to_its_bounds():
    instance = NEW_ONLY.replace(min_stock_new=[0, 2], max_stock_new=3)
    assert broken(instance, [8, 3]) == [
        "period 1: stock_new is above max_stock_new by 1",
        "period 2: stock_new is below min_stock_new by 1",
    ]
    assert best(instance).profit == approx(70 - 2 * 3)


def test_a_safety_stock_is_kept_only_once_all_are_served():
    instance = OPTIONAL.replace(price_new=1, min_stock_new=[1, 0])
    assert best(instance).sold[0, 0] == approx([4, 1])


def test_pooled_units_share_one_stock():
    instance = POOLED.replace(holding_cost_new=1, min_stock_new=[0, 2], max_returns=3)
    assert judged(instance, [3, 3], [3, 3]).stock[0].tolist() == [[2, 2], [0, 0]]
    assert best(instance).profit == approx(100 - 6 * 1 - 6 * 3 - 2)
    assert "min_stock_reman has no effect" in POOLED.replace(min_stock_reman=1).warnings[0]


def test_refusals():
    assert "give 0 or 1 where prices are decisions" in refusal(TINY, min_service_new=0.5)
    assert "from 0 to 1" in refusal(NEW_ONLY, min_service_new=95)
    assert "2 is above max_stock_new (1)" in refusal(NEW_ONLY, min_stock_new=2, max_stock_new=1)
