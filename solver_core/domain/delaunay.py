"""Constrained Delaunay triangulation and its refinement, by pythoncdt."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver_core.errors import InputError
from solver_core.mesh.boundary import cross
from solver_core.mesh.summary import components
from solver_core.mesh.triangulation import NONE, Mesh, connect
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Bools, Floats, Ints
from solver_core.values.limits import MAX_GENERATED_TRIANGLES

_GOOD_ANGLE = np.radians(20)
_SPARE_VERTICES = 10_000
_BATCH = 10_000
_FRAME = 3
"""The library's first vertices are those of a triangle around everything."""


class Delaunay:
    """A triangulation of the plane around `points` that has `segments` (S, 2) among its edges."""

    _cdt: Any  # The library's stubs do not know that arrays are buffers.

    def __init__(self, points: Floats, segments: Ints) -> None:
        import pythoncdt as cdt

        self._points, self._segments = points, segments
        # The library works near the origin at size 1; a power of two scales without rounding.
        self._scale = 2.0 ** np.ceil(np.log2(np.ptp(points, axis=0).max()))
        self._origin = np.round(points[0] / self._scale) * self._scale
        self._cdt = cdt.Triangulation(
            cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
        )
        try:
            self._cdt.insert_vertices(np.ascontiguousarray((points - self._origin) / self._scale))
            self._cdt.insert_edges(np.ascontiguousarray(segments, dtype=np.uint32))
        except RuntimeError:
            raise InputError("Some sides lie too close together to be told apart.") from None

    def mesh(self) -> tuple[Mesh, Ints]:
        """All triangles, also those outside, and (E,) the segment that holds each edge, or NONE."""
        vertices = self._cdt.vertices_array().view(np.float64).reshape(-1, 2)
        points = vertices * self._scale + self._origin
        points[_FRAME : _FRAME + len(self._points)] = self._points
        mesh = connect(points, self._cdt.triangles_array()["vertices"])

        def keys(pairs: Ints) -> Ints:
            return np.asarray(np.sort(pairs, axis=1) @ np.array([len(points), 1], dtype=np.int64))

        def find(pairs: Ints, among: Ints) -> Ints:
            order = np.argsort(known := keys(among))
            return order[np.searchsorted(known, keys(pairs), sorter=order)]

        origin = {(e.v1, e.v2): (o[0].v1, o[0].v2) for e, o in self._cdt.piece_to_originals_iter()}
        fixed = [(edge.v1, edge.v2) for edge in self._cdt.fixed_edges_iter()]
        whole = np.array([origin.get(piece, piece) for piece in fixed])
        segment_of_edge = np.full(mesh.n_edges, NONE)
        segment_of_edge[find(np.array(fixed), mesh.edges)] = find(whole, self._segments + _FRAME)
        return mesh, segment_of_edge

    def improve(self, is_outside: Bools, largest_area: float | None) -> None:
        """Add vertices until the triangles that are not outside are small and have good angles.

        Only so many are spent on angles, since a sliver or a sharp corner can take any number.
        """
        import pythoncdt as cdt

        outside = set(np.flatnonzero(is_outside).tolist())
        shortest = max(1e-8, 2.0**-36 * float(np.abs(self._points).max() / self._scale))

        def refine(criterion: cdt.RefinementCriterion, threshold: float, budget: int) -> None:
            while budget > 0:
                checkpoint()
                before, batch = self._cdt.vertices_count(), min(budget, _BATCH)
                self._cdt.refine_triangles(batch, criterion, threshold, outside, shortest)
                budget = budget - batch if self._cdt.vertices_count() - before >= batch else 0

        if largest_area is not None:
            area = largest_area / self._scale**2
            refine(cdt.RefinementCriterion.LARGEST_AREA, area, MAX_GENERATED_TRIANGLES)
        budget = _SPARE_VERTICES + 3 * self._cdt.vertices_count()
        refine(cdt.RefinementCriterion.SMALLEST_ANGLE, _GOOD_ANGLE, budget)


def by_face(mesh: Mesh, segment_of_edge: Ints, value_at: Callable[[Floats], Ints]) -> Ints:
    """(T, ...) a function that is constant between segments, probed once well inside each face."""
    pairs = mesh.triangles_of_edge[(segment_of_edge == NONE) & (mesh.part_of_edge == NONE)]
    face = components(mesh.n_triangles, pairs[:, 0], pairs[:, 1])
    a, b, c = mesh.points[mesh.triangles.T]
    width = cross(b - a, c - a) / (np.hypot(*(b - a).T) + np.hypot(*(c - a).T))
    widest_first = np.argsort(-width, kind="stable")
    probe = widest_first[np.unique(face[widest_first], return_index=True)[1]]
    return value_at((a[probe] + b[probe] + c[probe]) / 3)[face]
