"""Solves by SuperLU: for small meshes, which then need no compiler, and as the last resort."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from solver_core.errors import SolverError
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.compiling import is_cholesky_ready
from solver_core.values.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csc_array

SMALL_MESH = 1_500
"""Up to this many triangles SuperLU takes a few milliseconds."""
_COMPILED_FROM = 600
"""From about so many triangles on, a level needs the compiler in any case."""
_MEANWHILE = 50_000
"""Up to this many for Poisson, SuperLU takes less time than compiling the other solver."""


def is_for_compiled_code(mesh: Mesh, components: int) -> bool:
    """Whether the Cholesky factorisation and the bound's kernel are worth their wait."""
    is_ready = mesh.n_triangles > _COMPILED_FROM and is_cholesky_ready()
    return mesh.n_triangles > (SMALL_MESH if is_ready else _MEANWHILE / components**2)


def unknowns_of_triangle(mesh: Mesh, components: int) -> Ints:
    """(T, 3c) the rows of a flattened (E, c) array that belong to each triangle."""
    unknowns = components * mesh.edges_of_triangle[:, :, None] + np.arange(components)
    return unknowns.reshape(mesh.n_triangles, -1)


def assemble(matrices: Floats, unknowns: Ints, size: int) -> "csc_array":
    from scipy.sparse import csc_array

    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    return csc_array((matrices.ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))


def lu_solver(matrix: "csc_array", is_free: Bools) -> Callable[[Floats], Floats]:
    """Solves with the free rows and columns of `matrix`; the other unknowns come out as zero."""
    from scipy.sparse.linalg import splu

    free = np.flatnonzero(is_free)
    try:
        factor = splu(matrix[free][:, free]) if len(free) else None
    except RuntimeError as error:
        raise SolverError("The linear system is singular in floating point.") from error

    def solve(right_side: Floats) -> Floats:
        solution = np.zeros(right_side.size)
        if factor is not None:
            solution[free] = factor.solve(right_side.ravel()[free])
        return solution.reshape(right_side.shape)

    return solve
