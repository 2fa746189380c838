"""A whole front of locally best plans first; the time that remains goes into proof."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.one_family import beyond_one_family
from mrplan.models.plans import Plans
from mrplan.solvers.exact.backends.installed import ipopt_package
from mrplan.solvers.exact.certificate import GAP_MARGIN, emission_scale, has_shrunk
from mrplan.solvers.exact.clock import GRACE, Clock
from mrplan.solvers.exact.epsilon_grid import Cut, GivenLimits, grid_for
from mrplan.solvers.exact.minlp.branch_and_bound import BranchAndBound
from mrplan.solvers.exact.minlp.multistart import Multistart
from mrplan.solvers.exact.minlp.one_family_starts import OneFamilyStarts
from mrplan.solvers.exact.minlp.scip import Scip
from mrplan.solvers.exact.minlp.starts import Starts
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.gap import LEAST_GAP
from mrplan.solvers.progress import Progress, Proving

_FEW_PERIODS = 6
_FAR = 0.15
_STEEPEST = 20
"""A front is seldom steeper. No gap is pursued that the room in a limit alone could keep open."""
_MOST_PROJECTS_TRIED = 12


class Engine(Protocol):
    """What `--solver` chooses. It puts the plans that it finds into the shared pool."""

    @property
    def solves(self) -> int: ...

    def prove(self, limits: Array, gap: float, stop: Callable[[float], bool]) -> None:
        """Close this gap at these limits. Call `stop` with the widest; return if it says so."""

    def bound(self, limits: Array) -> Array:
        """What is proven so far at any limits; NaN if this engine proves nothing."""


def starts_for(instance: Instance, gap: float, clock: Clock) -> Starts:
    kind = Starts if beyond_one_family(instance.data) else OneFamilyStarts
    return kind(instance, gap, clock)


def _differ_in_kind(one: Plans, other: Plans) -> bool:
    """Whether they are so far apart that Ipopt may not take both to the same plan."""
    return bool(
        np.abs(one.investment - other.investment).max() > _FAR
        or ((one.production > 0) != (other.production > 0)).mean() > _FAR
        or (one.projects is not None and (one.projects != other.projects).any())
    )


class MinlpFrontSolver:
    """The `FrontSolver` for any plant. With HiGHS, a linear one has a quicker method of its own."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        clock: Clock,
        progress: Progress,
        cut: Cut | None = None,
    ) -> None:
        self._clock, self._progress = clock, progress
        self._starts = starts = starts_for(instance, settings.gap, clock)
        self._gap = max(settings.gap, _STEEPEST * starts.room)
        self.archive, self._local_search = starts.archive, starts.local_search
        self._rows = grid_for(self.archive, settings, cut, starts.hair)
        engines: dict[str, Callable[[], Engine]] = {
            "highs": lambda: BranchAndBound(starts, clock, settings.gap, settings.jobs),
            "ipopt": lambda: Multistart(starts.local_search, progress),
            "scip": lambda: Scip(starts.local_search, clock),
        }
        self._engine = engines[settings.solver]()

    def run(self) -> None:
        self._progress("Finding plans", 0)
        with self._clock.at_least(0 if self.archive.has_plans else GRACE):
            self._starts.find_ends()
        self._narrow_cleanest(is_brief=True)
        self.prove()

    def turn_to(self, limits: Array) -> None:
        self._rows = GivenLimits(self.archive, self._starts.hair, limits)
        self._seed(self._rows.limits)

    def prove(self) -> None:
        """A proof may find plans that move the limits or the gaps' scales, so it goes on until
        those stay put.
        """
        gap = GAP_MARGIN * self._gap
        proven: dict[float, float] = {}  # by limit, the scale of its gap in the last round
        while True:
            limits = self._seeded_limits()
            scales = self.archive.gap_scale(limits)
            if not has_shrunk(scales, np.array([proven.get(at, np.inf) for at in limits])):
                if not self._narrow_cleanest(is_brief=False):
                    return
                continue
            self._engine.prove(limits, gap, self._must_lay_out_again)
            proven = {} if self._rows.is_outdated else dict(zip(limits, scales, strict=True))
            for limit in proven:
                self._local_search.settle(limit)
            # Where the front starts upright, a solver's tolerance is worth much profit.
            if (
                proven
                and self.bound(limits[:1]) > self.archive.profit_at(limits[0]) + gap * scales[0]
            ):
                self._rows.lift_lowest()

    @property
    def least_emissions(self) -> float:
        return self._starts.least_emissions

    @property
    def most_emissions(self) -> float:
        return self._starts.most_emissions

    def limits_met(self) -> Array:
        added = self._rows.limits
        while len(added):
            for limit in self._untried(added):
                self._starts.sketch(limit)
            added = self._rows.fill()
        return self._rows.met

    def plan(self, scaled_limit: float, limit: float) -> Plans:
        return self._starts.exactly_within(self.archive.plan_at(scaled_limit), limit)

    def bound(self, limits: Array) -> Array:
        return np.minimum(self._engine.bound(limits), self._starts.crude_bound(limits))

    def marginal_cost(self, limit: float) -> float:
        return self._local_search.marginal_cost(limit)

    @property
    def work(self) -> dict[str, Any]:
        solves = {"bounding": self._engine.solves, "local": self._local_search.solves}
        return {"solves": solves, "ipopt": ipopt_package()}

    def _narrow_cleanest(self, is_brief: bool) -> bool:
        """Prove the least emissions as far as the rows need. Tells if a cleaner plan came."""
        archive, before = self.archive, self.archive.emissions[0]
        while True:
            least, limits = archive.emissions[0], self._rows.limits
            tolerance = max(self._gap, LEAST_GAP) * emission_scale(archive)
            if len(unmet := [limit for limit in limits if not archive.meets(limit)]):
                tolerance = min(tolerance, 0.9 * (least - max(unmet)))
            elif not (is_brief or self._rows.needs_cleanest):
                break
            self._starts.narrow_cleanest(tolerance, is_brief)
            if is_brief or archive.emissions[0] == least:
                break
        has_moved_far = before - archive.emissions[0] > 0.01 * np.ptp(archive.emissions)
        self._rows.lay_out(anew=is_brief or has_moved_far)
        return bool(archive.emissions[0] < before)

    def _seeded_limits(self) -> Array:
        """The limits to prove, each with a plan. Both ends are among them."""
        archive, rows = self.archive, self._rows
        rows.lay_out(anew=False)
        added = np.append(rows.limits, [archive.emissions[0], np.inf])
        while len(added):
            self._seed(added)
            added = rows.fill()
        limits = np.unique(np.append(rows.limits, [archive.emissions[0], np.inf]))
        return np.array([limit for limit in limits if archive.meets(limit)])

    def _untried(self, limits: Array) -> list[float]:
        """Those that can be met, falling."""
        falling = np.unique(limits)[::-1].tolist()
        return [
            at for at in falling if self.archive.meets(at) and not self._local_search.has_tried(at)
        ]

    def _seed(self, limits: Array) -> None:
        new, data = self._untried(limits), self.archive.data
        for done, limit in enumerate(new):
            self._progress("Finding plans", done / len(new))
            self._starts.seed(limit)
        # A plan for a lower limit often grows into a better one. In a small plant the proof finds
        # it as soon; in a large one, the proof may run out of time first.
        for limit in new[::-1] if data.family_count * data.periods > _FEW_PERIODS else ():
            lower, own = self.archive.plan_at(limit * (1 - 1e-6)), self.archive.plan_at(limit)
            if _differ_in_kind(lower, own):
                self._local_search.polish(lower, limit)
            if data.members.projects and self._starts.relaxation.is_large:
                tries = min(len(data.members.projects), _MOST_PROJECTS_TRIED)
                self._starts.goal.neighbours.try_some(limit, tries)

    def _must_lay_out_again(self, widest_gap: float) -> bool:
        if not np.isnan(widest_gap):
            stage = Proving(widest_gap)
            self._progress(stage, stage.share_towards(self._gap))
        return self._rows.is_outdated
