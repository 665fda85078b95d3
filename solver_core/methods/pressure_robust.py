"""Linke's pressure-robust Crouzeix-Raviart method for Stokes.

The load is tested with Πv, the Raviart-Thomas interpolant of the test function. That is exactly
divergence-free where v is so on each triangle, so a gradient in f goes into the pressure alone.
The indicator is blind to gradients too:

    η²(S) = Σ_{T ⊃ S} |T|² ‖curl f‖²_T / ν + h_S³ ‖[f·t]‖²_S / ν + ν h_S ‖[∇u t]‖²_S.

A Dirichlet edge has no term in f·t. For a traction edge, see `_for_normal_means`.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from solver_core.estimate.indicators import Indicators, curl_terms, edge_indicators
from solver_core.linalg.factorisation import HeadStart
from solver_core.mesh.triangulation import Mesh
from solver_core.methods import crouzeix_raviart
from solver_core.methods.interface import Method
from solver_core.methods.load_jumps import load_jumps
from solver_core.problem.equation import Equation
from solver_core.quadrature.boundary_moments import BoundaryMoments
from solver_core.quadrature.data import Law
from solver_core.quadrature.edge_intervals import edge_intervals
from solver_core.quadrature.points import edge_variables, evaluate
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.quadrature.triangle_moments import TriangleMoments
from solver_core.runtime.parallel import over_ranges
from solver_core.solve.stokes import solve_stokes
from solver_core.solve.system import Solution, build_system, solution_of
from solver_core.values.arrays import Floats, Ints, frozen

_TRIANGLES_AT_ONCE = 10_000


def solve(
    equation: Equation,
    mesh: Mesh,
    moments: TriangleMoments,
    boundary: BoundaryMoments,
    head_start: HeadStart,
) -> Solution:
    """Solve the Stokes problem with the load and the tractions tested with Πv."""
    parts = over_ranges(
        lambda a, b: _tested(mesh, moments, slice(a, b)), mesh.n_triangles, _TRIANGLES_AT_ONCE
    )
    boundary = _for_normal_means(equation, mesh, boundary)
    system = build_system(equation, mesh, frozen(np.concatenate(parts)), boundary, head_start)
    return solution_of(system, solve_stokes(system), moments, boundary)


def _tested(mesh: Mesh, moments: TriangleMoments, triangles: Ints | slice) -> Floats:
    """Return the load's moments with Π(φ_k e) = (N_k·e) (x − x_k) / (2|T|) in place of φ_k e."""
    load = moments.load[triangles].copy()
    against_basis = load[:, :6].T.reshape(3, 2, -1).copy()
    against_hats = (against_basis.sum(axis=0) - against_basis) / 2
    corners = np.ascontiguousarray(mesh.points.take(mesh.triangles[triangles].T, 0).swapaxes(1, 2))
    for k in range(3):
        i, j = (k + 1) % 3, (k + 2) % 3
        moment = against_hats[i] * (corners[i] - corners[k])
        moment += against_hats[j] * (corners[j] - corners[k])
        dx, dy = (corners[j] - corners[i]) * (moment.sum(axis=0) / (2 * mesh.areas[triangles]))
        load[:, 2 * k], load[:, 2 * k + 1] = dy, -dx
    return load


def _for_normal_means(equation: Equation, mesh: Mesh, boundary: BoundaryMoments) -> BoundaryMoments:
    """Test the normal part of a traction g with Πv too, which is constant along the edge.

    A pressure that f and g share then moves nothing. Of the data, the indicator gets the variation
    of g·t, and that of g·n + ∫ f·t along the edge, in which such a pressure cancels.
    """
    slope, oscillation_squared = boundary.slope.copy(), boundary.oscillation_squared.copy()
    points, weights = gauss(GAUSS_POINTS)
    for data, rows in equation.on_boundary(mesh):
        if data.law != Law.NEUMANN:
            continue
        edges = mesh.boundary_edges[rows]
        lengths = np.hypot(*mesh.edge_vectors(edges).T)
        tangents = mesh.edge_vectors(edges) / lengths[:, None]
        slope[rows] = tangents * (slope[rows] * tangents).sum(axis=1, keepdims=True)

        both = replace(data, value=data.value + equation.only_load.nodes)
        both = replace(both, is_delicate=data.is_delicate or equation.breaks is not None)
        intervals = edge_intervals(equation, mesh, both, edges)
        row, first = intervals.row, np.searchsorted(intervals.row, np.arange(len(rows)))
        at = edge_variables(mesh, equation.constants, edges[row], intervals.along(points))
        (gx, gy, fx, fy), (tx, ty) = evaluate(both.value, at, data.field), tangents[row].T
        rise = (fx * tx + fy * ty) * intervals.width * lengths[row]
        before = np.cumsum(weights @ rise) - weights @ rise
        potential = before - before[first][row] + _integration_matrix() @ rise
        parts = np.array([gx * tx + gy * ty, gx * ty - gy * tx + potential])
        parts -= np.add.reduceat(intervals.width * (weights @ parts), first, axis=1)[:, None, row]
        squares = intervals.width * (weights @ (parts * parts)).sum(axis=0)
        oscillation_squared[rows] = lengths**2 * np.add.reduceat(squares, first)
    return replace(boundary, slope=slope, oscillation_squared=oscillation_squared)


@cache
def _integration_matrix() -> Floats:
    """Return the matrix from values at the Gauss points to their interpolant's integrals from 0 to
    each point.
    """
    s, powers = gauss(GAUSS_POINTS)[0][:, None], np.arange(GAUSS_POINTS)
    return np.asarray((s ** (powers + 1) / (powers + 1)) @ np.linalg.inv(s**powers))


def indicators(equation: Equation, mesh: Mesh, solution: Solution) -> Indicators:
    """Compute the indicators of the formula above."""
    moments, viscosity = solution.moments, equation.problem.viscosity
    volume_squared, oscillation_squared = curl_terms(equation, mesh, solution)
    inside, across = load_jumps(mesh, moments)
    volume_squared += inside / viscosity
    weights = equation.coefficients.edge_weights(mesh)
    squared = (
        edge_indicators(equation, mesh, solution, volume_squared, weights) + across / viscosity
    )
    # The velocity inherits the rounding error of the forces that the pressure balances.
    assert solution.gauge_pressure is not None
    area, load = float(mesh.areas.sum()), moments.load[:, :6]
    stress = max(load.max(), -load.min()) * np.sqrt(area) + np.abs(solution.gauge_pressure).mean()
    least_size = 1e-3 * float(stress * np.sqrt(area)) / viscosity
    return Indicators(squared, volume_squared, oscillation_squared, weights, least_size)


def reactions(equation: Equation, mesh: Mesh, solution: Solution) -> Floats:
    """Compute the traction on each boundary edge from the residual, tested with Πv."""
    load = _tested(mesh, solution.moments, mesh.triangles_of_edge[mesh.boundary_edges, 0])
    return crouzeix_raviart.reactions(equation, mesh, solution, load)


METHOD = Method(
    title="Pressure-robust CR",
    pdes=("stokes",),
    laws=frozenset({Law.DIRICHLET, Law.NEUMANN, Law.SLIP}),
    outside_theorem="The method is pressure-robust.",
    is_pressure_robust=True,
    solve=solve,
    indicators=indicators,
    reactions=reactions,
)
