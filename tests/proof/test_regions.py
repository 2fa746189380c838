"""A region that holds a feasible plan keeps that plan in its relaxation, and bounds its profit."""

import numpy as np
import pytest

from mrplan.models.parts.projects import acting_in
from mrplan.models.plans import plans_from
from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.clock import Clock
from tests.support.lifting import lifted, program_for
from tests.support.witnesses import ROUNDING, family_regions, plant_regions

pytestmark = pytest.mark.slow


def within(ends, values):
    return (ends[0] - ROUNDING <= values).all() and (values <= ends[1] + ROUNDING).all()


def test_what_a_region_implies_holds_for_its_plans():
    for own, bounds in family_regions():
        assert not own.planes or (own.home(bounds.alive, bounds.low, bounds.high) >= 0).all(), own
        assert within(bounds.investment, own.investment), own
        assert within(bounds.production, own.production), own
        assert within(bounds.totals, own.totals), own
        assert within((0, bounds.most_stock), own.stock), own


def test_the_fixings_that_follow_from_others_are_those_of_the_plan():
    for witness, region, _ in plant_regions():
        assert not (np.abs(region.fixings - witness.fixings) > 0).any(), witness


def test_a_plan_and_its_projects_binaries_give_each_other():
    for witness, *_ in plant_regions():
        relaxation, plan = witness.case.relaxation, witness.case.evaluated.plans[witness.number]
        binaries, data = relaxation.project_binaries, witness.case.data
        values = binaries.values_in(plan)
        assert (values == witness.fixings[relaxation.project_positions]).all(), witness
        decided = plans_from(data, **binaries.decisions(values))
        assert (acting_in(data, decided) == acting_in(data, plan)).all(), witness


def test_no_plan_emits_less_than_its_regions_least_or_more_than_the_most():
    room = []
    for witness, region, _ in plant_regions():
        relaxation = witness.case.relaxation
        room.append(witness.emissions - relaxation.least_emissions(region))
        assert room[-1] >= -ROUNDING, witness
        assert witness.emissions <= relaxation.most_emissions + ROUNDING, witness
    assert np.quantile(room, 0.2) < 0.01


def test_a_plan_breaks_no_row_of_the_relaxation_and_keeps_its_profit_and_emissions():
    random = np.random.default_rng(0)
    for witness, region, bounds in plant_regions():
        program = program_for(witness, region, bounds, random)
        point = lifted(witness, bounds, program)
        assert point is not None, witness
        assert abs(program.cost @ point + program.offset - witness.profit) < 1e-5, witness
        cleanest = witness.case.relaxation.for_least_emissions().with_objective(program)
        assert abs(cleanest.cost @ point + cleanest.offset + witness.emissions) < 1e-5, witness


def test_a_region_bounds_the_profit_of_its_plans():
    random, highs, leads = np.random.default_rng(1), Highs(Clock()), []
    for witness, region, bounds in plant_regions():
        program = program_for(witness, region, bounds, random)
        program.rhs[witness.case.relaxation.limit_row] += ROUNDING
        answer = highs.solve(program)
        assert answer.solution is not None, witness
        assert answer.bound >= witness.profit - 10 * ROUNDING, witness
        leads.append(answer.bound - witness.profit)
    # Bounds far above every plan would pass this test whatever was wrong with them.
    assert np.quantile(leads, 0.1) < 0.01
