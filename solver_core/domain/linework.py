"""From loose segments and shapely polygons to shapes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arrangement import Arrangement
from solver_core.domain.shapes import Role, Shape
from solver_core.values.arrays import Floats, Point

if TYPE_CHECKING:
    from shapely import LineString, Polygon

Side = tuple[Point, Point]


def sides_of(lines: Arrangement) -> list[Side]:
    """Return the pieces of `lines` as pairs of points."""
    return [((a, b), (c, d)) for a, b, c, d in lines.points[lines.pieces].reshape(-1, 4).tolist()]


def corners_of(points: Floats) -> tuple[Point, ...]:
    """Return the (n, 2) points as a tuple, without immediate repetitions."""
    differs = np.r_[True, (points[1:] != points[:-1]).any(axis=1)][: len(points)]
    return tuple((x, y) for x, y in points[differs].tolist())


def faces_of(sides: Iterable[Side]) -> list["Polygon"]:
    """Return the bounded faces between non-crossing sides, each with its interior to the left."""
    import shapely

    distinct = sorted({(min(side), max(side)) for side in sides})
    if not distinct:
        return []
    faces = shapely.polygonize(np.asarray(shapely.linestrings(distinct)))
    return list(shapely.orient_polygons(shapely.get_parts(faces)))


def faces_left_of(sides: Sequence[Side]) -> list["Polygon"]:
    """Return the faces that directed sides enclose on their left.

    Sides that run both ways count for nothing.
    """
    one_way = set(sides) - {(end, start) for start, end in sides}
    return [face for face in faces_of(one_way) if tuple(face.exterior.coords[:2]) in one_way]


def ring_shapes(
    polygons: Iterable["Polygon"], names: Mapping[Side, str] | None = None
) -> list[Shape]:
    """Return rings that build up disjoint `polygons`.

    An island comes after the hole that it is in.
    """
    import shapely

    names = names or {}

    def shape(role: Role, ring: "LineString") -> Shape:
        corners = corners_of(np.array(ring.coords))[:-1]
        lowest = min(range(len(corners)), key=lambda index: corners[index][::-1])
        corners = corners[lowest:] + corners[:lowest]
        sides = zip(corners, corners[1:] + corners[:1], strict=True)
        given = tuple(names.get((a, b)) or names.get((b, a), "") for a, b in sides)
        return Shape(role, corners, given if any(given) else ())

    shapes = []
    for polygon in sorted(polygons, key=lambda polygon: -shapely.Polygon(polygon.exterior).area):
        polygon = shapely.orient_polygons(polygon)
        shapes.append(shape("add", polygon.exterior))
        shapes += [shape("cut", hole) for hole in polygon.interiors]
    return shapes


def region_shapes(faces: Iterable[tuple["Polygon", str]]) -> list[Shape]:
    """Return a region's ring for each of the disjoint named faces, after those that surround it."""
    import shapely

    filled = [(shapely.Polygon(face.exterior), name) for face, name in faces]
    return [
        Shape("region", corners_of(np.array(face.exterior.coords))[:-1], name=name)
        for face, name in sorted(filled, key=lambda pair: -pair[0].area)
    ]


def chain_shapes(
    role: Role, sides: Iterable[Side], names: Mapping[Side, str] | None = None
) -> list[Shape]:
    """Join `sides` into chains that are as long as possible."""
    import shapely

    distinct = sorted({(min(side), max(side)) for side in sides})
    if not distinct:
        return []
    shapes = []
    for chain in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(distinct))):
        corners = corners_of(np.array(chain.coords))
        pairs = pairwise(corners)
        given = tuple(names.get((min(p), max(p)), "") for p in pairs) if names else ()
        shapes.append(Shape(role, corners, given))
    return shapes


def union_shapes(
    faces: Sequence["Polygon"], sides: Sequence[Side], names: Mapping[Side, str] | None = None
) -> list[Shape]:
    """Return the rings around adjoining `faces`, and as lines the `sides` that lie inside them."""
    import shapely

    union = shapely.union_all(faces)
    rings = ring_shapes(shapely.get_parts(union) if faces else [], names)
    outline = {
        frozenset(side)
        for ring in rings
        for side in zip(ring.corners, ring.corners[1:] + ring.corners[:1], strict=True)
    }
    shapely.prepare(union)
    loose = [side for side in sides if frozenset(side) not in outline]
    middles = np.reshape(loose, (-1, 2, 2)).mean(axis=1)
    inside = np.flatnonzero(shapely.contains_xy(union, *middles.T))
    return rings + chain_shapes("line", [loose[index] for index in inside])
