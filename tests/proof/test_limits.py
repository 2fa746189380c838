"""What the proof takes for granted about every feasible plan, before any relaxation."""

from functools import cache

import numpy as np
import pytest
from cases import TINY
from witnesses import ROUNDING, all_cases, feasible_plans

from mrplan.models.evaluator import outcome_of
from mrplan.models.plans import Plans
from mrplan.solvers.exact.priced.method import crude_bound
from mrplan.solvers.exact.priced.starts import greedy_plans, in_scaled_units


@cache
def outcomes():
    """In each instance's own units."""
    return [feasible_plans(case.instance, 200, seed=1) for case in all_cases()]


def test_demand_stays_within_its_limits():
    for outcome in outcomes():
        assert (outcome.demand <= outcome.data.max_demand + ROUNDING).all()
        assert (outcome.demand >= outcome.data.least_demand - ROUNDING).all()


def test_emissions_stay_within_their_limits():
    for outcome in outcomes():
        assert (outcome.emissions >= outcome.data.least_emissions - ROUNDING).all()
        assert (outcome.emissions <= outcome.data.most_emissions * (1 + ROUNDING)).all()


def test_scaling_changes_only_the_units():
    for outcome in outcomes():
        data, units = outcome.data, outcome.data.units
        scaled = outcome_of(data.scaled(), in_scaled_units(data, outcome.plans))
        assert scaled.profit * units.money == pytest.approx(outcome.profit, abs=1e-6)
        assert scaled.emissions * units.carbon == pytest.approx(outcome.emissions)


def test_the_capacity_that_scaling_cuts_off_sells_nothing():
    for outcome in outcomes():
        scaled, plans = outcome.data.scaled(), in_scaled_units(outcome.data, outcome.plans)
        useful = np.minimum(plans.production, scaled.max_production)
        cut = outcome_of(scaled, Plans(useful, plans.price, plans.investment))
        assert cut.feasible.all()
        assert cut.sold * outcome.data.units.quantity == pytest.approx(outcome.sold, abs=1e-6)


def test_no_plan_beats_the_bound_that_needs_no_solver():
    for case in all_cases():
        for outcome in case.outcome, outcome_of(case.data, greedy_plans(case.data)):
            lead = outcome.profit - crude_bound(case.data, outcome.emissions)
            assert (lead[outcome.feasible] <= ROUNDING).all(), case.name


def test_that_bound_allows_for_selling_later_at_a_better_price():
    # Three units cost 4 each, carbon included. One sells at 2, and two later at 8.
    seasons = TINY.replace(market_size=[1.25, 10], max_price_new=[2, 10], max_production_new=[3, 0])
    plan = Plans(np.array([[[3.0, 0], [0, 0]]]), np.array([[[2.0, 8], [1, 4]]]), np.zeros((1, 2)))
    outcome = outcome_of(seasons.data, plan)
    assert outcome.profit == pytest.approx([2 + 16 - 12])
    assert crude_bound(seasons.one_family, outcome.emissions) == pytest.approx([3 * (10 - 4)])
