"""Expressions as graphs in which equal parts are one node, so nothing is computed twice."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any
from weakref import WeakValueDictionary

import numpy as np


def _truth(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: 1.0 * function(*values)


def _angle(y: Any, x: Any) -> Any:
    angle = np.arctan2(y, x)
    return angle + (angle < 0) * (2 * math.pi)


def _special(name: str) -> Callable[..., Any]:
    def function(value: Any) -> Any:
        import scipy.special  # Few formulas need it, and it would slow the start.

        return getattr(scipy.special, name)(value)

    return function


OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negative": np.negative,
    "<": _truth(np.less),
    "<=": _truth(np.less_equal),
    "==": _truth(np.equal),
    "and": _truth(np.logical_and),
    "or": _truth(np.logical_or),
    "not": _truth(np.logical_not),
    "if": np.where,
    "angle": _angle,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
    "cbrt": np.cbrt,
    "erf": _special("erf"),
    "erfc": _special("erfc"),
    "abs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "min": np.minimum,
    "max": np.maximum,
}
"""All that a formula can ever do."""


class Node:
    """A number (`operation` is "number"), a variable (no operands), or an operation."""

    __slots__ = ("__weakref__", "operands", "operation", "value")

    def __init__(self, operation: str, operands: tuple["Node", ...], value: float | None) -> None:
        self.operation = operation
        self.operands = operands
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the node so that a copy, even in another process, is the one node of its kind."""
        return _node, (self.operation, self.operands, self.value)

    def __add__(self, other: "Node | float") -> "Node":
        return apply("+", self, other)

    def __sub__(self, other: "Node | float") -> "Node":
        return apply("-", self, other)

    def __mul__(self, other: "Node | float") -> "Node":
        return apply("*", self, other)

    def __truediv__(self, other: "Node | float") -> "Node":
        return apply("/", self, other)

    def __pow__(self, other: "Node | float") -> "Node":
        return apply("^", self, other)

    def __neg__(self) -> "Node":
        return apply("negative", self)


_nodes: WeakValueDictionary[tuple[object, ...], Node] = WeakValueDictionary()


def _node(operation: str, operands: tuple[Node, ...] = (), value: float | None = None) -> Node:
    key = (operation, value, *map(id, operands))
    return _nodes.setdefault(key, Node(operation, operands, value))


def number(value: float) -> Node:
    return _node("number", value=float(value) + 0.0)


def variable(name: str) -> Node:
    return _node(name)


def apply(operation: str, *arguments: Node | float) -> Node:
    """Return the node for one of `OPERATIONS`, with constants folded and neutral terms dropped."""
    operands = tuple(item if isinstance(item, Node) else number(item) for item in arguments)
    values = [operand.value for operand in operands]
    if None not in values:
        with np.errstate(all="ignore"):
            return number(OPERATIONS[operation](*values))
    match operation, *values:
        case ("+", 0, _) | ("*", 1, _) | ("*", _, 0):
            return operands[1]
        case ("+" | "-", _, 0) | ("*" | "/" | "^", _, 1) | ("*" | "/", 0, _):
            return operands[0]
        case ("-", 0, _):
            return -operands[1]
        case ("^", _, 0):
            return number(1)
        case ("^", _, 2):
            return operands[0] * operands[0]
        case ("if", _, _, _) if operands[1] is operands[2]:
            return operands[1]
    return _node(operation, operands)


def in_order(roots: Iterable[Node]) -> list[Node]:
    """List every node under `roots` once, each after its operands."""
    ordered: dict[Node, None] = {}
    stack = list(roots)[::-1]
    while stack:
        waiting = [operand for operand in stack[-1].operands if operand not in ordered]
        if waiting:
            stack.extend(waiting)
        else:
            ordered[stack.pop()] = None
    return list(ordered)


def substitute(root: Node, replacements: Mapping[Node, Node]) -> Node:
    """Return `root` with some of its variables replaced."""
    new = dict(replacements)
    for node in in_order([root]):
        if node.operands:
            new[node] = apply(node.operation, *(new.get(item, item) for item in node.operands))
    return new.get(root, root)


ZERO = number(0)
X, Y = variable("x"), variable("y")
NORMAL_X, NORMAL_Y = variable("nx"), variable("ny")
