"""Sparse LU factorisation with pivoting, by SciPy's SuperLU.

It serves the matrices that are not positive definite in floating point, and all others while the
Cholesky factorisation is still being compiled.
"""

import numpy as np

from solver_core.errors import SolverError
from solver_core.linalg.unknowns import Unknowns
from solver_core.values.arrays import Floats


class SuperLU:
    """The LU factors of the matrix that the element `matrices` assemble to on the free sites."""

    def __init__(self, matrices: Floats, unknowns: Unknowns) -> None:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        is_free, own = np.repeat(unknowns.is_free, unknowns.components), unknowns.of_triangle()
        rows, columns = np.broadcast_arrays(own[:, :, None], own[:, None, :])
        entries = (matrices.ravel(), (rows.ravel(), columns.ravel()))
        matrix = csc_array(entries, shape=(len(is_free), len(is_free)))
        self._free = free = np.flatnonzero(is_free)
        try:
            self._factors = splu(matrix[free][:, free]) if len(free) else None
        except RuntimeError as error:
            raise SolverError("The linear system is singular in floating point.") from error

    def solve(self, right_side: Floats) -> Floats:
        solution = np.zeros(right_side.size)
        if self._factors is not None:
            solution[self._free] = self._factors.solve(right_side.ravel()[self._free])
        return solution.reshape(right_side.shape)
