"""Solve a smooth program to a local optimum, with Ipopt or its port.

`ipopt_casadi.py` and `ipopt_pounce.py` each supply the derivatives and the solver.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core import expr as nodes

from mrplan.models.data import Array
from mrplan.solvers.exact.backends.nlp import Entries, FixedIntegerNlp, Sides
from mrplan.solvers.exact.backends.program import sums_by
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


class Aim(NamedTuple):
    """Maximise `profit_weight * profit - emission_price * emissions`, with `emissions <= limit`."""

    profit_weight: float
    emission_price: float
    limit: float


class Local(NamedTuple):
    """Where Ipopt stopped. Multipliers give the gain per unit that a bound is raised."""

    values: Array
    bound_multipliers: Array
    linear_multipliers: Array
    curved_multipliers: Array
    limit_multiplier: float
    converged: bool


class Solved(NamedTuple):
    """As `Local`, for the rows as the solver has them: the linear ones, and then the curved."""

    values: Array
    bound_multipliers: Array
    row_multipliers: Array
    converged: bool


class Ipopt(ABC):
    """A smooth program, built once and solved for any sides.

    The curved rows are the program's own, and last the emissions. The `shared` columns are those
    that appear in every period's nonlinear terms.
    """

    def __init__(self, nlp: FixedIntegerNlp, shared: list[int], clock: Clock) -> None:
        self._nlp, self._shared, self._clock = nlp, shared, clock
        # A row with a single entry is a bound, whatever the binaries.
        self._rows = np.flatnonzero(np.bincount(nlp.matrix.row, minlength=nlp.height) > 1)
        self._differentiate([*(row.body for row in nlp.curved), nlp.emissions])

        # Each curved row is divided by its steepest slope. The emissions are scaled already.
        values, slopes = self._curved_at(nlp.lower)
        sizes = np.zeros(len(values))
        np.maximum.at(sizes, slopes.row, np.abs(slopes.value))
        sizes[-1] = 1
        self._sizes = sizes = np.where(sizes > 0, sizes, 1)
        floor = [-np.inf if row.lb is None else row.lb for row in nlp.curved]
        ceiling = [np.inf if row.ub is None else row.ub for row in nlp.curved]
        self._floor, self._ceiling = floor / sizes[:-1], ceiling / sizes[:-1]

    @abstractmethod
    def _differentiate(self, curved: list[Any]) -> None:
        """Take in these Pyomo expressions for the curved rows."""

    @abstractmethod
    def _curved_at(self, x: Array) -> tuple[Array, Entries]:
        """The curved rows' values and slopes, before they are divided by their sizes."""

    @abstractmethod
    def profit_at(self, x: Array) -> float:
        """The model's profit, whether or not `x` keeps its rows."""

    @abstractmethod
    def _minimise(self, start: Array, sides: Sides, aim: Aim) -> Solved:
        """Minimise `emission_price * emissions - profit_weight * profit`."""

    def curved_sides(self, limit: float) -> tuple[Array, Array]:
        return np.append(self._floor, -np.inf), np.append(self._ceiling, limit)

    def linearised(self, x: Array) -> tuple[Array, Entries]:
        """The curved rows' values and slopes."""
        values, slopes = self._curved_at(x)
        return values / self._sizes, slopes._replace(value=slopes.value / self._sizes[slopes.row])

    def solve(self, start: Array, sides: Sides, aim: Aim) -> Local:
        self._clock.check()
        rows, (floor, ceiling) = self._rows, self.curved_sides(aim.limit)
        floor, ceiling = (
            np.append(sides.floor[rows], floor),
            np.append(sides.ceiling[rows], ceiling),
        )
        values, on_bounds, on_rows, converged = self._minimise(
            start, sides._replace(floor=floor, ceiling=ceiling), aim
        )
        linear = sums_by(rows, on_rows[: len(rows)], len(sides.floor))
        *curved, on_limit = on_rows[len(rows) :] / self._sizes
        return Local(values, on_bounds, linear, np.array(curved), on_limit, converged)


class Converter:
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
