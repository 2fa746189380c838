"""What the figures imply before any solve, on synthetic plants that can be worked out on paper."""

from math import nan

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.axes import by_family
from mrplan.models.implied.figures import implied
from mrplan.models.implied.plan import evaluate_simple_plan
from mrplan.models.parts.demand import demand_at
from tests.support.random_plants import random_plant

# Ten units, each of which earns 10 − 3 and emits 2.
NEW_ONLY = mrplan.Instance(
    demand_new=[4, 6], price_new=10, unit_cost_new=3, emission_new=2, carbon_price=1
)
# A remanufactured unit takes two returns, at 1.5 each.
REMAN = {
    "unit_cost_reman": 1,
    "emission_reman": 0.5,
    "collection_cost": 1,
    "inspection_cost": 0.5,
    "remanufacturable_rate": 0.8,
    "reman_yield": 0.625,
}
BOTH = NEW_ONLY.replace(demand_reman=3, price_reman=6, **REMAN)
POOL = NEW_ONLY.replace(demand_model="pooled", **REMAN)
# Demand is 100 − 20 (new − reman) for new units, and 20 new − 40 reman for the others.
MARKET = mrplan.Instance(
    periods=1,
    market_size=100,
    max_willingness_to_pay=10,
    reman_preference=0.5,
    unit_cost_new=3,
    unit_cost_reman=1,
    emission_new=1,
    emission_reman=0,
    carbon_price=1,
)


def figures(rows, *keys):
    """Row by row, in one list that compares approximately."""
    return approx([row[key] for row in rows for key in keys], nan_ok=True)


def made(instance):
    return evaluate_simple_plan(instance).plans.production[0]


def test_demand_at_given_prices():
    rows = implied(BOTH.replace(price_new=[10, 5], max_returns=[2, 100])).demand
    assert figures(rows, "price", "demand", "made", "revenue") == [7, 10, 10, 70, 6, 6, 4, 24]
    assert [(row["product"], row["price_source"]) for row in rows] == [
        ("new", "given"),
        ("reman", "given"),
    ]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"max_returns": [10, 2]}, [3, 1]),
        ({"max_returns": [10, 2], "max_cores": 3}, [3, 2.5]),
        ({"max_returns": 0, "initial_cores": 4}, [2, 0]),
        ({"reman_yield": [0, 1]}, [0, 3]),
        ({"max_production_reman": 0}, [0, 0]),
        ({"return_rate_new": 0.5}, [0, 1]),
        ({"max_returns": [4, 0], "return_rate_reman": 0.5}, [2, 0.5]),  # of 2 sold, not 3 wanted
        ({"max_returns": 3, "return_rate_reman": 0.5, "return_lag": 0}, [2, 2]),  # 2q = 3 + q/2
        ({"return_rate_new": 1, "return_lag": 5}, [0, 0]),
    ],
)
def test_no_more_is_remanufactured_than_the_returns_allow(changes, expected):
    assert made(BOTH.replace(**changes))[1] == approx(expected)


@pytest.mark.parametrize(
    ("changes", "new", "reman"),
    [
        ({"max_returns": 10}, [0, 1], [4, 5]),
        ({"max_production_reman": 1}, [3, 5], [1, 1]),
        ({"return_rate_new": 0.5}, [4, 5], [0, 1]),
        ({"return_rate_new": 1, "max_returns": [2, 0], "max_production_new": 0}, [0, 0], [1, 0.5]),
    ],
)
def test_a_pool_makes_new_what_it_cannot_remanufacture(changes, new, reman):
    assert made(POOL.replace(**changes)) == approx(np.array([new, reman]))


def test_demand_above_max_production_is_counted():
    keys = "made", "periods_over_max_production"
    assert figures(implied(NEW_ONLY.replace(max_production_new=5)).demand, *keys) == [10, 1]
    assert figures(implied(MARKET.replace(max_production_new=5)).demand, *keys) == [5, 1, 20, 0]


@pytest.mark.parametrize(
    ("changes", "prices_and_demands"),
    [
        ({}, [7, 20, 3, 20]),  # halfway from each cost, 4 and 1, to what it is worth, 10 and 5
        ({"max_price_new": 6}, [6, 30, 2.5, 20]),
        ({"unit_cost_reman": 4}, [7, 30, 3.5, 0]),
        ({"max_returns": 0}, [7, 30, 3.5, 0]),
        ({"max_price_new": 1e12, "max_price_reman": 1e12}, [7, 20, 3, 20]),
    ],
)
def test_a_market_sells_at_the_best_margin(changes, prices_and_demands):
    assert figures(implied(MARKET.replace(**changes)).demand, "price", "demand") == (
        prices_and_demands
    )


def test_no_allowed_prices_beat_those_chosen_for_the_paper():
    data = (paper := mrplan.read_instance("paper")).data
    cost = data.unit_cost + data.carbon_price * data.emission
    cost[1] += data.return_cost[0] * data.returns_per_unit[0]
    shares = np.mgrid[0:1:41j, 0:1:41j].reshape(2, -1).T[:, :, None]
    tried = data.min_price + shares * (data.max_price - data.min_price)
    prices = np.concatenate([evaluate_simple_plan(paper).plans.price, tried])
    demand = demand_at(data, prices, np.zeros(2))
    margin = np.where((demand > -1e-9).all(axis=1), ((prices - cost) * demand).sum(axis=1), -np.inf)
    assert margin[0] == approx(margin.max(axis=0))


def test_demand_that_no_price_keeps_above_zero_counts_as_zero():
    rows = implied(MARKET.replace(max_price_new=6, min_price_reman=4)).demand
    keys = "price", "demand", "periods_at_price_bound", "periods_of_negative_demand"
    assert figures(rows, *keys) == [6, 60, 1, 0, 4, 0, 1, 1]


def test_a_market_through_a_forecast_sells_at_its_prices():
    own_market = {"market_size": 100, "max_willingness_to_pay": 10, "reman_preference": 0.5}
    plant = BOTH.replace(price_elasticity=3, families={"a": {}, "b": own_market})
    rows = implied(plant).demand
    assert [row["price_source"] for row in rows] == ["forecast"] * 2 + ["best margin"] * 2
    assert figures(rows[:2], "price", "demand") == [10, 10, 6, 6]


def test_margins():
    rows = implied(BOTH.replace(free_permits_new=0.5, carbon_price=[1, 2])).margins
    keys = "unit_cost", "returns_cost", "margin", "carbon_cost", "margin_after_carbon"
    assert figures(rows[:1], *keys) == [3, 0, 7, 1.5 * 1.6, 4.6]  # 4 units at 1, and 6 at 2
    assert figures(rows[1:], *keys) == [1, 3, 2, 0.5 * 1.5, 1.25]


def test_a_pools_margins_are_compared():
    keys = "margin", "margin_after_carbon", "gain_on_new"
    assert figures(implied(POOL).margins, *keys) == [7, 5, nan, 6, 5.5, 0.5]


def test_a_units_permits_have_the_price_of_their_settlement():
    plant = NEW_ONLY.replace(carbon_price=[1, 3], carbon_sale_price=0.5, compliance_periods=2)
    assert figures(implied(plant).margins, "carbon_cost") == [6]
    assert figures(implied(plant.replace(carbon_cap=50)).margins, "carbon_cost") == [1]


def test_margins_without_demand_or_yield():
    idle = BOTH.replace(demand_new=0, unit_cost_new=[3, 5], reman_yield=0)
    assert figures(implied(idle).margins, "price", "margin") == [10, 6, 6, nan]
    assert figures(implied(BOTH.replace(reman_yield=[0, 0.625])).margins, "margin") == [7, 2]


def test_load():
    line = {"capacity": [8, 12, 5, 0], "max_overtime": 1, "per_unit_new": 2, "per_setup_new": 1}
    plant = NEW_ONLY.replace(
        demand_new=[4, 6, 3, 0], period_labels=list("abcd"), resources={"line": line}
    )
    assert implied(plant).resources == [
        {
            "resource": "line",
            "load": 9 + 13 + 7,
            "capacity": 25,
            "share_used": 29 / 25,
            "peak_period": 3,
            "peak_label": "c",
            "peak_load": 7,
            "peak_capacity": 5,
            "periods_over_capacity": 3,
            "periods_over_overtime": 1,
        }
    ]


def test_abatement_comes_cheapest_first():
    plant = NEW_ONLY.replace(
        carbon_price=[1, 2],
        investment_base=5,
        investment_scale=3,
        max_abatement_new=0.25,
        projects={
            "idle": {"cost": 4},
            "late": {"cost": 48, "life": 4, "first_period": 2, "emission_saving_new": 0.5},
            "lean": {"cost": 7, "emission_saving_new": 0.5, "cost_saving_new": 0.2},
            "dear": {"cost": 0, "emission_saving_new": 0.1, "cost_saving_new": -0.5},
        },
    )
    rows = implied(plant).projects
    assert [row["project"] for row in rows] == ["lean", None, "late", "dear", "idle"]
    assert [row["pays"] for row in rows] == [True, False, False, False, False]
    keys = "charge", "carbon_saved", "running_cost_saved", "net_cost_per_carbon", "carbon_price"
    assert figures(rows, *keys, "gain") == [
        *(7, 5, 2, 1, 1.6, 3),
        *(12, 5, 0, 2.4, 1.6, -4),
        *(12, 3, 0, 4, 2, -6),
        *(0, 1, -5, 5, 1.6, -3.4),
        *(4, 0, 0, nan, nan, -4),
    ]


def test_a_project_that_frees_permits_earns_only_their_sale_price():
    projects = {"filter": {"cost": 8, "emission_saving_new": 1}}
    plant = NEW_ONLY.replace(carbon_cap=[6, 10], carbon_sale_price=0, projects=projects)
    assert figures(implied(plant).projects, "carbon_price", "gain") == [0.4, -4]


@pytest.mark.parametrize(("length", "account"), [(1, [2, 3, 2 * 3 - 3 * 0.5]), (2, [0, 1, -0.5])])
def test_the_account_is_settled_as_in_a_plan(length, account):
    """The periods emit 9 and 13 with their setups, and are granted 10 + 2 and 8 + 3."""
    plant = NEW_ONLY.replace(
        setup_emission_new=1,
        holding_emission_new=9,
        initial_stock_new=5,
        carbon_cap=[10, 8],
        free_permits_new=0.5,
        carbon_price=[1, 3],
        carbon_sale_price=0.5,
        compliance_periods=length,
    )
    keys = "emitted", "carbon_cap", "free_permits", "bought", "sold", "bill"
    assert figures(implied(plant).emissions, *keys) == [22, 18, 5, *account]


def test_margins_add_up_to_the_evaluators_profit():
    plant = BOTH.replace(price_new=[10, 8], reman_yield=[0.5, 1], free_permits_reman=[1, 0])
    tables = implied(plant)
    pairs = zip(tables.demand, tables.margins, strict=True)
    total = sum(demand["made"] * unit["margin_after_carbon"] for demand, unit in pairs)
    assert total == approx(evaluate_simple_plan(plant).profit[0])


@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.slow
def test_random_plants_sell_what_they_make(priced):
    for seed in range(25):
        plant = mrplan.Instance(**random_plant(seed, priced))
        simple, tables = evaluate_simple_plan(plant), implied(plant)
        sold, supplied = (by_family(a).sum(axis=2) for a in (simple.sold, simple.plans.production))
        assert sold == approx(supplied)
        assert sum(row["revenue"] for row in tables.demand) == approx(simple.revenue[0])
        for row in tables.projects:
            assert not row["carbon_saved"] or row["pays"] == (
                row["net_cost_per_carbon"] < row["carbon_price"]
            )
