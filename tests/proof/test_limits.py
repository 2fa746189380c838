"""What the proof takes for granted about every feasible plan, before any relaxation."""

from functools import cache

import numpy as np
import pytest
from cases import TINY
from witnesses import ROUNDING, all_cases, feasible_plans, paper_cases

from mrplan.models.evaluator import outcome_of
from mrplan.models.plans import Plans
from mrplan.models.repair.one_family import repair
from mrplan.models.surplus import trimmed
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.priced.method import starts_for


@cache
def outcomes():
    """In each instance's own units."""
    return [feasible_plans(case.instance, 200, seed=1) for case in paper_cases()]


def test_demand_stays_within_its_limits():
    for outcome in outcomes():
        assert (outcome.demand <= outcome.data.max_demand + ROUNDING).all()
        assert (outcome.demand >= outcome.data.least_demand - ROUNDING).all()


def test_emissions_stay_within_their_limits():
    for outcome in outcomes():
        assert (outcome.emissions >= outcome.data.least_emissions - ROUNDING).all()
        assert (outcome.emissions <= outcome.data.most_emissions * (1 + ROUNDING)).all()


def test_the_production_that_trimming_cuts_off_sells_nothing():
    for outcome in outcomes():
        cut = outcome_of(outcome.data, repair(trimmed(outcome.data), outcome.plans))
        assert cut.feasible.all()
        assert cut.sold == pytest.approx(outcome.sold, abs=1e-6)


def test_no_plan_beats_the_bound_that_needs_no_solver():
    for case in all_cases():
        starts = starts_for(case.instance, 1e-4, Clock())
        starts.relaxation = case.relaxation
        starts.pool.offer(case.outcome.plans)
        lead = starts.pool.profit - starts.crude_bound(starts.pool.emissions)
        assert (lead <= ROUNDING).all(), case.name


def test_that_bound_allows_for_selling_later_at_a_better_price():
    # Three units cost 4 each, carbon included. One sells at 2, and two later at 8.
    seasons = TINY.replace(market_size=[1.25, 10], max_price_new=[2, 10], max_production_new=[3, 0])
    plan = Plans(np.array([[[3.0, 0], [0, 0]]]), np.array([[[2.0, 8], [1, 4]]]), np.zeros((1, 2)))
    outcome = outcome_of(seasons.data, plan)
    assert outcome.profit == pytest.approx([2 + 16 - 12])
    units = seasons.data.units
    bound = starts_for(seasons, 1e-4, Clock()).crude_bound(outcome.emissions / units.carbon)
    assert bound * units.money == pytest.approx([3 * (10 - 4)])
