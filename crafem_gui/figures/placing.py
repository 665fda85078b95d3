"""What no library decides for a chart: where there is room, and how large markers may be.

Boxes and points are in the chart's coordinates, which are logarithms on a log axis.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from crafem_gui.figures.chart import MARKER_SIZE, Axis, Chart, Slope, Trace
from crafem_gui.figures.clipping import Box, clip_segments
from crafem_gui.figures.sentences import number_text
from solver_core.arrays import Floats, Point

CORNERS: tuple[Point, ...] = ((1, 1), (0, 0), (0, 1), (1, 0))
"""right and up, in order of preference"""
_MARGIN = 0.06
_UNIT = Box(0, 0, 1, 1)


def fitted_box(chart: Chart) -> Box:
    """The limits of the axes, or else a little more than the data need."""
    points = np.concatenate([np.empty((0, 2)), *(trace.points for trace in chart.traces)])
    levels = [line.y for line in chart.thresholds] + [0.0 for s in chart.series if s.filled]
    left, right = _range(chart.x_axis, points[:, 0], 0.7 * _MARGIN)
    heights = np.concatenate([points[:, 1], chart.y_axis.coordinates(levels)])
    bottom, top = _range(chart.y_axis, heights, _MARGIN)
    return Box(left, bottom, right, top)


def _range(axis: Axis, coordinates: Floats, margin: float) -> tuple[float, float]:
    if axis.limits is not None and np.isfinite(limits := axis.coordinates(axis.limits)).all():
        coordinates, margin = limits, 0.0
    known = coordinates[np.isfinite(coordinates)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    if high - low <= 1e-12 * max(abs(high), axis.log):
        spread = 0.5 if axis.log else max(abs(high) / 2, axis.integer) or 1.0
        low, high = low - spread, high + spread
    low, high = low - margin * (high - low), high + margin * (high - low)
    return (max(low, -307.0), min(high, 308.0)) if axis.log else (low, high)


def marker_size(trace: Trace, box: Box, size: Point, scale: float) -> float:
    """In pixels, for a plot of this `size`. Along a line, markers shrink until they stay apart."""
    steps = np.hypot(*(np.diff(_shares(trace.points, box), axis=0) * size).T)
    room = 0.8 * float(np.median(steps)) if len(steps) > 8 else np.inf
    return min(MARKER_SIZE * scale, max(3.5 * scale, round(2 * min(room, 100)) / 2))


@dataclass(frozen=True, eq=False)
class SlopeTriangle:
    corners: Floats
    """(3, 2): the ends of the sloping side, from left to right, then the right angle"""
    labels: tuple[tuple[Floats, str, Point], ...]
    """each with its place, and the point of its text that lies there, right and up from 0 to 1"""


class Room:
    """The free parts of a plot that shows `box`, and the slope triangles that take some."""

    def __init__(self, chart: Chart, box: Box) -> None:
        self._box, self._ink = box, _ink(chart, box)
        has_slopes = chart.x_axis.log and chart.y_axis.log and len(self._ink) > 3
        found = (self._triangle(slope) for slope in chart.slopes if has_slopes and slope.slope)
        self.triangles = tuple(filter(None, found))
        heights = chart.y_axis.coordinates([line.y for line in chart.thresholds])
        for height in (heights - box.bottom) / box.height:
            self._take(Box(0, height, 1, height))
            self._take(Box(0.6, height, 1, height + 0.1))

    def free_corner(self, width: float, height: float, first: Point = CORNERS[0]) -> Point | None:
        """One where these shares of the plot's sides hide nothing."""
        for right, up in (first, *CORNERS) if max(width, height) < 1 else ():
            left, bottom = right * (1 - width), up * (1 - height)
            if not Box(left, bottom, left + width, bottom + height).holds(self._ink).any():
                return right, up
        return None

    def _take(self, part: Box) -> None:
        x, y = np.linspace(part.left, part.right, 12), np.linspace(part.bottom, part.top, 4)
        self._ink = np.concatenate([self._ink, np.dstack(np.meshgrid(x, y)).reshape(-1, 2)])

    def _triangle(self, slope: Slope) -> SlopeTriangle | None:
        """Just below the data, as far to the right as there is room; failing that, above them."""
        box, ink = self._box, self._ink
        rise = slope.slope * box.width / box.height
        fraction = Fraction(abs(slope.slope)).limit_denominator(6)
        is_simple = abs(fraction - abs(slope.slope)) < 1e-9
        label = slope.label or (str(fraction) if is_simple else number_text(abs(slope.slope), 2))
        for side, share in ((-1, 0.2), (-1, 0.13), (1, 0.2), (1, 0.13)):
            run = min(share, 1.3 * share / abs(rise))
            for left in np.arange(0.72, 0.1, -0.06):
                near = ink[np.abs(ink[:, 0] - left - run / 2) <= run / 2 + 0.08]
                if len(near) == 0:
                    continue
                start = side * (np.max(side * (near[:, 1] - rise * (near[:, 0] - left))) + 0.06)
                first, second = (left, start), (left + run, start + rise * run)
                is_left = side * rise > 0
                corner = (first[0], second[1]) if is_left else (second[0], first[1])
                ys = first[1], second[1], corner[1] + side * 0.1
                taken = Box(
                    left - 0.09 * is_left, min(ys), second[0] + 0.09 * (not is_left), max(ys)
                )
                if _UNIT.holds(taken.corners).all():
                    self._take(taken)
                    middles = (corner[0], start + rise * run / 2), (left + run / 2, corner[1])
                    shares = np.array([first, second, corner, *middles])
                    points = box[:2] + shares * (box.width, box.height)
                    beside = points[3], label, (float(is_left), 0.5)
                    return SlopeTriangle(points[:3], (beside, (points[4], "1", (0.5, side < 0))))
        return None


def _shares(points: Floats, box: Box) -> Floats:
    return np.asarray((points - box[:2]) / (box.width, box.height))


def _ink(chart: Chart, box: Box) -> Floats:
    """(n, 2) points, close together, on all that shows; as shares of the sides of `box`."""
    parts: list[Floats] = [np.empty((0, 2))]
    for series, trace in zip(chart.series, chart.traces, strict=True):
        parts.append(_shares(trace.points[:: 1 + len(trace.points) // 2_000], box))
        if series.line is not None:
            line = _shares(chart.coordinates(trace.line[:: 1 + len(trace.line) // 300]), box)
            ends = clip_segments(np.stack([line[:-1], line[1:]], axis=1), _UNIT)[0]
            along = np.linspace(0, 1, 2 + 200 // (len(ends) + 1))[:, None, None]
            parts.append((ends[:, 0] + along * (ends[:, 1] - ends[:, 0])).reshape(-1, 2))
    ink = np.concatenate(parts)
    return ink[_UNIT.holds(ink)]
