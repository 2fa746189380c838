"""Closes the gap at a leaf of the project tree: by fix-and-optimise, then HiGHS's MILP search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mrplan.models.columns import ABSENT
from mrplan.models.data import Array
from mrplan.solvers.exact.backends.highs import BRANCHING_ONLY, MilpResult, Options
from mrplan.solvers.exact.milp.fix_and_optimise import FixAndOptimise, RestartedFixAndOptimise
from mrplan.solvers.exact.milp.heuristics import PrimalHeuristics
from mrplan.solvers.exact.milp.node import ProjectNode
from mrplan.tolerances import MILP_BOUND_CONTRADICTION

_SMALL = BRANCHING_ONLY | {"presolve": "off"}
"""Presolve saves a small plant no time, and has been seen to cut off its optimum."""
_STRICT = {"mip_feasibility_tolerance": 1e-9, "presolve": "off"}


class Effort(NamedTuple):
    """What a leaf may spend at one limit: steps of fix-and-optimise, and nodes of a MILP search."""

    steps: int = 0
    nodes: int = 0


@dataclass
class _LeafState:
    """The effort that has been spent on one leaf at one limit."""

    local_search: FixAndOptimise
    steps: int = 0
    restarts: int = 0
    nodes: int = 0
    solved_to: float = np.inf
    """The tolerance of a MILP search that ran to its end."""


class LeafSolver:
    """Works on the leaves whose LP leaves a gap, and that have no project left to branch on."""

    def __init__(self, heuristics: PrimalHeuristics) -> None:
        self._heuristics, self._goal, self._model = heuristics, heuristics.goal, heuristics.model
        self._states: dict[tuple[ProjectNode, float], _LeafState] = {}
        self._integers = self._model.choices

    def work_on(self, node: ProjectNode, limit: float, tolerance: float, effort: Effort) -> bool:
        """Do the next piece of work that the effort allows. Returns False if there is none."""
        fixings = self._model.with_projects(node.fixed)
        if (state := self._states.get((node, limit))) is None:
            state = _LeafState(FixAndOptimise(self._heuristics, fixings, limit))
            self._states[node, limit] = state
            state.local_search.start()
        elif state.solved_to <= tolerance:
            return False
        elif state.steps < effort.steps and self._has_step_left(state, fixings, limit):
            is_gaining = state.local_search.step(tolerance)
            state.steps = state.steps + 1 if is_gaining else effort.steps
        elif state.nodes < effort.nodes:
            result = self.search(fixings, limit, tolerance, effort.nodes)
            node.add_step(self._goal.widened(limit), result.bound)
            state.nodes = effort.nodes
            if result.is_complete:
                state.nodes, state.solved_to = 0, tolerance
        else:
            return False
        return True

    def improve_incumbent(self, limit: float, tolerance: float) -> bool:
        """One more step of fix-and-optimise at the incumbent's leaf. False if none is left."""
        if (best := self._heuristics.incumbent_fixings(limit)) is None:
            return False
        for (node, at), state in list(self._states.items()):
            if at == limit and (node.fixed == best[self._model.projects]).all():
                projects = self._model.with_projects(node.fixed)
                if self._has_step_left(state, projects, limit):
                    state.local_search.step(tolerance)
                    return True
        return False

    def _has_step_left(self, state: _LeafState, projects: Array, limit: float) -> bool:
        """Where a MILP search has run out of nodes, fix-and-optimise restarts whenever it ends."""
        if state.local_search.is_over and state.nodes and self._model.has_setups:
            state.restarts += 1
            fresh = RestartedFixAndOptimise(self._heuristics, projects, limit, seed=state.restarts)
            fresh.start()
            state.local_search = fresh
        return not state.local_search.is_over

    def search(self, fixings: Array, limit: float, tolerance: float, nodes: int) -> MilpResult:
        """HiGHS's MILP search. It reruns, more strictly, if its bound does not fit the plans."""
        options = {"mip_max_nodes": nodes} | (_SMALL if self._model.is_small else {})
        result, known = self._search(fixings, limit, tolerance, options)
        has_gap = result.bound > self._goal.incumbent_value(limit) + tolerance
        is_too_low = result.bound < known - MILP_BOUND_CONTRADICTION * max(abs(known), 1)
        if (result.is_complete and has_gap) or is_too_low:
            result, _ = self._search(fixings, limit, tolerance, options | _STRICT)
        return result

    def _search(
        self, fixings: Array, limit: float, tolerance: float, options: Options
    ) -> tuple[MilpResult, float]:
        """The result of a MILP search, and the objective of the solution that it started from.

        Integrality is added lazily: a product's `shorts` become integers only once a solution has
        held its stock back.
        """
        heuristics, goal, model = self._heuristics, self._goal, self._model
        while True:
            start = self._start(fixings, limit)
            known = -np.inf if start is None else goal.objective.at(start)
            integers = self._integers if len(self._integers) else model.shorts
            if not len(integers):
                return MilpResult(None, np.inf, True), known
            # For a leaf without the incumbent, all that matters is whether it has a better plan.
            cutoff = goal.incumbent_value(limit) + tolerance if start is None else -np.inf
            how = {"tolerance": tolerance, "start": start, "cutoff": cutoff, "options": options}
            result = heuristics.solve_milp(fixings, goal.widened(limit), integers, **how)
            if result.x is None:
                return result, known
            heuristics.polish_solution(result.x, limit)
            held_back = np.setdiff1d(model.held_back(result.x), integers)
            if not len(held_back) or result.bound <= goal.incumbent_value(limit) + tolerance:
                return result, known
            shorts = model.short[np.isin(model.short, held_back).any(axis=1)]
            self._integers = np.union1d(self._integers, shorts[shorts != ABSENT])
            if not result.is_complete:
                return result, known

    def _start(self, fixings: Array, limit: float) -> Array | None:
        """The incumbent as a solution of the MILP, if it agrees with the fixings."""
        best = self._heuristics.incumbent_fixings(limit)
        if best is None or (np.abs(best - fixings) > 0).any():
            return None
        return self._heuristics.solve_lp(best, self._goal.widened(limit))
