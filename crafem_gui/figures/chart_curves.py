"""The points of a series that are worth drawing, and where they leave ink."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from crafem_gui.figures.canvas import Box, Pen
from crafem_gui.figures.chart import Chart, Series
from crafem_gui.figures.chart_scale import coordinates_of
from crafem_gui.figures.projection import clip_segments
from crafem_gui.figures.theme import Style
from solver_core.arrays import Floats, Ints

MARKER_SIZE = 6.5
FILL_OPACITY = 0.2
_FEW_POINTS = 200
_MOST_POINTS = 2_000
_MOST_MARKERS = 3_000


@dataclass(frozen=True, eq=False)
class Curve:
    """The drawable points of a series, in pixels."""

    indices: Ints
    """(n,) into the series"""
    x: Floats
    y: Floats
    line: Floats
    """(m, 2) few enough to draw, with the same look"""
    markers: Floats
    """(k, 2)"""


def series_pen(series: Series, style: Style) -> Pen | None:
    if series.line is None:
        return None
    return Pen(series.colour, series.width * style.line_scale, series.line)


_Drawable = tuple[Ints, Floats, Floats]
_drawable_of_series: WeakKeyDictionary[Series, tuple[tuple[bool, bool], _Drawable]] = (
    WeakKeyDictionary()
)


def drawable_of(series: Series, x_log: bool, y_log: bool) -> _Drawable:
    """The indices of the points that can be drawn, and their coordinates."""
    known = _drawable_of_series.get(series)
    if known is None or known[0] != (x_log, y_log):
        x = coordinates_of(np.asarray(series.x, dtype=np.float64), x_log)
        y = coordinates_of(np.asarray(series.y, dtype=np.float64), y_log)
        indices = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        data = (indices, x, y) if len(indices) == len(x) else (indices, x[indices], y[indices])
        known = _drawable_of_series[series] = (x_log, y_log), data
    return known[1]


def curve_of(series: Series, indices: Ints, x: Floats, y: Floats, plot: Box, style: Style) -> Curve:
    line = _decimated(x, y)
    markers: Floats = np.empty((0, 2))
    if series.marker is not None and series.line is not None:
        spacing = 1.8 * MARKER_SIZE * style.line_scale
        chosen: list[list[float]] = []
        for point in line.tolist():
            if not chosen or math.dist(point, chosen[-1]) >= spacing:
                chosen.append(point)
        markers = np.reshape(chosen, (-1, 2))
    elif series.marker is not None:
        markers = _scattered(x, y, plot)
    if series.steps and len(line):
        line = np.column_stack([np.repeat(line[:, 0], 2)[1:], np.repeat(line[:, 1], 2)[:-1]])
    return Curve(indices, x, y, line, markers[plot.grown(1).holds(markers)])


def _decimated(x: Floats, y: Floats) -> Floats:
    """Of each run of points in one pixel column: the first, the extremes and the last."""
    if len(x) <= _FEW_POINTS:
        return np.column_stack([x, y])
    column = np.floor(x)
    first = np.concatenate([[0], np.flatnonzero(column[1:] != column[:-1]) + 1])
    if len(first) > 4 * _MOST_POINTS:  # The points go back and forth.
        chosen = np.linspace(0, len(x) - 1, _MOST_POINTS).astype(int)
        return np.column_stack([x[chosen], y[chosen]])
    last = np.append(first[1:], len(x)) - 1
    least, most = np.minimum.reduceat(y, first), np.maximum.reduceat(y, first)
    rises = y[first] <= y[last]
    xs = np.column_stack([x[first], x[first], x[last], x[last]])
    ys = np.column_stack(
        [y[first], np.where(rises, least, most), np.where(rises, most, least), y[last]]
    )
    line = np.column_stack([xs.ravel(), ys.ravel()])
    kept: Floats = line[np.append(True, (line[1:] != line[:-1]).any(axis=1))]
    return kept


def _scattered(x: Floats, y: Floats, plot: Box) -> Floats:
    """All points, or if they are too many, one from each cell of a grid."""
    points = np.column_stack([x, y])
    if len(points) <= _MOST_MARKERS:
        return points
    points = points[plot.holds(points)]
    cell = math.sqrt(plot.width * plot.height / _MOST_MARKERS)
    chosen = np.full((int(plot.width / cell) + 1, int(plot.height / cell) + 1), -1)
    column, row = ((points - (plot.left, plot.top)) / cell).astype(int).T
    chosen[column, row] = np.arange(len(points))
    return points.take(chosen[chosen >= 0], axis=0)


def ink_of(chart: Chart, curves: tuple[Curve, ...], plot: Box) -> Floats:
    """(n, 2) points a few pixels apart on all that is drawn."""
    parts: list[Floats] = [np.empty((0, 2))]
    for series, curve in zip(chart.series, curves, strict=True):
        parts += [curve.markers, curve.line[:1]]
        if series.line is not None or series.filled:
            ends = clip_segments(np.stack([curve.line[:-1], curve.line[1:]], axis=1), plot)[0]
            along = ends[:, 1] - ends[:, 0]
            counts = 1 + (np.hypot(*along.T) / 5).astype(int)
            segment = np.repeat(np.arange(len(ends)), counts)
            share = (np.cumsum(counts)[segment] - np.arange(len(segment))) / counts[segment]
            parts.append(ends[segment, 0] + share[:, None] * along[segment])
    ink = np.concatenate(parts)
    return ink[:: 1 + len(ink) // 20_000]
