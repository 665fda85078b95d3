"""Evaluation of expressions on arrays of points."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver_core.formula.expression import OPERATIONS, Node, in_order
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Floats


class _Step(NamedTuple):
    node: Node
    function: Callable[..., Any] | None
    operands: tuple[Node, ...]
    finished: list[Node]
    """The operands of which this is the last user"""


@lru_cache(maxsize=32)
def _schedule(roots: tuple[Node, ...]) -> list[_Step]:
    steps: list[_Step] = []
    powers: dict[tuple[Node, float], Node] = {}
    for node in in_order(roots):
        function, operands = OPERATIONS.get(node.operation), node.operands
        if node.operation == "^" and (exponent := operands[1].value) is not None:
            if higher := powers.get((operands[0], exponent)):
                function, operands = _lower_power, (*operands, higher)
            powers[operands[0], exponent - 1] = node
        steps.append(_Step(node, function, operands, []))
    last_user = {operand: step for step in steps for operand in step.operands}
    for operand, step in last_user.items():
        if operand not in roots:
            step.finished.append(operand)
    return steps


def _lower_power(base: Floats, exponent: float, higher: Floats) -> Floats:
    """Compute `base` to the `exponent`, given the next `higher` power.

    Derivatives bring a^(b − 1) beside a^b. Away from 0 and ∞, a division is far quicker.
    """
    size, limit = np.abs(base), 10 ** (290 / (abs(exponent) + 1))
    if 1 / limit < size.min(initial=1) and size.max(initial=1) < limit:
        return higher / base
    return np.power(base, exponent)


class Program:
    """Several expressions that are evaluated together and share their common parts."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self.roots = tuple(roots)
        self._steps = _schedule(self.roots)

    def __call__(self, variables: Mapping[str, Floats]) -> Floats:
        """Evaluate the roots, as (roots, *shape of x).

        Values may be infinite or NaN; callers check.
        """
        checkpoint()
        values: dict[Node, Any] = {}
        with np.errstate(all="ignore"):
            for node, function, operands, finished in self._steps:
                if function:
                    values[node] = function(*map(values.get, operands))
                else:
                    values[node] = variables[node.operation] if node.value is None else node.value
                # Freed at once, intermediate arrays are reused while they are still in the cache.
                for operand in finished:
                    del values[operand]
        result = np.empty((len(self.roots), *variables["x"].shape))
        for row, root in enumerate(self.roots):
            result[row] = values[root]
        return result
