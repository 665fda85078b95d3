"""What the boundary conditions prescribe of the conforming function v.

- On a Dirichlet edge, v has the values of g at the ends and the mean of u_T.
- On a floating edge, v is the constant that u_T has at the midpoints of that part.
- On a slip edge, the normal part of v vanishes at the ends, and its mean is that of u_T, which is
  0. So it vanishes on the whole edge. Where two slip edges meet in a corner, that leaves v = 0.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.data import Law
from solver_core.results.bound.lifting import relative_positions
from solver_core.solve.system import Solution
from solver_core.values.arrays import Bools, Floats, Ints

_STRAIGHT = 2.0**-46
"""Two edges are in line if they miss that by this share of the size of their coordinates."""


@dataclass(frozen=True, eq=False)
class Constraints:
    fixed_edges: Ints
    """On these edges, v has the mean of u_T."""
    is_fixed: Bools
    """(V,) whether v is prescribed at the vertex"""
    values: Floats
    """(V, c) the values of v where it is prescribed"""
    sliding: Ints
    """(n,) the vertices at which v is free along one direction only"""
    tangents: Floats
    """(n, 2) that direction, as a unit vector"""

    def imposed_on(self, values: Floats) -> Floats:
        """Return the admissible values at the vertices that are nearest to the (V, c) `values`."""
        admissible = np.where(self.is_fixed[:, None], self.values, values)
        if len(self.sliding):
            admissible[self.sliding] = _projected(values[self.sliding], self.tangents)
        return admissible


def constraints_of(mesh: Mesh, solution: Solution, dirichlet_values: Floats) -> Constraints:
    """Find the constraints, given the (V, c) `dirichlet_values` at the vertices."""
    dirichlet, floating, slip = (
        mesh.boundary_edges[solution.boundary.laws == law]
        for law in (Law.DIRICHLET, Law.FLOATING, Law.SLIP)
    )
    fixed_edges = np.append(dirichlet, floating)
    is_fixed = np.zeros(mesh.n_points, dtype=bool)
    is_fixed[mesh.edges[fixed_edges]] = True
    values = dirichlet_values.copy()
    values[mesh.edges[floating]] = solution.u[floating, None]

    vertices, tangents, is_corner = slip_vertices(mesh, slip)
    if len(vertices):
        # Dirichlet data that point through a slip side count as a jump, so this removes only what
        # sampling them a little way from the vertex has added.
        values[vertices] = _projected(values[vertices], tangents)
    is_fixed[vertices[is_corner]] = True
    is_sliding = ~is_fixed[vertices]
    return Constraints(fixed_edges, is_fixed, values, vertices[is_sliding], tangents[is_sliding])


def slip_vertices(mesh: Mesh, edges: Ints) -> tuple[Ints, Floats, Bools]:
    """Return the ends of the slip `edges`, a unit tangent at each, and which of them are corners.

    The tip of a slit is no corner, since its two lips have the same normal up to the sign.
    """
    vectors = mesh.edge_vectors(edges)
    lengths = np.hypot(*vectors.T)
    # Rounding turns a long edge least, so each vertex takes the tangent of its longest one.
    order = np.argsort(-lengths, kind="stable")
    ends = mesh.edges[edges[order]].ravel()
    tangents = np.repeat((vectors / lengths[:, None])[order], 2, axis=0)
    tolerance = np.repeat(_STRAIGHT * relative_positions(mesh, edges[order]), 2)
    vertices, first, vertex_of_end = np.unique(ends, return_index=True, return_inverse=True)
    is_bent = np.abs(cross(tangents, tangents[first][vertex_of_end])) > tolerance
    return vertices, tangents[first], np.bincount(vertex_of_end, is_bent) > 0


def _projected(vectors: Floats, tangents: Floats) -> Floats:
    projected: Floats = (vectors * tangents).sum(axis=1, keepdims=True) * tangents
    return projected
