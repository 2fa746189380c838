"""The NLP solver Ipopt as it ships in the casadi wheel, with casadi's automatic derivatives."""

import operator
from functools import cached_property, partial, reduce
from typing import Any

import casadi
import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.backends.ipopt import (
    OPTIONS,
    ExpressionConverter,
    Ipopt,
    IpoptOutput,
    NlpObjective,
)
from mrplan.solvers.exact.backends.nlp import Sides
from mrplan.solvers.exact.backends.program import Entries
from mrplan.solvers.exact.clock import Clock

_OPTIONS = OPTIONS | {
    "bound_mult_init_method": "mu-based",
    "linear_solver": "mumps",
    "mumps_pivot_order": 0,  # AMD; left to itself, MUMPS may call METIS, which is not free to use
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}


class CasadiIpopt(Ipopt):
    """An `Ipopt` whose derivatives and solver both come from casadi."""

    def _differentiate(self, nonlinear: list[Any]) -> None:
        nlp = self._nlp
        self._x = x = casadi.SX.sym("x", len(nlp.size))
        amounts = (x * casadi.DM(nlp.size)).elements()
        add_up = partial(reduce, operator.add)
        convert = ExpressionConverter(nlp, amounts, add_up, casadi, self._clock)
        rows, self._profit = [convert(row) for row in nonlinear], convert(nlp.profit)
        self._nonlinear = casadi.vertcat(*rows)
        self._slopes = casadi.vertcat(*(casadi.jacobian(row, x) for row in rows))
        self._linearised = casadi.Function("linearised", [x], [self._nonlinear, self._slopes])
        self._profit_at = casadi.Function("profit", [x], [self._profit])

    def profit_at(self, x: Array) -> float:
        return float(self._profit_at(x))

    def _nonlinear_at(self, x: Array) -> tuple[Array, Entries]:
        values, slopes = self._linearised(x)
        row, column = (np.array(part, np.intp) for part in slopes.sparsity().get_triplet())
        return values.full().ravel(), Entries(row, column, np.array(slopes.nonzeros()))

    @cached_property
    def _solver(self) -> Any:
        nlp, x, sizes = self._nlp, self._x, casadi.DM(self._sizes)
        nonlinear, slopes = self._nonlinear / sizes, casadi.diag(1 / sizes) @ self._slopes
        row, column, value = (part.tolist() for part in nlp.matrix)
        matrix = casadi.DM.triplet(row, column, casadi.DM(value), nlp.height, x.numel())
        matrix = matrix[self._rows.tolist(), :]
        rows, weights = casadi.vertcat(matrix @ x, nonlinear), casadi.SX.sym("p", 2)
        loss = weights[1] * nonlinear[-1] - weights[0] * self._profit

        self._stopper = _Stopper(self._clock)
        options = {"ipopt": _OPTIONS, "print_time": False, "show_eval_warnings": False}
        options |= {"iteration_callback": self._stopper, "iteration_callback_step": 5}
        jacobian = casadi.vertcat(casadi.SX(matrix), slopes)
        options["jac_g"] = casadi.Function("jac_g", [x, weights], [rows, jacobian])
        options["hess_lag"] = _hessian(
            x, weights, self._shared, loss, nonlinear, rows.numel(), self._clock
        )
        problem = {"x": x, "p": weights, "f": loss, "g": rows}
        return casadi.nlpsol("polish", "ipopt", problem, options | {"calc_lam_p": False})

    def _minimise(self, start: Array, sides: Sides, aim: NlpObjective) -> IpoptOutput:
        found = self._solver(
            x0=start,
            p=[aim.profit_weight, aim.emission_price],
            lbx=sides.lower,
            ubx=sides.upper,
            lbg=sides.lhs,
            ubg=sides.rhs,
        )
        values, on_bounds, on_rows = (
            np.array(found[k].nonzeros()) for k in ("x", "lam_x", "lam_g")
        )
        return IpoptOutput(values, on_bounds, on_rows, self._solver.stats()["success"])


def _hessian(
    x: Any, weights: Any, shared: list[int], loss: Any, nonlinear: Any, height: int, clock: Clock
) -> Any:
    """The Lagrangian's Hessian, with its dense part taken apart from the sparse one.

    Left to itself, casadi takes time quadratic in the horizon over the `shared` columns, and cannot
    be stopped.
    """
    local = sorted(set(range(x.numel())) - set(shared))
    back = np.argsort(local + shared).tolist()
    weight, multipliers = casadi.SX.sym("w"), casadi.SX.sym("m", height)
    on_nonlinear = multipliers[height - nonlinear.numel() :]
    gradient = casadi.gradient(weight * loss + casadi.dot(on_nonlinear, nonlinear), x)

    def block(rows: list[int], columns: list[int]) -> Any:
        clock.check()
        return casadi.jacobian(gradient[rows], x[columns])

    across = block(local, shared)
    whole = casadi.blockcat(block(local, local), across, across.T, block(shared, shared))
    hessian = casadi.triu(whole[:, back].T[:, back])
    return casadi.Function("hess_lag", [x, weights, weight, multipliers], [hessian])


class _Stopper(casadi.Callback):
    """The callback that ends Ipopt's iterations when the clock has run out."""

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
