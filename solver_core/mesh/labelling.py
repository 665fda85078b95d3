"""The matching assumption (2.1), and an initial labelling that satisfies it.

An interior edge must be the refinement edge of both its triangles or of neither. That is a perfect
matching of the dual graph in which a triangle may take one of its boundary edges instead of a
partner. By Petersen's theorem one exists for every conforming mesh.
"""

from dataclasses import replace

import numpy as np

from solver_core.mesh.angles import improve, regrets
from solver_core.mesh.curves import with_curves
from solver_core.mesh.triangulation import NONE, Mesh, connect
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Ints

_FREE = -2
"""The mate of a triangle without refinement edge. One that took a boundary edge has NONE."""
_OUTER, _INNER = 1, 2


def is_matching(mesh: Mesh) -> bool:
    """Tell whether each interior edge is the refinement edge of both its triangles or neither."""
    chosen = np.bincount(mesh.edges_of_triangle[:, 0], minlength=mesh.n_edges)
    return not np.any((chosen == 1) & (mesh.triangles_of_edge[:, 1] != NONE))


def labelled(mesh: Mesh) -> Mesh:
    """Return `mesh` if it matches, and else its triangles rotated to match with good angles."""
    if is_matching(mesh):
        return mesh
    length_squared = np.square(mesh.edge_vectors(np.arange(mesh.n_edges))).sum(axis=1)
    own = np.arange(mesh.n_triangles, dtype=np.int32)[:, None]
    neighbours = mesh.triangles_of_edge.sum(axis=1, dtype=np.int32)[mesh.edges_of_triangle] - own
    sides = mesh.edges_of_triangle
    weight = np.bincount(sides.ravel(), regrets(mesh).ravel()).astype(float)
    mate = _match(mesh.triangles_of_edge[np.lexsort((-length_squared, weight))], neighbours)
    side = np.where(neighbours == mate[:, None], weight[sides], np.inf).argmin(axis=1)
    across = np.bincount(sides.ravel(), np.tile(range(3), len(own))).astype(np.int32)[
        sides
    ] - np.arange(3)
    improve(side, neighbours, across, weight[sides])
    rotation = (side[:, None] + np.arange(3)) % 3
    rotated = connect(
        mesh.points,
        mesh.triangles[own, rotation],
        region_of_triangle=mesh.region_of_triangle,
        region_names=mesh.region_names,
        part_of_side=mesh.part_of_edge[mesh.edges_of_triangle[own, rotation]],
        part_names=mesh.part_names,
    )
    rotated = replace(rotated, unfollowed=mesh.unfollowed)
    return with_curves(rotated, mesh.edges[mesh.curved_edges], mesh.bends)


@kernel
def _match(preferred_pairs: Ints, neighbours: Ints) -> Ints:
    """Find each triangle's mate, as (T,): greedily, then by Edmonds' search from those left over.

    A search resets only what it touched, so its cost is that of the patch it explored.
    """
    count = len(neighbours)
    mate = np.full(count, _FREE, dtype=np.int64)
    for pair in range(len(preferred_pairs)):
        first, second = preferred_pairs[pair, 0], preferred_pairs[pair, 1]
        if mate[first] == _FREE and (second == NONE or mate[second] == _FREE):
            mate[first] = second
            if second != NONE:
                mate[second] = first

    colour = np.zeros(count, dtype=np.int8)
    previous = np.zeros(count, dtype=np.int64)
    blossom = np.arange(count)
    visit = np.zeros(count, dtype=np.int64)
    queue = np.zeros(count, dtype=np.int64)
    touched = np.zeros(count, dtype=np.int64)

    def base_of(t: int) -> int:
        while blossom[t] != t:
            blossom[t] = blossom[blossom[t]]
            t = blossom[t]
        return t

    stamp = 0
    for root in range(count):
        if mate[root] != _FREE:
            continue
        colour[root], queue[0], touched[0] = _OUTER, root, root
        head, tail, n_touched = 0, 1, 1
        while mate[root] == _FREE and head < tail:
            t = queue[head]
            head += 1
            for k in range(3):
                other = int(neighbours[t, k])
                if other == NONE or (other != root and mate[other] < 0):
                    while True:  # Swap matched and unmatched edges on the path to the root.
                        released = mate[t]
                        mate[t] = other
                        if other != NONE:
                            mate[other] = t
                        if released == _FREE:
                            break
                        other, t = released, previous[released]
                    break
                if colour[other] == 0:
                    colour[other], colour[mate[other]], previous[other] = _INNER, _OUTER, t
                    touched[n_touched], touched[n_touched + 1] = other, mate[other]
                    n_touched += 2
                    queue[tail] = mate[other]
                    tail += 1
                elif colour[other] == _OUTER and base_of(other) != base_of(t):
                    # An odd cycle: find its base, and contract both halves into that.
                    stamp += 1
                    base, rival = base_of(t), base_of(other)
                    while base == NONE or visit[base] != stamp:
                        if base != NONE:
                            visit[base] = stamp
                            base = NONE if base == root else base_of(previous[mate[base]])
                        base, rival = rival, base
                    for half in range(2):
                        a, b = (t, other) if half == 0 else (other, t)
                        start = tail
                        while base_of(a) != base:
                            previous[a] = b
                            b = mate[a]
                            if colour[b] == _INNER:
                                colour[b], queue[tail] = _OUTER, b
                                tail += 1
                            a = previous[b]
                        # Merging during the walk would end it early inside a nested blossom.
                        for i in range(start, tail):
                            blossom[base_of(mate[queue[i]])] = base
                            blossom[queue[i]] = base
        for i in range(n_touched):
            colour[touched[i]], blossom[touched[i]] = 0, touched[i]
    return mate
