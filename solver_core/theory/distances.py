"""The norms in which the paper measures its operators. All of them are integrated exactly."""

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.solve.elements import broken_gradient, nodal_averages, vertex_values
from solver_core.theory.interpolation import values_at
from solver_core.theory.lattice import nesting
from solver_core.values.arrays import Floats


def gradient_squares(mesh: Mesh, v: Floats) -> Floats:
    """Compute ‖∇v‖²_T on each triangle, as (T,)."""
    squares: Floats = mesh.areas * (broken_gradient(mesh, v) ** 2).sum(axis=(1, 2))
    return squares


def distances_squared(coarse: Mesh, v: Floats, fine: Mesh, w: Floats) -> tuple[Floats, Floats]:
    """Compute the (T,) ‖h_T⁻¹ (v − w)‖²_T and ‖∇_NC (v − w)‖²_T, for v in CR(T) and w in CR(T*)."""
    parents = nesting(coarse, fine).parent_of_triangle
    mean_square = np.zeros(fine.n_triangles)
    for edges in fine.edges_of_triangle.T:
        midpoints = fine.points[fine.edges[edges]].mean(axis=1)
        mean_square += ((values_at(coarse, v, parents, midpoints) - w[edges]) ** 2).sum(axis=1) / 3
    change = broken_gradient(coarse, v)[parents] - broken_gradient(fine, w)
    return (
        np.bincount(parents, fine.areas * mean_square) / coarse.areas,
        np.asarray(np.bincount(parents, fine.areas * (change**2).sum(axis=(1, 2))), np.float64),
    )


def companion_distances_squared(mesh: Mesh, v: Floats) -> tuple[Floats, Floats]:
    """Compute ‖h_T⁻¹ (v − K v)‖²_T and ‖∇ (v − K v)‖²_T on each triangle, both as (T,).

    On a triangle v − K v = Σ d_k λ_k (3 λ_k − 2), where v exceeds its nodal average by d_k.
    """
    excess = vertex_values(mesh, v) - nodal_averages(mesh, v)[mesh.triangles]
    values = ((excess**2).sum(axis=(1, 2)) + (excess.sum(axis=1) ** 2).sum(axis=1)) / 30
    sides = mesh.points[mesh.triangles[:, [2, 0, 1]]] - mesh.points[mesh.triangles[:, [1, 2, 0]]]
    squares = np.einsum("tkc,tkc,tk->t", excess, excess, (sides**2).sum(axis=2))
    of_sum = (np.einsum("tkc,tkd->tcd", excess, sides) ** 2).sum(axis=(1, 2))
    return values, (3 * squares - of_sum) / (4 * mesh.areas)


def tangential_jumps(mesh: Mesh, v: Floats) -> Floats:
    """Compute the (E, c) jumps h_S [∇_NC v t], whose squares are h_S ‖[∇_NC v t]‖²_S."""
    gradient = broken_gradient(mesh, v)
    first, second = mesh.triangles_of_edge.T
    jump = gradient[first] - np.where((second == NONE)[:, None, None], 0.0, gradient[second])
    jumps: Floats = np.einsum("ecd,ed->ec", jump, mesh.edge_vectors(np.arange(mesh.n_edges)))
    return jumps
