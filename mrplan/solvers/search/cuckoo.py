"""Multi-objective cuckoo search: MPHCS of Guo et al. (2021), and its plain baseline SPCS.

MPHCS has several subpopulations, a shared Pareto archive and a chaotic local search. SPCS makes the
same Lévy flights and random walks in a single population, without those additions. A *nest* is one
member of a population. Step and equation numbers are those of the paper's section 2.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mrplan.models.data import Array, Indices
from mrplan.solvers.search.problem import Population, Problem
from mrplan.solvers.search.ranking import (
    bounded_archive,
    crowding,
    dominance,
    ranks,
    select_survivors,
)
from mrplan.solvers.search.settings import AlgorithmSettings, setting
from mrplan.tolerances import LEVY_MIN_DIVISOR, LOGISTIC_STUCK_TOLERANCE


@dataclass(frozen=True)
class Cuckoo(AlgorithmSettings):
    """A cuckoo search with its settings. The defaults are MPHCS; call it to run it."""

    revision = 1

    subpopulations: int = setting(4, "Number of subpopulations", 1, 1000)
    nests: int = setting(25, "Nests in each subpopulation", 2, 100_000)
    discovery: float = setting(0.25, "Chance that a nest is found and rebuilt (17)", 0, 1)
    archive: int = setting(100, "Capacity of the shared archive", 2, 100_000)
    levy_exponent: float = setting(1.5, "Exponent of Mantegna's Lévy steps", 0.3, 1.99)
    adaptive_step: bool = setting(True, "Shrink the step as the budget is spent (16)")
    step: float = setting(0.2, "First adaptive step, as a share of a variable's range", 0, 100)
    fixed_step: float = setting(0.1, "The step when it is not adaptive", 0, 100)
    guided_walk: bool = setting(True, "Pull rebuilt nests to a member of the archive (17)")
    chaos: bool = setting(True, "Search round the archive with the logistic map (18, 19)")
    chaos_radius: float = setting(0.05, "γ of (19), as a share of a variable's range", 0, 1)
    centred_chaos: bool = setting(False, "Move by 2c - 1, both ways, and not by c, only upwards")
    migrants: int = setting(5, "Archive members that join each subpopulation", 0, 100_000)
    survival: bool | None = setting(
        None, "Rank and crowding choose among old and new nests; if unset, only with no migrants"
    )
    chaos_mu: float = setting(4.0, "μ of the logistic map (18), chaotic from about 3.57", 1, 4)
    scaled_step: bool = setting(True, "Multiply a flight's step by the variable's range")
    rand_per_variable: bool = setting(True, "Draw rand in (17) for each variable, not each nest")
    archive_before_walk: bool = setting(False, "Step 4's results can already guide step 5")

    def __call__(self, problem: Problem, random: np.random.Generator) -> Iterator[Array]:
        span = problem.upper - problem.lower
        step_unit = span if self.scaled_step else 1.0
        nests = problem.evaluate(problem.sample(random, self.subpopulations * self.nests))  # step 2
        archive = bounded_archive(nests, self.archive)  # step 3
        chaotic = random.random(len(span))
        every = np.arange(len(nests))
        while True:
            yield archive.vectors
            flights = self._levy(random, nests.vectors.shape)
            steps = self.step_at(problem.progress) * step_unit * flights
            flown = problem.evaluate(nests.vectors + steps)  # step 4
            nests = self._next_nests(random, nests, every, flown)
            offered = archive + flown
            if self.archive_before_walk:
                archive = offered = bounded_archive(offered, self.archive)

            found = np.flatnonzero(random.random(len(nests)) < self.discovery)
            rebuilt = problem.evaluate(self._walk(random, nests.vectors, found, archive))  # step 5
            nests = self._next_nests(random, nests, found, rebuilt)
            # Every nest that has changed is among these, so this is the next step 3 as well.
            archive = bounded_archive(offered + rebuilt, self.archive)

            if self.chaos:  # step 6
                chaotic = next_chaotic(random, chaotic, self.chaos_mu)
                move = (
                    self.chaos_radius * span * (2 * chaotic - 1 if self.centred_chaos else chaotic)
                )
                archive = bounded_archive(
                    archive + problem.evaluate(archive.vectors + move), self.archive
                )
            if self.migrants:  # step 7
                nests = self._migrate(random, nests, archive)

    @property
    def has_survival(self) -> bool:
        """Whether old and new nests are selected together by rank and crowding, not in pairs.

        In the paper, only migration selects by rank. So with no migrants, survival is on by
        default.
        """
        return not self.migrants if self.survival is None else self.survival

    def step_at(self, progress: float) -> float:
        """The step size of (16), when the share `progress` of the budget is spent.

        `step` stands for the paper's factor 0.001 k_max, so that a longer run takes no larger
        steps.
        """
        return self.step * math.exp(-(progress**0.6)) if self.adaptive_step else self.fixed_step

    def _levy(self, random: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Lévy-distributed steps, by Mantegna's method."""
        beta = self.levy_exponent
        above = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
        below = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
        u, v = random.standard_normal((2, *shape), dtype=np.float32)
        return u * (above / below / np.maximum(np.abs(v), LEVY_MIN_DIVISOR)) ** (1 / beta)

    def _walk(
        self, random: np.random.Generator, vectors: Array, found: Indices, archive: Population
    ) -> Array:
        """(17): add a random share of the difference between two nests of a subpopulation.

        The guided walk's `nest + (guide - nest)` is just a start from the guide.
        """
        draws = random.random((3, len(found))) * [[self.nests], [self.nests - 1], [len(archive)]]
        one, onward, guide = draws.astype(np.intp)
        first = found - found % self.nests
        difference = vectors[first + one] - vectors[first + (one + 1 + onward) % self.nests]
        start = archive.vectors[guide] if self.guided_walk else vectors[found]
        rand = random.random(difference.shape if self.rand_per_variable else (len(found), 1))
        return start + rand * difference

    def _next_nests(
        self, random: np.random.Generator, nests: Population, moved: Indices, new: Population
    ) -> Population:
        """Choose between the nests and the `new` places of those that have `moved`."""
        if self.has_survival:
            if self.subpopulations == 1:
                return select_survivors(nests + new, self.nests)
            home = np.concatenate([np.arange(len(nests)), moved]) // self.nests
            return self._best_of_each(nests + new, home)
        # Of a nest and its new place, the one that dominates stays; or else a coin decides.
        takes_new = dominance(new, nests[moved]) + random.random(len(moved)) >= 0.5
        rows = nests.rows.copy()
        rows[moved[takes_new]] = new.rows[takes_new]
        return Population(rows)

    def _migrate(
        self, random: np.random.Generator, nests: Population, archive: Population
    ) -> Population:
        """Add random archive members to each subpopulation, and keep the best of each."""
        count = self.subpopulations
        chosen = random.random((count, len(archive))).argsort(axis=1)[:, : self.migrants]
        home = np.concatenate([np.arange(count).repeat(n) for n in (self.nests, chosen.shape[1])])
        return self._best_of_each(nests + archive[chosen], home)

    def _best_of_each(self, candidates: Population, home: Indices) -> Population:
        """The best of each subpopulation's candidates, by rank and then by crowding."""
        count = self.subpopulations
        front = 3 * len(candidates) * home  # so that no two subpopulations share a front's number
        scores = candidates.scores
        for is_at_home in home == np.arange(count)[:, None]:
            front[is_at_home] += ranks(Population(scores[is_at_home]))
        order = np.lexsort((-crowding(candidates.objectives, front), front))
        first = np.searchsorted(home[order], np.arange(count))
        return candidates[order[first[:, None] + np.arange(self.nests)]]


SPCS = Cuckoo(
    subpopulations=1,
    nests=100,
    adaptive_step=False,
    guided_walk=False,
    chaos=False,
    migrants=0,
    survival=True,
)


def next_chaotic(random: np.random.Generator, values: Array, mu: float) -> Array:
    """The logistic map (18). A value at 0, ¼, ½, ¾ or 1 would stick there, and starts afresh."""
    values = mu * values * (1 - values)
    while (stuck := np.abs(4 * values - np.rint(4 * values)) < LOGISTIC_STUCK_TOLERANCE).any():
        values[stuck] = random.random(stuck.sum())
    return values
