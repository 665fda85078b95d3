"""The whitelist: every name that a formula may use."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce

from solver_core.formula.expression import NORMAL_X, NORMAL_Y, Node, X, Y, apply, number

Value = Node | tuple["Value", ...]
"""A scalar, a vector, or a matrix as a tuple of rows."""


@dataclass(frozen=True)
class Function:
    build: Callable[..., Value]
    arity: int | None
    """None for two arguments or more."""
    cost: int = 0
    """The number of operations that each call of a defined function expands to."""


Names = dict[str, Value | Function]


def _direct(operation: str, arity: int = 1) -> Function:
    return Function(partial(apply, operation), arity)


def _folded(operation: str) -> Function:
    return Function(lambda *operands: reduce(partial(apply, operation), operands), None)


_UNARY = """sqrt cbrt exp log abs sign floor erf erfc
    sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"""
_CAPITALISED = "e sqrt exp log abs sign floor erf erfc sin cos tan cot sinh cosh tanh min max mod"
_ALIASES = {
    **dict.fromkeys(("θ", "ϑ", "phi", "φ", "ϕ", "varphi", "vartheta"), "theta"),
    **dict.fromkeys(("π", "Pi", "PI", "M_PI", "DOLFIN_PI"), "pi"),
    **dict.fromkeys(("where", "conditional", "If"), "if"),
    **dict.fromkeys(("dfrac", "tfrac"), "frac"),
    **dict.fromkeys(("power", "Power"), "pow"),
    **dict.fromkeys(("Heaviside", "HeavisideTheta"), "heaviside"),
    **{name.title(): name for name in _CAPITALISED.split()},
    **{f"Arc{name.title()}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "n_x": "nx",
    "n_y": "ny",
    "Ceiling": "ceil",
    "fabs": "abs",
    "fmin": "min",
    "fmax": "max",
    "√": "sqrt",
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "arcsinh": "asinh",
    "arccosh": "acosh",
    "arctanh": "atanh",
    "sgn": "sign",
    "minimum": "min",
    "maximum": "max",
}
_SYMBOLS = {"theta": "θ", "pi": "π", "nx": "n_x", "ny": "n_y"}

BUILT_IN: Names = {
    "x": X,
    "y": Y,
    "r": apply("sqrt", X * X + Y * Y),
    "theta": apply("angle", Y, X),
    "nx": NORMAL_X,
    "ny": NORMAL_Y,
    "pi": number(math.pi),
    "e": number(math.e),
    **{name: _direct(name) for name in _UNARY.split()},
    "atan2": _direct("atan2", 2),
    "pow": _direct("^", 2),
    "if": _direct("if", 3),
    "frac": _direct("/", 2),
    "lt": _direct("<", 2),
    "le": _direct("<=", 2),
    "gt": Function(lambda a, b: apply("<", b, a), 2),
    "ge": Function(lambda a, b: apply("<=", b, a), 2),
    "square": Function(lambda a: a * a, 1),
    "sech": Function(lambda a: number(1) / apply("cosh", a), 1),
    "min": _folded("min"),
    "max": _folded("max"),
    "log10": Function(lambda a: apply("log", a) / math.log(10), 1),
    "log2": Function(lambda a: apply("log", a) / math.log(2), 1),
    "cot": Function(lambda a: apply("cos", a) / apply("sin", a), 1),
    "ceil": Function(lambda a: -apply("floor", -a), 1),
    "heaviside": Function(lambda a: (apply("sign", a) + 1) / 2, 1),
    "mod": Function(lambda a, b: a - b * apply("floor", a / b), 2),
    "hypot": Function(lambda a, b: apply("sqrt", a * a + b * b), 2),
}
BUILT_IN.update({alias: BUILT_IN[name] for alias, name in _ALIASES.items()})

POINT_SOURCES = frozenset({"dirac", "diracdelta", "dirac_delta", "pointsource", "point_source"})
"""What other programs call a Dirac delta. Its solution has infinite energy, so we have none."""
POINT_SOURCE_ADVICE = (
    "Write a point source of strength 1 at (a, b) as a Gaussian of a small width w: "
    "exp(-((x-a)^2 + (y-b)^2) / w^2) / (pi w^2)."
)

RESERVED = frozenset({"x", "y", "if", "else", "and", "or", "not"})
"""Definitions may reuse any built-in name but these."""


def plain_name(name: str, names: Names) -> str:
    """Return the usual spelling of what `name` stands for, such as θ for phi."""
    usual = _ALIASES.get(name, name)
    usual = _SYMBOLS.get(usual, usual)
    return usual if names.get(usual) is names[name] else name
