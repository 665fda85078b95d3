"""The angles of the boundary, and the re-entrant corners at which solutions are singular."""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.boundary import boundary_loops, cross
from solver_core.mesh.curves import end_angles
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Floats, Point

_STRAIGHT = np.radians(180.05)
_MILD = np.radians(212)


@dataclass(frozen=True)
class Corner:
    place: Point
    angle: float
    """Inside the domain, in radians: 2π at the tip of a slit."""


def reentrant_corners(mesh: Mesh, *, on_curves: bool = True) -> tuple[Corner, ...]:
    """Return the boundary vertices with an angle above π, the widest first.

    Three or more mild ones in a row stand for a curve, such as a round hole.
    """
    angle = angle_at_vertex(mesh)
    is_wanted = angle > _STRAIGHT
    for loop in () if on_curves else boundary_loops(mesh):
        ring = mesh.edges[loop, 0]
        ring = ring[np.abs(angle[ring] - np.pi) > _STRAIGHT - np.pi]
        is_mild = is_wanted[ring] & (angle[ring] < _MILD)
        is_amid = is_mild & np.roll(is_mild, 1) & np.roll(is_mild, -1)
        is_wanted[ring[is_amid | np.roll(is_amid, 1) | np.roll(is_amid, -1)]] = False
    vertices = np.flatnonzero(is_wanted)
    vertices = vertices[np.argsort(-angle[vertices], kind="stable")]
    return tuple(Corner(tuple(mesh.points[v].tolist()), float(angle[v])) for v in vertices)


def angle_at_vertex(mesh: Mesh) -> Floats:
    """Compute the (V,) angle of the domain at each boundary vertex, with 0 at the others.

    On a curve that the mesh follows, it is the angle between the tangents.
    """
    is_on_boundary = np.zeros(mesh.n_points, dtype=bool)
    is_on_boundary[mesh.edges[mesh.boundary_edges]] = True
    t, k = np.nonzero(is_on_boundary[mesh.triangles])
    vertex = mesh.triangles[t, k]
    first, second = (
        mesh.points[mesh.triangles[t, (k + step) % 3]] - mesh.points[vertex] for step in (1, 2)
    )
    angles = np.arctan2(cross(first, second), (first * second).sum(axis=1))
    is_boundary = mesh.part_of_edge[mesh.curved_edges] != NONE
    vertex = np.append(vertex, mesh.edges[mesh.curved_edges[is_boundary]])
    angles = np.append(angles, end_angles(mesh).T[is_boundary] * (-1, 1))
    return np.bincount(vertex, angles, mesh.n_points).astype(float)
