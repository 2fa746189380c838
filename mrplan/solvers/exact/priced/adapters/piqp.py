"""Solve large linear programs with PIQP, an interior-point method that ships in the casadi wheel.

Its time grows about in proportion to the horizon, where the simplex method's grows with the square.
"""

import casadi
import numpy as np

from mrplan.solvers.exact.priced.adapters.program import (
    Answer,
    Program,
    Sparsity,
    ruled_out,
    weak_duality,
)

_OPTIONS = {"max_iter": 100, "eps_rel": 0.0, "rho_init": 1e-4, "delta_init": 1e-2}
_WIDER = 1e-7
"""PIQP needs an interior, so every bound and inequality is widened for it. Its multipliers are then
applied to the program as it is."""
_BEYOND_SIMPLEX = 20_000
"""In rows. The simplex method would take a minute, so even a rough solution stands. Its bound
holds all the same, and a split may mend it."""


class Piqp:
    """A solver for programs of one sparsity, and for one thread at a time.

    An answer counts as a solution if it keeps its rows, and meets the bound that it proves, to
    within the share `precision`.
    """

    def __init__(self, sparsity: Sparsity, precision: float) -> None:
        self._precision, width, height = precision, sparsity.width, sparsity.height
        matrix = casadi.Sparsity(height, width, sparsity.starts.tolist(), sparsity.row.tolist())
        structure = {"a": matrix, "h": casadi.Sparsity(width, width)}
        # The longest rows add up all periods, so their residuals grow with the program.
        residual = max(1e-6, min(1e-9 * height, precision / 5))
        tolerances = {"eps_abs": residual, "eps_duality_gap_rel": precision / 10}
        options = {"piqp": _OPTIONS | tolerances, "error_on_fail": False}
        self._solver = casadi.conic("relaxation", "piqp", structure, options)
        self._buffer, self._run = self._solver.buffer()

    def solve(self, program: Program) -> Answer | None:
        """None if it has neither solved the program nor ruled it out."""
        given = {"g": -program.cost, "a": program.entries, "lba": program.floor}
        given["uba"] = program.rhs + _WIDER * ~program.sparsity.is_equality
        given |= {"lbx": program.lower - _WIDER, "ubx": program.upper + _WIDER}
        solution, on_rows = np.zeros_like(program.cost), np.zeros_like(program.rhs)
        found = {"x": solution, "lam_a": on_rows, "lam_x": solution.copy(), "cost": np.zeros(1)}
        for name, array in given.items():
            self._buffer.set_arg(self._solver.index_in(name), array.data)
        for name, array in found.items():
            self._buffer.set_res(self._solver.index_out(name), array.data)
        self._run()

        if not np.isfinite(on_rows).all():
            return None
        bound, multipliers = weak_duality(program, on_rows)
        solution = np.clip(solution, program.lower, program.upper)
        excess = (program.times(solution) - program.rhs) / np.maximum(np.abs(program.rhs), 1)
        unproven = (bound - program.offset - program.cost @ solution) / max(abs(bound), 1)
        if max(excess.max(), unproven) <= self._precision:
            return Answer(bound, multipliers, solution)
        is_last_resort = program.sparsity.height > _BEYOND_SIMPLEX and np.isfinite(solution).all()
        rough = Answer(bound, multipliers, solution) if is_last_resort else None
        return ruled_out(program, on_rows) or rough
