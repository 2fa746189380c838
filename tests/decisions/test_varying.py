"""Which value a sweep changes, in a plant."""

import pytest

import mrplan
from mrplan.decisions.varying import variants_of
from mrplan.models.instance import same_figures
from tests.support.plants import EXAMPLE, WORKS, changed, renamed


def varied(instance, name, value):
    (variant,) = variants_of(instance, name, [value], []).values()
    return variant


@pytest.mark.parametrize(
    ("names", "value", "place", "keys"),
    [
        ("families.pumps.price_new pumps.price_new", 12, "families.pumps", {"price_new": 12}),
        ("pumps.holding_cost_new", "1.5x", "families.pumps", {"holding_cost_new": 1.5}),
        ("pumps.min_service_new", "0.8x", "families.pumps", {"min_service_new": 0.8}),
        (
            "resources.line.capacity line.capacity capacity",
            "2x",
            "resources.line",
            {"capacity": 34},
        ),
        ("projects.filter.cost filter.cost", 5, "projects.filter", {"cost": 5}),
        ("filter.first_period", "2", "projects.filter", {"first_period": 2}),
        (
            "resources.line.families.pumps.per_unit_new line.pumps.per_unit_new "
            "pumps.line.per_unit_new pumps.per_unit_new",
            "3x",
            "resources.line.families.pumps",
            {"per_unit_new": 3},
        ),
        (
            "filter.emission_saving_new",
            0.5,
            "projects.filter.families.pumps",
            {"emission_saving_new": 0.5},
        ),
    ],
)
def test_one_members_parameter(names, value, place, keys):
    for name in names.split():
        assert same_figures(varied(WORKS, name, value), changed(WORKS, place, **keys))


def test_a_bare_key_reaches_the_families_that_give_their_own():
    assert varied(WORKS, "holding_cost_new", 7).data.holding_cost[::2, 0].tolist() == [7, 7]
    assert varied(WORKS, "holding_cost_new", "3x").data.holding_cost[::2, 0].tolist() == [3, 6]
    assert varied(WORKS, "min_service_new", "0.5x").data.min_service[::2, 0].tolist() == [0.5, 0.25]
    hours = varied(WORKS, "line.per_unit_new", "2x").data.resource_per_unit
    assert hours[0, ::2, 0].tolist() == [2, 1]


def test_a_bare_key_gives_no_family_another_product():
    data = varied(EXAMPLE, "unit_cost_reman", 50).data
    assert data.unit_cost[1::2, 0].tolist() == [50, 50, 0]
    assert data.has_product.tolist() == EXAMPLE.data.has_product.tolist()


def test_whole_numbers():
    assert varied(EXAMPLE, "pumps.return_lag", "2x").families["pumps"]["return_lag"] == 6
    assert varied(EXAMPLE, "compliance_periods", 12).compliance_periods == 12


def test_a_low_carbon_price_takes_the_sale_price_down_with_it():
    plant, notes = EXAMPLE.replace(carbon_price=[80] * 6 + [160] * 6, carbon_sale_price=60), []
    variants = variants_of(plant, "carbon_price", [50, "0.5x", 60], notes)
    halves = [variant.data.carbon_sale_price[::6].tolist() for variant in variants.values()]
    assert halves == [[50, 50], [40, 60], [60, 60]]
    (note,) = notes
    assert note.startswith("carbon_price = 50 and 0.5x: carbon_sale_price is lowered")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("carbon_sale_price", 1000, "above carbon_price .*; lower it"),
        ("carbon_price", -1, "got -1"),
    ],
)
def test_a_price_of_permits_that_cannot_be_has_one_fault(name, value, words):
    with pytest.raises(mrplan.InputError, match=f"^{name} = {value}: {name}.*{words}"):
        varied(EXAMPLE.replace(carbon_sale_price=1), name, value)


def test_names_with_dots():
    plant = renamed(WORKS, pumps="a.b = c", valves="families.a.b = c")
    prices = {
        name: varied(plant, f"{name}.price_new", 9).data.max_price[::2, 0].tolist()
        for name in ("a.b = c", "families.a.b = c", "families.families.a.b = c")
    }
    assert list(prices.values()) == [[9, 5], [9, 5], [10, 9]]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("pums.price_new", 1, r"Did you mean pumps\.price_new\?"),
        ("projects.green-stel.cost", 1, r"Did you mean projects\.green-steel\.cost\?"),
        ("pumps.prise_new", 1, "Did you mean price_new"),
        ("pumps.capacity", 1, r"resources\.assembly\.capacity"),
        ("pumps.carbon_price", 1, "whole plant"),
        ("cost", 1, r"ambiguous; give one of projects\.heat-recovery\.cost"),
        ("motors.holding_cost_reman", 1, "no remanufactured units"),
        ("green-steel.life", "2x", "not multiples"),
        ("green-steel.first_period", 1.5, "whole number"),
        ("green-steel.first_period", 13, "after the last period"),
        ("investment_base", 5, "max_abatement_new"),
        ("periods", 3, "not a numeric parameter"),
    ],
)
def test_a_bad_name_or_value(name, value, words):
    with pytest.raises(mrplan.InputError, match=words):
        mrplan.sweep(EXAMPLE, parameter=name, values=[value])


@pytest.mark.parametrize("name", ["max_price_new", "pumps.setup_cost_new"])
@pytest.mark.slow
def test_a_sweep_that_changes_nothing_says_so(name):
    values = ["1x", "2x"] if "setup" in name else [5, 6]
    with pytest.warns(mrplan.InputWarning, match="every value gives the same front"):
        mrplan.sweep(WORKS, parameter=name, values=values, points=2)


@pytest.mark.slow
def test_the_best_plans_of_a_plant():
    best = mrplan.sweep(WORKS, parameter="line.capacity", values=[1, 12, 20], points=2).best
    assert best.status.tolist() == ["infeasible", "optimal", "optimal"]
    totals = best[["profit", "production_new", "lost_sales"]].to_numpy()[1:].ravel()
    assert totals == pytest.approx([154, 48, 12, 200, 60, 0])
    best = mrplan.sweep(WORKS, parameter="filter.cost", values=[10, 30], points=2).best
    assert best.projects.tolist() == ["filter", ""]
    assert not [name for name in best if name.startswith(("price", "investment"))]
