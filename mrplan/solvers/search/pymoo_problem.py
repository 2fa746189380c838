"""An instance as a pymoo `Problem`, so that any pymoo algorithm can enter.

Some, such as MOEA/D, refuse a problem that `has_constraints`. So this one says that it has none,
and shows pymoo's algorithms an infeasible plan as worse than any feasible one in both objectives.
That is the order which the others would have drawn from `G`, and they are given `G` as well.
"""

from functools import cached_property
from typing import Any

import numpy as np

from mrplan.errors import import_extra
from mrplan.models.data import Array
from mrplan.models.plans import Plans
from mrplan.solvers.search.problem import Problem, judge

_Base: Any = import_extra("pymoo.core.problem", "pymoo").Problem
_MARGIN = 1000
"""An infeasible plan's objectives are this many times those of the box's corners, or more."""


class PymooProblem(_Base):
    """F is (emissions, minus profit), G the violation, and "plan" the repaired vector judged."""

    def __init__(self, problem: Problem) -> None:
        size = len(problem.lower)
        super().__init__(n_var=size, n_obj=2, n_ieq_constr=1, xl=problem.lower, xu=problem.upper)
        self._problem = problem

    def decode(self, vectors: Array) -> Plans:
        """The repaired plans that vectors stand for. This spends none of the budget."""
        return self._problem.decode(vectors)

    def has_constraints(self) -> bool:
        return False

    def evaluate(self, X: Array, *args: Any, **kwargs: Any) -> Any:
        """pymoo's evaluator asks for a dictionary. Anyone else gets the true F of every plan."""
        out = super().evaluate(X, *args, **kwargs)
        if isinstance(out, dict) and "F" in out and (violation := out["G"]).any():
            penalty = self._beyond_all_plans * (1 + np.log1p(violation))
            out["F"] = np.where(violation > 0, penalty, out["F"])
        return out

    def _evaluate(self, vectors: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        judged = self._problem.evaluate(vectors)
        found = {"F": judged.objectives, "G": judged.violation[:, None], "plan": judged.vectors}
        out.update({name: values.copy() for name, values in found.items()})

    @cached_property
    def _beyond_all_plans(self) -> Array:
        """(objective,). Infinity would spoil the algorithms that scale their objectives."""
        instance = self._problem.instance
        corners = judge(instance, np.array([self.xl, self.xu])).objectives
        units = instance.data.units
        typical = instance.periods * np.array([units.carbon, units.money])
        return _MARGIN * np.maximum(np.abs(corners).max(axis=0), typical)
