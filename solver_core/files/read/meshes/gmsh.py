"""Gmsh's .msh files in the versions 1, 2, 4.0 and 4.1, as text or binary."""

import re
from dataclasses import dataclass, field

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_or_outline, not_plane
from solver_core.files.read.meshes.groups import Cells, tell_ignored
from solver_core.files.read.meshes.numbers import (
    TOO_FEW,
    Damage,
    Numbering,
    Rows,
    Stream,
    number_rows,
    section,
)
from solver_core.files.read.source import Source, decode
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats, Ints

# fmt: off
_NODES_OF_TYPE = {  # By the number of corners.
    1: {15: 1},
    2: {1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11},
    3: {2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21, 42: 28, 43: 36, 44: 45,
        45: 55, 46: 66, 52: 18, 53: 21, 54: 24, 55: 27, 56: 30},
    4: {3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20, 47: 49, 48: 64,
        49: 81, 50: 100, 51: 121, 57: 24, 58: 28, 59: 32, 60: 36, 61: 40},
}
_VOLUMES = {
    "tetrahedra": {4, 11, *range(29, 34), *range(71, 76), *range(79, 84), 137},
    "hexahedra": {5, 12, 17, *range(92, 106)},
    "prisms": {6, 13, 18, 90, 91, *range(106, 118)},
    "pyramids": {7, 14, 19, *range(118, 132)},
}
# fmt: on
_START = re.compile(rb"^[ \t]*\$(?!End|END)(\w+)[ \t\r]*\n", re.MULTILINE)


@dataclass
class _File:
    """What the sections have told so far."""

    version: float = 1
    order: str = ""
    """The byte order of a binary file."""
    size: str = "u8"
    """The type of counts."""
    names: dict[tuple[int, int], str] = field(default_factory=dict)
    """By dimension and physical tag."""
    groups: dict[tuple[int, int], list[int]] = field(default_factory=dict)
    """The physical tags by dimension and entity."""
    nodes: list[tuple[Ints, Floats]] = field(default_factory=list)
    elements: list[tuple[int, Ints, Ints]] = field(default_factory=list)
    """The type, the numbers of the corners, and the physical tags."""

    def stream(self, body: bytes) -> Stream:
        return Stream(body if self.order else body.decode(), self.order)


def read_gmsh(source: Source, notices: list[str]) -> Mesh | Domain:
    is_binary = re.search(rb"\$MeshFormat\s+\S+[ \t]+1\s", source.content[:65_536])
    sections = _sections(source.content if is_binary else source.text.encode() + b"\n")
    file = _File()
    for name, read in _READERS.items():
        for body in sections.get(name, ()):
            with section(f"${name}"):
                read(file, body, name)
    for found, name in ((file.nodes, "Nodes"), (file.elements, "Elements")):
        if not found:
            raise InputError(f"It has no ${name}. In Gmsh, make the 2D mesh before you save it.")

    numbering = Numbering(np.concatenate([numbers for numbers, _ in file.nodes]))
    blocks, used = [], set()
    names = [{tag: n for (d, tag), n in file.names.items() if d == own} for own in range(3)]
    for kind, corners, tags in file.elements:
        dimension = min(corners.shape[1] - 1, 2)
        used |= {(dimension, tag) for tag in np.unique(tags).tolist()}
        if dimension:
            blocks.append(Cells(numbering.index(corners), tags, names[dimension]))
        if _shape(kind)[1] > corners.shape[1]:
            notices.append(HIGH_ORDER_NOTICE)
    points = [names[0].get(tag, str(tag)) for d, tag in sorted(used) if d == 0 and tag]
    tell_ignored("Physical points", points, notices)
    empty = [name for key, name in file.names.items() if key not in used]
    tell_ignored("Names that no element carries in the file", empty, notices)
    coordinates = np.concatenate([own for _, own in file.nodes])
    return mesh_or_outline(coordinates, blocks, notices, source.signature)


def _sections(content: bytes) -> dict[str, list[bytes]]:
    """Return the bodies of the sections that matter. A file with results may repeat its mesh."""
    sections: dict[str, list[bytes]] = {}
    position, closings = 0, set(re.findall(rb"\$E(?:nd|ND)\w+", content))
    while start := _START.search(content, position):
        name, position = start[1].decode(), start.end()
        closing = (b"$END" if name.isupper() else b"$End") + start[1]
        if (end := content.find(closing, position) if closing in closings else -1) < 0:
            end = (
                following.start()
                if (following := _START.search(content, position))
                else len(content)
            )
        if name in _READERS and content[position:end] not in sections.setdefault(name, []):
            sections[name].append(content[position:end])
        position = end
    first_line = b"".join(sections.get("Nodes", [])[:1])[:200].strip().partition(b"\n")[0]
    for index, head in enumerate(sections.get("MeshFormat", [])):
        if head.split()[:2] == [b"4", b"0"] and len(first_line.split()) == 4:
            sections["MeshFormat"][index] = b"4.1 0 8"  # Some writers leave out the minor version.
    return sections


def _shape(kind: int) -> tuple[int, int]:
    """Return the numbers of corners and of nodes of an element type."""
    for corners, nodes_of_type in _NODES_OF_TYPE.items():
        if kind in nodes_of_type:
            return corners, nodes_of_type[kind]
    for name, kinds in _VOLUMES.items():
        if kind in kinds:
            raise not_plane(name)
    raise InputError(f"It has elements of Gmsh's type {kind}, which CRAFEM does not read.")


def _format(file: _File, body: bytes, _: str) -> None:
    line, _newline, one = body.lstrip().partition(b"\n")
    version, is_binary, size = line.split()[:3]
    file.version, file.size = float(version), "u4" if size == b"4" else "u8"
    if int(file.version) not in (1, 2, 4):
        raise InputError(
            f"CRAFEM does not read Gmsh's format {file.version:g}. Save it as 4.1 or 2.2."
        )
    if is_binary == b"1":
        file.order = "<" if one.startswith(b"\x01") else ">"


def _names(file: _File, body: bytes, _: str) -> None:
    for line in decode(body).strip().split("\n")[1:]:
        if found := re.fullmatch(r'\s*(?:(\d)\s+)?-?(\d+)\s+"?(.*?)"?\s*', line):
            # Version 2.0 gives no dimension.
            for dimension in [int(found[1])] if found[1] else [1, 2]:
                file.names[dimension, int(found[2])] = found[3]


def _entities(file: _File, body: bytes, name: str) -> None:
    stream, is_partitioned = file.stream(body), name == "PartitionedEntities"

    def counted(kind: str) -> list[int]:
        return stream.take(stream.take(1, file.size)[0], kind)

    if is_partitioned:
        partition_size = file.size if file.version > 4 else "i4"
        stream.take(1, partition_size)
        stream.take(2 * stream.take(1, partition_size)[0], "i4")  # Ghosts.
    for dimension, count in enumerate(stream.take(4, file.size)[:3]):
        for _ in range(count):
            tag, parent_dimension = stream.take(1, "i4")[0], dimension
            if is_partitioned:
                parent_dimension = stream.take(2, "i4")[0]
                counted("i4")
            stream.take(3 if dimension == 0 and file.version > 4 else 6, "f8")
            # The sign gives an orientation. A cut between partitions belongs to no group.
            groups = sorted(set(map(abs, counted("i4"))))
            file.groups[dimension, tag] = groups if parent_dimension == dimension else []
            if dimension:
                counted("i4")


def _nodes(file: _File, body: bytes, name: str) -> None:
    if file.version >= 4:
        _node_blocks(file, file.stream(body))
    elif not file.order:
        rows = number_rows(body.decode()).counted()
        file.nodes.append((rows.column(0), rows.columns(1, 3)))
    else:
        count, _, rest = body.partition(b"\n")
        stream, is_parametric = file.stream(rest), name == "ParametricNodes"
        for _node in range(int(count) if is_parametric else 1):
            numbers, points = stream.table(1 if is_parametric else int(count), ("i4", 1), ("f8", 3))
            file.nodes.append((numbers.ravel(), points))
            if is_parametric:
                stream.take(stream.take(2, "i4")[0] % 3, "f8")


def _node_blocks(file: _File, stream: Stream) -> None:
    for _ in range(stream.take(4 if file.version > 4 else 2, file.size)[0]):
        checkpoint()
        dimension, _entity, is_parametric, count = _block_head(file, stream)
        coordinates = ("f8", 3 + dimension * is_parametric)
        if file.version > 4:
            (numbers,), (points,) = (
                stream.table(count, own) for own in [(file.size, 1), coordinates]
            )
        else:
            numbers, points = stream.table(count, ("i4", 1), coordinates)
        file.nodes.append((numbers.ravel(), points[:, :3]))


def _block_head(file: _File, stream: Stream) -> tuple[int, int, int, int]:
    first, second, kind = stream.take(3, "i4")
    dimension, entity = (first, second) if file.version > 4 else (second, first)
    return dimension, entity, kind, stream.take(1, file.size)[0]


def _elements(file: _File, body: bytes, _: str) -> None:
    if file.version >= 4:
        _element_blocks(file, file.stream(body))
        return
    if file.order:
        rows, kinds, tag_counts = _binary_elements(body, file.order)
        first_tag = 1
    else:
        rows = number_rows(body.decode()).counted()
        kinds, first_tag = rows.column(1), 3 if file.version >= 2 else 2
        tag_counts = rows.column(2) if file.version >= 2 else np.full(len(rows), 3)
    tags = np.abs(rows.column(first_tag)) * (tag_counts > 0)
    for kind in dict.fromkeys(kinds.tolist()):
        own = kinds == kind
        corners = rows[own].columns(first_tag + tag_counts[own], _shape(kind)[0])
        file.elements.append((kind, corners, tags[own]))


def _binary_elements(body: bytes, order: str) -> tuple[Rows, Ints, Ints]:
    """Parse binary elements into their rows, types and numbers of tags.

    Each run of elements follows its type, its length and its number of tags.
    """
    count, _, rest = body.partition(b"\n")
    values = np.frombuffer(rest, order + "i4", len(rest) // 4).astype(np.int32)
    starts: list[int] = []
    runs, position, view = [], 0, values.data
    while len(starts) < int(count):
        if position + 3 > len(values):
            raise Damage(TOO_FEW)
        kind, length, tag_count = view[position : position + 3]
        width = 1 + tag_count + _shape(kind)[1]
        start, position = position + 3, position + 3 + length * width
        if length < 0 or tag_count < 0 or position > len(values):
            raise Damage(TOO_FEW)
        starts += range(start, position, width)
        runs.append((length, width, kind, tag_count))
    table = np.array(runs, dtype=np.int64).reshape(-1, 4)
    widths, kinds, tag_counts = np.repeat(table[:, 1:], table[:, 0], axis=0).T
    return Rows(values, np.array(starts, dtype=np.int64), widths), kinds, tag_counts


def _element_blocks(file: _File, stream: Stream) -> None:
    for _ in range(stream.take(4 if file.version > 4 else 2, file.size)[0]):
        checkpoint()
        dimension, entity, kind, count = _block_head(file, stream)
        corners, nodes = _shape(kind)
        (table,) = stream.table(count, (file.size if file.version > 4 else "i4", 1 + nodes))
        for tag in file.groups.get((dimension, entity)) or [0]:
            file.elements.append((kind, table[:, 1 : 1 + corners], np.full(count, tag)))


_READERS = {
    "MeshFormat": _format,
    "PhysicalNames": _names,
    "Entities": _entities,
    "PartitionedEntities": _entities,
    "NOD": _nodes,
    "Nodes": _nodes,
    "ParametricNodes": _nodes,
    "ELM": _elements,
    "Elements": _elements,
}
