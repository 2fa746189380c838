"""The quicker of two methods for each relaxation."""

from typing import Any

from mrplan.solvers.exact.backends.highs import Highs
from mrplan.solvers.exact.backends.installed import new_piqp
from mrplan.solvers.exact.backends.program import LpResult, Program, Sparsity
from mrplan.solvers.exact.clock import Clock

_FINEST_GAP = 5e-5
"""PIQP's solutions are too rough to close a finer gap."""


class LinearSolver:
    """For programs of one sparsity, and for one thread at a time.

    Unless they are large, the simplex method solves each sooner, from the basis of one like it.
    """

    def __init__(self, sparsity: Sparsity, is_large: bool, clock: Clock, gap: float) -> None:
        self._clock, self._highs = clock, Highs(clock)
        self._piqp = new_piqp(sparsity, gap / 20) if is_large and gap >= _FINEST_GAP else None

    def solve(self, program: Program, basis: Any = None) -> LpResult:
        """Raises `TimeUp` or `SolverError` rather than return anything unproven."""
        self._clock.check()
        answer = self._piqp.solve(program) if self._piqp else None
        return answer or self._highs.solve(program, basis)
