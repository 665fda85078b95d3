"""Continuous piecewise linear elements for Poisson, after Diening, Kreuzer and Stevenson.

    η²(S) = Σ_{T ⊃ S} |T| ‖f‖²_T / a_T + h_S ‖[A∇u·n]‖²_S / a_S,

with a_S the larger weight beside S. A flux edge has g − A∇u·n for the jump. A Dirichlet edge has
a_S h_S ‖∂(g − u)/∂t‖²_S in its place, which vanishes for linear data. An edge with convection has
‖h (g − u) − A∇u·n‖²_S / max(h, a_S / h_S), and a floating edge nothing.
"""

from dataclasses import replace

import numpy as np

from solver_core.estimate.convection import trace_distance
from solver_core.estimate.indicators import Indicators, edge_sums, volume_terms
from solver_core.linalg.factorisation import HeadStart
from solver_core.mesh.triangulation import Mesh
from solver_core.methods.interface import Method
from solver_core.problem.boundary_data import end_values
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import outer_normals
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.quadrature.data import Law, by_law
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.solve.convection import Convection
from solver_core.solve.poisson import solve_poisson
from solver_core.solve.system import (
    Solution,
    System,
    boundary_rise,
    build_system,
    free_vertices,
    own_sides,
    solution_of,
    ties,
)
from solver_core.values.arrays import Floats, Ints

_SCALE = -2.0
"""This multiple of a vertex's hat has the gradient of the opposite edge's basis function."""


def solve(
    equation: Equation,
    mesh: Mesh,
    moments: TriangleMoments,
    boundary: BoundaryMoments,
    head_start: HeadStart,
) -> Solution:
    """Solve on the vertices, and store the result by its values at the edge midpoints."""
    on_edges = build_system(equation, mesh, moments.load, boundary, head_start)
    scaled, gradient, _ = solve_poisson(_on_vertices(equation, on_edges, boundary))
    at_ends = scaled[:, 0].take(mesh.edges)
    u = _SCALE / 2 * (at_ends[:, :1] + at_ends[:, 1:])
    solution = solution_of(on_edges, (u, gradient, None), moments, boundary)
    if on_edges.convection is None:
        return solution
    # This method takes the whole integral of convection, and not its value at the midpoints.
    _, variance = trace_distance(mesh, solution, boundary)
    lengths = np.hypot(*mesh.edge_vectors(mesh.boundary_edges).T)
    beyond = float(equation.coefficients.convection_on(mesh) * lengths @ variance)
    return replace(solution, work=solution.work - beyond / 2)


def _on_vertices(equation: Equation, system: System, boundary: BoundaryMoments) -> System:
    """Turn a Crouzeix-Raviart system into that of the hat functions.

    A hat is half the sum of the basis functions of the edges at its vertex.
    """
    mesh, count = system.mesh, system.mesh.n_points
    load = sum(np.bincount(ends, system.load[:, 0], count) for ends in mesh.edges.T)
    edges = mesh.boundary_edges
    fixed = edges[boundary.is_dirichlet]
    ends, values = mesh.edges[fixed].ravel(), end_values(equation, mesh)[boundary.is_dirichlet]
    shares = np.bincount(ends, minlength=count)
    prescribed = np.bincount(ends, values.ravel(), count) / np.maximum(shares, 1)
    is_free = free_vertices(equation, mesh)
    # On a piece without Dirichlet data one edge is held. Here it must be a single vertex.
    is_free[mesh.edges[~system.is_free, 0]] = False
    return replace(
        system,
        sites=mesh.triangles,
        is_free=is_free,
        prescribed=prescribed[:, None] / _SCALE,
        load=_SCALE / 2 * np.reshape(load, (-1, 1)),
        convection=system.convection and _convection(mesh, system.convection, boundary),
        tied_to=ties(count, mesh.edges[edges].ravel(), np.repeat(equation.conductors(mesh), 2)),
    )


def _convection(mesh: Mesh, at_midpoints: Convection, boundary: BoundaryMoments) -> Convection:
    """Integrate exactly, with the projection of the ambient values onto the linear functions."""
    is_robin = boundary.laws == Law.ROBIN
    triangles, own = own_sides(mesh, mesh.boundary_edges[is_robin])
    start, end = np.eye(3)[(own + 1) % 3], np.eye(3)[(own + 2) % 3]
    ends = start + end
    mass = (ends[:, :, None] * ends[:, None] + ends[:, :, None] * np.eye(3)) / 6
    conductance = at_midpoints.matrices.sum(axis=(1, 2), keepdims=True)
    ambient = boundary.mean[is_robin] + 3 * boundary.slope[is_robin] * (end - start)
    return Convection(triangles, _SCALE**2 * conductance * mass, ambient / _SCALE)


def indicators(equation: Equation, mesh: Mesh, solution: Solution) -> Indicators:
    """Compute the indicators of the formula above."""
    volume_squared, oscillation_squared = volume_terms(equation, mesh, solution)
    weights = equation.coefficients.edge_weights(mesh, np.fmax)
    flux = equation.coefficients.flux(mesh, solution.gradient)
    turned = np.empty_like(flux)
    turned[:, :, 0], turned[:, :, 1] = -flux[:, :, 1], flux[:, :, 0]
    squared = edge_sums(mesh, turned, volume_squared, 1 / weights)

    edges, boundary = mesh.boundary_edges, solution.boundary
    triangles, tangents = mesh.triangles_of_edge[edges, 0], mesh.edge_vectors(edges)
    of_values = (boundary_rise(mesh, solution) - boundary.slope)[:, 0]
    lengths, through = np.hypot(*tangents.T), (turned[triangles, 0] * tangents).sum(axis=1)
    of_flux = through - lengths * boundary.mean[:, 0]
    terms = {
        Law.DIRICHLET: weights[edges] * (of_values**2 + boundary.oscillation_squared),
        Law.NEUMANN: (of_flux**2 + boundary.oscillation_squared) / weights[edges],
        Law.FLOATING: np.zeros(len(edges)),
    }
    if equation.coefficients.convection is not None:
        conductance = equation.coefficients.convection_on(mesh) * lengths
        mean, variance = trace_distance(mesh, solution, boundary)
        miss_squared = (through - conductance * mean) ** 2 + conductance**2 * variance
        terms[Law.ROBIN] = miss_squared / np.maximum(conductance, weights[edges])
    squared[edges] += by_law(boundary.laws, terms)
    return Indicators(squared, volume_squared, oscillation_squared, weights)


def reactions(equation: Equation, mesh: Mesh, solution: Solution) -> Floats:
    """Compute the flux through each boundary edge from the residual, which is known by vertex.

    An edge whose flux is unknown takes that of its own triangle, and of the rest a share by its
    length.
    """
    edges, boundary, normals = mesh.boundary_edges, solution.boundary, outer_normals(mesh)
    lengths = np.hypot(*normals.T)
    conductance = equation.coefficients.convection_on(mesh) * lengths
    # With so strong a convection, h (g − u) is lost in the rounding of u.
    is_fixed = conductance > 1e6 * equation.coefficients.largest.max()
    is_fixed |= boundary.is_dirichlet | (boundary.laws == Law.FLOATING)

    def flux(triangles: Ints) -> Floats:
        return equation.coefficients.flux(mesh, solution.gradient, triangles)[:, 0]

    ends = mesh.edges[edges]
    reach = np.bincount(ends.ravel(), np.repeat(lengths * is_fixed, 2), mesh.n_points)
    triangles, k = np.divmod(np.flatnonzero((reach > 0).take(mesh.triangles)), 3)
    at, after, before = (mesh.triangles[triangles, (k + step) % 3] for step in range(3))
    hat_gradients = (mesh.points[before] - mesh.points[after])[:, ::-1] * (-0.5, 0.5)
    load = solution.moments.load[triangles, :3]
    against_hat = mesh.areas[triangles] * (load.sum(axis=1) - load[np.arange(len(k)), k]) / 2
    residuals = (flux(triangles) * hat_gradients).sum(axis=1) - against_hat

    own = (flux(mesh.triangles_of_edge[edges, 0]) * normals).sum(axis=1)
    rise = boundary_rise(mesh, solution)[:, 0]
    mean, moment = boundary.mean[:, 0], boundary.slope[:, 0]
    moments_of_flux = {
        Law.DIRICHLET: 0.0,
        Law.FLOATING: 0.0,
        Law.NEUMANN: (lengths * [mean, moment]).T,
        Law.ROBIN: (conductance * [mean - solution.deviation[edges, 0], moment - rise / 6]).T,
    }
    totals, tilts = by_law(boundary.laws, moments_of_flux).T
    totals[is_fixed], tilts[is_fixed] = own[is_fixed], 0.0
    at_ends = np.column_stack([totals - tilts, totals + tilts]) / 2
    rest = np.bincount(np.append(at, ends), np.append(residuals, -at_ends), mesh.n_points)
    shares = (rest[ends[is_fixed]] / reach[ends[is_fixed]]).sum(axis=1)
    totals[is_fixed] += lengths[is_fixed] * shares
    return np.asarray(totals[:, None])


METHOD = Method(
    title="Conforming P1",
    pdes=("poisson",),
    laws=frozenset({Law.DIRICHLET, Law.NEUMANN, Law.ROBIN, Law.FLOATING}),
    outside_theorem="The method is conforming P1, which has a theorem of its own.",
    is_conforming=True,
    energy_sign=-1.0,
    solve=solve,
    indicators=indicators,
    reactions=reactions,
)
