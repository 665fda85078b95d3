"""ref'd(T; S), the edges that must be bisected with S, and the loop of Algorithm 2.1 over them.

An edge forces the refinement edge of each of its triangles. That one forces the refinement edge of
its other triangle, and so on. So ref'd(T; S) is S and at most two chains, which may merge.
"""

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Bools, Floats, Ints


def refd(mesh: Mesh, edge: int) -> tuple[Ints, Ints]:
    """The edges of ref'd(T; S), S first, and for each the edge that forces it (NONE for S)."""
    forced_by = {edge: NONE}
    for triangle in mesh.triangles_of_edge[edge].tolist():
        previous = edge
        while triangle != NONE and mesh.edges_of_triangle[triangle, 0] not in forced_by:
            forced = int(mesh.edges_of_triangle[triangle, 0])
            forced_by[forced], previous = previous, forced
            triangle = int(mesh.triangles_of_edge[forced].sum()) - triangle
    return np.array(list(forced_by)), np.array(list(forced_by.values()))


@kernel
def _collect(
    edges_of_triangle: Ints, triangles_of_edge: Ints, edge: int, seen_from: Ints, members: Ints
) -> int:
    """Write ref'd(T; edge) to `members` and return its size. `seen_from` is scratch memory."""
    members[0], seen_from[edge] = edge, edge
    size = 1
    for side in range(2):
        triangle = triangles_of_edge[edge, side]
        while triangle != NONE:
            # Unsigned indices spare numba's test for negative ones, which is costly here.
            forced = np.uint32(edges_of_triangle[np.uint32(triangle), 0])
            if seen_from[forced] == edge:
                break
            members[size], seen_from[forced] = forced, edge
            size += 1
            triangle = triangles_of_edge[forced, 0] + triangles_of_edge[forced, 1] - triangle
    return size


@kernel
def marking_loop(
    edges_of_triangle: Ints,
    triangles_of_edge: Ints,
    indicator_squared: Floats,
    order: Ints,
    threshold: float,
) -> tuple[Ints, Floats, Bools, Ints, Ints]:
    """MARK of Algorithm 2.1, selecting S from C in the given `order`.

    Returns for each pass through the loop its candidate S, η²(ref'd(S) \\ M̃) and whether S joined
    M; and for each edge the pass in which it left C and that in which it joined M̃, or NONE.
    """
    n_edges = len(indicator_squared)
    left_candidates = np.full(n_edges, NONE, dtype=np.int32)
    joined_covered = np.full(n_edges, NONE, dtype=np.int32)
    seen_from, members = np.full(n_edges, NONE, dtype=np.int32), np.empty(n_edges, dtype=np.uint32)
    candidates, remaining = np.empty(len(order), dtype=np.int32), np.zeros(len(order))
    accepted = np.zeros(len(order), dtype=np.bool_)
    step = 0
    for edge in order:  # while C ≠ ∅: select S ∈ C
        if left_candidates[edge] != NONE:
            continue
        candidates[step] = edge
        size = _collect(edges_of_triangle, triangles_of_edge, edge, seen_from, members)
        for i in range(size):
            if joined_covered[members[i]] == NONE:
                remaining[step] += indicator_squared[members[i]]
        if remaining[step] >= threshold:  # if η²(ref'd(S) \ M̃) ≥ μ Ē²
            accepted[step] = True  # M := M ∪ {S}
            for i in range(size):  # M̃ := M̃ ∪ ref'd(S)
                if joined_covered[members[i]] == NONE:
                    joined_covered[members[i]] = step
        for i in range(size):  # C := C \ ref'd(S)
            if left_candidates[members[i]] == NONE:
                left_candidates[members[i]] = step
        step += 1
    return candidates[:step], remaining[:step], accepted[:step], left_candidates, joined_covered
