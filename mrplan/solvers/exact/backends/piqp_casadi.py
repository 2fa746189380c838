"""PIQP as it ships in the casadi wheel. Several threads can solve at once."""

import casadi
import numpy as np

from mrplan.models.data import Array
from mrplan.solvers.exact.backends.piqp import Piqp
from mrplan.solvers.exact.backends.program import LinearProgram, Sparsity


class CasadiPiqp(Piqp):
    """A `Piqp` that calls casadi's copy of the solver, through buffers that are set up once."""

    def __init__(self, sparsity: Sparsity, precision: float) -> None:
        super().__init__(sparsity, precision)
        width, height = sparsity.width, sparsity.height
        matrix = casadi.Sparsity(height, width, sparsity.starts.tolist(), sparsity.row.tolist())
        structure = {"a": matrix, "h": casadi.Sparsity(width, width)}
        options = {"piqp": self._options, "error_on_fail": False}
        self._solver = casadi.conic("relaxation", "piqp", structure, options)
        self._buffer, self._run = self._solver.buffer()

    def _maximise(self, program: LinearProgram) -> tuple[Array, Array]:
        given = {"g": -program.cost, "a": program.entries, "lba": program.lhs}
        given |= {"uba": program.rhs, "lbx": program.lower, "ubx": program.upper}
        solution, on_rows = np.zeros_like(program.cost), np.zeros_like(program.rhs)
        found = {"x": solution, "lam_a": on_rows, "lam_x": solution.copy(), "cost": np.zeros(1)}
        for name, array in given.items():
            self._buffer.set_arg(self._solver.index_in(name), array.data)
        for name, array in found.items():
            self._buffer.set_res(self._solver.index_out(name), array.data)
        self._run()
        return solution, on_rows
