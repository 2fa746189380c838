"""The halves of every split cover it, and all that the tree records holds for every plan."""

import numpy as np
import pytest
from witnesses import ROUNDING, all_cases, all_trees, nodes_that_hold

from mrplan.solvers.envelope import Envelope


def test_the_halves_of_a_split_cover_it():
    for tree, case in all_trees():
        for witness in case.witnesses:
            assert witness.lies_in(tree._root.region), witness
            for node in nodes_that_hold(witness, tree._root):
                if node.children:
                    assert any(witness.lies_in(half.region) for half in node.children), witness


def test_the_halves_of_a_range_meet():
    whole = all_cases()[0].space.whole
    for name, index in ("investment", (1,)), ("totals", (1, 0)), ("sold", (0, 1)):
        low, high = getattr(whole, name)[:, *index]
        halves = [getattr(half, name)[:, *index].tolist() for half in whole.split(name, index, 0.3)]
        assert halves == [[low, 0.3], [0.3, high]]


def test_what_is_proven_of_a_region_holds_for_its_plans_at_their_own_emissions():
    for tree, case in all_trees():
        for witness in case.witnesses:
            limit = np.array([witness.emissions + ROUNDING])
            for node in nodes_that_hold(witness, tree._root):
                assert node.tighten(np.inf, limit) >= witness.profit - 1e-6, witness


def test_the_trees_bound_holds_for_every_plan():
    for tree, case in all_trees():
        bound = tree.bound(case.outcome.emissions + ROUNDING)
        assert (bound >= case.outcome.profit - 1e-6).all(), case.name


@pytest.mark.parametrize("bound", [np.sqrt, np.floor, lambda level: np.minimum(level, 7.3)])
def test_the_envelope_lies_above_the_bound_between_its_samples(bound):
    def capped(levels):
        return bound(np.minimum(levels, 9.0))

    envelope = Envelope.sample(capped, np.array([0, 2.5, 6, np.inf]), highest=8.0)
    levels = np.random.default_rng(0).uniform(0, 12, 100_000)
    assert (envelope.at(levels) >= capped(levels) - ROUNDING).all()
    assert envelope.at(2.5) == pytest.approx(capped(2.5), abs=1e-6)
