"""The method of the paper."""

import numpy as np

from solver_core.estimate.indicators import Indicators, edge_indicators, volume_terms
from solver_core.linalg.factorisation import HeadStart
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.methods.interface import Method
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import outer_normals
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.quadrature.data import Law, by_law
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.solve.poisson import solve_poisson
from solver_core.solve.stokes import solve_stokes
from solver_core.solve.system import Solution, build_system, own_sides, solution_of
from solver_core.values.arrays import Floats


def solve(
    equation: Equation,
    mesh: Mesh,
    moments: TriangleMoments,
    boundary: BoundaryMoments,
    head_start: HeadStart,
) -> Solution:
    """Solve the Poisson or the Stokes problem with Crouzeix-Raviart functions."""
    system = build_system(equation, mesh, moments.load, boundary, head_start)
    found = solve_stokes(system) if equation.is_stokes else solve_poisson(system)
    return solution_of(system, found, moments, boundary)


def indicators(equation: Equation, mesh: Mesh, solution: Solution) -> Indicators:
    """Compute the paper's indicators."""
    volume_squared, oscillation_squared = volume_terms(equation, mesh, solution)
    weights = equation.coefficients.edge_weights(mesh)
    squared = edge_indicators(equation, mesh, solution, volume_squared, weights)
    return Indicators(squared, volume_squared, oscillation_squared, weights)


def reactions(
    equation: Equation, mesh: Mesh, solution: Solution, load: Floats | None = None
) -> Floats:
    """Compute the flux or the traction through each boundary edge from the residual.

    If `load` is given, it replaces the moments of f on the triangle of each boundary edge.
    """
    edges, normals, boundary = mesh.boundary_edges, outer_normals(mesh), solution.boundary
    triangles, own = own_sides(mesh, edges)
    sides, rows = mesh.edges_of_triangle[triangles], np.arange(len(edges))
    flux = equation.coefficients.flux(mesh, solution.gradient, triangles)
    result = np.einsum("bcd,bd->bc", flux, normals)
    if solution.pressure is not None:
        result -= solution.pressure[triangles, None] * normals
    load = solution.moments.load[triangles] if load is None else load
    result -= mesh.areas[triangles, None] * load[:, :-1].reshape(len(edges), 3, -1)[rows, own]

    # An edge's basis function is ±(2s − 1) on the triangle's other sides, where flux data act.
    lengths = np.hypot(*normals.T)[:, None]
    tilts = boundary.is_neumann[:, None] * lengths * boundary.slope
    for step, sign in ((1, 1.0), (2, -1.0)):
        neighbours = sides[rows, (own + step) % 3]
        is_boundary = mesh.part_of_edge[neighbours] != NONE
        result[np.searchsorted(edges, neighbours[is_boundary])] -= sign * tilts[is_boundary]
    from_residual = dict.fromkeys((Law.DIRICHLET, Law.ROBIN, Law.FLOATING, Law.SLIP), result)
    given = lengths * boundary.mean
    if equation.ambient_pressure:
        given -= equation.ambient_pressure * normals
    return by_law(boundary.laws, from_residual | {Law.NEUMANN: given})


METHOD = Method(
    title="Crouzeix-Raviart",
    pdes=("poisson", "stokes"),
    laws=frozenset({Law.DIRICHLET, Law.NEUMANN, Law.ROBIN, Law.FLOATING, Law.SLIP}),
    is_the_papers=True,
    solve=solve,
    indicators=indicators,
    reactions=reactions,
)
