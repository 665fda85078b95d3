"""An initial mesh whose curves REFINE can follow without turning a triangle over.

A bisection moves the new vertex by the height of the curve over its chord. That height falls to a
quarter while the triangle's falls to a half, so all later moves are harmless if the first ones are
small against the triangle. Curves are divided until that holds.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrangement import tolerance_of
from solver_core.domain.chords import Chords
from solver_core.domain.separation import separated
from solver_core.mesh.bends import SAMPLE_TIMES, cut_out, position_and_velocity, time_at
from solver_core.mesh.conformity import meeting_boxes
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Bools, Floats, Ints

AREA_CHANGE = 0.1
"""The share of its area that a triangle may gain or lose as vertices move from chord to curve"""
_LEAST_HEIGHT = 0.7
"""A triangle must keep this share of its height over every tangent of a curved edge."""
_AMPLE_HEIGHT = 0.85
"""Each new mesh has other triangles, so edges below this are divided too while others must be."""
_MOST_ROUNDS = 20

Triangulator = Callable[[Chords], tuple[Mesh, Ints]]
"""Meshes a polygon, and gives the (E,) chord that holds each edge, or NONE."""


def fitted_mesh(chords: Chords, triangulate: Triangulator) -> Mesh:
    """Build a mesh with its vertices on the curves.

    What cannot be followed is listed in `unfollowed`.
    """
    given_up = np.zeros((0, 2, 2))
    for remaining in reversed(range(_MOST_ROUNDS)):
        chords, at_cusps = separated(chords)
        given_up = np.r_[given_up, at_cusps]
        polygon, chord_of_edge = triangulate(chords)
        fit = _Fit.of(polygon, chord_of_edge, chords)
        is_divisible = chords.thickness[fit.rows] > 4 * tolerance_of(polygon.points)
        if not remaining or not (fit.is_poor & is_divisible).any():
            break
        is_steep = fit.heights < _AMPLE_HEIGHT
        rows = np.r_[fit.rows, fit.rows, fit.rows[is_steep]]
        times = np.r_[fit.times.ravel(), fit.times[:, is_steep].mean(axis=0)]
        is_new = (times > 0) & (times < 1) & np.isin(rows, fit.rows[is_divisible])
        chords = chords.divided(rows[is_new], times[is_new])
    while fit.is_poor.any():
        given_up = np.r_[given_up, chords.ends[fit.rows[fit.is_poor]]]
        chords = chords.straightened(fit.rows[fit.is_poor])
        fit = _Fit.of(polygon, chord_of_edge, chords)
    places = _on_edges(given_up, polygon.points[polygon.edges[chord_of_edge != NONE]])
    return replace(fit.mesh, unfollowed=places)


@dataclass(frozen=True, eq=False)
class _Fit:
    """A mesh of the polygon with its vertices moved onto the curves, and its C curved edges."""

    mesh: Mesh
    rows: Ints
    """(C,) the chord of each"""
    times: Floats
    """(2, C) where on its curve each starts and ends"""
    heights: Floats
    """(C,) the least share of its height that a triangle beside it keeps over a tangent"""
    is_poor: Bools
    """(C,) whether that is too little, or an end has moved too far"""

    @classmethod
    def of(cls, polygon: Mesh, chord_of_edge: Ints, chords: Chords) -> "_Fit":
        edges = np.flatnonzero(np.append(chords.is_curved, False)[chord_of_edge]).astype(np.int32)
        rows, ends = chord_of_edge[edges], polygon.edges[edges].T
        own, points = chords[rows], polygon.points.copy()
        shares = np.array([own.local(points[end]).real for end in ends])
        is_inner = np.abs((shares - shares.round()) * own.vectors) > tolerance_of(points) / 2
        times = np.where(is_inner, time_at(own.bends, shares), shares.round())
        for end, time, is_moved in zip(ends, times, is_inner, strict=True):
            points[end[is_moved]] = own[is_moved].at(time[is_moved])
        mesh = replace(polygon, points=points, curved_edges=edges, bends=cut_out(own.bends, *times))
        is_distorted = np.zeros(mesh.n_points, dtype=bool)
        is_distorted[mesh.triangles[np.abs(mesh.areas / polygon.areas - 1) > AREA_CHANGE]] = True
        heights = _heights(mesh)
        is_poor = (heights < _LEAST_HEIGHT) | (is_distorted[ends] & is_inner).any(axis=0)
        return cls(mesh, rows, times, heights, is_poor)


def _heights(mesh: Mesh) -> Floats:
    ends, triangles = mesh.edges[mesh.curved_edges], mesh.triangles_of_edge[mesh.curved_edges]
    edges = Chords.straight(mesh.points[ends])
    z, velocity = position_and_velocity(mesh.bends, SAMPLE_TIMES)
    least = np.ones(len(ends))
    for beside in (triangles[:, 0], triangles.max(axis=1)):
        apex = edges.local(mesh.points[mesh.triangles[beside].sum(axis=1) - ends.sum(axis=1)])
        heights = ((apex - z) * velocity.conj()).imag / velocity.real
        least = np.minimum(least, (heights / apex.imag).min(axis=0))
    return least


def _on_edges(stretches: Floats, edges: Floats) -> Floats:
    """Return the (n, 2) middles of the `stretches` that the mesh runs along.

    Others are cut away.
    """
    middles, tolerance = stretches.mean(axis=1), 2 * tolerance_of(edges.reshape(-1, 2))
    is_kept = np.zeros(len(middles), dtype=bool)
    for rows, near in meeting_boxes(middles - tolerance, middles + tolerance, edges):
        own = Chords.straight(edges[near])
        is_kept[rows[np.abs(own.local(middles[rows]).imag * own.vectors) <= tolerance]] = True
    return np.unique(middles[is_kept], axis=0)
