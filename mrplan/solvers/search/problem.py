"""The interface of a search algorithm: bounds on the variables, an evaluator, and a budget.

An algorithm is a generator `algorithm(problem, random, **settings)`. It yields its current best
decision vectors after each iteration, and is stopped once the budget is spent.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mrplan.errors import SolverError
from mrplan.models.data import Array
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.search.encoding import encoding_of
from mrplan.tolerances import FEASIBILITY_TOLERANCE

Algorithm = Callable[..., Iterator[Array]]

_UNEVALUATED = 1e100
"""The objectives and the violation of a vector that comes after the budget is spent."""
_MOST_IDLE_CALLS = 1000


@dataclass(frozen=True, eq=False, slots=True)
class Population:
    """A batch of decision vectors, each with its objectives and its constraint violation.

    Both `objectives` are minimised: emissions, and minus profit. `violation` is 0 for a feasible
    plan. Index a population like an array; `a + b` joins two.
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
    def scores(self) -> Array:
        """The objectives, and then the violation."""
        return self.rows[:, :3]

    @property
    def vectors(self) -> Array:
        return self.rows[:, 3:]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Any) -> "Population":
        return Population(self.rows[which].reshape(-1, self.rows.shape[1]))

    def __add__(self, other: "Population") -> "Population":
        return Population(np.concatenate([self.rows, other.rows]))


def evaluate_vectors(instance: Instance, vectors: Array) -> Population:
    """Repair and evaluate decision vectors. Every algorithm's evaluations pass through here."""
    evaluated, repaired = encoding_of(instance.data).repaired(vectors)
    violation = np.where(evaluated.violation <= FEASIBILITY_TOLERANCE, 0, evaluated.violation)
    objectives = np.array([evaluated.emissions, -evaluated.profit]).T
    return Population.of(repaired, objectives, violation)


class Problem:
    """An instance as a search algorithm sees it: bounded vectors to evaluate, within a budget.

    `lower` and `upper` bound the decision vectors, and `spent` counts the evaluations so far. The
    budget is `max_evaluations` or `max_iterations`; the other is infinite.
    """

    def __init__(
        self,
        instance: Instance,
        max_evaluations: float = np.inf,
        max_iterations: float = np.inf,
        evaluate: Callable[[Instance, Array], Population] = evaluate_vectors,
    ) -> None:
        self.lower, self.upper = encoding_of(instance.data).bounds.copy()
        self.max_evaluations, self.max_iterations = max_evaluations, max_iterations
        self.spent = self.iteration = 0
        self.instance, self._evaluate_vectors = instance, evaluate
        self._idle_calls = 0

    def __deepcopy__(self, memo: dict[int, Any]) -> "Problem":
        """pymoo copies an algorithm with its problem. The copy must spend the same budget."""
        return self

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return max(self.spent / self.max_evaluations, self.iteration / self.max_iterations)

    def sample(self, random: np.random.Generator, count: int) -> Array:
        """Vectors drawn uniformly from the box."""
        return random.uniform(self.lower, self.upper, (count, len(self.lower)))

    def evaluate(self, vectors: Array) -> Population:
        """Repair and evaluate a batch. Rows beyond the budget come back as infeasible."""
        vectors = self._checked(vectors, "evaluate")
        allowed = int(min(len(vectors), self.max_evaluations - self.spent))
        self.spent += allowed
        population = self._evaluate_vectors(self.instance, vectors[:allowed])
        if allowed == len(vectors):
            return population
        self._idle_calls += 1
        if self._idle_calls > _MOST_IDLE_CALLS:
            raise SolverError("The algorithm goes on evaluating after its budget; it must yield.")
        worst = np.full((len(vectors) - allowed, 3), _UNEVALUATED)
        return population + Population(np.hstack([worst, vectors[allowed:]]))

    def decode(self, vectors: Array) -> Plans:
        """The repaired plans that vectors stand for. This spends none of the budget."""
        vectors = self._checked(np.atleast_2d(vectors), "decode")
        encoding = encoding_of(self.instance.data)
        return encoding.read(encoding.repaired(vectors)[1])

    def _checked(self, vectors: Array, method: str) -> Array:
        vectors = np.asarray(vectors, dtype=float)
        if vectors.ndim != 2 or vectors.shape[1] != len(self.lower) or np.isnan(vectors).any():
            raise SolverError(
                f"{method} takes rows of {len(self.lower)} numbers, none of them NaN."
            )
        return vectors
