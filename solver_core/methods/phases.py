"""SOLVE and ESTIMATE on one mesh, by the method of the equation."""

from functools import partial

from solver_core.estimate.estimate import Estimate, estimate_from
from solver_core.linalg.factorisation import HeadStart, order_unknowns, uses_cholesky
from solver_core.linalg.memory import FactorMemory
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.refine import Refinement
from solver_core.mesh.triangulation import Mesh
from solver_core.methods.table import method_of
from solver_core.problem.equation import Equation
from solver_core.quadrature.boundary_moments import boundary_moments
from solver_core.quadrature.triangle_moments import (
    TriangleMoments,
    refined_moments,
    triangle_moments,
)
from solver_core.runtime.parallel import side_by_side
from solver_core.solve.system import Solution, free_edges, free_vertices, under_ambient_pressure

Origin = tuple[TriangleMoments, Refinement]
"""The moments on the mesh before, and the step from there"""


def solve(
    equation: Equation, mesh: Mesh, origin: Origin | None = None, memory: FactorMemory | None = None
) -> Solution:
    """Compute the discrete solution on `mesh`.

    Its `origin` spares integrating over the old triangles, and `memory` spares fresh pages.
    """
    integrate = partial(triangle_moments, equation, mesh)
    if origin:
        integrate = partial(refined_moments, equation, *origin)
    ordering = None
    if uses_cholesky(mesh, equation.components):
        moments, ordering = side_by_side(
            integrate, lambda: order_unknowns(_expected_unknowns(equation, mesh))
        )
    else:
        moments = integrate()
    boundary, head_start = boundary_moments(equation, mesh), HeadStart(memory, ordering)
    solution = method_of(equation).solve(equation, mesh, moments, boundary, head_start)
    return under_ambient_pressure(solution, mesh, equation.ambient_pressure)


def _expected_unknowns(equation: Equation, mesh: Mesh) -> Unknowns:
    """Predict the unknowns, so that they can be ordered ahead of the solve.

    If the solve pins or ties further ones, it orders them again.
    """
    if equation.method.is_conforming:
        sites, is_free = mesh.triangles, free_vertices(equation, mesh)
    else:
        sites, is_free = mesh.edges_of_triangle, free_edges(equation, mesh)
    return Unknowns(mesh, sites, is_free, equation.components)


def estimate(equation: Equation, mesh: Mesh, solution: Solution) -> Estimate:
    """Compute the method's indicators, and all that follows from them."""
    indicators = method_of(equation).indicators(equation, mesh, solution)
    return estimate_from(equation, mesh, solution, indicators)
