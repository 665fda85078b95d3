"""The floating parts of the boundary. Those that touch form one conductor, with one value of u."""

from collections.abc import Sequence

import numpy as np

from solver_core.errors import InputError, point_text
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.quadrature.data import BoundaryData, Law
from solver_core.values.arrays import Bools, Ints


def conductor_of_part(data_of_part: Sequence[BoundaryData], mesh: Mesh) -> Ints:
    """Number each conductor by its first part. One that touches prescribed values is refused."""
    laws = np.array([data.law for data in data_of_part])
    if not (laws == Law.FLOATING).any():
        return np.full(len(laws), NONE)
    vertices, parts = _ends_of_parts(mesh)
    is_floating, is_fixed = laws[parts] == Law.FLOATING, laws[parts] == Law.DIRICHLET
    if (touches := is_floating & np.isin(vertices, vertices[is_fixed])).any():
        vertex, part = vertices[touches][0], parts[touches][0]
        other = mesh.part_names[parts[is_fixed & (vertices == vertex)][0]]
        place = float(mesh.points[vertex, 0]), float(mesh.points[vertex, 1])
        # The fault is that of the two together, and the user may be on the way to the second.
        raise InputError(
            f"The floating side “{mesh.part_names[part]}” touches “{other}” at "
            f"{point_text(place)}, where u is prescribed. Make that side floating or insulated.",
            field="conditions",
            place=place,
        )
    return joined_parts(mesh, laws == Law.FLOATING)


def joined_parts(mesh: Mesh, is_floating: Bools) -> Ints:
    """Give each floating part the least index of those that it is joined to, and others NONE."""
    conductor = np.where(is_floating, np.arange(len(is_floating)), NONE)
    vertices, parts = _ends_of_parts(mesh)
    vertices, parts = vertices[is_floating[parts]], parts[is_floating[parts]]
    while True:
        least_at_vertex = np.full(mesh.n_points, len(conductor))
        np.minimum.at(least_at_vertex, vertices, conductor[parts])
        if (least_at_vertex[vertices] == conductor[parts]).all():
            return conductor
        np.minimum.at(conductor, conductor[parts], least_at_vertex[vertices])
        conductor[parts] = conductor[conductor[parts]]


def _ends_of_parts(mesh: Mesh) -> tuple[Ints, Ints]:
    """Return both ends of each boundary edge, and the edge's part for each of them."""
    edges = mesh.boundary_edges
    return mesh.edges[edges].ravel(), np.repeat(mesh.part_of_edge[edges], 2)


def added_totals(data_of_part: Sequence[BoundaryData], conductors: Ints, mesh: Mesh) -> list[str]:
    """Warn of a conductor on which several parts have a total flux, since one may be meant."""
    totals = np.array([data.total for data in data_of_part])
    for conductor in np.unique(conductors[totals != 0]):
        parts = np.flatnonzero((conductors == conductor) & (totals != 0))
        if len(parts) > 1:
            first, second = (mesh.part_names[part] for part in parts[:2])
            return [
                f"The floating sides “{first}” and “{second}” belong to one conductor, so the "
                f"total fluxes of its {len(parts)} sides add up to {totals[parts].sum():.6g}. To "
                "give one total for all, give the sides one name."
            ]
    return []
