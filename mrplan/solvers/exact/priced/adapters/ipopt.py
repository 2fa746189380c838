"""Solve a smooth program with the Ipopt that ships in the casadi wheel."""

import operator
from functools import reduce
from typing import Any, NamedTuple

import casadi
import numpy as np
import pyomo.core as pyo
from pyomo.core import expr as nodes

from mrplan.models.data import Array
from mrplan.solvers.exact.clock import Clock
from mrplan.solvers.exact.priced.adapters.program import sums_by
from mrplan.solvers.exact.priced.adapters.smooth import Entries, Sides, Smooth

_OPTIONS = {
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
    "bound_mult_init_method": "mu-based",
    "bound_relax_factor": 1e-10,
    "nlp_scaling_method": "none",
    "linear_solver": "mumps",
    "mumps_pivot_order": 0,  # AMD; left to itself, MUMPS may call METIS, which is not free to use
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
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


class Ipopt:
    """A smooth program, built once and solved for any sides.

    The `shared` columns are those that appear in every period's nonlinear terms.
    """

    def __init__(self, smooth: Smooth, shared: list[int], clock: Clock) -> None:
        self._clock = clock
        x = casadi.SX.sym("x", len(smooth.size))
        amounts = (x * casadi.DM(smooth.size)).elements()
        convert = _Converter(dict(zip(map(id, smooth.variables), amounts, strict=True)), clock)
        curved = [*(convert(row.body) for row in smooth.curved), convert(smooth.emissions)]
        slopes = casadi.vertcat(*(casadi.jacobian(row, x) for row in curved))
        self._scale_curved(smooth, casadi.Function("slopes", [x], [slopes]))
        curved = casadi.vertcat(*curved) / self._sizes
        slopes = casadi.diag(1 / self._sizes) @ slopes
        self._linearised = casadi.Function("linearised", [x], [curved, slopes])

        # A row with a single entry is a bound, whatever the binaries.
        self._rows = np.flatnonzero(np.bincount(smooth.matrix.row, minlength=smooth.height) > 1)
        row, column, value = (part.tolist() for part in smooth.matrix)
        matrix = casadi.DM.triplet(row, column, casadi.DM(value), smooth.height, x.numel())
        matrix = matrix[self._rows.tolist(), :]
        rows, weights = casadi.vertcat(matrix @ x, curved), casadi.SX.sym("p", 2)
        # Ipopt minimises  emission_price * emissions - profit_weight * profit.
        loss = weights[1] * curved[-1] - weights[0] * convert(smooth.profit)

        self._stopper = _Stopper(clock)
        options = {"ipopt": _OPTIONS, "print_time": False, "show_eval_warnings": False}
        options |= {"iteration_callback": self._stopper, "iteration_callback_step": 5}
        jacobian = casadi.vertcat(casadi.SX(matrix), slopes)
        options["jac_g"] = casadi.Function("jac_g", [x, weights], [rows, jacobian])
        options["hess_lag"] = _hessian(x, weights, shared, loss, curved, rows.numel(), clock)
        problem = {"x": x, "p": weights, "f": loss, "g": rows}
        self._solver = casadi.nlpsol("polish", "ipopt", problem, options | {"calc_lam_p": False})

    def _scale_curved(self, smooth: Smooth, slopes: Any) -> None:
        """Each is divided by its steepest slope. The last, emissions, is scaled already."""
        at_lower = slopes(smooth.lower)
        sizes = np.zeros(at_lower.size1())
        np.maximum.at(sizes, at_lower.sparsity().row(), np.abs(at_lower.nonzeros()))
        sizes[-1] = 1
        sizes = np.where(sizes > 0, sizes, 1)
        self._sizes = casadi.DM(sizes)
        floor = [-np.inf if row.lb is None else row.lb for row in smooth.curved]
        ceiling = [np.inf if row.ub is None else row.ub for row in smooth.curved]
        self._floor, self._ceiling = floor / sizes[:-1], ceiling / sizes[:-1]

    def curved_sides(self, limit: float) -> tuple[Array, Array]:
        return np.append(self._floor, -np.inf), np.append(self._ceiling, limit)

    def linearised(self, x: Array) -> tuple[Array, Entries]:
        """The curved rows' values and slopes. The last row is the emissions."""
        values, slopes = self._linearised(x)
        row, column = (np.array(part, np.intp) for part in slopes.sparsity().get_triplet())
        return values.full().ravel(), Entries(row, column, np.array(slopes.nonzeros()))

    def solve(self, start: Array, sides: Sides, aim: Aim) -> Local:
        self._clock.check()
        floor, ceiling = self.curved_sides(aim.limit)
        found = self._solver(
            x0=start,
            p=[aim.profit_weight, aim.emission_price],
            lbx=sides.lower,
            ubx=sides.upper,
            lbg=np.append(sides.floor[self._rows], floor),
            ubg=np.append(sides.ceiling[self._rows], ceiling),
        )
        values, on_bounds, on_rows = (
            np.array(found[k].nonzeros()) for k in ("x", "lam_x", "lam_g")
        )
        linear = sums_by(self._rows, on_rows[: len(self._rows)], len(sides.floor))
        *curved, on_limit = on_rows[len(self._rows) :] / self._sizes.full().ravel()
        converged = self._solver.stats()["success"]
        return Local(values, on_bounds, linear, np.array(curved), on_limit, converged)


def _hessian(
    x: Any, weights: Any, shared: list[int], loss: Any, curved: Any, height: int, clock: Clock
) -> Any:
    """The Lagrangian's Hessian, with its dense part taken apart from the sparse one.

    Left to itself, casadi takes time quadratic in the horizon over the `shared` columns, and cannot
    be stopped.
    """
    local = sorted(set(range(x.numel())) - set(shared))
    back = np.argsort(local + shared).tolist()
    weight, multipliers = casadi.SX.sym("w"), casadi.SX.sym("m", height)
    on_curved = multipliers[height - curved.numel() :]
    gradient = casadi.gradient(weight * loss + casadi.dot(on_curved, curved), x)

    def block(rows: list[int], columns: list[int]) -> Any:
        clock.check()
        return casadi.jacobian(gradient[rows], x[columns])

    across = block(local, shared)
    whole = casadi.blockcat(block(local, local), across, across.T, block(shared, shared))
    hessian = casadi.triu(whole[:, back].T[:, back])
    return casadi.Function("hess_lag", [x, weights, weight, multipliers], [hessian])


class _Converter:
    """Turns Pyomo expressions into casadi's, each named expression once."""

    def __init__(self, symbols: dict[int, Any], clock: Clock) -> None:
        self._known, self._clock = symbols, clock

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
            return reduce(operator.add, parts)
        if isinstance(node, nodes.ProductExpression):
            return parts[0] * parts[1]
        if isinstance(node, nodes.DivisionExpression):
            return parts[0] / parts[1]
        if isinstance(node, nodes.NegationExpression):
            return -parts[0]
        if isinstance(node, nodes.UnaryFunctionExpression):
            return getattr(casadi, node.getname())(*parts)
        raise TypeError(f"no casadi form for {type(node).__name__}")


class _Stopper(casadi.Callback):
    """Ends a solve when the clock has run out."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock
        self.construct("stopper", {})

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, index: int) -> Any:
        return casadi.Sparsity(0, 0)

    def eval(self, arguments: Any) -> list[int]:
        return [int(self._clock.left == 0)]
