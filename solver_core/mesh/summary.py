"""The size and the topology of a mesh."""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.curves import Lunes
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Ints


@dataclass(frozen=True)
class Summary:
    triangles: int
    area: float
    holes: int
    """Inner boundary loops. A slit that lies wholly inside is one."""
    pieces: int
    """Sets of triangles that are connected across edges."""
    boundary_length: float
    """Both lips of a slit count."""


def summarise(mesh: Mesh) -> Summary:
    """Measure the size and the topology of `mesh`.

    The holes follow from Euler's formula V − E + T = pieces − holes. Area and length are those of
    the curves, where the mesh follows them.
    """
    pieces = int(piece_of_triangle(mesh).max()) + 1
    lunes, is_boundary = Lunes.of(mesh), mesh.part_of_edge[mesh.curved_edges] != NONE
    length = np.hypot(*mesh.edge_vectors(mesh.boundary_edges).T).sum()
    return Summary(
        triangles=mesh.n_triangles,
        area=float(mesh.areas.sum() + lunes.signed_areas @ is_boundary),
        holes=pieces - (mesh.n_points - mesh.n_edges + mesh.n_triangles),
        pieces=pieces,
        boundary_length=float(length + lunes.extra_lengths @ is_boundary),
    )


def piece_of_triangle(mesh: Mesh) -> Ints:
    """Return for each of the T triangles the edge-connected piece that it is in."""
    pairs = mesh.triangles_of_edge[mesh.triangles_of_edge[:, 1] != NONE]
    return components(mesh.n_triangles, pairs[:, 0], pairs[:, 1])


def components(count: int, first: Ints, second: Ints) -> Ints:
    """Return the (count,) components of the graph with edges first–second, numbered as they appear.

    Plain numpy, because the first mesh must be on screen before scipy could be imported.
    """
    root = np.arange(count)
    while len(first):
        np.minimum.at(root, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(above := root[root], root):
            root = above
        first, second = root[first], root[second]
        apart = first != second
        first, second = first[apart], second[apart]
    numbers: Ints = np.cumsum(root == np.arange(count)) - 1
    return numbers[root]
