"""The error against an exact solution, triangle by triangle.

On each triangle ‖v − c‖² = ‖v − mean‖² + |T| |mean − c|² for a constant c, so the moments of the
exact solution are all that is needed.
"""

import numpy as np

from solver_core.estimate.convection import trace_distance
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import Equation
from solver_core.runtime.kernel import kernel
from solver_core.runtime.parallel import over_ranges
from solver_core.solve.system import Solution
from solver_core.values.arrays import Floats, Ints, read_only


def energy_density(equation: Equation, mesh: Mesh, gradient: Floats) -> Floats:
    """Compute (T,) ‖A^½ ∇_NC v‖²_T from the (T, c, 2) `gradient` of v."""
    return _weighted_squares(mesh, equation, gradient, np.empty((0, 0)))


def local_error_squared(equation: Equation, mesh: Mesh, solution: Solution) -> Floats | None:
    """Compute (T,) ‖A^½ ∇_NC (u − u_T)‖²_T, plus ∫ h (u − u_T)² over the triangle's sides with
    convection.

    Return None without an exact solution.
    """
    if not equation.exact_fields:
        return None
    squares = _weighted_squares(mesh, equation, solution.gradient, solution.moments.exact)
    if solution.boundary.exact is not None:
        edges, h = mesh.boundary_edges, equation.coefficients.convection_on(mesh)
        mean, variance = trace_distance(mesh, solution, solution.boundary.exact)
        on_edges = h * np.hypot(*mesh.edge_vectors(edges).T) * (mean * mean + variance)
        np.add.at(squares, mesh.triangles_of_edge[edges, 0], on_edges)
    return squares


def pressure_error_squared(equation: Equation, mesh: Mesh, solution: Solution) -> float | None:
    """Compute ‖p − p_T‖², up to a constant on each enclosed piece; None if p is unknown."""
    pressure = solution.gauge_pressure
    if pressure is None or solution.pieces is None or len(equation.exact_fields) < 5:
        return None
    mean, variance = solution.moments.exact[:, 4], solution.moments.exact[:, -1]
    difference = mean - pressure
    difference -= solution.pieces.means(difference, solution.pieces.is_enclosed)
    return float((mesh.areas * (variance + difference * difference)).sum())


def _weighted_squares(mesh: Mesh, equation: Equation, gradient: Floats, exact: Floats) -> Floats:
    squares, fields = np.empty(mesh.n_triangles), (read_only(gradient), read_only(exact))
    arrays = (
        mesh.areas,
        mesh.region_of_triangle,
        equation.coefficients.diffusion,
        *fields,
        squares,
    )
    over_ranges(lambda a, b: _squares(*arrays, a, b), mesh.n_triangles, 100_000)
    return squares


@kernel
def _squares(
    areas: Floats,
    region_of_triangle: Ints,
    diffusion: Floats,
    gradient: Floats,
    exact: Floats,
    squares: Floats,
    start: int,
    stop: int,
) -> None:
    has_exact = len(exact) > 0
    for t in range(start, stop):
        region = region_of_triangle[t]
        total = exact[t, exact.shape[1] - 2] if has_exact else 0.0
        for c in range(gradient.shape[1]):
            dx = gradient[t, c, 0] - (exact[t, 2 * c] if has_exact else 0.0)
            dy = gradient[t, c, 1] - (exact[t, 2 * c + 1] if has_exact else 0.0)
            total += diffusion[region, 0, 0] * dx * dx + diffusion[region, 1, 1] * dy * dy
            total += 2 * diffusion[region, 0, 1] * dx * dy
        squares[t] = areas[t] * total
