"""Stanford's PLY, as text or binary, with any further properties and elements."""

import re
from dataclasses import dataclass, field

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.grid import Grid, mesh_of_grids, polygon_blocks, tagged_cells
from solver_core.files.read.meshes.numbers import Damage, Rows, Stream, rows_of_widths, table_rows
from solver_core.files.read.source import Source, decode
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8"}
_LOOKS = ("red", "green", "blue", "alpha", "flags")


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[tuple[str, str, str]] = field(default_factory=list)
    """The name, the type of a list's length or "" for a single number, and the type"""


def read_ply(source: Source, notices: list[str]) -> Mesh | Domain:
    binary = re.search(r"(?m)^\s*format\s+binary_(little|big)_endian", source.head)
    content = source.content if binary else source.text.encode()
    if not (end := re.search(rb"end_header[ \t]*(\r\n|\n|\r|\Z)", content)):
        raise Damage("its header has no end")
    body = content[end.end() :]
    stream = (
        Stream(body, "<" if binary[1] == "little" else ">") if binary else Stream(body.decode())
    )
    tables: dict[str, dict[str, Rows]] = {}
    for element in _elements(decode(content[: end.start()])):
        if not {"vertex", "face"} <= tables.keys():
            tables[element.name] = _properties(element, stream)
    vertices, faces = tables.get("vertex", {}), tables.get("face", {})
    corners = faces.pop("vertex_indices", None) or faces.pop("vertex_index", None)
    if not corners or not {"x", "y"} <= vertices.keys():
        raise InputError("It holds no faces with vertices.")
    points = np.hstack([vertices[axis].columns(0, 1) for axis in "xyz" if axis in vertices])
    cell_data = {
        name: rows.values
        for name, rows in faces.items()
        if (rows.widths == 1).all() and name not in _LOOKS
    }
    grid = Grid(points, polygon_blocks(corners), cell_data)
    return mesh_of_grids([grid], [tagged_cells(grid, notices)], source, notices)


def _elements(header: str) -> list[_Element]:
    elements: list[_Element] = []
    for line in header.split("\n"):
        match line.split():
            case ["element", name, count] if count.isdecimal():
                elements.append(_Element(name, int(count)))
            case ["property", "list", length, kind, name] if elements:
                elements[-1].properties.append((name, _type(length), _type(kind)))
            case ["property", kind, name] if elements:
                elements[-1].properties.append((name, "", _type(kind)))
            case ["element" | "property", *_]:
                raise Damage(f"its header has the line “{line.strip()[:60]}”")
    return elements


def _type(name: str) -> str:
    if sized := re.fullmatch(r"(i|u|f)(?:nt|int|loat)(8|16|32|64)", name):
        return f"{sized[1]}{int(sized[2]) // 8}"
    if name not in _TYPES:
        raise Damage(f"“{name[:30]}” is no type of a property")
    return _TYPES[name]


def _properties(element: _Element, stream: Stream) -> dict[str, Rows]:
    """Read the values of each property of `element`.

    Rows are read in runs whose lists are as long as those of their first row.
    """
    runs: list[list[Rows]] = []
    left, ahead = element.count * bool(element.properties), element.count
    while left:
        checkpoint()
        start, fields, lengths, columns = stream.position, list[tuple[str, int]](), [], []
        for _, length, kind in element.properties:
            if length:
                lengths.append(len(fields))
                fields.append((length, 1))
            if (width := stream.take(1, length)[0] if length else 1) < 0:
                raise Damage("a list has a negative length")
            stream.table(width, (kind, 1))
            columns.append(len(fields))
            fields.append((kind, width))
        stream.position = start
        count = stream.count_alike(min(left, ahead), fields, lengths)
        tables = stream.table(count, *fields)
        runs.append([table_rows(tables[column]) for column in columns])
        left, ahead = left - count, 2 * count + 16
    return {
        name: rows_of_widths(
            np.concatenate([rows.values for rows in own]),
            np.concatenate([rows.widths for rows in own]),
        )
        for (name, _, _), own in zip(element.properties, zip(*runs, strict=True), strict=False)
    }
