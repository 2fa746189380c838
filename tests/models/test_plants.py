"""Synthetic plants with all features mixed, held against the references in `properties.py`."""

import copy
import math
import pickle
import random
from collections import Counter

import pytest
from pytest import approx

import mrplan
from mrplan.models.schema import ALL_PARAMETERS
from tests.support.on_paper import TWINS
from tests.support.properties import (
    check_against_model,
    check_against_plain_evaluator,
    check_against_textbook,
    check_other_order,
    check_other_units,
    check_trimming,
    sample_plans,
)
from tests.support.random_plants import overproducing_plant, random_plant
from tests.support.solving import solve

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=["linear", "priced"])
def samples(request):
    """Plants, each with its instance and some plans."""
    plants = [random_plant(seed, request.param == "priced") for seed in range(16)]
    instances = [mrplan.Instance(**plant) for plant in plants]
    plans = [sample_plans(instance, seed) for seed, instance in enumerate(instances)]
    return list(zip(plants, instances, plans, strict=True))


def test_the_evaluator_agrees_with_the_plain_evaluator(samples):
    met = sum((check_against_plain_evaluator(*sample) for sample in samples), Counter())
    assert min(met["feasible"], met["infeasible"]) >= 20


def test_the_pyomo_model_agrees_with_the_evaluator(samples):
    met = sum((check_against_model(*sample[1:]) for sample in samples), Counter())
    assert min(met["feasible"], met["infeasible"]) >= 20


@pytest.mark.parametrize("samples", ["priced"], indirect=True)
def test_trimming_costs_no_profit_where_prices_are_decisions(samples):
    assert sum(check_trimming(*sample) for sample in samples) >= 6


def test_other_units_change_nothing(samples):
    for sample in samples:
        check_other_units(*sample)


def test_another_order_changes_nothing(samples):
    for seed, sample in enumerate(samples):
        check_other_order(*sample, seed)


def test_best_plans_are_the_textbooks():
    met = Counter(check_against_textbook(random_plant(seed)) for seed in range(12))
    assert met["solved"] >= 8 and met["infeasible"]


def test_no_bound_cuts_off_overproduction_that_pays():
    seeds = [*range(8), 82, 93, 158]  # the last three are bounded, but only just
    met = Counter(check_against_textbook(overproducing_plant(seed)) for seed in seeds)
    assert met["solved"] >= 6 and met["unbounded"]


def test_a_plants_model_can_be_pickled():
    model = mrplan.build_model(mrplan.Instance(**random_plant(492)))
    assert solve(pickle.loads(pickle.dumps(model))) == approx(solve(model))


def test_a_value_that_a_solver_left_just_past_its_bound_is_read_as_on_it():
    model = mrplan.build_model(TWINS.replace(max_production_new=6))
    for t, value in {1: 6 + 5e-7, 2: 7}.items():
        model.family["valves"].production["new", t].set_value(value, skip_validation=True)
    assert mrplan.plan_of(model).production[0, 2].tolist() == [6, 7]


def test_replacing_the_families_replaces_them_all():
    assert list(TWINS.replace(families={"fans": {}}).families) == ["fans"]


ODD_VALUES = [
    *(None, True, "x", "inf", "pooled", b"x", 1j, -1, 0, 0.5, 10**400, math.nan, math.inf),
    *([], [[1]], [None], [1] * 7, {}, {1: 2}, {"F1": None}, {"F9": {}}, set()),
]


def _levels(keys):
    yield keys
    for value in keys.values():
        if isinstance(value, dict):
            yield from _levels(value)


def test_an_odd_value_at_any_depth_is_taken_or_refused_by_name():
    refused = 0
    for seed in range(300):
        draw, plant = random.Random(seed), random_plant(seed, priced=seed % 2)
        level = draw.choice(list(_levels(plant)))
        key = draw.choice([*level] if level and seed % 3 else [*ALL_PARAMETERS, "families", "oops"])
        level[key] = copy.deepcopy(draw.choice(ODD_VALUES))
        try:
            mrplan.Instance(**plant)
        except mrplan.InputError as error:
            assert all(fault.field for fault in error.faults)
            refused += 1
    assert refused > 200
