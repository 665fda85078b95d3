"""Evaluation of expressions on arrays of points."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from solver_core.arrays import Floats
from solver_core.cancel import checkpoint
from solver_core.formula.expression import OPERATIONS, Node, in_order


@lru_cache(maxsize=32)
def _schedule(roots: tuple[Node, ...]) -> tuple[list[Node], dict[Node, list[Node]]]:
    """The order of evaluation, and the operands of which each node is the last user."""
    nodes = in_order(roots)
    last_user = {operand: node for node in nodes for operand in node.operands}
    finished_by: dict[Node, list[Node]] = {}
    for operand, node in last_user.items():
        if operand not in roots:
            finished_by.setdefault(node, []).append(operand)
    return nodes, finished_by


class Program:
    """Several expressions that are evaluated together and share their common parts."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self.roots = tuple(roots)
        self._nodes, self._finished_by = _schedule(self.roots)

    def __call__(self, variables: Mapping[str, Floats]) -> Floats:
        """(roots, *shape of x) values. They may be infinite or NaN; callers check."""
        checkpoint()
        values: dict[Node, Any] = {}
        with np.errstate(all="ignore"):
            for node in self._nodes:
                if node.operands:
                    values[node] = OPERATIONS[node.operation](*map(values.get, node.operands))
                else:
                    values[node] = variables[node.operation] if node.value is None else node.value
                # Freed at once, intermediate arrays are reused while they are still in the cache.
                for operand in self._finished_by.get(node, ()):
                    del values[operand]
        result = np.empty((len(self.roots), *variables["x"].shape))
        for row, root in enumerate(self.roots):
            result[row] = values[root]
        return result
