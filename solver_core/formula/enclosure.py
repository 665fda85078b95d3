"""What an expression can do on a convex cell, including all that sample points would miss.

Sums and products cannot make a narrow feature. It comes from a function whose argument varies too
much over the cell, or from a switch: a comparison, `abs`, `min`, `max`, `sign`, `floor` or the cut
of an angle. Interval and affine arithmetic find those, and carry their effect to the result.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver_core.formula.expression import Node, in_order
from solver_core.formula.forms import Arithmetic, Form, Jumps, constant, linear
from solver_core.runtime.cancel import checkpoint
from solver_core.values.arrays import Bools, Floats

_NUMBERS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Roughness:
    """Of r expressions on n cells with k corners."""

    size: Floats
    """(r, n) a bound of the distance to a function that a Gauss rule integrates well"""
    is_switch: Bools
    """(n,) whether most of it is due to a switch"""
    level: Floats
    """(k, n) at the corners, the linear part of the function whose sign makes that switch"""
    level_error: Floats
    """(n,) how far that function may be from its linear part"""
    ridge: Floats
    """(k, n) a linear function along which the cause varies, and across which it does not"""
    ridge_error: Floats
    """(n,) likewise"""


class Enclosure:
    """Several expressions that are enclosed together."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self._roots, self._nodes = tuple(roots), in_order(roots)

    def __len__(self) -> int:
        return len(self._nodes)

    def __call__(
        self, variables: Mapping[str, Floats], blur: Floats, weights: Floats, jumps: Jumps
    ) -> Roughness:
        """Bound the roughness of the expressions on n cells.

        The variables x and y are the (k, n) corners. Other variables are given there too, or for
        each cell. `blur` is the share of each cell that rounding leaves in doubt, and `weights`
        rank the expressions.
        """
        n_corners, count = variables["x"].shape
        result = Roughness(
            np.zeros((len(self._roots), count)),
            np.zeros(count, dtype=bool),
            *(np.zeros(shape) for shape in [(n_corners, count), count] * 2),
        )
        step = int(np.clip(_NUMBERS_AT_ONCE // len(self._nodes), 256, 8192))
        for start in range(0, count, step):
            checkpoint()
            cells = slice(start, start + step)
            given = {
                name: values[..., cells] if values.shape[-1] == count else values
                for name, values in variables.items()
            }
            with np.errstate(all="ignore"):
                self._fill(result, cells, given, Arithmetic(blur[cells], jumps), weights)
        for corners, error in (
            (result.level, result.level_error),
            (result.ridge, result.ridge_error),
        ):
            is_lost = ~(np.abs(corners).max(axis=0) + error < 1e300)
            corners[:, is_lost], error[is_lost] = 0.0, np.inf
        return result

    def _fill(
        self,
        result: Roughness,
        cells: slice,
        variables: Mapping[str, Floats],
        arithmetic: Arithmetic,
        weights: Floats,
    ) -> None:
        forms: dict[Node, Form] = {}
        for index, node in enumerate(self._nodes):
            if node.operands:
                forms[node] = arithmetic.apply(index, node, [forms[item] for item in node.operands])
            elif node.value is None and np.ndim(variables[node.operation]) == 2:
                forms[node] = linear(variables[node.operation])
            else:
                value = variables[node.operation] if node.value is None else np.float64(node.value)
                forms[node] = constant(value)

        size = result.size[:, cells]
        causes = np.empty(size.shape, dtype=int)
        for row, root in enumerate(self._roots):
            size[row], causes[row] = forms[root].rough, forms[root].cause
        cause = causes[(weights[:, None] * size).argmax(axis=0), np.arange(size.shape[1])]
        for index in np.unique(cause[size.any(axis=0)]):
            here = cause == index
            ridge = forms[_inner_argument(self._nodes[index])]
            np.copyto(result.ridge[:, cells], ridge.linear, where=here)
            np.copyto(result.ridge_error[cells], ridge.error, where=here)
            if level := arithmetic.levels.get(int(index)):
                result.is_switch[cells] |= here
                np.copyto(result.level[:, cells], level.linear, where=here)
                np.copyto(result.level_error[cells], level.error, where=here)


def _inner_argument(node: Node) -> Node:
    """Return the innermost expression of which `node` is a function: x − y for exp(−(x − y)²/ε)."""
    node = node.operands[1] if node.operation == "/" else node
    while len(varying := {item for item in node.operands if item.value is None}) == 1:
        node = varying.pop()
    return node
