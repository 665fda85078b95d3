"""Pairs of nested meshes with functions on them, and norms that are computed by quadrature."""

import numpy as np
import pytest

from solver_core.level import Level, estimated, solved
from solver_core.solve.elements import broken_gradient
from solver_core.theory.interpolation import values_at
from solver_core.theory.lattice import nesting
from tests.meshes import l_shape, randomly_refined
from tests.random_domains import random_mesh


def nested_pair(seed):
    """T ≤ T*, some bisections apart: on the L-shape for even seeds, else on a random domain."""
    rng = np.random.default_rng(seed)
    coarse = random_mesh(seed) if seed % 2 else randomly_refined(l_shape(), rng, 2 + seed % 5)
    return coarse, randomly_refined(coarse, rng, rounds=1 + seed % 4, share=0.06)


def seeds(*numbers, large=(2, 4, 8, 14)):
    """Runs a test for each seed; the `large` ones, by default those of `nested_pair`, are slow."""
    cases = [pytest.param(n, marks=[pytest.mark.slow] if n in large else []) for n in numbers]
    return pytest.mark.parametrize("seed", cases)


def random_function(mesh, seed, components):
    """A Crouzeix-Raviart function with zero boundary values."""
    v = np.random.default_rng(seed).normal(size=(mesh.n_edges, components))
    v[mesh.boundary_edges] = 0
    return v


def estimated_level(equation, mesh):
    return estimated(solved(Level(equation, mesh)))


def sums_over_parents(coarse, fine, values):
    sums = np.zeros((coarse.n_triangles, *values.shape[1:]))
    np.add.at(sums, nesting(coarse, fine).parent_of_triangle, values)
    return sums


def mean_gradient(coarse, fine, w):
    """(T, c, 2) the mean of ∇_NC w over each coarse triangle, for w in CR(T*)."""
    integrals = sums_over_parents(
        coarse, fine, fine.areas[:, None, None] * broken_gradient(fine, w)
    )
    return integrals / coarse.areas[:, None, None]


def distances_to_quadratic(mesh, v, quadratic):
    """‖h_T⁻¹ (v − q)‖², ‖∇_NC (v − q)‖², and the (T, c, 2) means of ∇q, from values of q alone."""
    triangles, corners = np.arange(mesh.n_triangles), mesh.points[mesh.triangles]
    nodes, weights = np.polynomial.legendre.leggauss(3)
    nodes, weights = (1 + nodes) / 2, weights / 2
    size, values, gradients, mean = np.sqrt(mesh.areas)[:, None], 0, 0, 0
    for s, s_weight in zip(nodes, weights, strict=True):
        for t, t_weight in zip(nodes, weights, strict=True):
            weight = 2 * (1 - s) * s_weight * t_weight
            points = np.array([s, (1 - s) * t, (1 - s) * (1 - t)]) @ corners
            # Central differences are exact for a quadratic.
            differences = [
                quadratic.at(triangles, points + size * axis)
                - quadratic.at(triangles, points - size * axis)
                for axis in np.eye(2)
            ]
            gradient = np.stack(differences, axis=2) / (2 * size[:, None])
            gap = values_at(mesh, v, triangles, points) - quadratic.at(triangles, points)
            values += weight * (gap**2).sum()
            gradients += weight * (size[:, None] ** 2 * (gradient - broken_gradient(mesh, v)) ** 2)
            mean += weight * gradient
    return values, gradients.sum(), mean
