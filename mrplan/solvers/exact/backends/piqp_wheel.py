"""PIQP from its own wheel, which holds the interpreter's lock, so threads solve in turn."""

import numpy as np
import piqp
from scipy.sparse import csc_matrix

from mrplan.models.data import Array
from mrplan.solvers.exact.backends.piqp import Piqp
from mrplan.solvers.exact.backends.program import LinearProgram


class WheelPiqp(Piqp):
    """A `Piqp` that calls the `piqp` package, with a new solver for each program."""

    def _maximise(self, program: LinearProgram) -> tuple[Array, Array]:
        at, is_equality = program.sparsity, program.sparsity.is_equality
        matrix = csc_matrix((program.entries, at.row, at.starts), (at.height, at.width))
        solver = piqp.SparseSolver()
        for name, value in self._options.items():
            setattr(solver.settings, name, value)
        # It minimises  x P x / 2 + c x,  with  A x = b,  G x <= h_u  and  x_l <= x <= x_u.
        solver.setup(
            P=csc_matrix((at.width, at.width)),
            c=-program.cost,
            A=matrix[is_equality],
            b=program.rhs[is_equality],
            G=matrix[~is_equality],
            h_u=program.rhs[~is_equality],
            x_l=program.lower,
            x_u=program.upper,
        )
        solver.solve()
        on_rows = np.empty(at.height)
        on_rows[is_equality], on_rows[~is_equality] = solver.result.y, solver.result.z_u
        return solver.result.x, on_rows
