"""Where a load f may jump, and its part that may be narrow. Pressure-robust methods need both."""

import numpy as np

from solver_core.formula.enclosure import Enclosure
from solver_core.formula.expression import NORMAL_X, NORMAL_Y, ZERO, Node, apply, in_order
from solver_core.formula.fields import Vector
from solver_core.quadrature.integrand import BoxSet
from solver_core.values.arrays import Bools, Floats

_STEPS = ("<", "<=", "==", "not", "sign", "floor", "angle", "atan2", "abs", "sqrt", "atan")
"""The last three make one in x/|x|, x/√(x²) and atan(1/x)."""
_GRID = 128


def rest_of(f: Vector) -> Vector:
    """Return f without its polynomial summands. These are never narrow, and may be far larger."""
    rests: dict[Node, Node] = {}
    for node in in_order(f):
        rests[node] = (
            _rest(node, [rests[item] for item in node.operands]) if node.operands else ZERO
        )
    return tuple(rests[node] for node in f)


def _rest(node: Node, rests: list[Node]) -> Node:
    """Return `node` without its polynomial summands, given the same `rests` of its operands."""
    operation, operands = node.operation, node.operands
    if operation in ("+", "-", "negative"):
        return apply(operation, *rests)
    if operation == "*" and rests[0] is ZERO:
        return operands[0] * rests[1]
    if (operation == "*" and rests[1] is ZERO) or (operation == "/" and operands[1].value):
        return apply(operation, rests[0], operands[1])
    if operation == "^" and rests[0] is ZERO and operands[1].value in (3, 4):
        return ZERO
    if operation == "if" and rests[2] is ZERO:
        return apply("if", operands[0], operands[1] - operands[2], ZERO)
    return node


def defined_on_breaks(f: Vector) -> Vector:
    """Return f with 0 for each quotient by 0, since a point may hit the break of x/|x|."""
    new: dict[Node, Node] = {}
    for node in in_order(f):
        operands = [new[item] for item in node.operands]
        new[node] = apply(node.operation, *operands) if operands else node
        if node.operation == "/" and operands[1].value is None:
            new[node] = apply("if", apply("==", operands[1], ZERO), ZERO, new[node])
    return tuple(new[node] for node in f)


def tangential(f: Vector) -> Node:
    """Return f·t, where the tangent t has the domain to its left."""
    return f[1] * NORMAL_X - f[0] * NORMAL_Y


def may_break(f: Vector, cells: Floats) -> Bools:
    """Tell for each cell of (2, k, n) corners whether a step of f may lie in its closure."""
    nodes = in_order(f)
    steps = [node for node in nodes if node.operation in _STEPS]
    if not steps or cells.shape[2] == 0:
        return np.zeros(cells.shape[2], dtype=bool)
    centres = cells.mean(axis=1, keepdims=True)
    x, y = centres + 1.01 * (cells - centres)
    rough = Enclosure(steps)({"x": x, "y": y}, np.zeros(x.shape[1]), np.ones(len(steps)), "height")
    return np.asarray(rough.size.any(axis=0))


def breaks_of(f: Vector, bounds: tuple[float, float, float, float]) -> BoxSet | None:
    """Find the boxes of a grid over `bounds` in which f may jump; None if there is none."""
    x, y = (np.linspace(bounds[k], bounds[k + 2], _GRID + 1) for k in range(2))
    i, j = np.mgrid[:_GRID, :_GRID].reshape(2, -1)
    boxes = np.array([[x[i], x[i + 1], x[i + 1], x[i]], [y[j], y[j], y[j + 1], y[j + 1]]])
    is_chosen = may_break(f, boxes).reshape(_GRID, _GRID)
    return BoxSet.of_boxes(bounds, is_chosen) if is_chosen.any() else None
