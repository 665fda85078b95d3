"""The mesh files of SU2."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import mesh_of_cells
from solver_core.files.read.meshes.groups import group
from solver_core.files.read.meshes.numbers import Rows, number_rows, section
from solver_core.files.read.meshes.vtk_cells import corners_of_type
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats


def read_su2(source: Source, notices: list[str]) -> Mesh:
    """Read an SU2 mesh.

    It has lines KEY= value, each followed by its table. Each zone counts its own nodes.
    """
    words = re.split(r"\n[ \t]*([A-Z]\w*)[ \t]*=(.*)", "\n" + re.sub("%.*", "", source.text))
    zones: list[Floats] = []
    zoned, zone, dimension, marker = [], -1, 2, ""
    has_zones = words[1::3].count("NDIME") > 1
    for key, value, body in zip(words[1::3], words[2::3], words[3::3], strict=True):
        with section(key):
            if key == "NDIME":
                zone, dimension = zone + 1, int(value)
            elif key == "MARKER_TAG":
                marker = value.strip().strip("'\"")
            elif key == "NPOIN":
                zones.append(_table(value, body).columns(0, dimension))
            elif key == "NELEM":
                name = f"zone {zone + 1}" if has_zones else ""
                zoned += [(zone, group(nodes, name)) for nodes in _cells(_table(value, body))]
            elif key == "MARKER_ELEMS" and marker != "SEND_RECEIVE":
                zoned += [(zone, group(nodes, marker)) for nodes in _cells(_table(value, body))]
    if not zones:
        raise InputError("Its section NPOIN is missing.")
    offsets = np.cumsum([0, *map(len, zones)])
    blocks = [replace(cells, nodes=cells.nodes + offsets[zone]) for zone, cells in zoned]
    return mesh_of_cells(np.concatenate(zones), blocks, notices)


def _table(count: str, body: str) -> Rows:
    return number_rows(body).first(int(count.split()[0]))


def _cells(rows: Rows) -> Iterator[Floats]:
    """Yield the corners of the cells, type by type.

    Each row has a type of VTK, the nodes, and perhaps the cell's own number.
    """
    types = rows.column(0)
    for kind in dict.fromkeys(types.tolist()):
        yield rows[types == kind].columns(1, corners_of_type(kind))
