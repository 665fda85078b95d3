"""A multifrontal sparse Cholesky factorisation for unknowns on edges or vertices, on all cores.

It reads element matrices, so no global matrix is formed, and it takes its ordering from the
bisection forest, so no graph is partitioned. Both cost a general solver more than its arithmetic.
"""

from concurrent.futures import Future
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from solver_core.arrays import Bools, Floats, Ints
from solver_core.mesh.triangulation import Mesh
from solver_core.parallel import parallel_map
from solver_core.solve import elimination
from solver_core.solve.dissection import LEAF_SIZE, LEFT, RIGHT
from solver_core.solve.fronts import BORDER, PIVOTS, analyse
from solver_core.solve.recycling import lend


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


class Cholesky:
    """The factor of the matrix that the (T, 3c, 3c) `matrices` assemble to on the free sites.

    `sites` are the (T, 3) edges or vertices of the triangles.
    Raises `numpy.linalg.LinAlgError` if that matrix is not positive definite in floating point.
    """

    def __init__(self, mesh: Mesh, sites: Ints, is_free: Bools, matrices: Floats) -> None:
        self._fronts = fronts = analyse(mesh, sites, is_free)
        self._block = block = matrices.shape[1] // 3
        self._panels = lend(block * block * fronts.panel_size, self)
        self._widest = block * int((fronts.layout[:, PIVOTS] + fronts.layout[:, BORDER]).max())
        tasks = fronts.subtrees + [(node, node + 1) for node in fronts.top_nodes]
        top_nodes = set(fronts.top_nodes)
        updates: dict[int, Future[Floats]] = {stop - 1: Future() for _, stop in tasks}

        def factor(nodes: tuple[int, int]) -> None:
            root = nodes[1] - 1
            result = updates[root]
            try:
                if root in top_nodes:
                    children = [updates[child] for child in fronts.tree[root, [LEFT, RIGHT]]]
                    result.set_result(self._factor_top(root, *(item.result() for item in children)))
                    for child in fronts.tree[root, [LEFT, RIGHT]]:
                        del updates[child]
                else:
                    result.set_result(self._factor_subtree(matrices, *nodes))
            except BaseException as error:  # The parent waits for this node and must not hang.
                result.set_exception(error)
                raise

        # The cores are already busy with subtrees; threads inside BLAS would only contend.
        with _blas().limit(limits=1, user_api="blas"):
            parallel_map(factor, tasks)

    def _scratch(self) -> tuple[Ints, Ints, Floats]:
        return np.empty(2 * self._widest, dtype=np.uint32), *elimination.blas_arguments()

    def _factor_subtree(self, matrices: Floats, first: int, stop: int) -> Floats:
        fronts, block = self._fronts, self._block
        offsets, size = elimination.stack_layout(fronts.tree, fronts.layout, block, first, stop)
        stacks, front = np.empty(size), np.empty((3 * block * LEAF_SIZE) ** 2)
        structure = (fronts.tree, fronts.layout, fronts.slots, fronts.slot_of_side)
        if not elimination.factor_subtree(
            *structure, matrices, first, offsets, stacks, self._panels, front, *self._scratch()
        ):
            raise np.linalg.LinAlgError("A pivot is not positive.")
        return stacks

    def _factor_top(self, node: int, left: Floats, right: Floats) -> Floats:
        fronts, block = self._fronts, self._block
        update = np.empty((block * fronts.layout[node, BORDER]) ** 2)
        structure = (fronts.tree, fronts.layout, fronts.slots)
        if not elimination.factor_parent(
            *structure, block, node, left, right, update, self._panels, *self._scratch()
        ):
            raise np.linalg.LinAlgError("A pivot is not positive.")
        return update

    def solve(self, right_side: Floats) -> Floats:
        """The (sites, c) solution for such a right side; zero on the sites that are not free."""
        fronts, block = self._fronts, self._block
        factor = (fronts.layout, fronts.borders, self._panels, block)
        # The sites that are not free have the position −1, a spare last row.
        ordered = np.empty((fronts.n_free + 1, block))
        _as_rows(ordered)[fronts.position_of_site] = _as_rows(right_side)
        ordered[-1] = 0.0
        x = ordered[:-1].reshape(-1)
        subtrees = [np.arange(*nodes) for nodes in fronts.subtrees]
        top_nodes = np.array(fronts.top_nodes, dtype=np.int64)

        def forward(nodes: Ints, spill_size: int = len(x) - block * fronts.top_start) -> Floats:
            spill = np.zeros(spill_size)
            elimination.forward(*factor, nodes, x, spill, np.empty(self._widest))
            return spill

        def backward(nodes: Ints) -> None:
            elimination.backward(*factor, nodes, x, np.empty(self._widest))

        for spill in parallel_map(forward, subtrees):
            x[block * fronts.top_start :] += spill
        forward(top_nodes, 0)
        backward(top_nodes)
        parallel_map(backward, subtrees)
        return ordered.take(fronts.position_of_site, axis=0)


def _as_rows(array: Floats) -> Floats:
    """A view with one item for each row, which NumPy scatters far faster than rows."""
    return np.ascontiguousarray(array).view(f"V{8 * array.shape[1]}")[:, 0]
