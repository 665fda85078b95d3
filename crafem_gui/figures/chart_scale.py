"""The axes of a chart: their ranges, their ticks, and the way from values to pixels."""

from dataclasses import dataclass

import numpy as np

from crafem_gui.figures.chart import Axis
from crafem_gui.figures.ticks import Extent, Ticks, linear_ticks, log_ticks
from solver_core.arrays import Floats

Range = tuple[float, float]


@dataclass(frozen=True)
class Scale:
    """An axis from `low` to `high`, which are logarithms if it is `log`."""

    low: float
    high: float
    log: bool
    start: float
    stop: float
    """the pixels of `low` and `high`"""

    def pixels(self, coordinates: Floats) -> Floats:
        stretch = (self.stop - self.start) / (self.high - self.low)
        return (coordinates - self.low) * stretch + self.start

    def place(self, values: tuple[float, ...]) -> Floats:
        return self.pixels(coordinates_of(np.array(values, dtype=float), self.log))

    def values(self, pixels: Floats) -> Floats:
        stretch = (self.high - self.low) / (self.stop - self.start)
        coordinates = (pixels - self.start) * stretch + self.low
        return 10.0**coordinates if self.log else coordinates


def coordinates_of(values: Floats, log: bool) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log10(values) if log else values


def axis_range(axis: Axis, parts: list[Floats], below: float, above: float) -> Range:
    """The limits, or else the coordinates in `parts` with these shares of the axis to spare."""
    if axis.limits is not None:
        limits = coordinates_of(np.array(axis.limits, dtype=float), axis.log)
        if np.isfinite(limits).all():
            parts, below, above = [limits], 0.0, 0.0
    low = min((float(part.min()) for part in parts if len(part)), default=0.0)
    high = max((float(part.max()) for part in parts if len(part)), default=1.0)
    if high - low <= 1e-12 * max(abs(high), axis.log):
        spread = 0.5 if axis.log else max(abs(high) / 2, axis.integer) or 1.0
        low, high = low - spread, high + spread
    whole = (high - low) / (1 - below - above)
    low, high = low - below * whole, high + above * whole
    return (max(low, -323.0), min(high, 308.0)) if axis.log else (low, high)


def axis_ticks(axis: Axis, limits: Range, length: float, extent: Extent) -> Ticks:
    if axis.log:
        return log_ticks(10.0 ** limits[0], 10.0 ** limits[1], length, extent, integer=axis.integer)
    return linear_ticks(*limits, length, extent, integer=axis.integer)
