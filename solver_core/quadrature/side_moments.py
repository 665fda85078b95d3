"""Integrals of f·t along the sides of the triangles in which, or beside which, f may jump."""

import numpy as np

from solver_core.mesh.triangulation import Mesh, connect
from solver_core.quadrature.breaks import defined_on_breaks, may_break, rest_of, tangential
from solver_core.quadrature.cells import cells_of
from solver_core.quadrature.data import BoundaryData, Data, Law
from solver_core.quadrature.edge_intervals import edge_intervals
from solver_core.quadrature.points import edge_variables, evaluate
from solver_core.quadrature.rules import GAUSS_POINTS, gauss
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Floats, Ints

_TRIANGLES_AT_ONCE = 200


def side_moments(given: Data, mesh: Mesh, triangles: Ints) -> Floats:
    """Compute (n, 2, 3) ∫ f·t and ∫ (2s − 1) f·t along the sides of `triangles`, seen from inside.

    They are NaN for a triangle in which f cannot jump.
    """
    assert given.breaks is not None
    moments, cells = np.full((len(triangles), 2, 3), np.nan), cells_of(mesh, triangles)
    rows = np.flatnonzero(given.breaks.meets(cells))
    rows = rows[may_break(given.only_load.nodes, cells[:, :, rows])]

    def fill(chunk: Ints) -> None:
        moments[chunk] = _on_sides(given, mesh, triangles[chunk]).swapaxes(0, 1)

    starts = range(0, len(rows), _TRIANGLES_AT_ONCE)
    parallel_map(fill, [rows[start : start + _TRIANGLES_AT_ONCE] for start in starts])
    return moments


def _on_sides(given: Data, mesh: Mesh, triangles: Ints) -> Floats:
    """Compute the moments of triangles in which f may jump, in the shape (2, n, 3)."""
    corners = mesh.points[mesh.triangles[triangles]].reshape(-1, 2)
    apart, edges = connect(corners, np.arange(len(corners)).reshape(-1, 3)), np.arange(len(corners))
    field, (points, weights) = given.only_load.field, gauss(GAUSS_POINTS)
    rest = BoundaryData(
        Law.NEUMANN, defined_on_breaks(rest_of(given.only_load.nodes)), field, is_delicate=True
    )
    intervals = edge_intervals(given, apart, rest, edges)
    s = intervals.along(points)
    variables = edge_variables(apart, given.constants, intervals.row, s)
    values = evaluate((tangential(defined_on_breaks(given.only_load.nodes)),), variables, field)[0]
    values *= intervals.width * np.hypot(*apart.edge_vectors(intervals.row).T)
    sums = [np.bincount(intervals.row, weights @ item) for item in (values, (2 * s - 1) * values)]
    return np.reshape(sums, (2, -1, 3))
