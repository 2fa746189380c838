"""The Lagrangian subproblems, combined again over the limit, bound the whole plant."""

from itertools import product

import numpy as np
import pytest

from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.lagrangian.blocks import BlockStructure
from mrplan.solvers.exact.minlp.lagrangian.cases import Case
from mrplan.solvers.exact.minlp.lagrangian.decomposition import LagrangianDecomposition
from mrplan.solvers.exact.minlp.lagrangian.knapsack import Segments, share_out
from tests.support.grown import family_trees
from tests.support.lifting import lifted, program_for
from tests.support.witnesses import ROUNDING, plant_regions

pytestmark = pytest.mark.slow


def test_at_any_prices_a_plan_fits_each_familys_program_and_earns_no_more_than_their_sum():
    random, leads = np.random.default_rng(0), []
    for witness, region, bounds in plant_regions():
        if len(witness.families) == 1:
            continue
        whole = witness.case.relaxation
        program = program_for(witness, region, bounds, random)
        point, blocks = lifted(witness, bounds, program), BlockStructure(whole)
        program.rhs[whole.limit_row] += ROUNDING
        evaluated, number = witness.case.evaluated, witness.number
        of_rows = Highs(Clock()).solve(program).multipliers
        own_multipliers = blocks.dual_values(of_rows, evaluated.plans[number])
        on_site = evaluated.site_emitted[number].sum() / witness.case.data.units.carbon
        for multipliers in own_multipliers, random.normal(0, 0.3, len(own_multipliers)):
            constant, families, regions, _ = blocks.subproblems(multipliers, region)
            worth = constant
            for f, (family, own) in enumerate(zip(families, witness.families, strict=True)):
                limit = own.emissions * family.members[0].carbon + on_site / len(families)
                part = family.program([bounds[f]], [own.anchors(random)], regions[f].fixings, limit)
                x = point[blocks._columns[f]]
                assert (part.times(x) - part.rhs).max() < 1e-5, own
                assert family.emissions @ x + family.site_emissions == pytest.approx(
                    limit, abs=1e-5
                )
                assert np.clip(x, part.lower, part.upper) - x == pytest.approx(0, abs=1e-6), own
                worth += part.cost @ x + part.offset
            leads.append(worth - witness.profit)
            assert leads[-1] >= -1e-5, witness
    assert np.quantile(leads, 0.1) < 1e-4


def test_a_familys_broken_line_is_what_its_tree_proves():
    for *_, proof in family_trees():
        for family in (family for dual in proof._duals for family in dual._families):
            levels = np.linspace(0, family.tree.relaxation.most_emissions, 23)[1:] - 1e-9
            has_plans = family.bound.hull((-np.inf, np.inf)) is not None
            traced = [family.bound.highest(at)[1] if has_plans else -np.inf for at in levels]
            assert traced == pytest.approx(family.tree.bound(levels), abs=1e-7)


def test_the_halves_of_a_case_cover_it():
    def check(case, witness):
        holding = [half for half in case.halves if witness.lies_in(half.region)]
        assert holding or not case.halves, witness
        level = np.array([witness.emissions + ROUNDING])
        assert case.bound(level) >= witness.profit - 1e-6, witness
        for half in holding:
            check(half, witness)

    for plant, _, proof in family_trees():
        for case, witness in product(proof._cases.values(), plant.witnesses):
            check(case, witness)


def test_a_case_that_is_split_by_a_project_has_it_both_ways():
    for plant, *_ in family_trees():
        if plant.data.members.projects:
            whole, plan = plant.relaxation, plant.evaluated.plans[0]
            case = Case(whole.whole, plan)
            case.split(plant.data, whole, plan, 1 - whole.project_binaries.values_in(plan))
            patterns = np.array([half.region.fixings for half in case.halves])
            in_both = patterns[:, ~np.isnan(patterns).any(axis=0)]
            assert sorted(in_both.ravel()) == [0, 1], plant.name
            # Only the starts of that project follow from it.
            of_others = whole.project_positions[whole.project_binaries.project > 0]
            assert np.isnan(patterns[:, of_others]).all()
            assert np.isnan(np.delete(patterns, whole.project_positions, axis=1)).all()


def test_trees_that_were_grown_for_one_half_do_not_bound_the_other():
    """Not even at the same multipliers."""
    plant, initial, _ = next(grown for grown in family_trees() if grown.case.data.members.projects)
    proof, plan = (
        LagrangianDecomposition(initial.diver, initial.goal, Clock(), 1e-6, jobs=1),
        plant.evaluated.plans[0],
    )
    proof._run = map
    case = Case(plant.relaxation.whole, plan)
    case.split(plant.data, plant.relaxation, plan, started=1.0 - plan.projects[0])
    proof._update_multipliers(case, np.inf)
    for half in case.halves:
        half.multipliers = case.multipliers
    regions = [proof._dual_for(half, np.inf, 1e-3).region for half in case.halves]
    assert [id(region) for region in regions] == [id(half.region) for half in case.halves]
    assert len(regions) == 2


def test_the_families_bound_holds_for_every_plan_and_comes_close_to_the_best():
    nearest = []
    for case, _, proof in family_trees():
        emissions, profit = np.array([(w.emissions, w.profit) for w in case.witnesses]).T
        lead = proof.bound(emissions + ROUNDING) - profit
        assert lead.min() >= -1e-6, case.name
        nearest.append(lead.min())
    assert np.median(nearest) < 0.01


def random_bound(random):
    """Rising segments that overlap, leave gaps and leap, each level from its end to the last."""
    initial, heights = random.integers(0, 8, 4), random.uniform(0, 3, 4)
    ends, tops = initial + random.integers(1, 5, 4), heights + random.uniform(0, 4, 4)
    levels = np.array([[*initial, *ends], [*ends, *[12] * 4]], dtype=float)
    return Segments(levels, np.array([[*heights, *tops], [*tops, *tops]]))


@pytest.mark.parametrize("seed", range(12))
def test_sharing_out_a_limit_gives_the_best_of_all_shares(seed):
    # All corners are at whole levels, and so is some best share of a whole limit.
    random = np.random.default_rng(seed)
    bounds = [random_bound(random) for _ in range(3)]
    first, second, third = ([own.highest(level)[1] for level in range(13)] for own in bounds)
    values = np.add.outer(np.add.outer(first, second), third)
    best = np.array([values[np.indices(values.shape).sum(axis=0) <= e].max() for e in range(37)])
    for limit in 3, 9, 14, 20, 36:
        shares = share_out(bounds, limit, enough=-np.inf, precision=1e-9)
        summed = np.max([own.at(np.arange(37.0)) for own in shares.sums], axis=0)
        assert (summed >= best).all()
        assert summed[limit] == pytest.approx(best[limit], abs=1e-6)
        assert sum(shares.levels) <= limit + 1e-9
