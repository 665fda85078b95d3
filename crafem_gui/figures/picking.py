"""What lies under a point, or has a name. With no index, so a new mesh answers at once."""

from collections.abc import Collection

import numpy as np

from crafem_gui.figures.clipping import Box, cells_near
from solver_core import Mesh
from solver_core.mesh.boundary import cross
from solver_core.values.arrays import Ints, Point


def triangle_at(mesh: Mesh, point: Point) -> int | None:
    """Return a triangle that holds `point`, or None outside the domain."""
    near = cells_near(mesh.points, mesh.triangles, Box(*point, *point))
    start = mesh.points[mesh.triangles[near]] - point
    # Both neighbours of an edge get the same number with opposite signs: no point slips between.
    is_left = cross(start, np.roll(start, -1, axis=1)) >= 0
    holding = near[is_left.all(axis=1)]
    return int(holding[0]) if len(holding) else None


def part_near(mesh: Mesh, point: Point, reach: float) -> str | None:
    """Return the name of the nearest part of the boundary, unless it is beyond `reach`."""
    edge = nearest_edge(mesh, point, reach, mesh.boundary_edges)
    return None if edge is None else mesh.part_names[mesh.part_of_edge[edge]]


def edges_of_parts(mesh: Mesh, names: Collection[str]) -> Ints:
    edges = mesh.boundary_edges
    return edges[np.isin(mesh.part_names, [*names])[mesh.part_of_edge[edges]]]


def triangles_of_regions(mesh: Mesh, names: Collection[str]) -> Ints:
    return np.flatnonzero(np.isin(mesh.region_names, [*names])[mesh.region_of_triangle])


def nearest_edge(
    mesh: Mesh, point: Point, reach: float = np.inf, among: Ints | None = None
) -> int | None:
    """Return the edge nearest to `point`, of all or of those `among`, if it is within `reach`."""
    if among is None:
        triangle = triangle_at(mesh, point)
        among = mesh.boundary_edges if triangle is None else mesh.edges_of_triangle[triangle]
    if len(among) == 0:
        return None
    start, along = mesh.points[mesh.edges[among, 0]] - point, mesh.edge_vectors(among)
    share = np.clip(-(start * along).sum(axis=1) / (along * along).sum(axis=1), 0, 1)
    distances = np.hypot(*(start + share[:, None] * along).T)
    # Of the two lips of a slit, take the one on whose side the point lies.
    is_behind = cross(start, along) < 0
    best = np.argmin(distances * (1 + 1e-9 * is_behind))
    return int(among[best]) if distances[best] <= reach else None
