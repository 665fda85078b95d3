"""The .node, .ele and .poly files of Shewchuk's Triangle."""

from collections.abc import Callable

import numpy as np

from solver_core.domain.arrangement import arrange
from solver_core.domain.linework import corners_of, faces_of, region_shapes, sides_of, union_shapes
from solver_core.domain.shapes import Domain, Shape
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_of_cells
from solver_core.files.read.meshes.groups import Cells
from solver_core.files.read.source import Source
from solver_core.files.read.table import block, word_rows
from solver_core.mesh.initial import check_coordinates
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats, Ints
from solver_core.values.limits import MAX_CORNERS, check_count

_Rows = list[list[str]]


def read_node_and_ele(source: Source, notices: list[str]) -> Mesh:
    """Read a mesh from Triangle's .node and .ele files, given either of them.

    A .poly or .edge file of the same name gives the boundary markers.
    """
    points, index_of = _nodes(_partner(source, ".node"))
    rows = _partner(source, ".ele")
    count, corners, attributes = _header(rows, 0, (0, 3, 0))
    if corners not in (3, 6):
        raise InputError("Its elements are not triangles. CRAFEM needs a plane mesh.")
    if corners == 6:
        notices.append(HIGH_ORDER_NOTICE)
    table = block(rows, 1, count, 1 + corners + min(attributes, 1), "triangles")
    has_regions = attributes > 0 and (table[:, -1] % 1 == 0).all()
    blocks = [Cells(index_of(table[:, 1:4]), table[:, -1] if has_regions else None)]
    for suffix in (".edge", ".poly"):
        if marked := source.sibling(source.path.stem + suffix):
            rows = word_rows(marked.text)
            start = 0 if suffix == ".edge" else 1 + _header(rows, 0, (0,))[0]
            if start <= 1:  # Otherwise the .poly has nodes of its own, which may be others.
                ends, markers = _segments(rows, start)
                blocks.append(Cells(index_of(ends), markers))
    return mesh_of_cells(points, blocks, notices)


def read_poly(source: Source, notices: list[str]) -> Domain:
    """Read the domain that a .poly file's segments enclose, less the faces with a hole seed."""
    import shapely

    rows = word_rows(source.text)
    n_nodes = _header(rows, 0, (0,))[0]
    points, index_of = _nodes(rows if n_nodes else _partner(source, ".node"))
    check_count(len(points), MAX_CORNERS, "corners")
    if points.shape[1] != 2:
        raise InputError("It describes a 3D body. CRAFEM needs a plane domain.")
    check_coordinates(points)
    ends, markers = _segments(rows, n_nodes + 1)
    position = n_nodes + len(ends) + 2
    holes = block(rows, position + 1, _header(rows, position, (0,))[0], 3, "holes")[:, 1:]
    position += len(holes) + 1
    seeds = block(rows, position + 1, _header(rows, position, (0,))[0], 4, "regions")[:, 1:]
    if not len(ends):
        raise InputError("It has no segments, so it encloses nothing.")

    lines = arrange(points[index_of(ends)])
    sides = sides_of(lines)
    faces = [face for face in faces_of(sides) if not shapely.contains_xy(face, *holes.T).any()]
    if not faces:
        raise InputError("Its segments enclose nothing but holes, or do not close.")
    names = {
        side: f"boundary {marker:g}"
        for side, marker in zip(sides, markers[lines.segment_of_piece], strict=True)
        if marker and np.ptp(markers) > 0
    }
    shapes = union_shapes(faces, sides, names)
    if any(shape.role == "line" for shape in shapes):
        notices.append("Segments inside the domain became mesh edges, not slits.")
    if len(seeds):
        attributes = [seeds[shapely.contains_xy(face, *seeds[:, :2].T), 2] for face in faces]
        shapes += region_shapes(
            (face, f"region {own[-1]:g}" if len(own) else "domain")
            for face, own in zip(faces, attributes, strict=True)
        )
    if len(loose := np.delete(points, index_of(ends).ravel(), axis=0)):
        shapes.append(Shape("point", corners_of(loose)))
    return Domain(tuple(shapes))


def _partner(source: Source, suffix: str) -> _Rows:
    partner = source if source.suffix == suffix else source.sibling(source.path.stem + suffix)
    if partner is None:
        raise InputError(f"It needs {source.path.stem}{suffix} in the same folder.")
    return word_rows(partner.text)


def _header(rows: _Rows, position: int, defaults: tuple[int, ...]) -> tuple[int, ...]:
    words = rows[position][: len(defaults)] if position < len(rows) else []
    if not all(word.isdecimal() for word in words):
        raise InputError(f"“{' '.join(words)[:60]}” stands where counts are expected.")
    return (*map(int, words), *defaults[len(words) :])


def _nodes(rows: _Rows) -> tuple[Floats, Callable[[Floats], Ints]]:
    """Return the points, and the function from their numbers in the file to their indices."""
    count, dimension = _header(rows, 0, (0, 2))
    if not count:
        raise InputError("It has no nodes.")
    table = block(rows, 1, count, 1 + dimension, "nodes")

    def index_of(numbers: Floats) -> Ints:
        indices = numbers - table[0, 0]
        if len(unknown := numbers[~np.isin(indices, np.arange(count))]):
            raise InputError(f"It refers to node {unknown[0]:g}, which does not exist.")
        return np.asarray(indices, dtype=int)

    return table[:, 1:], index_of


def _segments(rows: _Rows, position: int) -> tuple[Floats, Floats]:
    count, has_markers = _header(rows, position, (0, 0))
    table = block(rows, position + 1, count, 4 if has_markers else 3, "segments")
    return table[:, 1:3], table[:, 3] if has_markers else np.zeros(count)
