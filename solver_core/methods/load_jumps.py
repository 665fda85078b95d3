"""The part of curl f that lies on the lines along which f jumps, and that no derivative shows."""

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.values.arrays import Floats


def load_jumps(mesh: Mesh, moments: TriangleMoments) -> tuple[Floats, Floats]:
    """Compute (T,) |T|² ‖c‖²_T for the jumps inside each triangle, and (E,) h_S³ ‖[f·t]‖²_S.

    c is the linear function that has their moments. By Stokes's theorem these are
    ∮ λ f·t − ∫ f·(−∂λ/∂y, ∂λ/∂x), less those of the curl between the jumps. Of the jump across an
    edge, too, the linear part is taken.
    """
    inside, across = np.zeros(mesh.n_triangles), np.zeros(mesh.n_edges)
    if moments.sides is None:
        return inside, across
    rows = np.flatnonzero(~np.isnan(moments.sides[:, 0, 0]))
    mean, tilt = moments.sides[rows].swapaxes(0, 1)

    corners, areas = mesh.points[mesh.triangles[rows]], mesh.areas[rows]
    sides = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    mean_of_f = moments.load[rows, :6].reshape(-1, 3, 2).sum(axis=1)
    # Side k runs from vertex k + 1 to vertex k + 2.
    against_hats = (mean - tilt)[:, [2, 0, 1]] + (mean + tilt)[:, [1, 2, 0]]
    against_hats += np.einsum("tkd,td->tk", sides, mean_of_f)
    if moments.curl:
        smooth = moments.curl.load[rows, :3]
        against_hats -= areas[:, None] * (smooth.sum(axis=1, keepdims=True) - smooth)
    against_hats /= 2
    inside[rows] = areas * (12 * (against_hats**2).sum(axis=1) - 3 * against_hats.sum(axis=1) ** 2)

    # The two triangles of an edge run along it in opposite senses.
    edges, side, count = np.unique(
        mesh.edges_of_triangle[rows].ravel(), return_inverse=True, return_counts=True
    )
    is_first = mesh.triangles_of_edge[edges[side], 0] == np.repeat(rows, 3)
    step = np.bincount(side, mean.ravel())
    twist = np.bincount(side, np.where(is_first, 1, -1) * tilt.ravel())
    lengths_squared = (mesh.edge_vectors(edges) ** 2).sum(axis=1)
    across[edges] = (count == 2) * lengths_squared * (step * step + 3 * twist * twist)
    return inside, across
