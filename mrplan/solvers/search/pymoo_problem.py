"""An instance as a pymoo `Problem`, so that any pymoo algorithm can enter."""

from typing import Any

from mrplan.errors import import_extra
from mrplan.models.data import Array
from mrplan.solvers.search.problem import Problem

_Base: Any = import_extra("pymoo.core.problem", "pymoo").Problem


class PymooProblem(_Base):
    """F is (emissions, minus profit), G the violation, and "plan" the repaired vector judged."""

    def __init__(self, problem: Problem) -> None:
        size = len(problem.lower)
        super().__init__(n_var=size, n_obj=2, n_ieq_constr=1, xl=problem.lower, xu=problem.upper)
        self._problem = problem

    def _evaluate(self, vectors: Array, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        judged = self._problem.evaluate(vectors)
        out.update(
            F=judged.objectives.copy(), G=judged.violation.copy(), plan=judged.vectors.copy()
        )
