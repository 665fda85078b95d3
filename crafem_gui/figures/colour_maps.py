"""Colour maps, and the scale that takes a field's values to positions on one."""

import importlib.util
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from crafem_gui.figures.scene import ColourField
from crafem_gui.figures.sentences import number_text
from crafem_gui.figures.theme import Theme
from solver_core.values.arrays import Floats, frozen

_FILE_OF_MAP = {
    "viridis": "viridis",
    "plasma": "plasma",
    "inferno": "inferno",
    "cividis": "cividis",
    "turbo": "turbo",
    "blue-red": "CET-D1",
    "blues": "CET-L12",
    "grey": "CET-L2",
}
_PART_OF_INFERNO = {"heat": (0.88, 0.16), "heat on dark": (0.24, 0.97)}
_BLUE_YELLOW = ("#8fb0f5", "#6cc6ee", "#72dcc4", "#bcec86", "#fff275")
COLOUR_MAPS = ("blue-yellow", *_FILE_OF_MAP, "heat")
"""The names to choose from. "blue-yellow" gets steadily lighter, and is nowhere too dark for mesh
lines. "blue-red" diverges, and suits a symmetric field. "heat" suits lines: small values recede
into the background and large ones stand out, in either theme."""
_UNDER_LINES = " under lines"
_DARKEST_UNDER_LINES = 0.55
"""as a brightness, from 0 for black to 1 for white"""

_MAX_DECADES = 12
_SMALLEST = 1e-250
"""A log scale takes what is smaller for zero."""


@cache
def colour_table(name: str) -> NDArray[np.uint8]:
    """Return the colour map `name` as (256, 3) RGB.

    The maps of pyqtgraph are read from its files, since importing it would import Qt.
    """
    if name.endswith(_UNDER_LINES):
        return frozen(_lightened(colour_table(name.removesuffix(_UNDER_LINES))))
    if name == "blue-yellow":
        anchors = np.array([list(bytes.fromhex(colour[1:])) for colour in _BLUE_YELLOW])
        places = np.linspace(0, len(anchors) - 1, 256)
        channels = [np.interp(places, np.arange(len(anchors)), values) for values in anchors.T]
        return frozen(np.rint(np.column_stack(channels)).astype(np.uint8))
    if name in _PART_OF_INFERNO:
        rows = np.rint(255 * np.linspace(*_PART_OF_INFERNO[name], 256)).astype(int)
        return frozen(colour_table("inferno").take(rows, axis=0))
    package = importlib.util.find_spec("pyqtgraph")
    assert package is not None and package.origin is not None
    path = Path(package.origin).parent / "colors" / "maps" / f"{_FILE_OF_MAP[name]}.csv"
    rows = np.loadtxt(path, delimiter=",", comments=";", encoding="utf-8")
    return frozen(np.rint(255 * rows).astype(np.uint8))


def _lightened(table: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Mix white into the colours, most into the darkest. Their order by brightness stays."""
    brightness = table @ np.array([0.3, 0.59, 0.11]) / 255
    darkest, lightest = brightness.min(), brightness.max()
    if darkest >= _DARKEST_UNDER_LINES:
        return table
    wanted = np.interp(brightness, (darkest, lightest), (_DARKEST_UNDER_LINES, lightest))
    white = (wanted - brightness) / np.maximum(1 - brightness, 1e-9)
    lightened: NDArray[np.uint8] = np.rint(table + white[:, None] * (255 - table)).astype(np.uint8)
    return lightened


def map_of(field: ColourField, theme: Theme) -> str:
    """Return the name of the table through which `theme` shows `field`."""
    name = "heat on dark" if field.colour_map == "heat" and theme.is_dark else field.colour_map
    return name + _UNDER_LINES * field.is_under_lines


def hex_colours(name: str, positions: Floats) -> list[str]:
    """Return the colours at `positions` in [0, 1]."""
    rows = np.rint(255 * np.clip(positions, 0, 1)).astype(int)
    return ["#" + row.tobytes().hex() for row in colour_table(name).take(rows, axis=0)]


@dataclass(frozen=True)
class ColourScale:
    """The values at the two ends of a colour map, with low < high."""

    low: float
    high: float
    log: bool
    below: float | None = None
    """The least value of the field, if it lies below `low`"""
    above: float | None = None
    """The greatest value of the field, if it lies above `high`"""

    def positions(self, values: Floats) -> Floats:
        """Map `values` to positions on the colour map: 0 at `low` and 1 at `high`.

        A log scale puts all that is smaller than `low` at 0.
        """
        if self.log:
            low, high = np.log(self.low), np.log(self.high)
            return np.asarray((np.log(np.maximum(values, self.low)) - low) / (high - low))
        return (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low)


_scale_of_field: WeakKeyDictionary[ColourField, ColourScale] = WeakKeyDictionary()


def colour_scale(field: ColourField) -> ColourScale:
    """Return a scale whose limits suit `field`, also if it is constant or has no usable value."""
    if field not in _scale_of_field:
        _scale_of_field[field] = _with_overflow(_fitted_scale(field), field)
    return _scale_of_field[field]


def bar_label(field: ColourField) -> str:
    """Return the name of `field`, and how far its values go if the colour bar ends before them."""
    scale = colour_scale(field)
    # A logarithmic bar nearly always ends above the least value, which is of no interest.
    ends = ("min", None if scale.log else scale.below), ("max", scale.above)
    beyond = ", ".join(f"{name} {number_text(x, 4)}" for name, x in ends if x is not None)
    return f"{field.label} ({beyond})".lstrip() if beyond else field.label


def _with_overflow(scale: ColourScale, field: ColourField) -> ColourScale:
    if field.limits is None and not field.log:
        return scale
    least = float(np.fmin.reduce(field.values, axis=None, initial=np.inf))
    greatest = float(np.fmax.reduce(field.values, axis=None, initial=-np.inf))
    rounding = 1e-9 * (scale.low if scale.log else scale.high - scale.low)
    return replace(
        scale,
        below=least if least < scale.low - rounding else None,
        above=greatest if greatest > scale.high + rounding else None,
    )


def _fitted_scale(field: ColourField) -> ColourScale:
    values = np.asarray(field.values if field.limits is None else field.limits, dtype=np.float64)
    usable = np.isfinite(values) & (values > _SMALLEST) if field.log else np.isfinite(values)
    if not usable.any():
        return ColourScale(0.0, 1.0, False)
    low = float(values.min(where=usable, initial=np.inf))
    high = float(values.max(where=usable, initial=-np.inf))
    if field.limits is None and field.log:
        # Values that vanish but for rounding would use up most of the map.
        low = max(low, high * 10.0**-_MAX_DECADES)
    elif field.limits is None and field.symmetric:
        high = max(-low, high)
        low = -high
    if low == high == 0 and not field.symmetric:
        high = 1.0  # A speed or a size has no negative values to make room for.
    elif high - low <= 1e-12 * abs(high):
        spread = abs(high) / 2 or 1.0
        low, high = low - spread, high + spread
    return ColourScale(low, high, field.log)
