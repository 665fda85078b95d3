"""The assembly tree of the Cholesky factorisation: a nested dissection of the mesh, bottom up.

A node merges two subdomains, and eliminates the unknowns on the interface between them. Small
subdomains are the subtrees of the bisection forest, whose straight sides make short fronts. Large
ones are merged greedily, shortest resulting front first, which suits any initial mesh and any
grading.
"""

import heapq

import numpy as np

from solver_core.mesh.triangulation import NONE, Mesh
from solver_core.runtime.kernel import compiled_kernel, inlined_kernel
from solver_core.values.arrays import Ints

_SUBDOMAINS = 300
"""The greedy merging starts from at least about so many subdomains."""

LEFT, RIGHT, FIRST, SIZE = range(4)
"""The columns of a tree: the children (NONE at a leaf), a leaf's first triangle, and the number
of triangles under the node."""


def assembly_tree(mesh: Mesh, leaf_size: int) -> Ints:
    """Return a binary tree as (nodes, 4), in postorder. A leaf has up to `leaf_size` triangles."""
    largest = max(leaf_size, mesh.n_triangles // _SUBDOMAINS)
    nodes, count, subdomains = _forest_subdomains(mesh.generation, leaf_size, largest)
    root = _merge_subdomains(nodes, count, subdomains, mesh.triangles_of_edge)
    return _in_postorder(nodes, root)


@inlined_kernel
def _add_node(nodes: Ints, count: int, left: int, right: int, first: int, size: int) -> int:
    """Append a node to the `count` that there are, and return their new number."""
    nodes[count, LEFT], nodes[count, RIGHT] = left, right
    nodes[count, FIRST], nodes[count, SIZE] = first, size
    return count + 1


@compiled_kernel
def _forest_subdomains(generation: Ints, leaf_size: int, largest: int) -> tuple[Ints, int, Ints]:
    """Return the forest's nodes of up to `largest` triangles, their number, and the topmost."""
    nodes = np.empty((2 * len(generation), 4), dtype=np.int32)
    subdomains = np.empty(len(generation), dtype=np.int32)
    count = n_subdomains = 0
    # The subtrees that wait for their sibling. `node` is NONE while one is below leaf size.
    capacity = int(generation.max()) + 2
    depth, first = np.empty(capacity, np.int64), np.empty(capacity, np.int64)
    size, node = np.empty(capacity, np.int64), np.empty(capacity, np.int64)
    top = -1
    for t in range(len(generation)):
        top += 1
        depth[top], first[top], size[top], node[top] = generation[t], t, 1, NONE
        while top >= 0 and (depth[top] == 0 or (top > 0 and depth[top] == depth[top - 1])):
            lowest = top if depth[top] == 0 else top - 1
            total = size[top] + (size[lowest] if lowest < top else 0)
            ends_subdomain = lowest == top or total > largest
            for i in range(lowest, top + 1):
                if node[i] == NONE and (ends_subdomain or total > leaf_size):
                    node[i] = count
                    count = _add_node(nodes, count, NONE, NONE, first[i], size[i])
                if ends_subdomain and size[i] <= largest:
                    subdomains[n_subdomains] = node[i]
                    n_subdomains += 1
            if not ends_subdomain and total > leaf_size:
                count = _add_node(nodes, count, node[lowest], node[top], first[lowest], total)
                node[lowest] = count - 1
            depth[lowest] -= 1
            size[lowest] = total
            top -= 1
    return nodes, count, subdomains[:n_subdomains]


@compiled_kernel
def _merge_subdomains(nodes: Ints, count: int, subdomains: Ints, triangles_of_edge: Ints) -> int:
    """Append the nodes that merge `subdomains` into one tree, and return its root."""
    n = len(subdomains)
    subdomain_of_triangle = np.empty(len(nodes) // 2, dtype=np.int32)
    for subdomain in range(n):
        for t in range(nodes[subdomains[subdomain], SIZE]):
            subdomain_of_triangle[nodes[subdomains[subdomain], FIRST] + t] = subdomain

    # Each subdomain has a linked list of (neighbour, shared edges). Merging joins two lists.
    links = np.empty((2 * len(triangles_of_edge), 3), dtype=np.int32)
    head, front = np.full(n, NONE, dtype=np.int32), np.zeros(n, dtype=np.int64)
    n_links = 0
    for edge in range(len(triangles_of_edge)):
        if triangles_of_edge[edge, 1] != NONE:
            a = subdomain_of_triangle[triangles_of_edge[edge, 0]]
            b = subdomain_of_triangle[triangles_of_edge[edge, 1]]
            for _ in range(2 if a != b else 0):
                links[n_links, 0], links[n_links, 1], links[n_links, 2] = b, 1, head[a]
                head[a] = n_links
                front[a] += 1
                n_links += 1
                a, b = b, a

    owner = np.arange(n)
    link_to = np.full(n, NONE, dtype=np.int32)
    root = NONE
    # An entry is front · n + subdomain, since plain integers make a quicker heap than pairs.
    heap = list(range(n))
    while heap:
        key, a = divmod(heapq.heappop(heap), n)
        if owner[a] != a:
            continue
        last = _merge_links(a, head, links, owner, link_to)
        best, least = NONE, 0
        link = head[a]
        while link != NONE:
            b = links[link, 0]
            link_to[b] = NONE
            merged_front = front[a] + front[b] - 2 * links[link, 1]
            if best == NONE or merged_front < least:
                best, least = b, merged_front
            link = links[link, 2]
        if best == NONE:  # This is a connected component, which shares no edge with the others.
            if root != NONE:
                size = nodes[root, SIZE] + nodes[subdomains[a], SIZE]
                count = _add_node(nodes, count, root, subdomains[a], NONE, size)
            root = subdomains[a] if root == NONE else count - 1
            continue
        if least <= key:
            size = nodes[subdomains[a], SIZE] + nodes[subdomains[best], SIZE]
            count = _add_node(nodes, count, subdomains[a], subdomains[best], NONE, size)
            subdomains[a], owner[best] = count - 1, a
            links[last, 2] = head[best]
            front[a] = least
        heapq.heappush(heap, least * n + a)
    return root


@compiled_kernel
def _merge_links(subdomain: int, head: Ints, links: Ints, owner: Ints, link_to: Ints) -> int:
    """Merge the links of `subdomain` to one for each of its neighbours, and return the last."""
    last, link = NONE, head[subdomain]
    head[subdomain] = NONE
    while link != NONE:
        neighbour = links[link, 0]
        while owner[neighbour] != neighbour:
            owner[neighbour] = owner[owner[neighbour]]
            neighbour = owner[neighbour]
        if link_to[neighbour] != NONE:
            links[link_to[neighbour], 1] += links[link, 1]
        elif neighbour != subdomain:
            links[link, 0], link_to[neighbour] = neighbour, link
            if last == NONE:
                head[subdomain] = link
            else:
                links[last, 2] = link
            last = link
        link = links[link, 2]
    if last != NONE:
        links[last, 2] = NONE
    return last


@compiled_kernel
def _in_postorder(nodes: Ints, root: int) -> Ints:
    """Renumber the nodes 0 to `root`, all of which hang under it and follow their children."""
    descendants = np.zeros(root + 1, dtype=np.int32)
    for node in range(root + 1):
        if nodes[node, LEFT] != NONE:
            descendants[node] = descendants[nodes[node, LEFT]] + descendants[nodes[node, RIGHT]] + 2
    tree = np.empty((root + 1, 4), dtype=np.int32)
    rank = np.empty(root + 1, dtype=np.int32)
    rank[root] = root
    for node in range(root, -1, -1):
        left, right = NONE, NONE
        if nodes[node, LEFT] != NONE:
            right = rank[node] - 1
            left = right - descendants[nodes[node, RIGHT]] - 1
            rank[nodes[node, LEFT]], rank[nodes[node, RIGHT]] = left, right
        _add_node(tree, rank[node], left, right, nodes[node, FIRST], nodes[node, SIZE])
    return tree
