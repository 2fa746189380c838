"""The best plans at given emissions or at a given profit, by ε-constraint solves."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from mrplan.errors import InfeasibleError, SolverError
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.exact.clock import Clock, TimeUp
from mrplan.solvers.exact.epsilon import front_solver_for
from mrplan.solvers.exact.settings import Settings
from mrplan.solvers.progress import silent
from mrplan.tolerances import ROOT_BRACKET_WIDTH, SAME_PROFIT_AS_GIVEN

_MOST_SECANT_STEPS = 20
_PROOF_SECONDS = 3.0
"""For one limit. No bound is reported, so a proof counts only for the plans that it finds early."""


class BetterPlans:
    """Finds single points of an instance's Pareto front, to a gap, starting from known plans.

    Once the clock has run out, the answers come from the plans found by then. An answer is None if
    none of those plans will do. Arguments are in the instance's units.
    """

    def __init__(
        self, instance: Instance, known: Plans, first_limit: float, gap: float, clock: Clock
    ) -> None:
        settings = Settings.checked(limits=[first_limit], gap=gap, jobs=1)
        self._solver = front_solver_for(instance, settings, clock, silent)
        self._archive, self._units, self._clock = self._solver.archive, instance.data.units, clock
        self._archive.offer(known)
        self._has_started = False

    def most_profitable(self, emissions: float) -> Plans | None:
        """The most profitable plan found that emits at most `emissions`."""
        limit = emissions / self._units.carbon
        # An instance can be infeasible though a given plan passed, by the evaluator's tolerance.
        with suppress(TimeUp, InfeasibleError):
            self._prove(limit)
        return self._archive.plan_at(limit) if self._archive.meets(limit) else None

    def cleanest(self, profit: float) -> Plans | None:
        """The cleanest plan found that earns at least `profit`."""
        archive, target = self._archive, profit / self._units.money
        enough = target - SAME_PROFIT_AS_GIVEN * max(abs(target), 1)
        if not (archive.profit >= enough).any():
            return None
        with suppress(TimeUp, InfeasibleError):
            # The first pass uses heuristics alone, and so is quick. If the proof just below its
            # result finds a cleaner plan, they have misled it, and each later step is proven.
            solve: Callable[[float], None] = self._find_plan
            while (too_low := self._limit_just_short(target, enough, solve)) is not None:
                self._prove(too_low)
                if archive.emissions[archive.profit >= enough][0] > too_low:
                    break
                solve = self._prove
        return archive.plan_at(archive.emissions[archive.profit >= enough][0])

    def _limit_just_short(
        self, target: float, enough: float, solve: Callable[[float], None]
    ) -> float | None:
        """A limit whose incumbent earns less than `enough`, just below a plan that earns that.

        It solves `profit_at(limit) = target` by the Illinois variant of regula falsi, and returns
        None if even the cleanest plan earns enough.
        """
        archive = self._archive
        self._find_plan(low := float(archive.emissions[0]))
        low_weight = high_weight = 1.0
        for _ in range(_MOST_SECANT_STEPS):
            if not (first := int(np.argmax(archive.profit >= enough))):
                return None
            if archive.profit_at(low) >= enough:  # a later step has bettered the plan there
                low = float(archive.emissions[first - 1])
            high = float(archive.emissions[first])
            just_below = high - ROOT_BRACKET_WIDTH * max(high, 1)
            if low >= just_below:
                break
            shortfall = low_weight * (target - float(archive.profit_at(low)))
            excess = high_weight * max(archive.profit[first] - target, 0)
            limit = min(low + (high - low) * shortfall / (shortfall + excess), just_below)
            solve(limit)
            # The end of the bracket that stays counts for half as much in the next step.
            if archive.profit_at(limit) < enough:
                low, low_weight, high_weight = limit, 1.0, high_weight / 2
            else:
                low_weight, high_weight = low_weight / 2, 1.0
        return low

    def _prove(self, limit: float) -> None:
        """Find a plan for a limit, and spend a short time on its proof, which may better it."""
        self._find_plan(limit)
        with suppress(TimeUp, SolverError), self._clock.at_most(_PROOF_SECONDS):
            self._solver.prove()

    def _find_plan(self, limit: float) -> None:
        self._clock.check()
        if not self._has_started:
            self._solver.start()
            self._has_started = True
        self._solver.turn_to(np.array([limit]))
