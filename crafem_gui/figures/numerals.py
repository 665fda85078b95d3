"""Numbers as they stand on axes. The libraries choose the ticks, and we only write them."""

import math
from collections.abc import Sequence
from itertools import pairwise

from crafem_gui.figures.sentences import SUPERSCRIPTS, number_text
from solver_core.results.result import Result


def value_text(value: float, digits: int = 4) -> str:
    """Format a value, as in 1,204 or −0.25 or 1.5·10⁻⁶."""
    if value == round(value) and abs(value) < 1e9:
        return f"{round(value):,}".replace("-", "−")
    return number_text(value, digits)


def result_text(result: Result) -> str:
    """Format a result, as in −0.24877 ± 0.00004 or (7.70934 ± 0.00007)·10⁶."""
    digits, _, exponent = str(result).partition("e")
    return digits.replace("-", "−") + f"·10{exponent.translate(SUPERSCRIPTS)}" * bool(exponent)


def tick_labels(values: Sequence[float], *, log: bool) -> list[str]:
    """Format ticks all in one form, with just the digits that they need.

    That holds also far from zero, or very near it.
    """
    largest = max(map(abs, values), default=0.0)
    if largest == 0:
        return ["0"] * len(values)
    if log and all(abs(math.log10(value) - round(math.log10(value))) < 1e-9 for value in values):
        return [_scientific(value, 1) for value in values]
    gaps = [abs(b - a) for a, b in pairwise(values) if a != b]
    slack = 1e-3 * min(gaps, default=largest)
    first = last = math.floor(math.log10(largest) + 1e-9)
    while first - last < 15 and any(abs(round(value, -last) - value) > slack for value in values):
        last -= 1
    values = [round(value, -last) + 0.0 for value in values]
    if not -3 <= first < 6 and (first - last < 3 or abs(last) > 9):
        return [_scientific(value, first - last + 1) for value in values]
    if log:
        return [value_text(value, first - last + 1) for value in values]
    form = f"{',' if first >= 4 else ''}.{max(0, -last)}f"
    return [format(value, form).replace("-", "−") for value in values]


def _scientific(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{max(1, digits - 1)}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    factor = {"1": "", "-1": "-"}.get(mantissa, f"{mantissa}·")
    return f"{factor}10".replace("-", "−") + str(int(exponent)).translate(SUPERSCRIPTS)
