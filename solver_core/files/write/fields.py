"""What a level holds, as named arrays. A phase that has not been reached adds none.

Flags and numbers of parts are integers; parts and regions are counted from 1, with 0 for none.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.level import Level, Phase
from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.cancel import checkpoint
from solver_core.solve.elements import vertex_values
from solver_core.theory.companion import companion
from solver_core.values.arrays import Floats, Ints

Fields = dict[str, NDArray[Any]]

_NAMES_FOR_READERS = {"region": "crafem_region", "edge_boundary_part": "crafem_part"}


def in_space(values: Floats) -> Floats:
    """Return scalars (n, 1) as (n,), and plane vectors (n, 2) as (n, 3)."""
    return values[:, 0] if values.shape[1] == 1 else np.pad(values, ((0, 0), (0, 1)))


def boundary_by_part(mesh: Mesh) -> tuple[Ints, Ints]:
    """Return the (B,) boundary edges, part by part, and the (B,) number of each one's part."""
    edges = mesh.boundary_edges[np.argsort(mesh.part_of_edge[mesh.boundary_edges], kind="stable")]
    return edges, mesh.part_of_edge[edges] + 1


def has_companion(level: Level) -> bool:
    """Tell whether the level has a companion K u_T.

    K u_T vanishes on the boundary, so it belongs to solutions that do.
    """
    return level.phase >= Phase.SOLVE and level.equation.vanishes_on_boundary


def edge_fields(level: Level) -> Fields:
    """Return the fields on the edges. Each is (E,), and a velocity is (E, 3)."""
    fields: Fields = {"boundary_part": level.mesh.part_of_edge + 1}
    if level.phase >= Phase.SOLVE:
        fields["u"] = in_space(level.solution.u)
    if has_companion(level):
        fields["companion"] = in_space(companion(level.mesh, level.solution.u).at_midpoints)
    if level.phase >= Phase.ESTIMATE:
        fields["indicator_squared"] = level.estimate.indicator_squared
    if level.phase >= Phase.MARK:
        order = np.zeros(level.mesh.n_edges, dtype=np.int32)
        order[level.marks.marked] = np.arange(1, len(level.marks.marked) + 1)
        fields |= {"mark_order": order, "bisected": level.marks.bisected.astype(np.int32)}
    return fields


def triangle_fields(level: Level) -> Fields:
    """Return the (T,) fields on the triangles."""
    fields: Fields = {"region": level.mesh.region_of_triangle + 1}
    if level.phase >= Phase.SOLVE and level.solution.pressure is not None:
        fields["pressure"] = level.solution.pressure
    return fields


def cell_fields(level: Level) -> Fields:
    """Return the fields for files without edges.

    They are `triangle_fields`, and `edge_fields` as (T, 3) with edge k in column k. Regions and
    parts get the names by which the readers know them.
    """
    fields = triangle_fields(level)
    for name, values in edge_fields(level).items():
        checkpoint()
        sides = values.take(level.mesh.edges_of_triangle, axis=0)
        if values.ndim == 1:
            fields[f"edge_{name}"] = sides
        else:
            fields |= {f"edge_{name}_x": sides[:, :, 0], f"edge_{name}_y": sides[:, :, 1]}
    return {_NAMES_FOR_READERS.get(name, name): values for name, values in fields.items()}


def corner_fields(level: Level) -> Fields:
    """Return the broken solution at the 3 T corners of the triangles."""
    if level.phase < Phase.SOLVE:
        return {}
    values = vertex_values(level.mesh, level.solution.u)
    return {"u": in_space(values.reshape(-1, values.shape[2]))}


def point_fields(level: Level) -> Fields:
    """Return the mean of the broken solution's values at each vertex, and K u_T there."""
    if level.phase < Phase.SOLVE:
        return {}
    vertices, values = level.mesh.triangles.ravel(), vertex_values(level.mesh, level.solution.u)
    sums = [np.bincount(vertices, own) for own in values.reshape(len(vertices), -1).T]
    fields = {"u_averaged": in_space(np.column_stack(sums) / np.bincount(vertices)[:, None])}
    if has_companion(level):
        fields["companion"] = in_space(companion(level.mesh, level.solution.u).at_vertices)
    return fields
