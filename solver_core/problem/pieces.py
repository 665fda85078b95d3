"""The edge-connected pieces of a domain, and what their boundary conditions leave undetermined."""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.data import Law, by_law
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Bools, Floats, Ints, frozen

_INVOLVES_U = {Law.DIRICHLET: 1, Law.NEUMANN: 0, Law.ROBIN: 1, Law.FLOATING: 0, Law.SLIP: 1}
_LETS_FLUID_OUT = {Law.DIRICHLET: 0, Law.NEUMANN: 1, Law.ROBIN: 1, Law.FLOATING: 1, Law.SLIP: 0}


@dataclass(frozen=True, eq=False)
class Pieces:
    """Parts of the domain that only a conductor joins count as one piece."""

    of_triangle: Ints
    of_boundary_edge: Ints
    is_enclosed: Bools
    """No fluid can leave freely: the pressure is free up to a constant."""
    is_unanchored: Bools
    """No condition involves the value of u, which is free up to a constant."""
    areas: Floats
    """(T,) those of the mesh"""

    @classmethod
    def of(cls, equation: Equation, mesh: Mesh) -> "Pieces":
        """Find the pieces of `mesh`, and what the conditions of `equation` leave open on each."""
        laws, conductors = equation.laws(mesh), equation.conductors(mesh)
        beside, neighbours = mesh.triangles_of_edge[mesh.boundary_edges, 0], mesh.triangles_of_edge
        if (is_floating := conductors != NONE).any():
            last = np.empty(conductors.max() + 1, dtype=neighbours.dtype)
            last[conductors[is_floating]] = beside[is_floating]
            neighbours = neighbours.copy()
            neighbours[mesh.boundary_edges[is_floating], 1] = last[conductors[is_floating]]
        of_triangle = connected_groups(frozen(neighbours), mesh.n_triangles)
        is_open = np.bincount(of_triangle[beside], by_law(laws, _LETS_FLUID_OUT)) > 0
        is_anchored = np.bincount(of_triangle[beside], by_law(laws, _INVOLVES_U)) > 0
        return cls(of_triangle, of_triangle[beside], ~is_open, ~is_anchored, mesh.areas)

    def means(self, values: Floats, selected: Bools) -> Floats:
        """Average the (T,) `values` over each triangle's piece.

        The mean is 0 unless that is `selected`.
        """
        if len(selected) == 1:
            mean = selected[0] * np.einsum("t,t", self.areas, values) / self.areas.sum()
            return np.broadcast_to(mean, values.shape)
        integrals = np.bincount(self.of_triangle, self.areas * values)
        means: Floats = selected * integrals / np.bincount(self.of_triangle, self.areas)
        return means.take(self.of_triangle)


@kernel
def connected_groups(pairs: Ints, count: int) -> Ints:
    """Number the groups of `count` items that the (n, 2) `pairs` join, and return each item's.

    A pair whose second entry is NONE joins nothing. Union-find is quick enough for every level.
    """
    root = np.arange(count)
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        if b != NONE:
            while root[a] != a:
                root[a] = a = root[root[a]]
            while root[b] != b:
                root[b] = b = root[root[b]]
            root[max(a, b)] = min(a, b)
    groups = 0
    for item in range(count):
        if root[item] == item:
            root[item], groups = groups, groups + 1
        else:
            root[item] = root[root[item]]
    return root


def outer_normals(mesh: Mesh) -> Floats:
    """Compute the (B, 2) outer normals of `mesh.boundary_edges`, each as long as its edge."""
    normals: Floats = mesh.edge_vectors(mesh.boundary_edges)[:, ::-1] * (1.0, -1.0)
    return normals
