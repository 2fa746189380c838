"""Runs one search algorithm once on one instance, with a seed and an exact budget."""

import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import compress

import numpy as np

from mrplan.errors import InputError, Interrupted, SolverError, require_whole
from mrplan.limits import MAX_EVALUATIONS
from mrplan.models.data import Array
from mrplan.models.evaluator import evaluate_plans
from mrplan.models.instance import Instance
from mrplan.models.plans import Plans
from mrplan.solvers.front import Front
from mrplan.solvers.progress import Progress, silent
from mrplan.solvers.search.encoding import encoding_of
from mrplan.solvers.search.problem import Algorithm, Population, Problem, evaluate_vectors
from mrplan.solvers.search.ranking import nondominated
from mrplan.solvers.search.registry import Choice

EVALUATIONS = 20_000
_CHECKPOINTS = 20
_MOST_IDLE_ITERATIONS = 1000

Trace = list[tuple[int, Array]]
"""As the budget is spent: the evaluations so far, and the (emissions, profit) points held."""


@dataclass(frozen=True)
class Budget:
    """A run's length: a number of evaluations, or of iterations after the first population."""

    evaluations: int | None = None
    iterations: int | None = None

    @classmethod
    def checked(cls, evaluations: int | None = None, iterations: int | None = None) -> "Budget":
        if iterations is None:
            wanted = EVALUATIONS if evaluations is None else evaluations
            return cls(require_whole("evaluations", wanted, 1, MAX_EVALUATIONS))
        if evaluations is not None:
            raise InputError("Give either evaluations or iterations, not both.")
        return cls(None, require_whole("iterations", iterations, 1, MAX_EVALUATIONS // 100))


def iterate(algorithm: Algorithm, problem: Problem, seed: int) -> Iterator[Array]:
    """What the algorithm yields, until it ends or the budget does."""
    results = algorithm(problem, np.random.default_rng(seed))
    if not isinstance(results, Iterator):
        raise SolverError("An algorithm must yield its decision vectors, not return them.")
    idle = spent = 0
    # In a box of one point, an algorithm that avoids repeats has nothing left to try.
    patience = _MOST_IDLE_ITERATIONS if (problem.lower < problem.upper).any() else 0
    for vectors in results:
        yield vectors
        idle, spent = idle + 1 if problem.spent == spent else 0, problem.spent
        if problem.progress >= 1 or idle > patience:
            return
        problem.iteration += 1


@np.errstate(under="ignore")  # as is usual, whatever the caller has set: a tiny step is no step
def run_search(
    instance: Instance, choice: Choice, budget: Budget, seed: int, progress: Progress = silent
) -> tuple[Front, Trace]:
    """Run an algorithm, and return its final front and its convergence trace.

    The front has the feasible, non-dominated plans that the algorithm holds at the end, and may be
    empty.
    """
    seed, started = require_whole("seed", seed, 0), time.perf_counter()
    log = _EvaluationLog(instance, is_trusted=choice.is_built_in)
    problem = Problem(
        instance, budget.evaluations or np.inf, budget.iterations or np.inf, log.evaluate
    )
    trace: Trace = []
    vectors, checkpoint = np.empty((0, len(problem.lower))), 0

    def front(ending: str) -> Front:
        run = {"method": "search", "settings": choice.describe() | asdict(budget), "seed": seed}
        run |= {"ending": ending, "evaluations": problem.spent}
        plans = log.best(vectors)[0]
        return Front(instance, plans, run | {"seconds": time.perf_counter() - started})

    try:
        for vectors in iterate(choice.load_for_run(seed), problem, seed):
            if checkpoint <= problem.progress * _CHECKPOINTS < _CHECKPOINTS:
                checkpoint = int(problem.progress * _CHECKPOINTS) + 1
                trace.append((problem.spent, log.best(vectors)[1]))
                progress("Searching", problem.progress)
    except KeyboardInterrupt:
        raise Interrupted(front("interrupted")) from None
    result = front("done")
    return result, [*trace, (problem.spent, result.objectives)]


class _EvaluationLog:
    """Records the vectors that a run evaluates, so that only those can be its result.

    Otherwise a plug-in could yield plans that cost none of its budget. A built-in algorithm
    `is_trusted`, and nothing is recorded for it.
    """

    def __init__(self, instance: Instance, is_trusted: bool) -> None:
        self._instance, self._is_trusted = instance, is_trusted
        self._encoding = encoding_of(instance.data)
        # The keys of all vectors evaluated; and of the feasible ones, as given and as repaired.
        self._seen: set[int] = set()
        self._given: set[int] = set()
        self._repaired: set[int] = set()

    def evaluate(self, instance: Instance, vectors: Array) -> Population:
        population = evaluate_vectors(instance, vectors)
        if not self._is_trusted:
            for feasible, rows in ((self._given, vectors), (self._repaired, population.vectors)):
                keys = _keys(rows)
                self._seen.update(keys)
                feasible.update(compress(keys, population.violation == 0))
        return population

    def best(self, vectors: Array) -> tuple[Plans, Array]:
        """The vectors' feasible, non-dominated plans, and their (emissions, profit) points."""
        vectors = np.asarray(vectors, dtype=float).reshape(-1, self._encoding.bounds.shape[1])
        if not self._is_trusted and len(vectors):
            vectors = self._as_evaluated(vectors)
        plans = self._encoding.read(vectors)
        evaluated = evaluate_plans(self._instance.data, plans)
        points = np.column_stack([evaluated.emissions, evaluated.profit])[evaluated.feasible]
        best = nondominated(points * [1, -1])
        return plans[evaluated.feasible][best], points[best]

    def _as_evaluated(self, vectors: Array) -> Array:
        """The repaired form of each vector that was evaluated in this run and found feasible.

        None is repaired twice, since a second repair would be a step that costs no budget.
        """
        keys = _keys(vectors)
        if self._seen.isdisjoint(keys):
            raise SolverError("The algorithm yielded only vectors that it had not evaluated.")
        is_repaired = np.array([key in self._repaired for key in keys])
        needs_repair = np.array([key in self._given for key in keys]) & ~is_repaired
        return np.vstack(
            [vectors[is_repaired], evaluate_vectors(self._instance, vectors[needs_repair]).vectors]
        )


def _keys(vectors: Array) -> list[int]:
    return [hash(row.tobytes()) for row in vectors]
