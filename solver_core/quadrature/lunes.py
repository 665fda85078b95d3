"""The lunes between curved edges and their curves, where a mesh and its domain disagree."""

import numpy as np

from solver_core.mesh.bends import as_complex, as_points, control_points, height_and_slope, position
from solver_core.mesh.boundary import cross
from solver_core.mesh.conformity import meeting_boxes
from solver_core.mesh.curves import Lunes
from solver_core.mesh.triangulation import NONE, Mesh, connect
from solver_core.values.arrays import Bools, Floats

_LUNE_DEPTH = 5
_MOST_TRIANGLES = 100_000


def in_lunes(mesh: Mesh, points: Floats) -> Bools:
    """(n,) whether each of the (n, 2) points lies in a lune, or on its rim."""
    is_inside = np.zeros(len(points), dtype=bool)
    ends = mesh.points[mesh.edges[mesh.curved_edges]]
    starts, vectors = as_complex(ends[:, 0]), as_complex(ends[:, 1] - ends[:, 0])
    hulls = as_points(starts + vectors * control_points(mesh.bends))
    boxes = np.stack([hulls.min(axis=0), hulls.max(axis=0)], axis=1)
    for point, row in meeting_boxes(points, points, boxes) if mesh.follows_curves else ():
        z = (as_complex(points[point]) - starts[row]) / vectors[row]
        height, _ = height_and_slope(mesh.bends[row], z.real)
        is_between = np.abs(z.imag - height / 2) <= np.abs(height) / 2 + 1e-6
        is_inside[point[is_between & (np.abs(z.real - 0.5) <= 0.5)]] = True
    return is_inside


def lune_triangles(mesh: Mesh, is_chosen: Bools) -> Mesh | None:
    """Fill the lunes that the (T,) chosen triangles grow into, all but a thousandth of the height.

    Of thousands of lunes, more is left. The new triangles share no vertices.
    None if there is no such lune.
    """
    signed_areas = Lunes.of(mesh).signed_areas
    left, right = mesh.triangles_of_edge[mesh.curved_edges].T
    gaining = np.where(signed_areas > 0, left, right)
    rows = np.flatnonzero((gaining != NONE) & is_chosen[gaining])
    depth = int(np.clip(np.log2(_MOST_TRIANGLES / max(len(rows), 1)), 1, _LUNE_DEPTH))
    edges, count = mesh.curved_edges[rows], 2**depth
    z = position(mesh.bends[rows], np.arange(count + 1)[:, None] / count)
    points = mesh.points[mesh.edges[edges, 0]] + as_points(z * as_complex(mesh.edge_vectors(edges)))
    # Each point is the apex over the two that lie as far from it as its lowest binary digit says.
    apex = np.arange(1, count)
    corners = points[np.column_stack([apex, apex + (apex & -apex), apex - (apex & -apex)])]
    corners = corners.transpose(2, 0, 1, 3).reshape(-1, 3, 2)
    areas = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    corners = np.where(areas[:, None, None] < 0, corners[:, [0, 2, 1]], corners)[areas != 0]
    if not len(corners):
        return None
    regions = np.repeat(mesh.region_of_triangle[gaining[rows]], count - 1)[areas != 0]
    triangles = np.arange(3 * len(corners)).reshape(-1, 3)
    return connect(corners.reshape(-1, 2), triangles, region_of_triangle=regions)
