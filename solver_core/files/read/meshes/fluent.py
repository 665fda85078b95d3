"""Plane meshes and cases of Fluent, as text or binary.

A section is "(index (zone first last type kind) (data))", with hexadecimal whole numbers. The file
lists no corners of cells: each face, which is an edge here, names the cells on its two sides.
"""

import re
from collections.abc import Iterator

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import mesh_of_cells, not_plane
from solver_core.files.read.meshes.groups import Cells
from solver_core.files.read.meshes.meshio_formats import MeshioReader
from solver_core.files.read.meshes.numbers import TOO_FEW, Damage, Numbering, Stream, numbers
from solver_core.files.read.source import Source, decode
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats, Ints

_SECTION = re.compile(
    rb"\(\s*([23]0)?(1[023])\s*\(\s*((?:[\da-fA-F]+\s+){3,4}[\da-fA-F]+)\s*\)\s*(\()?"
)
_ZONE_NAME = re.compile(rb"\(\s*(?:39|45)\s*\(\s*(\d+)\s+[\w-]+\s+([^\s()]+)")
_NODES, _CELLS, _FACES = b"10", b"12", b"13"
_INTERIOR, _PARENT = 2, 31
"""Types of faces. Adaption keeps a face that it has split, as the parent of the halves."""
_MIXED, _EDGES, _POLYGONS = 0, 2, 5


def read_fluent(source: Source, notices: list[str]) -> Mesh | Domain:
    is_binary = source.is_binary or b"End of Binary Section" in source.content
    content = source.content if is_binary else source.text.encode()
    declared = re.search(rb"\(\s*2\s+([23])\s*\)", content)
    dimension = int(declared[1]) if declared else 2
    sections = list(_sections(content))
    if not any(kind == _FACES for kind, *_ in sections):
        if not any(kind == _CELLS and data for kind, _, data, _ in sections):
            raise InputError("It lists no faces, from which a Fluent mesh has its cells.")
        return MeshioReader("ansys")(source, notices)  # meshio gives the cells their corners.
    if dimension == 3:
        raise not_plane("faces in space")
    labels, points, faces, zone_of_face, cell_zones = [], [], [], [], []
    for kind, (zone, first, last, type_, *more), data, precision in sections:
        checkpoint()
        count = last - first + 1
        if kind == _NODES:
            points.append(_nodes(data, precision, count, more[0] if more else dimension))
            labels.append(np.arange(first, last + 1))
        elif kind == _CELLS:
            cell_zones.append((zone, first, last))
        elif type_ != _PARENT:
            faces.append(_faces(data, bool(precision), count, more[0] if more else _EDGES))
            zone_of_face.append(np.full(count, 0 if type_ == _INTERIOR else zone))
    if not points:
        raise Damage("it lists no nodes")
    table, zones = np.concatenate(faces), np.concatenate(zone_of_face)
    ends = Numbering(np.concatenate(labels)).index(table[:, :2])
    names = {int(zone): decode(name) for zone, name in _ZONE_NAME.findall(content)}
    nodes, blocks = np.concatenate(points), []
    for cells, corners in _polygons(ends, table[:, 2:]):
        zone_of_cell = np.zeros(len(cells), dtype=np.int64)
        for zone, first, last in cell_zones:
            zone_of_cell[(first <= cells) & (cells <= last)] = zone
        spokes = nodes[corners, :2] - nodes[corners[:, :1], :2]
        is_clockwise = cross(spokes[:, :-1], spokes[:, 1:]).sum(axis=1) < 0
        corners[is_clockwise] = corners[is_clockwise, ::-1]
        blocks.append(Cells(corners, zone_of_cell, names))
    blocks.append(Cells(ends[zones > 0], zones[zones > 0], names))
    return mesh_of_cells(nodes, blocks, notices)


def _sections(content: bytes) -> Iterator[tuple[bytes, list[int], bytes, bytes]]:
    """Yield the index, head, data and precision of each zone. Zone 0 only declares a total."""
    position = 0
    while found := _SECTION.search(content, position):
        position = end = found.end()
        if found[4]:
            end = content.find(b"End of Binary Section" if found[1] else b")", position)
            if end < 0:
                raise Damage("it ends too early")
        if (head := [int(word, 16) for word in found[3].split()])[0]:
            yield found[2], head, content[position:end], found[1] or b""
        position = end


def _nodes(data: bytes, precision: bytes, count: int, dimension: int) -> Floats:
    """Parse the (count, 3) coordinates of a zone of nodes."""
    if precision:
        table = Stream(data).table(count, ("f4" if precision == b"20" else "f8", dimension))[0]
    elif count > 0 and (values := numbers(data.decode())).size in (2 * count, 3 * count):
        table = values.reshape(count, -1)
    else:
        raise Damage("a zone has not as many nodes as it announces")
    return np.pad(table, ((0, 0), (0, 3 - table.shape[1])))


def _faces(data: bytes, is_binary: bool, count: int, kind: int) -> Ints:
    """Parse a zone of faces into (count, 4) rows of two nodes and two cells.

    In a mixed zone each row starts with its 2.
    """
    if kind not in (_MIXED, _EDGES, _POLYGONS):
        raise not_plane("faces with three or more nodes")
    width = 4 if kind == _EDGES else 5
    if is_binary:
        table = Stream(data).table(count, ("i4", width))[0]
    else:
        lines = data.split(b"\n")
        values = []
        for start in range(0, len(lines), 20_000):
            checkpoint()
            words = b" ".join(lines[start : start + 20_000]).split()
            values.append(np.array([int(word, 16) for word in words], dtype=np.int64))
        if len(joined := np.concatenate(values)) < count * width:
            raise Damage(TOO_FEW)
        table = joined[: count * width].reshape(count, width)
    if width == 5 and (table[:, 0] != 2).any():
        raise not_plane("faces with three or more nodes")
    return table[:, -4:]


def _polygons(ends: Ints, neighbours: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Chain the faces into polygons, and yield for each k the (n,) cells and their (n, k) corners.

    Writers differ in how they orient faces.
    """
    cell, sides = neighbours.ravel(), np.repeat(ends, 2, axis=0)
    order = np.argsort(cell, kind="stable")[np.count_nonzero(cell <= 0) :]
    cells, starts, counts = np.unique(cell[order], return_index=True, return_counts=True)
    for count in np.unique(counts).tolist():
        chosen = counts == count
        own = sides[order[starts[chosen, None] + np.arange(count)]]
        rows, is_left = np.arange(len(own)), np.ones(own.shape[:2], dtype=bool)
        corners, is_open = [own[:, 0, 0]], np.full(len(own), count < 3)
        for _ in range(count):
            checkpoint()
            meets = (own == corners[-1][:, None, None]).any(axis=2) & is_left
            is_open |= ~meets.any(axis=1)
            is_left[rows, side := meets.argmax(axis=1)] = False
            corners.append(own[rows, side].sum(axis=1) - corners[-1])
        if (is_open := is_open | (corners.pop() != corners[0])).any():
            raise Damage(f"the faces of cell {cells[chosen][is_open][0]} do not close")
        yield cells[chosen], np.column_stack(corners)
