"""Close a plant's gaps family by family. One tree over all of them would grow exponentially.

The prices are Ipopt's multipliers at the best plan. At those prices, the families may prefer to do
something else that does not fit together. The plant is then split into two cases, by a project or
an investment on which they depart from the best plan, and each case gets prices of its own.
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
from mrplan.solvers.exact.minlp.spatial.relaxed_solution import plan_from

_STRIDE = 4
"""The widest gap is cut by this factor before the next widest has its turn."""
_FIRST_TARGET = 0.02
"""A first bound is taken at least to this gap."""
_POLISH_EVERY = 16
_NEAR = 0.01
"""The relaxation that prices the projects has its investments this near to the best plan's."""


class _Paused(Exception):
    """The caller has said to stop."""


class LagrangianDecomposition:
    def __init__(self, diver: Diver, goal: MostProfit, clock: Clock, gap: float, jobs: int) -> None:
        self._diver, self._goal, self._archive = diver, goal, goal.local_search.archive
        self._whole, self._separation = diver.relaxation, BlockStructure(diver.relaxation)
        families = self._separation.families
        self._solvers = [family.solver(clock, gap) for family in families]
        self._jobs = jobs if any(family.is_large for family in families) else 1
        self._pricings: list[LagrangianDual] = []
        self._cases: dict[float, Case] = {}  # by limit
        self._given_up: dict[float, float] = {}  # limit: what the best plan earned then
        self._splits, self._could_go_deeper = 0, False

    @property
    def solves(self) -> int:
        return sum(pricing.solves for pricing in self._pricings)

    def bound(self, limits: Array) -> Array:
        levels = self._levels_for(limits)
        bounds = [case.bound(levels) for case in self._cases.values()]
        return np.min([np.full(len(limits), np.inf), *bounds], axis=0)

    def close(
        self, limits: Array, tolerance: float, stop: Callable[[float], bool], known: Array
    ) -> bool:
        """Work on the widest gap, until none that prices can narrow is above the tolerance.

        `known` has bounds from elsewhere. Returns False if `stop` has said so first. That is called
        often, with the widest gap.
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
        """Returns False if every limit is closed, or given up at the depth that is allowed."""
        best, scales = self._goal.best(limits), self._goal.scale(limits)
        gaps = (np.minimum(known, self.bound(limits)) - best) / scales
        self._must_stop = partial(stop, gaps.max())
        given_up_at = np.array([self._given_up.get(at, -np.inf) for at in limits.tolist()])
        gaps[best <= given_up_at + tolerance * scales] = 0
        if gaps.max() <= tolerance:
            return False

        limit, scale = float(limits[gaps.argmax()]), scales[gaps.argmax()]
        target = min(gaps.max() / _STRIDE, _FIRST_TARGET)
        target = target if target > 2 * tolerance else tolerance
        if limit not in self._cases:
            self._cases[limit] = Case(self._whole.whole, self._archive.plan_at(limit))
        if not self._narrow(self._cases[limit], limit, target * scale, self._splits):
            self._given_up[limit] = float(self._archive.profit_at(limit))
        return True

    def _go_deeper(self) -> bool:
        """Allow one more split in a row, if some case wants it. So no limit takes all the time."""
        if not self._could_go_deeper:
            return False
        self._splits += 1
        self._could_go_deeper = False
        self._given_up.clear()
        return True

    def _levels_for(self, limits: Array) -> Array:
        return np.minimum(self._goal.levels(limits), self._whole.most_emissions)

    def _narrow(self, case: Case, limit: float, tolerance: float, splits: int) -> bool:
        """Returns whether the case's bound is within the tolerance of the best plan's profit, with
        so many splits in a row.
        """
        levels = self._levels_for(np.array([limit]))

        def is_open() -> bool:
            return case.bound(levels)[0] - self._archive.profit_at(limit) > tolerance

        def is_stale() -> bool:
            return float(self._archive.profit_at(limit)) > case.priced_at + tolerance / 4

        while is_open() and not case.halves:
            if is_stale():
                self._take_prices(case, limit)
            pricing = self._pricing_for(case, limit, tolerance)
            suggestion = self._settle(pricing, limit, levels[0], tolerance)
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

    def _settle(
        self, pricing: LagrangianDual, limit: float, level: float, tolerance: float
    ) -> tuple[Plans, Array] | None:
        """Refine the families' trees. If a gap stays, returns what the families would do, and the
        share of them that take each project.
        """
        steps = 0
        while pricing.gap(level, float(self._archive.profit_at(limit)), tolerance) > tolerance:
            if self._must_stop():
                raise _Paused
            steps += 1
            is_settled = not pricing.step(self._goal.guide(limit), tolerance, self._run)
            if (is_settled or steps % _POLISH_EVERY == 0) and (suggested := pricing.suggestion()):
                plan = plan_from(self._archive.data, *suggested)
                self._goal.local_search.improve(plan, limit)
                self._goal.neighbours.try_some(limit, 2)
                if is_settled:
                    return plan, suggested[1]
            if is_settled:
                break
        return None

    def _take_prices(self, case: Case, limit: float) -> None:
        whole, region = self._whole, case.region
        ranges = np.concatenate([own.investment for own in region.families], axis=1)
        start = self._archive.plan_at(limit) if region is whole.whole else case.plan
        case.plan, by_name = self._goal.local_search.multipliers(start, limit, ranges)
        multipliers = np.zeros(len(whole.root.rhs))
        if by_name is None or len(whole.projects):
            near = self._diver.around(case.plan, _NEAR)._replace(fixings=region.fixings)
            guide = self._goal.guide(limit)
            relaxed = self._diver.solve(near, limit, guide)
            relaxed = relaxed or self._diver.solve(region, limit, guide)
            multipliers = relaxed.multipliers if relaxed else multipliers
        case.prices = self._separation.prices(multipliers, by_name)
        case.priced_at = float(self._archive.profit_at(limit))

    def _pricing_for(self, case: Case, limit: float, tolerance: float) -> LagrangianDual:
        """Trees for the same region and much the same prices serve every limit."""

        def fits(pricing: LagrangianDual) -> bool:
            distance = np.abs(pricing.prices - case.prices).sum()
            return pricing.region is case.region and distance <= tolerance / 10

        if (pricing := next(filter(fits, case.pricings[::-1] + self._pricings), None)) is None:
            data, priced = self._archive.data, self._separation.priced(case.prices, case.region)
            pricing = LagrangianDual(case.prices, case.region, priced, self._solvers)
            self._pricings.append(pricing)
            emitted = (
                evaluate_plans(data, case.plan).family_emitted[0].sum(axis=1) / data.units.carbon
            )
            pricing.start(emitted, self._goal.guide(limit), self._run)
        if pricing not in case.pricings:
            case.pricings.append(pricing)
        return pricing
