"""Medit's .mesh and .meshb files, as mmg, FreeFEM, BAMG and Gmsh write them."""

import re
from collections.abc import Iterator

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_or_outline, not_plane
from solver_core.files.read.meshes.groups import Cells
from solver_core.files.read.meshes.numbers import TOO_FEW, Damage, Stream, numbers, section
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats

BINARY_MEDIT = rb"\x01\0\0\0[\x01-\x04]\0\0\0\x03\0\0\0|\0\0\0\x01\0\0\0[\x01-\x04]\0\0\0\x03"
_CORNERS = {"edges": 2, "triangles": 3, "quadrilaterals": 4, "quadrangles": 4}
_TABLE = re.compile(rf"(?i)(vertices|{'|'.join(_CORNERS)})([pq]\d)?")
_VOLUMES = re.compile(r"(?i)(tetrah?edra|hexah?edra|prisms|pyramids|pentahedra)([pq]\d)?")
_BINARY_CELLS = {
    5: ("Edges", 2),
    6: ("Triangles", 3),
    7: ("Quadrilaterals", 4),
    8: ("Tetrahedra", 4),
    9: ("Prisms", 6),
    10: ("Hexahedra", 8),
    24: ("TrianglesP2", 6),
    25: ("EdgesP2", 3),
    27: ("QuadrilateralsQ2", 9),
    30: ("TetrahedraP2", 10),
}
_DIMENSION, _VERTICES, _END = 3, 4, 54


def read_medit(source: Source, notices: list[str]) -> Mesh | Domain:
    """Read a Medit file, as text or binary. Each row of a table ends in a reference number."""
    is_binary = re.match(BINARY_MEDIT, source.content)
    points, blocks = None, []
    for keyword, table in _binary(source.content) if is_binary else _text(source.text):
        if not (kind := _TABLE.fullmatch(keyword)):
            raise not_plane(keyword.lower())
        if corners := _CORNERS.get(kind[1].lower()):
            tags = table[:, -1] if table.shape[1] > corners else None
            blocks.append(Cells(table[:, :corners] - 1, tags))
            notices += [HIGH_ORDER_NOTICE] if kind[2] else []
        else:
            points = table[:, :-1]
    if points is None:
        raise InputError("It has no section Vertices.")
    return mesh_or_outline(points, blocks, notices, source.signature)


def _text(text: str) -> Iterator[tuple[str, Floats]]:
    words = re.split(r"\s([A-Za-z]\w*)", " " + re.sub(r'#.*|"[^"]*"', "", text))
    for keyword, body in zip(words[1::2], words[2::2], strict=True):
        if _TABLE.fullmatch(keyword) or _VOLUMES.fullmatch(keyword):
            with section(keyword):
                values = numbers(body)
                if not (count := int(values[0])):
                    continue
                width, rest = divmod(len(values) - 1, count)
                if rest or width < _CORNERS.get(keyword.lower(), 3):
                    raise Damage(f"its numbers do not make the {count:,} lines that it announces")
            yield keyword, values[1:].reshape(count, width)


def _binary(content: bytes) -> Iterator[tuple[str, Floats]]:
    """Yield each keyword of a binary Medit file with its table.

    Each keyword is a number, followed by the position of the next one.
    """
    stream = Stream(content, "<" if content[0] else ">")
    version, dimension = stream.take(2, "i4")[1], 3
    real, offset = "f4" if version == 1 else "f8", "i8" if version > 2 else "i4"
    whole = "i8" if version > 3 else "i4"
    while stream.position < len(content) and (code := stream.take(1, "i4")[0]) != _END:
        following = stream.take(1, offset)[0]
        if code == _DIMENSION:
            dimension = stream.take(1, "i4")[0]
        elif code == _VERTICES:
            count = stream.take(1, whole)[0]
            yield "Vertices", np.hstack(stream.table(count, (real, dimension), (whole, 1)))
        elif code in _BINARY_CELLS:
            keyword, nodes = _BINARY_CELLS[code]
            if count := stream.take(1, whole)[0]:
                yield keyword, stream.table(count, (whole, nodes + 1))[0]
        elif following == 0:
            return
        elif not stream.position <= following <= len(content):
            raise Damage(TOO_FEW)
        else:
            stream.position = following
