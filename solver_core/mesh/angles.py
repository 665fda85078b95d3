"""The angles that bisection makes of a triangle, and a matching that keeps them small.

The descendants of a triangle have at most four shapes, and which these are depends on its
refinement edge. The error on a triangle grows like 1/sin of its largest angle.
"""

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.runtime.kernel import kernel
from solver_core.values.arrays import Floats, Ints

_LONGEST_CHAIN = 12
_MOST_TRIALS = 100
_PASSES = 2


def largest_descendant_angles(mesh: Mesh) -> Floats:
    """Compute the largest angle of all descendants, were vertex k of a triangle its newest.

    Their sides are parallel to the triangle's or to its median from that vertex. The result is
    (T, 3).
    """
    corners = mesh.points[mesh.triangles]
    to_next, to_last = (np.roll(corners, -k, axis=1) - corners for k in (1, 2))
    base, median = to_last - to_next, to_next + to_last

    def between(a: Floats, b: Floats) -> Floats:
        cross = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
        return np.asarray(np.arctan2(np.abs(cross), a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]))

    apex, foot = between(to_next, to_last), between(base, median)
    at_base = np.maximum(np.roll(apex, 1, axis=1), np.roll(apex, 2, axis=1))
    return np.asarray(np.max([apex, np.pi - apex, foot, np.pi - foot, at_base], axis=0))


def regrets(mesh: Mesh) -> Floats:
    """Compute 1/sin² of the largest descendant angle, less the least that the triangle can have.

    The values are (T, 3). They are rounded, so that equal shapes tie on every processor.
    """
    costs = 1 / np.maximum(np.sin(largest_descendant_angles(mesh)), 1e-4) ** 2
    return np.asarray(np.round(costs - costs.min(axis=1, keepdims=True), 4))


@kernel
def improve(side: Ints, neighbours: Ints, across: Ints, weights: Floats) -> None:
    """Lower the sum of `weights` over a matching, in which each triangle has taken its `side`.

    `across` (T, 3) is the neighbour's number for each side, and both give a side one weight. As in
    the search of Lin and Kernighan, a pair is parted, and one of the two takes another neighbour,
    whose mate must then go on in turn. The chain is followed while it has gained. It ends at the
    other of the two, or at the boundary, and then that other one begins a second chain.
    """
    chain = np.zeros(_LONGEST_CHAIN, dtype=np.int64)
    taken = np.zeros(_LONGEST_CHAIN, dtype=np.int64)
    waiting = np.zeros(_LONGEST_CHAIN, dtype=np.int64)
    gain = np.zeros(_LONGEST_CHAIN)
    for turn in range(_PASSES * len(side)):
        root = turn % len(side)
        if weights[root, side[root]] == 0:
            continue
        chain[0], taken[0], waiting[0] = root, -1, neighbours[root, side[root]]
        gain[0], depth, trials = weights[root, side[root]], 0, 0
        while depth >= 0 and trials < _MOST_TRIALS:
            taken[depth] += 1
            t, k = chain[depth], taken[depth]
            if k == 3:
                depth -= 1
                continue
            left = gain[depth] - weights[t, k]
            if k == side[t] or left < 1e-6:
                continue
            trials += 1
            other, following, still = neighbours[t, k], NONE, waiting[depth]
            if other != NONE and other == still:
                still = NONE
            elif other != NONE:
                is_new = other != waiting[0]
                for i in range(depth):
                    if other == chain[i] or other == neighbours[chain[i], taken[i]]:
                        is_new = False
                if not is_new:
                    continue
                left += weights[other, side[other]]
                following = neighbours[other, side[other]]
            if following == NONE:
                following, still = still, NONE
            if following == NONE:
                for i in range(depth + 1):
                    t, k = chain[i], taken[i]
                    side[t] = k
                    if neighbours[t, k] != NONE:
                        side[neighbours[t, k]] = across[t, k]
                break
            if depth + 1 < _LONGEST_CHAIN:
                depth += 1
                chain[depth], taken[depth], waiting[depth], gain[depth] = following, -1, still, left
