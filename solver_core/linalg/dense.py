"""LAPACK's dense LU factorisation, for the tiny systems of the first levels.

NumPy solves them in less than a millisecond, whereas importing any sparse solver takes longer than
a user should wait for the first step.
"""

import numpy as np

from solver_core.errors import SolverError
from solver_core.linalg.unknowns import Unknowns
from solver_core.values.arrays import Floats


class Dense:
    """The matrix that the element `matrices` assemble to on the free sites.

    NumPy does not hand out its LU factors, so each solve computes them anew.
    """

    def __init__(self, matrices: Floats, unknowns: Unknowns) -> None:
        is_free = np.repeat(unknowns.is_free, unknowns.components)
        self._free = np.flatnonzero(is_free)
        # All fixed unknowns share one further row and column, which are then cut off.
        size = len(self._free) + 1
        rows = np.where(is_free, np.cumsum(is_free) - 1, size - 1)[unknowns.of_triangle()]
        entries = size * rows[:, :, None] + rows[:, None, :]
        matrix = np.bincount(entries.ravel(), matrices.ravel(), size * size)
        self._matrix = matrix.reshape(size, size)[:-1, :-1]

    def solve(self, right_side: Floats) -> Floats:
        solution = np.zeros(right_side.size)
        try:
            solution[self._free] = np.linalg.solve(self._matrix, right_side.ravel()[self._free])
        except np.linalg.LinAlgError as error:
            raise SolverError("The linear system is singular in floating point.") from error
        return solution.reshape(right_side.shape)
