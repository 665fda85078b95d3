"""How the numbers of each triangle follow from the unknowns of a conforming function.

The unknowns are m for each vertex, and after those one for each edge.

- Poisson, m = 1: the value at the vertex, and the mean on the edge.
- Stokes, m = 3: the velocity and the stream function at the vertex. The mean on an edge has the
  flux that the stream function gives. Along the edge it has a share of the velocity at the ends,
  plus the unknown times the edge. That share saves conjugate gradients many steps.
"""

from typing import TYPE_CHECKING

import numpy as np

from solver_core.arrays import Floats, Ints
from solver_core.bound.element import UNIT_FLUXES
from solver_core.bound.frames import Frames, sides_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_SHARE_OF_AN_END = 1 / 3


class LocalMap:
    """For the n triangles in `block`."""

    def __init__(self, frames: Frames, components: int, block: slice) -> None:
        mesh = frames.mesh
        self.vertices, self.edges = mesh.triangles[block].T, mesh.edges_of_triangle[block].T
        self._n_points, self._n_edges = mesh.n_points, mesh.n_edges
        count = self.vertices.shape[1]
        self._own: Floats = np.ones((1, 1, count))
        """(m, m, n) a vertex's numbers by its unknowns"""
        self._by_ends: Floats | None = None
        """(3, 2, m, n) an edge's number by the unknowns at its start and at its end"""
        self._signs: Floats = np.ones((3, count))
        if components == 1:
            return
        jacobian, inverse = frames.jacobian[..., block], frames.inverse[..., block]
        self._own = np.zeros((3, 3, count))
        self._own[:2, :2] = inverse
        self._own[2, 2] = inverse[0, 0] * inverse[1, 1] - inverse[0, 1] * inverse[1, 0]
        sides = sides_of(jacobian)
        along = sides / (sides * sides).sum(axis=1, keepdims=True)
        # The Jacobian tilts the reference triangle's normals, which this takes back.
        tilt = (along * np.einsum("ijt,kj->kit", jacobian, UNIT_FLUXES)).sum(axis=1)
        self._by_ends = np.empty((3, 2, 3, count))
        self._by_ends[:, :, :2] = _SHARE_OF_AN_END * along[:, None]
        self._by_ends[:, 0, 2] = tilt * self._own[2, 2]
        self._by_ends[:, 1, 2] = -self._by_ends[:, 0, 2]
        first = mesh.triangles_of_edge[self.edges, 0]
        self._signs = np.where(first == np.arange(block.start, block.stop), 1.0, -1.0)

    def of_vertex(self, k: int) -> tuple[list[int], Floats]:
        """The r numbers that depend on the unknowns of vertex k, and (r, m, n) how they do."""
        m = len(self._own)
        rows = list(range(m * k, m * k + m))
        if self._by_ends is None:
            return rows, self._own
        leaving, arriving = (k + 2) % 3, (k + 1) % 3
        factors = np.concatenate([self._own, self._by_ends[[leaving, arriving], [0, 1]]])
        return [*rows, 3 * m + leaving, 3 * m + arriving], factors

    def matrix(self) -> "csr_array":
        """From the unknowns to the flattened (3m + 3, n) numbers."""
        from scipy.sparse import csr_array

        m, count = len(self._own), self.vertices.shape[1]
        rows: list[list[tuple[Ints, Floats]]] = [
            [(m * vertices + j, self._own[i, j]) for j in range(m) if (i == 2) == (j == 2)]
            for vertices in self.vertices
            for i in range(m)
        ]
        for k in range(3):
            rows.append([(m * self._n_points + self.edges[k], self._signs[k])])
            if self._by_ends is not None:
                for end, j in np.ndindex(2, m):
                    vertices = self.vertices[(k + 1 + end) % 3]
                    rows[-1].append((m * vertices + j, self._by_ends[k, end, j]))
        starts = np.zeros(len(rows) * count + 1, dtype=np.int32)
        np.cumsum(np.repeat(np.array([len(row) for row in rows], np.int32), count), out=starts[1:])
        columns, entries = np.empty(starts[-1], dtype=np.int32), np.empty(starts[-1])
        for row, first in zip(rows, starts[::count], strict=False):
            for place, pair in enumerate(row):
                here = slice(first + place, first + len(row) * count, len(row))
                columns[here], entries[here] = pair
        shape = (len(rows) * count, m * self._n_points + self._n_edges)
        return csr_array((entries, columns, starts), shape=shape)
