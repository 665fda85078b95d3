"""XDMF files: one mesh, perhaps in pieces, with grids of tags or a time series."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes import vtk_cells
from solver_core.files.read.meshes.cells import not_plane
from solver_core.files.read.meshes.grid import Grid, may_hold_tags, mesh_of_grids, tagged_cells
from solver_core.files.read.meshes.groups import Cells, tell_ignored
from solver_core.files.read.meshes.isolated import read_in_child
from solver_core.files.read.meshes.numbers import (
    TOO_FEW,
    Damage,
    Rows,
    Stream,
    integers,
    numbers,
    section,
    table_rows,
)
from solver_core.files.read.source import Source, xml_root
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats, Ints

_TOPOLOGIES = (
    # The name, the number in a mixed topology, VTK's type, and the nodes if they are fixed.
    ("polyvertex", 1, vtk_cells.VERTICES, 0),
    ("polyline", 2, vtk_cells.POLYLINE, 0),
    ("polygon", 3, vtk_cells.POLYGON, 0),
    ("tri(angle)?", 4, 5, 3),
    ("quad(rilateral)?", 5, 9, 4),
    (r"edge_\d+", 34, 21, 3),
    (r"quad(rilateral)?_\d+", 35, 28, 9),
    (r"tri(angle)?_\d+", 36, 22, 6),
    ("quad(rilateral)?_8", 37, 23, 8),
)


class _Data:
    """The arrays of data items. Those of one HDF5 file are fetched together."""

    def __init__(self, source: Source, root: Element, holders: list[Element]) -> None:
        self._source, self._root = source, root
        wanted: dict[str, dict[str, None]] = {}
        for item in (self.resolved(own) for one in holders for own in one.iter("DataItem")):
            if item.get("Format", "").upper() == "HDF":
                file, dataset = _hdf_place(item)
                wanted.setdefault(file, {})[dataset] = None
        self._fetched: dict[tuple[str, str], NDArray[Any]] = {}
        for file, datasets in wanted.items():
            path = source.linked_path(file)
            found = read_in_child("hdf5", path, path.stat().st_size, *datasets)
            self._fetched |= {(file, name): found[str(k)] for k, name in enumerate(datasets)}

    def resolved(self, element: Element) -> Element:
        if (reference := element.get("Reference")) is None:
            return element
        path = (element.text or "" if reference == "XML" else reference).strip()
        if (found := self._root.find(re.sub(r"^/Xdmf|^(?=//)", ".", path))) is None:
            raise InputError(f"It refers to {path[:80]}, which it does not hold.")
        return found

    def arrays(self, holder: Element) -> list[NDArray[Any]]:
        return [self._array(self.resolved(item)) for item in holder.iterfind("DataItem")]

    def _array(self, item: Element) -> NDArray[Any]:
        if (kind := item.get("ItemType", "Uniform")) != "Uniform":
            raise InputError(f"CRAFEM does not read XDMF's data items of the type {kind[:30]}.")
        stored = item.get("Format", "XML").upper()
        if stored == "HDF":
            return np.asarray(self._fetched[_hdf_place(item)])
        shape = integers(numbers(item.attrib["Dimensions"]))
        if stored == "BINARY":
            content = self._source.linked((item.text or "").strip()).content
            stream = Stream(content, ">" if item.get("Endian") == "Big" else "<")
            stream.position = int(item.get("Seek", 0))
            code = ("i" if _is_integer(item) else "f") + item.get("Precision", "4")
            return stream.table(int(shape.prod()), (code, 1))[0].reshape(shape)
        if len(values := numbers(item.text or "")) < shape.prod():
            raise Damage(TOO_FEW)
        values = values[: shape.prod()].reshape(shape)
        is_whole = _is_integer(item) or not re.search("[.a-zA-Z]", item.text or "")
        return integers(values.clip(None, 2**62)) if is_whole and not _is_float(item) else values


def read_xdmf(source: Source, notices: list[str]) -> Mesh | Domain:
    """Read a mesh or an outline from an XDMF file.

    A grid without a topology or a geometry includes those of the mesh.
    """
    root = xml_root(source.text)
    listed = [found for domain in root.iterfind("Domain") for found in _uniform_grids(domain)]
    holders = [own for element, _ in listed for own in element if _is_needed(own, element)]
    data = _Data(source, root, holders)
    pieces: list[Grid] = []
    blocks: list[list[Cells]] = []
    tag_grids, others = [], []
    for element, is_piece in listed:
        if not pieces and (element.find("Topology") is None or element.find("Geometry") is None):
            continue
        grid = _grid(element, data, pieces[0] if pieces else None, notices)
        if pieces and np.array_equal(grid.points, pieces[0].points) and not is_piece:
            tag_grids.append((element.get("Name", ""), grid))
        elif is_piece or not pieces:
            pieces.append(grid)
            is_integer = all(values.dtype.kind in "iu" for values in grid.cell_data.values())
            blocks.append(tagged_cells(grid, notices, any_name=is_integer))
        else:
            others.append(element.get("Name", ""))
    if not pieces:
        raise InputError("It has no grid with a Topology and a Geometry.")
    for name, grid in tag_grids:
        if not _add_tags(blocks[0], name, tagged_cells(grid, notices, any_name=True)):
            others.append(name)
    tell_ignored("Further grids", others, notices)
    return mesh_of_grids(pieces, blocks, source, notices)


def _uniform_grids(parent: Element, is_piece: bool = False) -> Iterator[tuple[Element, bool]]:
    """Yield each uniform grid, and whether it is a piece of a spatial collection.

    Of a time series, only the first grid counts.
    """
    grids = parent.findall("Grid")
    for grid in grids[:1] if parent.get("CollectionType") == "Temporal" else grids:
        if grid.find("Grid") is None:
            yield grid, is_piece
        else:
            yield from _uniform_grids(grid, grid.get("CollectionType") != "Temporal")


def _add_tags(blocks: list[Cells], name: str, tagged: list[Cells]) -> bool:
    """Add the `tagged` cells to `blocks`, and tell whether all were added.

    The first tags on the cells give the regions.
    """
    has_tags = {own.nodes.shape[1] > 2 for own in blocks if own.tags is not None and own.tags.any()}
    is_whole = True
    for cells in tagged:
        if cells.tags is None or not (is_set := cells.tags != 0).any():
            continue
        cells = replace(cells, nodes=cells.nodes[is_set], tags=cells.tags[is_set])
        if (is_face := cells.nodes.shape[1] > 2) not in has_tags:
            blocks.append(cells)
        elif is_face:
            is_whole = False
        else:  # Its numbers may mean something else than the same ones of the first grid.
            tags = np.unique(cells.tags if cells.tags is not None else []).tolist()
            blocks.append(replace(cells, names={tag: f"{name} {tag}" for tag in tags}))
    return is_whole


def _is_float(item: Element) -> bool:
    return item.get("NumberType", item.get("DataType")) == "Float"


def _is_integer(item: Element) -> bool:
    return item.get("NumberType", item.get("DataType", "Float")) != "Float"


def _is_needed(child: Element, grid: Element) -> bool:
    if child.tag != "Attribute":
        return child.tag in ("Topology", "Geometry")
    items = child.findall("DataItem")
    if (
        child.get("Center") != "Cell"
        or len(items) != 1
        or items[0].get("ItemType", "Uniform") != "Uniform"
    ):
        return False
    # FEniCS gives its tags no type. Unlike results they have no time, or a topology of their own.
    may_be_tags = not _is_float(items[0]) and grid.find("Topology") is not None
    return may_hold_tags(child.get("Name", ""), _is_integer(items[0]) or may_be_tags)


def _hdf_place(item: Element) -> tuple[str, str]:
    file, _, dataset = (item.text or "").strip().rpartition(":")
    return file, dataset


def _grid(element: Element, data: _Data, mesh: Grid | None, notices: list[str]) -> Grid:
    geometry, topology = element.find("Geometry"), element.find("Topology")
    points, blocks = (mesh.points, mesh.blocks) if mesh else (np.zeros(0), [])
    if topology is not None:
        with section("Topology"):
            blocks = vtk_cells.blocks_of_types(*_cells(data.resolved(topology), data), notices)
    if geometry is not None:
        with section("Geometry"):
            points = _points(data.resolved(geometry), data)
    with section("Attribute"):
        cell_data = {
            own.get("Name", ""): values
            for own in element.iterfind("Attribute")
            if _is_needed(own, element)
            for values in data.arrays(own)
            if all(rows.max(initial=0) < len(values) for _, rows in blocks)
        }
    # Older versions of meshio keep Gmsh's names here.
    about = " ".join(own.text or "" for own in element.iterfind("Information"))
    maps = re.findall(r'<map key="([^"]*)" dim="(\d)">(\d+)<', about)
    names = {(int(dimension), int(tag)): name for name, dimension, tag in maps}
    return Grid(points, blocks, cell_data, {}, names)


def _points(geometry: Element, data: _Data) -> Floats:
    kind = geometry.get("GeometryType", geometry.get("Type", "XYZ")).upper()
    arrays = data.arrays(geometry)
    if kind in ("XY", "XYZ"):
        return arrays[0].reshape(-1, len(kind)).astype(float)
    if kind in ("X_Y", "X_Y_Z"):
        return np.column_stack([axis.ravel() for axis in arrays]).astype(float)
    raise InputError(f"CRAFEM does not read XDMF's geometry {kind[:30]}.")


def _cells(topology: Element, data: _Data) -> tuple[Ints, Rows]:
    name = topology.get("TopologyType", topology.get("Type", "")).lower()
    if re.match("tet|hex|wedge|pyramid|polyhedron|3d", name):
        raise not_plane(f"cells of the type {name[:30]}")
    known = next((own for own in _TOPOLOGIES if re.fullmatch(own[0], name)), None)
    if known is None and name != "mixed":
        raise InputError(f"CRAFEM does not read XDMF's topology “{name[:30]}”.")
    values = integers(data.arrays(topology)[0])
    if known is None:
        return _mixed(values.ravel())
    given = re.search(r"\d+$", name) or re.search(r"\d+", topology.get("NodesPerElement", ""))
    width = int(given[0]) if given else known[3] or (values.shape[1] if values.ndim > 1 else 2)
    table = values.reshape(-1, width) - int(topology.get("BaseOffset", 0))
    return np.full(len(table), known[2]), table_rows(table)


def _mixed(values: Ints) -> tuple[Ints, Rows]:
    """Parse a mixed topology into the types and nodes of its cells.

    Each cell follows its type, and its number of nodes unless the type tells it.
    """
    by_code = {code: (kind, nodes) for _, code, kind, nodes in _TOPOLOGIES}
    cells, position, view = [], 0, values.data
    while position < len(values):
        if (code := view[position]) not in by_code:
            raise not_plane(f"cells of XDMF's type {code}")
        kind, nodes = by_code[code]
        start = position + (1 if nodes else 2)
        nodes = nodes or view[position + 1]
        if nodes < 0 or (position := start + nodes) > len(values):
            raise Damage(TOO_FEW)
        cells.append((kind, start, nodes))
    types, starts, widths = np.array(cells, dtype=np.int64).reshape(-1, 3).T
    return types, Rows(values, starts, widths)
