"""VTK's legacy files, as text or binary: unstructured grids, polydata and structured grids."""

import re
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes import vtk_cells
from solver_core.files.read.meshes.grid import (
    Grid,
    mesh_of_grids,
    names_of_fields,
    tagged_cells,
)
from solver_core.files.read.meshes.numbers import (
    TOO_FEW,
    Damage,
    Rows,
    integers,
    numbers,
    rows_of_widths,
    section,
)
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats, Ints

# fmt: off
_TYPES = {
    "char": "i1", "signed_char": "i1", "unsigned_char": "u1", "short": "i2", "unsigned_short": "u2",
    "int": "i4", "unsigned_int": "u4", "long": "i8", "unsigned_long": "u8", "vtkidtype": "i4",
    "float": "f4", "double": "f8", "vtktypefloat32": "f4", "vtktypefloat64": "f8",
    **{f"vtktype{u}int{8 * size}": f"{u or 'i'}{size}" for u in ("", "u") for size in (1, 2, 4, 8)},
}
# fmt: on
_POLYDATA = {
    "VERTICES": vtk_cells.VERTICES,
    "LINES": vtk_cells.POLYLINE,
    "POLYGONS": vtk_cells.POLYGON,
    "TRIANGLE_STRIPS": vtk_cells.STRIP,
}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6}
_WIDTHS |= dict.fromkeys(("GLOBAL_IDS", "PEDIGREE_IDS", "EDGE_FLAGS"), 1)
_LINE = re.compile(rb"\s*(.*)\n?")
_FIELD_HEAD = re.compile(rb"[ \t]*\S+ +\d+ +\d+ +[a-z]")
_WORD = re.compile(rb"\s*\S+")
_NUMBERS = re.compile(
    rb"(?:[-+.\d\s]+|(?<=[\d.])[eEdD]|(?i:nan\(ind\)|#[a-z]+|(?:nan|inf|infinity)\b))*+"
)


class _Cursor:
    """Lines of keywords, and the arrays between them."""

    def __init__(self, content: bytes, position: int, is_binary: bool) -> None:
        self._content, self._position, self._is_binary = content, position, is_binary

    def words(self, most: int = 0) -> list[str]:
        """Read the words of the next line.

        In a text, the numbers may follow its first `most` words at once.
        """
        line = _LINE.match(self._content, self._position)
        assert line is not None
        words = line[1][:1000].decode("utf-8", "replace").split()
        if most and len(words) > most and not self._is_binary:
            for _ in range(most):
                self._position = (_WORD.match(self._content, self._position) or line).end()
            return words[:most]
        self._position = line.end()
        return words

    def is_at(self, keyword: str) -> bool:
        pattern = re.compile(rb"\s*" + keyword.encode() + rb"\b", re.IGNORECASE)
        return pattern.match(self._content, self._position) is not None

    def array(self, count: int, kind: str, *, is_wanted: bool = True) -> NDArray[Any]:
        kind, start = kind.lower(), self._position
        if kind in ("string", "utf8_string"):
            self._skip_strings(count)
            values: NDArray[Any] = np.zeros(0)
        elif self._is_binary:
            size = -(-count // 8) if kind == "bit" else count
            dtype = np.dtype(">" + _TYPES["unsigned_char" if kind == "bit" else kind])
            self._position += size * dtype.itemsize
            if size < 0 or self._position > len(self._content):
                raise Damage(TOO_FEW)
            values = np.frombuffer(self._content, dtype, size, start)
        else:
            run = _NUMBERS.match(self._content, start)
            assert run is not None
            end = run.end()
            if _FIELD_HEAD.match(self._content, line := self._content.rfind(b"\n", 0, end) + 1):
                end = max(line, start)  # The name of the next array starts like a number.
            values = numbers(self._content[start:end].decode()) if is_wanted else np.zeros(0)
            if is_wanted and len(values) < count:
                raise Damage(TOO_FEW)
            self._position = end
        if self.is_at("METADATA"):
            self.words()
            blank = re.compile(rb"\n[ \t\r]*\n|\Z").search(self._content, self._position - 1)
            self._position = blank.end() if blank else self._position
        return values[:count]

    def _skip_strings(self, count: int) -> None:
        for _ in range(count):
            if self._is_binary:  # The first two bits tell how many bytes give the length.
                size = 8 >> (self._content[self._position] >> 6)
                head = int.from_bytes(self._content[self._position :][:size])
                self._position += size + head % 2 ** (8 * size - 2)
            else:
                self._position = self._content.index(b"\n", self._position) + 1


def read_legacy_vtk(source: Source, notices: list[str]) -> Mesh | Domain:
    mode = rb"(?im)^[ \t]*(ASCII|BINARY)\s*^(?=\s*(?:DATASET|FIELD))"
    found = re.search(mode, source.content[:2000])
    is_binary = found is not None and found[1].upper() == b"BINARY"
    content = source.content if is_binary else source.text.encode() + b"\n"
    if not (start := re.search(mode, content[:2000])):
        raise InputError("It has no line ASCII or BINARY that is followed by DATASET.")
    cursor = _Cursor(content, start.end(), is_binary)
    geometry: dict[str, Any] = {}
    data: dict[str, dict[str, NDArray[Any]]] = {"": {}, "POINT_DATA": {}, "CELL_DATA": {}}
    owner, count = "", 0
    while words := cursor.words(3 if cursor.is_at("(POINTS|CELLS|POLYGONS|LINES)") else 0):
        with section(keyword := words[0].upper()[:30]):
            if keyword in data:
                owner, count = keyword, int(words[1])
            elif keyword == "FIELD":
                _field(cursor, int(words[2]), owner, data[owner])
            elif owner:
                _attribute(cursor, keyword, words, count, owner, data[owner])
            elif not keyword.startswith("#"):
                geometry[keyword] = _geometry(cursor, keyword, words)
    with section("DATASET"):
        points, types, rows = _dataset(geometry)
        cell_data = {name: own for name, own in data["CELL_DATA"].items() if len(own) == len(types)}
        blocks = vtk_cells.blocks_of_types(types, rows, notices)
    grid = Grid(points, blocks, cell_data, data["POINT_DATA"], names_of_fields(data[""]))
    return mesh_of_grids([grid], [tagged_cells(grid, notices)], source, notices)


def _geometry(cursor: _Cursor, keyword: str, words: list[str]) -> Any:
    if keyword == "POINTS":
        return cursor.array(3 * int(words[1]), words[2]).reshape(-1, 3).astype(float)
    if keyword.endswith("_COORDINATES"):
        return cursor.array(int(words[1]), words[2]).astype(float)
    if keyword == "CELL_TYPES":
        return integers(cursor.array(int(words[1]), "int"))
    if keyword == "CELLS" or keyword in _POLYDATA:
        return _cell_rows(cursor, int(words[1]), int(words[2]))
    if keyword in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO", "EXTENT"):
        return np.array(words[1:], dtype=float)
    if keyword != "DATASET":
        raise InputError(f"CRAFEM does not know its keyword “{keyword}”.")
    return None


def _cell_rows(cursor: _Cursor, count: int, size: int) -> Rows:
    """Read the nodes of each cell.

    From version 5 on there are offsets; before, each cell follows its number of nodes.
    """
    if cursor.is_at("OFFSETS"):
        offsets = integers(cursor.array(count, cursor.words()[1]))
        return rows_of_widths(integers(cursor.array(size, cursor.words()[1])), np.diff(offsets))
    values = integers(cursor.array(size, "int"))
    starts, position, view = [], 0, values.data
    for _ in range(count):
        if position >= size or view[position] < 0:
            raise Damage(TOO_FEW)
        starts.append(position + 1)
        position += view[position] + 1
    if position > size:
        raise Damage(TOO_FEW)
    first = np.array(starts, dtype=np.int64)
    return Rows(values, first, values[first - 1])


def _field(cursor: _Cursor, count: int, owner: str, arrays: dict[str, NDArray[Any]]) -> None:
    for _ in range(count):
        if (words := cursor.words(4)) != ["NULL_ARRAY"]:
            _keep(cursor, words[0], int(words[2]), int(words[1]), words[3], owner, arrays)


def _attribute(
    cursor: _Cursor,
    keyword: str,
    words: list[str],
    count: int,
    owner: str,
    arrays: dict[str, NDArray[Any]],
) -> None:
    if keyword == "SCALARS":
        if cursor.is_at("LOOKUP_TABLE"):
            cursor.words(2)
        _keep(cursor, words[1], count, int([*words, "1"][3]), words[2], owner, arrays)
    elif keyword in _WIDTHS:
        cursor.array(count * _WIDTHS[keyword], words[2], is_wanted=False)
    elif keyword == "TEXTURE_COORDINATES":
        cursor.array(count * int(words[2]), words[3], is_wanted=False)
    elif keyword in ("COLOR_SCALARS", "LOOKUP_TABLE"):
        size = int(words[2]) * (count if keyword == "COLOR_SCALARS" else 4)
        cursor.array(size, "unsigned_char", is_wanted=False)
    else:
        raise InputError(f"CRAFEM does not know its keyword “{keyword}”.")


def _keep(
    cursor: _Cursor,
    name: str,
    count: int,
    width: int,
    kind: str,
    owner: str,
    arrays: dict[str, NDArray[Any]],
) -> None:
    name, is_integer = unquote(name), _TYPES.get(kind.lower(), "f")[0] != "f"
    is_wanted = "crafem" in name if owner == "POINT_DATA" else is_integer or owner == "CELL_DATA"
    values = cursor.array(count * width, kind, is_wanted=is_wanted)
    if is_wanted and len(values) == count * width:
        arrays[name] = values.reshape(count, width)


def _dataset(geometry: dict[str, Any]) -> tuple[Floats, Ints, Rows]:
    if "DIMENSIONS" in geometry:
        sizes = integers(geometry["DIMENSIONS"]).tolist()
        types, rows = vtk_cells.structured_cells(sizes)
        if "POINTS" in geometry:
            return geometry["POINTS"], types, rows
        origin = geometry.get("ORIGIN", np.zeros(3))
        spacing = geometry.get("SPACING", geometry.get("ASPECT_RATIO", np.ones(3)))
        axes = [
            geometry.get(f"{axis}_COORDINATES", origin[k] + spacing[k] * np.arange(sizes[k]))
            for k, axis in enumerate("XYZ")
        ]
        return vtk_cells.lattice(axes), types, rows
    if "POINTS" not in geometry:
        raise InputError("Its section POINTS is missing.")
    if "CELLS" not in geometry:
        lists = [(kind, geometry[key]) for key, kind in _POLYDATA.items() if key in geometry]
        return geometry["POINTS"], *vtk_cells.joined(lists)
    if len(geometry.get("CELL_TYPES", ())) != len(geometry["CELLS"]):
        raise InputError("Its section CELL_TYPES is missing, or does not fit its CELLS.")
    return geometry["POINTS"], geometry["CELL_TYPES"], geometry["CELLS"]
