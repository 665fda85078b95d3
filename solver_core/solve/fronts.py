"""The symbolic half of the multifrontal factorisation: which sites each tree node works on.

The sites carry the unknowns: they are the edges, or the vertices. A node's front is its pivots, the
sites that it eliminates, followed by its border, the sites that it shares with the rest of the
mesh. Both are sorted by position in the order of elimination.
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
"""The columns of `Fronts.layout`, all counted in sites; PANEL_START in pairs of sites."""


@dataclass(frozen=True, eq=False)
class Fronts:
    tree: Ints
    layout: Ints
    """(nodes, 5)"""
    position_of_site: Ints
    """NONE for a site that is not free"""
    borders: Ints
    """The positions of each node's border, from its BORDER_START on."""
    slots: Ints
    """Beside `borders`: where each of those sites stands in the parent's front."""
    slot_of_side: Ints
    """(T, 3) where each site of a triangle stands in its leaf's front, or NONE"""
    subtrees: list[tuple[int, int]]
    """Ranges of nodes that threads can take independently."""
    top_nodes: list[int]
    """The nodes above the subtrees, lowest first. Their pivots come last."""
    top_start: int
    n_free: int
    panel_size: int


def analyse(mesh: Mesh, sites: Ints, is_free: Bools) -> Fronts:
    """`sites` are the (T, 3) edges or vertices of the triangles."""
    tree = dissection_tree(mesh)
    largest = max(mesh.n_triangles // _MOST_SUBTREES, _TRIANGLES_OF_A_SUBTREE)
    is_top = (tree[:, SIZE] > largest) & (tree[:, LEFT] != NONE)
    layout, position_of_site, n_free, border_size, panel_size = _lay_out(
        tree, is_top, sites, is_free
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
    arrays = (tree, layout, position_of_site, sites, borders, slots, slot_of_side)
    parallel_map(lambda nodes: _fill_borders(*arrays, *nodes), subtrees)
    for node in height:
        _fill_borders(*arrays, node, node + 1)
    return Fronts(
        tree=tree,
        layout=layout,
        position_of_site=position_of_site,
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
    tree: Ints, is_top: Bools, sites: Ints, is_free: Bools
) -> tuple[Ints, Ints, int, int, int]:
    layout = np.zeros((len(tree), 5), dtype=np.int64)
    parent = np.empty(len(tree), dtype=np.int32)
    for node in range(len(tree)):
        if tree[node, LEFT] != NONE:
            parent[tree[node, LEFT]] = parent[tree[node, RIGHT]] = node

    # A site is eliminated at the lowest node that holds all its triangles. A leaf counts its sites,
    # and a parent takes off those that both its children have.
    position = np.full(len(is_free), NONE, dtype=np.int32)
    last_leaf = np.full(len(is_free), NONE, dtype=np.int32)
    for leaf in range(len(tree)):
        for t in range(tree[leaf, SIZE] if tree[leaf, LEFT] == NONE else 0):
            for k in range(3):
                site = sites[tree[leaf, FIRST] + t, k]
                node = last_leaf[site]
                if node != leaf and is_free[site]:
                    layout[leaf, BORDER] += 1
                    last_leaf[site] = leaf
                    if node != NONE:
                        while node < leaf:
                            node = parent[node]
                        layout[node, BORDER] -= 1
                    position[site] = max(position[site], node, leaf)
    for site in range(len(is_free)):
        if is_free[site]:
            layout[position[site], PIVOTS] += 1

    border_size = panel_size = n_free = 0
    for node in range(len(tree)):
        layout[node, BORDER] -= layout[node, PIVOTS]
        for side in range(2 if tree[node, LEFT] != NONE else 0):
            layout[node, BORDER] += layout[tree[node, side], BORDER]
        layout[node, BORDER_START], layout[node, PANEL_START] = border_size, panel_size
        border_size += layout[node, BORDER]
        panel_size += layout[node, PIVOTS] * (layout[node, PIVOTS] + layout[node, BORDER])
    next_position = parent
    for top in range(2):
        for node in range(len(tree)):
            if is_top[node] == top:
                layout[node, PIVOT_START] = next_position[node] = n_free
                n_free += layout[node, PIVOTS]
    for site in range(len(is_free)):
        if is_free[site]:
            node = position[site]
            position[site] = next_position[node]
            next_position[node] += 1
    return layout, position, n_free, border_size, panel_size


@compiled_kernel
def _fill_borders(
    tree: Ints,
    layout: Ints,
    position_of_site: Ints,
    sites: Ints,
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
                    position = position_of_site[sites[t, k]]
                    if position >= pivot_start + pivots:
                        i = start
                        while i < end and borders[i] != position:
                            i += 1
                        borders[i], end = position, max(end, i + 1)
            for t in triangles:
                for k in range(3):
                    position = position_of_site[sites[t, k]]
                    slot = max(position - pivot_start, NONE) if position != NONE else NONE
                    if slot >= pivots:
                        slot = pivots
                        for i in range(start, end):
                            slot += borders[i] < position
                    slot_of_side[t, k] = slot
            for t in triangles:
                for k in range(3):
                    if slot_of_side[t, k] >= pivots:
                        position = position_of_site[sites[t, k]]
                        borders[start + slot_of_side[t, k] - pivots] = position
            continue

        # Both children's borders start with all the pivots; the rest are merged.
        i, j = layout[tree[node, LEFT], BORDER_START], layout[tree[node, RIGHT], BORDER_START]
        i_stop, j_stop = i + layout[tree[node, LEFT], BORDER], j + layout[tree[node, RIGHT], BORDER]
        for slot in range(pivots):
            slots[i + slot] = slots[j + slot] = slot
        i, j = i + pivots, j + pivots
        for slot in range(layout[node, BORDER]):
            is_left = j == j_stop or (i < i_stop and borders[i] < borders[j])
            borders[start + slot] = position = borders[i] if is_left else borders[j]
            if i < i_stop and borders[i] == position:
                slots[i] = pivots + slot
                i += 1
            if not is_left:
                slots[j] = pivots + slot
                j += 1
