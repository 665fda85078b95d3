"""The entry to the linear algebra: `factorise` turns element matrices into a solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from solver_core.linalg.memory import FactorMemory
from solver_core.linalg.superlu import SuperLU
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.compiling import is_cholesky_ready
from solver_core.values.arrays import Floats, Ints

if TYPE_CHECKING:
    from solver_core.linalg.fronts import Ordering

Solver = Callable[[Floats], Floats]
"""From a (sites, c) right side to the (sites, c) solution, which is zero on the fixed sites"""

SMALL_MESH = 1_500
"""Up to this many triangles SuperLU takes a few milliseconds."""
_COMPILED_FROM = 600
"""From about so many triangles on, a level needs the compiler in any case."""
_MEANWHILE = 50_000
"""Up to this many for Poisson, SuperLU takes less time than compiling the other solver."""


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
    problem, the Cholesky factorisation is not tried. A singular matrix raises `SolverError`.
    """
    mesh, head_start = unknowns.mesh, head_start or HeadStart()
    if is_definite and _suits_cholesky(unknowns) and uses_cholesky(mesh, unknowns.components):
        from solver_core.linalg.cholesky import Cholesky

        ordering = head_start.ordering
        if ordering is None or not ordering.unknowns.is_same_as(unknowns):
            ordering = order_unknowns(unknowns)
        try:
            return Cholesky(matrices_of, ordering, head_start.memory).solve
        except np.linalg.LinAlgError:
            pass  # A pivot is not positive in floating point, so only pivoting can help.
    return SuperLU(matrices_of(np.arange(mesh.n_triangles)), unknowns).solve


def uses_cholesky(mesh: Mesh, components: int) -> bool:
    """Tell whether `factorise` gives a positive definite matrix to the Cholesky factorisation."""
    is_ready = mesh.n_triangles > _COMPILED_FROM and is_cholesky_ready()
    return mesh.n_triangles > (SMALL_MESH if is_ready else _MEANWHILE / components**2)


def order_unknowns(unknowns: Unknowns) -> "Ordering":
    """Find the order of elimination, which needs no matrix and so can run beside other work."""
    from solver_core.linalg.fronts import order

    return order(unknowns)


def _suits_cholesky(unknowns: Unknowns) -> bool:
    sites, mesh = unknowns.sites, unknowns.mesh
    return sites is mesh.edges_of_triangle or sites is mesh.triangles
