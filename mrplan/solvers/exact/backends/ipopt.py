"""Solves the fixed-integer NLP to a local optimum, with Ipopt or its port POUNCE.

`ipopt_casadi.py` and `ipopt_pounce.py` each supply the derivatives and the solver.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core import expr as nodes

from mrplan.models.data import Array
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp, Sides, sides_of
from mrplan.solvers.exact.backends.program import Entries, sums_by
from mrplan.solvers.exact.clock import Clock

OPTIONS = {
    "option_file_name": "",  # or else an ipopt.opt in the working folder is obeyed
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-9,
    "max_iter": 200,
    "mu_init": 1e-4,
    "mu_linear_decrease_factor": 0.05,
    "mu_superlinear_decrease_power": 1.8,
    "bound_push": 1e-3,
    "bound_frac": 1e-3,
    "slack_bound_push": 1e-3,
    "bound_relax_factor": 1e-10,
    "nlp_scaling_method": "none",
    "min_refinement_steps": 0,
}


class NlpObjective(NamedTuple):
    """The objective and the ε-constraint of one local solve:

    maximise `profit_weight * profit - emission_price * emissions`, with `emissions <= limit`.
    """

    profit_weight: float
    emission_price: float
    limit: float


class LocalOptimum(NamedTuple):
    """The point where Ipopt stopped, which is a local optimum if it `converged`.

    Each multiplier is the objective's gain for one unit that its bound or side is raised.
    """

    values: Array
    bound_multipliers: Array
    linear_multipliers: Array
    nonlinear_multipliers: Array
    limit_multiplier: float
    converged: bool


class IpoptOutput(NamedTuple):
    """What a solver returns, unconverted. Its rows are the linear ones, and then the nonlinear."""

    values: Array
    bound_multipliers: Array
    row_multipliers: Array
    converged: bool


class Ipopt(ABC):
    """A local solver for one fixed-integer NLP, built once and then solved for any `Sides`.

    The nonlinear rows are the NLP's own, and last the emissions. The `shared` columns are those
    that appear in every period's nonlinear terms.
    """

    def __init__(self, nlp: FixedIntegerNlp, shared: list[int], clock: Clock) -> None:
        self._nlp, self._shared, self._clock = nlp, shared, clock
        # A row with a single entry is a bound, whatever the binaries.
        self._rows = np.flatnonzero(np.bincount(nlp.matrix.row, minlength=nlp.height) > 1)
        self._differentiate([*(row.body for row in nlp.nonlinear), nlp.emissions])

        # Each nonlinear row is divided by its steepest slope. The emissions are scaled already.
        values, slopes = self._nonlinear_at(nlp.lower)
        sizes = np.zeros(len(values))
        np.maximum.at(sizes, slopes.row, np.abs(slopes.value))
        sizes[-1] = 1
        self._sizes = sizes = np.where(sizes > 0, sizes, 1)
        ends = np.reshape([sides_of(row) for row in nlp.nonlinear], (-1, 2))
        self._lhs, self._rhs = ends.T / sizes[:-1]

    @abstractmethod
    def _differentiate(self, nonlinear: list[Any]) -> None:
        """Take in these Pyomo expressions for the nonlinear rows."""

    @abstractmethod
    def _nonlinear_at(self, x: Array) -> tuple[Array, Entries]:
        """The nonlinear rows' values and slopes, before they are divided by their sizes."""

    @abstractmethod
    def profit_at(self, x: Array) -> float:
        """The model's profit, whether or not `x` keeps its rows."""

    @abstractmethod
    def _minimise(self, start: Array, sides: Sides, aim: NlpObjective) -> IpoptOutput:
        """Minimise `emission_price * emissions - profit_weight * profit`."""

    def nonlinear_sides(self, limit: float) -> tuple[Array, Array]:
        return np.append(self._lhs, -np.inf), np.append(self._rhs, limit)

    def linearised(self, x: Array) -> tuple[Array, Entries]:
        """The nonlinear rows' values and slopes."""
        values, slopes = self._nonlinear_at(x)
        return values / self._sizes, slopes._replace(value=slopes.value / self._sizes[slopes.row])

    def solve(self, start: Array, sides: Sides, aim: NlpObjective) -> LocalOptimum:
        self._clock.check()
        rows, (lhs, rhs) = self._rows, self.nonlinear_sides(aim.limit)
        lhs, rhs = np.append(sides.lhs[rows], lhs), np.append(sides.rhs[rows], rhs)
        values, on_bounds, on_rows, converged = self._minimise(
            start, sides._replace(lhs=lhs, rhs=rhs), aim
        )
        linear = sums_by(rows, on_rows[: len(rows)], len(sides.lhs))
        *nonlinear, on_limit = on_rows[len(rows) :] / self._sizes
        return LocalOptimum(values, on_bounds, linear, np.array(nonlinear), on_limit, converged)


class ExpressionConverter:
    """Turns Pyomo expressions into another library's, each named expression once.

    `amounts` stand for the program's variables. `add_up` sums a list, and `functions` has `exp`.
    """

    def __init__(
        self,
        nlp: FixedIntegerNlp,
        amounts: list[Any],
        add_up: Callable[[list[Any]], Any],
        functions: Any,
        clock: Clock,
    ) -> None:
        self._known = dict(zip(map(id, nlp.variables), amounts, strict=True))
        self._add_up, self._functions, self._clock = add_up, functions, clock

    def __call__(self, node: Any) -> Any:
        if id(node) in self._known:
            return self._known[id(node)]
        if pyo.is_constant(node):
            return float(pyo.value(node))
        self._clock.check()
        parts = [self(argument) for argument in node.args]
        if node.is_named_expression_type():
            return self._known.setdefault(id(node), parts[0])
        if isinstance(node, nodes.SumExpression):
            return self._add_up(parts)
        if isinstance(node, nodes.ProductExpression):
            return parts[0] * parts[1]
        if isinstance(node, nodes.DivisionExpression):
            return parts[0] / parts[1]
        if isinstance(node, nodes.NegationExpression):
            return -parts[0]
        if isinstance(node, nodes.UnaryFunctionExpression):
            return getattr(self._functions, node.getname())(*parts)
        raise TypeError(f"cannot convert a {type(node).__name__}")
