"""Constrained Delaunay triangulation and its refinement, by pythoncdt."""

from collections.abc import Callable
from contextlib import suppress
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
_NEEDLESS = 32
"""No edge needs to be so much shorter than the mesh size and than its distance from other sides."""
_MOST_SUSPECTS = 100
_SHARES_OF_MESH_SIZE = (0.85, 0.7, 0.55)
"""The lengths that are tried for divided segments. Beside long ones, a large triangle may stay."""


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
            # It insists on C's unsigned int. On Windows, `uint32` is an unsigned long.
            self._cdt.insert_edges(segments.astype(np.uintc, order="C"))
        except RuntimeError as error:
            raise InputError("Some sides lie too close together to be told apart.") from error

    def mesh(self) -> tuple[Mesh, Ints]:
        """Return the mesh, outer triangles included, and the (E,) segment of each edge, or NONE."""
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


def improved_mesh(
    points: Floats,
    segments: Ints,
    region_at: Callable[[Floats], Ints],
    largest_area: float | None,
    *,
    may_divide: bool,
) -> tuple[Mesh, Ints]:
    """Triangulate, improve the triangles that lie in a region, and return `Delaunay.mesh`.

    If the circumcentre of a large triangle lies at the middle of a segment up to rounding, the
    library halves the segment towards that point again and again. With `may_divide`, such a mesh is
    made anew from segments that are divided beforehand, and so too short to hold a circumcentre.
    """

    def improved(points: Floats, segments: Ints) -> tuple[Mesh, Ints]:
        delaunay = Delaunay(points, segments)
        delaunay.improve(by_face(*delaunay.mesh(), region_at) == NONE, largest_area)
        return delaunay.mesh()

    plain = improved(points, segments)
    if not may_divide or largest_area is None:
        return plain
    if not _has_needless_edges(*plain, points, segments, largest_area):
        return plain
    lengths = np.hypot(*(points[segments[:, 1]] - points[segments[:, 0]]).T)
    for share in _SHARES_OF_MESH_SIZE:
        counts = np.ceil(lengths / (share * np.sqrt(2 * largest_area)))
        if counts.sum() > plain[0].n_triangles:
            break
        more_points, pieces, segment_of_piece = _divided(points, segments, counts.astype(int))
        with suppress(InputError):
            mesh, piece_of_edge = improved(more_points, pieces)
            other = mesh, np.append(segment_of_piece, NONE)[piece_of_edge]
            is_fine = mesh.areas[by_face(*other, region_at) != NONE].max() <= largest_area
            if is_fine and not _has_needless_edges(*other, points, segments, largest_area):
                return other
    return plain


def _divided(points: Floats, segments: Ints, counts: Ints) -> tuple[Floats, Ints, Ints]:
    """Cut each segment into its count of equal pieces. Return points, pieces and their segments."""
    segment = np.repeat(np.arange(len(segments)), counts)
    place = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
    start, end = points[segments[segment].T]
    is_new = place > 0
    new_points = (start + (place / counts[segment])[:, None] * (end - start))[is_new]
    firsts = np.where(is_new, len(points) + np.cumsum(is_new) - 1, segments[segment, 0])
    lasts = np.where(np.roll(is_new, -1), np.roll(firsts, -1), segments[segment, 1])
    return np.vstack([points, new_points]), np.column_stack([firsts, lasts]), segment


def _has_needless_edges(
    mesh: Mesh, segment_of_edge: Ints, points: Floats, segments: Ints, largest_area: float
) -> bool:
    """Tell whether a segment has an edge that is far shorter than anything near it asks for."""
    import shapely

    edges = np.flatnonzero(segment_of_edge != NONE)
    middles, ends = mesh.points[mesh.edges[edges]].mean(axis=1), points[segments]
    reach = _NEEDLESS * np.hypot(*mesh.edge_vectors(edges).T)
    room = np.linalg.norm(ends[segment_of_edge[edges]] - middles[:, None], axis=2).min(axis=1)
    suspects = np.flatnonzero(reach < np.minimum(room, np.sqrt(largest_area)))
    if len(suspects) == 0:
        return False
    suspects = suspects[np.argsort(reach[suspects])[:_MOST_SUSPECTS]]
    tree = shapely.STRtree(np.r_[shapely.linestrings(ends), shapely.points(points)])
    near, _ = tree.query(np.asarray(shapely.points(middles[suspects])), "dwithin", reach[suspects])
    return bool((np.bincount(near, minlength=len(suspects)) <= 1).any())


def by_face(mesh: Mesh, segment_of_edge: Ints, value_at: Callable[[Floats], Ints]) -> Ints:
    """Evaluate a function that is constant between segments on each triangle, as (T, ...).

    It is probed once, well inside each face.
    """
    pairs = mesh.triangles_of_edge[(segment_of_edge == NONE) & (mesh.part_of_edge == NONE)]
    face = components(mesh.n_triangles, pairs[:, 0], pairs[:, 1])
    a, b, c = mesh.points[mesh.triangles.T]
    width = cross(b - a, c - a) / (np.hypot(*(b - a).T) + np.hypot(*(c - a).T))
    widest_first = np.argsort(-width, kind="stable")
    probe = widest_first[np.unique(face[widest_first], return_index=True)[1]]
    return value_at((a[probe] + b[probe] + c[probe]) / 3)[face]
