"""The mistakes that a plant's sheets tend to hold."""

import pytest

import mrplan
from mrplan.models.diagnostics.data_warnings import data_warnings
from tests.support.plants import EXAMPLE, changed


@pytest.mark.parametrize(
    ("place", "keys", "words"),
    [
        ("families.motors", {"emission_new": 550}, "always costs more"),
        ("families.motors", {"price_new": 0}, "always costs more"),
        ("families.motors", {"max_production_new": 0, "min_service_new": 0}, "No new units"),
        ("families.motors", {"demand_new": 0}, "no demand for new units"),
        ("families.valves", {"max_returns": 0}, "No reman units"),
        ("families.valves", {"emission_reman": 0.2}, "emission_reman is above"),
        ("families.valves", {"price_new": [150] * 11 + [1.5]}, "price_new is 1.5 in Dec"),
        ("families.pumps", {"price_reman": 700}, "price_reman is above"),
        ("families.pumps", {"return_lag": 90}, "no sale comes back"),
        ("resources.assembly", {"per_unit_new": 30}, "same unit of time"),
        ("resources.assembly", {"capacity": 84000}, "capacity is far above"),
        ("resources.assembly", {"max_overtime": None}, "without max_overtime"),
        ("resources.paint", {"capacity": 100}, "No family takes time"),
        ("projects.solar", {"cost": 100}, "saves nothing"),
        ("projects.heat-recovery", {"life": 10}, "not in years"),
        ("projects.heat-recovery", {"group": "furnaces"}, "No other project"),
    ],
)
def test_a_slip_is_told_with_its_place(place, keys, words):
    found = [
        warning
        for warning in data_warnings(changed(EXAMPLE, place, **keys))
        if warning.startswith(place)
    ]
    assert [words in warning for warning in found] == [True]


def test_a_years_cap_given_for_each_month():
    (warning,) = data_warnings(EXAMPLE.replace(carbon_cap=12000))
    assert "cap for each period" in warning


def test_one_slip_in_many_families_is_told_briefly():
    found = data_warnings(mrplan.generate(3, families=20).replace(carbon_price=80000))
    assert len(found) == 5
    assert found[-1].endswith("(35 more alike.)")


def test_no_false_alarm():
    lot_sizing = mrplan.Instance(
        demand_model="pooled",
        demand_new=[90, 0, 80, 70],
        setup_cost_new=500,
        max_production_reman=0,
        **dict.fromkeys(("price_new", "emission_new", "carbon_price"), 0),
        unit_cost_new=3,
    )
    assert data_warnings(lot_sizing) == data_warnings(EXAMPLE) == EXAMPLE.warnings == []
