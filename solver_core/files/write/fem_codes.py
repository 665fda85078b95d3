"""The text formats of Gmsh, Medit and FreeFEM: triangles, and boundary edges by part."""

import re
from pathlib import Path

import numpy as np

from solver_core.files.signature import signature_of
from solver_core.files.write.fields import (
    boundary_by_part,
    cell_fields,
    corner_fields,
    in_space,
    point_fields,
)
from solver_core.files.write.pieces import Piece, Progress, Rows, write_pieces
from solver_core.level import Level
from solver_core.mesh.triangulation import Mesh
from solver_core.values.arrays import Ints

_GMSH_LINE, _GMSH_TRIANGLE = 1, 2


def write_gmsh(level: Level, path: Path, progress: Progress) -> None:
    """Write the level in Gmsh's format 2.2, which most codes read.

    Each field is a view, and `u` is broken linear.
    """
    mesh = level.mesh
    edges, parts = boundary_by_part(mesh)
    numbers = np.arange(1, len(edges) + mesh.n_triangles + 1)
    line_numbers, triangle_numbers = np.split(numbers, [len(edges)])
    # Some readers, such as scikit-fem's, look a name up by its number alone.
    first_region = len(mesh.part_names) + 1
    names = [
        f'{dimension} {number} "{_gmsh_name(name)}"\n'
        for dimension, own, first in ((1, mesh.part_names, 1), (2, mesh.region_names, first_region))
        for number, name in enumerate(own, first)
    ]
    pieces: list[Piece] = [
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
        f"$PhysicalNames\n{len(names)}\n{''.join(names)}$EndPhysicalNames\n"
        f"$Nodes\n{mesh.n_points}\n",
        Rows([np.arange(1, mesh.n_points + 1), in_space(mesh.points)]),
        f"$EndNodes\n$Elements\n{len(numbers)}\n",
        _gmsh_elements(line_numbers, _GMSH_LINE, parts, mesh.edges[edges]),
        _gmsh_elements(
            triangle_numbers, _GMSH_TRIANGLE, mesh.region_of_triangle + first_region, mesh.triangles
        ),
        "$EndElements\n",
    ]
    for name, values in point_fields(level).items():
        rows = Rows([np.arange(1, mesh.n_points + 1), values])
        pieces += _gmsh_view("NodeData", name, values[0].size, rows)
    # meshio fails on ElementData in this version, so what belongs to a cell stands at its corners.
    at_corners = corner_fields(level) | {
        name: values.ravel() if values.ndim > 1 else values.repeat(3)
        for name, values in cell_fields(level).items()
        if not name.startswith(("crafem_", "edge_u"))
    }
    for name, values in at_corners.items():
        rows = Rows([triangle_numbers, np.full(mesh.n_triangles, 3), values])
        pieces += _gmsh_view("ElementNodeData", name, values[0].size, rows)
    signature = signature_of(mesh, first_region)
    write_pieces(path, [*pieces, f"$Comments\n{signature}\n$EndComments\n"], progress)


def _gmsh_name(name: str) -> str:
    """Make `name` fit for Gmsh, which has no escapes and keeps 128 bytes."""
    plain = re.sub(r"[\x00-\x1f]", " ", name).replace('"', "'").replace("\\", "/")
    return plain.encode("utf-8", "replace")[:120].decode("utf-8", "ignore")


def _gmsh_elements(numbers: Ints, kind: int, tags: Ints, nodes: Ints) -> Rows:
    kind_and_tag_count = np.broadcast_to((kind, 2), (len(numbers), 2))
    return Rows([numbers, kind_and_tag_count, tags, tags, nodes + 1])


def _gmsh_view(section: str, name: str, width: int, rows: Rows) -> list[Piece]:
    head = f'${section}\n1\n"{name}"\n1\n0\n3\n0\n{width}\n{len(rows.columns[0])}\n'
    return [head, rows, f"$End{section}\n"]


def write_medit(level: Level, path: Path, progress: Progress) -> None:
    mesh = level.mesh
    points, triangles, edges = _labelled_tables(mesh)
    pieces: list[Piece] = [
        f"MeshVersionFormatted 2\n\nDimension\n2\n\nVertices\n{mesh.n_points}\n",
        points,
        f"\nEdges\n{len(mesh.boundary_edges)}\n",
        edges,
        f"\nTriangles\n{mesh.n_triangles}\n",
        triangles,
        f"\nEnd\n# {signature_of(mesh)}\n",
    ]
    write_pieces(path, pieces, progress)


def write_freefem(level: Level, path: Path, progress: Progress) -> None:
    """Write the mesh in FreeFEM's format, with the signature at its end.

    FreeFEM reads as many numbers as the first line announces, and nothing after them.
    """
    mesh = level.mesh
    counts = f"{mesh.n_points} {mesh.n_triangles} {len(mesh.boundary_edges)}\n"
    write_pieces(path, [counts, *_labelled_tables(mesh), f"# {signature_of(mesh)}\n"], progress)


def _labelled_tables(mesh: Mesh) -> tuple[Rows, Rows, Rows]:
    """Return the rows of points, triangles and boundary edges, each ending in its label.

    Indices count from 1.
    """
    edges, parts = boundary_by_part(mesh)
    part_of_point = np.zeros(mesh.n_points, dtype=np.int32)
    part_of_point[mesh.edges[edges, 0]] = parts
    return (
        Rows([mesh.points, part_of_point]),
        Rows([mesh.triangles + 1, mesh.region_of_triangle + 1]),
        Rows([mesh.edges[edges] + 1, parts]),
    )
