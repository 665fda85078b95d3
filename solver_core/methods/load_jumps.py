"""The part of curl f that lies on the lines along which f jumps, and that no derivative shows."""

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.mesh.triangulation import Mesh, connect
from solver_core.problem.boundary_pieces import edge_pieces
from solver_core.problem.cells import cells_of
from solver_core.problem.curl import defined_on_breaks, may_break, rest_of, tangential
from solver_core.problem.equation import BoundaryData, Equation, edge_variables, evaluate
from solver_core.problem.quadrature import GAUSS_POINTS, gauss
from solver_core.problem.triangle_moments import TriangleMoments

_TRIANGLES_AT_ONCE = 500


def load_jumps(equation: Equation, mesh: Mesh, moments: TriangleMoments) -> tuple[Floats, Floats]:
    """(T,) |T|² ‖c‖²_T for the jumps inside each triangle, and (E,) h_S³ ‖[f·t]‖²_S.

    c is the linear function that has their moments. By Stokes's theorem these are
    ∮ λ f·t − ∫ f·(−∂λ/∂y, ∂λ/∂x), less those of the curl between the jumps. Of the jump across an
    edge, too, the linear part is taken.
    """
    inside, across = np.zeros(mesh.n_triangles), np.zeros(mesh.n_edges)
    rows = _near_breaks(equation, mesh)
    if len(rows) == 0:
        return inside, across
    chunks = np.array_split(rows, -(-len(rows) // _TRIANGLES_AT_ONCE))
    mean, tilt = np.concatenate([_on_sides(equation, mesh, chunk) for chunk in chunks], axis=1)

    corners, areas = mesh.points[mesh.triangles[rows]], mesh.areas[rows]
    sides = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
    mean_of_f = moments.load[rows, :6].reshape(-1, 3, 2).sum(axis=1)
    # Side k runs from vertex k + 1 to vertex k + 2.
    against_hats = (mean - tilt)[:, [2, 0, 1]] + (mean + tilt)[:, [1, 2, 0]]
    against_hats += np.einsum("tkd,td->tk", sides, mean_of_f)
    if moments.curl:
        smooth = moments.curl.load[rows, :3]
        against_hats -= areas[:, None] * (smooth.sum(axis=1, keepdims=True) - smooth)
    against_hats /= 2
    inside[rows] = areas * (12 * (against_hats**2).sum(axis=1) - 3 * against_hats.sum(axis=1) ** 2)

    # The two triangles of an edge run along it in opposite senses.
    edges, side, count = np.unique(
        mesh.edges_of_triangle[rows].ravel(), return_inverse=True, return_counts=True
    )
    is_first = mesh.triangles_of_edge[edges[side], 0] == np.repeat(rows, 3)
    step = np.bincount(side, mean.ravel())
    twist = np.bincount(side, np.where(is_first, 1, -1) * tilt.ravel())
    lengths_squared = (mesh.edge_vectors(edges) ** 2).sum(axis=1)
    across[edges] = (count == 2) * lengths_squared * (step * step + 3 * twist * twist)
    return inside, across


def _near_breaks(equation: Equation, mesh: Mesh) -> Ints:
    if equation.breaks is None:
        return np.empty(0, dtype=int)
    cells = cells_of(mesh, np.arange(mesh.n_triangles))
    rows = np.flatnonzero(equation.breaks.meets(cells))
    return rows[may_break(equation.load, cells[:, :, rows])]


def _on_sides(equation: Equation, mesh: Mesh, triangles: Ints) -> Floats:
    """(2, n, 3) ∫ f·t and ∫ (2s − 1) f·t along the sides of the triangles, from their inside."""
    corners = mesh.points[mesh.triangles[triangles]].reshape(-1, 2)
    apart, edges = connect(corners, np.arange(len(corners)).reshape(-1, 3)), np.arange(len(corners))
    field, (points, weights) = equation.load_integrand.field, gauss(GAUSS_POINTS)
    rest = BoundaryData(False, defined_on_breaks(rest_of(equation.load)), field, is_delicate=True)
    pieces = edge_pieces(equation, apart, rest, edges)
    s = pieces.along(points)
    variables = edge_variables(apart, equation.diffusion_of_region[:1], pieces.row, s)
    values = evaluate((tangential(defined_on_breaks(equation.load)),), variables, field)[0]
    values *= pieces.width * np.hypot(*apart.edge_vectors(pieces.row).T)
    sums = [np.bincount(pieces.row, weights @ item) for item in (values, (2 * s - 1) * values)]
    return np.reshape(sums, (2, -1, 3))
