"""Netgen's .vol files, and its neutral format."""

import re

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_of_cells, not_plane
from solver_core.files.read.meshes.groups import Cells, tell_ignored
from solver_core.files.read.meshes.numbers import Rows, number_rows, section
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh

_CORNERS_OF_NODES = {3: 3, 4: 4, 6: 3, 8: 4}


def read_netgen(source: Source, notices: list[str]) -> Mesh:
    """Read a mesh from Netgen's .vol format.

    A plane mesh may be saved with dimension 3. Then its names stand one section further on.
    """
    text = re.sub(r"\n[ \t]*#.*", "", "\n" + source.text).partition("\nendmesh")[0]
    words = re.split(r"\n[ \t]*([a-z]\w*)[ \t]*(?=\n)", text)
    bodies = dict(zip(words[1::2], words[2::2], strict=True))
    if bodies.get("volumeelements", "0").split()[:1] != ["0"]:
        raise not_plane("volume elements")
    is_plane = bodies.get("dimension", "").split() == ["2"]
    sections = ["materials", "bcnames", "cd2names", "cd3names"][0 if is_plane else 1 :]
    regions, parts, corners = (_names(bodies.get(name, "")) for name in sections[:3])
    tell_ignored("Named points", corners.values(), notices)
    if "points" not in bodies:
        raise InputError("Its section points is missing.")
    with section("points"):
        rows = number_rows(bodies["points"]).counted()
        points = rows.columns(0, int(rows.widths.min(initial=3)))
    blocks = []
    for name in (name for name in bodies if name.startswith("surfaceelements")):
        with section(name):
            rows = number_rows(bodies[name]).counted()
            for nodes in np.unique(rows.column(4)).tolist():
                own, count = rows[rows.column(4) == nodes], _CORNERS_OF_NODES[nodes]
                blocks.append(Cells(own.columns(5, count) - 1, own.column(1), regions))
                notices += [HIGH_ORDER_NOTICE] if nodes > count else []
    for name in (name for name in bodies if name.startswith("edgesegments")):
        with section(name):
            rows = number_rows(bodies[name]).counted()
            if name == "edgesegmentsgi3" and (rows.widths < 12).all():
                described = _names(bodies.get("edgedescriptors", ""), numbers=8, by_position=True)
                blocks.append(Cells(rows.columns(0, 2) - 1, rows.column(6) + 1, parts | described))
            else:
                tags = rows.column(0 if is_plane or name != "edgesegmentsgi2" else 8)
                blocks.append(Cells(rows.columns(2, 2) - 1, tags, parts))
    return mesh_of_cells(points, blocks, notices)


def _names(body: str, numbers: int = 1, *, by_position: bool = False) -> dict[int, str]:
    """Parse a table of names.

    After a count, each line has so many `numbers` and a name. "default" is no name.
    """
    rows = [line.split(None, numbers) for line in body.split("\n") if line.strip()][1:]
    return {
        position if by_position else int(row[0]): row[-1].strip()
        for position, row in enumerate(rows, 1)
        if len(row) > numbers and row[-1].strip() != "default"
    }


def is_neutral(source: Source) -> bool:
    """Tell whether the file is in Netgen's neutral format.

    That has a count of nodes, their lines, then a count and lines of four or more whole numbers.
    """
    if not (count := re.match(r"\s*(\d{1,9})[ \t]*\n", source.head)):
        return False
    rest = re.sub(r"\n\s+", "\n", source.text.strip()).split("\n", int(count[1]) + 1)[-1]
    return re.match(r"\d+[ \t]*\n\d+([ \t]+\d+){3}", rest) is not None


def read_neutral(source: Source, notices: list[str]) -> Mesh:
    """Read a mesh in Netgen's neutral format.

    It has three counted tables: nodes, cells and boundary cells, the last two after their number.
    """
    rows, tables = number_rows(source.text), list[Rows]()
    while len(rows) and len(tables) < 3:
        tables.append(rows.counted())
        rows = rows[1 + len(tables[-1]) :]
    if tables[0].widths.max() > 2:
        raise not_plane("volume elements")
    blocks = [
        Cells(own.columns(1, width - 1) - 1, own.column(0))
        for table in tables[1:]
        for width in np.unique(table.widths).tolist()
        for own in [table[table.widths == width]]
    ]
    return mesh_of_cells(tables[0].columns(0, 2), blocks, notices)
