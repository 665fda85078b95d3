"""The sums η²(ref'd(T; S)) of the indicators over the edges that must be bisected with S."""

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.runtime.kernel import kernel
from solver_core.runtime.parallel import over_ranges
from solver_core.values.arrays import Floats, Ints, read_only


def accumulate(mesh: Mesh, indicator_squared: Floats) -> Floats:
    """Compute (E,) η²(ref'd(T; S)) for every edge S."""
    accumulated = np.empty(mesh.n_edges)
    arrays = (mesh.edges_of_triangle, mesh.triangles_of_edge, read_only(indicator_squared))
    size = max(30_000, mesh.n_edges // 4 + 1)  # Each range needs scratch memory for all edges.
    over_ranges(lambda a, b: _accumulate(*arrays, accumulated, a, b), mesh.n_edges, size)
    return accumulated


@kernel
def _accumulate(
    edges_of_triangle: Ints,
    triangles_of_edge: Ints,
    indicator_squared: Floats,
    accumulated: Floats,
    start: int,
    stop: int,
) -> None:
    seen_from = np.full(len(indicator_squared), NONE, dtype=np.int32)
    # `mark/chains.py` has the same walk, which takes longer as it keeps the members.
    for edge in range(start, stop):
        total, seen_from[edge] = indicator_squared[edge], edge
        for side in range(2):
            triangle = triangles_of_edge[edge, side]
            while triangle != NONE:
                forced = np.uint32(edges_of_triangle[np.uint32(triangle), 0])
                if seen_from[forced] == edge:
                    break
                total, seen_from[forced] = total + indicator_squared[forced], edge
                triangle = triangles_of_edge[forced, 0] + triangles_of_edge[forced, 1] - triangle
        accumulated[edge] = total
