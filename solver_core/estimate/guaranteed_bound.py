"""An upper bound of the error with no unknown constant.

With K the companion operator and a, b, c the sides of T,

    ‖∇_NC(u − u_T)‖² ≤ Σ_T (|f_T| (|T| (a² + b² + c²))^½ / 12 + diam(T)/π ‖f − f_T‖_T)²
                       + ‖∇_NC(u_T − K u_T)‖².
"""

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.kernel import kernel
from solver_core.mesh.triangulation import Mesh
from solver_core.parallel import over_ranges
from solver_core.problem.equation import Equation
from solver_core.solve.elements import nodal_averages
from solver_core.solve.system import Solution


def why_no_guaranteed_bound(equation: Equation) -> str | None:
    """The reason why the bound does not hold for `equation`, or None if it does."""
    if equation.is_stokes:
        return "The guaranteed bound holds for Poisson only."
    if not (equation.diffusion_of_region == np.eye(2)).all():
        return "The guaranteed bound needs the diffusion A = 1."
    if not equation.vanishes_on_boundary:
        return "The guaranteed bound needs u = 0 on the whole boundary."
    return None


def guaranteed_bound(equation: Equation, mesh: Mesh, solution: Solution) -> float | None:
    if why_no_guaranteed_bound(equation):
        return None
    geometry = (mesh.points, mesh.triangles, mesh.edges_of_triangle, mesh.areas)
    data = (solution.u, nodal_averages(mesh, solution.u), solution.moments.load)
    terms = over_ranges(lambda a, b: _sum(*geometry, *data, a, b), mesh.n_triangles, 50_000)
    return float(np.sqrt(sum(terms)))


@kernel
def _sum(
    points: Floats,
    triangles: Ints,
    edges_of_triangle: Ints,
    areas: Floats,
    u: Floats,
    averages: Floats,
    load: Floats,
    start: int,
    stop: int,
) -> float:
    """If u_T exceeds its nodal average by d_k at vertex k, and q_k = d_k ∇λ_k, then
    ‖∇(u_T − K u_T)‖²_T = |T| (3 Σ|q_k|² − |Σ q_k|²).
    """
    total = 0.0
    for t in range(start, stop):
        u_sum = 0.0
        for k in range(3):
            u_sum += u[edges_of_triangle[t, k], 0]
        sides, longest, squares, sum_x, sum_y = 0.0, 0.0, 0.0, 0.0, 0.0
        for k in range(3):
            a, b = triangles[t, (k + 1) % 3], triangles[t, (k + 2) % 3]
            dx, dy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
            excess = u_sum - 2 * u[edges_of_triangle[t, k], 0] - averages[triangles[t, k], 0]
            side = dx * dx + dy * dy
            sides, longest = sides + side, max(longest, side)
            squares += excess * excess * side
            sum_x, sum_y = sum_x + excess * dx, sum_y + excess * dy
        data = abs(load[t, 0] + load[t, 1] + load[t, 2]) * np.sqrt(sides) / 12
        data += np.sqrt(longest * load[t, 3]) / np.pi
        total += areas[t] * data * data
        total += (3 * squares - sum_x * sum_x - sum_y * sum_y) / (4 * areas[t])
    return total
