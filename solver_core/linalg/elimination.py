"""The numerical phase of the multifrontal factorisation, and the two triangular solves.

A node with p pivots and b unknowns on its border has a frontal matrix of f = p + b rows, stored by
columns. Only its lower triangle counts; the rest may hold anything. Elimination turns its first p
columns into those of L, and the others into the update matrix, the Schur complement that is added
to the parent's frontal matrix. A site has 1 or 2 components, so a shift and a mask divide by that.

A node's columns of L are kept as a panel: each column from its diagonal entry on, and that entry
as its reciprocal. Unsigned indices spare numba's test for negative ones, which would dominate
loops this short.
"""

import numpy as np
from numpy import uint64

from solver_core.linalg.dissection import FIRST, LEFT, RIGHT, SIZE
from solver_core.linalg.symbolic import (
    BORDER,
    BORDER_START,
    PANEL_START,
    PIVOT_START,
    PIVOTS,
    STRIDE,
)
from solver_core.mesh.triangulation import NONE
from solver_core.runtime.kernel import compiled_kernel, inlined_kernel
from solver_core.runtime.lanes import (
    WIDTH,
    broadcast,
    load,
    multiply,
    store,
    subtract_product,
    sum_of_lanes,
)
from solver_core.values.arrays import Floats, Ints

_PIVOTS_AT_ONCE = 48
"""A multiple of 4. So many columns stay in the cache while the others are updated by them."""


@compiled_kernel
def _eliminate(stack: Floats, at: int, stride: int, p: int, f: int) -> bool:
    """Eliminate p pivots from the frontal matrix that starts at `at`, four columns at a time.

    Return whether all pivots were positive.
    """
    is_positive = True
    for first in range(0, p, _PIVOTS_AT_ONCE):
        stop = min(first + _PIVOTS_AT_ONCE, p)
        for j in range(first, f, 4):
            c0 = at + j * stride
            c1, c2, c3 = c0 + stride, c0 + 2 * stride, c0 + 3 * stride
            for i in range(j, f if j > first else 0, WIDTH):
                v0, v1 = load(stack, c0 + i), load(stack, c1 + i)
                v2, v3 = load(stack, c2 + i), load(stack, c3 + i)
                column = at + first * stride
                for _ in range(first, min(j, stop)):
                    rows = load(stack, column + i)
                    v0 = subtract_product(v0, rows, broadcast(stack[uint64(column + j)]))
                    v1 = subtract_product(v1, rows, broadcast(stack[uint64(column + j + 1)]))
                    v2 = subtract_product(v2, rows, broadcast(stack[uint64(column + j + 2)]))
                    v3 = subtract_product(v3, rows, broadcast(stack[uint64(column + j + 3)]))
                    column += stride
                store(stack, c0 + i, v0)
                store(stack, c1 + i, v1)
                store(stack, c2 + i, v2)
                store(stack, c3 + i, v3)
            if j >= stop:
                continue

            # L D Lᵀ of the four rows on the diagonal. A column that is no pivot gets r = 0, s = 1.
            d0, a10 = stack[uint64(c0 + j)], stack[uint64(c0 + j + 1)]
            a20, a30 = stack[uint64(c0 + j + 2)], stack[uint64(c0 + j + 3)]
            r0 = 1 / d0
            l10, l20, l30 = a10 * r0, a20 * r0, a30 * r0
            d1 = stack[uint64(c1 + j + 1)] - l10 * a10 if j + 1 < p else np.inf
            a21, a31 = stack[uint64(c1 + j + 2)] - l20 * a10, stack[uint64(c1 + j + 3)] - l30 * a10
            r1 = 1 / d1
            l21, l31 = a21 * r1, a31 * r1
            d2 = stack[uint64(c2 + j + 2)] - l20 * a20 - l21 * a21 if j + 2 < p else np.inf
            a32 = stack[uint64(c2 + j + 3)] - l30 * a20 - l31 * a21
            r2 = 1 / d2
            l32 = a32 * r2
            d3 = stack[uint64(c3 + j + 3)] - l30 * a30 - l31 * a31 - l32 * a32 if j + 3 < p else 1.0
            is_positive &= (d0 > 0) & (d1 > 0) & (d2 > 0) & (d3 > 0)
            s0, s3 = np.sqrt(r0), np.sqrt(1 / d3)
            s1, s2 = (np.sqrt(r1) if j + 1 < p else 1.0), (np.sqrt(r2) if j + 2 < p else 1.0)
            for i in range(j, f, WIDTH):
                v0 = load(stack, c0 + i)
                v1 = subtract_product(load(stack, c1 + i), v0, broadcast(l10))
                v2 = subtract_product(load(stack, c2 + i), v0, broadcast(l20))
                v3 = subtract_product(load(stack, c3 + i), v0, broadcast(l30))
                v2, v3 = (
                    subtract_product(v2, v1, broadcast(l21)),
                    subtract_product(v3, v1, broadcast(l31)),
                )
                v3 = subtract_product(v3, v2, broadcast(l32))
                store(stack, c0 + i, multiply(v0, broadcast(s0)))
                store(stack, c1 + i, multiply(v1, broadcast(s1)))
                store(stack, c2 + i, multiply(v2, broadcast(s2)))
                store(stack, c3 + i, multiply(v3, broadcast(s3)))
            stack[uint64(c0 + j)] = s0
            for k, scale in ((1, s1), (2, s2), (3, s3)):
                if j + k < p:
                    stack[uint64(c0 + j + k * (stride + 1))] = scale
    return is_positive


@compiled_kernel
def _extend_add(
    layout: Ints,
    slots: Ints,
    components: int,
    child: int,
    source: Floats,
    start: int,
    stack: Floats,
    at: int,
    stride: int,
) -> None:
    """Add the update matrix of `child` to its parent's frontal matrix: the extend-add operation.

    The child's frontal matrix is at `start` in `source`, and the parent's at `at` in `stack`.
    """
    own = layout[child, STRIDE]
    first, size = layout[child, BORDER_START], layout[child, BORDER]
    start += components * layout[child, PIVOTS] * (own + 1)

    def column(j: int) -> int:
        """Four columns go at a time. Those beyond the update matrix go to a spare last one."""
        return at + stride * (
            components * slots[uint64(first + j)] if j < size else stride - components
        )

    if components == 1:
        for j in range(0, size, 4):
            c0, c1, c2, c3 = column(j), column(j + 1), column(j + 2), column(j + 3)
            for i in range(j, size):
                row, entry = np.int64(slots[uint64(first + i)]), start + j * own + i
                stack[uint64(c0 + row)] += source[uint64(entry)]
                stack[uint64(c1 + row)] += source[uint64(entry + own)]
                stack[uint64(c2 + row)] += source[uint64(entry + 2 * own)]
                stack[uint64(c3 + row)] += source[uint64(entry + 3 * own)]
        return
    for j in range(0, size, 2):
        c0, c2 = column(j), column(j + 1)
        for i in range(j, size):
            for c in range(2):
                row, entry = (
                    2 * np.int64(slots[uint64(first + i)]) + c,
                    start + 2 * (j * own + i) + c,
                )
                stack[uint64(c0 + row)] += source[uint64(entry)]
                stack[uint64(c0 + stride + row)] += source[uint64(entry + own)]
                stack[uint64(c2 + row)] += source[uint64(entry + 2 * own)]
                stack[uint64(c2 + stride + row)] += source[uint64(entry + 3 * own)]


@inlined_kernel
def _add_triangle(
    matrices: Floats,
    slots: Ints,
    t: int,
    k: int,
    components: int,
    stack: Floats,
    at: int,
    stride: int,
) -> None:
    """Add the matrix of triangle `t`, which has k sites, to the lower triangle of its leaf's."""
    for j in range(k):
        for i in range(j + 1):
            # An entry above the diagonal is its mirror image below.
            a, b = (i, j) if slots[t, i] >= slots[t, j] else (j, i)
            row, column = components * slots[t, uint64(a)], components * slots[t, uint64(b)]
            if column < 0:
                continue
            entry, a, b = at + column * stride + row, components * a, components * b
            stack[uint64(entry)] += matrices[t, uint64(a), uint64(b)]
            if components == 2:
                stack[uint64(entry + 1)] += matrices[t, uint64(a + 1), uint64(b)]
                stack[uint64(entry + stride)] += matrices[t, uint64(a), uint64(b + 1)]
                stack[uint64(entry + stride + 1)] += matrices[t, uint64(a + 1), uint64(b + 1)]
            if i != j and row == column:
                # The triangle lists this site twice, so the mirror image is on the diagonal too.
                stack[uint64(entry)] += matrices[t, uint64(b), uint64(a)]
                if components == 2:
                    stack[uint64(entry + 1)] += matrices[t, uint64(b + 1), uint64(a)]
                    stack[uint64(entry + stride + 1)] += matrices[t, uint64(b + 1), uint64(a + 1)]


@compiled_kernel
def _add_triangles(
    matrices: Floats, slots_in_leaf: Ints, stack: Floats, at: int, stride: int
) -> None:
    """Add the element matrices of a leaf's triangles to its frontal matrix."""
    k = slots_in_leaf.shape[1]
    components = matrices.shape[1] // k
    if k == 3:  # With a constant in place of k, the compiler unrolls the loops.
        for t in range(len(matrices)):
            _add_triangle(matrices, slots_in_leaf, t, 3, components, stack, at, stride)
    else:
        for t in range(len(matrices)):
            _add_triangle(matrices, slots_in_leaf, t, k, components, stack, at, stride)


@compiled_kernel
def plan_stack(tree: Ints, layout: Ints, first: int, stop: int) -> tuple[Ints, int, Ints]:
    """Return where each node of a range puts its frontal matrix, the size of that stack, and the
    triangles of the leaves.

    Even and odd depths use two halves of the stack, so that a parent never overwrites its
    children. The frontal matrix of the last node lies at the start.
    """
    parity, offsets = np.zeros(stop - first, dtype=np.int64), np.empty(stop - first, dtype=np.int64)
    for node in range(stop - 1, first - 1, -1):
        for side in range(2 if tree[node, LEFT] >= first else 0):
            parity[tree[node, side] - first] = 1 - parity[node - first]
    height, peak = np.zeros(2, dtype=np.int64), np.zeros(2, dtype=np.int64)
    triangles, count = np.empty(tree[stop - 1, SIZE], dtype=np.int64), 0
    for node in range(first, stop):
        stack = parity[node - first]
        offsets[node - first] = height[stack]
        height[stack] += layout[node, STRIDE] ** 2
        peak[stack] = max(peak[stack], height[stack])
        if tree[node, LEFT] >= first:
            height[1 - stack] = offsets[tree[node, LEFT] - first]
        for t in range(tree[node, SIZE] if tree[node, LEFT] == NONE else 0):
            triangles[count] = tree[node, FIRST] + t
            count += 1
    for i in range(stop - first):
        offsets[i] += parity[i] * peak[0]
    return offsets, peak[0] + peak[1], triangles[:count]


@compiled_kernel
def factorise_nodes(
    tree: Ints,
    layout: Ints,
    slots: Ints,
    slots_in_leaf: Ints,
    matrices: Floats,
    first: int,
    offsets: Ints,
    stack: Floats,
    left: Floats,
    right: Floats,
    panels: Floats,
) -> bool:
    """Assemble and eliminate the nodes from `first` on, and store their columns in `panels`.

    They are a subtree, with `stack` as `left` and `right`; or one node, with the frontal matrices
    of its children. Return whether all pivots were positive.
    """
    components, done = matrices.shape[1] // slots_in_leaf.shape[1], 0
    for node in range(first, first + len(offsets)):
        at, stride, p = (
            offsets[node - first],
            layout[node, STRIDE],
            components * layout[node, PIVOTS],
        )
        f = p + components * layout[node, BORDER]
        i = j = 0
        while j < f:  # As two loops, these short ones would be unrolled, and slower for it.
            for k in range(4):
                store(stack, at + (j + k) * stride + i, broadcast(0.0))
            i, j = (i + WIDTH, j) if i + WIDTH < f else (j + 4, j + 4)
        if tree[node, LEFT] == NONE:
            start, count = tree[node, FIRST], tree[node, SIZE]
            own = matrices[done : done + count], slots_in_leaf[start : start + count]
            _add_triangles(*own, stack, at, stride)
            done += count
        else:
            child = tree[node, LEFT]
            start = offsets[child - first] if child >= first else 0
            _extend_add(layout, slots, components, child, left, start, stack, at, stride)
            child = tree[node, RIGHT]
            start = offsets[child - first] if child >= first else 0
            _extend_add(layout, slots, components, child, right, start, stack, at, stride)
        if not _eliminate(stack, at, stride, p, f):
            return False
        target = layout[node, PANEL_START]
        i = j = 0
        while j < p:
            store(panels, target, load(stack, at + j * stride + i))
            target += min(WIDTH, f - i)
            i, j = (i + WIDTH, j) if i + WIDTH < f else (j + 1, j + 1)
        store(panels, target, broadcast(0.0))  # Lanes will read these too.
    return True


@compiled_kernel
def substitute_forward(
    layout: Ints,
    borders: Ints,
    panels: Floats,
    site_of_position: Ints,
    nodes: Ints,
    x: Floats,
    work: Floats,
    right_side: Floats,
    shared_updates: Floats,
) -> None:
    """Set x to L⁻¹(x + `right_side`) on the pivots of `nodes`, and update their borders.

    The updates of the last unknowns, as many as `shared_updates` has entries, are summed there.
    """
    components, top_start = right_side.shape[1], len(x) - len(shared_updates)
    for node in nodes:
        p, start = components * layout[node, PIVOTS], components * layout[node, PIVOT_START]
        f, at = p + components * layout[node, BORDER], layout[node, PANEL_START]
        for i in range(0, f, WIDTH):
            store(work, i, broadcast(0.0))
        for j in range(p):
            site = site_of_position[uint64((start + j) >> (components - 1))]
            given = x[uint64(start + j)] + right_side[site, uint64(j & (components - 1))]
            x[uint64(start + j)] = value = (given + work[uint64(j)]) * panels[uint64(at + j)]
            # The lanes above row j and below the last get values that are never read.
            for i in range((j + 1) & -WIDTH, f, WIDTH):
                store(
                    work, i, subtract_product(load(work, i), load(panels, at + i), broadcast(value))
                )
            at += f - j - 1
        for i in range(f - p):
            site = np.int64(borders[uint64(layout[node, BORDER_START] + (i >> (components - 1)))])
            unknown = components * site + (i & (components - 1))
            if unknown < top_start:
                x[uint64(unknown)] += work[uint64(p + i)]
            else:
                shared_updates[uint64(unknown - top_start)] += work[uint64(p + i)]


@compiled_kernel
def substitute_backward(
    layout: Ints,
    borders: Ints,
    panels: Floats,
    site_of_position: Ints,
    nodes: Ints,
    x: Floats,
    work: Floats,
    solution: Floats,
) -> None:
    """Set x to L⁻ᵀx on the pivots of `nodes`, last to first, and copy it by site to `solution`."""
    components = solution.shape[1]
    for node in nodes[::-1]:
        p, start = components * layout[node, PIVOTS], components * layout[node, PIVOT_START]
        f = p + components * layout[node, BORDER]
        for i in range(f - p):
            site = np.int64(borders[uint64(layout[node, BORDER_START] + (i >> (components - 1)))])
            work[uint64(p + i)] = x[uint64(components * site + (i & (components - 1)))]
        store(work, f, broadcast(0.0))
        # Memory is read in one direction throughout, which lets the processor prefetch it.
        at = layout[node, PANEL_START] + p * f - p * (p + 1) // 2
        for j in range(p - 1, -1, -1):
            at -= f - j - 1
            terms = broadcast(0.0)
            for i in range(p + ((f - p - 1) & -WIDTH), p - 1, -WIDTH):
                terms = subtract_product(terms, load(panels, at + i), load(work, i))
            total = x[uint64(start + j)] + sum_of_lanes(terms)
            for i in range(j + 1, p):
                total -= panels[uint64(at + i)] * work[uint64(i)]
            x[uint64(start + j)] = work[uint64(j)] = value = total * panels[uint64(at + j)]
            solution[
                site_of_position[uint64((start + j) >> (components - 1))],
                uint64(j & (components - 1)),
            ] = value
