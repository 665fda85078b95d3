"""A curl that brings the equilibrated flux σ nearer to A∇u_T, where A is strongly anisotropic.

The field f_T (y − y_T)/2 is as large as a triangle is long, and in the coordinates y triangles are
stretched. The curl of a continuous quadratic that vanishes on the boundary can take much of that
away. It has no divergence and no flux through the boundary, so it keeps σ equilibrated.
"""

from dataclasses import replace

import numpy as np

from solver_core.results.bound.field import products
from solver_core.results.bound.flux import EquilibratedFlux
from solver_core.results.bound.frames import Frames, sides_of
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats

_STRETCHED = 3.5
"""From this mean of ‖J‖² / det J on, the curl is worth its time. Half a square has 2."""
_STEPS = 4


def with_inner_curl(flux: EquilibratedFlux) -> EquilibratedFlux:
    """Add such a curl to a scalar problem's `flux`, if its field lies on stretched triangles."""
    frames, squares = flux.frames, np.square(flux.distances)
    if len(flux.mean_load) == 2 or not squares.any():
        return flux
    (a, b), (c, d) = frames.jacobian
    stretch = np.einsum("ijt,ijt->t", frames.jacobian, frames.jacobian) / (a * d - b * c)
    if not stretch @ squares > _STRETCHED * squares.sum():
        return flux
    inside = flux.field().inside
    curl = _inner_curl(frames, inside[:, 0])[:, None]
    inside += curl
    distances = np.sqrt(products(inside, inside, frames.mesh.areas))
    return replace(flux, inner_curl=curl, distances=distances)


def _inner_curl(frames: Frames, field: Floats) -> Floats:
    """Return such a curl that shortens the (3, 2, T) `field` at the midpoints of the sides.

    A few steps of conjugate gradients find it. The unknowns are the factors of the hats λ_k and of
    the bubbles λ_a λ_b. With the sides s_k, the curl of a hat is s_k / (2 |T|).
    """
    mesh, sides = frames.mesh, sides_of(frames.jacobian)
    unknowns = np.array([mesh.triangles.T, mesh.n_points + mesh.edges_of_triangle.T], dtype=np.intp)
    hats = sides / (2 * mesh.areas)

    def curl(values: Floats) -> Floats:
        of_hats, of_bubbles = values.take(unknowns)
        at_midpoints: Floats = (of_bubbles.sum(axis=0) / 2 - of_bubbles)[:, None] * hats
        at_midpoints += np.einsum("kt,kdt->dt", of_hats, hats)
        return at_midpoints

    def transposed(field: Floats) -> Floats:
        along = np.einsum("kdt,kdt->kt", field, sides)
        local = np.einsum("dt,kdt->kt", field.sum(axis=0), sides), along.sum(axis=0) / 2 - along
        return np.asarray(np.bincount(unknowns.ravel(), np.ravel(local)) / 6, dtype=float)

    of_hats = np.einsum("kdt,kdt->kt", hats, sides) / 2
    diagonal = np.append(of_hats, np.tile(of_hats.sum(axis=0) / 12, 3))
    inverse = 1 / np.bincount(unknowns.ravel(), diagonal)
    inverse[mesh.edges[mesh.boundary_edges]] = inverse[mesh.n_points + mesh.boundary_edges] = 0.0
    values, direction = np.zeros((2, len(inverse)))
    gradient, previous = transposed(field), np.inf
    for _ in range(_STEPS):
        checkpoint()
        size = float(gradient @ (inverse * gradient))
        direction, previous = size / previous * direction - inverse * gradient, size
        change = transposed(curl(direction))
        if not 0 < (curvature := direction @ change) < np.inf:
            break
        values += size / curvature * direction
        gradient += size / curvature * change
    return curl(values)
