"""The companion operator K_T: CR(T) → H¹₀(Ω) of Lemma 3.2, and I_T* ∘ K_T of Lemma 3.3."""

from dataclasses import dataclass

from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.solve.elements import nodal_averages
from solver_core.theory.interpolation import barycentric_coordinates, interpolate_function
from solver_core.theory.lattice import nesting
from solver_core.values.arrays import Floats, FrozenArrays, Ints


@dataclass(frozen=True, eq=False)
class Quadratic(FrozenArrays):
    """A continuous piecewise quadratic function with c components."""

    mesh: Mesh
    at_vertices: Floats
    """(V, c)"""
    at_midpoints: Floats
    """(E, c)"""

    def at(self, triangles: Ints, points: Floats) -> Floats:
        """Evaluate the function at the (n, 2) `points`, each in its own triangle, as (n, c)."""
        mesh = self.mesh
        weights = barycentric_coordinates(mesh, triangles, points)[:, :, None]
        of_vertices = weights * (2 * weights - 1) * self.at_vertices[mesh.triangles[triangles]]
        bubbles = 4 * weights[:, [1, 2, 0]] * weights[:, [2, 0, 1]]
        of_edges = bubbles * self.at_midpoints[mesh.edges_of_triangle[triangles]]
        values: Floats = (of_vertices + of_edges).sum(axis=1)
        return values


def why_no_companion(equation: Equation) -> str | None:
    """Say why K and J do not act on the solutions of `equation`, or return None if they do."""
    if equation.method.is_conforming:
        return "The operators mend the jumps of a Crouzeix-Raviart function, and this u has none."
    if equation.vanishes_on_boundary:
        return None
    return "The operators act on functions that are 0 on the whole boundary, and this u is not."


def companion(mesh: Mesh, v: Floats) -> Quadratic:
    """Compute K_T v: the nodal averages of v, plus bubbles that restore the mean on each edge."""
    at_vertices = nodal_averages(mesh, v)
    # Simpson's rule gives the mean of a quadratic along an edge.
    return Quadratic(mesh, at_vertices, (6 * v - at_vertices[mesh.edges].sum(axis=1)) / 4)


def interpolated_companion(coarse: Mesh, fine: Mesh, v: Floats) -> Floats:
    """Compute (I_T* ∘ K_T) v for v in CR(T), where T ≤ T*, as (E*, c)."""
    triangles = nesting(coarse, fine).parent_of_triangle[fine.triangles_of_edge[:, 0]]
    conforming = companion(coarse, v)
    return interpolate_function(fine, lambda points: conforming.at(triangles, points), degree=2)
