"""How the coefficients on each triangle follow from the unknowns of a conforming function.

The unknowns are m for each vertex, and after those one for each edge.

- Poisson, m = 1: they are the value at the vertex and the mean on the edge.
- Stokes, m = 3: a vertex holds the velocity and the stream function. The normal part of the mean on
  an edge follows from the stream function. Its tangential part is a share of the velocity at the
  ends, plus the edge's unknown times the edge. That share saves conjugate gradients many steps.
"""

from collections.abc import Iterator

import numpy as np

from solver_core.results.bound.element import UNIT_FLUXES, unknowns_per_vertex
from solver_core.results.bound.frames import Frames, sides_of
from solver_core.values.arrays import Bools, Floats, Ints

_SHARE_OF_AN_END = 1 / 3
_INVERSE, _SCALE, _SHARE, _TILT, _SIGN = 0, 4, 5, 11, 17
"""The first row of each kind of factor in the result of `_stokes_factors`"""


def _stokes_entries(k: int) -> Iterator[tuple[int, int, int]]:
    """Yield the `LocalMap.entries` for the coefficients at vertex k and on edge k."""
    for i, j in np.ndindex(2, 2):
        yield 3 * k + i, 3 * k + j, _INVERSE + 2 * i + j
    yield 3 * k + 2, 3 * k + 2, _SCALE
    for end in range(2):
        first = 3 * ((k + 1 + end) % 3)
        yield from ((9 + k, first + j, _SHARE + 2 * k + j) for j in range(2))
        yield 9 + k, first + 2, _TILT + 3 * end + k
    yield 9 + k, 9 + k, _SIGN + k


_STOKES_ENTRIES = [entry for k in range(3) for entry in _stokes_entries(k)]


class LocalMap:
    """The linear map from the unknowns to the coefficients, on the n triangles in `block`.

    Each triangle has a sparse square matrix, and all have the same pattern: for each (i, j, k) in
    `entries`, coefficient i gains `factors[k]` times the triangle's unknown j.
    """

    def __init__(self, frames: Frames, components: int, block: slice) -> None:
        mesh, m = frames.mesh, unknowns_per_vertex(components)
        vertices, edges = mesh.triangles[block].T, mesh.edges_of_triangle[block].T
        of_vertices = [m * vertex + j for vertex in vertices for j in range(m)]
        self.unknowns: Ints = np.array([*of_vertices, *(m * mesh.n_points + edges)])
        """(3m + 3, n) the indices of each triangle's unknowns"""
        self.factors: Floats
        if components == 1:
            entries, self.factors = [(i, i, 0) for i in range(6)], np.ones((1, edges.shape[1]))
        else:
            is_first = mesh.triangles_of_edge[edges, 0] == np.arange(block.start, block.stop)
            geometry = frames.jacobian[..., block], frames.inverse[..., block]
            entries, self.factors = _STOKES_ENTRIES, _stokes_factors(*geometry, is_first)
        self.entries: Ints = np.array(entries)

    def of_vertex(self, k: int) -> tuple[Ints, Floats]:
        """Return the r coefficients that depend on vertex k, and their (r, m, n) factors."""
        m = len(self.unknowns) // 3 - 1
        i, j, factor = self.entries[self.entries[:, 1] // m == k].T
        rows = np.unique(i)
        factors = np.zeros((len(rows), m, self.factors.shape[1]))
        factors[np.searchsorted(rows, i), j % m] = self.factors[factor]
        return rows, factors

    def matrices(self, columns: Ints) -> Floats:
        """Return the (n, 3m + 3, 3m + 3) dense matrices of the triangles at these `columns`."""
        i, j, k = self.entries.T
        matrices = np.zeros((len(columns), len(self.unknowns), len(self.unknowns)))
        matrices[:, i, j] = self.factors[:, columns][k].T
        return matrices

    def coefficients(self, values: Floats) -> Floats:
        """Return the (3m + 3, n) coefficients from the `values` of all unknowns."""
        i, j, k = self.entries.T
        terms = self.factors[k] * values.take(self.unknowns)[j]
        return np.asarray(np.eye(len(self.unknowns))[:, i] @ terms)

    def add_transposed(self, vectors: Floats, totals: Floats) -> None:
        """Apply the transposed map to the (3m + 3, n) `vectors`, and add the result to `totals`."""
        i, j, k = self.entries.T
        own = np.eye(len(self.unknowns))[:, j] @ (self.factors[k] * vectors[i])
        np.add.at(totals, self.unknowns.ravel(), own.ravel())


def _stokes_factors(jacobian: Floats, inverse: Floats, is_first: Bools) -> Floats:
    """Return the (20, n) factors. `is_first` tells where an edge runs counter-clockwise."""
    scale = inverse[0, 0] * inverse[1, 1] - inverse[0, 1] * inverse[1, 0]
    sides = sides_of(jacobian)
    along = sides / (sides * sides).sum(axis=1, keepdims=True)
    # The Jacobian maps a normal of the reference triangle to a vector with a tangential part.
    # The edge's coefficient cancels that part, so that both neighbours have the same mean.
    tilt = scale * (along * np.einsum("ijt,kj->kit", jacobian, UNIT_FLUXES)).sum(axis=1)
    shares = _SHARE_OF_AN_END * along
    return np.vstack([*inverse, scale, *shares, tilt, -tilt, np.where(is_first, 1.0, -1.0)])
