"""The plans and edits that guard the proof still reach all of it."""

import numpy as np
import pytest

from experiments.validation.bound_edits import EDITS
from mrplan.models.parts.projects import starts_in
from tests.support.cases import ROOT
from tests.support.grown import family_trees, nodes_that_hold, whole_trees
from tests.support.witnesses import horizon_cases, plant_cases, priced_regions

pytestmark = pytest.mark.slow


def test_the_witnesses_reach_many_kinds_of_cell():
    kinds, from_stock = set(), 0
    for witness, _ in priced_regions():
        cells = witness.space.cells
        for cell in witness.home(True, cells.low, cells.high):
            kinds.add((*np.flatnonzero(cells.active[cell]), cells.for_stock[cell]))
        from_stock += (witness.sold > witness.data.max_production + 0.01)[:, 1:].any()
    assert len(priced_regions()) >= 400
    assert len({kind[:2] for kind in kinds}) >= 11
    assert len([kind for kind in kinds if kind[-1]]) >= 3
    assert from_stock >= 20


def test_the_witnesses_reach_every_feature_that_the_relaxation_treats_apart():
    families = [family for case in plant_cases() for family in case.families]
    priced = [family.data for family in families if family.planes]
    investing = [family for family in families if family.data.invests]
    assert any(not data.demand_slope.any(axis=(0, 1)).all() for data in priced)
    assert any(data.must_serve.any() for data in priced)
    assert any(not family.planes for family in investing)
    assert any(family.has_ceilings for family in investing)
    assert any(np.ptp(family.data.profile, axis=1).any() for family in investing)
    assert any(family.data.most_saved.any() for family in investing)


def test_the_witnesses_reach_what_is_over_time():
    assert all(case.witnesses for case in horizon_cases())
    shared = [case.evaluated for case in horizon_cases() if case.data.family_count > 1]
    assert any((own.site_emitted < own.data.site_emission).any() for own in shared)
    assert any((starts_in(o.data, o.plans) > o.data.project_first_period).any() for o in shared)
    assert any(own.data.has_money_weights and own.data.sets_prices.any() for own in shared)
    assert any((own.data.closing_value @ own.stock[..., -1].T).any() for own in shared)
    assert any((own.data.cost_per["returns"] < 0).any() for own in shared)
    assert any((own.data.project_emission_saving < 0).any() for own in shared)


def test_the_witnesses_meet_every_kind_of_split():
    kinds = set()
    for case, _, search in whole_trees():
        for witness in case.witnesses:
            for node in nodes_that_hold(witness, search.tree.root):
                for half in node.children[:1]:
                    kinds |= differences(node.region, half.region)
    assert kinds == {"investment", "totals", "production", "sold", "allowed", "fixings"}


def test_some_plants_are_split_into_cases():
    cases = [case for *_, proof in family_trees() for case in proof._cases.values()]
    kinds = [differences(case.region, case.halves[0].region) for case in cases if case.halves]
    assert {"fixings"} in kinds
    assert {"investment"} in kinds


def differences(whole, half):
    if not np.array_equal(whole.fixings, half.fixings, equal_nan=True):
        return {"fixings"}
    pairs = zip(map(vars, whole.families), map(vars, half.families), strict=True)
    return {name for one, other in pairs for name in one if (one[name] != other[name]).any()}


def test_each_bound_breaking_edit_still_has_its_place():
    places = {e.name: (ROOT / e.file).read_text(encoding="utf-8").count(e.old) for e in EDITS}
    assert [name for name, count in places.items() if count != 1] == []
