"""Integrals of the data over the domain itself, where the mesh is a polygon that stands for it."""

from dataclasses import dataclass, replace

import numpy as np

from solver_core.mesh.refine import refine
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.quadrature.boundary_moments import boundary_moments
from solver_core.quadrature.data import Data
from solver_core.quadrature.triangle_moments import triangle_moments
from solver_core.values.arrays import Floats, Ints

_ROMBERG = np.array([1, -20, 64]) / 45
_RICHARDSON = np.array([0, -1, 4]) / 3
"""Weights for three polygons with chords of halving length. Their errors go like h² and h⁴."""
_SAFETY = 10


@dataclass(frozen=True, eq=False)
class TrueIntegrals:
    """Integrals over the triangles or the boundary edges of a mesh, each taken up to its curves."""

    values: Floats
    doubts: Floats
    """How far each may be off for that reason"""

    @classmethod
    def extrapolated(cls, on_polygons: list[Floats]) -> "TrueIntegrals":
        values = np.tensordot(_ROMBERG, on_polygons, 1)
        return cls(values, _SAFETY * np.abs(values - np.tensordot(_RICHARDSON, on_polygons, 1)))


def boundary_integrals(given: Data, mesh: Mesh) -> TrueIntegrals:
    """Integrate the c components of g and then g·n over each boundary edge, as (B, c + 1)."""
    found, fine, edge_of_edge = [], mesh, np.arange(mesh.n_edges)
    for step in range(len(_ROMBERG)):
        if step:
            refinement = refine(fine, fine.curved_edges)
            fine, parents = refinement.mesh, refinement.parent_of_edge
            edge_of_edge = np.append(edge_of_edge, NONE)[parents]
        g, (dx, dy) = boundary_moments(given, fine).mean, fine.edge_vectors(fine.boundary_edges).T
        own = np.column_stack([np.hypot(dx, dy)[:, None] * g, g[:, 0] * dy - g[:, -1] * dx])
        if not mesh.follows_curves:
            return TrueIntegrals(own, np.zeros_like(own))
        rows = np.searchsorted(mesh.boundary_edges, edge_of_edge[fine.boundary_edges])
        found.append(_summed(own, rows))
    return TrueIntegrals.extrapolated(found)


def load_integrals(given: Data, mesh: Mesh, load_moments: Floats) -> TrueIntegrals:
    """Integrate f over each triangle, as (T, c). The `load_moments` are those on `mesh`."""
    found, fine, root = [], mesh, np.arange(mesh.n_triangles)
    for step in range(len(_ROMBERG)):
        if step:
            refinement = refine(fine, fine.curved_edges)
            fine, root = refinement.mesh, root[refinement.parent_of_triangle]
            load_moments = triangle_moments(replace(given, exact_fields=()), fine).load
        own = fine.areas[:, None] * load_moments[:, :-1].reshape(len(root), 3, -1).sum(axis=1)
        if not mesh.follows_curves:
            return TrueIntegrals(own, np.zeros_like(own))
        found.append(_summed(own, root))
    return TrueIntegrals.extrapolated(found)


def _summed(rows: Floats, groups: Ints) -> Floats:
    return np.column_stack([np.bincount(groups, column) for column in rows.T]).astype(float)
