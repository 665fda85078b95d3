"""The dual norm of the residual: what u_T leaves of the equation.

With I the Crouzeix-Raviart interpolation, the residual of a test function φ is
∫ f (φ − Iφ) + ∫ g (φ − Iφ), the latter over the flux boundary. Each triangle bounds its share by a
number times ‖A^½ ∇φ‖_T.
"""

import numpy as np

from solver_core.results.bound.frames import Frames, in_blocks, sides_of
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats

_KAPPA = 0.1893
"""Liu's constant: ‖φ − Iφ‖_T ≤ κ diam(T) ‖∇(φ − Iφ)‖_T on every triangle."""


def residual_terms(frames: Frames, solution: Solution) -> Floats:
    """(T,) numbers whose squares sum to at least the square of the residual's dual norm."""
    mesh, components = frames.mesh, solution.u.shape[1]
    terms, diameters = np.empty((2, mesh.n_triangles))

    def fill(block: slice) -> None:
        load = solution.moments.load[block].T
        mean = load[: 3 * components].reshape(3, components, -1).sum(axis=0)
        sides = sides_of(frames.jacobian[..., block])
        lengths_squared = (sides * sides).sum(axis=1)
        moment = (mean * mean).sum(axis=0) * lengths_squared.sum(axis=0)
        if components == 2:  # A divergence-free φ does not see the trace of f_T ⊗ (x − x_T).
            moment -= ((sides * mean).sum(axis=1) ** 2).sum(axis=0) / 2
        diameters[block] = np.sqrt(lengths_squared.max(axis=0))
        oscillation = _KAPPA * diameters[block] * np.sqrt(load[3 * components])
        terms[block] = np.sqrt(mesh.areas[block]) * (np.sqrt(moment) / 12 + oscillation)

    in_blocks(fill, mesh)
    is_flux = ~solution.boundary.is_dirichlet
    triangles = mesh.triangles_of_edge[mesh.boundary_edges[is_flux], 0]
    flux = solution.boundary.oscillation_squared[is_flux] * (_KAPPA + _KAPPA**2)
    np.add.at(terms, triangles, np.sqrt(flux) * diameters[triangles] / mesh.areas[triangles] ** 0.5)
    return terms
