"""The regions of a drawing whose faces share sides, and names from the layers of its lines."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from solver_core.domain.arrangement import arrange
from solver_core.domain.linework import faces_of, region_shapes, ring_shapes, sides_of
from solver_core.domain.meshing import DEFAULT_REGION
from solver_core.domain.shapes import Shape
from solver_core.files.read.outlines.gaps import RESOLUTION
from solver_core.mesh.boundary import unused_names
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats

if TYPE_CHECKING:
    from shapely import Geometry, Polygon

Layers = Mapping[str, Floats]
"""The segments (n, 2, 2) on each layer"""

_NO_NAME = "0"
_MOST_REGIONS = 100


def regions_of_faces(faces: Sequence["Polygon"], layers: Layers, notices: list[str]) -> list[Shape]:
    """Make a region of each face if some share a side, or of each layer if there are very many."""
    import shapely

    if len(shapely.get_parts(shapely.union_all(faces))) == len(faces):
        return []
    faces = sorted(faces, key=lambda face: (face.centroid.x, face.centroid.y))
    names = _layer_of_each(faces, layers)
    if len(set(names)) == 1:
        names = [""] * len(faces)
    if len(faces) > _MOST_REGIONS:
        what = "a region for each layer" if any(names) else "one region"
        notices.append(f"Its lines divide the domain into {len(faces):,} faces, which form {what}.")
        named = zip(faces, (name or DEFAULT_REGION for name in names), strict=True)
        return region_shapes(named) if any(names) else []
    notices.append(f"Its lines divide the domain into {len(faces)} faces, and each is a region.")
    count = Counter(names)
    numbered = {name: unused_names(name or "region", count) for name in count}
    distinct = [name if name and count[name] == 1 else next(numbered[name]) for name in names]
    return region_shapes(zip(faces, distinct, strict=True))


def with_divided_holes(
    shapes: Sequence[Shape], faces: Sequence["Polygon"], material: Sequence["Polygon"]
) -> list[Shape]:
    """Cut each face of a hole out on its own, so that each can be made a region."""
    import shapely

    void = sorted(set(faces) - set(material), key=lambda face: face.bounds)
    tree = shapely.STRtree(np.asarray(shapely.point_on_surface(np.array(void, dtype=object))))
    members = {
        frozenset(hole.exterior.coords): np.sort(tree.query(hole, "contains"))
        for hole in shapely.get_parts(shapely.union_all(void))
    }
    divided = []
    for shape in shapes:
        own = members.get(frozenset(shape.corners), ()) if shape.role == "cut" else ()
        if 1 < len(own) <= _MOST_REGIONS:
            divided += [replace(ring_shapes([void[index]])[0], role="cut") for index in own]
        else:
            divided.append(shape)
    return divided


def with_layer_names(shapes: Sequence[Shape], layers: Layers) -> list[Shape]:
    """Name holes and islands after their layers, for the case that they are made regions."""
    import shapely

    rings = [index for index, shape in enumerate(shapes) if shape.role in ("add", "cut")]
    named = list(shapes)
    if len(layers) > 1 and any(shape.role == "cut" for shape in shapes):
        outlines = [shapely.LinearRing(shapes[index].corners) for index in rings]
        outermost, *inner = _drawing_layers(outlines, layers)
        for index, name in zip(rings[1:], inner, strict=True):
            if name != outermost:
                named[index] = replace(shapes[index], name=name)
    return named


def _layer_of_each(faces: Sequence["Polygon"], layers: Layers) -> list[str]:
    """Return for each face the layer whose own lines enclose it most narrowly.

    Failing that, it is the layer on the face's free sides.
    """
    import shapely

    if len(layers) < 2:
        return [""] * len(faces)
    rim = shapely.union_all(faces).boundary
    names = _drawing_layers([face.exterior.intersection(rim) for face in faces], layers)
    probes = shapely.STRtree(np.asarray(shapely.point_on_surface(faces)))
    enclosures = []
    for name, segments in layers.items():
        checkpoint()
        if name != _NO_NAME and np.ptp(segments, axis=(0, 1)).all():
            own = faces_of(sides_of(arrange(segments, RESOLUTION)))
            enclosures += [(shapely.Polygon(face.exterior), name) for face in own]
    for enclosure, name in sorted(enclosures, key=lambda pair: -pair[0].area):
        inside = probes.query(enclosure, "contains")
        for index in inside:
            # A frame round several faces says less than the layer of a face's own sides.
            if len(inside) < len(faces) or not names[index]:
                names[index] = name
    return names


def _drawing_layers(outlines: Sequence["Geometry"], layers: Layers) -> list[str]:
    """Return for each outline the one layer that draws nearly all of it, or "" if there is none."""
    import shapely

    segments = np.concatenate(list(layers.values()))
    names = [name if name != _NO_NAME else "" for name in layers]
    layer_of_segment = np.repeat(np.arange(len(names)), [len(own) for own in layers.values()])
    tree = shapely.STRtree(np.asarray(shapely.linestrings(segments)))
    reach = 2 * RESOLUTION * np.ptp(segments, axis=(0, 1)).max()
    shares = (np.arange(20) + 0.5) / 20
    found = []
    for outline in outlines:
        lines = [part for part in shapely.get_parts(outline) if part.length]
        spots = shapely.line_interpolate_point(
            shapely.MultiLineString(lines), shares, normalized=True
        )
        spot, segment = tree.query(spots, "dwithin", reach)
        on_layer = np.unique(np.column_stack([spot, layer_of_segment[segment]]), axis=0)[:, 1]
        drawing = np.flatnonzero(np.bincount(on_layer, minlength=1) >= len(shares) - 1)
        found.append(names[drawing[0]] if len(drawing) == 1 else "")
    return found
