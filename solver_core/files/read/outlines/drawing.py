"""What the strokes of a drawing enclose."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arrangement import Arrangement, arrange, chain_segments
from solver_core.domain.linework import faces_of, sides_of, union_shapes
from solver_core.domain.shapes import Domain
from solver_core.errors import InputError, point_text
from solver_core.files.read.outlines.gaps import (
    RESOLUTION,
    loose_ends,
    refuse_open_outline,
    without_small_gaps,
)
from solver_core.files.read.outlines.layers import (
    Layers,
    regions_of_faces,
    with_divided_holes,
    with_layer_names,
)
from solver_core.mesh.conformity import fault_at
from solver_core.mesh.initial import check_coordinates
from solver_core.mesh.summary import components
from solver_core.values.arrays import Bools, Floats
from solver_core.values.limits import MAX_CORNERS, check_count

if TYPE_CHECKING:
    from shapely import Polygon


def segments_of(strokes: Sequence[Floats]) -> Floats:
    """Return the (n, 2, 2) sides of (k, 2) chains of corners, checked against the limits."""
    strokes = [stroke for stroke in strokes if len(stroke) > 1]
    if not strokes:
        raise InputError("It holds no lines or curves.")
    segments = np.concatenate([chain_segments(stroke) for stroke in strokes])
    check_count(len(segments), MAX_CORNERS, "corners")
    check_coordinates(segments.reshape(-1, 2))
    return segments


def domain_of_strokes(
    strokes: Sequence[Floats], notices: list[str], layer_of_stroke: Sequence[str] = ()
) -> Domain:
    """Build a domain from the faces between (n, 2) chains of corners.

    A face that floats inside another is a hole. If the strokes have layers, faces that share sides
    become regions.
    """
    segments = without_small_gaps(segments_of(strokes), notices)
    on_layer: dict[str, list[Floats]] = {}
    for stroke, layer in zip(strokes, layer_of_stroke, strict=False):
        on_layer.setdefault(layer, []).append(chain_segments(stroke))
    layers = {layer: np.concatenate(own) for layer, own in on_layer.items()}
    return domain_of_segments(segments, notices, layers=layers)


def domain_of_segments(
    segments: Floats,
    notices: list[str],
    is_void: Callable[[Floats], Bools] | None = None,
    layers: Layers | None = None,
) -> Domain:
    """Build a domain from the faces between `segments`.

    `is_void` tells points (n, 2) whose face is a hole wherever it lies.
    """
    lines = arrange(segments, RESOLUTION)
    faces = _material(lines, every := faces_of(sides_of(lines)), is_void)
    if len(ends := loose_ends(lines)):
        refuse_open_outline(lines, faces)
        notices.append(
            f"Some lines close no outline, as at {point_text(tuple(lines.points[ends[0]]))}. Those "
            "inside the domain became mesh edges, and the others were ignored."
        )
    shapes = union_shapes(faces, sides_of(lines))
    if layers:
        shapes = with_divided_holes(shapes, every, faces)
        shapes = with_layer_names(shapes, layers) + regions_of_faces(faces, layers, notices)
    return Domain(tuple(shapes))


def domain_of_lines(segments: Floats, names: Sequence[str]) -> Domain:
    """Build the domain that the (n, 2, 2) boundary lines of a mesh file enclose.

    No line may lie outside.
    """
    import shapely

    check_count(len(segments), MAX_CORNERS, "corners")
    lines = arrange(segments)
    ends, sides = lines.points[loose_ends(lines)], sides_of(lines)
    enclosed = shapely.union_all(faces := faces_of(sides))
    if len(outside := ends[~shapely.intersects_xy(enclosed, *ends.T)]):
        raise fault_at(
            outside[0],
            "It holds only lines, and they do not close at {}. Gmsh saves the triangles only if "
            "there is a Physical Surface, or no physical group at all.",
        )
    name_of_side = {
        side: names[own] for side, own in zip(sides, lines.segment_of_piece, strict=True)
    }
    return Domain(tuple(union_shapes(_material(lines, faces, None), sides, name_of_side)))


def _material(
    lines: Arrangement, every: Sequence["Polygon"], is_void: Callable[[Floats], Bools] | None
) -> list["Polygon"]:
    """Return the faces that float in no face or in a hole."""
    import shapely

    faces = np.array(every, dtype=object)
    if not len(faces):
        place = lines.points[[*loose_ends(lines), 0][0]]
        raise fault_at(place, "Its lines enclose nothing: one ends at {}.")
    probes, filled = (
        shapely.point_on_surface(faces),
        shapely.polygons(shapely.get_exterior_ring(faces)),
    )
    outer, inner = shapely.STRtree(probes).query(filled, predicate="contains")
    areas, parent = np.asarray(shapely.area(filled)), np.full(len(faces), -1)
    for index in np.argsort(-areas[outer]):
        if outer[index] != inner[index]:
            parent[inner[index]] = outer[index]
    void = is_void(shapely.get_coordinates(probes)) if is_void else np.zeros(len(faces), dtype=bool)
    # A shape that reaches into a void is seen against it, so it is no hole itself.
    chain_of_point = components(len(lines.points), *lines.pieces.T).tolist()
    chain_at = dict(zip(map(tuple, lines.points.tolist()), chain_of_point, strict=True))
    corners = shapely.get_coordinates(shapely.get_point(shapely.get_exterior_ring(faces), 0))
    chains = np.array([chain_at[x, y] for x, y in corners.tolist()])
    borders_void = np.isin(chains, chains[void])
    is_material = np.zeros(len(faces) + 1, dtype=bool)
    for face in np.argsort(-areas):
        is_material[face] = not void[face] and (borders_void[face] or not is_material[parent[face]])
    return list(faces[is_material[:-1]])
