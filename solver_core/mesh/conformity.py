"""Finding hanging nodes and overlaps from the boundary alone.

If all triangles run counter-clockwise and neighbours lie on opposite sides of their common edge,
the number of triangles over a point is the winding number of the boundary around it. A hanging
node shows as a boundary vertex inside a boundary edge. All tolerances are local.
"""

from collections.abc import Iterator

import numpy as np

from solver_core.errors import InputError, point_text
from solver_core.mesh.boundary import cross
from solver_core.mesh.summary import components, piece_of_triangle
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Bools, Floats, Ints

_FLAT_ANGLE = 1e-5
_ROUNDING = 8 * np.finfo(float).eps
_BATCH = 500


def fault_at(place: Floats, message: str) -> InputError:
    """Return the error for `message`, whose {} stands for the place."""
    point = (float(place[0]), float(place[1]))
    return InputError(message.replace("{}", point_text(point), 1), place=point)


def check_conformity(mesh: Mesh, *, pieces_may_differ: bool) -> int:
    """Refuse overlaps and hanging nodes; return the number of places where nodes coincide.

    The lips of a slit may be divided differently, as refinement leaves them. What tells them from
    a hanging node is a doubled vertex. `pieces_may_differ` allows the same between two pieces.
    """
    ends = mesh.edges[mesh.boundary_edges]
    owner = mesh.triangles_of_edge[mesh.boundary_edges, 0]
    apex = mesh.triangles[owner].sum(axis=1) - ends.sum(axis=1)
    vertices = np.unique(ends)
    spots = mesh.points[vertices, 0] + 1j * mesh.points[vertices, 1]
    _, spot, nodes_at_spot = np.unique(spots, return_inverse=True, return_counts=True)
    spot_of_vertex = np.zeros(mesh.n_points, dtype=np.int64)
    spot_of_vertex[vertices] = spot
    doubled = vertices[nodes_at_spot[spot] > 1]

    host, guest, crossing = _contacts(mesh.points, ends, apex)
    if len(host):
        node = ends[guest, 0]
        crack = components(mesh.n_points, ends[host].ravel(), np.repeat(node, 2))
        hanging = ~np.isin(crack[node], crack[doubled])
        if not pieces_may_differ:
            piece = piece_of_triangle(mesh)
            hanging |= piece[owner[host]] != piece[owner[guest]]
        if hanging.any():
            raise fault_at(
                mesh.points[node[hanging.argmax()]],
                "The mesh is not conforming: the node at {} hangs on another triangle's edge.",
            )
    if crossing is not None:
        raise fault_at(crossing, "Triangles overlap at {}.")

    # Coincident lips cancel, and the winding number is constant between contacts.
    start, end = spot_of_vertex[ends].T
    forward, backward = start * len(spots) + end, end * len(spots) + start
    _, first_copy, copies = np.unique(forward, return_index=True, return_counts=True)
    if copies.max() > 1:
        twice = ends[first_copy[copies.argmax()]]
        raise fault_at(mesh.points[twice].mean(axis=0), "Triangles overlap at {}.")
    counts = ~np.isin(forward, backward)
    probed = np.bincount(start)[start] > 1
    probed[host] = probed[guest] = True
    probed[np.unique(components(len(spots), start, end)[start], return_index=True)[1]] = True
    probed &= counts
    middle = mesh.points[ends[probed]].mean(axis=1)
    probes = middle + (mesh.points[apex[probed]] - middle) / 16
    covered = winding_numbers(probes, mesh.points[ends[counts]]) > 1
    if covered.any():
        raise fault_at(probes[covered.argmax()], "Triangles overlap at {}.")
    return int(np.count_nonzero(nodes_at_spot > 1))


def meeting_boxes(low: Floats, high: Floats, segments: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Yield in batches the pairs of a box and a segment whose box meets it.

    The boxes reach from `low` to `high`, both (n, 2), and the segments are (m, 2, 2).
    """
    import shapely

    tree = shapely.STRtree(np.asarray(shapely.linestrings(segments)))
    for begin in range(0, len(low), _BATCH):
        checkpoint()
        batch = slice(begin, begin + _BATCH)
        boxes, found = tree.query(np.asarray(shapely.linestrings(np.stack([low, high], 1)[batch])))
        yield boxes + begin, found


def _side(segments: Floats, points: Floats) -> tuple[Ints, Bools]:
    """Tell on which side of its segment each point lies, and whether it is beside the segment.

    The side is +1, 0 or −1 for a point left of, on or right of it.
    """
    direction = segments[:, 1] - segments[:, 0]
    direction /= np.hypot(*direction.T)[:, None]
    from_start, from_end = points - segments[:, 0], points - segments[:, 1]
    after, before = (from_start * direction).sum(axis=1), -(from_end * direction).sum(axis=1)
    offset = cross(direction, np.where((after < before)[:, None], from_start, from_end))
    inside = np.minimum(after, before)
    rounding = _ROUNDING * np.abs(points).max(axis=1)
    is_off = np.abs(offset) > _FLAT_ANGLE * np.abs(inside) + rounding
    return np.sign(offset).astype(np.int64) * is_off, inside > rounding


def _contacts(points: Floats, ends: Ints, apex: Ints) -> tuple[Ints, Ints, Floats | None]:
    """Find the pairs of edges where the second starts inside the first, and a place of crossing."""
    segments = points[ends]
    vectors = segments[:, 1] - segments[:, 0]
    margin = _FLAT_ANGLE * np.hypot(*vectors.T) + _ROUNDING * np.abs(segments).max(axis=(1, 2))
    low, high = segments.min(axis=1) - margin[:, None], segments.max(axis=1) + margin[:, None]
    hosts, guests, crossing = [], [], None
    for host, guest in meeting_boxes(low, high, segments):
        side, is_beside = _side(segments[host], segments[guest, 0])
        inside = (side == 0) & is_beside & (ends[guest, 0] != apex[host])
        hosts.append(host[inside])
        guests.append(guest[inside])
        straddles = side * _side(segments[host], segments[guest, 1])[0] < 0
        host, guest = host[straddles], guest[straddles]
        sides = [_side(segments[guest], segments[host, k])[0] for k in range(2)]
        for index in np.flatnonzero(sides[0] * sides[1] < 0)[:1]:
            a, b = host[index], guest[index]
            share = cross(segments[b, 0] - segments[a, 0], vectors[b]) / cross(*vectors[[a, b]])
            crossing = segments[a, 0] + share * vectors[a]
        if crossing is not None:
            break
    return np.concatenate(hosts), np.concatenate(guests), crossing


def winding_numbers(probes: Floats, segments: Floats) -> Floats:
    """Count the (n,) signed crossings of `segments` with the ray that goes up from each probe."""
    winding = np.zeros(len(probes))
    tops = np.column_stack([probes[:, 0], np.full(len(probes), segments[..., 1].max())])
    for probe, found in meeting_boxes(probes, tops, segments):
        start, end = segments[found, 0] - probes[probe], segments[found, 1] - probes[probe]
        leftward = (start[:, 0] > 0).astype(int) - (end[:, 0] > 0)
        np.add.at(winding, probe, leftward * (leftward * cross(start, end) > 0))
    return winding
