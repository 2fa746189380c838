"""What an algorithm is given: a box to search, one way to evaluate, and an exact budget.

An algorithm is a generator `algorithm(problem, random, **settings)`. It yields its current best
decision vectors after each iteration, and is stopped once the budget is spent.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.evaluator import outcome_of
from mrplan.models.instance import Instance
from mrplan.models.outcome import TOLERANCE
from mrplan.models.plans import Plans
from mrplan.models.repair import repair

Algorithm = Callable[..., Iterator[Array]]

_UNEVALUATED = 1e100
_MOST_IDLE_CALLS = 1000


@dataclass(frozen=True, eq=False, slots=True)
class Population:
    """Evaluated decision vectors. Both `objectives` are minimised: emissions, and minus profit.

    `violation` is 0 for a feasible plan. Index it like an array; `a + b` joins two.
    """

    rows: Array

    @classmethod
    def of(cls, vectors: Array, objectives: Array, violation: Array) -> "Population":
        return cls(np.concatenate([objectives, violation[:, None], vectors], axis=1))

    @property
    def objectives(self) -> Array:
        return self.rows[:, :2]

    @property
    def violation(self) -> Array:
        return self.rows[:, 2]

    @property
    def vectors(self) -> Array:
        return self.rows[:, 3:]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Any) -> "Population":
        return Population(self.rows[which].reshape(-1, self.rows.shape[1]))

    def __add__(self, other: "Population") -> "Population":
        return Population(np.concatenate([self.rows, other.rows]))


def judge(instance: Instance, vectors: Array) -> Population:
    """Repair and evaluate decision vectors: the one route for every algorithm."""
    # With the plans adjacent in memory, NumPy's inner loops run over them and not a few periods.
    plans = Plans.from_vectors(np.asfortranarray(vectors))
    outcome = outcome_of(instance.data, repair(instance.one_family, plans))
    violation = np.where(outcome.violation <= TOLERANCE, 0, outcome.violation)
    objectives = np.array([outcome.emissions, -outcome.profit]).T
    return Population.of(outcome.plans.to_vectors(), objectives, violation)


class Problem:
    """`lower` and `upper` bound the decision vectors; `spent` counts the evaluations so far."""

    def __init__(
        self,
        judge: Callable[[Array], Population],
        bounds: Array,
        evaluations: float = np.inf,
        iterations: float = np.inf,
    ) -> None:
        self.lower, self.upper = bounds
        self.spent = self.iteration = 0
        self._judge, self._evaluations, self._iterations = judge, evaluations, iterations
        self._idle_calls = 0

    @classmethod
    def of(cls, instance: Instance) -> "Problem":
        """An instance with no budget."""
        return cls(partial(judge, instance), instance.one_family.decision_bounds.to_vectors())

    def __deepcopy__(self, memo: dict[int, Any]) -> "Problem":
        """pymoo copies an algorithm with its problem. The copy must spend the same budget."""
        return self

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return max(self.spent / self._evaluations, self.iteration / self._iterations)

    def sample(self, random: np.random.Generator, count: int) -> Array:
        """Vectors drawn uniformly from the box."""
        return random.uniform(self.lower, self.upper, (count, len(self.lower)))

    def evaluate(self, vectors: Array) -> Population:
        """Repair and evaluate a batch. Rows beyond the budget come back as infeasible."""
        vectors = np.asarray(vectors, dtype=float)
        if vectors.ndim != 2 or vectors.shape[1] != len(self.lower) or np.isnan(vectors).any():
            raise SolverError(
                f"evaluate takes rows of {len(self.lower)} numbers, none of them NaN."
            )
        allowed = int(min(len(vectors), self._evaluations - self.spent))
        self.spent += allowed
        judged = self._judge(vectors[:allowed])
        if allowed == len(vectors):
            return judged
        self._idle_calls += 1
        if self._idle_calls > _MOST_IDLE_CALLS:
            raise SolverError("The algorithm goes on evaluating after its budget; it must yield.")
        worst = np.full((len(vectors) - allowed, 3), _UNEVALUATED)
        return judged + Population(np.hstack([worst, vectors[allowed:]]))
