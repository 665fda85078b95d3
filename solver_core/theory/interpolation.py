"""The nonconforming interpolation I_T v: the Crouzeix-Raviart function with the edge means of v.

Here and for the other operators, a Crouzeix-Raviart function is its (E, c) values at the edge
midpoints, with c = 1 for scalars and 2 for vectors.
"""

from collections.abc import Callable

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.theory.lattice import nesting
from solver_core.values.arrays import Floats, Ints


def interpolate(coarse: Mesh, fine: Mesh, v: Floats) -> Floats:
    """Compute I_T v for v in CR(T*), where T ≤ T*, as (E, c)."""
    parent_of_edge = nesting(coarse, fine).parent_of_edge
    pieces = np.flatnonzero(parent_of_edge != NONE)
    parents = parent_of_edge[pieces]
    lengths = np.hypot(*fine.edge_vectors(pieces).T)
    shares = lengths / np.bincount(parents, lengths)[parents]
    return np.column_stack([np.bincount(parents, shares * column) for column in v[pieces].T])


def interpolate_function(mesh: Mesh, v: Callable[[Floats], Floats], degree: int = 9) -> Floats:
    """Compute the (E, c) I_T v for a function v from (E, 2) points, one per edge, to (E, c) values.

    The edge means are exact for polynomials up to `degree`.
    """
    nodes, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    start, end = mesh.points[mesh.edges.T]
    values = [v(start + (1 + node) / 2 * (end - start)) for node in nodes]
    return np.tensordot(weights / 2, values, axes=1)


def barycentric_coordinates(mesh: Mesh, triangles: Ints, points: Floats) -> Floats:
    """Return the (n, 3) barycentric coordinates of each of the (n, 2) `points` in its triangle."""
    corners = mesh.points[mesh.triangles[triangles]] - points[:, None]
    a, b = corners[:, [1, 2, 0]], corners[:, [2, 0, 1]]
    areas = a[:, :, 0] * b[:, :, 1] - a[:, :, 1] * b[:, :, 0]
    coordinates: Floats = areas / areas.sum(axis=1, keepdims=True)
    return coordinates


def values_at(mesh: Mesh, v: Floats, triangles: Ints, points: Floats) -> Floats:
    """Evaluate v in CR(T) at the (n, 2) `points`, each seen from its own triangle, as (n, c)."""
    basis = 1 - 2 * barycentric_coordinates(mesh, triangles, points)
    values: Floats = np.einsum("nk,nkc->nc", basis, v[mesh.edges_of_triangle[triangles]])
    return values
