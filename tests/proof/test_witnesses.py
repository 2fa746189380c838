"""The plans and edits that guard the proof still reach all of it."""

import numpy as np
from break_bounds import EDITS
from cases import ROOT
from witnesses import all_regions, all_trees, nodes_that_hold


def test_the_witnesses_reach_many_kinds_of_cell():
    kinds, from_stock = set(), 0
    for witness, _ in all_regions():
        cells = witness.case.space.cells
        for cell in witness.home(True, cells.low, cells.high):
            kinds.add((*np.flatnonzero(cells.active[cell]), cells.for_stock[cell]))
        from_stock += (witness.sold > witness.case.data.max_production + 0.01)[:, 1:].any()
    assert len(all_regions()) >= 400
    assert len({kind[:2] for kind in kinds}) >= 11
    assert len([kind for kind in kinds if kind[2]]) >= 3
    assert from_stock >= 20


def test_the_witnesses_meet_every_kind_of_split():
    kinds = set()
    for tree, case in all_trees():
        for node in nodes_that_hold(case.witnesses[0], tree._root):
            for half in node.children:
                whole = vars(node.region)
                kinds |= {name for name in whole if (whole[name] != vars(half.region)[name]).any()}
    assert kinds == {"investment", "totals", "sold", "allowed"}


def test_each_bound_breaking_edit_still_has_its_place():
    places = {e.name: (ROOT / e.file).read_text(encoding="utf-8").count(e.old) for e in EDITS}
    assert [name for name, count in places.items() if count != 1] == []
