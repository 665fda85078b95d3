"""Colour maps, and the scale that takes a field's values to positions on one."""

import importlib.util
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from crafem_gui.figures.scene import ColourField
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
COLOUR_MAPS = (*_FILE_OF_MAP, "heat")
"""The names to choose from. "blue-red" diverges, and suits a symmetric field. "heat" suits lines:
small values recede into the background and large ones stand out, in either theme."""

_MAX_DECADES = 12
_SMALLEST = 1e-250
"""A log scale takes what is smaller for zero."""


@cache
def colour_table(name: str) -> NDArray[np.uint8]:
    """(256, 3) RGB. Read from pyqtgraph's files, since importing it would import Qt."""
    if name in _PART_OF_INFERNO:
        rows = np.rint(255 * np.linspace(*_PART_OF_INFERNO[name], 256)).astype(int)
        return frozen(colour_table("inferno").take(rows, axis=0))
    package = importlib.util.find_spec("pyqtgraph")
    assert package is not None and package.origin is not None
    path = Path(package.origin).parent / "colors" / "maps" / f"{_FILE_OF_MAP[name]}.csv"
    rows = np.loadtxt(path, delimiter=",", comments=";", encoding="utf-8")
    return frozen(np.rint(255 * rows).astype(np.uint8))


def map_of(field: ColourField, theme: Theme) -> str:
    """The name of the table through which `theme` shows `field`."""
    return "heat on dark" if field.colour_map == "heat" and theme.is_dark else field.colour_map


def hex_colours(name: str, positions: Floats) -> list[str]:
    """The colours at `positions` in [0, 1]."""
    return ["#" + row.tobytes().hex() for row in _rows(name, positions)]


def brightness(name: str, positions: Floats) -> Floats:
    """Of the colours at `positions`, from 0 for black to 1 for white."""
    return np.asarray(_rows(name, positions) @ np.array([0.3, 0.59, 0.11]) / 255)


def _rows(name: str, positions: Floats) -> NDArray[np.uint8]:
    return colour_table(name).take(np.rint(255 * np.clip(positions, 0, 1)).astype(int), axis=0)


@dataclass(frozen=True)
class ColourScale:
    """The values at the two ends of a colour map, with low < high."""

    low: float
    high: float
    log: bool

    def positions(self, values: Floats) -> Floats:
        """0 at `low` and 1 at `high`. A log scale puts all that is smaller than `low` at 0."""
        if self.log:
            low, high = np.log(self.low), np.log(self.high)
            return np.asarray((np.log(np.maximum(values, self.low)) - low) / (high - low))
        return (np.asarray(values, dtype=np.float64) - self.low) / (self.high - self.low)


_scale_of_field: WeakKeyDictionary[ColourField, ColourScale] = WeakKeyDictionary()


def colour_scale(field: ColourField) -> ColourScale:
    """Limits that suit `field`, also if it is constant or holds no usable value."""
    if field not in _scale_of_field:
        _scale_of_field[field] = _fitted_scale(field)
    return _scale_of_field[field]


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
    if high - low <= 1e-12 * abs(high):
        spread = abs(high) / 2 or 1.0
        low, high = low - spread, high + spread
    return ColourScale(low, high, field.log)
