"""The symbolic half of the multifrontal factorisation: which edges each tree node works on.

A node's front is its pivots, the edges that it eliminates, followed by its border, the edges that
it shares with the rest of the mesh. Both are sorted by position in the order of elimination.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.arrays import Bools, Ints
from solver_core.kernel import compiled_kernel
from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.parallel import parallel_map
from solver_core.solve.dissection import FIRST, LEFT, RIGHT, SIZE, dissection_tree

_MOST_SUBTREES = 24
_TRIANGLES_OF_A_SUBTREE = 4_000
"""Fewer are not worth a task of their own."""

PIVOT_START, PIVOTS, BORDER_START, BORDER, PANEL_START = range(5)
"""The columns of `Fronts.layout`, all counted in edges; PANEL_START in pairs of edges."""


@dataclass(frozen=True, eq=False)
class Fronts:
    tree: Ints
    layout: Ints
    """(nodes, 5)"""
    position_of_edge: Ints
    """(E,) NONE for an edge that is not free"""
    borders: Ints
    """The positions of each node's border, from its BORDER_START on."""
    slots: Ints
    """Beside `borders`: where each of those edges stands in the parent's front."""
    slot_of_side: Ints
    """(T, 3) where each edge of a triangle stands in its leaf's front, or NONE"""
    subtrees: list[tuple[int, int]]
    """Ranges of nodes that threads can take independently."""
    top_nodes: list[int]
    """The nodes above the subtrees, lowest first. Their pivots come last."""
    top_start: int
    n_free: int
    panel_size: int


def analyse(mesh: Mesh, is_free: Bools) -> Fronts:
    tree = dissection_tree(mesh, is_free)
    largest = max(mesh.n_triangles // _MOST_SUBTREES, _TRIANGLES_OF_A_SUBTREE)
    is_top = (tree[:, SIZE] > largest) & (tree[:, LEFT] != NONE)
    layout, position_of_edge, n_free, border_size, panel_size = _lay_out(
        tree, is_top, mesh.triangles_of_edge, is_free
    )
    height: dict[int, int] = {}
    roots = []
    for node in np.flatnonzero(is_top).tolist():
        children = tree[node, [LEFT, RIGHT]].tolist()
        roots += [child for child in children if child not in height]
        height[node] = 1 + max(height.get(child, 0) for child in children)
    subtrees = [(_first_node(tree, root), root + 1) for root in roots or [len(tree) - 1]]
    subtrees.sort(key=lambda nodes: nodes[0] - nodes[1])

    borders, slots = np.empty((2, border_size), dtype=np.uint32)
    slot_of_side = np.empty((mesh.n_triangles, 3), dtype=np.int8)
    arrays = (tree, layout, position_of_edge, mesh.edges_of_triangle, borders, slots, slot_of_side)
    parallel_map(lambda nodes: _fill_borders(*arrays, *nodes), subtrees)
    for node in height:
        _fill_borders(*arrays, node, node + 1)
    return Fronts(
        tree=tree,
        layout=layout,
        position_of_edge=position_of_edge,
        borders=borders,
        slots=slots,
        slot_of_side=slot_of_side,
        subtrees=subtrees,
        top_nodes=sorted(height, key=height.__getitem__),
        top_start=n_free - int(layout[is_top, PIVOTS].sum()),
        n_free=n_free,
        panel_size=panel_size,
    )


def _first_node(tree: Ints, node: int) -> int:
    while tree[node, LEFT] != NONE:
        node = int(tree[node, LEFT])
    return node


@compiled_kernel
def _lay_out(
    tree: Ints, is_top: Bools, triangles_of_edge: Ints, is_free: Bools
) -> tuple[Ints, Ints, int, int, int]:
    layout = np.zeros((len(tree), 5), dtype=np.int64)
    parent = np.empty(len(tree), dtype=np.int32)
    leaf_of_triangle = np.empty(tree[-1, SIZE], dtype=np.int32)
    for node in range(len(tree)):
        if tree[node, LEFT] == NONE:
            for t in range(tree[node, SIZE]):
                leaf_of_triangle[tree[node, FIRST] + t] = node
        else:
            parent[tree[node, LEFT]] = parent[tree[node, RIGHT]] = node

    # An edge is eliminated at the lowest node that holds both its triangles.
    position = np.full(len(is_free), NONE, dtype=np.int32)
    for edge in range(len(is_free)):
        if is_free[edge]:
            node = other = leaf_of_triangle[triangles_of_edge[edge, 0]]
            if triangles_of_edge[edge, 1] != NONE:
                other = leaf_of_triangle[triangles_of_edge[edge, 1]]
            if node != other:
                layout[node, BORDER] += 1
                layout[other, BORDER] += 1
                node, other = min(node, other), max(node, other)
                while node < other:
                    node = parent[node]
            position[edge] = node
            layout[node, PIVOTS] += 1

    border_size = panel_size = n_free = 0
    for node in range(len(tree)):
        if tree[node, LEFT] != NONE:
            children = layout[tree[node, LEFT], BORDER] + layout[tree[node, RIGHT], BORDER]
            layout[node, BORDER] = children - 2 * layout[node, PIVOTS]
        layout[node, BORDER_START], layout[node, PANEL_START] = border_size, panel_size
        border_size += layout[node, BORDER]
        panel_size += layout[node, PIVOTS] * (layout[node, PIVOTS] + layout[node, BORDER])
    next_position = parent
    for top in range(2):
        for node in range(len(tree)):
            if is_top[node] == top:
                layout[node, PIVOT_START] = next_position[node] = n_free
                n_free += layout[node, PIVOTS]
    for edge in range(len(is_free)):
        if is_free[edge]:
            node = position[edge]
            position[edge] = next_position[node]
            next_position[node] += 1
    return layout, position, n_free, border_size, panel_size


@compiled_kernel
def _fill_borders(
    tree: Ints,
    layout: Ints,
    position_of_edge: Ints,
    edges_of_triangle: Ints,
    borders: Ints,
    slots: Ints,
    slot_of_side: Ints,
    first_node: int,
    stop_node: int,
) -> None:
    for node in range(first_node, stop_node):
        pivot_start, pivots = layout[node, PIVOT_START], layout[node, PIVOTS]
        start = end = layout[node, BORDER_START]
        if tree[node, LEFT] == NONE:
            triangles = range(tree[node, FIRST], tree[node, FIRST] + tree[node, SIZE])
            for t in triangles:
                for k in range(3):
                    position = position_of_edge[edges_of_triangle[t, k]]
                    if position >= pivot_start + pivots:
                        borders[end] = position
                        end += 1
            for t in triangles:
                for k in range(3):
                    position = position_of_edge[edges_of_triangle[t, k]]
                    slot = max(position - pivot_start, NONE) if position != NONE else NONE
                    if slot >= pivots:
                        slot = pivots
                        for i in range(start, end):
                            slot += borders[i] < position
                    slot_of_side[t, k] = slot
            for t in triangles:
                for k in range(3):
                    if slot_of_side[t, k] >= pivots:
                        position = position_of_edge[edges_of_triangle[t, k]]
                        borders[start + slot_of_side[t, k] - pivots] = position
            continue

        # Both children's borders start with all the pivots; the rest are disjoint and are merged.
        i, j = layout[tree[node, LEFT], BORDER_START], layout[tree[node, RIGHT], BORDER_START]
        i_stop, j_stop = i + layout[tree[node, LEFT], BORDER], j + layout[tree[node, RIGHT], BORDER]
        for slot in range(pivots):
            slots[i + slot] = slots[j + slot] = slot
        i, j = i + pivots, j + pivots
        for slot in range(layout[node, BORDER]):
            if j == j_stop or (i < i_stop and borders[i] < borders[j]):
                borders[start + slot], slots[i] = borders[i], pivots + slot
                i += 1
            else:
                borders[start + slot], slots[j] = borders[j], pivots + slot
                j += 1
