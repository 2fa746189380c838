"""Solves large linear programs with PIQP, an interior-point method.

Its time grows about in proportion to the horizon, where the simplex method's grows with the square.
`piqp_casadi.py` and `piqp_wheel.py` each supply the solver.
"""

from abc import ABC, abstractmethod

import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.backends.program import (
    LinearProgram,
    LpResult,
    Sparsity,
    farkas_certificate,
    weak_duality,
)
from mrplan.tolerances import PIQP_LEAST_RESIDUAL, PIQP_RESIDUAL_PER_ROW, PIQP_WIDENING

_OPTIONS = {"max_iter": 100, "eps_rel": 0.0, "rho_init": 1e-4, "delta_init": 1e-2}
_BEYOND_SIMPLEX = 20_000
"""In rows. The simplex method would take a minute, so even a rough solution stands. Its bound
holds all the same, and branching may tighten it."""


class Piqp(ABC):
    """PIQP as a solver for linear programs of one sparsity, and for one thread at a time.

    An answer counts as a solution if it keeps its rows, and meets the bound that it proves, to
    within the share `precision`.
    """

    def __init__(self, sparsity: Sparsity, precision: float) -> None:
        self._precision = precision
        residual = min(PIQP_RESIDUAL_PER_ROW * sparsity.height, precision / 5)
        residual = max(residual, PIQP_LEAST_RESIDUAL)
        self._options = _OPTIONS | {"eps_abs": residual, "eps_duality_gap_rel": precision / 10}

    @abstractmethod
    def _maximise(self, program: LinearProgram) -> tuple[Array, Array]:
        """Where PIQP stopped, for whatever reason: the columns, and the rows' multipliers."""

    def solve(self, program: LinearProgram) -> LpResult | None:
        """A solution with its dual bound, or a Farkas certificate; None if PIQP gives neither.

        PIQP solves a slightly wider program. Its multipliers are applied to the given one.
        """
        widened = program._replace(
            rhs=program.rhs + PIQP_WIDENING * ~program.sparsity.is_equality,
            lower=program.lower - PIQP_WIDENING,
            upper=program.upper + PIQP_WIDENING,
        )
        solution, on_rows = self._maximise(widened)
        if not np.isfinite(on_rows).all():
            return None
        bound, multipliers = weak_duality(program, on_rows)
        solution = np.clip(solution, program.lower, program.upper)
        excess = (program.times(solution) - program.rhs) / np.maximum(np.abs(program.rhs), 1)
        duality_gap = (bound - program.offset - program.cost @ solution) / max(abs(bound), 1)
        if max(excess.max(), duality_gap) <= self._precision:
            return LpResult(bound, multipliers, solution)
        is_last_resort = program.sparsity.height > _BEYOND_SIMPLEX and np.isfinite(solution).all()
        rough = LpResult(bound, multipliers, solution) if is_last_resort else None
        return farkas_certificate(program, on_rows) or rough
