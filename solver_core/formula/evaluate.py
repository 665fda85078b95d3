"""Evaluation of expressions on arrays of points."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solver_core.arrays import Floats
from solver_core.cancel import checkpoint
from solver_core.formula.expression import OPERATIONS, Node, in_order


class Program:
    """Several expressions that are evaluated together and share their common parts."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self.roots = tuple(roots)
        self._nodes = in_order(roots)
        last_user = {operand: node for node in self._nodes for operand in node.operands}
        self._finished_by: dict[Node, list[Node]] = {}
        for operand, node in last_user.items():
            if operand not in self.roots:
                self._finished_by.setdefault(node, []).append(operand)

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
