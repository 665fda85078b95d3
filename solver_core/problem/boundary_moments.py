"""Integrals of the boundary data over each boundary edge."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from solver_core.arrays import Bools, Floats, FrozenArrays, Ints
from solver_core.mesh.triangulation import Mesh
from solver_core.problem.equation import BoundaryData, Equation, edge_variables, evaluate
from solver_core.problem.quadrature import GAUSS_POINTS, by_splits, edge_rule, gauss

_MOST_SPLITS = 12


@dataclass(frozen=True, eq=False)
class BoundaryMoments(FrozenArrays):
    """For the B edges `mesh.boundary_edges`, with s running from 0 to 1 along each."""

    is_dirichlet: Bools
    """(B,)"""
    mean: Floats
    """(B, c) ∫ g ds"""
    slope: Floats
    """(B, c) ∫ dg/ds ds for Dirichlet data, ∫ (2s − 1) g ds for flux data"""
    oscillation_squared: Floats
    """(B,) h_S ‖v − mean of v‖²_S, where v is ∂g/∂t for Dirichlet data and g for flux data"""


def nonzero_data(equation: Equation, mesh: Mesh) -> Iterator[tuple[BoundaryData, Ints]]:
    """Each boundary datum that is not zero, with its positions in `mesh.boundary_edges`."""
    data_of_edge = equation.boundary_of_part[mesh.part_of_edge[mesh.boundary_edges]]
    for index in np.unique(data_of_edge):
        if not equation.boundary[index].is_zero:
            yield equation.boundary[index], np.flatnonzero(data_of_edge == index)


def boundary_moments(equation: Equation, mesh: Mesh, extra_splits: int = 0) -> BoundaryMoments:
    """The moments of the data; `extra_splits` halves the pieces of the quadrature that often."""
    edges = mesh.boundary_edges
    mean, slope = np.zeros((2, len(edges), equation.components))
    oscillation_squared = np.zeros(len(edges))
    lengths = np.hypot(*mesh.edge_vectors(edges).T)
    resolution = equation.resolution / 2**extra_splits
    for data, positions in nonzero_data(equation, mesh):
        for splits, group in by_splits(lengths[positions], resolution, _MOST_SPLITS):
            rows = positions[group]
            s, weights = edge_rule(splits)
            variables = edge_variables(mesh, equation.diffusion_of_region, edges[rows], s[:, None])
            g = evaluate(data.value, variables, data.field)
            mean[rows] = (weights @ g).T
            if data.is_dirichlet:
                varying = _derivative_along(g, splits)
                slope[rows] = (weights @ varying).T
            else:
                varying = lengths[rows] * g
                slope[rows] = ((weights * (2 * s - 1)) @ g).T
            deviation = varying - (weights @ varying)[:, None]
            oscillation_squared[rows] = (weights @ deviation**2).sum(axis=0)
    return BoundaryMoments(equation.is_dirichlet(mesh), mean, slope, oscillation_squared)


def _derivative_along(g: Floats, splits: int) -> Floats:
    """dg/ds at the points of `edge_rule(splits)`, from the interpolant on each piece."""
    pieces = g.reshape(len(g), -1, GAUSS_POINTS, g.shape[-1])
    derivative: Floats = _differentiation_matrix() @ (pieces - pieces[:, :, :1]) * 2**splits
    return derivative.reshape(g.shape)


@cache
def _differentiation_matrix() -> Floats:
    s, powers = gauss(GAUSS_POINTS)[0][:, None], np.arange(GAUSS_POINTS)
    matrix: Floats = (powers * s ** (powers - 1)) @ np.linalg.inv(s**powers)
    return matrix
