"""Arithmetic on scalars and vectors as they are parsed. A refusal points at the sign at fault."""

import math
from collections.abc import Callable

from solver_core.formula.expression import Node, apply
from solver_core.formula.tokens import Token, mistake
from solver_core.formula.vocabulary import Value

MAX_EXPONENT = 1_000


def combine(operation: str, sign: Token, *operands: Value) -> Value:
    """Apply `operation` to scalars or vectors.

    Vectors may be added, negated, scaled and chosen between.
    """
    is_vector = tuple(isinstance(operand, tuple) for operand in operands)
    match operation, *is_vector:
        case (
            ("+" | "-", True, True)
            | ("negative", True)
            | ("*" | "/", True, False)
            | ("*", False, True)
            | ("if", False, True, True)
        ) if len({len(item) for item in operands if isinstance(item, tuple)}) == 1:
            count = max(len(item) for item in operands if isinstance(item, tuple))
            rows = [item if isinstance(item, tuple) else (item,) * count for item in operands]
            return tuple(combine(operation, sign, *row) for row in zip(*rows, strict=True))
    return checked(apply(operation, *as_scalars(sign, *operands)), sign)


def as_scalars(sign: Token, *values: Value) -> list[Node]:
    scalars = [value for value in values if isinstance(value, Node)]
    if len(scalars) < len(values):
        raise mistake("A vector cannot stand here; a decimal is written 1.5", sign.position)
    return scalars


def checked(node: Node, sign: Token) -> Node:
    if node.value is not None and not math.isfinite(node.value):
        raise mistake("This value is too large or not defined", sign.position)
    if node.operation == "^" and abs(node.operands[1].value or 0) > MAX_EXPONENT:
        raise mistake(f"An exponent is at most {MAX_EXPONENT:,}", sign.position)
    return node


def entries(value: Value) -> list[Node]:
    """Return the scalars of `value`, row by row."""
    return [value] if isinstance(value, Node) else [n for item in value for n in entries(item)]


def mapped(function: Callable[[Node], Node], value: Value) -> Value:
    return function(value) if isinstance(value, Node) else tuple(mapped(function, v) for v in value)
