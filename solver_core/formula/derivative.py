"""Exact partial derivatives of expressions.

Each node is differentiated once, so a derivative is at most a few times the size of its formula.
A computer algebra system gives no such bound, and formulas come from files as well as from users.
"""

import math

from solver_core.formula.expression import ZERO, Node, X, Y, apply, in_order, number


def derivative(root: Node, by: Node) -> Node:
    """Return ∂ root / ∂ by. Conditionals, min, max and abs are differentiated branch by branch."""
    derivatives: dict[Node, Node] = {by: number(1)}
    for node in in_order([root]):
        inner = [derivatives.get(operand, ZERO) for operand in node.operands]
        if any(item is not ZERO for item in inner):
            derivatives[node] = _chain_rule(node, inner)
    return derivatives.get(root, ZERO)


def gradient(root: Node) -> tuple[Node, Node]:
    return derivative(root, X), derivative(root, Y)


def _chain_rule(node: Node, inner: list[Node]) -> Node:
    a, b = node.operands[0], node.operands[-1]
    da, db = inner[0], inner[-1]
    match node.operation:
        case "+" | "-" | "negative":
            return apply(node.operation, *inner)
        case "*":
            return a * da * 2 if a is b else da * b + a * db
        case "/":
            return (da - node * db) / b
        case "^" if db is ZERO:
            return _times(b * a ** (b - 1), da)
        case "^":
            return node * (db * apply("log", a) + b * da / a)
        case "angle" | "atan2":
            return (b * da - a * db) / (b * b + a * a)
        case "if":
            return apply("if", a, inner[1], inner[2])
        case "min":
            return apply("if", apply("<", a, b), da, db)
        case "max":
            return apply("if", apply("<", b, a), da, db)
    if node.operation in ("sqrt", "cbrt"):
        return _times(_outer_derivative(node, a), da)
    return _outer_derivative(node, a) * da


def _times(outer: Node, inner: Node) -> Node:
    """Multiply within the branches, so that max(x, 0)^1.5 has no 0 · ∞ where it is constant."""
    if inner.operation == "if" and ZERO in inner.operands[1:]:
        return apply("if", inner.operands[0], *(outer * item for item in inner.operands[1:]))
    return outer * inner


def _outer_derivative(node: Node, a: Node) -> Node:
    one = number(1)
    match node.operation:
        case "sqrt":
            return number(0.5) / node
        case "exp":
            return node
        case "log":
            return one / a
        case "sin":
            return apply("cos", a)
        case "cos":
            return -apply("sin", a)
        case "tan":
            return one + node * node
        case "asin":
            return one / apply("sqrt", one - a * a)
        case "acos":
            return -one / apply("sqrt", one - a * a)
        case "atan":
            return one / (one + a * a)
        case "sinh":
            return apply("cosh", a)
        case "cosh":
            return apply("sinh", a)
        case "tanh":
            return one - node * node
        case "asinh":
            return one / apply("sqrt", a * a + 1)
        case "acosh":
            return one / apply("sqrt", a * a - 1)
        case "atanh":
            return one / (one - a * a)
        case "cbrt":
            return number(1 / 3) / (node * node)
        case "erf" | "erfc":
            height = (2 if node.operation == "erf" else -2) / math.sqrt(math.pi)
            return apply("exp", -(a * a)) * height
        case "abs":
            return apply("sign", a)
    return ZERO  # sign, floor and the truth values are piecewise constant.
