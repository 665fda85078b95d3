"""The symbolic half of the multifrontal factorisation: which sites each tree node works on.

The sites carry the unknowns: they are the edges, or the vertices. A node's front is its pivots, the
sites that it eliminates, followed by its border, the sites that it shares with the rest of the
mesh. Both are sorted by position in the order of elimination.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.linalg.dissection import FIRST, LEFT, RIGHT, SIZE, dissection_tree
from solver_core.linalg.lanes import WIDTH
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.triangulation import NONE
from solver_core.runtime.kernel import compiled_kernel
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Bools, Ints

_LEAF_SIZE = {1: 12, 2: 8}
"""The most triangles in a leaf, by the unknowns of a site"""
_SITES_OF_A_LEAF = 3 * max(_LEAF_SIZE.values())
_MOST_SUBTREES = 12
_TRIANGLES_OF_A_SUBTREE = 4_000
"""Fewer are not worth a task of their own."""

PIVOT_START, PIVOTS, BORDER_START, BORDER, PANEL_START, STRIDE = range(6)
"""The columns of `Fronts.layout`. The last two count numbers, and the others sites."""


@dataclass(frozen=True, eq=False)
class Fronts:
    tree: Ints
    layout: Ints
    """(nodes, 6)"""
    site_of_position: Ints
    """The free sites in the order of elimination"""
    borders: Ints
    """The positions of each node's border, from its BORDER_START on."""
    slots: Ints
    """Beside `borders`: where each of those sites stands in the parent's front."""
    slot_of_side: Ints
    """(T, 3) where each site of a triangle stands in its leaf's front, or NONE"""
    subtrees: list[Ints]
    """Ranges of nodes that threads can take independently, in the order of the tree."""
    top_nodes: Ints
    """The nodes above the subtrees, each after its children. Their pivots come last."""
    top_start: int
    panel_size: int


@dataclass(frozen=True, eq=False)
class Ordering:
    """The part of the symbolic analysis that cannot use several cores."""

    unknowns: Unknowns
    tree: Ints
    is_top: Bools
    layout: Ints
    position_of_site: Ints
    site_of_position: Ints
    border_size: int
    panel_size: int


def analyse(ordering: Ordering) -> Fronts:
    tree, is_top, layout = ordering.tree, ordering.is_top, ordering.layout
    sites, site_of_position = ordering.unknowns.sites, ordering.site_of_position
    top_nodes = np.flatnonzero(is_top)
    children = tree[top_nodes][:, [LEFT, RIGHT]].ravel()
    roots = sorted(children[~is_top[children]].tolist()) or [len(tree) - 1]
    subtrees = [np.arange(_first_node(tree, root), root + 1) for root in roots]

    borders, slots = np.empty((2, ordering.border_size), dtype=np.uint32)
    slot_of_side = np.empty(sites.shape, dtype=np.int8)
    arrays = (tree, layout, ordering.position_of_site, sites, borders, slots, slot_of_side)
    parallel_map(lambda nodes: _fill_borders(*arrays, nodes), subtrees)
    _fill_borders(*arrays, top_nodes)
    return Fronts(
        tree=tree,
        layout=layout,
        site_of_position=site_of_position,
        borders=borders,
        slots=slots,
        slot_of_side=slot_of_side,
        subtrees=subtrees,
        top_nodes=top_nodes,
        top_start=len(site_of_position) - int(layout[top_nodes, PIVOTS].sum()),
        panel_size=ordering.panel_size,
    )


def order(unknowns: Unknowns) -> Ordering:
    mesh, block = unknowns.mesh, unknowns.components
    tree = dissection_tree(mesh, _LEAF_SIZE[block])
    largest = max(mesh.n_triangles // _MOST_SUBTREES, _TRIANGLES_OF_A_SUBTREE)
    is_top = (tree[:, SIZE] > largest) & (tree[:, LEFT] != NONE)
    laid_out = _lay_out(tree, is_top, unknowns.sites, unknowns.is_free, block)
    return Ordering(unknowns, tree, is_top, *laid_out)


def _first_node(tree: Ints, node: int) -> int:
    while tree[node, LEFT] != NONE:
        node = int(tree[node, LEFT])
    return node


@compiled_kernel
def _lay_out(
    tree: Ints, is_top: Bools, sites: Ints, is_free: Bools, block: int
) -> tuple[Ints, Ints, Ints, int, int]:
    layout = np.zeros((len(tree), 6), dtype=np.int64)
    parent = np.empty(len(tree), dtype=np.int32)
    parent[-1] = len(tree) - 1
    for node in range(len(tree)):
        if tree[node, LEFT] != NONE:
            parent[tree[node, LEFT]] = parent[tree[node, RIGHT]] = node

    # A site is eliminated at the lowest node that holds all its triangles. A leaf counts its sites,
    # and a parent takes off those that both its children have.
    u = np.uint32
    position = np.full(len(is_free), NONE, dtype=np.int32)
    last_leaf = np.full(len(is_free), NONE, dtype=np.int32)
    for leaf in range(len(tree)):
        count = 0
        for t in range(tree[leaf, SIZE] if tree[leaf, LEFT] == NONE else 0):
            for k in range(3):
                own = u(sites[u(tree[leaf, FIRST] + t), k])
                node = last_leaf[own]
                count += (node != leaf) & is_free[own]
                if u(node) < leaf and is_free[own]:  # An earlier leaf has it too.
                    while node < leaf:
                        node = parent[u(node)]
                    layout[u(node), BORDER] -= 1
                last_leaf[own], position[own] = leaf, max(position[own], node, leaf)
        layout[leaf, BORDER] += count
    for site in range(len(is_free)):
        if is_free[site]:
            layout[u(position[site]), PIVOTS] += 1

    border_size = panel_size = n_free = 0
    for node in range(len(tree)):
        layout[node, BORDER] -= layout[node, PIVOTS]
        for side in range(2 if tree[node, LEFT] != NONE else 0):
            layout[node, BORDER] += layout[tree[node, side], BORDER]
        layout[node, BORDER_START], layout[node, PANEL_START] = border_size, panel_size
        border_size += layout[node, BORDER]
        p, b = block * layout[node, PIVOTS], block * layout[node, BORDER]
        # Lanes reach beyond a panel's end, which must not be where another thread begins.
        panel_size += p * (p + 1) // 2 + p * b + WIDTH * is_top[parent[node]]
        # They do so in a front too. An odd multiple of 4 spreads its columns over the cache.
        layout[node, STRIDE] = (p + b + WIDTH - 1) // 4 * 4 | 4
    next_position, site_of_position = parent, last_leaf.view(np.uint32)
    for top in range(2):
        for node in range(len(tree)):
            if is_top[node] == top:
                layout[node, PIVOT_START] = next_position[node] = n_free
                n_free += layout[node, PIVOTS]
    for site in range(len(is_free)):
        owner, position[site] = u(position[site]), NONE
        if is_free[site]:
            position[site] = next_position[owner]
            site_of_position[u(position[site])] = site
            next_position[owner] += 1
    return layout, position, site_of_position[:n_free], border_size, panel_size + WIDTH


@compiled_kernel
def _fill_borders(
    tree: Ints,
    layout: Ints,
    position_of_site: Ints,
    sites: Ints,
    borders: Ints,
    slots: Ints,
    slot_of_side: Ints,
    nodes: Ints,
) -> None:
    """The loops avoid branches, whose outcome no processor could guess here."""
    u, beyond = np.uint64, np.int32(2**31 - 1)
    own, keys = np.empty((2, _SITES_OF_A_LEAF), dtype=np.int32)
    for node in nodes:
        pivot_start, pivots = layout[node, PIVOT_START], layout[node, PIVOTS]
        start = layout[node, BORDER_START]
        if tree[node, LEFT] == NONE:
            first, count = tree[node, FIRST], 0
            for i in range(_SITES_OF_A_LEAF):
                keys[i] = beyond
            for t in range(tree[node, SIZE]):
                for k in range(3):
                    own[u(3 * t + k)] = position = position_of_site[u(sites[u(first + t), k])]
                    keys[u(count)] = position if position >= pivot_start + pivots else beyond
                    count += position >= pivot_start + pivots
            if count > layout[node, BORDER]:  # Several of its triangles share a vertex.
                for i in range(count):
                    for j in range(i):
                        keys[i] = beyond if keys[i] == keys[j] else keys[i]
            for t in range(tree[node, SIZE]):
                for k in range(3):
                    position = own[u(3 * t + k)]
                    slot_of_side[u(first + t), k] = max(position - pivot_start, NONE)
                    if position >= pivot_start + pivots:
                        rank = np.int32(0)
                        for i in range(_SITES_OF_A_LEAF):
                            rank += np.int32(keys[i] < position)
                        borders[u(start + rank)] = position
                        slot_of_side[u(first + t), k] = pivots + rank
            continue

        # Both children's borders start with all the pivots; the rest are merged.
        i, j = layout[tree[node, LEFT], BORDER_START], layout[tree[node, RIGHT], BORDER_START]
        i_stop, j_stop = i + layout[tree[node, LEFT], BORDER], j + layout[tree[node, RIGHT], BORDER]
        for slot in range(pivots + layout[node, BORDER]):
            left = borders[u(i)] if i < i_stop else beyond
            right = borders[u(j)] if j < j_stop else beyond
            if slot >= pivots:
                borders[u(start + slot - pivots)] = min(left, right)
            if i < i_stop:
                slots[u(i)] = slot
            if j < j_stop:
                slots[u(j)] = slot
            i, j = i + (left <= right), j + (right <= left)
