"""Chooses between the simplex method and an interior-point method for each LP relaxation."""

from typing import Any

from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.installed import new_piqp
from mrplan.solvers.exact.backends.program import LinearProgram, LpResult, Sparsity
from mrplan.solvers.exact.clock import Clock
from mrplan.tolerances import PIQP_FINEST_GAP


class LinearSolver:
    """Solves linear programs of one sparsity: large ones with PIQP, and all others with HiGHS.

    HiGHS starts from the basis of a similar program, and takes over wherever PIQP proves nothing.
    One thread may use the solver at a time.
    """

    def __init__(self, sparsity: Sparsity, is_large: bool, clock: Clock, gap: float) -> None:
        self._clock, self._highs = clock, Highs(clock)
        self._piqp = new_piqp(sparsity, gap / 20) if is_large and gap >= PIQP_FINEST_GAP else None

    def solve(self, program: LinearProgram, basis: Any = None) -> LpResult:
        """Raises `TimeUp` or `SolverError` rather than return anything unproven."""
        self._clock.check()
        answer = self._piqp.solve(program) if self._piqp else None
        return answer or self._highs.solve(program, basis)
