"""Segments, split wherever they cross or touch.

GEOS nodes lines exactly, so the end of a slit that was put on a slanted side would miss it by a
rounding error. Here what is closer than a tolerance meets, and given points never move otherwise.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.boundary import cross
from solver_core.mesh.conformity import meeting_boxes
from solver_core.mesh.summary import components
from solver_core.values.arrays import Bools, Floats, Ints
from solver_core.values.limits import MAX_CORNERS, check_count

_RESOLUTION = 1e-9


@dataclass(frozen=True, eq=False)
class Arrangement:
    points: Floats
    """(V, 2) distinct"""
    pieces: Ints
    """(S, 2) vertices, in the direction of their segment; overlapping segments repeat a piece"""
    segment_of_piece: Ints
    """(S,) ascending"""
    is_pinned: Bools
    """(V,) which points were given as segments without length"""


def arrange(segments: Floats, resolution: float = _RESOLUTION) -> Arrangement:
    """Split `segments` (n, 2, 2). One without length is a point, which splits but has no piece."""
    given = segments.reshape(-1, 2)
    tolerance = tolerance_of(given, resolution)
    points, vertex = merged_points(given, tolerance)
    pieces, source = _split(points, vertex.reshape(-1, 2), np.arange(len(segments)), tolerance)
    if len(pieces) and len(crossings := _crossings(points, pieces)):
        points, merged = merged_points(np.vstack([points, crossings]), tolerance)
        vertex = merged[vertex]
        pieces, source = _split(points, merged[pieces], source, tolerance)
    pinned = vertex[::2][(segments[:, 0] == segments[:, 1]).all(axis=1)]
    return Arrangement(points, pieces, source, np.isin(np.arange(len(points)), pinned))


def tolerance_of(points: Floats, resolution: float = _RESOLUTION) -> float:
    """Return `resolution` times the extent of the (n, 2) points, plus a few rounding errors."""
    return float(resolution * np.ptp(points, axis=0).max() + 16 * np.spacing(np.abs(points).max()))


def chain_segments(corners: Floats, *, closed: bool = False) -> Floats:
    """Return the (n, 2, 2) sides of a chain or ring of corners."""
    segments = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    return segments if closed else segments[:-1]


def merged_points(points: Floats, tolerance: float) -> tuple[Floats, Ints]:
    """Cluster close points, and return the first point of each cluster and each point's cluster."""
    import shapely

    # One point stands for each cell of the tolerance's size, so that a crowd costs no more.
    cells = np.floor((points - points.min(axis=0)) / tolerance)
    _, first, cell = np.unique(cells[:, 0] + 1j * cells[:, 1], True, True)
    spots = points[first]
    boxes = shapely.box(*(spots - tolerance).T, *(spots + tolerance).T)
    near, other = first[shapely.STRtree(np.asarray(shapely.points(spots))).query(boxes)]
    cluster = components(len(points), np.r_[near, first[cell]], np.r_[other, : len(points)])
    return points[np.unique(cluster, return_index=True)[1]], cluster


def _split(points: Floats, pieces: Ints, source: Ints, tolerance: float) -> tuple[Ints, Ints]:
    """Divide each piece at the points that lie on it."""
    has_length = pieces[:, 0] != pieces[:, 1]
    pieces, source = pieces[has_length], source[has_length]
    count = len(pieces)
    if not count:
        return pieces, source
    hosts, vertices = [np.repeat(np.arange(count), 2)], [pieces.ravel()]
    shares = [np.tile([0.0, 1.0], count)]
    for vertex, host in meeting_boxes(points - tolerance, points + tolerance, points[pieces]):
        start = points[pieces[host, 0]]
        direction, offset = points[pieces[host, 1]] - start, points[vertex] - start
        length_squared = np.square(direction).sum(axis=1)
        share = (direction * offset).sum(axis=1) / length_squared
        is_on = np.abs(cross(direction, offset)) <= tolerance * np.sqrt(length_squared)
        is_on &= (share > 0) & (share < 1) & (pieces[host] != vertex[:, None]).all(axis=1)
        hosts.append(host[is_on])
        vertices.append(vertex[is_on])
        shares.append(share[is_on])
    order = np.lexsort((np.concatenate(shares), np.concatenate(hosts)))
    host, vertex = np.concatenate(hosts)[order], np.concatenate(vertices)[order]
    same = host[1:] == host[:-1]
    return np.column_stack([vertex[:-1], vertex[1:]])[same], source[host[1:][same]]


def _crossings(points: Floats, pieces: Ints) -> Floats:
    """Return the (n, 2) crossings of pieces, exactly on those that are parallel to an axis."""
    segments = points[np.unique(np.sort(pieces, axis=1), axis=0)]
    starts, vectors = segments[:, 0], segments[:, 1] - segments[:, 0]
    found = []
    for a, b in meeting_boxes(segments.min(axis=1), segments.max(axis=1), segments):
        a, b = a[a < b], b[a < b]
        from_b = cross(vectors[b, None], segments[a] - starts[b, None])
        from_a = cross(vectors[a, None], segments[b] - starts[a, None])
        crosses = (np.sign(from_a).prod(axis=1) < 0) & (np.sign(from_b).prod(axis=1) < 0)
        a, b, from_b = a[crosses], b[crosses], from_b[crosses]
        spots = starts[a] + (from_b[:, :1] / (from_b[:, :1] - from_b[:, 1:])) * vectors[a]
        found.append(np.where(vectors[b] == 0, starts[b], spots))
        check_count(sum(map(len, found)), MAX_CORNERS, "or more crossings of lines")
    return np.concatenate(found)
