"""Meshes under the names of iFEM, MATLAB's PDE Toolbox, DistMesh, Gmsh and NumPy's users."""

from collections.abc import Mapping

import numpy as np

from solver_core.errors import InputError
from solver_core.files.read.meshes.cells import HIGH_ORDER_NOTICE, mesh_of_cells
from solver_core.files.read.meshes.groups import Cells, tell_ignored
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Floats

_POINTS = ("points", "node", "nodes", "vertices", "pos", "coordinates", "coords", "p")
_CELLS = (
    "triangles",
    "elem",
    "elems",
    "elements",
    "tri",
    "faces",
    "connectivitylist",
    "quads",
    "t",
)
_FLAGS = {1: "Dirichlet", 2: "Neumann", 3: "Robin"}


def named_arrays_mesh(arrays: Mapping[str, Floats], notices: list[str]) -> Mesh | None:
    """Find the mesh among matrices with names in lower case.

    Nodes and cells may be rows or columns.
    """
    points_name = next((name for name in _POINTS if name in arrays), None)
    cells_name = next((name for name in _CELLS if name in arrays), None)
    if points_name is None or cells_name is None:
        return None
    points, cells = arrays[points_name], arrays[cells_name].astype(float)
    is_in_columns = len(points) == 2 or (len(points) == 3 and points.shape[1] > 3)
    points = points.T if is_in_columns else points
    fits = [len(own.T) in (3, 4, 6, 7) for own in (cells, cells.T)]
    cells = cells.T if fits[1] and (is_in_columns or not fits[0]) else cells
    if not any(fits) or not cells.size:
        raise InputError(f"Its array {cells_name} holds no triangles or quadrilaterals.")
    first = int(cells[:, :3].min() > 0)
    if points_name == "points" and cells[:, :3].max() < len(points):
        first = 0
    elif first == 0:
        notices.append("Its nodes were taken as counted from 0.")

    if points_name == "pos":  # From Gmsh.
        tables = [arrays[name] for name in ("triangles", "quads", "lines") if name in arrays]
        blocks = [Cells(table[:, :-1] - 1, table[:, -1]) for table in tables]
        return mesh_of_cells(points, blocks, notices)
    blocks = [_faces(points, cells, first, cells_name == "t" and is_in_columns, notices)]
    if points_name == "p" and (edges := arrays.get("e")) is not None and edges.size:
        # A column has the two nodes, two parameters, the segment, and the subdomains on each side.
        edges = (edges.T if is_in_columns else edges).astype(float)
        if edges.shape[1] > 2:
            blocks.append(Cells(edges[:, :2] - first, edges[:, 4 if edges.shape[1] > 4 else 2]))
    if (flags := arrays.get("bdflag")) is not None and flags.shape == blocks[0].nodes.shape:
        triangle, side = np.nonzero(flags)  # Edge k is opposite vertex k.
        ends = blocks[0].nodes[triangle[:, None], (side[:, None] + (1, 2)) % 3]
        blocks.append(Cells(ends, flags[triangle, side], _FLAGS))
    for name in ("dirichlet", "neumann"):
        if (ends := arrays.get(name, np.zeros((0, 0)))).shape[1] == 2:
            blocks.append(Cells(ends.astype(float) - first, names={0: name.title()}))
    known = (points_name, cells_name, "e", "bdflag", "dirichlet", "neumann")
    tell_ignored("Other arrays", (name for name in arrays if name not in known), notices)
    return mesh_of_cells(points, blocks, notices)


def _faces(points: Floats, cells: Floats, first: int, has_tags: bool, notices: list[str]) -> Cells:
    """Turn a table of cells into triangles or quadrilaterals.

    A fourth number is a corner if that makes proper quadrilaterals, and else the subdomain.
    """
    width = cells.shape[1]
    if width > 4:
        notices.append(HIGH_ORDER_NOTICE)
    if width == 4 and points.shape[1] == 3 and np.ptp(points, axis=0).min() > 0:
        raise InputError("The mesh is 3D. CRAFEM needs a plane mesh.")
    nodes = cells - first
    if width == 4 and not has_tags and ((nodes >= 0) & (nodes < len(points))).all():
        a, b, c, d = points[nodes.astype(int).T, :2]
        is_proper = (cross(c - a, b - a) * cross(c - a, d - a) < 0) | (
            cross(d - b, a - b) * cross(d - b, c - b) < 0
        )
        if is_proper.all() and len(np.unique(nodes[:, 3])) > len(nodes) / 4:
            return Cells(nodes)
    return Cells(nodes[:, :3], cells[:, -1] if width in (4, 7) else None)
