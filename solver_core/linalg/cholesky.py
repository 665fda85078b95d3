"""A multifrontal sparse Cholesky factorisation for unknowns on edges or vertices, on all cores.

It reads element matrices, so no global matrix is formed, and it takes its ordering from the
bisection forest, so no graph is partitioned. Both cost a general solver more than its arithmetic.
"""

from collections.abc import Callable

import numpy as np

from solver_core.linalg import elimination
from solver_core.linalg.dissection import LEFT, RIGHT
from solver_core.linalg.fronts import STRIDE, Ordering, analyse
from solver_core.linalg.lanes import WIDTH
from solver_core.linalg.memory import FactorMemory
from solver_core.runtime.parallel import parallel_map
from solver_core.values.arrays import Floats, Ints, read_only


class Cholesky:
    """The factor of the matrix that the element matrices assemble to on the free sites.

    `sites` are the (T, 3) edges or vertices of the triangles, with `block` unknowns each, 1 or 2.
    `matrices_of` gives the (n, 3 block, 3 block) matrices of n triangles.
    Raises `numpy.linalg.LinAlgError` if the matrix is not positive definite in floating point.
    """

    def __init__(
        self, matrices_of: Callable[[Ints], Floats], ordering: Ordering, memory: FactorMemory | None
    ) -> None:
        self._block, self._matrices_of = ordering.unknowns.components, matrices_of
        self._fronts = fronts = analyse(ordering)
        size = fronts.panel_size
        self._panels = memory.lend(size, self) if memory else np.empty(size)
        self._widest = int(fronts.layout[:, STRIDE].max()) + WIDTH
        pairs = fronts.tree[fronts.top_nodes][:, [LEFT, RIGHT]].tolist()
        children_of = dict(zip(fronts.top_nodes.tolist(), pairs, strict=True))
        parent_of = {child: node for node, pair in children_of.items() for child in pair}
        front_of: dict[int, Floats] = {}
        first_child_of: dict[int, int] = {}

        def factor(nodes: Ints) -> None:
            """A subtree, and each node above it whose other child is done already."""
            node = int(nodes[-1])
            front_of[node] = self._factor(int(nodes[0]), node + 1, [])
            while node in parent_of and first_child_of.setdefault(parent_of[node], node) != node:
                node = parent_of[node]
                children = [front_of.pop(child) for child in children_of[node]]
                front_of[node] = self._factor(node, node + 1, children)

        parallel_map(factor, fronts.subtrees)

    def _factor(self, first: int, stop: int, children: list[Floats]) -> Floats:
        """The front of the last node. `children` are the fronts below the first, if any."""
        fronts = self._fronts
        offsets, size, triangles = elimination.plan(fronts.tree, fronts.layout, first, stop)
        matrices = self._matrices_of(triangles)
        stack = np.empty(size + WIDTH)
        stack = stack[-stack.ctypes.data // 8 % WIDTH :]  # Aligned lanes load faster.
        structure = (fronts.tree, fronts.layout, fronts.slots, fronts.slot_of_side)
        left, right = children or (stack, stack)
        if not elimination.factor_nodes(
            *structure, matrices, first, offsets, stack, left, right, self._panels
        ):
            raise np.linalg.LinAlgError("A pivot is not positive.")
        return stack

    def solve(self, right_side: Floats) -> Floats:
        """The (sites, c) solution for such a right side; zero on the sites that are not free."""
        fronts, right_side = self._fronts, read_only(right_side)
        factor = (fronts.layout, fronts.borders, self._panels, fronts.site_of_position)
        x = np.zeros(self._block * len(fronts.site_of_position))
        solution = np.zeros(right_side.shape)
        top = x[self._block * fronts.top_start :]

        def forward(nodes: Ints, spill_size: int = len(top)) -> Floats:
            spill = np.zeros(spill_size)
            elimination.forward(*factor, nodes, x, np.empty(self._widest), right_side, spill)
            return spill

        def backward(nodes: Ints) -> None:
            elimination.backward(*factor, nodes, x, np.empty(self._widest), solution)

        for spill in parallel_map(forward, fronts.subtrees):
            top += spill
        forward(fronts.top_nodes, 0)
        backward(fronts.top_nodes)
        parallel_map(backward, fronts.subtrees)
        return solution
