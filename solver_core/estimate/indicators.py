"""The edge indicators η²(S) = Σ_{T ⊃ S} |T| ‖f‖²_T / a_T + a_S h_S ‖[∇_NC u t]‖²_S.

The weight a_T is `Coefficients.weight`, and a_S the smaller of the edge's two. On a Dirichlet
edge the jump is that of u − g. A flux edge has h_S ‖g − mean‖²_S / a_S in its place. A floating
edge has the jump of u alone, and a slip edge that of u·n. An edge with convection has
h min(1, h h_S / a_S) ‖w − mean‖²_S, for w = g − u: that of a flux edge, but no more than the energy
norm has.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.estimate.convection import trace_distance
from solver_core.mesh.boundary import cross
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.problem.equation import Equation
from solver_core.quadrature.data import Law, by_law
from solver_core.runtime.kernel import kernel
from solver_core.runtime.parallel import over_ranges
from solver_core.solve.system import Solution, boundary_rise
from solver_core.values.arrays import Floats, Ints, read_only


@dataclass(frozen=True, eq=False)
class Indicators:
    squared: Floats
    """(E,) η²(S)"""
    volume_squared: Floats
    """(T,) the term of the load that each triangle gives to each of its edges"""
    oscillation_squared: float
    weights: Floats
    """(E,) η²(S) over these has the units of u²"""
    least_size: float = 0.0
    """The rounding error of u is at least that of a function of this size."""


def volume_terms(equation: Equation, mesh: Mesh, solution: Solution) -> tuple[Floats, float]:
    """Compute (T,) ‖h_T f‖²_T / a_T, and osc² = Σ_T ‖h_T (f − f_T)‖²_T / a_T."""
    weights = (mesh.region_of_triangle, equation.coefficients.weight)
    return _volume_terms(mesh.areas, *weights, solution.moments.load)


def curl_terms(equation: Equation, mesh: Mesh, solution: Solution) -> tuple[Floats, float]:
    """Compute the `volume_terms` with h_T curl f in place of f."""
    if solution.moments.curl is None:
        return np.zeros(mesh.n_triangles), 0.0
    weights = (mesh.region_of_triangle, equation.coefficients.weight)
    return _volume_terms(read_only(mesh.areas**1.5), *weights, solution.moments.curl.load)


def jump_weights(equation: Equation, mesh: Mesh) -> Floats:
    """Compute the (E,) weights min(1, d/ρ)², where d is the distance to a jump of the Dirichlet
    data, and at least h_S.

    At a jump ∇u grows like 1/d, so the plain indicator there never falls and takes every mark. In
    the norm with this weight u has finite energy. The reach ρ is |Ω|^½ / 4 for a jump over the
    whole range of the data, and as much less as the jump is lower.
    """
    from scipy.spatial import KDTree

    tree, farthest = KDTree(equation.jumps), np.sqrt(mesh.areas.sum()) / 4
    reach = farthest * np.append(equation.jump_heights, 1)
    distance, nearest = map(np.asarray, tree.query(mesh.points, distance_upper_bound=farthest))
    weights = np.ones(mesh.n_edges)
    edges = np.flatnonzero((distance < reach[nearest])[mesh.edges].all(axis=1))
    ends = mesh.edges[edges]
    distance = np.maximum(distance[ends].max(axis=1), np.hypot(*mesh.edge_vectors(edges).T))
    # Closer than this, edges could not be bisected much further.
    distance -= 2.0**-34 * max(map(abs, mesh.bounds))
    weights[edges] = (distance / reach[nearest[ends]].min(axis=1)).clip(0, 1) ** 2
    return weights


def edge_sums(mesh: Mesh, field: Floats, volume_squared: Floats, weights: Floats) -> Floats:
    """Sum the volume terms beside each edge, and add `weights` h_S ‖[field t]‖²_S on the inner
    ones.
    """
    sums = np.empty(mesh.n_edges)
    arrays = (mesh.points, mesh.edges, mesh.triangles_of_edge, read_only(field), volume_squared)
    over_ranges(lambda a, b: _interior(*arrays, weights, sums, a, b), mesh.n_edges, 100_000)
    return sums


def edge_indicators(
    equation: Equation, mesh: Mesh, solution: Solution, volume_squared: Floats, weights: Floats
) -> Floats:
    """Compute (E,) η²(S) from the `volume_terms` and the weights a_S."""
    indicator_squared = edge_sums(mesh, solution.gradient, volume_squared, weights)
    edges, boundary = mesh.boundary_edges, solution.boundary
    vectors = mesh.edge_vectors(edges)
    jump = boundary_rise(mesh, solution) - boundary.slope
    weight, oscillation_squared = weights[edges], boundary.oscillation_squared
    terms = {
        Law.DIRICHLET: weight * ((jump * jump).sum(axis=1) + oscillation_squared),
        Law.NEUMANN: oscillation_squared / weight,
    }
    terms[Law.FLOATING] = terms[Law.DIRICHLET]
    lengths = np.hypot(*vectors.T)
    if equation.is_stokes:
        terms[Law.SLIP] = weight * (cross(jump, vectors) / lengths) ** 2
    if equation.coefficients.convection is not None:
        conductance = equation.coefficients.convection_on(mesh) * lengths
        _, variance = trace_distance(mesh, solution, boundary)
        terms[Law.ROBIN] = conductance * np.minimum(1, conductance / weight) * variance
    indicator_squared[edges] += by_law(boundary.laws, terms)
    return indicator_squared


@kernel
def _volume_terms(
    areas: Floats, region_of_triangle: Ints, weights: Floats, load: Floats
) -> tuple[Floats, float]:
    components = load.shape[1] // 3
    volume_squared = np.empty(len(areas))
    oscillation_squared = 0.0
    for t in range(len(areas)):
        mean_square = load[t, 3 * components]
        factor = areas[t] * areas[t] / weights[region_of_triangle[t]]
        oscillation_squared += factor * mean_square
        for c in range(components):
            mean = load[t, c] + load[t, components + c] + load[t, 2 * components + c]
            mean_square += mean * mean
        volume_squared[t] = factor * mean_square
    return volume_squared, oscillation_squared


@kernel
def _interior(
    points: Floats,
    edges: Ints,
    triangles_of_edge: Ints,
    gradient: Floats,
    volume_squared: Floats,
    weights: Floats,
    indicator_squared: Floats,
    start: int,
    stop: int,
) -> None:
    """Write the volume terms of a range of edges, plus the jumps across the interior ones."""
    for edge in range(start, stop):
        first, second = triangles_of_edge[edge, 0], triangles_of_edge[edge, 1]
        total = volume_squared[first]
        if second != NONE:
            total += volume_squared[second]
            dx = points[edges[edge, 1], 0] - points[edges[edge, 0], 0]
            dy = points[edges[edge, 1], 1] - points[edges[edge, 0], 1]
            for c in range(gradient.shape[1]):
                jump = (gradient[first, c, 0] - gradient[second, c, 0]) * dx
                jump += (gradient[first, c, 1] - gradient[second, c, 1]) * dy
                total += weights[edge] * jump * jump
        indicator_squared[edge] = total
