"""WKT and GeoJSON."""

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_core.domain.linework import corners_of, ring_shapes
from solver_core.domain.shapes import Domain, Shape
from solver_core.domain.validity import check_polygon
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import mesh_of_cells
from solver_core.files.read.meshes.groups import Cells
from solver_core.files.read.outlines.drawing import domain_of_strokes
from solver_core.files.read.source import Source
from solver_core.mesh.initial import check_coordinates
from solver_core.mesh.triangulation import Mesh
from solver_core.values.limits import MAX_CORNERS, check_count

if TYPE_CHECKING:
    from shapely import Geometry

WKT_START = re.compile(
    r"\b((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|LINEARRING|GEOMETRYCOLLECTION|TIN)"
    r"\s*(?:ZM|Z|M)?\s*\(",
    re.IGNORECASE,
)
_DEEPEST = 20


def read_wkt(source: Source, notices: list[str]) -> Domain | Mesh:
    """Read every WKT geometry in the text, whether alone, line by line or in a CSV column."""
    import shapely

    text, position = source.text, 0
    geometries: list[Geometry | None] = []
    while start := WKT_START.search(text, position):
        position = _closing_bracket(text, start.end())
        if start[1].upper() == "TIN":
            return _tin(text[start.end() : position], notices)
        try:
            geometries.append(shapely.from_wkt(text[start.start() : position], on_invalid="fix"))
        except shapely.errors.GEOSException:
            geometries.append(None)
        if geometries[-1] is None:
            line = text.count("\n", 0, start.start()) + 1
            raise InputError(f"The {start[1]} on line {line} is not well-formed WKT.")
    return _domain(geometries, notices)


def read_geojson(source: Source, notices: list[str]) -> Domain:
    from shapely.errors import GEOSException
    from shapely.geometry import shape

    try:
        document = json.loads(source.text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"It is not well-formed JSON at line {error.lineno}, column {error.colno}."
        ) from None
    geometries: list[Geometry | None] = []
    for geometry in _json_geometries(document):
        try:
            geometries.append(shape(geometry))
        except (ValueError, TypeError, GEOSException):
            raise InputError(
                f"The coordinates of geometry {len(geometries) + 1} are not all pairs of numbers, "
                "or too few."
            ) from None
    return _domain(geometries, notices)


def _json_geometries(node: Any) -> Iterator[Any]:
    if isinstance(node, list):
        for child in node:
            yield from _json_geometries(child)
    elif isinstance(node, dict) and "coordinates" in node:
        yield node
    elif isinstance(node, dict):
        yield from _json_geometries([node.get(k) for k in ("features", "geometry", "geometries")])


def _closing_bracket(text: str, position: int) -> int:
    depth = 1
    for bracket in re.compile(r"[()]").finditer(text, position):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.end()
        if depth > _DEEPEST:
            break
    raise InputError("A bracket of its WKT is never closed.")


def _tin(text: str, notices: list[str]) -> Mesh:
    rings = [
        [corner.split()[:3] for corner in ring.split(",")[:3]]
        for ring in re.findall(r"\(([^()]+)\)", text)
    ]
    corners = np.array(rings, dtype=float).reshape(3 * len(rings), -1)
    points, nodes = np.unique(corners, axis=0, return_inverse=True)
    notices.append("The format has no node numbers, so equal corners were merged.")
    return mesh_of_cells(points, [Cells(nodes.reshape(-1, 3))], notices)


def _domain(geometries: list["Geometry | None"], notices: list[str]) -> Domain:
    """Return the union of the polygons with the lines and points in it, or what lines enclose."""
    import shapely

    parts = np.array(geometries, dtype=object)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    if not len(parts):
        raise InputError("It holds no polygon.")
    coordinates = shapely.get_coordinates(parts)
    check_count(len(coordinates), MAX_CORNERS, "corners")
    check_coordinates(coordinates)
    if shapely.has_z(parts).any():
        notices.append("The z coordinates were dropped.")
    points, lines, polygons = (
        shapely.force_2d(parts[shapely.get_dimensions(parts) == dimension])
        for dimension in range(3)
    )
    strokes = [shapely.get_coordinates(line) for line in lines]
    if not len(polygons):
        return domain_of_strokes(strokes, notices)
    for polygon in polygons:
        check_polygon(polygon)
    if len(polygons) > 1:
        notices.append(f"The domain is the union of {len(polygons):,} polygons.")
    shapes = ring_shapes(shapely.get_parts(shapely.union_all(polygons)))
    shapes += [Shape("line", chain) for chain in map(corners_of, strokes) if len(chain) > 1]
    if len(points):
        shapes.append(Shape("point", corners_of(shapely.get_coordinates(points))))
    return Domain(tuple(shapes))
