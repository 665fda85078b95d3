"""I, K and J, each for scalars and for vectors.

Where the paper hides a constant, the tests take the worst function by an eigenvalue problem, and
check that the constant does not grow along a sequence of meshes.
"""

import numpy as np
import pytest
from scipy.linalg import eigh, null_space

from solver_core.mesh.refine import refine, refine_uniformly
from solver_core.mesh.triangulation import NONE
from solver_core.problem.interpolation_constant import interpolation_constant
from solver_core.solve.elements import broken_gradient, vertex_values
from solver_core.theory.companion import companion, interpolated_companion
from solver_core.theory.distances import distances_squared, gradient_squares, tangential_jumps
from solver_core.theory.interpolation import interpolate, interpolate_function, values_at
from solver_core.theory.lattice import intermediate_triangulation, is_bisected, is_refined, nesting
from solver_core.theory.transfer import fan_averages, transfer
from tests.meshes import graded, l_shape, randomly_refined, rectangle
from tests.nested_meshes import (
    distances_to_quadratic,
    mean_gradient,
    nested_pair,
    random_function,
    seeds,
    sums_over_parents,
)


def cases(test):
    return seeds(0, 1, 2, 3, 4, 6, 9)(pytest.mark.parametrize("components", [1, 2])(test))


def close(first, second):
    return np.allclose(first, second, rtol=1e-10, atol=1e-10)


def assert_conserved(coarse, v, fine, w):
    refinement = nesting(coarse, fine)
    is_kept = ~is_refined(refinement)[refinement.parent_of_triangle]
    on_coarse = v[coarse.edges_of_triangle[refinement.parent_of_triangle]]
    assert is_kept.any()
    assert close(w[fine.edges_of_triangle][is_kept], on_coarse[is_kept])


def basis(mesh):
    """All basis functions of CR(T), as the components of one function."""
    return np.delete(np.eye(mesh.n_edges), mesh.boundary_edges, axis=1)


def distance_matrix(coarse, v, fine, w):
    """The Gram matrix of ‖h_T⁻¹ (v − w)‖² + ‖∇_NC (v − w)‖² over the components."""
    parents = nesting(coarse, fine).parent_of_triangle
    change = broken_gradient(coarse, v)[parents] - broken_gradient(fine, w)
    matrix = np.einsum("t,tid,tjd->ij", fine.areas, change, change, optimize=True)
    for edges in fine.edges_of_triangle.T:
        gap = values_at(coarse, v, parents, fine.points[fine.edges[edges]].mean(axis=1)) - w[edges]
        matrix += gap.T @ (gap * (fine.areas / coarse.areas[parents] / 3)[:, None])
    return matrix


@cases
def test_interpolation_takes_the_mean_gradient_and_conserves_unrefined_triangles(seed, components):
    coarse, fine = nested_pair(seed)
    w = random_function(fine, seed, components)
    v = interpolate(coarse, fine, w)
    assert not v[coarse.boundary_edges].any()
    assert close(broken_gradient(coarse, v), mean_gradient(coarse, fine, w))
    assert_conserved(coarse, v, fine, w)


@cases
def test_interpolation_is_the_orthogonal_projection(seed, components):
    coarse, fine = nested_pair(seed)
    w, other = random_function(fine, seed, components), random_function(coarse, 99, components)
    v = interpolate(coarse, fine, w)
    residual = distances_squared(coarse, v, fine, w)[1]
    to_other = distances_squared(coarse, other, fine, w)[1]
    assert close(to_other, residual + gradient_squares(coarse, v - other))
    assert (residual <= sums_over_parents(coarse, fine, gradient_squares(fine, w)) + 1e-10).all()


@cases
def test_interpolation_approximates_with_the_constant_lambda(seed, components):
    coarse, fine = nested_pair(seed)
    w = random_function(fine, seed, components)
    values, gradients = distances_squared(coarse, interpolate(coarse, fine, w), fine, w)
    assert (values <= interpolation_constant(coarse) ** 2 * gradients + 1e-20).all()


def test_the_quoted_lambda_fails_on_stretched_triangles_and_ours_holds():
    coarse = rectangle(4.0, 1.0)
    fine = refine_uniformly(coarse, 4)
    w = interpolate_function(fine, lambda points: np.cos(np.pi * points[:, :1] / 2.6))
    values, gradients = distances_squared(coarse, interpolate(coarse, fine, w), fine, w)
    assert 0.4396 < np.sqrt(values / gradients).max() < interpolation_constant(coarse)


def test_interpolation_of_a_smooth_function_has_its_edge_means():
    mesh = randomly_refined(rectangle(), np.random.default_rng(1))
    v = interpolate_function(mesh, lambda points: points**5)
    a, b = mesh.points[mesh.edges.T]
    assert close(v, sum(a**k * b ** (5 - k) for k in range(6)) / 6)


@cases
def test_the_companion_is_conforming_and_keeps_the_means(seed, components):
    mesh = nested_pair(seed)[1]
    v = random_function(mesh, seed, components)
    conforming = companion(mesh, v)
    start, end = mesh.points[mesh.edges.T]
    first, second = mesh.triangles_of_edge.T
    for along in (0.0, 0.3, 1.0):
        points = start + along * (end - start)
        outside = np.where((second == NONE)[:, None], 0, conforming.at(second, points))
        assert close(conforming.at(first, points), outside)
    assert close(interpolate_function(mesh, lambda points: conforming.at(first, points)), v)
    assert close(distances_to_quadratic(mesh, v, conforming)[2], broken_gradient(mesh, v))


def test_the_companion_is_linear_and_leaves_conforming_functions_alone():
    mesh = nested_pair(4)[1]
    v, w = random_function(mesh, 1, 2), random_function(mesh, 2, 2)
    combined = companion(mesh, v).at_midpoints - 3 * companion(mesh, w).at_midpoints
    assert close(companion(mesh, v - 3 * w).at_midpoints, combined)
    nodal = companion(mesh, v).at_vertices
    linear = nodal[mesh.edges].mean(axis=1)
    assert close(companion(mesh, linear).at_vertices, nodal)
    assert close(companion(mesh, linear).at_midpoints, linear)


@pytest.mark.parametrize("components", [1, 2])
def test_the_companion_is_stable_however_fine_or_graded_the_mesh(components):
    ratios = []
    for mesh in (*(refine_uniformly(l_shape(), n) for n in (2, 4)), graded(l_shape(), 40)):
        v = random_function(mesh, 0, components)
        values, gradients, _ = distances_to_quadratic(mesh, v, companion(mesh, v))
        ratios.append((values + gradients) / gradient_squares(mesh, v).sum())
    assert max(ratios) < 1.5 * min(ratios) < 4


@cases
def test_the_interpolated_companion_keeps_means_and_unrefined_triangles(seed, components):
    coarse, fine = nested_pair(seed)
    v = random_function(coarse, seed, components)
    w = interpolated_companion(coarse, fine, v)
    assert close(w[fine.boundary_edges], 0)
    assert close(mean_gradient(coarse, fine, w), broken_gradient(coarse, v))
    assert close(interpolate(coarse, fine, w), v)
    assert_conserved(coarse, v, fine, w)


def test_the_interpolated_companion_is_stable_however_far_apart_the_meshes():
    coarse = randomly_refined(l_shape(), np.random.default_rng(0))
    v = basis(coarse)
    gradient = broken_gradient(coarse, v)
    stiffness = np.einsum("t,tid,tjd->ij", coarse.areas, gradient, gradient)
    constants = []
    for fine in (refine_uniformly(coarse, 2), refine_uniformly(coarse, 3), graded(coarse, 20)):
        matrix = distance_matrix(coarse, v, fine, interpolated_companion(coarse, fine, v))
        constants.append(eigh(matrix, stiffness, eigvals_only=True)[-1])
    assert max(constants) < 1.15 * constants[0]


@cases
def test_fan_averages_are_continuous_except_across_unrefined_edges(seed, components):
    coarse, fine = nested_pair(seed)
    intermediate = intermediate_triangulation(coarse, fine)
    mesh, parents = intermediate.mesh, intermediate.parent_of_edge
    averages = fan_averages(coarse, intermediate, random_function(coarse, seed, components))
    for edge in np.flatnonzero((parents == NONE) | is_bisected(coarse, intermediate)[parents]):
        for vertex in mesh.edges[edge]:
            first, second = (
                0 if t == NONE else averages[t, mesh.triangles[t] == vertex]
                for t in mesh.triangles_of_edge[edge]
            )
            assert close(first, second)


@cases
def test_the_transfer_lies_in_both_spaces_and_conserves_unrefined_triangles(seed, components):
    coarse, fine = nested_pair(seed)
    v = random_function(coarse, seed, components)
    w = transfer(coarse, fine, v)
    middle = intermediate_triangulation(coarse, fine).mesh
    assert close(w[fine.boundary_edges], 0)
    assert close(distances_squared(middle, interpolate(middle, fine, w), fine, w), 0)
    assert_conserved(coarse, v, fine, w)
    assert close(w[:, -1:], transfer(coarse, fine, v[:, -1:]))


def transfer_constant(coarse, fine):
    """The least constant in Theorem 3.1, after checking that there is one."""
    v = basis(coarse)
    matrix = distance_matrix(coarse, v, fine, transfer(coarse, fine, v))
    jumps = tangential_jumps(coarse, v)[is_bisected(coarse, nesting(coarse, fine))]
    without_jumps = null_space(jumps, rcond=1e-10)
    assert close(without_jumps.T @ matrix @ without_jumps, 0)
    inverse = np.linalg.pinv(jumps, rcond=1e-10)
    return np.linalg.eigvalsh(inverse.T @ matrix @ inverse)[-1]


@seeds(*range(12))
def test_the_transfer_is_bounded_by_the_jumps_on_refined_edges_alone(seed):
    assert 0 < transfer_constant(*nested_pair(seed)) < 15


def test_the_constant_of_the_transfer_does_not_grow_with_the_distance_or_the_grading():
    constants = [
        transfer_constant(coarse := graded(l_shape(), first), graded(coarse, second))
        for first, second in [(3, 1), (3, 25), (15, 1), (15, 10)]
    ]
    assert constants == pytest.approx(4 * constants[:1])


def test_the_transfer_keeps_the_basis_function_of_a_bisected_diagonal():
    coarse = rectangle()
    fine = refine(coarse, [0]).mesh
    v = basis(coarse)
    assert not tangential_jumps(coarse, v)[0].any()
    assert close(distances_squared(coarse, v, fine, transfer(coarse, fine, v)), 0)


def test_the_transfer_is_conforming_once_every_edge_is_bisected():
    coarse = nested_pair(3)[0]
    fine = refine_uniformly(coarse, 2)
    w = transfer(coarse, fine, random_function(coarse, 0, 2))
    assert w.any()
    assert close(vertex_values(fine, w), companion(fine, w).at_vertices[fine.triangles])
