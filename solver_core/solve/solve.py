"""SOLVE on one mesh."""

from functools import partial

from solver_core.linalg.sparse import is_for_compiled_code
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
from solver_core.runtime.parallel import beside
from solver_core.solve.system import Solution, free_edges, free_vertices

Origin = tuple[TriangleMoments, Refinement]
"""The moments on the mesh before, and the step from there"""


def solve(equation: Equation, mesh: Mesh, origin: Origin | None = None) -> Solution:
    """The discrete solution on `mesh`. Its `origin` spares integrating over the old triangles."""
    integrate = partial(triangle_moments, equation, mesh)
    if origin:
        integrate = partial(refined_moments, equation, *origin)
    if is_for_compiled_code(mesh, equation.components):
        moments = beside(integrate, partial(_foresee, equation, mesh))
    else:
        moments = integrate()
    return method_of(equation).solve(equation, mesh, moments, boundary_moments(equation, mesh))


def _foresee(equation: Equation, mesh: Mesh) -> None:
    """In vain, and harmless, where the method holds one more site to fix a constant."""
    from solver_core.linalg.fronts import foresee

    if equation.is_conforming:
        sites, is_free = mesh.triangles, free_vertices(equation, mesh)
    else:
        sites, is_free = mesh.edges_of_triangle, free_edges(equation, mesh)
    foresee(mesh, sites, is_free, equation.components)
