"""DOLFIN's XML meshes, with the markers in them or in the files beside them."""

import re
from array import array
from dataclasses import dataclass, field
from xml.parsers import expat

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import mesh_of_cells, not_plane
from solver_core.files.read.meshes.groups import Cells, tell_ignored
from solver_core.files.read.meshes.numbers import Numbering, integers, section
from solver_core.files.read.source import Source, plain_xml
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats, Ints

_MARKER_FILES = ("_physical_region", "_facet_region", "_subdomains", "_boundaries")
_FILE_NAME = re.compile(rf"(?is)(.*?)({'|'.join(_MARKER_FILES)})?(\.xml)?(\.gz)?")
_COLUMNS = {
    "vertex": ("index", "x", "y", "z"),
    "triangle": ("index", "v0", "v1", "v2"),
    "quadrilateral": ("index", "v0", "v1", "v3", "v2"),
    "entity": ("index", "value"),
    "value": ("cell_index", "local_entity", "value"),
}
_NO_MARKERS = -1
_FUNCTIONS = ("mesh_function", "meshfunction", "mesh_value_collection")


@dataclass
class _Table:
    """The rows of equal XML elements. For markers, `dimension` is that of what they mark."""

    tag: str
    dimension: int
    origin: str
    values: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def rows(self) -> Floats:
        return np.array(self.values).reshape(-1, len(_COLUMNS[self.tag]))


def read_dolfin(source: Source, notices: list[str]) -> Mesh:
    """Read a DOLFIN mesh, given the mesh file or one of its marker files."""
    name = _FILE_NAME.fullmatch(source.path.name)
    assert name is not None

    def beside(stem: str) -> Source | None:
        return source.sibling(f"{stem}.xml") or source.sibling(f"{stem}.xml.gz")

    stem = name[1] + (name[2] or "")
    if "<vertices" not in source.text:
        if not (name[2] and (mesh_file := beside(name[1]))):
            raise InputError(
                "It holds DOLFIN's markers or values, but no mesh. Open the mesh's file."
            )
        source, stem = mesh_file, name[1]
    tables = _tables(source, notices)
    for ending in _MARKER_FILES:
        if markers := beside(stem + ending):
            try:
                tables += [
                    table for table in _tables(markers, notices) if table.tag in ("entity", "value")
                ]
            except InputError as error:
                raise InputError(f"In {markers.path.name}: {error}") from None
    vertices = next((table.rows for table in tables if table.tag == "vertex"), np.zeros((0, 4)))
    cells = next((own.rows for own in tables if own.tag in ("triangle", "quadrilateral")), None)
    if cells is None:
        raise InputError("It holds no triangles or quadrilaterals.")
    vertices, cells = (rows[np.argsort(rows[:, 0], kind="stable")] for rows in (vertices, cells))
    nodes = Numbering(vertices[:, 0]).index(cells[:, 1:])
    found: dict[int, Cells] = {}
    unused = []
    for table in (table for table in tables if table.tag in ("entity", "value")):
        if table.dimension not in found and (marked := _marked(table, nodes)):
            found[table.dimension] = marked
        else:
            unused.append(table.origin)
    tell_ignored("Markers that are surplus or do not fit the mesh", unused, notices)
    return mesh_of_cells(vertices[:, 1:], list(({2: Cells(nodes)} | found).values()), notices)


def _tables(source: Source, notices: list[str]) -> list[_Table]:
    tables: list[_Table] = []
    dimension, is_open = 0, False
    entry: str | None = None

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal dimension, is_open, entry
        if tag in _COLUMNS:
            if not is_open or tables[-1].tag != tag:
                tables.append(_Table(tag, dimension, source.path.name))
            values = (attributes.get(name, "0") for name in _COLUMNS[tag])
            tables[-1].values.extend(float({"true": 1, "false": 0}.get(v, v)) for v in values)
        elif tag in ("tetrahedron", "hexahedron"):
            raise not_plane(tag.replace("hedron", "hedra"))
        elif tag in ("data", "domains"):
            entry = "" if tag == "data" else None
        elif tag in (*_FUNCTIONS, "data_entry"):
            # Among the data of a mesh, such as the parents of its cells, only names tell markers.
            entry = entry if entry is None else attributes.get("name", entry)
            is_marker = entry is None or re.search("material|domain", entry)
            dimension = int(attributes.get("dim", 0)) if is_marker else _NO_MARKERS
            if entry and not is_marker and not re.search("parent|global", entry):
                tell_ignored("Further data of the mesh", [entry], notices)
        is_open = tag in _COLUMNS

    parser, text = expat.ParserCreate(), plain_xml(source.text)
    parser.StartElementHandler = start
    try:
        with section("<dolfin>"):
            for position in range(0, len(text), 10**6):
                checkpoint()
                parser.Parse(text[position : position + 10**6])
            parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"It is not well-formed XML: {error}.") from None
    return [table for table in tables if table.dimension != _NO_MARKERS]


def _marked(table: _Table, nodes: Ints) -> Cells | None:
    """Return the cells or edges with the markers of `table`, if it fits them."""
    rows = table.rows
    index, tags = integers(rows[:, 0]), np.where(rows[:, -1] < 2**32 - 1, rows[:, -1], 0)
    if (tags % 1).any() or index.min() < 0:
        return None
    if table.dimension == 2 and index.max() < len(nodes):
        of_cell = np.zeros(len(nodes))
        of_cell[index] = tags
        return Cells(nodes, of_cell) if table.tag == "value" or len(index) == len(nodes) else None
    if table.dimension != 1 or nodes.shape[1] != 3:
        return None
    # DOLFIN sorts the vertices of each cell, and edge k is opposite vertex k.
    sides = np.sort(nodes, axis=1)[:, [[1, 2], [0, 2], [0, 1]]]
    if table.tag == "value":
        fits = index.max() < len(nodes) and np.isin(rows[:, 1], range(3)).all()
        return Cells(sides[index, integers(rows[:, 1])], tags) if fits else None
    edges, first = np.unique(sides.reshape(-1, 2), axis=0, return_index=True)
    if len(index) != len(edges) or index.max() >= len(edges):
        return None
    # The file does not say how the edges are numbered: by their vertices in the later versions,
    # and as the cells meet them in the earlier ones. The right way joins the marks into lines.
    is_marked = tags != (values := np.unique(tags, return_counts=True))[0][values[1].argmax()]

    def loose_ends(numbered: Ints) -> int:
        return int(np.count_nonzero(np.bincount(numbered[index[is_marked]].ravel()) == 1))

    numbered = min(edges, edges[np.argsort(first)], key=loose_ends)
    is_scattered = loose_ends(numbered) > max(8, np.count_nonzero(is_marked) / 2)
    return None if is_scattered else Cells(numbered[index], tags)
