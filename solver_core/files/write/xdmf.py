"""XDMF: one file for ParaView and meshio and one for DOLFINx, each with its arrays in HDF5.

DOLFINx wants a grid for each kind of tags, and meshio refuses a file with more than one grid.
"""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.files.ownership import free_stem, mark_of
from solver_core.files.write.fields import boundary_by_part, cell_fields, point_fields
from solver_core.files.write.paraview import file_name_in_xml, signature_in_xml
from solver_core.files.write.pieces import Binary, Progress, no_progress, write_pieces
from solver_core.level import Level
from solver_core.mesh.triangulation import Mesh

_REGION = "crafem_region"


def stem_beside(path: Path) -> str:
    """Return a free stem for the files that go beside `path`."""
    # A colon ends the file name in a reference, and readers strip the spaces around it.
    stem = path.stem.replace(":", "_").lstrip()
    return free_stem(path, stem, r"\.(h5|dolfinx\.h5|dolfinx\.xdmf)")


def write_xdmf(level: Level, path: Path, progress: Progress, stem: str = "") -> None:
    mesh, stem = level.mesh, stem or stem_beside(path)
    on_cells = cell_fields(level)
    with _arrays(path, f"{stem}.h5", progress) as arrays:
        # DOLFINx takes the first attribute of a grid for its tags, whatever its type.
        members = [*arrays.mesh(mesh), arrays.attribute(_REGION, "Cell", on_cells[_REGION])]
        for centre, fields in (("Cell", on_cells), ("Node", point_fields(level))):
            members += [arrays.attribute(k, centre, fields[k]) for k in fields if k != _REGION]
    write_pieces(path, [_document(_grid("Grid", *members)), signature_in_xml(mesh)], no_progress)

    # DOLFINx looks for the arrays only under the name of the file that it opens.
    with _arrays(path, f"{stem}.dolfinx.h5", no_progress) as arrays:
        triangles, points = arrays.mesh(mesh)
        edges, parts = boundary_by_part(mesh)
        lines = arrays.topology("boundary", "PolyLine", mesh.edges[edges])
        regions = arrays.attribute(_REGION, "Cell", on_cells[_REGION])
        document = _document(
            _grid("mesh", triangles, points),
            _grid("regions", triangles, points, regions),
            _grid("parts", lines, points, arrays.attribute("boundary_part", "Cell", parts)),
            _numbers("regions", mesh.region_names),
            _numbers("parts", mesh.part_names),
        )
    name = f"{stem}.dolfinx.xdmf"
    mark = f"<!-- {mark_of(path.name, name)} -->\n"
    write_pieces(path.with_name(name), [document, signature_in_xml(mesh), mark], no_progress)


@dataclass(frozen=True)
class _Arrays:
    """An HDF5 file. Each method stores arrays in it, and returns the XML that refers to them."""

    file: Any
    name: str

    def mesh(self, mesh: Mesh) -> tuple[str, str]:
        points = f'<Geometry GeometryType="XY">{self._item("points", mesh.points)}</Geometry>'
        return self.topology("triangles", "Triangle", mesh.triangles), points

    def topology(self, name: str, kind: str, cells: NDArray[Any]) -> str:
        return (
            f'<Topology TopologyType="{kind}" NumberOfElements="{len(cells)}" '
            f'NodesPerElement="{cells.shape[1]}">{self._item(name, cells)}</Topology>'
        )

    def attribute(self, name: str, centre: str, values: NDArray[Any]) -> str:
        return (
            f'<Attribute Name="{name}" Center="{centre}" AttributeType='
            f'"{"Scalar" if values.ndim == 1 else "Vector"}">{self._item(name, values)}</Attribute>'
        )

    def _item(self, name: str, values: NDArray[Any]) -> str:
        self.file[name] = values
        return (
            f'<DataItem DataType="{"Float" if values.dtype.kind == "f" else "Int"}" '
            f'Precision="{values.itemsize}" Dimensions="{" ".join(map(str, values.shape))}" '
            f'Format="HDF">{file_name_in_xml(self.name)}:/{name}</DataItem>'
        )


@contextmanager
def _arrays(owner: Path, name: str, progress: Progress) -> Iterator[_Arrays]:
    """Yield an HDF5 file in memory, and then write it beside `owner`.

    HDF5 does not recover from a failed write, so it never sees the disk.
    """
    import h5py  # type: ignore[import-untyped, import-not-found, unused-ignore]

    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["crafem"] = np.bytes_(mark_of(owner.name, name))
        yield _Arrays(file, name)
    content = np.frombuffer(image.getbuffer(), dtype=np.uint8)
    write_pieces(owner.with_name(name), [Binary(content)], progress)


def _grid(name: str, *members: str) -> str:
    return "\n".join([f'<Grid Name="{name}">', *members, "</Grid>"])


def _numbers(key: str, names: tuple[str, ...]) -> str:
    numbers = json.dumps({name: number for number, name in enumerate(names, 1)})
    return f'<Information Name="{key}" Value="{escape(numbers)}"/>'


def _document(*members: str) -> str:
    start = '<?xml version="1.0" encoding="UTF-8"?>\n<Xdmf Version="3.0"><Domain>'
    return "\n".join([start, *members, "</Domain></Xdmf>\n"])
