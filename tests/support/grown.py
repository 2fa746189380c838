"""Searches after a few solves, each with plans that include the best that it has met."""

from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from mrplan.models.plans import join
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.initial_plans import InitialPlans
from mrplan.solvers.exact.minlp.lagrangian.decomposition import LagrangianDecomposition
from mrplan.solvers.exact.minlp.spatial.search import Search
from tests.support.witnesses import Case, horizon_cases, paper_cases, plant_cases

SOLVES = 40
GAP = 1e-6


class Grown(NamedTuple):
    case: Case
    initial: object
    proof: object


def _started(case):
    initial = InitialPlans(case.instance, GAP, Clock())
    initial.relaxation = case.relaxation
    initial.archive.offer(case.evaluated.plans)
    initial.find_ends()
    return initial, np.append(np.linspace(*initial.archive.emissions[[0, -1]], 4)[:-1], np.inf)


def _with_its_plans(case, initial, proof):
    best = [initial.archive.plan_at(emissions) for emissions in initial.archive.emissions]
    plans = join([*best, case.evaluated.plans])
    return Grown(Case(case.instance, plans), initial, proof)


def _searched(case):
    initial, limits = _started(case)
    search = Search(case.relaxation, initial.goal, Clock(), GAP, jobs=1)
    search.close(limits, GAP, stop=lambda _: search.solves >= SOLVES)
    if len(case.relaxation.binaries) < 12:
        initial.narrow_cleanest(GAP, is_brief=True)
    return _with_its_plans(case, initial, search)


def _priced(case):
    initial, limits = _started(case)
    proof = LagrangianDecomposition(initial.diver, initial.goal, Clock(), GAP, jobs=1)
    steps = count()

    def is_enough(_):
        """Steps count too, since a broken search may go on splitting with no further solve."""
        return max(proof.solves, next(steps)) >= 4 * SOLVES

    proof.close(limits[[1, 3]], 1e-3, is_enough, np.full(2, np.inf))
    return _with_its_plans(case, initial, proof)


def _small(cases):
    return [case for case in cases if case.data.family_count * case.data.periods <= 9]


@cache
def whole_trees():
    cases = paper_cases()[:14] + _small(plant_cases())[:12] + horizon_cases()[:5]
    return [_searched(case) for case in cases]


@cache
def family_trees():
    cases = _small(plant_cases()) + horizon_cases()[-4:]
    return [_priced(case) for case in cases if case.data.family_count > 1]


def nodes_that_hold(witness, node):
    if witness.lies_in(node.region):
        yield node
        for child in node.children:
            yield from nodes_that_hold(witness, child)
