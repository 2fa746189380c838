"""What the proof takes for granted about every feasible plan, before any relaxation."""

from functools import cache

import numpy as np
import pytest

from mrplan.models.evaluator import evaluate_plans
from mrplan.models.presolve.dominance import presolve
from mrplan.models.presolve.propagation import least_emissions
from mrplan.models.repair.one_family import repair
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.initial_plans import InitialPlans
from tests.support.witnesses import ROUNDING, all_cases, feasible_plans, paper_cases

pytestmark = pytest.mark.slow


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
        assert (evaluated.emissions >= least_emissions(evaluated.data) - ROUNDING).all()


def test_the_production_that_trimming_cuts_off_sells_nothing():
    for evaluated in outcomes():
        cut = evaluate_plans(evaluated.data, repair(presolve(evaluated.data), evaluated.plans))
        assert cut.feasible.all()
        assert cut.sold == pytest.approx(evaluated.sold, abs=1e-6)


def test_no_plan_beats_the_bounds_that_need_no_solver():
    for case in all_cases():
        initial = InitialPlans(case.instance, 1e-4, Clock())
        initial.archive.offer(case.evaluated.plans)
        emissions, profit = initial.archive.emissions, initial.archive.profit
        assert initial._exact_least <= emissions[0] + ROUNDING, case.name
        for _ in "before the relaxation is built", "after":
            assert profit[-1] <= initial.most_profit + ROUNDING < np.inf, case.name
            assert emissions[-1] <= initial.most_emissions + ROUNDING < np.inf, case.name
            initial.relaxation = case.relaxation
