"""The edges with a convection condition, on which the energy norm gains ∫ h φ².

A quadratic on such an edge S is held by its three coefficients in the orthonormal Legendre basis
1, √3 (2s − 1), √5 (6s² − 6s + 1), times (h |S|)^½. Their squares then sum to its energy.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.data import Law
from solver_core.solve.system import Solution, own_sides
from solver_core.values.arrays import Floats, Ints

_TO_LEGENDRE = np.array([(0, 0, 1), (-0.5, 0.5, 0), (0.5, 0.5, -1)]) / np.sqrt([[1], [3], [5]])
"""From the values at the start and the end of an edge, and the mean, to Legendre coefficients"""


@dataclass(frozen=True, eq=False)
class ConvectionEdges:
    """The n edges with −A∇u·n = h (u − u∞). There are none for Stokes."""

    edges: Ints
    triangles: Ints
    local: Ints
    """(3, n) the start, the end and the opposite vertex, as 0, 1 or 2 in the edge's triangle"""
    weights: Floats
    """(n,) h |S|"""
    mismatch: Floats
    """(2, n) the first two Legendre coefficients of u∞ − u_T, without the factor (h |S|)^½"""
    rest: Floats
    """(n,) the root mean square of u∞ less its best linear approximation"""

    def matrices(self) -> Floats:
        """Return (3, 3, n) maps from a quadratic's start, end and mean to its held coefficients."""
        return np.asarray(_TO_LEGENDRE[..., None] * np.sqrt(self.weights))

    def traces(self, coefficients: Floats) -> Floats:
        """Restrict a function with the element's (6, T) `coefficients` to the edges, as (3, n)."""
        own = coefficients[self.local + np.array([[0], [0], [3]]), self.triangles]
        traces: Floats = np.einsum("ijn,jn->in", self.matrices(), own)
        return traces


def convection_edges(equation: Equation, mesh: Mesh, solution: Solution) -> ConvectionEdges:
    boundary = solution.boundary
    positions = np.flatnonzero(boundary.laws == Law.ROBIN)
    edges = mesh.boundary_edges[positions]
    (triangles, own), lengths = own_sides(mesh, edges), np.hypot(*mesh.edge_vectors(edges).T)
    sides = mesh.edges_of_triangle[triangles].T
    local = (own + np.array([[1], [2], [0]])) % 3
    facing_start, facing_end, mean = solution.u[np.take_along_axis(sides, local, axis=0), 0]
    linear = np.sqrt(3) * boundary.slope[positions, 0]
    mismatch = boundary.mean[positions, 0] - mean, linear - (facing_start - facing_end) / np.sqrt(3)
    variance = boundary.oscillation_squared[positions] / lengths**2
    return ConvectionEdges(
        edges=edges,
        triangles=triangles,
        local=local,
        weights=equation.coefficients.convection_on(mesh)[positions] * lengths,
        mismatch=np.array(mismatch),
        rest=np.sqrt(np.maximum(variance - linear**2, 0)),
    )
