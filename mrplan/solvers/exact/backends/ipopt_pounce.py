"""POUNCE, a port of Ipopt to Rust, with its own derivatives. Its wheel holds no METIS."""

from typing import Any

import pounce
from pounce import NlExpr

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

_OPTIONS = OPTIONS | {"feral_ordering": "amd"}
_CONVERGED = 0, 1
"""Ipopt's codes for a solution, and for one at its acceptable tolerance."""


class PounceIpopt(Ipopt):
    """An `Ipopt` whose derivatives and solver both come from POUNCE."""

    def _differentiate(self, nonlinear: list[Any]) -> None:
        nlp = self._nlp
        self._x = x = NlExpr.vars(len(nlp.size))
        amounts = [column * size for column, size in zip(x, nlp.size.tolist(), strict=True)]
        convert = ExpressionConverter(nlp, amounts, NlExpr.sum, NlExpr, self._clock)
        self._nonlinear, self._profit = [convert(row) for row in nonlinear], convert(nlp.profit)
        self._linearised = pounce.build_nl_problem(len(x), self._profit, self._nonlinear)
        self._by_weights: dict[tuple[float, float], _Callbacks] = {}

    def profit_at(self, x: Array) -> float:
        return self._linearised.objective(x)

    def _nonlinear_at(self, x: Array) -> tuple[Array, Entries]:
        program = self._linearised
        row, column = program.jacobian_structure()
        return program.constraints(x), Entries(row, column, program.jacobian(x))

    def _callbacks(self, profit_weight: float, emission_price: float) -> "_Callbacks":
        """POUNCE has no parameters, so each of the few objectives gets a program of its own."""
        if (weights := (profit_weight, emission_price)) not in self._by_weights:
            x, terms = self._x, [list[Any]() for _ in range(self._nlp.height)]
            for row, column, value in zip(*(p.tolist() for p in self._nlp.matrix), strict=True):
                terms[row].append(value * x[column])
            rows = [NlExpr.sum(terms[row]) for row in self._rows]
            rows += [
                row / size for row, size in zip(self._nonlinear, self._sizes.tolist(), strict=True)
            ]
            loss = emission_price * self._nonlinear[-1] - profit_weight * self._profit
            program = pounce.build_nl_problem(len(x), loss, rows)
            self._by_weights[weights] = _Callbacks(program, self._clock)
        return self._by_weights[weights]

    def _minimise(self, start: Array, sides: Sides, aim: NlpObjective) -> IpoptOutput:
        callbacks = self._callbacks(aim.profit_weight, aim.emission_price)
        problem = pounce.Problem(len(start), len(sides.lhs), callbacks, *sides)
        for name, value in _OPTIONS.items():
            problem.add_option(name, value)
        values, found = problem.solve(start)
        on_bounds = found["mult_x_U"] - found["mult_x_L"]
        return IpoptOutput(values, on_bounds, found["mult_g"], found["status"] in _CONVERGED)


class _Callbacks:
    """An NLP's functions and derivatives, under the names that cyipopt's interface gives them."""

    def __init__(self, program: Any, clock: Clock) -> None:
        self._clock = clock
        self.objective, self.gradient = program.objective, program.gradient
        self.constraints, self.jacobian = program.constraints, program.jacobian
        self.jacobianstructure = program.jacobian_structure
        self.hessian, self.hessianstructure = program.hessian, program.hessian_structure

    def intermediate(self, *progress: Any, **named: Any) -> bool:
        """Whether to go on after an iteration."""
        return self._clock.left > 0
