"""A number with its accuracy, and how to print it with only the digits that are right."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal, localcontext
from typing import NamedTuple

from solver_core.values.arrays import Point

_MOST_DIGITS = 10
_PLAIN_POWERS = range(-4, 7)
"""A number whose first digit has one of these powers of ten is written without an exponent."""


@dataclass(frozen=True)
class Result:
    """The value of a quantity for the true solution, as well as one level can tell it."""

    value: float
    plus_minus: float | None
    """None if nothing can be said of the accuracy"""
    guaranteed: bool
    """Whether the true value is proved to lie within `value` ± `plus_minus`"""
    note: str = ""
    """Why there is no guarantee, in whole sentences"""
    place: Point | None = None
    """Where an extreme is taken"""

    def __str__(self) -> str:
        return interval_text(self.value, self.plus_minus)


class Digits(NamedTuple):
    """The interval (`value` ± `plus_minus`) × 10^`exponent`, as it is printed."""

    value: str
    plus_minus: str | None
    exponent: int


def interval_text(value: float, plus_minus: float | None) -> str:
    """Print an interval such that the printed one contains it.

    >>> interval_text(0.2487746, 0.000033), interval_text(7709341.0, 62.0)
    ('0.24877 ± 0.00004', '(7.70934 ± 0.00007)e6')
    """
    digits = interval_digits(value, plus_minus)
    power = f"e{digits.exponent}" if digits.exponent else ""
    if digits.plus_minus is None:
        return digits.value + power
    text = f"{digits.value} ± {digits.plus_minus}"
    return f"({text}){power}" if power else text


def printed_plus_minus(result: Result) -> float:
    """Return the ± as it is printed, which rounding has widened. Without one, it is infinite."""
    digits = interval_digits(result.value, result.plus_minus)
    return float(f"{digits.plus_minus}e{digits.exponent}") if digits.plus_minus else math.inf


def interval_digits(value: float, plus_minus: float | None) -> Digits:
    """Round ± up to one digit, and the value to that place. The ± takes up what the value moves.

    No value gets more than ten digits. One without a ± gets four.
    """
    if not math.isfinite(value):
        return Digits("–", None, 0)
    if plus_minus is None or not math.isfinite(plus_minus):
        mantissa, _, power = f"{value:z.4g}".partition("e")
        return Digits(mantissa, None, int(power or 0))
    with localcontext(Context(prec=2_000)):  # This holds the difference of any two floats.
        centre, radius = Decimal(value), Decimal(plus_minus)
        shortest = Decimal(repr(float(value) + 0.0)).normalize()
        if not radius and len(shortest.as_tuple().digits) <= _MOST_DIGITS:
            exponent = 0 if shortest.adjusted() in _PLAIN_POWERS else shortest.adjusted()
            return Digits(f"{shortest.scaleb(-exponent):f}", "0", exponent)
        place = max(
            radius.adjusted() if radius else -999,
            centre.adjusted() + 1 - _MOST_DIGITS if centre else -999,
        )
        while True:
            unit = Decimal(1).scaleb(place)
            rounded = centre.quantize(unit)
            widened = (radius + abs(centre - rounded)).quantize(unit, ROUND_CEILING)
            if widened < 10 * unit:
                break
            place += 1
        first = max(abs(rounded), widened).adjusted()
        # Zeros before the decimal point would pass for digits that are known.
        exponent = 0 if first in _PLAIN_POWERS and place <= 0 else first
        return Digits(f"{rounded.scaleb(-exponent):zf}", f"{widened.scaleb(-exponent):f}", exponent)
