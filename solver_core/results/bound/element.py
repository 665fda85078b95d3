"""The conforming elements, on the reference triangle (0, 0), (1, 0), (0, 1).

A function has m coefficients at each vertex, and after those one for each edge. It is quadratic on
each edge, so two neighbours fit together if their vertex values and edge means agree.

- Poisson, m = 1: the function is quadratic on the triangle. Its coefficients are the values at the
  vertices and the means on the edges.
- Stokes, m = 3: the function is the curl of a Hsieh-Clough-Tocher function. So it is continuous,
  divergence-free, and quadratic on each third of the triangle around the centroid. A vertex holds
  the velocity and the stream function. The mean on an edge is the edge's coefficient times the
  side, plus the normal part that the stream function gives. On a triangle with the Jacobian J,
  the velocity is J times that on the reference triangle.
"""

from functools import cache

import numpy as np

from solver_core.results.bound.field import products
from solver_core.results.bound.frames import sides_of
from solver_core.values.arrays import Floats, Ints, frozen

_VERTICES = np.array([(0, 0), (1, 0), (0, 1), (1 / 3, 1 / 3)])
# The nodes are these vertices, the midpoints of the three edges, and the midpoints of the three
# spokes from the vertices to the centroid.
_EDGE, _SPOKE = 4, 7
_INNER = [3, 7, 8, 9]
_THIRDS = [((k + 1) % 3, (k + 2) % 3, k) for k in range(3)]
"""The two outer vertices of each third, and its outer edge"""
_CELLS = {
    1: np.array([(0, 1, 2, _EDGE, _EDGE + 1, _EDGE + 2)]),
    2: np.array([(a, b, 3, _SPOKE + b, _SPOKE + a, _EDGE + k) for a, b, k in _THIRDS]),
}
"""By the number of components, the six nodes of each cell on which a function is quadratic"""

NODES = np.vstack([np.eye(3), np.full(3, 1 / 3), (1 - np.eye(3)) / 2, np.eye(3) / 2 + 1 / 6])
"""(10, 3) the barycentric coordinates of the nodes"""

UNIT_FLUXES = np.array([(0.5, 0.5), (-1, 0), (0, -1)])
"""The constant velocities that are normal to each edge and have the flux 1 through it"""


def unknowns_per_vertex(components: int) -> int:
    """Return m, the number of unknowns at each vertex."""
    return 2 * components - 1


def quadrature_points(components: int) -> Floats:
    """Return (Q, 2) points over which the plain mean integrates a product of gradients exactly.

    They are the midpoints of the sides of the triangle, or for Stokes of its thirds.
    """
    return np.asarray(NODES[_CELLS[components][:, 3:].ravel(), 1:])


def midpoints_of_sides(components: int) -> Ints:
    """Return which of the `quadrature_points` are the midpoints of the triangle's three sides."""
    return np.arange(3) if components == 1 else np.arange(2, 9, 3)


@cache
def basis_values(components: int) -> Floats:
    """Return the (10, c, 3m + 3) values of the basis at the `NODES`."""
    size = 3 * unknowns_per_vertex(components) + 3
    at_vertices, of_edges = np.eye(size)[:-3].reshape(3, -1, size), np.eye(size)[-3:]
    values = np.zeros((10, components, size))
    values[:3] = at_vertices[:, :components]
    for k, side in enumerate(sides_of(np.eye(2))):
        a, b, mean = (k + 1) % 3, (k + 2) % 3, of_edges[k]
        if components == 2:
            flux = at_vertices[b, 2] - at_vertices[a, 2]
            mean = np.outer(side, of_edges[k]) + np.outer(UNIT_FLUXES[k], flux)
        values[_EDGE + k] = (6 * mean - values[a] - values[b]) / 4
    if components == 1:
        values[_INNER, 0] = _quadratics(NODES[_INNER]) @ values[_CELLS[1][0], 0]
    else:
        nodal = _nodal_gradients(components)
        # The net flux is zero, so these nine equations for eight unknowns have a solution.
        divergence = np.einsum("qnc,nci->qi", nodal, values)
        inner = np.linalg.lstsq(nodal[:, _INNER].reshape(9, 8), -divergence)[0]
        values[_INNER] = inner.reshape(4, 2, size)
    return frozen(values)


@cache
def basis_gradients(components: int) -> Floats:
    """Return the (Q, c, 2, 3m + 3) gradients of the basis at the `quadrature_points`."""
    nodal, values = _nodal_gradients(components), basis_values(components)
    return frozen(np.ascontiguousarray(np.einsum("qnd,nci->qcdi", nodal, values)))


def interpolation_weights(barycentric: Floats) -> Floats:
    """Return the (…, 10) weights of the values at the `NODES` in those at (…, 3) points."""
    third, least = barycentric.argmin(axis=-1)[..., None], barycentric.min(axis=-1, keepdims=True)
    outer = np.take_along_axis(barycentric, (third + np.array([1, 2])) % 3, axis=-1) - least
    weights = np.zeros((*barycentric.shape[:-1], len(NODES)))
    in_third = _quadratics(np.concatenate([outer, 3 * least], axis=-1))
    np.put_along_axis(weights, _CELLS[2][third[..., 0]], in_third, axis=-1)
    return weights


def _quadratics(barycentric: Floats) -> Floats:
    """Evaluate the six nodal quadratics of a cell: those of its vertices, then of its sides."""
    of_sides = 4 * barycentric[..., [1, 2, 0]] * barycentric[..., [2, 0, 1]]
    return np.concatenate([barycentric * (2 * barycentric - 1), of_sides], axis=-1)


def _nodal_gradients(components: int) -> Floats:
    """Return the (Q, 10, 2) gradients of the nodal quadratics at the `quadrature_points`."""
    return np.vstack([_gradients_in_cell(cell[:3], cell[3:]) for cell in _CELLS[components]])


def _gradients_in_cell(vertices: Ints, midpoints: Ints) -> Floats:
    of_barycentric = np.linalg.inv(np.column_stack([np.ones(3), _VERTICES[vertices]]))[1:].T
    nodal = np.zeros((3, 10, 2))
    for point, barycentric in enumerate((1 - np.eye(3)) / 2):
        for k in range(3):
            i, j = (k + 1) % 3, (k + 2) % 3
            nodal[point, vertices[k]] = (4 * barycentric[k] - 1) * of_barycentric[k]
            nodal[point, midpoints[k]] = 4 * barycentric[[j, i]] @ of_barycentric[[i, j]]
    return nodal


def coefficients_of_corners(corners: Floats, inverse: Floats) -> Floats:
    """Return the (3m + 3, n) coefficients for (c, 3, n) values at the corners and edge means 0."""
    components, _, count = corners.shape
    if components == 2:  # The element holds velocities in the reference triangle's coordinates.
        corners = np.einsum("ijt,jkt->ikt", inverse, corners)
    coefficients = np.zeros((3 * unknowns_per_vertex(components) + 3, count))
    coefficients[:-3].reshape(3, -1, count)[:, :components] = corners.swapaxes(0, 1)
    return coefficients


def gradients(coefficients: Floats, jacobian: Floats, inverse: Floats) -> Floats:
    """Evaluate A^½ ∇v at the quadrature points, as (Q, c, 2, n), from (3m + 3, n) coefficients."""
    basis = basis_gradients(len(coefficients) // 6)
    reference = (basis.reshape(-1, len(coefficients)) @ coefficients).reshape(*basis.shape[:3], -1)
    values: Floats = np.einsum("qcdt,det->qcet", reference, inverse)
    if basis.shape[1] == 2:
        values = np.einsum("bct,qcet->qbet", jacobian, values)
    return values


def norms_squared(coefficients: Floats, jacobian: Floats, inverse: Floats, areas: Floats) -> Floats:
    """Return ‖A^½ ∇v‖²_T on n triangles. Each is a sum of squares, so nothing cancels."""
    values = gradients(coefficients, jacobian, inverse)
    return products(values, values, areas)


# A symmetric matrix is the sum of these, times its entries 00, 01 and 11.
_UNITS = np.array([[[1, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]]])
_PAIRS = np.triu_indices(3)


@cache
def stiffness_parts(components: int) -> Floats:
    """Return the (p, 3m + 3, 3m + 3) matrices that `stiffness_weights` combine to a stiffness."""
    basis = basis_gradients(components)
    if components == 1:
        return frozen(np.array(np.einsum("qcdi,mde,qcej->mij", basis, _UNITS, basis) / len(basis)))
    # JᵀJ is a multiple of the adjugate of its inverse, so three entries serve for both.
    adjugates = np.einsum("mdd->m", _UNITS)[:, None, None] * np.eye(2) - _UNITS
    parts = np.einsum("qbdi,lbc,mde,qcej->lmij", basis, adjugates, _UNITS, basis) / len(basis)
    both = (parts + parts.transpose(1, 0, 2, 3)) / (1 + np.eye(3))[:, :, None, None]
    return frozen(np.ascontiguousarray(both[_PAIRS]))


def stiffness_weights(components: int, inverse: Floats, areas: Floats) -> Floats:
    """Return the (p, n) weights of the `stiffness_parts` in the matrices of n triangles."""
    (a, b), (c, d) = inverse
    entries = np.array([a * a + b * b, a * c + b * d, c * c + d * d])
    weights: Floats = entries * areas
    if components == 2:
        determinant = a * d - b * c
        return np.asarray(weights[_PAIRS[0]] * (entries / determinant)[_PAIRS[1]] / determinant)
    return weights
