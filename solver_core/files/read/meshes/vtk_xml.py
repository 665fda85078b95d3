"""VTK's XML files: .vtu, .vtp, .vts, .vtr and .vti, and their parallel forms such as .pvtu."""

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes import vtk_cells
from solver_core.files.read.meshes.grid import (
    OUR_VERTICES,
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
from solver_core.files.read.source import Source, decode, xml_root
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats, Ints
from solver_core.values.limits import MAX_FILE_BYTES, check_count

_POLYDATA = {
    "Verts": vtk_cells.VERTICES,
    "Lines": vtk_cells.POLYLINE,
    "Polys": vtk_cells.POLYGON,
    "Strips": vtk_cells.STRIP,
}
_STRUCTURED = ("StructuredGrid", "RectilinearGrid", "ImageData")
_UNPACKERS: dict[str, Callable[[], Any]] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


@dataclass(frozen=True)
class _File:
    root: Element
    appended: bytes
    is_raw: bool

    def array(self, element: Element | None) -> NDArray[Any]:
        """Read the (n, components) values of a data array."""
        if element is None:
            raise Damage("an array is missing")
        if element.get("format", "ascii").strip() == "ascii":
            values = numbers(_text_of(element))
        else:
            content, dtype = self._bytes(element), self._dtype(element.attrib["type"])
            values = np.frombuffer(content, dtype, len(content) // dtype.itemsize)
        width = int(element.get("NumberOfComponents") or 1)
        return values[: len(values) // width * width].reshape(-1, width)

    def _dtype(self, name: str) -> np.dtype[Any]:
        dtype = np.dtype(name.strip().lower())
        return dtype.newbyteorder(">" if self.root.get("byte_order") == "BigEndian" else "<")

    def _bytes(self, element: Element) -> bytes:
        """Decode and unpack the bytes of a binary array.

        A header of sizes comes first. In Base64, it may or may not be encoded on its own.
        """
        is_appended = element.get("format") == "appended"
        start = int(element.get("offset", 0)) if is_appended else 0
        stored = self.appended if is_appended else "".join(_text_of(element).split()).encode()

        def first(size: int) -> bytes:
            if is_appended and self.is_raw:
                content = stored[start : start + size]
            else:
                runs = re.findall(rb"[^=]+=*", stored[start : start + (size // 3 + 3) * 4])
                content = b"".join(base64.b64decode(_whole_quads(run)) for run in runs)[:size]
            if len(content) < size:
                raise Damage(TOO_FEW)
            return content

        word = self._dtype(self.root.get("header_type", "UInt32"))
        count = int(np.frombuffer(first(word.itemsize), word)[0])
        if not (compressor := self.root.get("compressor")):
            return first(word.itemsize + count)[word.itemsize :]
        if compressor not in _UNPACKERS:
            raise InputError(f"CRAFEM does not unpack {compressor[:40]}. Save it with ZLib.")
        position = (3 + count) * word.itemsize
        _, block_size, last_size, *sizes = np.frombuffer(first(position), word).tolist()
        check_count((count - 1) * block_size + last_size, MAX_FILE_BYTES, "bytes unpacked")
        packed, blocks = first(position + sum(sizes)), []
        for size in sizes:
            checkpoint()
            block, position = packed[position : position + size], position + size
            try:
                most = min(max(block_size, last_size, 1), MAX_FILE_BYTES)
                blocks.append(_UNPACKERS[compressor]().decompress(block, most))
            except (zlib.error, lzma.LZMAError):
                raise Damage("an array cannot be unpacked") from None
        return b"".join(blocks)


def read_vtk_xml(source: Source, notices: list[str]) -> Mesh | Domain:
    file = _parse(source)
    kind = file.root.get("type", "")
    if kind.removeprefix("P") in ("UnstructuredGrid", *_STRUCTURED) or kind == "PPolyData":
        names = [piece.get("Source") for piece in file.root.iter("Piece")]
        files = [_parse(source.linked(name)) for name in names if name] or [file]
    elif kind == "PolyData":
        files = [file]
    else:
        raise InputError(f"It is VTK's {kind[:40]}, and no mesh. Open a file that it lists.")
    grids = [
        grid
        for own in files
        for dataset in own.root
        for piece in dataset.iterfind("Piece")
        if (grid := _grid(own, dataset, piece, notices))
    ]
    if not grids:
        raise InputError("It holds no points.")
    return mesh_of_grids(grids, [tagged_cells(grid, notices) for grid in grids], source, notices)


def _parse(source: Source) -> _File:
    """Parse the XML, and split off the appended data, which may be raw bytes and thus no XML."""
    mark = rb"<AppendedData([^>]*)>\s*_"
    content = source.content if re.search(mark, source.content) else source.text.encode()
    if not (start := re.search(mark, content)):
        return _File(xml_root(source.text), b"", False)
    root = xml_root(decode(content[: start.start()]) + "</VTKFile>")
    appended, is_raw = content[start.end() :], b"raw" in start[1]
    return _File(root, appended if is_raw else appended.partition(b"<")[0].strip(), is_raw)


def _whole_quads(run: bytes) -> bytes:
    return run[: len(run) // 4 * 4]


def _text_of(element: Element) -> str:
    return " ".join([element.text or "", *(child.tail or "" for child in element)])


def _grid(file: _File, dataset: Element, piece: Element, notices: list[str]) -> Grid | None:
    if int(piece.get("NumberOfPoints", 1)) == 0:
        return None
    with section("Cells"):
        types, rows = _cells(file, dataset, piece)
        blocks = vtk_cells.blocks_of_types(types, rows, notices)
    with section("Points"):
        points = _points(file, dataset, piece)

    def arrays(parent: Element, tag: str, wanted: Callable[[str, bool], bool]) -> dict[str, Any]:
        with section(tag):
            return {
                name: file.array(array)
                for array in parent.iterfind(f"{tag}/DataArray")
                for name, kind in [(array.get("Name", ""), array.get("type", ""))]
                if ("Int" in kind or "Float" in kind) and wanted(name, "Int" in kind)
            }

    cell_data = arrays(piece, "CellData", lambda *_: True)
    return Grid(
        points,
        blocks,
        {name: values for name, values in cell_data.items() if len(values) == len(types)},
        arrays(piece, "PointData", lambda name, _: name == OUR_VERTICES),
        names_of_fields(arrays(dataset, "FieldData", lambda _, is_integer: is_integer)),
    )


def _extent(piece: Element) -> Ints:
    """Return the first and the last index along each axis, as (3, 2)."""
    return integers(numbers(piece.attrib["Extent"])).reshape(3, 2)


def _cells(file: _File, dataset: Element, piece: Element) -> tuple[Ints, Rows]:
    def array(tag: str, name: str) -> Ints:
        return integers(file.array(piece.find(f"{tag}/DataArray[@Name='{name}']"))).ravel()

    def rows(tag: str) -> Rows:
        count, offsets = int(piece.attrib[f"NumberOf{tag}"]), array(tag, "offsets")
        widths = np.diff(offsets[:count], prepend=0)  # DOLFIN pads compressed offsets with zeros.
        return rows_of_widths(array(tag, "connectivity"), widths).first(count)

    if dataset.tag in _STRUCTURED:
        return vtk_cells.structured_cells((np.ptp(_extent(piece), axis=1) + 1).tolist())
    if dataset.tag == "PolyData":
        present = [tag for tag in _POLYDATA if int(piece.get(f"NumberOf{tag}", 0))]
        return vtk_cells.joined([(_POLYDATA[tag], rows(tag)) for tag in present])
    cells, types = rows("Cells"), array("Cells", "types")
    if len(types) < len(cells):
        raise Damage(TOO_FEW)
    return types[: len(cells)], cells


def _points(file: _File, dataset: Element, piece: Element) -> Floats:
    if dataset.tag == "RectilinearGrid":
        axes = [file.array(axis).ravel() for axis in piece.iterfind("Coordinates/DataArray")]
        return vtk_cells.lattice(axes)
    if dataset.tag == "ImageData":
        indices = vtk_cells.lattice([np.arange(low, high + 1.0) for low, high in _extent(piece)])
        direction = numbers(dataset.get("Direction", "1 0 0 0 1 0 0 0 1")).reshape(3, 3)
        steps = indices * numbers(dataset.get("Spacing", "1 1 1"))
        return np.asarray(numbers(dataset.get("Origin", "0 0 0")) + steps @ direction.T)
    return file.array(piece.find("Points/DataArray")).astype(float)
