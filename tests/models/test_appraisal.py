"""The appraisal of projects on the simple plan, in cases that can be worked out on paper."""

from dataclasses import replace
from math import isnan

import numpy as np
import pytest
from pytest import approx

import mrplan
from mrplan.models.appraisal import best_start
from mrplan.models.changes import cut_by_source
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.implied.figures import implied
from mrplan.models.implied.plan import evaluate_simple_plan
from mrplan.reports.check.reading import listings

YEARS = ["2026", "2027", "2028", "2029", "2030"]
WORKS = mrplan.Instance(
    period_labels=YEARS,
    **{"demand_new": 1000, "price_new": 24, "unit_cost_new": 19, "emission_new": 1},
    **{"carbon_price": 1, "discount_rate": 0.08},
)
OVEN = {"cost": 10_000, "life": 15, "emission_saving_new": 0.8}


def annuity(years):
    return (1 - 1.08**-years) / 0.08


def row_of(project, **changes):
    (row,) = implied(WORKS.replace(projects={"it": project}, **changes)).projects
    return row


def test_an_oven_that_pays_only_without_discounting():
    row, yearly = row_of(OVEN), 10_000 / annuity(15)
    assert row["gain"] == approx((800 - yearly) * annuity(5)) == approx(-1470.50, abs=0.01)
    assert (row["net_cost_per_carbon"], row["carbon_price"]) == approx((yearly / 800, 1))
    assert (row["carbon_saved"], row["cost"], row["pays"]) == (approx(4000), 10_000, False)
    assert isnan(row["payback"]) and row["extrapolated_payback"] == approx(12.5)
    assert row_of(OVEN, discount_rate=0)["gain"] == approx(4000 - 10_000 / 3)


def test_a_payback_is_not_extrapolated_beyond_the_life():
    assert isnan(row_of(OVEN | {"life": 12})["extrapolated_payback"])


@pytest.mark.parametrize(
    ("changes", "payback", "unit"),
    [
        ({}, 2.5, "years"),
        ({"periods_per_year": 4}, 2.5 / 4, "years"),
        ({"period_labels": None, "periods": 5, "discount_rate": 0}, 2.5, "periods"),
        ({"carbon_price": [9, 1, 3, 3, 3]}, 1.5, "years"),
        ({"compliance_periods": 5}, 3 + 2000 / 3200, "years"),
    ],
)
def test_payback_runs_from_the_start_until_the_whole_cost_is_repaid(changes, payback, unit):
    row = row_of(OVEN | {"cost": 2000, "first_period": 2}, **changes)
    assert (row["payback"], row["payback_unit"]) == (approx(payback), unit)


def test_a_cost_that_is_repaid_and_lost_again_is_not_paid_back():
    assert isnan(row_of({"cost": 100, "site_cost_saving": [200, 0, 0, 0, -150]})["payback"])


def test_the_best_start_is_the_first_year_that_saves_more_than_the_annuity():
    row = row_of(OVEN | {"latest_start": 5}, carbon_price=[1, 1.4, 1.5, 2, 3])
    saved = 800 * np.array([1.5, 2, 3])
    assert row["start"] == 3
    assert row["gain"] == approx((saved - 10_000 / annuity(15)) @ 1.08 ** -np.arange(3, 6))
    assert 1.5 < row["carbon_price"] < np.mean([1.5, 2, 3])


def test_a_dirtier_project_has_a_value_but_no_cost_per_tonne():
    row = row_of({"cost": 100, "emission_saving_new": -0.5, "cost_saving_new": 1})
    assert (row["gain"], row["carbon_saved"]) == approx((500 * annuity(5) - 100, -2500))
    assert isnan(row["net_cost_per_carbon"]) and isnan(row["carbon_price"])


def test_savings_on_the_site():
    roof = {"cost": 300, "site_emission_saving": 40, "site_cost_saving": 60}
    plant = WORKS.replace(site_emission=100, projects={"roof": roof})
    figures = implied(plant)
    (row,), (emissions,) = figures.projects, figures.emissions
    assert (row["gain"], row["payback"]) == approx((100 * annuity(5) - 300, 3))
    assert row["net_cost_per_carbon"] == approx((300 / annuity(5) - 60) / 40)
    keys = "emitted", "site_emitted", "bill", "discounted_bill"
    assert [emissions[key] for key in keys] == approx([5500, 500, 5500, 1100 * annuity(5)])

    before = evaluate_simple_plan(plant)
    fewer = replace(before.plans, production=0.9 * before.plans.production)
    after = evaluate_plans(before.data, replace(fewer, projects=np.array([[True]])))
    assert cut_by_source(before, after)[0] == approx(np.array([[0, 0, 500, 0], [200, 0, 0, 0]]))


@pytest.mark.parametrize("seed", range(20))
def test_the_best_start_and_the_verdict_agree_with_the_evaluator(seed):
    random, periods = np.random.default_rng(seed), 7

    def series(low, high):
        return random.uniform(low, high, periods).tolist()

    project = {
        **{"cost": random.uniform(0, 4000), "life": 9, "first_period": 2, "latest_start": 7},
        **{"emission_saving_new": series(-0.2, 0.8), "cost_saving_new": series(-1, 1)},
        **{"site_emission_saving": series(0, 100), "site_cost_saving": series(-200, 200)},
    }
    plant = WORKS.replace(
        **{"period_labels": None, "periods_per_year": 1, "site_emission": 100},
        **{"carbon_price": sorted(series(1, 3)), "carbon_sale_price": series(0, 1)},
        **{"carbon_cap": series(500, 1200), "compliance_periods": 1 + seed % 3},
        projects={"it": project},
    )
    simple, starts = evaluate_simple_plan(plant), np.arange(2.0, 8)[:, None]
    each = replace(simple.plans[[0] * len(starts)], projects=starts > 0, project_starts=starts)
    gains = evaluate_plans(simple.data, each).profit - simple.profit
    (row,) = implied(plant).projects
    assert best_start(simple, 0) == row["start"] == 2 + gains.argmax()
    assert row["gain"] == approx(gains.max())
    if not isnan(row["net_cost_per_carbon"]):
        assert (row["net_cost_per_carbon"] < row["carbon_price"]) == (gains.max() > 0)


def test_check_says_where_the_years_come_from():
    def lines(plant):
        return [" ".join(row) for table in listings(plant) for row in table.rows]

    read = lines(WORKS.replace(discount_rate=None, projects={"it": OVEN | {"latest_start": 4}}))
    assert "periods_per_year 1 periods period labels" in read
    assert "discount_rate 0 share per year default" in read
    assert "latest_start  4 (2029)" in read
    assert "periods_per_year 2 periods file" in lines(WORKS.replace(periods_per_year=2))
