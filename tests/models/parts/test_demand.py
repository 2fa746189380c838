import pytest
from pytest import approx

from tests.support.cases import TINY
from tests.support.on_paper import BOTH, NEW_ONLY, POOLED, best, broken, judged, refusal

# a = 2 × 50 / 10 = 10;  preference = 4 / (10 − 20 / 10) = 0.5;  size = 50 + 10 × 6 = 110
ELASTIC = BOTH.replace(periods=1, demand_new=50, demand_reman=20, price_reman=4, price_elasticity=2)


def test_the_model_follows_from_the_keys():
    models = [instance.demand_model for instance in (BOTH, ELASTIC, TINY)]
    assert models == ["forecast", "market", "market"]


def test_a_forecast_is_sold_at_its_prices():
    evaluated = judged(BOTH.replace(price_new=[10, 5]), [4, 6], [2, 2])
    assert evaluated.demand[0].tolist() == [[4, 6], [2, 2]]
    assert evaluated.revenue == approx(40 + 30 + 24)


def test_a_given_price_is_no_decision():
    assert broken(NEW_ONLY, [4, 6], price=[[10, 12], [0, 0]]) == [
        "period 2: price_new differs from the given price by 2"
    ]


def test_investment_adds_to_a_forecast():
    instance = NEW_ONLY.replace(green_demand_new=4, investment_base=1, max_abatement_new=0)
    assert judged(instance, [6, 8], investment=[0.5, 0]).sold[0, 0] == approx([6, 8])
    assert "min_service_new" in broken(instance, [4, 6], investment=[0.5, 0])[0]


@pytest.mark.parametrize(("model", "new"), [("market", 10 - 4 / 0.5), ("paper", 4 / 0.5)])
def test_demand_follows_both_prices(model, new):
    instance = TINY.replace(demand_model=model, max_price_new=10, max_price_reman=10)
    evaluated = judged(instance, [1], price=[[6], [2]])
    assert evaluated.demand[0, :, 0] == approx([new, (3 - 2) / 0.25])
    assert broken(instance, [0], price=[[6], [4]]) == ["period 1: demand_reman is below zero by 4"]


def test_a_market_passes_through_its_forecast_with_its_elasticity():
    assert judged(ELASTIC, [0], price=[[10], [4]]).demand[0, :, 0] == approx([50, 20])
    assert judged(ELASTIC, [0], price=[[10.1], [4]]).demand[0, 0, 0] == approx(50 * 0.98)
    assert ELASTIC.data.max_price.ravel() == approx([110 / (10 * 0.5)] * 2)


def test_a_period_may_have_no_market():
    instance = TINY.replace(market_size=[0, 10])
    assert judged(instance, [4, 0], price=[[6, 6], [3, 3]]).sold[0, 0] == approx([0, 4])


def test_without_revenue_the_best_plan_is_the_cheapest():
    assert best(NEW_ONLY.replace(price_new=0, unit_cost_new=[3, 4])).profit == approx(-30)


def test_keys_without_effect_are_flagged():
    assert (
        "demand_reman has no effect with the pooled" in POOLED.replace(demand_reman=1).warnings[0]
    )
    assert "max_price_new has no effect" in NEW_ONLY.replace(max_price_new=1).warnings[0]
    assert best(POOLED.replace(demand_reman=1, price_reman=99)).profit == approx(90)


def test_refusals():
    assert "price_new: is required with demand_new" in refusal(NEW_ONLY, price_new=None)
    assert "demand_reman: is required with price_reman" in refusal(BOTH, demand_reman=None)
    assert "price_elasticity: is required" in refusal(BOTH, demand_model="market")
    assert "either this or market_size" in refusal(ELASTIC, market_size=100)
    # 4 / (10 − 20 / 2.5) = 2
    assert "is 2, and must lie between 0 and 1" in refusal(ELASTIC, price_elasticity=0.5)
    assert "above max_willingness_to_pay (22)" in refusal(ELASTIC, min_price_new=23)
