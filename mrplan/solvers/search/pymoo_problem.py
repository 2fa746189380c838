"""The adapter through which any pymoo algorithm can search an instance.

The violation `G` is a constraint. Some algorithms, such as MOEA/D, refuse a problem that has
constraints. Once one of them is set up, the problem declares none and uses a penalty instead: an
infeasible plan is worse in both objectives than any feasible one, and the worse the greater its
violation. Algorithms that do use `G` put plans in the same order.
"""

import inspect
from functools import cached_property
from typing import Any

import numpy as np

from mrplan.errors import import_extra
from mrplan.models.data import Array
from mrplan.models.plans import Plans
from mrplan.solvers.search.problem import Problem, evaluate_vectors

_Base: Any = import_extra("pymoo.core.problem", "pymoo").Problem
_PENALTY_FACTOR = 1000
"""An infeasible plan's objectives are this many times those of the box's corners, or more."""


class PymooProblem(_Base):
    """An instance as a problem that pymoo's algorithms can solve.

    Its outputs are `F` (emissions, minus profit), `G` (the constraint violation) and `plan` (the
    repaired vector, which is what was evaluated).
    """

    def __init__(self, problem: Problem) -> None:
        size = len(problem.lower)
        super().__init__(n_var=size, n_obj=2, n_ieq_constr=1, xl=problem.lower, xu=problem.upper)
        self._problem, self._is_constrained = problem, True

    def decode(self, vectors: Array) -> Plans:
        """The repaired plans that vectors stand for. This spends none of the budget."""
        return self._problem.decode(vectors)

    def has_constraints(self) -> bool:
        """False from the moment that an algorithm's setup asks, and otherwise True.

        An algorithm asks during its setup only in order to refuse constraints, and pymoo has no
        other way to tell that it takes none.
        """
        caller = getattr(inspect.currentframe(), "f_back", None)
        if caller and caller.f_code.co_name in ("setup", "_setup"):
            self._is_constrained = False
        return self._is_constrained

    def _evaluate(self, vectors: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        population = self._problem.evaluate(vectors)
        objectives, violation = population.objectives.copy(), population.violation[:, None].copy()
        if violation.any() and not self._is_constrained:
            penalty = self._least_penalty * (1 + np.log1p(violation))
            objectives = np.where(violation > 0, penalty, objectives)
        out.update(F=objectives, G=violation, plan=population.vectors.copy())

    @cached_property
    def _least_penalty(self) -> Array:
        """(objective,): values far worse than any plan's, from which the penalty starts.

        They are finite, since infinity would spoil the algorithms that scale their objectives.
        """
        instance = self._problem.instance
        corners = evaluate_vectors(instance, np.array([self.xl, self.xu])).objectives
        units = instance.data.units
        typical = instance.periods * np.array([units.carbon, units.money])
        return _PENALTY_FACTOR * np.maximum(np.abs(corners).max(axis=0), typical)
