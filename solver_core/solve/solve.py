"""SOLVE on one mesh."""

from solver_core.mesh.triangulation import Mesh
from solver_core.methods.table import method_of
from solver_core.problem.boundary_moments import boundary_moments
from solver_core.problem.equation import Equation
from solver_core.problem.triangle_moments import TriangleMoments, triangle_moments
from solver_core.solve.system import Solution


def solve(equation: Equation, mesh: Mesh, moments: TriangleMoments | None = None) -> Solution:
    """The discrete solution on `mesh`, given its `moments` if they are known already."""
    moments = moments or triangle_moments(equation, mesh)
    return method_of(equation).solve(equation, mesh, moments, boundary_moments(equation, mesh))
