"""The translation between an initial mesh and its record."""

import json
import zlib
from dataclasses import replace

import numpy as np

from solver_core.domain.shapes import Domain
from solver_core.errors import InputError
from solver_core.files.project_format.records import (
    CurvesRecord,
    MeshRecord,
    PartRecord,
)
from solver_core.mesh.bends import checked_bends, largest_angles
from solver_core.mesh.curves import with_curves
from solver_core.mesh.initial import initial_mesh
from solver_core.mesh.triangulation import Mesh


def was_edited(domain: Domain, mesh: MeshRecord) -> bool:
    if mesh.domain_checksum is None:
        return domain.follows_curves != (mesh.curves is not None)
    return mesh.domain_checksum != _checksum(domain)


def _checksum(domain: Domain) -> str:
    """Hash the values, so that the sum outlasts another layout of the file and new entries."""
    shapes = [(shape.role, shape.corners, shape.sides, shape.name) for shape in domain.shapes]
    values: list[object] = [shapes, domain.mesh_size]
    curves = [(shape.fillets, shape.bulges, shape.splines) for shape in domain.shapes]
    if domain.follows_curves or any(map(any, curves)):
        values += [curves, domain.curves]
    return f"{zlib.crc32(json.dumps(values).encode()):08x}"


def mesh_record(mesh: Mesh, domain: Domain | None = None) -> MeshRecord:
    edges, parts = mesh.edges[mesh.boundary_edges], mesh.part_of_edge[mesh.boundary_edges]
    has_regions = len(mesh.region_names) > 1
    curves = CurvesRecord(
        mesh.edges[mesh.curved_edges].tolist(), mesh.bends.tolist(), mesh.unfollowed.tolist()
    )
    return MeshRecord(
        points=mesh.points.tolist(),
        triangles=mesh.triangles.tolist(),
        parts=tuple(
            PartRecord(name, edges[parts == part].tolist())
            for part, name in enumerate(mesh.part_names)
        ),
        region_names=mesh.region_names,
        region_of_triangle=mesh.region_of_triangle.tolist() if has_regions else None,
        domain_checksum=_checksum(domain) if domain else None,
        curves=curves if curves.edges or curves.unfollowed else None,
    )


def mesh_from(record: MeshRecord) -> Mesh:
    edges_of_part = {part.name: part.edges for part in record.parts}
    if "" in edges_of_part or len(edges_of_part) < len(record.parts):
        raise InputError("Each boundary part of its mesh needs a name of its own.")
    mesh = initial_mesh(
        record.points,
        record.triangles,
        region_of_triangle=record.region_of_triangle,
        region_names=record.region_names,
        named_edges=edges_of_part,
        keep_labelling=True,
    )
    sizes = np.bincount(mesh.part_of_edge[mesh.boundary_edges])
    size_of_part = dict(zip(mesh.part_names, sizes, strict=True))
    for name, edges in edges_of_part.items():
        if edges and len(edges) != size_of_part.get(name):
            raise InputError(f"An edge of the part “{name}” is repeated or not on the boundary.")
    return _with_curves(mesh, record.curves) if record.curves else mesh


def _with_curves(mesh: Mesh, record: CurvesRecord) -> Mesh:
    bends = checked_bends(record.bends)
    if len(bends) != len(record.edges) or (largest_angles(bends) > 1).any():
        raise InputError("Each curved edge of its mesh needs a curve that stays close to it.")
    try:
        mesh = with_curves(mesh, np.array(record.edges, dtype=int).reshape(-1, 2), bends)
    except (KeyError, OverflowError):
        raise InputError("A curve of its mesh belongs to no edge.") from None
    return replace(mesh, unfollowed=np.array(record.unfollowed, dtype=float).reshape(-1, 2))
