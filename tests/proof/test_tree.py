"""The halves of every split cover it, and all that the tree records holds for every plan."""

import numpy as np
import pytest

from mrplan.solvers.envelope import Envelope
from tests.support.grown import nodes_that_hold, whole_trees
from tests.support.witnesses import ROUNDING, paper_cases

pytestmark = pytest.mark.slow


def test_the_halves_of_a_split_cover_it():
    for case, _, search in whole_trees():
        for witness in case.witnesses:
            assert witness.lies_in(search.tree.root.region), witness
            for node in nodes_that_hold(witness, search.tree.root):
                if node.children:
                    assert any(witness.lies_in(half.region) for half in node.children), witness


def test_the_halves_of_a_range_meet():
    whole = paper_cases()[0].families[0].space.whole
    places = {"investment": (1,), "totals": (1, 0), "production": (0, 0), "sold": (0, 1)}
    for name, index in places.items():
        low, high = getattr(whole, name)[:, *index]
        halves = [getattr(half, name)[:, *index].tolist() for half in whole.split(name, index, 0.3)]
        assert halves == [[low, 0.3], [0.3, high]]


def test_what_is_proven_of_a_region_holds_for_its_plans_at_their_own_emissions():
    for case, _, search in whole_trees():
        for witness in case.witnesses:
            limit = np.array([witness.emissions + ROUNDING])
            for node in nodes_that_hold(witness, search.tree.root):
                assert node.tighten(np.inf, limit) >= witness.profit - 1e-6, witness


def test_the_trees_bound_holds_for_every_plan():
    for case, _, search in whole_trees():
        emissions, profit = np.array([(w.emissions, w.profit) for w in case.witnesses]).T
        assert (search.bound(emissions + ROUNDING) >= profit - 1e-6).all(), case.name


def test_the_search_for_the_least_emissions_bounds_every_plan():
    room = []
    for case, initial, _ in whole_trees():
        if search := vars(initial).get("_cleanest"):
            least = min(witness.emissions for witness in case.witnesses)
            room.append(least + search.bound(np.array([np.inf]))[0])
            assert room[-1] >= -ROUNDING, case.name
    assert np.median(room) < 1e-5


@pytest.mark.parametrize("bound", [np.sqrt, np.floor, lambda level: np.minimum(level, 7.3)])
def test_the_envelope_lies_above_the_bound_between_its_samples(bound):
    def capped(levels):
        return bound(np.minimum(levels, 9.0))

    envelope = Envelope.sample(capped, np.array([0, 2.5, 6, np.inf]), highest=8.0)
    levels = np.random.default_rng(0).uniform(0, 12, 100_000)
    assert (envelope.at(levels) >= capped(levels) - ROUNDING).all()
    assert envelope.at(2.5) == pytest.approx(capped(2.5), abs=1e-6)
