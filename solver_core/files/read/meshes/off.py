"""Geomview's OFF, with or without colours, normals and texture coordinates."""

import re

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.read.meshes.grid import Grid, mesh_of_grids, polygon_blocks, tagged_cells
from solver_core.files.read.meshes.numbers import Damage, Rows, number_rows
from solver_core.files.read.source import Source
from solver_core.mesh.triangulation import Mesh

OFF_START = r"(?:ST)?C?N?(4?)(n?)OFF"


def read_off(source: Source, notices: list[str]) -> Mesh | Domain:
    """Read a mesh or an outline from an OFF file.

    It has counts of vertices and faces, then a line for each. A face starts with its own count.
    """
    text = re.sub("#.*", "", source.text).replace(",", " ")
    start = re.match(rf"\s*(?:{OFF_START})?(?(2)(?:(?<=nOFF)\s+(\d+))?)", text)
    assert start is not None
    if text[start.end() :].lstrip().startswith("BINARY"):
        raise InputError("It is binary OFF, which CRAFEM does not read. Save it as text.")
    rows = number_rows(text[start.end() :])
    if not len(rows):
        raise Damage("it ends too early")
    n_points, n_faces = (int(rows[:1].column(k)[0]) for k in (0, 1))
    vertices, faces = rows[1:].first(n_points), rows[1 + n_points :].first(n_faces)
    dimension = int(start[3] or (2 if (vertices.widths == 2).all() else 3))
    points = vertices.columns(0, dimension)
    if start[1]:  # The coordinates are homogeneous.
        points = points / vertices.columns(dimension, 1)
    if ((counts := faces.column(0)) >= faces.widths).any():
        raise Damage("a face lacks a vertex")
    grid = Grid(points, polygon_blocks(Rows(faces.values, faces.starts + 1, counts)))
    return mesh_of_grids([grid], [tagged_cells(grid, notices)], source, notices)
