"""The transfer operator J: CR(T) → CR(T*) of Theorem 3.1, as the appendix constructs it.

It departs from the text in two places, without which the theorem fails. The average at a boundary
vertex is 0 only if its fan touches a bisected boundary edge there, and fans are connected through
the new edges of the intermediate triangulation, whether or not T* bisects those again.
"""

import numpy as np

from solver_core.mesh.refine import Refinement
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.theory.interpolation import values_at
from solver_core.theory.lattice import intermediate_triangulation, is_new, nesting
from solver_core.values.arrays import Floats, Ints


def transfer(coarse: Mesh, fine: Mesh, v: Floats) -> Floats:
    """Compute J v for v in CR(T), where T ≤ T*, as (E*, c). It lies in CR(T̂ ∧ T*) as well."""
    intermediate = intermediate_triangulation(coarse, fine)
    middle = intermediate.mesh
    averages = fan_averages(coarse, intermediate, v).reshape(-1, v.shape[1])
    on_middle = averages[_corners_at_ends(middle, np.arange(middle.n_edges), 0)].mean(axis=1)
    is_kept = ~is_new(coarse, intermediate)
    on_middle[is_kept] = v[intermediate.parent_of_edge[is_kept]]

    triangles = nesting(middle, fine).parent_of_triangle[fine.triangles_of_edge[:, 0]]
    return values_at(middle, on_middle, triangles, fine.points[fine.edges].mean(axis=1))


def fan_averages(coarse: Mesh, intermediate: Refinement, v: Floats) -> Floats:
    """Apply the auxiliary operator to v, as (T, 3, c).

    At each corner z of each intermediate triangle T, it gives the mean of v(z) over the fan Z(z; T)
    of the triangles that new edges connect to T around z.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    mesh, n_corners = intermediate.mesh, 3 * intermediate.mesh.n_triangles
    is_added, is_inside = is_new(coarse, intermediate), mesh.triangles_of_edge[:, 1] != NONE
    links = np.flatnonzero(is_added & is_inside)
    first, second = (_corners_at_ends(mesh, links, side).ravel() for side in range(2))
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(n_corners, n_corners))
    fan_of_corner = connected_components(graph, directed=False)[1]

    parents = np.repeat(intermediate.parent_of_triangle, 3)
    values = values_at(coarse, v, parents, mesh.points[mesh.triangles.ravel()])
    sums = np.column_stack([np.bincount(fan_of_corner, column) for column in values.T])
    means: Floats = sums / np.bincount(fan_of_corner)[:, None]
    means[fan_of_corner[_corners_at_ends(mesh, np.flatnonzero(is_added & ~is_inside), 0)]] = 0.0
    return means[fan_of_corner].reshape(mesh.n_triangles, 3, -1)


def _corners_at_ends(mesh: Mesh, edges: Ints, side: int) -> Ints:
    """Return the (n, 2) corners 3t + k at both ends of `edges`, in their triangle number `side`."""
    triangles = mesh.triangles_of_edge[edges, side]
    is_end = mesh.triangles[triangles][:, None, :] == mesh.edges[edges][:, :, None]
    corners: Ints = 3 * triangles[:, None] + is_end.argmax(axis=2)
    return corners
