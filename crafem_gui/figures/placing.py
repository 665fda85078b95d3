"""What no library decides for a chart: the size of markers, and where a slope is shown.

Boxes and points are in the chart's coordinates, which are logarithms on a log axis.
"""

import numpy as np

from crafem_gui.figures.chart import MARKER_SIZE, Axis, Chart, Slope, Trace
from crafem_gui.figures.clipping import Box
from crafem_gui.figures.primitives import Fill, Pen, Primitive
from crafem_gui.figures.scene import Markers, Texts
from crafem_gui.figures.theme import Style
from solver_core.values.arrays import Floats, Point


def fitted_box(chart: Chart) -> Box:
    """Return the limits of the axes, or else a little more than the data need."""
    x, y = _points(chart).T
    levels = [line.y for line in chart.thresholds] + [s.base for s in chart.series if s.filled]
    left, right = _range(chart.x_axis, x, 0.04)
    bottom, top = _range(chart.y_axis, np.append(y, chart.y_axis.coordinates(levels)), 0.06)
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


def marker_size(trace: Trace, box: Box, size: Point, style: Style) -> float:
    """Return the size of the markers in pixels, for a plot of this `size`.

    Markers shrink until most of them stay apart.
    """
    steps = np.hypot(*(np.diff(trace.points, axis=0) / (box.width, box.height) * size).T)
    room = round(0.8 * min(100, np.median(steps))) if len(steps) > 8 else np.inf
    return float(np.clip(room, 3.5 * style.line_scale, MARKER_SIZE * style.line_scale))


def simplified(line: Floats, box: Box, size: Point) -> Floats:
    """Thin `line` out to the points that keep it within a fifth of a pixel.

    Its gaps, rows of NaN, stay.
    """
    import shapely

    pixels = (line - box[:2]) / (box.width, box.height) * size
    is_kept = np.isnan(line[:, 0] + line[:, 1])
    for piece in np.split(np.arange(len(line)), np.flatnonzero(np.diff(is_kept)) + 1):
        if len(piece) > 1 and not is_kept[piece[0]]:
            numbered = shapely.LineString(np.column_stack([pixels[piece], piece]))
            fewer = shapely.simplify(numbered, 0.2, preserve_topology=False)
            piece = shapely.get_coordinates(fewer, include_z=True)[:, 2].astype(int)
        is_kept[piece] = True
    return line[is_kept]


def ornaments(chart: Chart, box: Box, size: Point, style: Style) -> list[Primitive]:
    """Draw the slope triangles and the rings of a plot of `size` pixels that shows `box`."""
    rings = [p for p in (chart.point(*item) for item in chart.highlights) if p is not None]
    diameter = 2 * MARKER_SIZE * style.line_scale
    found: list[Primitive] = [Markers(np.reshape(rings, (-1, 2)), "ring", diameter, colour="text")]
    if not (chart.slopes and chart.x_axis.log and chart.y_axis.log and len(_points(chart)) > 1):
        return found
    ink = (_along_curves(chart, box) - box[:2]) / (box.width, box.height)
    levels = (
        chart.y_axis.coordinates([line.y for line in chart.thresholds]) - box.bottom
    ) / box.height
    for slope in chart.slopes:
        rise = slope.slope * box.width / box.height
        shares = _triangle(slope, rise, ink, levels, style.em / np.array(size))
        if shares is not None:
            points = box[:2] + shares * (box.width, box.height)
            found.append(Fill([points[:3]], "muted", 0.1, Pen("muted", 1.1 * style.line_scale)))
            found.append(Texts(points[3:], (slope.label, "1"), colour="muted"))
    return found


def _triangle(slope: Slope, rise: float, ink: Floats, levels: Floats, em: Floats) -> Floats | None:
    """Return a slope triangle's corners and its two labels' places, as shares of the plot's sides.

    It lies just below the data, as far to the right as there is room; failing that, above them.
    No horizontal line at one of `levels` crosses it.
    """
    run = max(min(0.18, 0.24 / abs(rise)), 1.2 * em[1] / abs(rise))
    for side in (-1, 1) if em[0] < run < 0.4 else ():
        for left in np.arange(0.72, 0.1, -0.06):
            near = ink[np.abs(ink[:, 0] - left - run / 2) <= run / 2 + max(0.08, 2.2 * em[0])]
            heights = side * (near[:, 1] - rise * (near[:, 0] - left))
            start = side * (heights.max() + max(0.05, 0.7 * em[1])) if len(near) else np.nan
            end, is_left = start + rise * run, side * rise > 0
            x, y = (left, end) if is_left else (left + run, start)
            beside = x + (-1 if is_left else 1) * (0.5 + 0.3 * len(slope.label)) * em[0]
            labels = (beside, (start + end) / 2), (left + run / 2, y + 0.8 * side * em[1])
            points = np.array([(left, start), (left + run, end), (x, y), *labels])
            low, high = points[:, 1].min() - 0.6 * em[1], points[:, 1].max() + 0.6 * em[1]
            is_crossed = ((low < levels) & (levels < high)).any()
            if (np.abs(points - 0.5) <= 0.5 - 1.05 * em).all() and not is_crossed:
                return points
    return None


def _along_curves(chart: Chart, box: Box) -> Floats:
    """Return the points of all curves, and more on the lines between them, which may be long."""
    x, found = np.linspace(box.left, box.right, 60), [_points(chart)]
    for own in (trace.points for trace in chart.traces if len(trace.points) > 1):
        own = own[np.argsort(own[:, 0], kind="stable")]
        between = x[(own[0, 0] < x) & (x < own[-1, 0])]
        found.append(np.column_stack([between, np.interp(between, own[:, 0], own[:, 1])]))
    return np.concatenate(found)


def _points(chart: Chart) -> Floats:
    return np.concatenate([np.empty((0, 2)), *(trace.points for trace in chart.traces)])
