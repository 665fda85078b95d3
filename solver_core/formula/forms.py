"""Interval and affine arithmetic on cells, with a bound of what is rough.

Rounding is not directed outwards: these bounds steer a quadrature, and are never reported.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, Literal, NamedTuple

import numpy as np

from solver_core.formula.expression import OPERATIONS, Node
from solver_core.values.arrays import Floats

_STATIONS = np.linspace(0, 1, 5)[:, None]
_TURN = 2 * math.pi
_SLACK = 1 + 1e-12
"""It keeps the rounding of a large affine form from cutting off a tiny end of the interval."""

Jumps = Literal["height", "share", "share and sliver"]
"""A jump counts by its height, or by that times the share of the cell that lies beyond it; with
"sliver" even if that share is within rounding, so that the thinnest strip is still noticed."""


class Form(NamedTuple):
    """A function on n cells. A field that is the same on all of them may be a scalar."""

    low: Any
    high: Any
    linear: Any
    """(k, n) a linear function at the corners, from which it differs by at most `error`"""
    error: Any
    rough: Any = 0.0
    """Its distance from a function that is smooth on the scale of the cell"""
    cause: Any = 0
    """The index of the node to which most of `rough` is due"""


def constant(value: Any) -> Form:
    return Form(value, value, value, 0.0)


def linear(corners: Floats) -> Form:
    return Form(corners.min(axis=0), corners.max(axis=0), corners, 0.0)


_ZERO, _ONE = constant(np.float64(0)), constant(np.float64(1))


def _distance_from_zero(a: Form) -> Any:
    return np.maximum(np.maximum(a.low, -a.high), 0)


def _largest(a: Form) -> Any:
    return np.maximum(-a.low, a.high)


_SMOOTH_WIDTH: dict[str, Callable[[Form], Any]] = {
    **dict.fromkeys(("exp", "sinh", "cosh", "sin", "cos"), lambda a: 3.5),
    **dict.fromkeys(("sqrt", "cbrt", "log"), lambda a: 2 * _distance_from_zero(a)),
    **dict.fromkeys(("atan", "asinh"), lambda a: 1.5 * np.hypot(1, _distance_from_zero(a))),
    **dict.fromkeys(("asin", "acos", "atanh"), lambda a: 2 * (1 - _largest(a))),
    **dict.fromkeys(("erf", "erfc"), lambda a: 3.5 / (1 + _largest(a))),
    "tanh": lambda a: 1.8,
    "acosh": lambda a: 2 * (a.low - 1),
}
"""How far the argument may vary for five Gauss points to give about six digits."""

_DOMAINS = {
    **dict.fromkeys(("sqrt", "log"), (0, math.inf)),
    **dict.fromkeys(("asin", "acos", "atanh"), (-1, 1)),
    "acosh": (1, math.inf),
}


class Arithmetic:
    """The operations on one batch of cells. `levels` collects the function behind each switch."""

    def __init__(self, blur: Floats, jumps: Jumps) -> None:
        self._blur, self._jumps, self._index = blur, jumps, 0
        self.levels: dict[int, Form] = {}

    def apply(self, index: int, node: Node, operands: Sequence[Form]) -> Form:
        self._index = index
        a, b, last = operands[0], operands[-1], node.operands[-1].value
        match name := node.operation:
            case "+":
                return _sum(a, b)
            case "-":
                return _difference(a, b)
            case "negative":
                return _scaled(a, -1.0)
            case "*" if (first := node.operands[0].value) is not None:
                return _scaled(b, first)
            case "*" if last is not None:
                return _scaled(a, last)
            case "*":
                return _square(a) if a is b else _product(a, b)
            case "/":
                return _scaled(a, 1 / last) if last else _product(a, self._power(b, -1))
            case "^" if last is not None:
                return self._power(a, last)
            case "^" if (node.operands[0].value or 0) >= 0:
                return self._named("exp", _product(b, self._named("log", a)))
            case "tan":
                return _product(self._named("sin", a), self._power(self._named("cos", a), -1))
            case "<" | "<=":
                return self._step(_difference(b, a), at_zero=name == "<=")
            case "==":
                return _difference(_ONE, _truth(_difference(a, b)))
            case "not":
                return _difference(_ONE, _truth(a))
            case "and":
                return _product(_truth(a), _truth(b))
            case "or":
                return _truth(_sum(_truth(a), _truth(b)))
            case "if":
                return _choice(_truth(a), operands[1], b)
            case "sign":
                sign = _difference(_scaled(self._step(a), 2), _ONE)
                return _where((a.low == 0) & (a.high == 0), _ZERO, sign)
            case "floor":
                return self._floor(a)
            case "abs":
                size = self._maximum(a, _scaled(a, -1.0), _scaled(a, 2.0))
                return size._replace(low=_distance_from_zero(a))
            case "max":
                return self._maximum(a, b, _difference(a, b))
            case "min":
                negated = _scaled(a, -1.0), _scaled(b, -1.0)
                return _scaled(self._maximum(*negated, _difference(b, a)), -1.0)
            case "angle" | "atan2":
                return self._angle(a, b, from_zero=name == "angle")
        return self._named(name, a) if name in _SMOOTH_WIDTH else self._unknown(name, operands)

    def _named(self, name: str, a: Form) -> Form:
        if name in _DOMAINS:
            a = a._replace(
                low=np.clip(a.low, *_DOMAINS[name]), high=np.clip(a.high, *_DOMAINS[name])
            )
        extremes = [np.clip(0, a.low, a.high)] if name == "cosh" else []
        if name in ("sin", "cos"):
            peak = math.pi / 2 if name == "sin" else 0.0
            first = peak + math.pi * np.ceil((a.low - peak) / math.pi)
            extremes = [np.minimum(first + shift, a.high) for shift in (0, math.pi)]
        result = self._function(OPERATIONS[name], a, _SMOOTH_WIDTH[name](a), extremes)
        if name in ("sin", "cos"):
            return _where(np.isfinite(result.rough), result, Form(-1, 1, 0, 1, 2, result.cause))
        return result

    def _power(self, a: Form, exponent: float) -> Form:
        if exponent != round(exponent):
            a = a._replace(low=np.maximum(a.low, 0), high=np.maximum(a.high, 0))
        width = 2 * _distance_from_zero(a) / max(1, abs(exponent) / 3)
        zeros = [np.clip(0, a.low, a.high), np.where(a.low < 0, np.minimum(a.high, -1e-320), a.low)]
        is_polynomial = exponent in (3, 4)
        return self._function(lambda t: t**exponent, a, np.inf if is_polynomial else width, zeros)

    def _function(
        self, function: Callable[[Any], Any], a: Form, smooth_width: Any, extremes: list[Any]
    ) -> Form:
        """Enclose `function` of `a`. It must be monotone between the `extremes`."""
        width = a.high - a.low
        values = function(a.low + _STATIONS * width)
        ends = [function(point) for point in (a.low, a.high, *extremes)]
        low, high = _bounds(reduce(np.minimum, ends), reduce(np.maximum, ends))
        rise, span = values[-1] - values[0], np.where(width > 0, width, np.inf)
        bulge = values - values[0] - _STATIONS * rise
        above, below, slope = bulge.max(axis=0), bulge.min(axis=0), rise / span
        smooth = Form(
            low,
            high,
            values[0] + (above + below) / 2 + slope * (a.linear - a.low),
            0.65 * (above - below) + np.abs(slope) * a.error,
            np.fmin(a.rough * (np.abs(slope) + 6 * (above - below) / span), high - low),
            a.cause,
        )
        is_smooth = width + 3 * np.fmin(a.error, width / 2) <= smooth_width
        is_smooth = (is_smooth | (width == 0)) & np.isfinite(smooth.error + high - low)
        return smooth if is_smooth.all() else _where(is_smooth, smooth, self._wild(low, high, a))

    def _unknown(self, name: str, operands: Sequence[Form]) -> Form:
        """Enclose an operation of which nothing is known.

        It is trusted only where its arguments hardly vary.
        """
        values = OPERATIONS[name](*(a.low + _STATIONS * (a.high - a.low) for a in operands))
        low, high = _bounds(values.min(axis=0), values.max(axis=0))
        is_narrow = reduce(np.logical_and, (a.high - a.low <= 0.1 for a in operands))
        wild = self._wild(*_bounds(*np.where(is_narrow, (low, high), np.nan)), operands[0])
        is_smooth = is_narrow & (sum(a.rough for a in operands) == 0) & np.isfinite(wild.rough)
        return wild._replace(rough=np.where(is_smooth, 0.0, wild.rough))

    def _wild(self, low: Any, high: Any, argument: Form) -> Form:
        return _between(low, high, high - low, self._cause(argument))

    def _cause(self, a: Form) -> Any:
        """Return the node to blame for roughness.

        That is the present node, unless its argument `a` is far from linear because it is rough.
        """
        is_inherited = (a.rough > 0.02 * a.error) & (a.error > 1e-3 * (a.high - a.low))
        return np.where(is_inherited | np.isinf(a.rough), a.cause, self._index)

    def _sides(self, level: Form) -> tuple[Any, Any, Any]:
        """Tell whether `level` is mostly positive, how far it passes 0, and if that is rounding."""
        self.levels[self._index] = level
        excess = np.maximum(np.minimum(-level.low, level.high), 0)
        rounding = self._blur * (level.high - level.low)
        is_rounding = (np.maximum(excess, level.error) <= rounding) & np.isfinite(rounding)
        return level.high > -level.low, excess, is_rounding | (excess == 0)

    def _step(self, level: Form, *, at_zero: bool = False) -> Form:
        """Enclose the step function that is 1 where `level` is positive."""
        is_positive, excess, is_decided = self._sides(level)
        value = 1.0 * np.where((level.low == 0) & (level.high == 0), at_zero, is_positive)
        share = np.where(is_decided, 0.0, 1.0)
        if self._jumps != "height":
            low, high = _ends(level.linear)
            beyond = np.where(is_positive, -low, high) + level.error
            counts = excess > 0 if self._jumps == "share and sliver" else ~is_decided
            share = np.where(counts, np.fmin(2 * np.abs(beyond) / (high - low), 1), 0.0)
        cause = self._cause(level)
        return _where(
            is_decided, Form(value, value, value, 0.0, share, cause), _between(0, 1, share, cause)
        )

    def _floor(self, a: Form) -> Form:
        rounding = self._blur * (a.high - a.low)
        low, high = np.floor(a.low + rounding), np.floor(a.high - rounding)
        middle = np.maximum(np.ceil((low + high) / 2), low + 1)
        step = self._step(_difference(a, constant(middle)))
        several = self._wild(*_bounds(low, high), a)
        return _where(high - low <= 1, _sum(step, constant(middle - 1)), several)

    def _maximum(self, a: Form, b: Form, difference: Form) -> Form:
        is_first, excess, is_decided = self._sides(difference)
        mostly = _where(is_first, a, b)
        low, high = np.maximum(a.low, b.low), np.maximum(a.high, b.high)
        excess = np.where(is_decided, 0.0, excess)
        rough = np.fmin(mostly.rough + excess, high - low)
        cause = np.where(excess > mostly.rough, self._cause(difference), mostly.cause)
        return Form(low, high, mostly.linear, mostly.error + excess, rough, cause)

    def _angle(self, y: Form, x: Form, *, from_zero: bool) -> Form:
        is_above, _, is_decided = self._sides(y)
        is_above = is_above | (y.low >= 0)
        meets_cut = x.high > 0 if from_zero else x.low < 0
        is_cut = ~is_decided & (meets_cut | ((x.low <= 0) & (x.high >= 0)))
        self.levels[self._index] = y._replace(error=np.where(is_cut, y.error, np.inf))

        def angle(height: Any, across: Any) -> Any:
            height = np.where(is_decided, np.copysign(height, is_above - 0.5), height)
            value = np.arctan2(height, across)
            return value + _TURN * np.signbit(value) if from_zero else value

        ends = [angle(height, across) for height in (y.low, y.high) for across in (x.low, x.high)]
        least = 0.0 if from_zero else -math.pi
        low = np.where(is_cut, least, reduce(np.fmin, ends))
        high = np.where(is_cut, least + _TURN, reduce(np.fmax, ends))
        mid_x, mid_y = (x.low + x.high) / 2, (y.low + y.high) / 2
        by_x, by_y = (value / (mid_x * mid_x + mid_y * mid_y) for value in (-mid_y, mid_x))
        distance = np.hypot(_distance_from_zero(x), _distance_from_zero(y))
        reach = np.hypot(x.high - mid_x, y.high - mid_y) / distance
        smooth = Form(
            low,
            high,
            angle(mid_y, mid_x) + by_x * (x.linear - mid_x) + by_y * (y.linear - mid_y),
            reach * reach / 2 + np.abs(by_x) * x.error + np.abs(by_y) * y.error,
            np.fmin((x.rough + y.rough) / distance, high - low),
            np.where(x.rough > y.rough, x.cause, y.cause),
        )
        return _where(~is_cut & (reach <= 0.7), smooth, self._wild(*_bounds(low, high), y))


def _ends(corners: Any) -> tuple[Any, Any]:
    if np.ndim(corners) < 2:
        return corners, corners
    return corners.min(axis=0), corners.max(axis=0)


def _bounds(low: Any, high: Any) -> tuple[Any, Any]:
    """Replace bounds that are NaN by infinite ones, since what is not defined is not bounded."""
    return np.fmax(low, -np.inf), np.fmin(high, np.inf)


def _between(low: Any, high: Any, rough: Any, cause: Any) -> Form:
    radius = np.fmin((high - low) / 2, np.inf)
    middle = np.where(radius < np.inf, low + radius, 0.0)
    return Form(low, high, middle, radius, np.fmin(rough, np.inf), cause)


def _where(condition: Any, a: Form, b: Form) -> Form:
    return Form(*map(partial(np.where, condition), a, b))


def _times(a: Any, b: Any) -> Any:
    """Multiply two bounds that are not negative, with zero times infinity as zero."""
    return np.fmax(a * b, 0)


def _scaled(a: Form, factor: float) -> Form:
    low, high = (a.low, a.high) if factor > 0 else (a.high, a.low)
    size = abs(factor)
    return Form(
        factor * low, factor * high, factor * a.linear, size * a.error, size * a.rough, a.cause
    )


def _sum(a: Form, b: Form) -> Form:
    corners, error = a.linear + b.linear, (a.error + b.error) * _SLACK
    least, most = _ends(corners)
    low, high = _bounds(
        np.fmax(a.low + b.low, least - error), np.fmin(a.high + b.high, most + error)
    )
    cause = np.where(a.rough >= b.rough, a.cause, b.cause)
    return Form(low, np.maximum(low, high), corners, error, a.rough + b.rough, cause)


def _difference(a: Form, b: Form) -> Form:
    return _sum(a, _scaled(b, -1.0))


def _product(a: Form, b: Form) -> Form:
    ends = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high]
    low, high = reduce(np.fmin, ends), reduce(np.fmax, ends)
    low, high = np.where(np.isnan(low), 0.0, low), np.where(np.isnan(high), 0.0, high)
    mid_a, mid_b = (a.low + a.high) / 2, (b.low + b.high) / 2
    corners = mid_a * (b.linear - mid_b) + mid_b * a.linear
    error = (a.high - mid_a) * (b.high - mid_b) * _SLACK
    error = error + np.abs(mid_a) * b.error + np.abs(mid_b) * a.error
    of_a, of_b = _times(a.rough, _largest(b)), _times(b.rough, _largest(a))
    cause = np.where(of_a >= of_b, a.cause, b.cause)
    return Form(low, high, corners, np.fmin(error, np.inf), of_a + of_b, cause)


def _square(a: Form) -> Form:
    middle, largest = (a.low + a.high) / 2, _largest(a)
    bulge = (a.high - middle) ** 2 / 2
    return Form(
        _distance_from_zero(a) ** 2,
        largest * largest,
        middle * (2 * a.linear - middle) + bulge,
        np.fmin(bulge * _SLACK + 2 * np.abs(middle) * a.error, np.inf),
        2 * _times(a.rough, largest),
        a.cause,
    )


def _truth(a: Form) -> Form:
    """Enclose the function that is 1 where `a` is not zero.

    A smooth function is zero everywhere or almost nowhere.
    """
    is_true = (a.low > 0) | (a.high < 0)
    is_open = (a.rough > 0) & (a.low < a.high) & ~is_true
    value = 1.0 * ((a.low != 0) | (a.high != 0))
    share = np.fmin(a.rough, 1)
    settled = Form(value, value, value, 0.0, np.where(a.low == a.high, share, 0.0), a.cause)
    is_boolean = (a.low == 0) & (a.high == np.round(a.high))
    return _where(is_open, _between(0, 1, np.where(is_boolean, share, 1.0), a.cause), settled)


def _choice(condition: Form, a: Form, b: Form) -> Form:
    low, high = np.minimum(a.low, b.low), np.maximum(a.high, b.high)
    jump, inner = _times(condition.rough, high - low), a.rough + b.rough
    cause = np.where(jump >= inner, condition.cause, np.where(a.rough > b.rough, a.cause, b.cause))
    chosen = _where(condition.low > 0, a, b)
    # Even a switch that lies within rounding of the cell's edge counts, if it is high enough.
    sliver = np.where(jump < np.inf, jump, 0.0)
    chosen = chosen._replace(
        rough=chosen.rough + sliver,
        cause=np.where(sliver > chosen.rough, condition.cause, chosen.cause),
    )
    return _where(condition.low == condition.high, chosen, _between(low, high, jump + inner, cause))
