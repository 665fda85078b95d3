"""What bisecting a set of edges does, without building the refined mesh.

The cost grows with the set and not with the mesh, so it can follow the cursor.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.values.arrays import Floats, FrozenArrays, Ints


@dataclass(frozen=True, eq=False)
class Bisections(FrozenArrays):
    """The n triangles that are cut. Each is halved, and then m of the halves are halved again."""

    triangles: Ints
    """(n,) ascending"""
    children: Ints
    """(n,) 2, 3 or 4"""
    first: Floats
    """(n, 2 ends, 2) from the newest vertex to the midpoint of the refinement edge"""
    second: Floats
    """(m, 2 ends, 2) likewise, in the halves"""
    halves: Floats
    """(2 n, 3, 2) the corners of the pieces after the first bisections, newest vertex first"""
    pieces: Floats
    """(2 n + m, 3, 2) and after the second"""

    @property
    def count(self) -> int:
        """n + m, which is also the number of triangles that the mesh gains."""
        return len(self.first) + len(self.second)


def bisections_of(mesh: Mesh, edges: Ints) -> Bisections:
    """Return the cuts that bisect `edges`.

    These must hold all that they force: a ref'd set or a closure.
    """
    triangles = np.setdiff1d(mesh.triangles_of_edge[edges], [NONE])
    first, halves = _halved(mesh.points[mesh.triangles[triangles]])
    is_cut = np.isin(mesh.edges_of_triangle[triangles][:, [2, 1]], edges)
    second, quarters = _halved(halves[is_cut.ravel()])
    pieces = np.concatenate([halves[~is_cut.ravel()], quarters])
    return Bisections(triangles, 2 + is_cut.sum(axis=1), first, second, halves, pieces)


def forcings(mesh: Mesh, edges: Ints) -> Ints:
    """Pair each of `edges` with each other edge that it forces directly, as (n, 2)."""
    triangles = mesh.triangles_of_edge[edges].ravel()
    pairs = np.column_stack([np.repeat(edges, 2), mesh.edges_of_triangle[triangles, 0]])
    direct: Ints = pairs[(triangles != NONE) & (pairs[:, 0] != pairs[:, 1])]
    return direct


def _halved(corners: Floats) -> tuple[Floats, Floats]:
    """Bisect (n, 3, 2) triangles, and return the (n, 2, 2) cuts and the (2 n, 3, 2) halves."""
    v0, v1, v2 = corners.transpose(1, 0, 2)
    m = 0.5 * (v1 + v2)
    return np.stack([v0, m], axis=1), np.stack([m, v0, v1, m, v2, v0], axis=1).reshape(-1, 3, 2)
