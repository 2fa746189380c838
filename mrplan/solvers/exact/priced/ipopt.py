"""Solve a Pyomo model's continuous part with the Ipopt that ships in the casadi wheel."""

import operator
from functools import reduce
from typing import Any, NamedTuple

import casadi
import numpy as np
import pyomo.core as pyo
from pyomo.core import expr as nodes

from mrplan.models.data import Array
from mrplan.solvers.exact.clock import Clock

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


class Local(NamedTuple):
    """Where Ipopt stopped. Multipliers give the gain in profit per unit that a bound is raised."""

    values: Array
    bound_multipliers: Array
    limit_multiplier: float
    converged: bool


class Ipopt:
    """The exact model without its binary variables, built once and solved for any bounds.

    The objective is `profit - tie_break * emissions`. Rows that hold a binary variable are left
    out, and the others must be linear. `columns` says where each variable's values are.
    """

    def __init__(self, model: Any, tie_break: float, clock: Clock) -> None:
        self.columns: dict[str, slice] = {}
        variables: list[Any] = []
        for component in model.component_objects(pyo.Var):
            members = [v for v in component.values() if v.is_continuous()]
            self.columns[component.name] = slice(len(variables), len(variables) + len(members))
            variables += members
        self.lower = np.array([v.lb for v in variables], dtype=float)
        self.upper = np.array([v.ub for v in variables], dtype=float)
        symbols = casadi.SX.sym("x", len(variables))
        convert = _Converter(dict(zip(map(id, variables), symbols.elements(), strict=True)), clock)
        smooth = [
            row.to_bounded_expression(evaluate_bounds=True)
            for row in model.component_data_objects(pyo.Constraint, active=True)
            if row is not model.within_limit
            and all(v.is_continuous() for v in nodes.identify_variables(row.body))
        ]
        rows = [convert(body) for _, body, _ in smooth]
        self._floor = [-np.inf if low is None else low for low, _, _ in smooth]
        self._cap = [np.inf if high is None else high for _, _, high in smooth]
        emissions = convert(model.emissions)
        loss = tie_break * emissions - convert(model.profit)
        problem = {"x": symbols, "f": loss, "g": casadi.vertcat(*rows, emissions)}
        self._clock = clock
        self._stopper = _Stopper(clock)
        options = {"ipopt": _OPTIONS, "print_time": False, "show_eval_warnings": False}
        options |= {"iteration_callback": self._stopper, "iteration_callback_step": 5}
        shared = [k for k, v in enumerate(variables) if v.parent_component() is model.investment]
        options |= _derivatives(symbols, shared, loss, casadi.vertcat(*rows), emissions, clock)
        self._solver = casadi.nlpsol("polish", "ipopt", problem, options | {"calc_lam_p": False})

    def solve(self, start: Array, lower: Array, upper: Array, limit: float) -> Local:
        self._clock.check()
        floor, cap = [*self._floor, -np.inf], [*self._cap, limit]
        found = self._solver(x0=start, lbx=lower, ubx=upper, lbg=floor, ubg=cap)
        values, on_bounds, on_rows = (
            np.array(found[k].nonzeros()) for k in ("x", "lam_x", "lam_g")
        )
        return Local(values, on_bounds, float(on_rows[-1]), self._solver.stats()["success"])


def _derivatives(
    symbols: Any, shared: list[int], loss: Any, rows: Any, emissions: Any, clock: Clock
) -> dict[str, Any]:
    """The Jacobian and Hessian, with their dense parts taken apart from the sparse ones.

    The `shared` variables appear in every period, and emissions holds every period. Left to
    itself, casadi takes time quadratic in the horizon over that pattern, and cannot be stopped.
    """
    local = sorted(set(range(symbols.numel())) - set(shared))
    back = np.argsort(local + shared).tolist()

    def jacobian(values: Any) -> Any:
        clock.check()
        return casadi.horzcat(*(casadi.jacobian(values, symbols[part]) for part in (local, shared)))

    weight, multipliers = casadi.SX.sym("w"), casadi.SX.sym("m", rows.numel() + 1)
    gradient = casadi.gradient(
        weight * loss + multipliers[-1] * emissions, symbols
    )  # rows are linear
    upper = jacobian(gradient[local])
    lower = casadi.horzcat(
        upper[:, len(local) :].T, casadi.jacobian(gradient[shared], symbols[shared])
    )
    hessian = casadi.triu(casadi.vertcat(upper, lower)[:, back].T[:, back])
    slopes = casadi.vertcat(jacobian(rows)[:, back], casadi.gradient(emissions, symbols).T)
    inputs = [symbols, casadi.SX.sym("p", 0)]
    return {
        "jac_g": casadi.Function("jac_g", inputs, [casadi.vertcat(rows, emissions), slopes]),
        "hess_lag": casadi.Function("hess_lag", [*inputs, weight, multipliers], [hessian]),
    }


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
