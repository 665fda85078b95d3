"""Edges that stand for curves: how REFINE follows them, and the lunes between curve and chord."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from solver_core.errors import SolverError, point_text
from solver_core.mesh.bends import (
    as_complex,
    as_points,
    cut_out,
    height_and_slope,
    position,
    position_and_velocity,
    time_at,
)
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Floats, Ints


def with_curves(mesh: Mesh, ends: Ints, bends: Floats) -> Mesh:
    """Give `mesh` a curve over the edge between each (n, 2) pair of vertices, in that direction.

    A pair that is no edge raises `KeyError`.
    """
    is_end = np.zeros(mesh.n_points, dtype=bool)
    is_end[ends[(ends >= 0) & (ends < mesh.n_points)]] = True
    near = np.flatnonzero(is_end[mesh.edges].all(axis=1))
    edge_of_pair = dict(zip(map(frozenset, mesh.edges[near].tolist()), near.tolist(), strict=True))
    edges = np.array([edge_of_pair[frozenset(pair)] for pair in ends.tolist()], dtype=np.int32)
    is_reversed = mesh.edges[edges, 0] != ends[:, 0]
    mirrored = bends[:, [3, 4, 5, 0, 1, 2]] * (-1, -1, 1, -1, -1, 1) + (1, 0, 0, 1, 0, 0)
    edges, rows = np.unique(edges, return_index=True)
    bends = np.where(is_reversed[:, None], mirrored, bends)[rows]
    return replace(mesh, curved_edges=edges, bends=bends)


def onto_curves(coarse: Mesh, fine: Mesh, midpoint_of_edge: Ints, parent_of_edge: Ints) -> Mesh:
    """Move the midpoint in `fine` of each curved edge of `coarse` straight onto the curve."""
    curved, midpoints = coarse.curved_edges, midpoint_of_edge[coarse.curved_edges]
    is_bisected = midpoints != NONE
    middle_time = np.zeros(len(curved))
    bends, halved = coarse.bends[is_bisected], curved[is_bisected]
    middle_time[is_bisected] = time = time_at(bends, np.full(len(halved), 0.5))
    offsets = as_complex(coarse.edge_vectors(halved)) * (position(bends, time) - 0.5)
    points = fine.points.copy()
    points[midpoints[is_bisected]] += as_points(offsets)

    is_curved = np.zeros(coarse.n_edges + 1, dtype=bool)  # The last entry is that of NONE.
    is_curved[curved] = True
    edges = np.flatnonzero(is_curved.take(parent_of_edge)).astype(np.int32)
    parents = parent_of_edge[edges]
    rows, ends = np.searchsorted(curved, parents), fine.edges[edges].T
    times = np.where(ends == midpoints[rows], middle_time[rows], ends == coarse.edges[parents, 1])
    moved = replace(
        fine, points=points, curved_edges=edges, bends=cut_out(coarse.bends[rows], *times)
    )
    if moved.areas.min() <= 0:
        x, y = points[moved.triangles[moved.areas.argmin(), 0]]
        raise SolverError(
            f"The curve at {point_text((x, y))} cannot be followed further: a triangle would turn "
            "over. Take a smaller mesh size, or let curves be polygons."
        )
    return moved


@dataclass(frozen=True, eq=False)
class Lunes:
    """What lies between each of the C curved edges of a mesh and its curve."""

    areas: Floats
    """(C,)"""
    signed_areas: Floats
    """(C,) positive to the right of the edge, which on the boundary is outside the mesh"""
    extra_lengths: Floats
    """(C,) by how much the curve is longer than the edge"""

    @classmethod
    def of(cls, mesh: Mesh) -> "Lunes":
        times, weights = _gauss_rule()
        z, velocity = position_and_velocity(mesh.bends, times)
        lengths = np.hypot(*mesh.edge_vectors(mesh.curved_edges).T)
        strips = -z.imag * velocity.real * lengths**2
        extra = lengths * (weights @ (np.abs(velocity) - velocity.real))
        return cls(weights @ np.abs(strips), weights @ strips, extra)


def curve_rows(mesh: Mesh, edges: Ints) -> tuple[Ints, Ints]:
    """Return the positions of the curved ones among `edges`, and their rows in `mesh.bends`."""
    rows = np.searchsorted(mesh.curved_edges, edges)
    positions = np.flatnonzero(np.append(mesh.curved_edges, NONE)[rows] == edges)
    return positions, rows[positions]


def end_angles(mesh: Mesh) -> Floats:
    """Return the (2, C) angles from each curved edge to the tangent of its curve, at both ends."""
    return np.arctan(height_and_slope(mesh.bends, np.array([[0.0], [1.0]]))[1])


@cache
def _gauss_rule() -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(6)
    return (1 + points[:, None]) / 2, weights / 2
