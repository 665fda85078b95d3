"""The entry to the linear algebra: `factorise` turns element matrices into a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from solver_core.linalg.dense import Dense
from solver_core.linalg.memory import FactorMemory
from solver_core.linalg.superlu import SuperLU
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.compiler_process import compile_solver_in_background
from solver_core.runtime.kernel import (
    announce_compilation,
    are_compiled,
    kernels_of,
    load_from_cache,
)
from solver_core.values.arrays import Floats, Ints

if TYPE_CHECKING:
    from solver_core.linalg.symbolic import Ordering

Solver = Callable[[Floats], Floats]
"""From a (sites, c) right side to the (sites, c) solution, which is zero on the fixed sites"""

TINY_MESH = 150
"""Up to this many triangles, or half as many with two components, a level is quick without
compiled code."""
_WHILE_COMPILING = 50_000
"""Up to this many triangles, with one component, SuperLU takes less time than the compiler."""
_MOST_DENSE_UNKNOWNS = 350


@dataclass(frozen=True, eq=False)
class HeadStart:
    """What a caller can hand to `factorise` to save it time. No result depends on it."""

    memory: FactorMemory | None = None
    ordering: "Ordering | None" = None
    """From `order_unknowns`. It is ignored if it was made for other unknowns."""


def factorise(
    matrices_of: Callable[[Ints], Floats],
    unknowns: Unknowns,
    head_start: HeadStart | None = None,
    *,
    is_definite: bool = True,
) -> Solver:
    """Factorise a symmetric matrix, and return a solver that takes any number of right sides.

    The matrix is the sum of element matrices, without the rows and columns of the fixed sites.
    `matrices_of` returns those of n given triangles as an (n, k c, k c) array, by site and then by
    component. Several threads call it at once. With `is_definite=False`, as for a saddle point
    problem, the Cholesky factorisation is not tried. A singular matrix raises `SolverError`,
    here or in the solver.
    """
    mesh, head_start = unknowns.mesh, head_start or HeadStart()
    if is_definite and uses_cholesky(mesh, unknowns.components):
        from solver_core.linalg.cholesky import Cholesky

        ordering = head_start.ordering
        if ordering is None or not ordering.unknowns.is_same_as(unknowns):
            ordering = order_unknowns(unknowns)
        try:
            return Cholesky(matrices_of, ordering, head_start.memory).solve
        except np.linalg.LinAlgError:
            pass  # A pivot is not positive in floating point, so only pivoting can help.
    matrices = matrices_of(np.arange(mesh.n_triangles))
    if unknowns.components * np.count_nonzero(unknowns.is_free) <= _MOST_DENSE_UNKNOWNS:
        return Dense(matrices, unknowns).solve
    return SuperLU(matrices, unknowns).solve


def uses_cholesky(mesh: Mesh, components: int) -> bool:
    """Tell whether `factorise` gives a positive definite matrix to the Cholesky factorisation."""
    if components > 2 or components * mesh.n_triangles <= TINY_MESH:
        return False
    return mesh.n_triangles > _WHILE_COMPILING / components**2 or is_cholesky_compiled()


def order_unknowns(unknowns: Unknowns) -> "Ordering":
    """Find the order of elimination, which needs no matrix and so can run beside other work."""
    from solver_core.linalg.symbolic import order

    return order(unknowns)


def is_cholesky_compiled() -> bool:
    """Tell whether the Cholesky factorisation can start without waiting for the compiler."""
    import_module("solver_core.linalg.cholesky")
    return are_compiled(kernels_of("solver_core.linalg"))


def load_kernels() -> None:
    """Load all kernels of the solver that the cache holds."""
    import_module("solver_core.linalg.cholesky")
    load_from_cache(kernels_of("solver_core"))


def prepare_solvers(mesh: Mesh, components: int) -> None:
    """Load the code that a level on `mesh` needs, so that its timed phases do not have to.

    If the Cholesky factorisation is not in the cache, another process starts to compile it.
    """
    if components * mesh.n_triangles > TINY_MESH:
        load_kernels()
        if not is_cholesky_compiled():
            announce_compilation()
            compile_solver_in_background()
    most_unknowns = components * mesh.n_edges + (components - 1) * mesh.n_triangles
    if most_unknowns > _MOST_DENSE_UNKNOWNS and not uses_cholesky(mesh, components):
        import_module("scipy.sparse.linalg")
