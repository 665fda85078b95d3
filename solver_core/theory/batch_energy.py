"""The energy G of many small meshes at once, for zero boundary values.

Then G(T) = ½ ∫ f·u_T + γ ‖a^−½ h_T f‖², and meshes of one size share a call of a dense solver.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver_core.mesh.triangulation import connect
from solver_core.problem.equation import Equation
from solver_core.problem.pieces import Pieces
from solver_core.quadrature.triangle_moments import triangle_moments
from solver_core.runtime.cancel import checkpoint
from solver_core.solve.elements import element_matrices
from solver_core.theory.forest import Forest, Leaves
from solver_core.values.arrays import Bools, Floats, Ints

_ENTRIES_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class _Elements:
    """For all T triangles of a forest, with n = 3 unknowns each for Poisson and 7 for Stokes."""

    matrices: Floats
    """(T, n, n)"""
    loads: Floats
    """(T, n)"""
    data_squared: Floats
    """(T,) ‖h_T f‖²_T / a_T"""
    edges: Ints
    """(T, 3)"""
    is_boundary: Bools
    """(T, 3)"""
    piece: Ints
    """(T,)"""


def batch_energies(equation: Equation, forest: Forest, meshes: Sequence[Leaves]) -> Floats:
    """Compute the energy G of each of `meshes`, which all have the same number of vertices."""
    elements = _elements(equation, forest)
    sizes = np.array([len(leaves) for leaves in meshes])
    energies = np.empty(len(meshes))
    # With the vertices, the number of triangles fixes that of the interior edges.
    for size in np.unique(sizes):
        group = np.flatnonzero(sizes == size)
        unknowns = size * (4.0 if equation.is_stokes else 1.5)
        at_once = max(1, int(_ENTRIES_AT_ONCE / unknowns**2))
        for start in range(0, len(group), at_once):
            checkpoint()
            rows = group[start : start + at_once]
            leaves = np.array([meshes[row] for row in rows])
            data_squared = elements.data_squared[leaves].sum(axis=1)
            energies[rows] = _work(equation, elements, leaves) / 2 + equation.gamma * data_squared
    return energies


def _elements(equation: Equation, forest: Forest) -> _Elements:
    initial, roots, components = forest.mesh, forest.root_of_triangle, equation.components
    corners = np.array(forest.points)[forest.triangles]
    apart = connect(
        corners.reshape(-1, 2),
        np.arange(3 * len(corners)).reshape(-1, 3),
        region_of_triangle=initial.region_of_triangle[roots],
    )
    moments = triangle_moments(replace(equation, exact_fields=()), apart).load
    means = moments[:, :-1].reshape(-1, 3, components).sum(axis=1)
    matrices = element_matrices(apart, equation.coefficients.diffusion, components)
    loads = apart.areas[:, None] * moments[:, :-1]
    if equation.is_stokes:
        viscosity = equation.problem.viscosity
        normals = (corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]])[:, :, ::-1] * (1.0, -1.0)
        divergence = viscosity * normals.reshape(-1, 6) / np.sqrt(apart.areas)[:, None]
        matrices, loads = (
            np.pad(matrices, [(0, 0), (0, 1), (0, 1)]),
            np.pad(loads, [(0, 0), (0, 1)]),
        )
        matrices[:, 6, :6] = matrices[:, :6, 6] = divergence
    weights = equation.coefficients.weight[apart.region_of_triangle]
    edges = np.array(forest.edges_of_triangle)
    return _Elements(
        matrices=matrices,
        loads=loads,
        data_squared=apart.areas**2 * (moments[:, -1] + (means**2).sum(axis=1)) / weights,
        edges=edges,
        is_boundary=np.array(forest.is_boundary)[edges],
        piece=Pieces.of(equation, initial).of_triangle[roots],
    )


def _work(equation: Equation, elements: _Elements, leaves: Ints) -> Floats:
    """Compute ∫ f·u_T for the meshes in the rows of `leaves`."""
    count, n_triangles = leaves.shape
    components = equation.components
    is_boundary = elements.is_boundary[leaves].reshape(count, -1)
    n_free = int((~is_boundary[0]).sum()) // 2
    size = components * n_free + (n_triangles if equation.is_stokes else 0)
    if n_free == 0:
        return np.zeros(count)

    # Sorted, the two sides of each interior edge are neighbours. The boundary gets a spare row.
    sides = elements.edges[leaves].reshape(count, -1)
    order = np.argsort(np.where(is_boundary, sides.max() + 1, sides), axis=1)
    rows = components * (np.argsort(order, axis=1) // 2)[:, :, None] + np.arange(components)
    rows[is_boundary] = size
    rows = rows.reshape(count, n_triangles, -1)
    if equation.is_stokes:
        pressures = np.broadcast_to(np.arange(2 * n_free, size)[:, None], (count, n_triangles, 1))
        rows = np.concatenate([rows, pressures], axis=2)

    width = size + 1
    all_rows = rows + width * np.arange(count)[:, None, None]
    entries = width * all_rows[:, :, :, None] + rows[:, :, None, :]
    matrices = np.bincount(entries.ravel(), elements.matrices[leaves].ravel(), count * width**2)
    matrices = matrices.reshape(count, width, width)[:, :size, :size]
    loads = np.bincount(all_rows.ravel(), elements.loads[leaves].ravel(), count * width)
    loads = loads.reshape(count, width, 1)[:, :size]
    if equation.is_stokes:  # Fixes the constant in the pressure of each piece, and leaves u alone.
        piece = elements.piece[leaves]
        is_same = piece[:, :, None] == piece[:, None, :]
        matrices[:, 2 * n_free :, 2 * n_free :] = equation.problem.viscosity * is_same
    work: Floats = (np.linalg.solve(matrices, loads) * loads).sum(axis=(1, 2))
    return work
