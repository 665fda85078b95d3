"""How the numbers of each triangle follow from the unknowns of a conforming function.

The unknowns are m for each vertex, and after those one for each edge.

- Poisson, m = 1: the value at the vertex, and the mean on the edge.
- Stokes, m = 3: the velocity and the stream function at the vertex. The mean on an edge has the
  flux that the stream function gives. Along the edge it has a share of the velocity at the ends,
  plus the unknown times the edge. That share saves conjugate gradients many steps.
"""

from collections.abc import Iterator

import numpy as np

from solver_core.results.bound.element import UNIT_FLUXES, numbers_per_vertex
from solver_core.results.bound.frames import Frames, sides_of
from solver_core.values.arrays import Bools, Floats, Ints

_SHARE_OF_AN_END = 1 / 3
_INVERSE, _SCALE, _SHARE, _TILT, _SIGN = 0, 4, 5, 11, 17
"""Where each kind begins among the `_stokes_factors`"""


def _stokes_entries(k: int) -> Iterator[tuple[int, int, int]]:
    """Those of the numbers at vertex k, and of the number on edge k."""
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
    """For the n triangles in `block`, each of which has as many unknowns as numbers.

    For each (i, j, k) in `entries`, its number i gains `factors[k]` times its unknown j.
    """

    def __init__(self, frames: Frames, components: int, block: slice) -> None:
        mesh, m = frames.mesh, numbers_per_vertex(components)
        vertices, edges = mesh.triangles[block].T, mesh.edges_of_triangle[block].T
        of_vertices = [m * vertex + j for vertex in vertices for j in range(m)]
        self.unknowns: Ints = np.array([*of_vertices, *(m * mesh.n_points + edges)])
        """(3m + 3, n)"""
        self.factors: Floats
        if components == 1:
            entries, self.factors = [(i, i, 0) for i in range(6)], np.ones((1, edges.shape[1]))
        else:
            is_first = mesh.triangles_of_edge[edges, 0] == np.arange(block.start, block.stop)
            geometry = frames.jacobian[..., block], frames.inverse[..., block]
            entries, self.factors = _STOKES_ENTRIES, _stokes_factors(*geometry, is_first)
        self.entries: Ints = np.array(entries)

    def of_vertex(self, k: int) -> tuple[Ints, Floats]:
        """The r numbers that depend on the unknowns of vertex k, and (r, m, n) how they do."""
        m = len(self.unknowns) // 3 - 1
        i, j, factor = self.entries[self.entries[:, 1] // m == k].T
        rows = np.unique(i)
        factors = np.zeros((len(rows), m, self.factors.shape[1]))
        factors[np.searchsorted(rows, i), j % m] = self.factors[factor]
        return rows, factors

    def numbers(self, values: Floats) -> Floats:
        """(3m + 3, n) from the `values` of all unknowns."""
        i, j, k = self.entries.T
        terms = self.factors[k] * values.take(self.unknowns)[j]
        return np.asarray(np.eye(len(self.unknowns))[:, i] @ terms)

    def add_transposed(self, forces: Floats, totals: Floats) -> None:
        """Add what the transposed map makes of the (3m + 3, n) `forces`."""
        i, j, k = self.entries.T
        own = np.eye(len(self.unknowns))[:, j] @ (self.factors[k] * forces[i])
        np.add.at(totals, self.unknowns.ravel(), own.ravel())


def _stokes_factors(jacobian: Floats, inverse: Floats, is_first: Bools) -> Floats:
    """(20, n); `is_first` tells for each side whether the edge runs counter-clockwise."""
    scale = inverse[0, 0] * inverse[1, 1] - inverse[0, 1] * inverse[1, 0]
    sides = sides_of(jacobian)
    along = sides / (sides * sides).sum(axis=1, keepdims=True)
    # The Jacobian tilts the reference triangle's normals, which this takes back.
    tilt = scale * (along * np.einsum("ijt,kj->kit", jacobian, UNIT_FLUXES)).sum(axis=1)
    shares = _SHARE_OF_AN_END * along
    return np.vstack([*inverse, scale, *shares, tilt, -tilt, np.where(is_first, 1.0, -1.0)])
