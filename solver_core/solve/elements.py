"""The Crouzeix-Raviart element.

A function is given by its (E, c) values at the edge midpoints. On a triangle the basis function of
edge k has the gradient N_k / |T|, where N_k is the outer normal, as long as the edge.
"""

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.runtime.kernel import kernel
from solver_core.runtime.parallel import over_ranges
from solver_core.values.arrays import Floats, Ints, read_only

_TRIANGLES_AT_ONCE = 50_000


def broken_gradient(mesh: Mesh, u: Floats) -> Floats:
    """Compute the (T, c, 2) gradient ∇_NC u of a function given at the edge midpoints."""
    return gradient_from(mesh, mesh.edges_of_triangle, u)


def gradient_from(mesh: Mesh, sites: Ints, u: Floats) -> Floats:
    """Compute the (T, c, 2) gradient Σ_k u_k N_k / |T| from the u_k at the (T, 3) `sites`."""
    gradient = np.empty((mesh.n_triangles, u.shape[1], 2))
    values = read_only(u)
    arrays = (mesh.points, mesh.triangles, sites, mesh.areas, values, gradient)
    over_ranges(lambda a, b: _gradient(*arrays, a, b), mesh.n_triangles, _TRIANGLES_AT_ONCE)
    return gradient


def vertex_values(mesh: Mesh, u: Floats) -> Floats:
    """Evaluate u at the vertices of each triangle. The result is (T, 3, c)."""
    at_midpoints = u.take(mesh.edges_of_triangle, axis=0)
    total = at_midpoints[:, 0] + at_midpoints[:, 1] + at_midpoints[:, 2]
    values: Floats = total[:, None] - 2 * at_midpoints
    return values


def nodal_averages(mesh: Mesh, u: Floats) -> Floats:
    """Average the values that u takes at each vertex. The (V, c) result is 0 on the boundary."""
    averages = _nodal_averages(mesh.triangles, mesh.edges_of_triangle, read_only(u), mesh.n_points)
    averages[mesh.edges[mesh.boundary_edges, 0]] = 0.0
    return averages


def element_matrices(
    mesh: Mesh,
    diffusion: Floats,
    components: int,
    triangles: Ints | None = None,
    penalty: float = 0.0,
) -> Floats:
    """Compute the (n, 3c, 3c) matrices of ∫_T A∇v : ∇w + penalty · div v div w, ordered by edge and
    then by component.

    They are those of the n `triangles`, by default of all.
    """
    rows = np.arange(mesh.n_triangles) if triangles is None else triangles
    matrices = np.empty((len(rows), 3 * components, 3 * components))
    arrays = (mesh.points, mesh.triangles, mesh.areas, mesh.region_of_triangle, diffusion)
    _matrices(*arrays, penalty, rows, matrices)
    return matrices


def subtract_stress(
    mesh: Mesh, gradient: Floats, pressure: Floats, penalty: float, residual: Floats
) -> None:
    """Subtract ∫ ∇u : ∇_NC v − (p − penalty · div u) div_NC v from the (E, 2) `residual`, for each
    basis function v.
    """
    arrays = (mesh.points, mesh.triangles, mesh.edges_of_triangle)
    _subtract_stress(*arrays, read_only(gradient), read_only(pressure), penalty, residual)


def against_normals(mesh: Mesh, sites: Ints, count: int, stress: Floats) -> Floats:
    """Sum σ N_k over the triangles of each of the (T, 3) `sites`. The result is (count, c)."""
    result = np.zeros((count, stress.shape[1]))  # NumPy gets fresh memory faster than numba.
    _against_gradients(mesh.points, mesh.triangles, sites, read_only(stress), result)
    return result


def against_basis(mesh: Mesh, moments: Floats, components: int) -> Floats:
    """Assemble the (E, c) load vector ∫ f v from `TriangleMoments.load`."""
    return _against_basis(mesh.edges_of_triangle, mesh.areas, moments, mesh.n_edges, components)


@kernel
def _normals(
    points: Floats, triangles: Ints, t: int
) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """Return the x components of N_0, N_1 and N_2 of a triangle, and their y components."""
    a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
    ax, ay, bx, by = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
    cx, cy = points[c, 0], points[c, 1]
    return (cy - by, ay - cy, by - ay), (bx - cx, cx - ax, ax - bx)


@kernel
def _gradient(
    points: Floats,
    triangles: Ints,
    edges_of_triangle: Ints,
    areas: Floats,
    u: Floats,
    gradient: Floats,
    start: int,
    stop: int,
) -> None:
    for t in range(start, stop):
        nx, ny = _normals(points, triangles, t)
        for c in range(u.shape[1]):
            # Differences keep the digits of a small variation of a large value.
            first = u[edges_of_triangle[t, 1], c] - u[edges_of_triangle[t, 0], c]
            second = u[edges_of_triangle[t, 2], c] - u[edges_of_triangle[t, 0], c]
            gradient[t, c, 0] = (first * nx[1] + second * nx[2]) / areas[t]
            gradient[t, c, 1] = (first * ny[1] + second * ny[2]) / areas[t]


@kernel
def _matrices(
    points: Floats,
    triangles: Ints,
    areas: Floats,
    region_of_triangle: Ints,
    diffusion: Floats,
    penalty: float,
    rows: Ints,
    matrices: Floats,
) -> None:
    for row, t in enumerate(rows):
        nx, ny = _normals(points, triangles, t)
        region, scale = region_of_triangle[t], 1 / areas[t]
        for i in range(3):
            fx = scale * (diffusion[region, 0, 0] * nx[i] + diffusion[region, 0, 1] * ny[i])
            fy = scale * (diffusion[region, 1, 0] * nx[i] + diffusion[region, 1, 1] * ny[i])
            px, py = penalty * scale * nx[i], penalty * scale * ny[i]
            for j in range(3):
                entry = fx * nx[j] + fy * ny[j]
                if matrices.shape[1] == 3:
                    matrices[row, i, j] = entry
                else:
                    matrices[row, 2 * i, 2 * j] = entry + px * nx[j]
                    matrices[row, 2 * i, 2 * j + 1] = px * ny[j]
                    matrices[row, 2 * i + 1, 2 * j] = py * nx[j]
                    matrices[row, 2 * i + 1, 2 * j + 1] = entry + py * ny[j]


@kernel
def _against_gradients(
    points: Floats, triangles: Ints, edges_of_triangle: Ints, stress: Floats, result: Floats
) -> None:
    for t in range(len(triangles)):
        nx, ny = _normals(points, triangles, t)
        for c in range(stress.shape[1]):
            for k in range(3):
                term = stress[t, c, 0] * nx[k] + stress[t, c, 1] * ny[k]
                result[edges_of_triangle[t, k], c] += term


@kernel
def _subtract_stress(
    points: Floats,
    triangles: Ints,
    edges_of_triangle: Ints,
    gradient: Floats,
    pressure: Floats,
    penalty: float,
    residual: Floats,
) -> None:
    for t in range(len(triangles)):
        nx, ny = _normals(points, triangles, t)
        p = pressure[t] - penalty * (gradient[t, 0, 0] + gradient[t, 1, 1])
        xx, xy = gradient[t, 0, 0] - p, gradient[t, 0, 1]
        yx, yy = gradient[t, 1, 0], gradient[t, 1, 1] - p
        for k in range(3):
            edge = edges_of_triangle[t, k]
            residual[edge, 0] -= xx * nx[k] + xy * ny[k]
            residual[edge, 1] -= yx * nx[k] + yy * ny[k]


@kernel
def _against_basis(
    edges_of_triangle: Ints, areas: Floats, moments: Floats, n_edges: int, components: int
) -> Floats:
    result = np.zeros((n_edges, components))
    for t in range(len(areas)):
        for c in range(components):
            for k in range(3):
                result[edges_of_triangle[t, k], c] += areas[t] * moments[t, k * components + c]
    return result


@kernel
def _nodal_averages(triangles: Ints, edges_of_triangle: Ints, u: Floats, n_points: int) -> Floats:
    totals, counts = np.zeros((n_points, u.shape[1])), np.zeros(n_points)
    for t in range(len(triangles)):
        for k in range(3):
            counts[triangles[t, k]] += 1
        for c in range(u.shape[1]):
            u_sum = 0.0
            for k in range(3):
                u_sum += u[edges_of_triangle[t, k], c]
            for k in range(3):
                totals[triangles[t, k], c] += u_sum - 2 * u[edges_of_triangle[t, k], c]
    for vertex in range(n_points):
        for c in range(u.shape[1]):
            totals[vertex, c] /= counts[vertex]
    return totals
