"""The symbolic analysis: which sites each node of the assembly tree works on.

A node's front lists its pivots, the sites that it eliminates, and then its border, the sites that
it shares with the rest of the mesh. Both are sorted by position in the order of elimination. A
site's place in a front is its slot. Unsigned indices spare numba's test for negative ones.
"""

from dataclasses import dataclass

import numpy as np
from numpy import uint32, uint64

from solver_core.errors import SolverError
from solver_core.linalg.dissection import FIRST, LEFT, RIGHT, SIZE, assembly_tree
from solver_core.linalg.unknowns import Unknowns
from solver_core.mesh.triangulation import NONE
from solver_core.runtime.kernel import compiled_kernel
from solver_core.runtime.lanes import WIDTH
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Bools, Ints, frozen

_SITES_OF_A_LEAF = {1: 36, 2: 24}
"""The most sites that the triangles of a leaf list together, by the components of a site"""
_KEYS_AT_ONCE = 16
"""A loop of this fixed length becomes a few vector instructions."""
_MOST_SUBTREES = 12
_TRIANGLES_OF_A_SUBTREE = 4_000
"""Fewer are not worth a task of their own."""

PIVOT_START, PIVOTS, BORDER_START, BORDER, PANEL_START, STRIDE = range(6)
"""The columns of `Ordering.layout`: the position of a node's first pivot and their number; where
its border starts in `Analysis.borders`, and its length; where its columns start in the factor;
and the distance between two columns of its frontal matrix. The last two count numbers, and the
others count sites."""


@dataclass(frozen=True, eq=False)
class Ordering:
    """The order of elimination, and the size of each front. Finding it takes a single core."""

    unknowns: Unknowns
    sites: Ints
    """Those of `unknowns`, in the type of array for which the kernels are compiled"""
    tree: Ints
    is_top: Bools
    """(nodes,) True above the subtrees that threads take. The pivots of these nodes come last."""
    layout: Ints
    """(nodes, 6)"""
    position_of_site: Ints
    """NONE for a fixed site"""
    site_of_position: Ints
    border_size: int
    """The length of all borders together"""
    panel_size: int
    """How many numbers the factor takes"""


@dataclass(frozen=True, eq=False)
class Analysis:
    """The rows of each frontal matrix, and where its summands go in it."""

    borders: Ints
    """The positions of each node's border, from its BORDER_START on"""
    slots_in_parent: Ints
    """For each entry of `borders`, the slot of that site in the front of the node's parent"""
    slots_in_leaf: Ints
    """(T, k) the slot of each site of a triangle in the front of its leaf; NONE if it is fixed"""
    subtrees: list[Ints]
    """Ranges of nodes that threads can take independently, in the order of the tree"""
    top_nodes: Ints
    """The nodes above the subtrees, each after its children"""
    top_start: int
    """The position of the first pivot of the top nodes"""


def order(unknowns: Unknowns) -> Ordering:
    """Order the free sites by nested dissection."""
    mesh, is_free = unknowns.mesh, frozen(np.ascontiguousarray(unknowns.is_free, bool).view())
    sites = frozen(np.ascontiguousarray(unknowns.sites, np.int32).view())
    if len(sites) != mesh.n_triangles or sites.view(uint32).max() >= len(is_free):
        raise ValueError("Each triangle needs a row of sites, and each site an entry in is_free.")
    tree = assembly_tree(mesh, _leaf_size(unknowns))
    largest = max(mesh.n_triangles // _MOST_SUBTREES, _TRIANGLES_OF_A_SUBTREE)
    is_top = (tree[:, SIZE] > largest) & (tree[:, LEFT] != NONE)
    laid_out = _lay_out(tree, is_top, sites, is_free, unknowns.components)
    ordering = Ordering(unknowns, sites, tree, is_top, *laid_out)
    if len(ordering.site_of_position) < np.count_nonzero(is_free):
        raise SolverError("The linear system is singular: an unknown belongs to no triangle.")
    return ordering


def analyse(ordering: Ordering) -> Analysis:
    """Complete the symbolic analysis, on all cores."""
    tree, is_top, layout, sites = ordering.tree, ordering.is_top, ordering.layout, ordering.sites
    top_nodes = np.flatnonzero(is_top)
    children = tree[top_nodes][:, [LEFT, RIGHT]].ravel()
    roots = sorted(children[~is_top[children]].tolist()) or [len(tree) - 1]
    subtrees = [np.arange(_first_node(tree, root), root + 1) for root in roots]

    borders, slots_in_parent = np.empty((2, ordering.border_size), dtype=uint32)
    slots_in_leaf = np.empty(sites.shape, dtype=np.int16)
    given = (tree, layout, ordering.position_of_site, sites, _leaf_size(ordering.unknowns))
    filled = (borders, slots_in_parent, slots_in_leaf)
    parallel_map(lambda nodes: _fill_borders(*given, *filled, nodes), subtrees)
    _fill_borders(*given, *filled, top_nodes)
    top_start = len(ordering.site_of_position) - int(layout[top_nodes, PIVOTS].sum())
    return Analysis(*filled, subtrees, top_nodes, top_start)


def _leaf_size(unknowns: Unknowns) -> int:
    """Return the most triangles that a leaf may have."""
    return max(2, _SITES_OF_A_LEAF[unknowns.components] // int(unknowns.sites.shape[1]))


def _first_node(tree: Ints, node: int) -> int:
    while tree[node, LEFT] != NONE:
        node = int(tree[node, LEFT])
    return node


@compiled_kernel
def _lay_out(
    tree: Ints, is_top: Bools, sites: Ints, is_free: Bools, components: int
) -> tuple[Ints, Ints, Ints, int, int]:
    """Return the fields of `Ordering` from `layout` on."""
    layout = np.zeros((len(tree), 6), dtype=np.int64)
    parent = np.empty(len(tree), dtype=np.int32)
    parent[-1] = len(tree) - 1
    for node in range(len(tree)):
        if tree[node, LEFT] != NONE:
            parent[tree[node, LEFT]] = parent[tree[node, RIGHT]] = node

    # A site is eliminated at the lowest node that holds all its triangles. A leaf counts its sites,
    # and a parent takes off those that both its children have.
    node_of_site = np.full(len(is_free), NONE, dtype=np.int32)
    last_leaf = np.full(len(is_free), NONE, dtype=np.int32)
    listed, k = sites.reshape(-1), sites.shape[1]
    for leaf in range(len(tree)):
        count, first = 0, k * tree[leaf, FIRST]
        for i in range(k * tree[leaf, SIZE] if tree[leaf, LEFT] == NONE else 0):
            own = uint32(listed[uint64(first + i)])
            node = last_leaf[own]
            count += (node != leaf) & is_free[own]
            if uint32(node) < leaf and is_free[own]:  # An earlier leaf has it too.
                while node < leaf:
                    node = parent[uint32(node)]
                layout[uint32(node), BORDER] -= 1
            last_leaf[own], node_of_site[own] = leaf, max(node_of_site[own], node, leaf)
        layout[leaf, BORDER] += count
    for site in range(len(is_free)):
        if is_free[site] and node_of_site[site] != NONE:
            layout[uint32(node_of_site[site]), PIVOTS] += 1

    border_size = panel_size = n_free = 0
    for node in range(len(tree)):
        layout[node, BORDER] -= layout[node, PIVOTS]
        for side in range(2 if tree[node, LEFT] != NONE else 0):
            layout[node, BORDER] += layout[tree[node, side], BORDER]
        layout[node, BORDER_START], layout[node, PANEL_START] = border_size, panel_size
        border_size += layout[node, BORDER]
        p, b = components * layout[node, PIVOTS], components * layout[node, BORDER]
        # Lanes reach beyond a panel's end, which must not be where another thread begins.
        panel_size += p * (p + 1) // 2 + p * b + WIDTH * is_top[parent[node]]
        # They do so in a frontal matrix too. An odd multiple of 4 spreads it over the cache.
        layout[node, STRIDE] = (p + b + WIDTH - 1) // 4 * 4 | 4

    # These three take over the memory of arrays that have served their purpose.
    next_position, position_of_site, site_of_position = parent, node_of_site, last_leaf.view(uint32)
    for top in range(2):
        for node in range(len(tree)):
            if is_top[node] == top:
                layout[node, PIVOT_START] = next_position[node] = n_free
                n_free += layout[node, PIVOTS]
    for site in range(len(is_free)):
        owner, position_of_site[site] = node_of_site[site], NONE
        if is_free[site] and owner != NONE:
            position_of_site[site] = position = next_position[uint32(owner)]
            site_of_position[uint32(position)] = site
            next_position[uint32(owner)] += 1
    return layout, position_of_site, site_of_position[:n_free], border_size, panel_size + WIDTH


@compiled_kernel
def _fill_borders(
    tree: Ints,
    layout: Ints,
    position_of_site: Ints,
    sites: Ints,
    leaf_size: int,
    borders: Ints,
    slots_in_parent: Ints,
    slots_in_leaf: Ints,
    nodes: Ints,
) -> None:
    """Fill in the three arrays of `Analysis` for `nodes`, each of which follows its children.

    The loops avoid branches, whose outcome no processor could predict here.
    """
    beyond, k = np.int32(2**31 - 1), sites.shape[1]
    listed, slots = sites.reshape(-1), slots_in_leaf.reshape(-1)
    positions = np.empty(k * leaf_size, dtype=np.int32)
    keys = np.empty(k * leaf_size + _KEYS_AT_ONCE, dtype=np.int32)
    for node in nodes:
        pivot_start, pivots = layout[node, PIVOT_START], layout[node, PIVOTS]
        start = layout[node, BORDER_START]
        if tree[node, LEFT] == NONE:
            # The keys are the positions of the leaf's border. Their ranks give their slots.
            first, n_listed, n_keys = k * tree[node, FIRST], k * tree[node, SIZE], 0
            for i in range(n_listed):
                positions[i] = position = position_of_site[uint64(listed[uint64(first + i)])]
                keys[uint64(n_keys)] = position
                n_keys += position >= pivot_start + pivots
            for i in range(_KEYS_AT_ONCE):
                keys[uint64(n_keys + i)] = beyond
            if n_keys > layout[node, BORDER]:  # A site is listed more than once.
                for i in range(n_keys):
                    for j in range(i):
                        keys[i] = beyond if keys[i] == keys[j] else keys[i]
            for i in range(n_listed):
                position = positions[i]
                slots[uint64(first + i)] = max(position - pivot_start, NONE)
                if position >= pivot_start + pivots:
                    rank, done = np.int32(0), 0
                    while done < n_keys:
                        for j in range(_KEYS_AT_ONCE):
                            rank = np.int32(rank + (keys[uint64(done + j)] < position))
                        done += _KEYS_AT_ONCE
                    borders[uint64(start + rank)] = position
                    slots[uint64(first + i)] = pivots + rank
            continue

        # Both children's borders start with all the pivots; the rest are merged.
        i, j = layout[tree[node, LEFT], BORDER_START], layout[tree[node, RIGHT], BORDER_START]
        i_stop, j_stop = i + layout[tree[node, LEFT], BORDER], j + layout[tree[node, RIGHT], BORDER]
        for slot in range(pivots + layout[node, BORDER]):
            left = borders[uint64(i)] if i < i_stop else beyond
            right = borders[uint64(j)] if j < j_stop else beyond
            if slot >= pivots:
                borders[uint64(start + slot - pivots)] = min(left, right)
            if i < i_stop:
                slots_in_parent[uint64(i)] = slot
            if j < j_stop:
                slots_in_parent[uint64(j)] = slot
            i, j = i + (left <= right), j + (right <= left)
