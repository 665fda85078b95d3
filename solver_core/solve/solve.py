"""SOLVE on one mesh."""

import numpy as np

from solver_core.errors import SolverError
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.boundary_moments import boundary_moments
from solver_core.problem.equation import Equation
from solver_core.problem.triangle_moments import TriangleMoments, triangle_moments
from solver_core.solve.poisson import solve_poisson
from solver_core.solve.stokes import solve_stokes
from solver_core.solve.system import Solution, build_system

_SOLVERS = {"poisson": solve_poisson, "stokes": solve_stokes}


def solve(equation: Equation, mesh: Mesh, moments: TriangleMoments | None = None) -> Solution:
    """The Crouzeix-Raviart solution on `mesh`, given its `moments` if they are known already."""
    moments = moments or triangle_moments(equation, mesh)
    boundary = boundary_moments(equation, mesh)
    system = build_system(equation, mesh, moments, boundary)
    u, gradient, pressure = _SOLVERS[equation.problem.pde](system)
    pieces = system.pieces
    if pieces is not None and pieces.is_floating.any():
        for column in u.T:
            means = pieces.means(column[mesh.edges_of_triangle].mean(axis=1), pieces.is_floating)
            column -= means[mesh.triangles_of_edge[:, 0]]
    work = float(np.einsum("ec,ec", system.load, u))
    if not np.isfinite(work):
        raise SolverError("The solution is too large for floating point.")
    return Solution(u, gradient, pressure, work, moments, boundary, pieces)
