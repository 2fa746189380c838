import pytest
from pytest import approx

from tests.support.on_paper import NEW_ONLY, TWINS, best, judged, refusal

# Made to order, it emits 8, 12 and 4: a net of −2, 2 and −6.
CAPPED = NEW_ONLY.replace(demand_new=[4, 6, 2], carbon_cap=10, carbon_price=[1, 2, 3])


def test_without_a_cap_the_price_is_a_tax():
    assert judged(NEW_ONLY.replace(carbon_price=[1, 2]), [4, 6]).costs["carbon"] == approx(8 + 24)


@pytest.mark.parametrize(
    ("sale_price", "length", "cost"),
    [
        (None, 1, -2 * 1 + 2 * 2 - 6 * 3),
        (0.5, 1, -2 * 0.5 + 2 * 2 - 6 * 0.5),
        (0.5, 2, 0 - 6 * 0.5),
        (None, 3, -6 * 3),
        ([0, 0, 1], 12, -6 * 1),
    ],
)
def test_the_net_is_settled_at_the_prices_of_the_last_period(sale_price, length, cost):
    instance = CAPPED.replace(carbon_sale_price=sale_price, compliance_periods=length)
    assert judged(instance, [4, 6, 2]).costs["carbon"] == approx(cost)


def test_production_moves_to_where_permits_are_spare():
    instance = NEW_ONLY.replace(
        carbon_cap=10, carbon_price=2, carbon_sale_price=0, holding_cost_new=1
    )
    assert best(instance).plans.production[0, 0] == approx([5, 5])
    assert best(instance.replace(compliance_periods=2)).plans.production[0, 0] == approx([4, 6])


def test_families_share_one_account():
    families = {"pumps": {}, "valves": {"free_permits_new": 3}}
    instance = TWINS.replace(families=families, carbon_cap=5, carbon_price=2, carbon_sale_price=1)
    evaluated = judged(instance, [4, 6], [0, 0], [4, 6])
    assert evaluated.family_permits[0].tolist() == [[8, 12], [-4, -6]]
    assert evaluated.costs["carbon"] == approx(-1 * 1 + 1 * 2)
    assert evaluated.emissions == approx(40)


def test_refusals():
    assert "carbon_price: is required" in refusal(NEW_ONLY, carbon_price=None)
    assert "period 1: 1.5 is above carbon_price (1)" in refusal(CAPPED, carbon_sale_price=1.5)
    assert "compliance_periods: got 0" in refusal(CAPPED, compliance_periods=0)
    assert "holds for the whole plant" in refusal(TWINS, families={"pumps": {"carbon_cap": 1}})
