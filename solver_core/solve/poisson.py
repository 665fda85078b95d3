"""The Crouzeix-Raviart Poisson problem: ∫ A∇_NC u · ∇_NC v = ∫ f v + ∫ g v."""

from collections.abc import Callable

import numpy as np

from solver_core.arrays import Floats
from solver_core.mesh.triangulation import Mesh
from solver_core.solve.elements import against_gradients, broken_gradient, element_matrices
from solver_core.solve.sparse import SMALL_MESH, assemble, lu_solver
from solver_core.solve.system import System


def solve_poisson(system: System) -> tuple[Floats, None]:
    """(E, 1) u, and no pressure."""
    mesh, right_side = system.mesh, system.load
    if system.prescribed.any():
        gradient = broken_gradient(mesh, system.prescribed)
        right_side = right_side - against_gradients(
            mesh, diffusive_flux(mesh, system.diffusion_of_region, gradient)
        )
    u = _factorise(system)(right_side)
    u += system.prescribed
    return u, None


def diffusive_flux(mesh: Mesh, diffusion_of_region: Floats, gradient: Floats) -> Floats:
    """(T, c, 2) A∇u"""
    if (diffusion_of_region == np.eye(2)).all():
        return gradient
    diffusion = diffusion_of_region.take(mesh.region_of_triangle, axis=0)
    flux: Floats = gradient[:, :, :1] * diffusion[:, :1] + gradient[:, :, 1:] * diffusion[:, 1:]
    return flux


def _factorise(system: System) -> Callable[[Floats], Floats]:
    mesh = system.mesh
    matrices = element_matrices(mesh, system.diffusion_of_region, 1)
    if mesh.n_triangles > SMALL_MESH:
        from solver_core.solve.cholesky import Cholesky

        try:
            return Cholesky(mesh, system.is_free, matrices).solve
        except np.linalg.LinAlgError:
            pass  # Only pivoting can help now.
    return lu_solver(assemble(matrices, mesh.edges_of_triangle, mesh.n_edges), system.is_free)
