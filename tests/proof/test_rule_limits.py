"""What is worth making, when rules force more: on paper, and against the textbook MILP."""

import pyomo.environ as pyo
import pytest
from pytest import approx

import mrplan
from mrplan.models.exact import exact_model
from mrplan.models.presolve.dominance import presolve
from tests.support.agreement_linear import HIGHS_OPTIONS, with_limits
from tests.support.on_paper import NEW_ONLY, POOLED, TWINS, best
from tests.support.random_plants import overproducing_plant
from tests.support.random_rules import as_function, drawn_rules
from tests.support.solving import minimise, solve
from tests.support.textbook import TextbookSolver

Q1, Q2 = 'production["new", 1]', 'production["new", 2]'
R1, R2 = 'production["reman", 1]', 'production["reman", 2]'
FALLING = NEW_ONLY.replace(demand_new=[20, 0])
STORE = POOLED.replace(max_cores="inf", collection_cost=1)
HALVING = NEW_ONLY.replace(projects={"kiln": {"cost": 0, "emission_saving_new": 1}})
DIRTIER = NEW_ONLY.replace(projects={"coal": {"cost": 0, "emission_saving_new": -1}})
LAMPS = {"cost": 0, "site_emission_saving": 8}
SITE = {"site_emission": 8, "projects": {"lamps": LAMPS}}
LATE_LAMPS = LAMPS | {"latest_start": 2, "site_cost_saving": [-100, 0]}
LATE_SITE = SITE | {"projects": {"lamps": LATE_LAMPS}}
DILUTED = f"emitted[1] <= 1.2 * {Q1} + 1.2 * {R1}"
LEVEL_TOTAL = f"{Q1} + {R1} - {Q2} - {R2} == 1"


def ruled(instance, *rules):
    return instance.replace(rules=[f"r[{k}]: {rule}" for k, rule in enumerate(rules, 1)])


CASES = {
    "a ramp down": (ruled(FALLING, f"{Q1} - {Q2} <= 5"), 200 - 3 * 35),
    "a chain of floors": (ruled(NEW_ONLY, f"{Q1} >= 30", f"{Q2} >= 2 * {Q1}"), 100 - 3 * 90),
    "a least share": (ruled(POOLED, f"{Q1} >= 10", f"{R2} >= 3 * {Q1}"), 100 - 30 - 30),
    "a least stock": (ruled(NEW_ONLY, 'stock["new", 1] >= 30'), 100 - 3 * 34),
    "stock that follows stock": (
        ruled(NEW_ONLY, f"{Q1} >= 30", 'stock["new", 2] >= 2 * stock["new", 1]'),
        100 - 3 * 62,
    ),
    "stock that follows sales": (ruled(NEW_ONLY, 'stock["new", 2] >= 5 * sold["new", 2]'), -20),
    "a floor that a project brings": (
        ruled(HALVING, 'taken["kiln"] == 1', f'{Q2} >= 30 * taken["kiln"]'),
        100 - 3 * 34,
    ),
    "returns with no store": (
        ruled(POOLED.replace(initial_cores=20, reman_yield=0.5), "returns[1] >= 40"),
        100 - 30,
    ),
    "stored returns": (ruled(STORE, "returns[2] >= 40"), 100 - 10 - 44),
    "stored cores": (ruled(STORE, "cores[2] >= 40"), 100 - 10 - 50),
    "cores that must be used": (
        ruled(STORE.replace(max_cores=["inf", 0]), "cores[1] >= 40"),
        100 - 44 - 44,
    ),
    "emissions at the least rate": (
        ruled(HALVING, 'taken["kiln"] == 1', "emitted[2] >= 30"),
        100 - 3 * 34,
    ),
    "emissions that follow the highest rate": (
        ruled(HALVING, 'taken["kiln"] == 0', f"{Q1} >= 10", f"{Q2} >= emitted[1]"),
        100 - 3 * 30,
    ),
    "emissions of stock": (
        ruled(NEW_ONLY.replace(emission_new=0, holding_emission_new=1), "emitted[2] >= 30"),
        100 - 3 * 40,
    ),
    "clean units that dilute dirty ones": (
        ruled(POOLED, f"{Q1} >= 10", DILUTED),
        100 - 30 - 40,
    ),
    "floors that chase each other": (
        ruled(POOLED.replace(demand_new=[20, 0]), LEVEL_TOTAL),
        200 - 39,
    ),
    "emissions that follow a dirtier project's rate": (
        ruled(DIRTIER, 'taken["coal"] == 1', f"{Q1} >= 10", f"{Q2} >= emitted[1]"),
        100 - 3 * 40,
    ),
    "emissions that the site no longer gives": (
        ruled(NEW_ONLY.replace(**SITE), 'taken["lamps"] == 1', "emitted[2] >= 30"),
        100 - 3 * 19,
    ),
    "clean units that dilute the site until a project starts": (
        ruled(POOLED.replace(**LATE_SITE), 'taken["lamps"] == 1', f"{Q1} >= 10", DILUTED),
        100 - 30 - 80,
    ),
    "a cap on units that pay unsold": (
        ruled(NEW_ONLY.replace(free_permits_new=7, carbon_price=1), f"{Q1} + {Q2} <= 90"),
        100 + 2 * 90,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_best_plan_is_not_cut_off(name):
    instance, profit = CASES[name]
    found = best(instance)
    assert found is not None
    assert found.profit == approx(profit)
    variables = exact_model(presolve(instance.data)).component_data_objects(pyo.Var)
    assert max(variable.ub for variable in variables) < 1e4


def test_full_investment_may_need_more_units_for_the_same_emissions():
    investing = NEW_ONLY.replace(investment_base=2, max_abatement_new=0.75)
    assert presolve(ruled(investing, "emitted[2] >= 30").data).max_production[0, 1] == approx(60)


def test_a_setup_that_a_rule_needs_is_not_cut_off():
    instance = ruled(FALLING.replace(emission_new=0, setup_emission_new=5), "emitted[2] >= 5")
    assert presolve(instance.data).max_production[0, 1] > 0


@pytest.mark.parametrize(
    ("new", "reman"),
    [
        pytest.param((3, 2), (3, 0.01), id="the cleanest plan makes most"),
        pytest.param((3, 0.01), (0.01, 2), id="the richest plan makes most"),
    ],
)
def test_one_plan_bounds_both_ends_of_the_front(new, reman):
    # Cost and emissions of each product. The plan that makes least makes only new units.
    keys = dict(zip(("unit_cost_new", "emission_new"), new, strict=True))
    keys |= dict(zip(("unit_cost_reman", "emission_reman"), reman, strict=True))
    plant = POOLED.replace(demand_new=[20, 0], **keys)
    instance = ruled(plant, f"10 * {Q1} + {R1} == 10 * {Q2} + {R2}", f"10 * {Q2} + {R2} >= 1000")
    model = exact_model(presolve(instance.data))
    wide = mrplan.build_model(instance.replace(max_production_new=1e4, max_production_reman=1e4))
    assert solve(model) == approx(solve(wide))
    assert minimise(model, model.emissions) == approx(minimise(wide, wide.emissions))


@pytest.mark.parametrize("rule", ["emitted[1] <= 9", f'{Q1} <= 2 * sold["new", 1]', f"{Q2} >= 0"])
def test_a_rule_that_resists_no_cut_loosens_no_bound(rule):
    plain, with_rule = presolve(NEW_ONLY.data), presolve(ruled(NEW_ONLY, rule).data)
    for name in ("max_production", "max_stock", "max_returns"):
        assert (getattr(with_rule, name) <= getattr(plain, name)).all()


def test_a_rule_loosens_only_what_it_pulls_on():
    data = presolve(ruled(TWINS, f'family["pumps"].{Q2} >= 30').data)
    assert data.max_production[[0, 2]].tolist() == [[10, 30], [10, 6]]


@pytest.mark.parametrize(
    ("instance", "key"),
    [
        (
            ruled(POOLED.replace(emission_new=0, emission_reman=0), LEVEL_TOTAL),
            "max_production_new",
        ),
        (ruled(STORE, "cores[1] == cores[2] + 1"), "max_returns"),
    ],
)
def test_where_no_bound_follows_the_limit_and_the_rule_are_named(instance, key):
    with pytest.raises(mrplan.InputError, match=rf"{key}: is missing.*the rule r\[1\]"):
        presolve(instance.data)


@pytest.mark.slow
def test_random_rules_cut_off_no_end_of_the_textbooks_front():
    compared = 0
    for seed in range(12):
        plant = overproducing_plant(seed)
        rules = drawn_rules(instance := mrplan.Instance(**plant), seed)
        try:
            model = exact_model(presolve(instance.with_rules(as_function(rules)).data))
        except mrplan.InputError:
            continue
        textbook = TextbookSolver(with_limits(plant, 2e3), HIGHS_OPTIONS, rules)
        theirs = textbook.best_profit()
        assert solve(model) == (theirs and approx(theirs.profit, abs=1e-3)), seed
        if theirs:
            least = textbook.least_emissions().emissions
            assert minimise(model, model.emissions) == approx(least, abs=1e-3), seed
            compared += 1
    assert compared >= 6
