"""Solves the ε-constraint subproblems of the MINLP: local optima for all, and then dual bounds."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array, Data
from mrplan.models.instance import Instance
from mrplan.models.parts.projects import acting_in
from mrplan.models.plans import Plans
from mrplan.solvers.exact.backends.installed import ipopt_package
from mrplan.solvers.exact.certificate import GAP_MARGIN, emission_scale, has_shrunk
from mrplan.solvers.exact.clock import GRACE, Clock, TimeUp
from mrplan.solvers.exact.epsilon_grid import EmissionCut, GivenLimits, grid_for
from mrplan.solvers.exact.minlp.branch_and_bound import BranchAndBound
from mrplan.solvers.exact.minlp.heuristics.fallback import (
    offer_interpolated_plan,
    offer_simple_plans,
)
from mrplan.solvers.exact.minlp.initial_plans import InitialPlans
from mrplan.solvers.exact.minlp.multistart import Multistart
from mrplan.solvers.exact.minlp.scip import Scip
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.progress import Progress, Proving
from mrplan.tolerances import (
    BOUND_LIMIT_MARGIN,
    LEAST_EMISSIONS_PRECISION,
    NEXT_LOWER_LIMIT,
)

_FEW_PERIODS = 6
_FAR = 0.15
_STEEPEST = 10
"""A front is seldom steeper. No gap is pursued that a limit's margin alone could keep open."""
_MOST_PROJECTS_TRIED, _MOST_STARTS_TRIED = 12, 40


class BoundingMethod(Protocol):
    """The source of dual bounds that `--solver` chooses. The plans it finds go to the archive."""

    @property
    def solves(self) -> int: ...

    def prove(self, limits: Array, gap: float, stop: Callable[[float], bool]) -> None:
        """Close this gap at these limits. Call `stop` with the widest; return if it says so."""

    def bound(self, limits: Array) -> Array:
        """What is proven so far at any limits; NaN if this method proves nothing."""


def _differ_in_kind(data: Data, one: Plans, other: Plans) -> bool:
    """Whether two plans are so far apart that Ipopt may take them to different local optima."""
    return bool(
        np.abs(one.investment - other.investment).max() > _FAR
        or ((one.production > 0) != (other.production > 0)).mean() > _FAR
        or (acting_in(data, one) != acting_in(data, other)).any()
    )


class MinlpFrontSolver:
    """The `FrontSolver` for any plant. With HiGHS, a linear one goes to `MilpFrontSolver`."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        clock: Clock,
        progress: Progress,
        cut: EmissionCut | None = None,
    ) -> None:
        self._clock, self._progress = clock, progress
        self._initial = initial = InitialPlans(instance, settings.gap, clock)
        self._gap = max(settings.gap, _STEEPEST * BOUND_LIMIT_MARGIN)
        self.archive, self._local_search = initial.archive, initial.local_search
        self._grid = grid_for(self.archive, settings, cut, LEAST_EMISSIONS_PRECISION)
        methods: dict[str, Callable[[], BoundingMethod]] = {
            "highs": lambda: BranchAndBound(initial, clock, settings.gap, settings.jobs),
            "ipopt": lambda: Multistart(initial.local_search, progress),
            "scip": lambda: Scip(initial.local_search, clock),
        }
        self._bounding = methods[settings.solver]()

    def start(self) -> None:
        self._progress("Finding plans", 0)
        try:
            with self._clock.at_least(0 if self.archive.has_plans else GRACE):
                self._initial.find_ends(self._grid.is_top_alone)
        except (TimeUp, SolverError):
            offer_simple_plans(self.archive)
            raise
        if self.archive.data.has_starts:
            # Starts that earn nearly alike emit differently, and the ε-grid moves with this plan.
            self._initial.goal.neighbours.try_some(np.inf, _MOST_STARTS_TRIED)
        if not self._grid.is_top_alone:
            self._narrow_cleanest(is_brief=True)

    def turn_to(self, limits: Array) -> None:
        self._grid = GivenLimits(self.archive, LEAST_EMISSIONS_PRECISION, limits)
        self._find_plans(self._grid.limits)

    def prove(self) -> None:
        """Close every limit's gap. A proof may find plans that move the limits or the gaps' scales,
        so it is repeated until they stay put.
        """
        gap = GAP_MARGIN * self._gap
        proven: dict[float, float] = {}  # by limit, the scale of its gap in the last round
        while True:
            limits = self._limits_with_plans()
            scales = self.archive.gap_scale(limits)
            if not has_shrunk(scales, np.array([proven.get(at, np.inf) for at in limits])):
                if not self._narrow_cleanest(is_brief=False):
                    return
                continue
            self._bounding.prove(limits, gap, self._must_lay_out_again)
            proven = {} if self._grid.is_outdated else dict(zip(limits, scales, strict=True))
            for limit in proven:
                self._local_search.improve_incumbent(limit)
            # Where the front starts upright, a solver's tolerance is worth much profit.
            if (
                proven
                and self.bound(limits[:1]) > self.archive.profit_at(limits[0]) + gap * scales[0]
            ):
                self._grid.lift_lowest()

    @property
    def least_emissions(self) -> float:
        return self._initial.least_emissions

    @property
    def most_emissions(self) -> float:
        return self._initial.most_emissions

    def limits_met(self) -> Array:
        added = self._grid.limits
        while len(added):
            for limit in self._untried(added):  # there are some only if the run was cut short
                offer_interpolated_plan(self.archive, limit)
            added = self._grid.fill()
        return self._grid.met

    def bound(self, limits: Array) -> Array:
        return np.minimum(self._bounding.bound(limits), self._initial.most_profit)

    def marginal_cost(self, limit: float) -> float:
        return self._local_search.marginal_cost(limit)

    @property
    def work(self) -> dict[str, Any]:
        solves = {"bounding": self._bounding.solves, "local": self._local_search.solves}
        return {"solves": solves, "ipopt": ipopt_package()}

    def _narrow_cleanest(self, is_brief: bool) -> bool:
        """Prove the least emissions as far as the ε-grid needs. Tells if a cleaner plan came."""
        archive, before = self.archive, self.archive.emissions[0]
        while True:
            least, limits = archive.emissions[0], self._grid.limits
            tolerance = self._gap * emission_scale(archive)
            if len(unmet := [limit for limit in limits if not archive.meets(limit)]):
                tolerance = min(tolerance, 0.9 * (least - max(unmet)))
            elif not (is_brief or self._grid.needs_cleanest):
                break
            self._initial.narrow_cleanest(tolerance, is_brief)
            if is_brief or archive.emissions[0] == least:
                break
        has_moved_far = before - archive.emissions[0] > 0.01 * np.ptp(archive.emissions)
        self._grid.lay_out(anew=is_brief or has_moved_far)
        return bool(archive.emissions[0] < before)

    def _limits_with_plans(self) -> Array:
        """The limits to prove, each with a plan. The front's ends are among them."""
        archive, grid = self.archive, self._grid

        def with_ends() -> Array:
            cleanest = [] if grid.is_top_alone else [archive.emissions[0]]
            return np.append(grid.limits, [*cleanest, np.inf])

        grid.lay_out(anew=False)
        added = with_ends()
        while len(added):
            self._find_plans(added)
            added = grid.fill()
        return np.array([limit for limit in np.unique(with_ends()) if archive.meets(limit)])

    def _untried(self, limits: Array) -> list[float]:
        """The limits that can be met and have had no local search, falling."""
        falling = np.unique(limits)[::-1].tolist()
        return [
            at for at in falling if self.archive.meets(at) and not self._local_search.has_tried(at)
        ]

    def _find_plans(self, limits: Array) -> None:
        new, data = self._untried(limits), self.archive.data
        for done, limit in enumerate(new):
            self._progress("Finding plans", done / len(new))
            self._initial.find_plan(limit)
        # A plan for a lower limit often grows into a better one. In a small plant the proof finds
        # it as soon; in a large one, the proof may run out of time first.
        for limit in new[::-1] if data.family_count * data.periods > _FEW_PERIODS else ():
            lower, own = (
                self.archive.plan_at(limit * (1 - NEXT_LOWER_LIMIT)),
                self.archive.plan_at(limit),
            )
            if _differ_in_kind(data, lower, own):
                self._local_search.improve(lower, limit)
            if data.members.projects and self._initial.relaxation.is_large:
                neighbours = self._initial.goal.neighbours
                neighbours.try_some(limit, min(neighbours.large_changes, _MOST_PROJECTS_TRIED))

    def _must_lay_out_again(self, widest_gap: float) -> bool:
        if not np.isnan(widest_gap):
            stage = Proving(widest_gap)
            self._progress(stage, stage.share_towards(self._gap))
        return self._grid.is_outdated
