"""What is worth making, collecting and starting, where money has a time value or stock a value."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.presolve.incumbent_bound import production_bound
from mrplan.models.presolve.propagation import least_emissions
from tests.support.on_paper import HALVED, NEW_ONLY, POOLED, best

Q2, R2 = 'production["new", 2]', 'production["reman", 2]'
LATE_CORES = POOLED.replace(max_cores=30, max_returns=[0, 50])
COAL = {"cost": 0, "emission_saving_new": -5, "site_cost_saving": 100}
SHORT_OF_PERMITS = NEW_ONLY.replace(
    site_emission=[0, 500], compliance_periods=2, max_production_new=[4, "inf"]
)


def line(**keys):
    return {"line": {"capacity": 0, "per_unit_new": 1, "max_overtime": "inf", **keys}}


UNSOLD_OR_UNUSED = {
    "a closing value": (NEW_ONLY.replace(closing_value_new=5, max_production_new=20), 130),
    "a closing value that only the last period's units reach": (
        NEW_ONLY.replace(closing_value_new=5, max_production_new=20, **HALVED),
        4 * 7 / 2 + (60 - 60 + 14 * 5) / 4,
    ),
    "permits now against holding later": (
        NEW_ONLY.replace(
            free_permits_new=6,
            carbon_price=1,
            holding_cost_new=[0, 1.5],
            max_production_new=[20, 0],
            **HALVED,
        ),
        (40 + 20) / 2 + (60 - 15) / 4,
    ),
    "a closing value above overtime": (
        NEW_ONLY.replace(
            closing_value_new=5, max_production_new=20, resources=line(overtime_cost=1), **HALVED
        ),
        4 * 6 / 2 + (60 - 80 + 14 * 5) / 4,
    ),
    "a gate fee above the cost of a unit": (
        POOLED.replace(collection_cost=-5, max_returns=20),
        260,
    ),
    "a gate fee on cores that are kept": (
        LATE_CORES.replace(collection_cost=-0.5),
        100 - 12 - 6 + 18,
    ),
    "the closing value of cores": (
        LATE_CORES.replace(collection_cost=1, core_closing_value=2),
        100 - 12 - 6 - 36 + 60,
    ),
    "a gate fee now against holding later": (
        LATE_CORES.replace(
            max_returns=[50, 0],
            max_cores=[36, 30],
            unit_cost_reman=2,
            collection_cost=-0.6,
            core_holding_cost=[0, 0.8],
            **HALVED,
        ),
        (40 - 8 + 40 * 0.6) / 2 + (60 - 12 - 30 * 0.8) / 4,
    ),
    "a dirtier project's fewer spare permits": (
        SHORT_OF_PERMITS.replace(
            carbon_price=1, carbon_sale_price=0, free_permits_new=12, projects={"coal": COAL}
        ),
        100 - 3 * 100 + 200,
    ),
    "overtime for the site's permits": (
        SHORT_OF_PERMITS.replace(
            carbon_price=10,
            carbon_sale_price=4,
            free_permits_new=3,
            resources=line(overtime_cost=2),
        ),
        100 - 5 * 500,
    ),
}


@pytest.mark.parametrize("name", UNSOLD_OR_UNUSED)
def test_units_and_cores_that_pay_unsold_are_not_cut_off(name):
    instance, profit = UNSOLD_OR_UNUSED[name]
    assert best(instance).profit == approx(profit)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"closing_value_new": 2}, "max_production_reman: is needed.*closing_value_new"),
        ({"collection_cost": -2}, "max_production_reman: is needed.*a gate fee"),
        ({"collection_cost": -0.5, "max_cores": "inf"}, "max_returns: is missing.*max_cores"),
        ({"core_closing_value": 0.5, "max_cores": "inf"}, "max_returns: is missing.*max_cores"),
    ],
)
@pytest.mark.parametrize("job", [mrplan.epsilon, mrplan.build_model])
def test_profit_without_a_bound_is_refused_with_the_limit_to_give(changes, words, job):
    with pytest.raises(mrplan.InputError, match=words):
        job(POOLED.replace(**changes))


def test_values_and_fees_below_the_cost_need_no_limit():
    modest = POOLED.replace(closing_value_new=0.5, collection_cost=-0.25)
    assert best(modest).profit == approx(100 - 10 * 0.75)


BULK = POOLED.replace(unit_cost_reman=0.5, max_returns=2000, emission_new=0.01)
EITHER = [f"either: 10 * {Q2} + {R2} >= 1000"]
IF_TAKEN = [f'if taken: {Q2} >= 500 * taken["order"]']


def order(saving):
    return {"order": {"cost": 0, "site_cost_saving": saving}}


@pytest.mark.parametrize(
    "instance",
    [
        BULK.replace(closing_value_new=0.49, rules=EITHER),
        BULK.replace(collection_cost=-0.49, rules=EITHER),
        BULK.replace(max_cores=[0, 1000], core_closing_value=2, rules=[f"tied: cores[2] <= {R2}"]),
        NEW_ONLY.replace(projects=order(1000), rules=IF_TAKEN),
        NEW_ONLY.replace(projects=order([1000, 0]), rules=IF_TAKEN, **HALVED),
    ],
    ids=["closing value", "gate fee", "cores", "site", "discounting"],
)
def test_the_bound_from_one_plan_counts_every_income(instance):
    made = best(instance.replace(max_production_new=2000)).plans.production[0]
    assert made.max() >= 500
    assert (production_bound(instance.data, np.full_like(made, 2000)) >= made).all()


def test_the_least_emissions_are_what_the_best_projects_leave_of_the_site():
    projects = {
        name: {"cost": 1, "site_emission_saving": saving, "group": "heat"}
        for name, saving in (("pump", [3, 3]), ("boiler", [1, 4]))
    }
    assert least_emissions(NEW_ONLY.replace(site_emission=5).data) == 10
    assert least_emissions(NEW_ONLY.replace(site_emission=5, projects=projects).data) == 4


@pytest.mark.slow
def test_the_tree_finds_the_best_starts_of_a_plant_that_is_too_large_for_one_search():
    """Five projects have 60 binaries. Only three can pay, and the rest of the plan is forced."""
    periods, random = 12, np.random.default_rng(0)
    projects = {
        f"P{k}": {
            "cost": 1e6 if k > 2 else random.uniform(100, 200),
            "life": 20,
            "latest_start": periods,
            "site_emission_saving": random.uniform(2, 6, periods).tolist(),
        }
        for k in range(5)
    }
    plant = NEW_ONLY.replace(
        demand_new=[5] * periods, max_stock_new=0, site_emission=30, projects=projects
    )
    starts = np.array([(*some, 0, 0) for some in product(range(periods + 1), repeat=3)], float)
    every = mrplan.Plans(
        np.tile([[5.0], [0]], (len(starts), 1, periods)),
        np.tile(plant.data.max_price, (len(starts), 1, 1)),
        np.zeros((len(starts), 2)),
        projects=starts > 0,
        project_starts=np.where(starts > 0, starts, np.nan),
    )
    tried = mrplan.evaluate(plant, plans=every).points
    limits = np.linspace(tried.emissions.min() + 1, tried.emissions.max(), 12)
    right = [tried.profit[tried.emissions <= limit].max() for limit in limits]
    front = mrplan.epsilon(plant, limits=limits, gap=1e-7, jobs=1)
    assert front.profit == approx(right)
    assert front.bounds == approx(right)
