"""The dense kernels of the multifrontal factorisation.

A front with p pivots and b border unknowns is a matrix of f = p + b rows, stored by columns. Only
its lower triangle counts; the rest may hold anything. Elimination turns its first p columns into
those of L, and the others into the update, the Schur complement for its parent. A site carries
`block` unknowns, 1 or 2, so a shift and a mask divide by it.

The columns of L are kept as a panel: each from its diagonal on, and that as its reciprocal.
Unsigned indices spare the test for negative ones, which would dominate loops this short.
"""

import numpy as np

from solver_core.linalg.dissection import FIRST, LEFT, RIGHT, SIZE
from solver_core.linalg.fronts import BORDER, BORDER_START, PANEL_START, PIVOT_START, PIVOTS, STRIDE
from solver_core.linalg.lanes import WIDTH, less_product, load, spread, store, sum_of, times
from solver_core.mesh.triangulation import NONE
from solver_core.runtime.kernel import compiled_kernel
from solver_core.values.arrays import Floats, Ints

_PIVOTS_AT_ONCE = 48
"""A multiple of 4. So many columns stay in the cache while the others are updated by them."""


@compiled_kernel
def _eliminate(stack: Floats, at: int, stride: int, p: int, f: int) -> bool:
    """Four columns at a time. False if a pivot is not positive."""
    u, is_positive = np.uint64, True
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
                    v0 = less_product(v0, rows, spread(stack[u(column + j)]))
                    v1 = less_product(v1, rows, spread(stack[u(column + j + 1)]))
                    v2 = less_product(v2, rows, spread(stack[u(column + j + 2)]))
                    v3 = less_product(v3, rows, spread(stack[u(column + j + 3)]))
                    column += stride
                store(stack, c0 + i, v0)
                store(stack, c1 + i, v1)
                store(stack, c2 + i, v2)
                store(stack, c3 + i, v3)
            if j >= stop:
                continue

            # L D Lᵀ of the four rows on the diagonal. A column that is no pivot gets r = 0, s = 1.
            d0, a10 = stack[u(c0 + j)], stack[u(c0 + j + 1)]
            a20, a30 = stack[u(c0 + j + 2)], stack[u(c0 + j + 3)]
            r0 = 1 / d0
            l10, l20, l30 = a10 * r0, a20 * r0, a30 * r0
            d1 = stack[u(c1 + j + 1)] - l10 * a10 if j + 1 < p else np.inf
            a21, a31 = stack[u(c1 + j + 2)] - l20 * a10, stack[u(c1 + j + 3)] - l30 * a10
            r1 = 1 / d1
            l21, l31 = a21 * r1, a31 * r1
            d2 = stack[u(c2 + j + 2)] - l20 * a20 - l21 * a21 if j + 2 < p else np.inf
            a32 = stack[u(c2 + j + 3)] - l30 * a20 - l31 * a21
            r2 = 1 / d2
            l32 = a32 * r2
            d3 = stack[u(c3 + j + 3)] - l30 * a30 - l31 * a31 - l32 * a32 if j + 3 < p else 1.0
            is_positive &= (d0 > 0) & (d1 > 0) & (d2 > 0) & (d3 > 0)
            s0, s3 = np.sqrt(r0), np.sqrt(1 / d3)
            s1, s2 = (np.sqrt(r1) if j + 1 < p else 1.0), (np.sqrt(r2) if j + 2 < p else 1.0)
            for i in range(j, f, WIDTH):
                v0 = load(stack, c0 + i)
                v1 = less_product(load(stack, c1 + i), v0, spread(l10))
                v2 = less_product(load(stack, c2 + i), v0, spread(l20))
                v3 = less_product(load(stack, c3 + i), v0, spread(l30))
                v2, v3 = less_product(v2, v1, spread(l21)), less_product(v3, v1, spread(l31))
                v3 = less_product(v3, v2, spread(l32))
                store(stack, c0 + i, times(v0, spread(s0)))
                store(stack, c1 + i, times(v1, spread(s1)))
                store(stack, c2 + i, times(v2, spread(s2)))
                store(stack, c3 + i, times(v3, spread(s3)))
            stack[u(c0 + j)] = s0
            for k, scale in ((1, s1), (2, s2), (3, s3)):
                if j + k < p:
                    stack[u(c0 + j + k * (stride + 1))] = scale
    return is_positive


@compiled_kernel
def _add_update(
    layout: Ints,
    slots: Ints,
    block: int,
    child: int,
    source: Floats,
    start: int,
    stack: Floats,
    at: int,
    stride: int,
) -> None:
    """Add the update in the front of `child` to its parent's, four columns at a time."""
    u, own = np.uint64, layout[child, STRIDE]
    first, size = layout[child, BORDER_START], layout[child, BORDER]
    start += block * layout[child, PIVOTS] * (own + 1)

    def column(j: int) -> int:
        """Those beyond the update go to the last column, which is spare."""
        return at + stride * (block * slots[u(first + j)] if j < size else stride - block)

    if block == 1:
        for j in range(0, size, 4):
            c0, c1, c2, c3 = column(j), column(j + 1), column(j + 2), column(j + 3)
            for i in range(j, size):
                row, entry = np.int64(slots[u(first + i)]), start + j * own + i
                stack[u(c0 + row)] += source[u(entry)]
                stack[u(c1 + row)] += source[u(entry + own)]
                stack[u(c2 + row)] += source[u(entry + 2 * own)]
                stack[u(c3 + row)] += source[u(entry + 3 * own)]
        return
    for j in range(0, size, 2):
        c0, c2 = column(j), column(j + 1)
        for i in range(j, size):
            for c in range(2):
                row, entry = 2 * np.int64(slots[u(first + i)]) + c, start + 2 * (j * own + i) + c
                stack[u(c0 + row)] += source[u(entry)]
                stack[u(c0 + stride + row)] += source[u(entry + own)]
                stack[u(c2 + row)] += source[u(entry + 2 * own)]
                stack[u(c2 + stride + row)] += source[u(entry + 3 * own)]


@compiled_kernel
def _add_triangles(
    matrices: Floats, slot_of_side: Ints, stack: Floats, at: int, stride: int
) -> None:
    """Assemble a leaf's front from its triangles' rows of both arrays."""
    block, u = matrices.shape[1] // 3, np.uint64
    for t in range(len(matrices)):
        for j in range(3):
            for i in range(j + 1):
                # An entry above the diagonal is its mirror image below.
                a, b = (i, j) if slot_of_side[t, i] >= slot_of_side[t, j] else (j, i)
                row, column = block * slot_of_side[t, u(a)], block * slot_of_side[t, u(b)]
                if column < 0:
                    continue
                entry, a, b = at + column * stride + row, block * a, block * b
                stack[u(entry)] += matrices[t, u(a), u(b)]
                if block == 2:
                    stack[u(entry + 1)] += matrices[t, u(a + 1), u(b)]
                    stack[u(entry + stride)] += matrices[t, u(a), u(b + 1)]
                    stack[u(entry + stride + 1)] += matrices[t, u(a + 1), u(b + 1)]


@compiled_kernel
def plan(tree: Ints, layout: Ints, first: int, stop: int) -> tuple[Ints, int, Ints]:
    """Where each node puts its front, the memory that this takes, and the triangles of the leaves.

    Even and odd depths use two stacks, so that a parent never overwrites its children. The root's
    front lies at the start.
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
def factor_nodes(
    tree: Ints,
    layout: Ints,
    slots: Ints,
    slot_of_side: Ints,
    matrices: Floats,
    first: int,
    offsets: Ints,
    stack: Floats,
    left: Floats,
    right: Floats,
    panels: Floats,
) -> bool:
    """A subtree, with `stack` as `left` and `right`; or one node, with its children's fronts."""
    block, done = matrices.shape[1] // 3, 0
    for node in range(first, first + len(offsets)):
        at, stride, p = offsets[node - first], layout[node, STRIDE], block * layout[node, PIVOTS]
        f = p + block * layout[node, BORDER]
        i = j = 0
        while j < f:  # As two loops, these short ones would be unrolled, and slower for it.
            for k in range(4):
                store(stack, at + (j + k) * stride + i, spread(0.0))
            i, j = (i + WIDTH, j) if i + WIDTH < f else (j + 4, j + 4)
        if tree[node, LEFT] == NONE:
            start, count = tree[node, FIRST], tree[node, SIZE]
            own = matrices[done : done + count], slot_of_side[start : start + count]
            _add_triangles(*own, stack, at, stride)
            done += count
        else:
            child = tree[node, LEFT]
            start = offsets[child - first] if child >= first else 0
            _add_update(layout, slots, block, child, left, start, stack, at, stride)
            child = tree[node, RIGHT]
            start = offsets[child - first] if child >= first else 0
            _add_update(layout, slots, block, child, right, start, stack, at, stride)
        if not _eliminate(stack, at, stride, p, f):
            return False
        target = layout[node, PANEL_START]
        i = j = 0
        while j < p:
            store(panels, target, load(stack, at + j * stride + i))
            target += min(WIDTH, f - i)
            i, j = (i + WIDTH, j) if i + WIDTH < f else (j + 1, j + 1)
        store(panels, target, spread(0.0))  # `backward` reads these, so they must be finite.
    return True


@compiled_kernel
def forward(
    layout: Ints,
    borders: Ints,
    panels: Floats,
    site_of_position: Ints,
    nodes: Ints,
    x: Floats,
    work: Floats,
    right_side: Floats,
    spill: Floats,
) -> None:
    """x ← L⁻¹(x + `right_side`) for `nodes`. What falls on the last unknowns goes to `spill`."""
    u, block, top_start = np.uint64, right_side.shape[1], len(x) - len(spill)
    for node in nodes:
        p, start = block * layout[node, PIVOTS], block * layout[node, PIVOT_START]
        f, at = p + block * layout[node, BORDER], layout[node, PANEL_START]
        for i in range(0, f, WIDTH):
            store(work, i, spread(0.0))
        for j in range(p):
            site = site_of_position[u((start + j) >> (block - 1))]
            given = x[u(start + j)] + right_side[site, u(j & (block - 1))]
            x[u(start + j)] = value = (given + work[u(j)]) * panels[u(at + j)]
            # The lanes above row j and below the last get nonsense, which nobody reads.
            for i in range((j + 1) & -WIDTH, f, WIDTH):
                store(work, i, less_product(load(work, i), load(panels, at + i), spread(value)))
            at += f - j - 1
        for i in range(f - p):
            site = np.int64(borders[u(layout[node, BORDER_START] + (i >> (block - 1)))])
            unknown = block * site + (i & (block - 1))
            if unknown < top_start:
                x[u(unknown)] += work[u(p + i)]
            else:
                spill[u(unknown - top_start)] += work[u(p + i)]


@compiled_kernel
def backward(
    layout: Ints,
    borders: Ints,
    panels: Floats,
    site_of_position: Ints,
    nodes: Ints,
    x: Floats,
    work: Floats,
    solution: Floats,
) -> None:
    """x ← L⁻ᵀx for `nodes`, last to first, and the same by sites into `solution`."""
    u, block = np.uint64, solution.shape[1]
    for node in nodes[::-1]:
        p, start = block * layout[node, PIVOTS], block * layout[node, PIVOT_START]
        f = p + block * layout[node, BORDER]
        for i in range(f - p):
            site = np.int64(borders[u(layout[node, BORDER_START] + (i >> (block - 1)))])
            work[u(p + i)] = x[u(block * site + (i & (block - 1)))]
        store(work, f, spread(0.0))
        # Memory is read in one direction throughout, which the processor foresees.
        at = layout[node, PANEL_START] + p * f - p * (p + 1) // 2
        for j in range(p - 1, -1, -1):
            at -= f - j - 1
            terms = spread(0.0)
            for i in range(p + ((f - p - 1) & -WIDTH), p - 1, -WIDTH):
                terms = less_product(terms, load(panels, at + i), load(work, i))
            total = x[u(start + j)] + sum_of(terms)
            for i in range(j + 1, p):
                total -= panels[u(at + i)] * work[u(i)]
            x[u(start + j)] = work[u(j)] = value = total * panels[u(at + j)]
            solution[site_of_position[u((start + j) >> (block - 1))], u(j & (block - 1))] = value
