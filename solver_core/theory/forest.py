"""The bisection forest of an initial mesh, grown on demand, for going through very many meshes.

A mesh is a mere tuple of leaves here. Each triangle is made once, however many meshes hold it.
"""

from collections.abc import Iterator

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Floats

Leaves = tuple[int, ...]
"""The triangles of a mesh in depth-first order, as indices into a `Forest`."""


class Forest:
    """Vertices, edges and triangles are numbered as they arise, after those of the initial mesh."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.points: list[Floats] = list(mesh.points)
        self.triangles: list[list[int]] = mesh.triangles.tolist()
        self.edges_of_triangle: list[list[int]] = mesh.edges_of_triangle.tolist()
        self.generation: list[int] = mesh.generation.tolist()
        self.root_of_triangle = list(range(mesh.n_triangles))
        self.is_boundary: list[bool] = (mesh.part_of_edge != NONE).tolist()
        self._children: dict[int, tuple[int, int]] = {}
        self._midpoint_of_edge: dict[int, int] = {}
        self._edge_from_midpoint: dict[tuple[int, int], int] = {}

    def bisectable(self, leaves: Leaves) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Yield each edge that can be bisected alone, with its triangles' places in `leaves`.

        Such an edge is the refinement edge of all its triangles.
        """
        first_place: dict[int, int] = {}
        for place, triangle in enumerate(leaves):
            edge = self.edges_of_triangle[triangle][0]
            if self.is_boundary[edge]:
                yield edge, (place,)
            elif first_place.setdefault(edge, place) != place:
                yield edge, (first_place[edge], place)

    def bisected(self, leaves: Leaves, places: tuple[int, ...]) -> Leaves:
        """Replace the triangles at the ascending `places` in `leaves` by their children."""
        for place in reversed(places):
            children = self._children.get(leaves[place]) or self._bisect(leaves[place])
            leaves = leaves[:place] + children + leaves[place + 1 :]
        return leaves

    def _bisect(self, triangle: int) -> tuple[int, int]:
        v0, v1, v2 = self.triangles[triangle]
        e0, e1, e2 = self.edges_of_triangle[triangle]
        m = self._midpoint_of_edge.setdefault(e0, len(self.points))
        if m == len(self.points):
            self.points.append(np.add(self.points[v1], self.points[v2]) / 2)
        median = self._edge(m, v0, is_boundary=False)
        first_half, second_half = (self._edge(m, v, self.is_boundary[e0]) for v in (v1, v2))
        children = self._children[triangle] = len(self.triangles), len(self.triangles) + 1
        self.triangles += [[m, v0, v1], [m, v2, v0]]
        self.edges_of_triangle += [[e2, first_half, median], [e1, median, second_half]]
        self.generation += 2 * [self.generation[triangle] + 1]
        self.root_of_triangle += 2 * [self.root_of_triangle[triangle]]
        return children

    def _edge(self, midpoint: int, vertex: int, is_boundary: bool) -> int:
        edge = self._edge_from_midpoint.setdefault((midpoint, vertex), len(self.is_boundary))
        if edge == len(self.is_boundary):
            self.is_boundary.append(is_boundary)
        return edge
