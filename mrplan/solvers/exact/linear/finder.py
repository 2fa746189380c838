"""Turn solutions of the linear program into plans, and put them into the pool."""

from typing import Any

import numpy as np

from mrplan.models.data import Array
from mrplan.models.evaluator import outcome_of
from mrplan.models.plans import Plans
from mrplan.solvers.exact.linear.crew import Crew
from mrplan.solvers.exact.linear.highs import Lp, Problem, Relaxed, Searched, search
from mrplan.solvers.exact.linear.plant import NOISE, Plant
from mrplan.solvers.exact.linear.program import Indices
from mrplan.solvers.exact.pool import Pool

SLACK = 1e-10
"""A plan that is over a limit by this share meets it: the lowest limit can be met no closer."""
ROOM = 1 + 2 * SLACK
"""Bounds are proven for this multiple of a limit."""

_AIMS = 1 - 1e-12, 1.0, 1 + SLACK / 2
_MOST_SETBACKS = 20
_SHARE_ROUNDED = 0.25
_JUST_BELOW = 1 - 1e-7


class Finder:
    """Finds plans that are best for one aim: profit within a limit, or else the least emissions."""

    def __init__(self, plant: Plant, pool: Pool, crew: Crew, for_profit: bool = True) -> None:
        self.plant, self.pool, self.crew, self._for_profit = plant, pool, crew, for_profit
        self.objective = plant.profit if for_profit else plant.emissions.times(-1)
        self._problem = Problem(plant.program, self.objective, plant.emissions)
        self._lps = [Lp(self._problem, crew) for _ in range(crew.size)]
        self._whole = plant.choices
        self._slopes: dict[float, tuple[float, float]] = {}
        self._polished: set[tuple[float, int]] = set()
        self.searches = 0

    @property
    def relaxations(self) -> int:
        return sum(lp.solves for lp in self._lps)

    def best(self, limit: float) -> float:
        """The objective of the best plan known within a limit."""
        if not self.pool.meets(limit):
            return -np.inf
        return float(self.pool.profit_at(limit) if self._for_profit else -self.pool.emissions[0])

    def best_plan(self, limit: float) -> Plans:
        return self.pool.plan_at(limit if self._for_profit else self.pool.emissions[0])

    def marginal_cost(self, limit: float) -> float:
        """What one unit less costs the best plan, with its projects and setups kept."""
        profit, slope = self._slopes.get(limit, (-np.inf, np.nan))
        return slope if profit >= self.best(limit) - NOISE else np.nan

    def relax(self, pattern: Array, limit: float) -> Relaxed:
        limit = np.inf if limit >= self.plant.most_emissions else limit
        return self._lps[self.crew.member].solve(pattern, limit)

    def fractions(self, x: Array) -> bool:
        return bool((np.abs(x[self.plant.choices] - 0.5) < 0.5 - NOISE).any())

    def seed(self, limit: float) -> None:
        """Polish the plans on either side of a limit for it."""
        if len(self.pool.profit):
            for plan in (self.pool.plan_above(limit), self.pool.plan_at(limit)):
                self.polish(self.plant.pattern_of(plan), limit)

    def dive(self, pattern: Array, limit: float) -> None:
        """Round a few binaries at a time, until the solution is a plan."""
        if (x := self._rounded(pattern.copy(), limit * ROOM)) is not None:
            self.polish(self.plant.pattern_in(x), limit)

    def polish(self, guide: Array, limit: float) -> None:
        """Offer the best plan with the choices of a full pattern. Its `shorts` are only advice."""
        plant = self.plant
        if (key := (limit, hash(guide.tobytes()))) in self._polished:
            return
        self._polished.add(key)
        pattern = plant.open_pattern()
        pattern[plant.choices] = guide[plant.choices]
        # Just inside the limit is best. If it is the lowest possible, that leaves no solution.
        aims = [limit] if limit >= plant.most_emissions else [share * limit for share in _AIMS]
        for aim in aims:
            if (x := self._rounded(pattern, aim, guide)) is not None:
                break
            pattern[plant.shorts] = np.nan
        else:
            return
        plan = plant.plan_of(x)
        excess = outcome_of(plant.data, plan).emissions[0] / plant.data.units.carbon - limit
        if excess > 0 and (inside := self.relax(pattern, aim - 2 * excess).x) is not None:
            self.pool.offer(plant.plan_of(inside))
        if excess <= 0 or self.best(limit) < self.objective.at(x) - NOISE:
            self.pool.offer(plan)
        profit = plant.profit.at(x)
        if self._for_profit and profit >= self.best(limit) - NOISE:
            self._slopes[limit] = profit, self._slope(pattern, guide, limit, x)

    def search(
        self, pattern: Array, limit: float, tolerance: float, is_proof: bool, **options: Any
    ) -> Searched:
        """Hand a pattern's open binaries to HiGHS. A proof seeks only what beats the tolerance.

        A product's `shorts` become integers once a solution has held its stock back.
        """
        plant = self.plant
        while True:
            start = self._start(pattern, limit)
            above = self.best(limit) + tolerance * is_proof if start is None else -np.inf
            whole = self._whole if len(self._whole) else plant.shorts
            if not len(whole):
                return Searched(None, np.inf, True)
            self.searches += 1
            given = self._problem, self.crew, pattern, limit * ROOM, whole
            found = search(*given, tolerance=tolerance, start=start, above=above, options=options)
            if found.x is None:
                return found
            self.polish(plant.pattern_in(found.x), limit)
            held_back = np.setdiff1d(plant.held_back(found.x), whole)
            if not len(held_back) or found.bound <= self.best(limit) + tolerance:
                return found
            products = plant.short[np.isin(plant.short, held_back).any(axis=1)]
            self._whole = np.union1d(self._whole, products[products >= 0])
            if not found.is_complete:
                return found

    def _start(self, pattern: Array, limit: float) -> Array | None:
        """The best plan known as a solution, if it fits the pattern."""
        if not self.pool.meets(limit):
            return None
        own = self.plant.pattern_of(self.best_plan(limit))
        if (np.abs(own - pattern) > 0).any():
            return None
        return self.relax(own, limit * ROOM).x

    def _slope(self, pattern: Array, guide: Array, limit: float, x: Array) -> float:
        """The multiplier just below the limit, since a kink has two. NaN if none binds there."""
        is_an_end = limit >= self.plant.most_emissions or not limit
        if is_an_end or self.plant.emissions.at(x) < limit * _JUST_BELOW:
            return np.nan
        if self._rounded(pattern, limit * _JUST_BELOW, guide) is None:
            return np.nan
        return self.relax(pattern, limit * _JUST_BELOW).slope or np.nan

    def _rounded(self, pattern: Array, limit: float, guide: Array | None = None) -> Array | None:
        """A solution that needs no more rounding; `pattern` is filled in on the way.

        If a step leaves no solution, only its first binary is fixed; and then that one is flipped.
        """
        x, setbacks = self.relax(pattern, limit).x, 0
        while x is not None and len(step := self._next_step(x, pattern)):
            if guide is None:
                self.crew.check()
            is_short = np.isin(step, self.plant.shorts)
            values = 1.0 * ~is_short if guide is None else guide[step]
            attempts = [values] * (len(step) > 1) + [values[:1], 1 - values[:1]]
            for attempt in attempts:
                pattern[step], pattern[step[: len(attempt)]] = np.nan, attempt
                if (x := self.relax(pattern, limit).x) is not None:
                    break
                if (setbacks := setbacks + 1) > _MOST_SETBACKS:
                    return None
        return x

    def _next_step(self, x: Array, pattern: Array) -> Indices:
        """The project nearest to being taken; or else some such setups; or else stock held back."""
        plant = self.plant
        for columns, share in ((plant.taken, 0), (plant.choices, _SHARE_ROUNDED)):
            is_fraction = np.isnan(pattern[columns]) & (np.abs(x[columns] - 0.5) < 0.5 - NOISE)
            if len(fractions := columns[is_fraction]):
                return fractions[np.argsort(-x[fractions])][: 1 + int(share * len(fractions))]
        held_back = plant.held_back(x)
        return held_back[np.isnan(pattern[held_back])]
