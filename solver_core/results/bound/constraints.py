"""What the boundary conditions prescribe of the conforming function v."""

from dataclasses import dataclass

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.results.bound.lifting import dirichlet_values
from solver_core.solve.system import Solution
from solver_core.values.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Constraints:
    fixed_edges: Ints
    """On these edges, v has the mean of u_T."""
    is_fixed: Bools
    """(V,) whether v is prescribed at the vertex"""
    values: Floats
    """(V, c) the values of v where it is prescribed"""

    def imposed_on(self, values: Floats) -> Floats:
        """Return the admissible values at the vertices that are nearest to the (V, c) `values`."""
        return np.where(self.is_fixed[:, None], self.values, values)


def constraints_of(equation: Equation, mesh: Mesh, solution: Solution) -> Constraints:
    fixed_edges = mesh.boundary_edges[solution.boundary.is_dirichlet]
    is_fixed = np.zeros(mesh.n_points, dtype=bool)
    is_fixed[mesh.edges[fixed_edges]] = True
    return Constraints(fixed_edges, is_fixed, dirichlet_values(equation, mesh))
