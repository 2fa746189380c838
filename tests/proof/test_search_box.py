"""The metaheuristics' box holds an optimal plan, and their repair leaves that plan as it is."""

from contextlib import suppress

import pytest
from pytest import approx

import mrplan
from tests.support.agreement_horizon import drawn_firm, instance_of
from tests.support.cases import TINY
from tests.support.search_box import faults_in_reach

pytestmark = [
    pytest.mark.usefixtures("points_only"),
    pytest.mark.filterwarnings("ignore::mrplan.InputWarning"),
]

# It earns 4 on each of 10 units in each of two periods.
NEW = {"periods": 2, "carbon_price": 0, "demand_new": 10, "price_new": 5, "min_service_new": 0}
NEW |= {"unit_cost_new": 1, "emission_new": 1}
POOL = NEW | {"demand_model": "pooled", "unit_cost_reman": 2, "emission_reman": 1}
CORES = POOL | {"max_production_reman": 1, "max_cores": 90}
LATE = {"cost": 1, "latest_start": 2}


@pytest.mark.parametrize(
    ("keys", "profit"),
    [
        (NEW | {"closing_value_new": 2, "max_production_new": 50}, 80 + 80),
        (POOL | {"collection_cost": -3, "max_returns": 50}, 100 + 100),
        (CORES | {"core_closing_value": 1}, 80 + 90),
        (CORES | {"collection_cost": [-0.5, 0]}, 80 + 45),
        (NEW | {"projects": {"p": LATE | {"site_cost_saving": [-5, 9]}}}, 80 + 8),
        (NEW | {"projects": {"p": LATE | {"site_cost_saving": [5, 9]}}}, 80 + 13),
        # Each of 20 units costs 4 with its carbon, and is worth 5; 2.5 of them sell for 2.5 more.
        (TINY.to_dict() | {"closing_value_new": 5}, 20 * (5 - 4) + 2.5 * 2.5),
    ],
    ids=["stock", "gate fee", "cores", "fee on cores", "last start", "first start", "paper"],
)
def test_a_plan_that_gains_over_time_is_within_reach(keys, profit):
    front = mrplan.epsilon(mrplan.Instance(**keys), points=2)
    assert front.profit[-1] == approx(profit, rel=1e-4)
    assert list(faults_in_reach(front)) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seeds"), [("linear", [0, 2, *range(5, 11)]), ("paper", [0, 1, 2])]
)
def test_the_fronts_of_random_firms_are_within_reach(kind, seeds):
    faults = {}
    for seed in seeds:
        with suppress(mrplan.InputError, mrplan.InfeasibleError):
            front = mrplan.epsilon(instance_of(*drawn_firm(seed, kind)), points=3, gap=1e-2, jobs=1)
            faults[seed] = list(faults_in_reach(front))
    assert len(faults) >= len(seeds) / 2 and not any(faults.values()), faults
