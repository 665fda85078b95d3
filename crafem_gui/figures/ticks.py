"""Round numbers along an axis, and their labels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

from crafem_gui.figures.lettering import SUPERSCRIPTS

_RAISED = str.maketrans("0123456789-+", SUPERSCRIPTS)

Extent = Callable[[str], float]
"""The room that a label needs along its axis, with its share of the gaps."""


@dataclass(frozen=True)
class Ticks:
    values: tuple[float, ...]
    labels: tuple[str, ...]
    minor: tuple[float, ...] = ()


def number_text(value: float, digits: int = 4) -> str:
    """Such as 1,204 or −0.25 or 1.5·10⁻⁶."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == round(value) and abs(value) < 1e9:
        return f"{round(value):,}".replace("-", "−")
    if 1e-3 <= abs(value) < 10**digits - 1:
        return f"{value:.{digits}g}".replace("-", "−")
    return _scientific(value, digits)


def _scientific(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{max(1, digits - 1)}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    factor = {"1": "", "-1": "-"}.get(mantissa, f"{mantissa}·")
    return f"{factor}10".replace("-", "−") + str(int(exponent)).translate(_RAISED)


def round_step(at_least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is `at_least`."""
    exponent = math.floor(math.log10(at_least))
    steps = (float(f"{factor}e{exponent}") for factor in (1, 2, 5, 10))
    return next(step for step in steps if step >= at_least * (1 - 1e-12))


def multiples(low: float, high: float, step: float) -> Ticks:
    """The multiples of a round `step` from `low` to `high`, with just the digits they need."""
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    values = tuple(index * step for index in range(first, last + 1))
    largest = max(abs(low), abs(high), step)
    last_digit = math.floor(math.log10(step) + 1e-9)
    digits = math.floor(math.log10(largest)) - last_digit + 1
    if (largest < 2e-3 or largest >= 1e6) and (digits <= 3 or abs(last_digit) > 9):
        return Ticks(values, tuple(_scientific(value, digits) for value in values))
    form = f"{',' if largest >= 1e4 else ''}.{max(0, -last_digit)}f"
    return Ticks(values, tuple(format(value, form).replace("-", "−") for value in values))


def linear_ticks(
    low: float, high: float, length: float, extent: Extent, *, integer: bool = False
) -> Ticks:
    """As many as fit along `length` pixels, up to about ten."""
    step = round_step(max((high - low) / 10, 1.0 if integer else 0.0))
    ticks = multiples(low, high, step)
    while not _fit(ticks, lambda value: length * (value - low) / (high - low), extent):
        step = round_step(1.5 * step)
        coarser = multiples(low, high, step)
        if len(coarser.values) < 2:
            return _outermost(ticks, lambda value: length * (value - low) / (high - low), extent)
        ticks = coarser
    return ticks


def log_ticks(
    low: float, high: float, length: float, extent: Extent, *, integer: bool = False
) -> Ticks:
    """Powers of ten, or finer round numbers if fewer than two powers are in range."""
    start, stop = math.log10(low), math.log10(high)

    def position(value: float) -> float:
        return length * (math.log10(value) - start) / (stop - start)

    def in_range(factors: Sequence[int], stride: int = 1) -> tuple[float, ...]:
        exponents = [k for k in range(math.floor(start), math.floor(stop) + 2) if k % stride == 0]
        values = (float(f"{factor}e{k}") for k in exponents for factor in factors)
        return tuple(value for value in values if low * (1 - 1e-9) <= value <= high * (1 + 1e-9))

    minor = in_range(range(1, 10) if length / (stop - start) >= 36 else [1])
    minor = minor if len(minor) <= length / 3 else ()
    if len(in_range([1])) >= 2:
        for stride in count(1):
            values = in_range([1], stride)
            ticks = Ticks(values, tuple(_scientific(value, 1) for value in values), minor)
            if _fit(ticks, position, extent) or len(in_range([1], stride + 1)) < 2:
                return _outermost(ticks, position, extent)
    is_plain = low >= 1e-3 and high < 1e5
    choices = []
    for values in (in_range([1, 2, 5]), in_range([1, 3])):
        labels = (number_text(value) if is_plain else _scientific(value, 1) for value in values)
        choices.append(Ticks(values, tuple(labels)))
    if len(choices[0].values) < 3:
        step = round_step(max((high - low) / 8, 1.0 if integer else 0.0))
        choices = [multiples(low, high, round_step(k * step)) for k in (1, 1.5, 3, 6)] + choices
    plural = [ticks for ticks in choices if len(ticks.values) >= 2] or choices
    best = next((ticks for ticks in plural if _fit(ticks, position, extent)), plural[0])
    return _outermost(Ticks(best.values, best.labels, minor), position, extent)


def _fit(ticks: Ticks, position: Callable[[float], float], extent: Extent) -> bool:
    placed = [
        (position(v), extent(text)) for v, text in zip(ticks.values, ticks.labels, strict=True)
    ]
    return all(b - a >= (room_a + room_b) / 2 for (a, room_a), (b, room_b) in pairwise(placed))


def _outermost(ticks: Ticks, position: Callable[[float], float], extent: Extent) -> Ticks:
    """All of `ticks` if they fit, or else the first and the last, or else the first."""
    for part in (slice(None), slice(None, None, max(1, len(ticks.values) - 1)), slice(1)):
        chosen = Ticks(ticks.values[part], ticks.labels[part], ticks.minor)
        if _fit(chosen, position, extent):
            break
    return chosen
