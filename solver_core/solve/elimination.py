"""The dense kernels of the multifrontal factorisation.

A front with p pivots and b border unknowns has a panel, its p columns of L, each p + b long, and an
update, the b × b Schur complement for its parent. Both are stored by columns, and only their lower
triangles are used. A site carries `block` unknowns.
"""

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address

from solver_core.arrays import Floats, Ints
from solver_core.kernel import compiled_kernel
from solver_core.mesh.triangulation import NONE
from solver_core.solve.dissection import FIRST, LEFT, RIGHT, SIZE
from solver_core.solve.fronts import BORDER, BORDER_START, PANEL_START, PIVOT_START, PIVOTS

_BLAS_FROM = 1_500
"""Multiply-adds in a front above which a call to BLAS pays."""


def _fortran(library: str, name: str, arguments: int) -> types.ExternalFunction:
    """A routine of SciPy's, linked by name: a function pointer would keep numba from caching."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    llvmlite.binding.add_symbol(f"crafem_{name}", address)
    return types.ExternalFunction(f"crafem_{name}", types.void(*[types.intp] * arguments))


_potrf = _fortran("lapack", "dpotrf", 5)
_trsm = _fortran("blas", "dtrsm", 11)
_syrk = _fortran("blas", "dsyrk", 10)


def blas_arguments() -> tuple[Ints, Floats]:
    """Scratch memory for what Fortran takes by reference: sizes, option letters and factors."""
    letters = np.frombuffer(b"LRTN", dtype=np.int32)[0]
    return np.array([0, 0, 0, 0, letters], dtype=np.int32), np.array([1.0, -1.0, 0.0])


@compiled_kernel
def _eliminate(
    panel: Floats, update: Floats, p: int, b: int, integers: Ints, factors: Floats
) -> bool:
    """Factorise the panel and set the update to −L₂₁L₂₁ᵀ. False if a pivot is not positive."""
    f = p + b
    if p * f * f > 2 * _BLAS_FROM:
        integers[0], integers[1], integers[2] = p, b, f
        at, one = np.intp(integers.ctypes.data), np.intp(factors.ctypes.data)
        top = np.intp(panel.ctypes.data)
        n_p, n_b, n_f, info, below = at, at + 4, at + 8, at + 12, top + 8 * p
        lower, right, transposed, plain = at + 16, at + 17, at + 18, at + 19
        _potrf(lower, n_p, top, n_f, info)
        if b > 0:
            _trsm(right, lower, transposed, plain, n_b, n_p, one, top, n_f, below, n_f)
            target = np.intp(update.ctypes.data)
            _syrk(lower, plain, n_b, n_p, one + 8, below, n_f, one + 16, target, n_b)
        return bool(integers[3] == 0)

    # Unsigned indices spare the test for negative ones, which dominates loops this short.
    u = np.uint64
    for j in range(p):
        for k in range(j):
            weight = panel[u(k * f + j)]
            for i in range(j, f):
                panel[u(j * f + i)] -= weight * panel[u(k * f + i)]
        if not panel[u(j * f + j)] > 0:
            return False
        scale = 1 / np.sqrt(panel[u(j * f + j)])
        for i in range(j, f):
            panel[u(j * f + i)] *= scale
    for j in range(b):
        for i in range(j, b):
            total = 0.0
            for k in range(p):
                total -= panel[u(k * f + p + j)] * panel[u(k * f + p + i)]
            update[u(j * b + i)] = total
    return True


@compiled_kernel
def _add_columns(
    source: Floats, size: int, slots: Ints, first: int, stop: int, target: Floats, stride: int
) -> None:
    """Add the columns `first` to `stop` of a child's update at `slots` of a panel or an update."""
    u = np.uint64
    for j in range(first, stop):
        column, origin = u(slots[u(j)] * stride - first * (stride + 1)), u(j * size)
        for i in range(j, size):
            target[column + slots[u(i)]] += source[origin + u(i)]


@compiled_kernel
def factor_parent(
    tree: Ints,
    layout: Ints,
    slots: Ints,
    block: int,
    node: int,
    left: Floats,
    right: Floats,
    update: Floats,
    panels: Floats,
    unknown_slots: Ints,
    integers: Ints,
    factors: Floats,
) -> bool:
    """Factorise the front of `node` from its children's updates `left` and `right`."""
    p, b = block * layout[node, PIVOTS], block * layout[node, BORDER]
    panel = panels[block * block * layout[node, PANEL_START] :]
    for i in range(p * (p + b)):
        panel[i] = 0.0
    sizes = block * layout[tree[node, LEFT], BORDER], block * layout[tree[node, RIGHT], BORDER]
    for side in range(2):
        start, offset = layout[tree[node, side], BORDER_START], side * sizes[0]
        for i in range(layout[tree[node, side], BORDER]):
            for c in range(block):
                unknown_slots[offset + block * i + c] = block * slots[start + i] + c
    right_slots = unknown_slots[sizes[0] :]
    _add_columns(left, sizes[0], unknown_slots, 0, p, panel, p + b)
    _add_columns(right, sizes[1], right_slots, 0, p, panel, p + b)
    if not _eliminate(panel, update, p, b, integers, factors):
        return False
    _add_columns(left, sizes[0], unknown_slots, p, sizes[0], update, b)
    _add_columns(right, sizes[1], right_slots, p, sizes[1], update, b)
    return True


@compiled_kernel
def _add_triangles(
    matrices: Floats, slot_of_side: Ints, first: int, count: int, front: Floats, f: int
) -> None:
    """Assemble a leaf's whole f × f front."""
    block, u = matrices.shape[1] // 3, np.uint64
    for i in range(f * f):
        front[i] = 0.0
    for t in range(first, first + count):
        for j in range(3):
            for i in range(3):
                row, column = block * slot_of_side[u(t), i], block * slot_of_side[u(t), j]
                if row < 0 or column < 0:
                    continue
                at = u(column * f + row)
                front[at] += matrices[u(t), u(block * j), u(block * i)]
                if block == 2:
                    front[at + u(1)] += matrices[u(t), 2 * j, 2 * i + 1]
                    front[at + u(f)] += matrices[u(t), 2 * j + 1, 2 * i]
                    front[at + u(f + 1)] += matrices[u(t), 2 * j + 1, 2 * i + 1]


@compiled_kernel
def stack_layout(tree: Ints, layout: Ints, block: int, first: int, stop: int) -> tuple[Ints, int]:
    """Where each node of a subtree puts its update, and the memory that this takes.

    Even and odd depths use two stacks, so that a parent never overwrites its children. The root's
    update lies at the start.
    """
    parity, offsets = np.zeros(stop - first, dtype=np.int64), np.empty(stop - first, dtype=np.int64)
    for node in range(stop - 1, first - 1, -1):
        for side in range(2 if tree[node, LEFT] != NONE else 0):
            parity[tree[node, side] - first] = 1 - parity[node - first]
    height, peak = np.zeros(2, dtype=np.int64), np.zeros(2, dtype=np.int64)
    for node in range(first, stop):
        stack = parity[node - first]
        offsets[node - first] = height[stack]
        height[stack] += (block * layout[node, BORDER]) ** 2
        peak[stack] = max(peak[stack], height[stack])
        if tree[node, LEFT] != NONE:
            height[1 - stack] = offsets[tree[node, LEFT] - first]
    for i in range(stop - first):
        offsets[i] += parity[i] * peak[0]
    return offsets, peak[0] + peak[1]


@compiled_kernel
def factor_subtree(
    tree: Ints,
    layout: Ints,
    slots: Ints,
    slot_of_side: Ints,
    matrices: Floats,
    first: int,
    offsets: Ints,
    stacks: Floats,
    panels: Floats,
    front: Floats,
    unknown_slots: Ints,
    integers: Ints,
    factors: Floats,
) -> bool:
    block, u = matrices.shape[1] // 3, np.uint64
    for node in range(first, first + len(offsets)):
        update = stacks[offsets[node - first] :]
        if tree[node, LEFT] != NONE:
            left = stacks[offsets[tree[node, LEFT] - first] :]
            right = stacks[offsets[tree[node, RIGHT] - first] :]
            if not factor_parent(
                tree, layout, slots, block, node, left, right, update,
                panels, unknown_slots, integers, factors,
            ):  # fmt: skip
                return False
            continue
        p, b = block * layout[node, PIVOTS], block * layout[node, BORDER]
        _add_triangles(matrices, slot_of_side, tree[node, FIRST], tree[node, SIZE], front, p + b)
        if not _eliminate(front, update, p, b, integers, factors):
            return False
        start = block * block * layout[node, PANEL_START]
        for i in range(p * (p + b)):
            panels[u(start + i)] = front[i]
        for j in range(b):
            for i in range(j, b):
                update[u(j * b + i)] += front[u((p + j) * (p + b) + p + i)]
    return True


@compiled_kernel
def forward(
    layout: Ints,
    borders: Ints,
    panels: Floats,
    block: int,
    nodes: Ints,
    x: Floats,
    spill: Floats,
    work: Floats,
) -> None:
    """x ← L⁻¹x for the columns of `nodes`. What falls on the last unknowns goes to `spill`."""
    u, top_start = np.uint64, len(x) - len(spill)
    for node in nodes:
        p, start = block * layout[node, PIVOTS], block * layout[node, PIVOT_START]
        f, at = p + block * layout[node, BORDER], block * block * layout[node, PANEL_START]
        for i in range(f):
            work[i] = x[u(start + i)] if i < p else 0.0
        for j in range(p):
            x[u(start + j)] = value = work[j] / panels[u(at + j * f + j)]
            for i in range(j + 1, f):
                work[u(i)] -= value * panels[u(at + j * f + i)]
        for i in range(layout[node, BORDER]):
            unknown = block * borders[u(layout[node, BORDER_START] + i)]
            for c in range(block):
                if unknown < top_start:
                    x[u(unknown + c)] += work[u(p + block * i + c)]
                else:
                    spill[u(unknown + c - top_start)] += work[u(p + block * i + c)]


@compiled_kernel
def backward(
    layout: Ints, borders: Ints, panels: Floats, block: int, nodes: Ints, x: Floats, work: Floats
) -> None:
    """x ← L⁻ᵀx for the columns of `nodes`, last to first."""
    u = np.uint64
    for node in nodes[::-1]:
        p, start = block * layout[node, PIVOTS], block * layout[node, PIVOT_START]
        f, at = p + block * layout[node, BORDER], block * block * layout[node, PANEL_START]
        for i in range(layout[node, BORDER]):
            unknown = block * borders[u(layout[node, BORDER_START] + i)]
            for c in range(block):
                work[u(p + block * i + c)] = x[u(unknown + c)]
        for j in range(p - 1, -1, -1):
            total = x[u(start + j)]
            for i in range(j + 1, f):
                total -= panels[u(at + j * f + i)] * work[u(i)]
            x[u(start + j)] = work[u(j)] = total / panels[u(at + j * f + j)]
