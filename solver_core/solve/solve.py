"""SOLVE on one mesh."""

from functools import partial

from solver_core.mesh.refine import Refinement
from solver_core.mesh.triangulation import Mesh
from solver_core.methods.table import method_of
from solver_core.parallel import beside
from solver_core.problem.boundary_moments import boundary_moments
from solver_core.problem.equation import Equation
from solver_core.problem.triangle_moments import TriangleMoments, refined_moments, triangle_moments
from solver_core.solve.sparse import is_for_compiled_code
from solver_core.solve.system import Solution, free_edges

Origin = tuple[TriangleMoments, Refinement]
"""The moments on the mesh before, and the step from there"""


def solve(equation: Equation, mesh: Mesh, origin: Origin | None = None) -> Solution:
    """The discrete solution on `mesh`. Its `origin` spares integrating over the old triangles."""
    integrate = partial(triangle_moments, equation, mesh)
    if origin:
        integrate = partial(refined_moments, equation, *origin)
    if equation.is_conforming or not is_for_compiled_code(mesh, equation.components):
        moments = integrate()
    else:
        from solver_core.solve.fronts import foresee

        is_free = free_edges(equation, mesh)
        moments = beside(integrate, partial(foresee, mesh, is_free, equation.components))
    return method_of(equation).solve(equation, mesh, moments, boundary_moments(equation, mesh))
