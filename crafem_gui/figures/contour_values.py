"""The values of contour lines as a user types them."""

import re
from itertools import pairwise

import numpy as np

from solver_core import InputError
from solver_core.runs.view import MAX_CONTOURS

_DOTS = ("...", "…", "..")


def parse_values(text: str) -> tuple[float, ...]:
    """Read a list such as "0, 0.5, 2" or "10, 20, ..., 90". With semicolons, "0,5" is a half."""
    text = text.replace("−", "-").strip().strip("()[]")
    words = text.replace(",", ".").replace(";", " ") if ";" in text else text.replace(",", " ")
    if ";" not in text and re.search(r"\d,\d", text) and re.search(r"[\d,] +[-\d]", text):
        raise InputError("Write decimals with a point, or put semicolons between the values.")
    values: list[float] = []
    for before, word in pairwise(["", *words.split(), ""]):
        if before in _DOTS:
            values += _continued(values, word)
        elif word and word not in _DOTS:
            values.append(_number(word))
    return tuple(sorted(set(values)))


def values_text(values: tuple[float, ...]) -> str:
    """Write a list that `parse_values` reads, with dots if the values are evenly spaced."""
    words = [f"{value:z.12g}" for value in values]
    if len(words) > 4 and np.ptp(steps := np.diff(values)) < 1e-12 * steps[0]:
        words[2:-1] = ["..."]
    return ", ".join(words)


def _continued(values: list[float], last: str) -> list[float]:
    """Go on from the last two `values` in equal steps, as far as `last`."""
    if len(values) < 2 or not last or values[-1] == values[-2]:
        raise InputError("Dots need two values before them and one after, as in 10, 20, ..., 90.")
    start, step = values[-1], values[-1] - values[-2]
    count = (_number(last) - start) / step
    if not 0 < count <= MAX_CONTOURS:
        raise InputError(f"Steps of {step:g} do not reach {last} within {MAX_CONTOURS} lines.")
    digits = 8 - int(np.floor(np.log10(abs(step))))
    return [round(start + k * step, digits) + 0.0 for k in range(1, int(count + 1e-6) + 1)]


def _number(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = np.nan
    if not abs(value) < 1e300:
        raise InputError(f"“{word:.40}” is not a number, such as 0.25 or 1e-3.")
    return value
