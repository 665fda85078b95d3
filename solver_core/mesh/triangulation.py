"""The mesh, and the conventions that all other code relies on.

- A triangle lists its newest vertex first and runs counter-clockwise. Its edge k lies opposite
  its vertex k, so edge 0 is the refinement edge.
- Vertices are identified by index, never by coordinates: the two lips of a slit coincide.
  Refinement keeps the indices of the old vertices.
- Edges are numbered as they first appear in the triangles. An edge runs counter-clockwise around
  its first triangle, so on the boundary the domain lies to its left.
- Triangles stand in depth-first order of the bisection forest, (m, v0, v1) before (m, v2, v0).
  Together with `generation` this order encodes the whole forest.

Saved runs refer to edges by index, so the numbering is part of the project format.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Floats, FrozenArrays, Ints, frozen

NONE = -1
"""Stands for a missing neighbour, edge or boundary part in index arrays."""


@dataclass(frozen=True, eq=False, repr=False)
class Mesh(FrozenArrays):
    """A conforming triangulation with V points, T triangles and E edges. Indices are int32."""

    points: Floats
    """(V, 2)"""
    triangles: Ints
    """(T, 3) vertices"""
    edges: Ints
    """(E, 2) vertices"""
    edges_of_triangle: Ints
    """(T, 3)"""
    triangles_of_edge: Ints
    """(E, 2); the second is NONE on the boundary"""
    generation: Ints
    """(T,) bisections between each triangle and its ancestor in the initial mesh"""
    region_of_triangle: Ints
    """(T,) index into `region_names`"""
    part_of_edge: Ints
    """(E,) index into `part_names` on the boundary, NONE inside"""
    region_names: tuple[str, ...]
    part_names: tuple[str, ...]
    curved_edges: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int32))
    """(C,) the edges that stand for a curve, ascending. REFINE puts their midpoints on it."""
    bends: Floats = field(default_factory=lambda: np.zeros((0, 6)))
    """(C, 6) the curve over each, as `bends.py` describes it"""
    unfollowed: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """(n, 2) places where a curve should have been followed, but stays straight"""

    def __repr__(self) -> str:
        return f"Mesh({self.n_triangles} triangles, {self.n_edges} edges, {self.n_points} points)"

    @property
    def n_points(self) -> int:
        return len(self.points)

    @property
    def n_triangles(self) -> int:
        return len(self.triangles)

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    @property
    def follows_curves(self) -> bool:
        """Whether REFINE moves vertices, so that the refinements of this mesh are not nested."""
        return len(self.curved_edges) > 0

    @cached_property
    def areas(self) -> Floats:
        """(T,) |T|"""
        return frozen(_areas(self.points, self.triangles))

    @cached_property
    def boundary_edges(self) -> Ints:
        """The indices of the edges that have one triangle, ascending."""
        return frozen(np.flatnonzero(self.part_of_edge != NONE))

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """x_min, y_min, x_max, y_max"""
        x, y = self.points[self.edges[self.boundary_edges, 0]].T
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    def equals(self, other: "Mesh | None") -> bool:
        """Whether all coordinates, numbers and names agree."""
        if other is None or other is self:
            return other is self
        names = (item.name for item in fields(self))
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def edge_vectors(self, edges: Ints) -> Floats:
        """(n, 2) from the first to the second vertex of each of `edges`."""
        ends = self.edges[edges]
        vectors: Floats = self.points[ends[:, 1]] - self.points[ends[:, 0]]
        return vectors


def connect(
    points: ArrayLike,
    triangles: ArrayLike,
    *,
    region_of_triangle: ArrayLike | None = None,
    region_names: Sequence[str] = ("domain",),
    part_of_side: ArrayLike | None = None,
    part_names: Sequence[str] = ("boundary",),
) -> Mesh:
    """The initial mesh of triangles that are known to be conforming, oriented and labelled.

    `part_of_side` is (T, 3): the boundary part of each triangle's edge k, read on the boundary
    only. Triangles from outside go through `initial_mesh`, which checks and labels them.
    """
    points = np.array(points, dtype=np.float64, order="C")
    triangles = np.array(triangles, dtype=np.int32, order="C")
    count = len(triangles)
    start, end = triangles[:, [1, 2, 0]].ravel(), triangles[:, [2, 0, 1]].ravel()
    key = np.minimum(start, end).astype(np.int64) * len(points) + np.maximum(start, end)
    _, first_side, key_of_side = np.unique(key, return_index=True, return_inverse=True)
    edge_of_key = np.argsort(np.argsort(first_side)).astype(np.int32)
    edge_of_side = edge_of_key[key_of_side]
    first_side = np.sort(first_side)

    triangles_of_edge = np.full((len(first_side), 2), NONE, dtype=np.int32)
    triangles_of_edge[:, 0] = first_side // 3
    second_side = np.delete(np.arange(3 * count), first_side)
    triangles_of_edge[edge_of_side[second_side], 1] = second_side // 3
    parts = 0 if part_of_side is None else np.ravel(part_of_side)[first_side]
    regions = np.zeros(count) if region_of_triangle is None else region_of_triangle
    return Mesh(
        points=points,
        triangles=triangles,
        edges=np.column_stack([start[first_side], end[first_side]]),
        edges_of_triangle=edge_of_side.reshape(count, 3),
        triangles_of_edge=triangles_of_edge,
        generation=np.zeros(count, dtype=np.int16),
        region_of_triangle=np.array(regions, dtype=np.int32),
        part_of_edge=np.where(triangles_of_edge[:, 1] == NONE, parts, NONE).astype(np.int32),
        region_names=tuple(region_names),
        part_names=tuple(part_names),
    )


@kernel
def _areas(points: Floats, triangles: Ints) -> Floats:
    areas = np.empty(len(triangles))
    for t in range(len(triangles)):
        a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
        areas[t] = 0.5 * (
            (points[b, 0] - points[a, 0]) * (points[c, 1] - points[a, 1])
            - (points[b, 1] - points[a, 1]) * (points[c, 0] - points[a, 0])
        )
    return areas
