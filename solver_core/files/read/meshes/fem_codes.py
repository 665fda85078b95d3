"""The mesh files of FreeFEM and MFEM, which meshio does not read."""

import re

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_of_cells
from solver_core.files.read.meshes.groups import Cells
from solver_core.files.read.meshes.numbers import integers, numbers
from solver_core.files.read.source import Source
from solver_core.files.read.table import block, word_rows
from solver_core.mesh.triangulation import Mesh


def read_freefem(source: Source, notices: list[str]) -> Mesh:
    """Read a FreeFEM mesh.

    It has three counts, then labelled nodes, triangles and boundary edges, counted from 1.
    """
    values = numbers(re.sub("#.*", "", source.text))
    ends = np.cumsum(integers(values[:3]) * (3, 4, 3)) + 3
    if len(values) > ends[-1] and len(word_rows(source.head)[1]) == 4:
        raise InputError("Its nodes have three coordinates. CRAFEM needs a plane mesh.")
    if len(values) < ends[-1]:
        raise InputError("It is cut short: it has fewer numbers than its first line announces.")
    _, nodes, triangles, edges, _ = np.split(values, [3, *ends])
    triangles, edges = triangles.reshape(-1, 4), edges.reshape(-1, 3)
    blocks = [Cells(table[:, :-1] - 1, table[:, -1]) for table in (triangles, edges)]
    return mesh_of_cells(nodes.reshape(-1, 3)[:, :2], blocks, notices, source.signature)


def read_mfem(source: Source, notices: list[str]) -> Mesh:
    rows = word_rows(source.text)
    if rows[0][:2] != ["MFEM", "mesh"] or ["vertex_parents"] in rows:
        raise InputError("Of MFEM's meshes, CRAFEM reads conforming ones, not NURBS, NC or INLINE.")

    def after(keyword: str) -> int:
        if [keyword] not in rows:
            raise InputError(f"Its MFEM section “{keyword}” is missing.")
        return rows.index([keyword]) + 1

    if rows[after("dimension")] != ["2"]:
        raise InputError(f"The MFEM mesh is {rows[after('dimension')][0]}D, not plane.")
    blocks = []
    for section in ("elements", "boundary"):
        start = after(section)
        cells = rows[start + 1 : start + 1 + int(rows[start][0])]
        for width in sorted(set(map(len, cells))):
            table = np.array([row for row in cells if len(row) == width], dtype=int)
            # MFEM's refinement edge joins the first two nodes of a triangle.
            blocks.append(Cells(np.roll(table[:, 2:], 1, axis=1), table[:, 0]))
    start = after("vertices")
    count = int(rows[start][0])
    if ["nodes"] not in rows:
        points = block(rows, start + 2, count, int(rows[start + 1][0]), "vertices")
        return mesh_of_cells(points, blocks, notices)

    # A curved mesh stores a finite element function, whose first values are at the vertices.
    collection, dimension, ordering = (row[-1] for row in rows[after("nodes") + 1 :][:3])
    if not collection.startswith(("H1_", "Linear", "Quadratic", "Cubic")):
        raise InputError("CRAFEM does not read periodic or discontinuous MFEM meshes.")
    values = np.array([word for row in rows[after("nodes") + 4 :] for word in row], dtype=float)
    points = values.reshape(-1, int(dimension), order="F" if ordering == "0" else "C")
    notices.append(HIGH_ORDER_NOTICE)
    return mesh_of_cells(points[:count], blocks, notices)
