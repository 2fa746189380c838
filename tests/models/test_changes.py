"""Where a cut comes from, on plans that can be worked out on paper."""

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.changes import cut_by_source
from mrplan.models.evaluator import evaluate_plans
from tests.support.random_plants import random_plant

pytestmark = pytest.mark.filterwarnings("ignore::mrplan.InputWarning")

# A new unit emits 3 and a remanufactured one 1. The kiln takes 1 off a new one.
KEYS = {
    **{"carbon_price": 0, "demand_new": 10, "price_new": 9, "min_service_new": 0},
    **{"unit_cost_new": 1, "unit_cost_reman": 1, "emission_new": 3, "emission_reman": 1},
    "projects": {"kiln": {"cost": 1, "emission_saving_new": 1}},
}
POOL = mrplan.Instance(**KEYS, demand_model="pooled")
APART = mrplan.Instance(**KEYS, demand_reman=10, price_reman=5, min_service_reman=0)


def evaluated(instance, new, reman, kiln=False):
    made = np.array([[np.atleast_1d(new), np.atleast_1d(reman)]], float)
    price, nothing = instance.data.max_price[None], np.zeros((1, 2))
    return evaluate_plans(
        instance.data, mrplan.Plans(made, price, nothing, None, np.array([[kiln]]))
    )


@pytest.mark.parametrize(
    ("instance", "before", "after", "parts"),
    [
        (POOL, (10, 0), (10, 0, True), [10, 0, 0, 0]),
        (POOL, (10, 0), (6, 4), [0, 8, 0, 0]),
        (POOL, (10, 0), (7, 0), [0, 0, 9, 0]),
        (POOL, (10, 0), (3, 4, True), [3, 8, 9, 0]),
        (POOL, (6, 4), (10, 0, True), [10, -8, 0, 0]),
        (POOL, (12, 0), (10, 0), [0, 0, 0, 6]),  # two were made for stock: no sale is lost
        (APART, (10, 5), (4, 5), [0, 0, 18, 0]),  # a larger share, but no more is remanufactured
        (APART, (10, 5), (8, 10), [0, 4, -3, 0]),
        (APART, (10, 5), (8, 2), [0, 0, 9, 0]),
        (POOL.replace(setup_emission_reman=5), (10, 0), (6, 4), [0, 8, 0, -5]),
        (POOL.replace(emission_new=[3, 5]), ([10, 10], [0, 0]), ([10, 8], [0, 0]), [0, 0, 10, 0]),
        (POOL.replace(emission_new=[3, 5]), ([10, 10], [0, 0]), ([14, 6], [0, 0]), [0, 0, 0, 8]),
    ],
)
def test_each_source(instance, before, after, parts):
    found = cut_by_source(evaluated(instance, *before), evaluated(instance, *after))
    assert found[0, 0] == approx(parts, abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_making_less_of_everything_is_no_project_and_no_remanufacturing(seed):
    data = mrplan.Instance(**random_plant(seed, priced=seed % 2)).data
    made = np.where(data.has_product[:, None], data.max_demand[data.stock_of] / 3, 0)[None]
    plans = [
        mrplan.Plans(share * made, data.min_price[None], data.max_investment[None] / 2)
        for share in (1, 0.5)
    ]
    before, after = (evaluate_plans(data, plan) for plan in plans)
    parts = cut_by_source(before, after)[0].sum(axis=0)
    assert parts[:2] == approx([0, 0], abs=1e-9 * data.units.carbon)
    assert parts[2:].sum() == approx(before.emissions[0] - after.emissions[0])
