"""The ε-constraint subproblem of a MILP, with the limit and the fixed binaries as parameters.

*Fixings* have an entry for each column: 0 or 1 for a binary that is fixed, and otherwise NaN.
"""

from typing import Any, NamedTuple

import numpy as np

from mrplan.models.data import Array, Indices
from mrplan.solvers.exact.backends.highs import PRECISE_TRIES, Highs, MilpResult, solve_milp
from mrplan.solvers.exact.backends.program import Entries, LinearProgram, weak_duality
from mrplan.solvers.exact.milp.compiled import AffineFunction, power_of_two
from mrplan.solvers.exact.worker_pool import WorkerPool

_LARGEST_COST = 128
"""What the objective's largest weight on a continuous column is scaled to, for HiGHS."""


def cost_scale(objective: AffineFunction, is_binary: Any) -> float:
    """The power of two by which an objective is multiplied for HiGHS."""
    return _LARGEST_COST * _scale_of(objective, is_binary)


def _scale_of(function: AffineFunction, is_binary: Any) -> float:
    return 1 / float(power_of_two(np.abs(function.weights[~is_binary]).max()))


class ParametricMilp:
    """Maximises `objective` over a program's rows and a last row, `limited <= limit`."""

    def __init__(
        self,
        rows: LinearProgram,
        is_binary: Any,
        objective: AffineFunction,
        limited: AffineFunction,
    ) -> None:
        self.cost_scale = cost_scale(objective, is_binary)
        self.limit_scale = _scale_of(limited, is_binary)
        self.is_binary, self._limited_offset = is_binary, limited.offset
        columns = np.flatnonzero(limited.weights)
        limit_row = Entries(0 * columns, columns, self.limit_scale * limited.weights[columns])
        program = rows.with_rows(limit_row, np.array([np.inf]))
        self._program = program._replace(cost=objective.weights, offset=objective.offset)

    def limit_rhs(self, limit: float) -> float:
        """The right-hand side of the last row, for a limit."""
        return self.limit_scale * (limit - self._limited_offset)

    def program(self, fixings: Array, limit: float) -> LinearProgram:
        """The LP relaxation for some fixings and a limit."""
        program, is_free = self._program, np.isnan(fixings)
        return program._replace(
            rhs=np.append(program.rhs[:-1], self.limit_rhs(limit)),
            lower=np.where(is_free, program.lower, fixings),
            upper=np.where(is_free, program.upper, fixings),
        )

    def lp_solver(self, workers: WorkerPool) -> Highs:
        return Highs(workers.clock, PRECISE_TRIES, workers, self.cost_scale)

    def solve(
        self, fixings: Array, limit: float, integers: Indices, workers: WorkerPool, **how: Any
    ) -> MilpResult:
        """Solve the MILP in which the columns `integers` are whole. `how` is for `solve_milp`."""
        program = self.program(fixings, limit)
        return solve_milp(program, integers, workers, cost_scale=self.cost_scale, **how)


class AffineBound(NamedTuple):
    """A dual bound as a function of the limit and of some binaries `z`, such as the projects:

        objective <= constant + slope * limit + reduced_costs @ z

    for every feasible solution within any limit. If the bound `is_farkas`, it comes from a dual ray
    and has 0 on the left side, so there is no solution wherever the right side is negative.
    """

    constant: float
    slope: float
    reduced_costs: Array
    is_farkas: bool


class LpRelaxation:
    """Solves the LP relaxation of a `ParametricMilp` again and again, each from the last basis."""

    def __init__(self, milp: ParametricMilp, workers: WorkerPool) -> None:
        self._milp, self._highs = milp, milp.lp_solver(workers)
        self._is_feasible = False

    def solve(self, fixings: Array, limit: float) -> Array | None:
        """An optimal solution, or None if there is none. Raises `TimeUp` or `SolverError`."""
        x = self._highs.reoptimise(self._milp.program(fixings, limit))
        self._is_feasible = x is not None
        return x

    def dual_bound(self, binaries: Indices) -> AffineBound:
        """What the last solve's multipliers, or else its dual ray, prove for any limit and any
        values of these binaries. No other binary is taken as fixed.
        """
        # The bound is affine, so its value at one point fixes it: a limit of 0, and binaries of 1.
        fixings = np.full(len(self._milp.is_binary), np.nan)
        fixings[binaries] = 1
        program = self._milp.program(fixings, limit=0.0)
        if self._is_feasible:
            bound, multipliers = weak_duality(program, self._highs.multipliers())
        else:
            program = program.without_objective()
            bound, multipliers = weak_duality(program, self._highs.dual_ray())
        reduced_costs = (program.cost - program.weighted_rows(multipliers))[binaries]
        slope = float(multipliers[-1] * self._milp.limit_scale)
        return AffineBound(bound - reduced_costs.sum(), slope, reduced_costs, not self._is_feasible)
