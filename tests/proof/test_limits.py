"""What the proof takes for granted about every feasible plan, before any relaxation."""

from functools import cache

import numpy as np
import pytest

from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.models.presolve.dominance import presolve
from mrplan.models.repair.one_family import repair
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.front_solver import starts_for
from tests.support.cases import TINY
from tests.support.witnesses import ROUNDING, all_cases, feasible_plans, paper_cases


@cache
def outcomes():
    """In each instance's own units."""
    return [feasible_plans(case.instance, 200, seed=1) for case in paper_cases()]


def test_demand_stays_within_its_limits():
    for evaluated in outcomes():
        assert (evaluated.demand <= evaluated.data.max_demand + ROUNDING).all()
        assert (evaluated.demand >= evaluated.data.least_demand - ROUNDING).all()


def test_emissions_stay_within_their_limits():
    for evaluated in outcomes():
        assert (evaluated.emissions >= evaluated.data.least_emissions - ROUNDING).all()
        assert (evaluated.emissions <= evaluated.data.most_emissions * (1 + ROUNDING)).all()


def test_the_production_that_trimming_cuts_off_sells_nothing():
    for evaluated in outcomes():
        cut = evaluate_plans(evaluated.data, repair(presolve(evaluated.data), evaluated.plans))
        assert cut.feasible.all()
        assert cut.sold == pytest.approx(evaluated.sold, abs=1e-6)


def test_no_plan_beats_the_bound_that_needs_no_solver():
    for case in all_cases():
        starts = starts_for(case.instance, 1e-4, Clock())
        starts.relaxation = case.relaxation
        starts.archive.offer(case.evaluated.plans)
        lead = starts.archive.profit - starts.crude_bound(starts.archive.emissions)
        assert (lead <= ROUNDING).all(), case.name


def test_that_bound_allows_for_selling_later_at_a_better_price():
    # Three units cost 4 each, carbon included. One sells at 2, and two later at 8.
    seasons = TINY.replace(market_size=[1.25, 10], max_price_new=[2, 10], max_production_new=[3, 0])
    plan = Plans(np.array([[[3.0, 0], [0, 0]]]), np.array([[[2.0, 8], [1, 4]]]), np.zeros((1, 2)))
    evaluated = evaluate_plans(seasons.data, plan)
    assert evaluated.profit == pytest.approx([2 + 16 - 12])
    units = seasons.data.units
    bound = starts_for(seasons, 1e-4, Clock()).crude_bound(evaluated.emissions / units.carbon)
    assert bound * units.money == pytest.approx([3 * (10 - 4)])
