"""Integrals of the boundary data over each boundary edge."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from solver_core.mesh.triangulation import Mesh
from solver_core.quadrature.data import BoundaryData, Data, Law
from solver_core.quadrature.edge_intervals import edge_intervals
from solver_core.quadrature.points import edge_variables, evaluate
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.values.arrays import Bools, Floats, FrozenArrays, Ints

_OWN_SCALE = 64
"""In the oscillation of Dirichlet data, an interval counts with at most so many of its own lengths
in place of h_S. Like the H^½ norm, the term then stays bounded for a narrow hat, root or jump."""


@dataclass(frozen=True, eq=False)
class BoundaryMoments(FrozenArrays):
    """For the B edges `mesh.boundary_edges`, with s running from 0 to 1 along each."""

    laws: Ints
    """(B,) the `Law` of each edge"""
    mean: Floats
    """(B, c) ∫ g ds"""
    slope: Floats
    """(B, c) ∫ dg/ds ds for Dirichlet data, ∫ (2s − 1) g ds for others, and 0 on a conductor"""
    oscillation_squared: Floats
    """(B,) h_S ‖v − mean of v‖²_S, where v is ∂g/∂t for Dirichlet data and else g"""
    exact: "BoundaryMoments | None" = None
    """Those of the exact u on the edges with convection, if there are both"""

    @property
    def is_dirichlet(self) -> Bools:
        return np.asarray(self.laws == Law.DIRICHLET)

    @property
    def is_neumann(self) -> Bools:
        return np.asarray(self.laws == Law.NEUMANN)


def nonzero_data(given: Data, mesh: Mesh) -> Iterator[tuple[BoundaryData, Ints]]:
    """Yield each boundary datum that is not zero, with its positions in `mesh.boundary_edges`."""
    return ((data, rows) for data, rows in given.on_boundary(mesh) if not data.is_zero)


def boundary_moments(given: Data, mesh: Mesh) -> BoundaryMoments:
    """Integrate the boundary data over each boundary edge of `mesh`."""
    exact = None
    if given.exact_fields and any(data.law == Law.ROBIN for data in given.boundary):
        traces = (
            (replace(data, value=given.exact_values), rows)
            for data, rows in given.on_boundary(mesh)
            if data.law == Law.ROBIN
        )
        exact = _moments(given, mesh, traces)
    return replace(_moments(given, mesh, nonzero_data(given, mesh)), exact=exact)


def _moments(
    given: Data, mesh: Mesh, data_on_rows: Iterable[tuple[BoundaryData, Ints]]
) -> BoundaryMoments:
    edges = mesh.boundary_edges
    mean, slope = np.zeros((2, len(edges), given.components))
    oscillation_squared = np.zeros(len(edges))
    points, weights = gauss(GAUSS_POINTS)
    for data, rows in data_on_rows:
        intervals = edge_intervals(given, mesh, data, edges[rows])
        own, s, width = edges[rows][intervals.row], intervals.along(points), intervals.width
        g = evaluate(data.value, edge_variables(mesh, given.constants, own, s), data.field)
        first = np.searchsorted(intervals.row, np.arange(len(rows)))
        means = np.add.reduceat(width * (weights @ g), first, axis=1)
        if data.is_constant:
            # The rounding of a rule would make a large constant vary from edge to edge.
            mean[rows] = g[:, 0, 0]
        else:
            mean[rows] = means.T
        if data.total:
            parts, lengths = (
                mesh.part_of_edge[edges[rows]],
                np.hypot(*mesh.edge_vectors(edges[rows]).T),
            )
            mean[rows, 0] += data.total / np.bincount(parts, lengths)[parts]
        if data.is_constant or data.law == Law.FLOATING:
            continue
        if data.is_dirichlet:
            derivative, to_ends = _interpolation_matrices()
            starts, ends = (to_ends @ (g - g[:, :1]) + g[:, :1]).transpose(1, 0, 2)
            slopes = ends[:, np.append(first[1:], len(own)) - 1] - starts[:, first]
            deviation = derivative @ (g - g[:, :1]) / width - slopes[:, None, intervals.row]
            if data.is_delicate:
                deviation *= np.sqrt(np.minimum(_OWN_SCALE * width, 1))
        else:
            slopes = np.add.reduceat(width * (weights @ ((2 * s - 1) * g)), first, axis=1)
            deviation = np.hypot(*mesh.edge_vectors(own).T) * (g - means[:, None, intervals.row])
        slope[rows] = slopes.T
        squares = width * (weights @ deviation**2).sum(axis=0)
        oscillation_squared[rows] = np.add.reduceat(squares, first)
    return BoundaryMoments(given.laws(mesh), mean, slope, oscillation_squared)


@cache
def _interpolation_matrices() -> tuple[Floats, Floats]:
    """Return the matrices from values at the Gauss points to their interpolant's derivative there,
    and to its values at both ends.
    """
    s, powers = gauss(GAUSS_POINTS)[0][:, None], np.arange(GAUSS_POINTS)
    to_coefficients = np.linalg.inv(s**powers)
    ends = np.array([[0.0], [1.0]]) ** powers
    return (powers * s ** (powers - 1)) @ to_coefficients, ends @ to_coefficients
