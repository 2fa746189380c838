"""Cuckoo searches: the paper's MPHCS, and SPCS, which is MPHCS with its four ideas switched off.

Step numbers and equation numbers are those of Guo et al. (2021), section 2.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.search.problem import Population, Problem
from mrplan.solvers.search.ranking import archived, crowding, preference, ranks
from mrplan.solvers.search.settings import Settings, setting


@dataclass(frozen=True)
class Cuckoo(Settings):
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

    def __call__(self, problem: Problem, random: np.random.Generator) -> Iterator[Array]:
        span = problem.upper - problem.lower
        nests = problem.evaluate(problem.sample(random, self.subpopulations * self.nests))  # step 2
        archive = archived(nests, self.archive)  # step 3
        chaotic = random.random(len(span))
        while True:
            yield archive.vectors
            steps = self.step_at(problem.progress) * span * self._levy(random, nests.vectors.shape)
            flown = problem.evaluate(nests.vectors + steps)  # step 4
            nests = _keep_better(random, nests, flown)

            found = np.flatnonzero(random.random(len(nests)) < self.discovery)
            rebuilt = problem.evaluate(self._walk(random, nests.vectors, found, archive))  # step 5
            nests.rows[found] = _keep_better(random, nests[found], rebuilt).rows
            # Every nest that has changed is among these, so this is the next step 3 as well.
            archive = archived(archive + flown + rebuilt, self.archive)

            if self.chaos:  # step 6
                chaotic = next_chaotic(random, chaotic)
                move = (
                    self.chaos_radius * span * (2 * chaotic - 1 if self.centred_chaos else chaotic)
                )
                archive = archived(archive + problem.evaluate(archive.vectors + move), self.archive)
            if self.migrants:  # step 7
                nests = self._migrate(random, nests, archive)

    def step_at(self, progress: float) -> float:
        """(16), with `step` for its factor 0.001 k_max, so that a longer run is no wilder."""
        return self.step * math.exp(-(progress**0.6)) if self.adaptive_step else self.fixed_step

    def _levy(self, random: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Mantegna's method."""
        beta = self.levy_exponent
        above = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
        below = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
        u, v = random.standard_normal((2, *shape), dtype=np.float32)
        return u * (above / below / np.maximum(np.abs(v), 1e-10)) ** (1 / beta)

    def _walk(
        self, random: np.random.Generator, vectors: Array, found: Any, archive: Population
    ) -> Array:
        """(17): add a random share of the difference between two nests of a subpopulation."""
        draws = random.random((3, len(found))) * [[self.nests], [self.nests - 1], [len(archive)]]
        one, onward, guide = draws.astype(np.intp)
        first = found - found % self.nests
        difference = vectors[first + one] - vectors[first + (one + 1 + onward) % self.nests]
        start = archive.vectors[guide] if self.guided_walk else vectors[found]
        return start + random.random(difference.shape) * difference

    def _migrate(
        self, random: np.random.Generator, nests: Population, archive: Population
    ) -> Population:
        """Random archive members join each subpopulation; rank and crowding cut it back."""
        count = self.subpopulations
        chosen = random.random((count, len(archive))).argsort(axis=1)[:, : self.migrants]
        rows = np.concatenate(
            [nests.rows.reshape(count, self.nests, -1), archive.rows[chosen]], axis=1
        )
        size = rows.shape[1]
        front = np.concatenate([ranks(Population(r)) + 3 * size * k for k, r in enumerate(rows)])
        mixed = Population(rows.reshape(count * size, -1))
        order = np.lexsort((-crowding(mixed.objectives, front), front))
        return mixed[order.reshape(count, size)[:, : self.nests]]


SPCS = Cuckoo(
    subpopulations=1, nests=100, adaptive_step=False, guided_walk=False, chaos=False, migrants=0
)


def next_chaotic(random: np.random.Generator, values: Array) -> Array:
    """The logistic map (18). A value at 0, ¼, ½, ¾ or 1 would stick there, and starts afresh."""
    values = 4 * values * (1 - values)
    while (stuck := np.abs(4 * values - np.rint(4 * values)) < 1e-9).any():
        values[stuck] = random.random(stuck.sum())
    return values


def _keep_better(random: np.random.Generator, old: Population, new: Population) -> Population:
    """The one that dominates stays; if neither does, a coin decides."""
    takes_new = preference(new, old) + random.random(len(old)) >= 0.5
    return Population(np.where(takes_new[:, None], new.rows, old.rows))
