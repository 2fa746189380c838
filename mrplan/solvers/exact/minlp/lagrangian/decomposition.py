"""Dual bounds by Lagrangian decomposition. One tree over all families would grow exponentially.

The rows that families share are dualised, apart from the emission limit, which is divided among
them. Each family then has a branch-and-bound tree of its own.

The Lagrangian multipliers are Ipopt's, at the incumbent. Under them, the families may prefer plans
that do not fit together, which leaves a duality gap. The plant is then split into two cases, by a
project, its start or an investment on which the families depart from the incumbent, and each case
gets multipliers of its own.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.minlp.heuristics.diving import Diver
from mrplan.solvers.exact.minlp.lagrangian.blocks import BlockStructure
from mrplan.solvers.exact.minlp.lagrangian.cases import Case
from mrplan.solvers.exact.minlp.lagrangian.dual import LagrangianDual
from mrplan.solvers.exact.minlp.spatial.goals import MostProfit
from mrplan.solvers.exact.minlp.spatial.relaxation import PlantRegion
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import plan_from

_STRIDE = 4
"""Each turn aims to shrink the widest gap by this factor. Then the widest is chosen anew."""
_WIDEST_TARGET = 0.02
"""No turn aims for a wider gap than this, unless the tolerance is about as wide."""
_IMPROVE_EVERY = 16
"""Steps of `_refine` between local searches from the families' suggested plan."""
_NEAR = 0.01
"""The LP in `_update_multipliers` keeps each investment this near to that of the case's plan."""


class _Paused(Exception):
    """Unwinds the search when the caller's `stop` returns True."""


class LagrangianDecomposition:
    """Closes a plant's gaps with Lagrangian duals, one limit at a time, the widest gap first."""

    def __init__(self, diver: Diver, goal: MostProfit, clock: Clock, gap: float, jobs: int) -> None:
        self._diver, self._goal, self._archive = diver, goal, goal.local_search.archive
        self._whole, self._blocks = diver.relaxation, BlockStructure(diver.relaxation)
        families = self._blocks.families
        self._solvers = [family.solver(clock, gap) for family in families]
        self._jobs = jobs if any(family.is_large for family in families) else 1
        self._duals: list[LagrangianDual] = []
        self._cases: dict[float, Case] = {}  # by limit
        self._given_up: dict[float, float] = {}  # limit: what the incumbent earned then
        self._depth, self._could_go_deeper = 0, False

    @property
    def solves(self) -> int:
        return sum(dual.solves for dual in self._duals)

    def bound(self, limits: Array) -> Array:
        levels = self._levels_for(limits)
        bounds = [case.bound(levels) for case in self._cases.values()]
        return np.min([np.full(len(limits), np.inf), *bounds], axis=0)

    def close(
        self, limits: Array, tolerance: float, stop: Callable[[float], bool], known: Array
    ) -> bool:
        """Work on the widest gap, until none that multipliers can narrow is above the tolerance.

        `known` has each limit's bound from the tree over the whole plant. `stop` is called often,
        with the widest gap. If it returns True, the work ends and this returns False.
        """
        with ThreadPoolExecutor(self._jobs) as threads:
            self._run: Any = threads.map if self._jobs > 1 else map
            try:
                while self._narrow_widest(limits, tolerance, stop, known) or self._go_deeper():
                    pass
            except _Paused:
                return False
        return True

    def _narrow_widest(
        self, limits: Array, tolerance: float, stop: Callable[[float], bool], known: Array
    ) -> bool:
        """Narrow the widest gap. Returns False if every limit is closed or given up.

        A limit is given up when `_depth` levels of cases cannot narrow it. It is tried again once
        its incumbent improves, or more levels are allowed.
        """
        best, scales = self._goal.best(limits), self._goal.scale(limits)
        gaps = (np.minimum(known, self.bound(limits)) - best) / scales
        self._must_stop = partial(stop, gaps.max())
        given_up_at = np.array([self._given_up.get(at, -np.inf) for at in limits.tolist()])
        gaps[best <= given_up_at + tolerance * scales] = 0
        if gaps.max() <= tolerance:
            return False

        limit, scale = float(limits[gaps.argmax()]), scales[gaps.argmax()]
        target = min(gaps.max() / _STRIDE, _WIDEST_TARGET)
        target = target if target > 2 * tolerance else tolerance
        if limit not in self._cases:
            self._cases[limit] = Case(self._whole.whole, self._archive.plan_at(limit))
        if not self._narrow(self._cases[limit], limit, target * scale, self._depth):
            self._given_up[limit] = float(self._archive.profit_at(limit))
        return True

    def _go_deeper(self) -> bool:
        """Iterative deepening: allow one more level of cases, if some case needs it."""
        if not self._could_go_deeper:
            return False
        self._depth += 1
        self._could_go_deeper = False
        self._given_up.clear()
        return True

    def _levels_for(self, limits: Array) -> Array:
        """The emissions to prove bounds at: each limit plus a small margin, and never infinite."""
        return np.minimum(self._goal.levels(limits), self._whole.most_emissions)

    def _narrow(self, case: Case, limit: float, tolerance: float, splits: int) -> bool:
        """Lower a case's bound, going at most `splits` levels of cases deep.

        Returns whether the bound is then within the tolerance of the incumbent's profit.
        """
        levels = self._levels_for(np.array([limit]))

        def is_open() -> bool:
            return case.bound(levels)[0] - self._archive.profit_at(limit) > tolerance

        def is_stale() -> bool:
            return float(self._archive.profit_at(limit)) > case.incumbent_profit + tolerance / 4

        while is_open() and not case.halves:
            if is_stale():
                self._update_multipliers(case, limit)
            dual = self._dual_for(case, limit, tolerance)
            suggestion = self._refine(dual, limit, levels[0], tolerance)
            if not is_stale():
                if suggestion and is_open():
                    case.split(self._archive.data, self._whole, *suggestion)
                break
        if is_open() and case.halves and not splits:
            self._could_go_deeper = True
            return False
        for half in case.halves:
            if is_open():
                self._narrow(half, limit, tolerance, splits - 1)
        return not is_open()

    def _refine(
        self, dual: LagrangianDual, limit: float, level: float, tolerance: float
    ) -> tuple[Plans, Array] | None:
        """Refine the families' trees. If a duality gap remains, returns the plan made of their
        subproblems' solutions, and the families' mean value of each of the projects' binaries.
        """
        steps = 0
        while dual.gap(level, float(self._archive.profit_at(limit)), tolerance) > tolerance:
            if self._must_stop():
                raise _Paused
            steps += 1
            is_refined = not dual.step(self._goal.guide(limit), tolerance, self._run)
            if (is_refined or steps % _IMPROVE_EVERY == 0) and (suggested := dual.suggestion()):
                plan = plan_from(self._archive.data, *suggested)
                self._goal.local_search.improve(plan, limit)
                self._goal.neighbours.try_some(limit, 2)
                if is_refined:
                    return plan, suggested[1]
            if is_refined:
                break
        return None

    def _update_multipliers(self, case: Case, limit: float) -> None:
        """Take a case's multipliers from Ipopt, at a local optimum within the case's ranges.

        They also hold what each family gains by each project, which sets its part of the project's
        cost. An LP relaxation gives those gains, and all multipliers if Ipopt does not converge.
        """
        whole, region = self._whole, case.region
        ranges = np.concatenate([own.investment for own in region.families], axis=1)
        start = self._archive.plan_at(limit) if region is whole.whole else case.plan
        case.plan, by_name = self._goal.local_search.multipliers(start, limit, ranges)
        of_rows = np.zeros(len(whole.root.rhs))
        if by_name is None or len(whole.projects):
            near = self._diver.around(case.plan, _NEAR)._replace(fixings=region.fixings)
            near, guide = self._with_starts_of(case.plan, near), self._goal.guide(limit)
            relaxed = self._diver.solve(near, limit, guide)
            relaxed = relaxed or self._diver.solve(region, limit, guide)
            of_rows = relaxed.multipliers if relaxed else of_rows
        case.multipliers = self._blocks.dual_values(of_rows, case.plan, by_name)
        case.incumbent_profit = float(self._archive.profit_at(limit))

    def _with_starts_of(self, plan: Plans, region: PlantRegion) -> PlantRegion:
        """A region with a plan's starts fixed. Fractions would make emissions look cheap."""
        binaries = self._whole.project_binaries
        positions, values = self._whole.project_positions, binaries.values_in(plan)
        which = binaries.is_of_start
        return self._whole.with_binaries(region, positions[which], values[which])

    def _dual_for(self, case: Case, limit: float, tolerance: float) -> LagrangianDual:
        """A case's dual. One with the same region and nearly the same multipliers is reused, even
        if it was made for another limit.
        """

        def fits(dual: LagrangianDual) -> bool:
            distance = np.abs(dual.multipliers - case.multipliers).sum()
            return dual.region is case.region and distance <= tolerance / 10

        if (dual := next(filter(fits, case.duals[::-1] + self._duals), None)) is None:
            data = self._archive.data
            subproblems = self._blocks.subproblems(case.multipliers, case.region)
            dual = LagrangianDual(case.multipliers, case.region, subproblems, self._solvers)
            self._duals.append(dual)
            evaluated = evaluate_plans(data, case.plan)
            on_site = evaluated.site_emitted[0].sum() / data.family_count
            levels = (evaluated.family_emitted[0].sum(axis=1) + on_site) / data.units.carbon
            dual.start(levels, self._goal.guide(limit), self._run)
        if dual not in case.duals:
            case.duals.append(dual)
        return dual
