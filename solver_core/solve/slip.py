"""The constraint u·n = 0 at the midpoints of the edges with slip.

The unknowns stay the two Cartesian components. Matrices and residuals are projected onto the
tangent, and the normal component gets an equation of its own, which sets it to zero.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Slip:
    mesh: Mesh
    edges: Ints
    """(n,)"""
    normals: Floats
    """(n, 2) of length 1"""
    row_of_edge: Ints
    """(E,) index into `edges`, or NONE"""

    @classmethod
    def on(cls, mesh: Mesh, edges: Ints) -> "Slip":
        """Describe the constraint on the given boundary `edges`."""
        normals = mesh.edge_vectors(edges)[:, ::-1] * (1.0, -1.0)
        row_of_edge = np.full(mesh.n_edges, NONE, dtype=np.int32)
        row_of_edge[edges] = np.arange(len(edges))
        return cls(mesh, edges, normals / np.hypot(*normals.T)[:, None], row_of_edge)

    def projected(self, vectors: Floats) -> Floats:
        """Remove the normal components from the (E, 2) `vectors`, in place."""
        across = (vectors[self.edges] * self.normals).sum(axis=1, keepdims=True)
        vectors[self.edges] -= across * self.normals
        return vectors

    def constrained(self, matrices: Floats, triangles: Ints) -> Floats:
        """Project the element `matrices` of `triangles` in place. The velocities come first."""
        row_of_side = self.row_of_edge[self.mesh.edges_of_triangle[triangles]]
        for k in range(3):
            rows = np.flatnonzero(row_of_side[:, k] != NONE)
            normal = np.zeros((len(rows), matrices.shape[1]))
            normal[:, 2 * k : 2 * k + 2] = self.normals[row_of_side[rows, k]]
            across = normal[:, :, None] * normal[:, None]
            along = np.eye(matrices.shape[1]) - across
            matrices[rows] = along @ matrices[rows] @ along + across
        return matrices
