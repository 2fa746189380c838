"""Plants in which making more than is sold pays, with no max_production to stop it."""

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.one_family import OneFamily
from mrplan.models.presolve.dominance import presolve
from tests.support.cases import TINY
from tests.support.on_paper import NEW_ONLY, POOLED, TWINS, best

# A unit brings 5 permits more than it takes. At 1 each, it earns 2 even if it is never sold.
GRANTED = NEW_ONLY.replace(free_permits_new=7, carbon_price=1)
LINE = {"capacity": 20, "per_unit_new": 1, "max_overtime": "inf"}


def made(instance, limit=None):
    return best(instance, limit).plans.production.sum()


def test_no_more_is_worth_making_than_can_still_be_needed():
    data = presolve(NEW_ONLY.replace(min_stock_new=[0, 1]).data)
    assert data.max_production.tolist() == [[11, 7], [0, 0]]
    assert data.max_stock[0, -1] == 1


@pytest.mark.parametrize(
    "instance",
    [
        GRANTED,
        GRANTED.replace(carbon_sale_price=0.7),
        GRANTED.replace(resources={"line": LINE | {"overtime_cost": 1.5}}),
        NEW_ONLY.replace(projects={"rebate": {"cost": 1e6, "cost_saving_new": 3.5}}),
    ],
)
def test_a_plant_with_no_bound_is_refused(instance):
    with pytest.raises(mrplan.InputError, match="max_production_new: is needed: in period 1"):
        mrplan.build_model(instance)


def test_the_refusal_names_the_family():
    families = {"pumps": {"max_production_new": 9}, "valves": {}}
    with pytest.raises(mrplan.InputError, match=r"^families\.valves\.max_production_new"):
        mrplan.build_model(GRANTED.replace(families=families))


def test_overproduction_goes_as_far_as_it_is_allowed():
    assert made(GRANTED.replace(max_production_new=30)) == approx(60)
    assert made(GRANTED.replace(max_production_new=30), limit=50) == approx(25)
    assert made(GRANTED.replace(max_stock_new=["inf", 30])) == approx(40)


@pytest.mark.parametrize("overtime_cost", [2, 3])
def test_overproduction_stops_at_overtime(overtime_cost):
    instance = GRANTED.replace(resources={"line": LINE | {"overtime_cost": overtime_cost}})
    assert best(instance).profit == approx(100 + 40 * 2)


def test_overproduction_stops_at_overtime_once_permits_are_spare():
    line = LINE | {"overtime_cost": 1.5}
    instance = GRANTED.replace(carbon_sale_price=0.7, resources={"line": line})
    assert made(instance) == approx(40)


@pytest.mark.parametrize("stock_emits", [0, 1])
def test_overproduction_covers_another_familys_shortfall(stock_emits):
    # Pumps need 1,000 permits. A valve brings 5; or 4 if it is left in stock, and 5 if it is sold.
    valves = {"free_permits_new": 7, "holding_emission_new": [9 * stock_emits, stock_emits]}
    instance = TWINS.replace(
        families={"pumps": {"emission_new": 100}, "valves": valves},
        carbon_price=1,
        carbon_sale_price=0,
        compliance_periods=2,
    )
    units = 10 + (1000 - 10 * 5) / (5 - stock_emits)
    assert best(instance).plans.production[0, 2].sum() == approx(units)


def test_a_rebate_pays_only_while_permits_are_spare():
    rebate = {"cost": 0, "cost_saving_new": 4}
    instance = NEW_ONLY.replace(
        carbon_cap=100, carbon_price=1, carbon_sale_price=0, projects={"rebate": rebate}
    )
    assert made(instance) == approx(2 * 50)


def test_cores_that_are_dearer_to_keep_than_units_are_remanufactured():
    instance = POOLED.replace(max_cores="inf", core_holding_cost=2, min_returns=[30, 5])
    assert best(instance).plans.production[0, 1] == approx([30, 5])


def test_an_early_core_is_no_bargain_if_it_is_dear_to_keep():
    instance = POOLED.replace(
        free_permits_reman=[0, 4],
        carbon_price=1,
        collection_cost=[0, 5],
        max_cores="inf",
        core_holding_cost=3,
    )
    assert made(instance) == approx(10)


@pytest.mark.parametrize("limits", [{}, {"max_stock_new": 3}, {"max_returns": 2}])
def test_one_family_without_max_production_can_be_searched(limits):
    instance = TINY.replace(max_production_new=None, max_production_reman=None, **limits)
    assert np.isfinite(OneFamily.of(instance.data).decision_bounds.to_vectors()).all()
    front = mrplan.search(instance, algorithm="nsga2", evaluations=300)
    assert len(front) and front.evaluated.feasible.all()
