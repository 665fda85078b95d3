"""The equilibrated flux σ = A∇u_T − f_T (x − x_T)/2, for Stokes less p_T I.

Here f_T is the mean of f on a triangle, and x_T is its centroid. Let I be the Crouzeix-Raviart
interpolation. For every test function φ, the discrete equation for Iφ shows that

    ∫ f φ + ∫ g φ − ∫ σ·∇φ = ∫ (f − f_T) (φ − Iφ) + ∫ (g − mean of g) (φ − Iφ),

where g is integrated over the flux boundary. The data terms bound the right-hand side.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.problem.interpolation_constant import LIU_CONSTANT
from solver_core.results.bound.element import quadrature_points
from solver_core.results.bound.field import Field
from solver_core.results.bound.frames import Frames, in_blocks, sides_of
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class EquilibratedFlux:
    frames: Frames
    mean_load: Floats
    """(c, T) f_T"""
    distances: Floats
    """(T,) the norm of `field` on each triangle"""
    data_terms: Floats
    """(T,) σ misses the equation for a test function φ by at most Σ data_terms ‖A^½ ∇φ‖_T."""

    @property
    def residual_squared(self) -> float:
        """This is at least the square of the dual norm of the residual of u_T."""
        return float(np.square(self.distances + self.data_terms).sum())

    def field(self) -> Field:
        """Return A^−½ (σ − A∇u_T), for Stokes without its trace."""
        return Field(self.frames.mesh, _load_field(self.mean_load, self.frames.jacobian))


def equilibrated_flux(frames: Frames, solution: Solution) -> EquilibratedFlux:
    """Build σ from the moments of the data that the discrete `solution` was found from."""
    mesh, components = frames.mesh, solution.u.shape[1]
    mean_load = np.empty((components, mesh.n_triangles))
    distances, data_terms, diameters = np.empty((3, mesh.n_triangles))

    def fill(block: slice) -> None:
        moments, root_area = solution.moments.load[block].T, np.sqrt(mesh.areas[block])
        mean = mean_load[:, block] = moments[:-1].reshape(3, components, -1).sum(axis=0)
        sides = sides_of(frames.jacobian[..., block])
        lengths_squared = (sides * sides).sum(axis=1)
        # This is the norm of `_load_field` in closed form.
        second_moment = (mean * mean).sum(axis=0) * lengths_squared.sum(axis=0)
        if components == 2:
            second_moment -= ((sides * mean).sum(axis=1) ** 2).sum(axis=0) / 2
        distances[block] = root_area * np.sqrt(second_moment) / 12
        diameters[block] = np.sqrt(lengths_squared.max(axis=0))
        data_terms[block] = LIU_CONSTANT * diameters[block] * root_area * np.sqrt(moments[-1])

    in_blocks(fill, mesh)
    is_flux = solution.boundary.is_neumann
    triangles = mesh.triangles_of_edge[mesh.boundary_edges[is_flux], 0]
    oscillation = np.sqrt(solution.boundary.oscillation_squared[is_flux])
    np.add.at(data_terms, triangles, oscillation * _trace_constants(frames, diameters, triangles))
    return EquilibratedFlux(frames, mean_load, distances, data_terms)


def _load_field(mean_load: Floats, jacobian: Floats) -> Floats:
    """Evaluate −f_T ⊗ (y − y_T)/2 at the quadrature points of n triangles, as (Q, c, 2, n).

    For Stokes the trace is removed, since the gradient of a test function has none.
    """
    components = len(mean_load)
    offsets = np.einsum("qj,ejt->qet", quadrature_points(components) - 1 / 3, jacobian)
    values: Floats = np.einsum("ct,qet->qcet", mean_load, offsets) / -2
    if components == 2:
        values -= np.einsum("qddt,ce->qcet", values, np.eye(2)) / 2
    return values


def _trace_constants(frames: Frames, diameters: Floats, triangles: Ints) -> Floats:
    """Return C with ‖φ − Iφ‖_S ≤ C |S|^½ ‖A^½ ∇φ‖_T on each side S of the `triangles`."""
    factor = (LIU_CONSTANT + LIU_CONSTANT**2) / frames.mesh.areas[triangles]
    constants: Floats = diameters[triangles] * np.sqrt(factor)
    return constants
