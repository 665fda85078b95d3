"""The formats that ParaView reads: VTU and legacy VTK."""

import os
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.errors import OutputError
from solver_core.files.signature import signature_of
from solver_core.files.write.fields import (
    Fields,
    cell_fields,
    corner_fields,
    edge_fields,
    in_space,
    point_fields,
)
from solver_core.files.write.pieces import Binary, Piece, Progress, write_pieces
from solver_core.level import Level
from solver_core.mesh.triangulation import Mesh
from solver_core.theory.companion import companion
from solver_core.values.arrays import Floats, Ints

_CELL_TYPE_OF_CORNERS = {2: 3, 3: 5, 6: 22}
_XML_TYPES = {"f8": "Float64", "i4": "Int32", "u1": "UInt8"}


def write_vtu(level: Level, path: Path, progress: Progress) -> None:
    mesh = level.mesh
    grid = _grid(mesh.points, mesh.triangles, point_fields(level), cell_fields(level))
    write_pieces(path, [*grid, signature_in_xml(mesh)], progress)


def write_edges_vtu(level: Level, path: Path, progress: Progress) -> None:
    write_pieces(path, _grid(level.mesh.points, level.mesh.edges, {}, edge_fields(level)), progress)


def write_solution_vtu(level: Level, path: Path, progress: Progress) -> None:
    """Write the discrete solution as a VTU file.

    Each triangle has three points of its own, so the solution shows with its jumps.
    """
    mesh, vertices = level.mesh, level.mesh.triangles.ravel()
    triangles = np.arange(len(vertices), dtype=np.int32).reshape(-1, 3)
    on_points = corner_fields(level) | {"crafem_vertex": vertices}
    grid = _grid(mesh.points.take(vertices, axis=0), triangles, on_points, cell_fields(level))
    write_pieces(path, [*grid, signature_in_xml(mesh)], progress)


def write_companion_vtu(level: Level, path: Path, progress: Progress) -> None:
    """Write K u_T as a VTU file of six-node triangles.

    The nodes are the vertices, then the midpoints of the sides 01, 12 and 20.
    """
    mesh = level.mesh
    conforming = companion(mesh, level.solution.u)
    points = np.concatenate([mesh.points, mesh.points[mesh.edges].mean(axis=1)])
    cells = np.hstack([mesh.triangles, mesh.n_points + mesh.edges_of_triangle[:, [2, 0, 1]]])
    values = in_space(np.concatenate([conforming.at_vertices, conforming.at_midpoints]))
    on_cells = {name: own for name, own in cell_fields(level).items() if "edge_" not in name}
    grid = _grid(points, cells, {"companion": values}, on_cells)
    write_pieces(path, [*grid, signature_in_xml(mesh)], progress)


def file_name_in_xml(name: str) -> str:
    """Escape a file name for XML, spelled as the disk has it, whatever the locale."""
    try:
        return escape(os.fsencode(name).decode())
    except UnicodeError:
        raise OutputError(f"XML cannot refer to {name}: that name is not Unicode.") from None


def signature_in_xml(mesh: Mesh) -> str:
    return f"<!-- {signature_of(mesh)} -->\n"


def _grid(points: Floats, cells: Ints, on_points: Fields, on_cells: Fields) -> list[Piece]:
    count, corners = cells.shape
    topology: Fields = {
        "connectivity": cells.ravel(),
        "offsets": corners * np.arange(1, count + 1, dtype=np.int32),
        "types": np.full(count, _CELL_TYPE_OF_CORNERS[corners], dtype=np.uint8),
    }
    sections = {
        "Points": {"Points": in_space(points)},
        "Cells": topology,
        "PointData": on_points,
        "CellData": on_cells,
    }
    pieces: list[Piece] = [
        '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" '
        'byte_order="LittleEndian" compressor="vtkZLibDataCompressor">\n<UnstructuredGrid>\n'
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{count}">\n'
    ]
    for section, fields in sections.items():
        shown = ""
        if main := next((own for own in ("u", "u_averaged", "companion") if own in fields), None):
            shown = f' {"Scalars" if fields[main].ndim == 1 else "Vectors"}="{main}"'
        pieces.append(f"<{section}{shown}>\n")
        for name, values in fields.items():
            code = values.dtype.str[1:]
            width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
            pieces += [
                f'<DataArray type="{_XML_TYPES[code]}" Name="{name}"{width} format="binary">',
                Binary(values.astype("<" + code, copy=False), packed=True),
                "</DataArray>\n",
            ]
        pieces.append(f"</{section}>\n")
    return [*pieces, "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"]


def write_vtk(level: Level, path: Path, progress: Progress) -> None:
    """Write the level in legacy VTK 4.2, which old and new readers take.

    The format has no comments, only field data.
    """
    mesh, signature = level.mesh, signature_of(level.mesh)
    count = mesh.n_triangles
    pieces: list[Piece] = [
        f"# vtk DataFile Version 4.2\nCRAFEM level {level.index}\nBINARY\n"
        "DATASET UNSTRUCTURED_GRID\n"
        f"POINTS {mesh.n_points} double\n",
        _big_endian(in_space(mesh.points)),
        f"\nCELLS {count} {4 * count}\n",
        _big_endian(np.pad(mesh.triangles, ((0, 0), (1, 0)), constant_values=3)),
        f"\nCELL_TYPES {count}\n",
        _big_endian(np.full(count, _CELL_TYPE_OF_CORNERS[3])),
        f"\nFIELD FieldData 1\ncrafem 1 {len(signature)} unsigned_char\n{signature}",
    ]
    for section, fields in (
        (f"POINT_DATA {mesh.n_points}", point_fields(level)),
        (f"CELL_DATA {count}", cell_fields(level)),
    ):
        if fields:
            pieces.append(f"\n{section}\nFIELD FieldData {len(fields)}")
        for name, values in fields.items():
            kind = "double" if values.dtype.kind == "f" else "int"
            pieces += [f"\n{name} {values[0].size} {len(values)} {kind}\n", _big_endian(values)]
    write_pieces(path, [*pieces, "\n"], progress)


def _big_endian(values: NDArray[Any]) -> Binary:
    return Binary(values.astype(">f8" if values.dtype.kind == "f" else ">i4"))
