"""The conforming elements, on the triangle (0, 0), (1, 0), (0, 1).

A function is given by m numbers at each vertex, and then one for each edge. On each edge it is
quadratic, so neighbours with the same vertex values and edge means fit together.

- Poisson, m = 1: the values, and the means on the edges. It is quadratic on the triangle.
- Stokes, m = 3: the velocity and the stream function. Its mean on an edge is the edge's number
  times the side, plus the normal part that the stream function gives. It is quadratic on each third
  around the centroid, continuous and divergence-free, and so the curl of a Hsieh-Clough-Tocher
  function. A triangle with the Jacobian J has J times it.
"""

from functools import cache

import numpy as np

from solver_core.results.bound.frames import sides_of
from solver_core.values.arrays import Floats, frozen

_VERTICES = np.array([(0, 0), (1, 0), (0, 1), (1 / 3, 1 / 3)])
# The nodes are these vertices, the midpoints of the three edges, and those of the three spokes.
_EDGE, _SPOKE = 4, 7
_INNER = [3, 7, 8, 9]

UNIT_FLUXES = np.array([(0.5, 0.5), (-1, 0), (0, -1)])
"""The constant velocities that are normal to each edge and have the flux 1 through it"""


def numbers_per_vertex(components: int) -> int:
    return 2 * components - 1


@cache
def basis_gradients(components: int) -> Floats:
    """(Q, c, 2, 3m + 3) at Q points over which the plain mean integrates their squares exactly."""
    size = 3 * numbers_per_vertex(components) + 3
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
        gradients = _nodal_gradients([0, 1, 2], [_EDGE, _EDGE + 1, _EDGE + 2])
    else:
        thirds = [((k + 1) % 3, (k + 2) % 3, k) for k in range(3)]
        gradients = np.vstack(
            [_nodal_gradients([a, b, 3], [_SPOKE + b, _SPOKE + a, _EDGE + k]) for a, b, k in thirds]
        )
        # The net flux is zero, so these nine equations for eight unknowns have a solution.
        divergence = np.einsum("qnc,nci->qi", gradients, values)
        inner = np.linalg.lstsq(gradients[:, _INNER].reshape(9, 8), -divergence)[0]
        values[_INNER] = inner.reshape(4, 2, size)
    return frozen(np.ascontiguousarray(np.einsum("qnd,nci->qcdi", gradients, values)))


def _nodal_gradients(vertices: list[int], midpoints: list[int]) -> Floats:
    """(3, 10, 2) the gradients of a triangle's quadratic nodal functions at its midpoints."""
    slopes = np.linalg.inv(np.column_stack([np.ones(3), _VERTICES[vertices]]))[1:].T
    gradients = np.zeros((3, 10, 2))
    for point, barycentric in enumerate((1 - np.eye(3)) / 2):
        for k in range(3):
            i, j = (k + 1) % 3, (k + 2) % 3
            gradients[point, vertices[k]] = (4 * barycentric[k] - 1) * slopes[k]
            gradients[point, midpoints[k]] = 4 * barycentric[[j, i]] @ slopes[[i, j]]
    return gradients


def norms_squared(numbers: Floats, jacobian: Floats, inverse: Floats, areas: Floats) -> Floats:
    """(n,) ‖A^½ ∇v‖²_T of the functions with the (3m + 3, n) `numbers`, as sums of squares."""
    basis = basis_gradients(len(numbers) // 6)
    gradients = (basis.reshape(-1, len(numbers)) @ numbers).reshape(*basis.shape[:3], -1)
    gradients = np.einsum("qcdt,det->qcet", gradients, inverse)
    if basis.shape[1] == 2:
        gradients = np.einsum("bct,qcet->qbet", jacobian, gradients)
    squares: Floats = np.einsum("qcet,qcet->t", gradients, gradients) * areas / len(basis)
    return squares


# A symmetric matrix is the sum of these, times its entries 00, 01 and 11.
_UNITS = np.array([[[1, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]]])
_PAIRS = np.triu_indices(3)


@cache
def stiffness_parts(components: int) -> Floats:
    """(p, 3m + 3, 3m + 3) matrices that sum to a triangle's stiffness with `stiffness_weights`."""
    basis = basis_gradients(components)
    if components == 1:
        return frozen(np.array(np.einsum("qcdi,mde,qcej->mij", basis, _UNITS, basis) / len(basis)))
    # JᵀJ is a multiple of the adjugate of its inverse, so three entries serve for both.
    adjugates = np.einsum("mdd->m", _UNITS)[:, None, None] * np.eye(2) - _UNITS
    parts = np.einsum("qbdi,lbc,mde,qcej->lmij", basis, adjugates, _UNITS, basis) / len(basis)
    both = (parts + parts.transpose(1, 0, 2, 3)) / (1 + np.eye(3))[:, :, None, None]
    return frozen(np.ascontiguousarray(both[_PAIRS]))


def stiffness_weights(components: int, inverse: Floats, areas: Floats) -> Floats:
    """(p, n) for n triangles."""
    (a, b), (c, d) = inverse
    entries = np.array([a * a + b * b, a * c + b * d, c * c + d * d])
    weights: Floats = entries * areas
    if components == 2:
        determinant = a * d - b * c
        return np.asarray(weights[_PAIRS[0]] * (entries / determinant)[_PAIRS[1]] / determinant)
    return weights
