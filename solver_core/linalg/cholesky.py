"""A multifrontal sparse Cholesky factorisation for unknowns on a mesh, on all cores.

It reads element matrices, so no global matrix is formed, and it takes its ordering from the
bisection forest, so no graph is partitioned. Both cost a general solver more than its arithmetic.
"""

from collections.abc import Callable

import numpy as np

from solver_core.linalg import elimination
from solver_core.linalg.dissection import LEFT, RIGHT
from solver_core.linalg.memory import FactorMemory
from solver_core.linalg.symbolic import STRIDE, Ordering, analyse
from solver_core.runtime.lanes import WIDTH
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Floats, Ints, read_only


class Cholesky:
    """The factor L of the matrix L Lᵀ that the element matrices assemble to on the free sites.

    `matrices_of` is as for `factorise`, and a site has one or two components. If the matrix is not
    positive definite in floating point, this raises `numpy.linalg.LinAlgError`.
    """

    def __init__(
        self, matrices_of: Callable[[Ints], Floats], ordering: Ordering, memory: FactorMemory | None
    ) -> None:
        self._ordering, self._analysis = ordering, analyse(ordering)
        size = ordering.panel_size
        self._panels = memory.lend(size, self) if memory else np.empty(size)
        self._widest = int(ordering.layout[:, STRIDE].max()) + WIDTH
        top_nodes = self._analysis.top_nodes
        pairs = ordering.tree[top_nodes][:, [LEFT, RIGHT]].tolist()
        children_of = dict(zip(top_nodes.tolist(), pairs, strict=True))
        parent_of = {child: node for node, pair in children_of.items() for child in pair}
        front_of: dict[int, Floats] = {}
        first_child_of: dict[int, int] = {}

        def factorise_subtree(nodes: Ints) -> None:
            """Then go on upwards, for as long as the other child of a node is done already."""
            node = int(nodes[-1])
            front_of[node] = self._factorise(matrices_of, int(nodes[0]), node + 1, [])
            while node in parent_of and first_child_of.setdefault(parent_of[node], node) != node:
                node = parent_of[node]
                children = [front_of.pop(child) for child in children_of[node]]
                front_of[node] = self._factorise(matrices_of, node, node + 1, children)

        parallel_map(factorise_subtree, self._analysis.subtrees)

    def _factorise(
        self, matrices_of: Callable[[Ints], Floats], first: int, stop: int, children: list[Floats]
    ) -> Floats:
        """Eliminate the pivots of a range of nodes, and return the frontal matrix of the last.

        The range is a whole subtree, or one node whose `children` are given as frontal matrices.
        """
        tree, layout, analysis = self._ordering.tree, self._ordering.layout, self._analysis
        offsets, size, triangles = elimination.plan_stack(tree, layout, first, stop)
        unknowns = self._ordering.unknowns
        rows = unknowns.sites.shape[1] * unknowns.components
        matrices = matrices_of(triangles) if len(triangles) else np.empty((0, rows, rows))
        matrices = _for_kernels(matrices, (len(triangles), rows, rows))
        stack = np.empty(size + WIDTH)
        stack = stack[-stack.ctypes.data // 8 % WIDTH :]  # Aligned lanes load faster.
        structure = (tree, layout, analysis.slots_in_parent, analysis.slots_in_leaf)
        left, right = children or (stack, stack)
        if not elimination.factorise_nodes(
            *structure, matrices, first, offsets, stack, left, right, self._panels
        ):
            raise np.linalg.LinAlgError("A pivot is not positive.")
        return stack

    def solve(self, right_side: Floats) -> Floats:
        """Return the (sites, c) solution for such a right side. It is zero on the fixed sites."""
        ordering, analysis, unknowns = self._ordering, self._analysis, self._ordering.unknowns
        right_side = _for_kernels(right_side, (len(unknowns.is_free), unknowns.components))
        factor = (ordering.layout, analysis.borders, self._panels, ordering.site_of_position)
        x = np.zeros(unknowns.components * len(ordering.site_of_position))
        solution = np.zeros(right_side.shape)
        top = x[unknowns.components * analysis.top_start :]

        def forward(nodes: Ints, n_shared: int = len(top)) -> Floats:
            """Threads share the unknowns of the top nodes, so each sums its updates apart."""
            work, updates = np.empty(self._widest), np.zeros(n_shared)
            elimination.substitute_forward(*factor, nodes, x, work, right_side, updates)
            return updates

        def backward(nodes: Ints) -> None:
            elimination.substitute_backward(*factor, nodes, x, np.empty(self._widest), solution)

        for updates in parallel_map(forward, analysis.subtrees):
            top += updates
        forward(analysis.top_nodes, 0)
        backward(analysis.top_nodes)
        parallel_map(backward, analysis.subtrees)
        return solution


def _for_kernels(array: Floats, shape: tuple[int, ...]) -> Floats:
    """Kernels check no bounds, and they would be compiled again for another type of array."""
    if array.shape != shape:
        raise ValueError(f"An array has the shape {array.shape} in place of {shape}.")
    return read_only(array)
