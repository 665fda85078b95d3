"""Where everything in a chart goes. Drawing, hovering and the pgfplots source share it."""

import math
from dataclasses import dataclass
from fractions import Fraction
from weakref import WeakKeyDictionary

import numpy as np

from crafem_gui.figures.canvas import Box, Pen
from crafem_gui.figures.chart import Axis, Chart, Series, Slope
from crafem_gui.figures.lettering import text_width
from crafem_gui.figures.projection import clip_segments
from crafem_gui.figures.symbols import LegendEntry
from crafem_gui.figures.ticks import Extent, Ticks, linear_ticks, log_ticks, number_text
from crafem_gui.theme import Style
from solver_core.arrays import Floats, Ints, Point

SMALL = 0.92
"""the size of tick labels and legends, relative to the font"""
LEGEND_ROW = 1.35
MARKER_SIZE = 6.5
FILL_OPACITY = 0.2
_MOST_POINTS = 2_000
_MOST_MARKERS = 3_000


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
        return self.pixels(_coordinates(np.array(values, dtype=float), self.log))

    def values(self, pixels: Floats) -> Floats:
        stretch = (self.high - self.low) / (self.stop - self.start)
        coordinates = (pixels - self.start) * stretch + self.low
        return 10.0**coordinates if self.log else coordinates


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


@dataclass(frozen=True, eq=False)
class SlopeTriangle:
    corners: Floats
    """(3, 2): the ends of the sloping side, from left to right, then the right angle"""
    labels: tuple[tuple[Point, str], ...]
    """each with its centre"""
    box: Box


@dataclass(frozen=True, eq=False)
class ChartLayout:
    plot: Box
    x: Scale
    y: Scale
    x_ticks: Ticks
    y_ticks: Ticks
    curves: tuple[Curve, ...]
    triangles: tuple[SlopeTriangle, ...]
    threshold_labels: tuple[Box, ...]
    entries: tuple[LegendEntry, ...]
    legend: Box
    legend_columns: int

    @property
    def is_empty(self) -> bool:
        return not any(len(curve.indices) for curve in self.curves)

    def area_below(self, curve: Curve) -> Floats:
        """The outline of the area between a curve and zero, or the foot of a log axis."""
        line, foot = curve.line, self.plot.bottom if self.y.log else self.y.place((0.0,))[0]
        return np.concatenate([line, [(line[-1, 0], foot), (line[0, 0], foot)]])

    def point(self, series: int, index: int) -> Point | None:
        """Where a point of a series is, if it is drawn."""
        if not 0 <= series < len(self.curves):
            return None
        curve = self.curves[series]
        at = np.searchsorted(curve.indices, index)
        if at == len(curve.indices) or curve.indices[at] != index:
            return None
        point = float(curve.x[at]), float(curve.y[at])
        return point if self.plot.grown(1).holds(np.array(point)) else None

    def nearest(self, point: Point, reach: float) -> tuple[int, int] | None:
        """The series and the index of the nearest point within `reach` pixels."""
        found = None
        for series, curve in enumerate(self.curves):
            near = np.flatnonzero((curve.x >= point[0] - reach) & (curve.x <= point[0] + reach))
            distances = np.hypot(curve.x[near] - point[0], curve.y[near] - point[1])
            if len(near) and distances.min() <= reach:
                reach = float(distances.min())
                found = series, int(curve.indices[near[distances.argmin()]])
        return found


def lay_out(chart: Chart, page: Box, style: Style) -> ChartLayout:
    """The legend goes where it hides no data, and below the axes if there is no such place."""
    layout, hides_data = _lay_out(chart, page, style, legend_below=False)
    return _lay_out(chart, page, style, legend_below=True)[0] if hides_data else layout


def _lay_out(
    chart: Chart, page: Box, style: Style, *, legend_below: bool
) -> tuple[ChartLayout, bool]:
    em, small = style.em, SMALL * style.em
    data = [_drawable(series, chart.x_axis.log, chart.y_axis.log) for series in chart.series]
    has_data = any(len(indices) for indices, _, _ in data)
    entries = tuple(
        _entry(series, style)
        for series, (indices, _, _) in zip(chart.series, data, strict=True)
        if series.label and len(indices)
    )
    column_width = max((entry.width(small) for entry in entries), default=0.0) + small
    column_width = min(column_width, page.width - em)
    columns = max(1, min(len(entries), int(page.width // column_width))) if legend_below else 1
    most_rows = max(1, int(0.4 * page.height / (LEGEND_ROW * small)))
    if legend_below and len(entries) > columns * most_rows:
        shown = columns * most_rows - 1
        entries = (*entries[:shown], LegendEntry(f"{len(entries) - shown} more", "muted"))
    legend_height = (math.ceil(len(entries) / columns) * LEGEND_ROW + 0.5) * small

    levels = [line.y for line in chart.thresholds] + [0.0 for s in chart.series if s.filled]
    level_coordinates = _coordinates(np.array(levels, dtype=float), chart.y_axis.log)
    x_range = _range(chart.x_axis, [x for _, x, _ in data])
    y_range = _range(
        chart.y_axis, [y for _, _, y in data] + [level_coordinates[np.isfinite(level_coordinates)]]
    )
    top = page.top + em * (2.0 if chart.title else 0.8)
    bottom = page.bottom - em * (3.2 if chart.x_axis.label else 1.9) - legend_below * legend_height
    bottom = max(bottom, top + em)
    y_ticks = _ticks(chart.y_axis, y_range, bottom - top, lambda _: 1.9 * em)
    widest = max((text_width(label, small) for label in y_ticks.labels), default=0.0)
    left = page.left + widest + em * (2.2 if chart.y_axis.label else 0.9)
    plot = Box(left, top, max(page.right - 0.9 * em, left + em), bottom)
    x_ticks = _ticks(
        chart.x_axis, x_range, plot.width, lambda text: text_width(text, em) + 1.2 * em
    )
    x = Scale(*x_range, chart.x_axis.log, plot.left, plot.right)
    y = Scale(*y_range, chart.y_axis.log, plot.bottom, plot.top)
    curves = tuple(
        _curve(series, indices, x.pixels(xs), y.pixels(ys), plot, style)
        for series, (indices, xs, ys) in zip(chart.series, data, strict=True)
    )

    ink = _ink(chart, curves, plot)
    threshold_labels = []
    for threshold in chart.thresholds:
        height, width = (
            float(y.place((threshold.y,))[0]),
            text_width(threshold.label, small) + em / 2,
        )
        places = [
            Box(start, upper, start + width, upper + 1.3 * small)
            for upper in (height - 1.3 * small - 2, height + 2)
            for start in (plot.right - width - 2, plot.left + 2)
        ]
        threshold_labels.append(_clearest(places, ink, plot)[0])
        line = np.column_stack([np.linspace(plot.left, plot.right, 100), np.full(100, height)])
        ink = np.concatenate([ink, line, _lattice(threshold_labels[-1])])
    triangles = []
    for slope in chart.slopes if x.log and y.log else ():
        triangle = _slope_triangle(slope, x, y, curves, ink, plot, small)
        if triangle is not None:
            triangles.append(triangle)
            ink = np.concatenate([ink, _lattice(triangle.box)])
    if legend_below:
        width = columns * column_width
        start = max(page.left, min(plot.centre[0] - width / 2, page.right - width))
        legend, hidden = Box(start, page.bottom - legend_height, start + width, page.bottom), 0.0
    else:
        inner = plot.grown(-0.45 * em)
        spare_x, spare_y = inner.width - column_width, inner.height - legend_height
        starts = [
            (inner.left + across * spare_x, inner.top + down * spare_y)
            for across, down in ((1, 0), (0, 1), (0, 0), (1, 1), (1, 0.5), (0, 0.5), (0.5, 0))
        ]
        places = [Box(a, b, a + column_width, b + legend_height) for a, b in starts]
        legend, hidden = _clearest(places, ink, plot)
    if not has_data:
        x_ticks = y_ticks = Ticks((), ())
    layout = ChartLayout(
        plot,
        x,
        y,
        x_ticks,
        y_ticks,
        curves,
        tuple(triangles),
        tuple(threshold_labels),
        entries,
        legend,
        columns,
    )
    return layout, bool(entries) and hidden > 0


def _entry(series: Series, style: Style) -> LegendEntry:
    return LegendEntry(
        series.label,
        series.colour,
        series_pen(series, style),
        marker=series.marker,
        tint=FILL_OPACITY if series.filled else 0.0,
    )


def series_pen(series: Series, style: Style) -> Pen | None:
    if series.line is None:
        return None
    return Pen(series.colour, series.width * style.line_scale, series.line)


def _coordinates(values: Floats, log: bool) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log10(values) if log else values


_Drawable = tuple[Ints, Floats, Floats]
_drawable_of_series: WeakKeyDictionary[Series, tuple[tuple[bool, bool], _Drawable]] = (
    WeakKeyDictionary()
)


def _drawable(series: Series, x_log: bool, y_log: bool) -> _Drawable:
    """The indices of the points that can be drawn, and their coordinates."""
    known = _drawable_of_series.get(series)
    if known is None or known[0] != (x_log, y_log):
        x = _coordinates(np.asarray(series.x, dtype=np.float64), x_log)
        y = _coordinates(np.asarray(series.y, dtype=np.float64), y_log)
        indices = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
        data = (indices, x, y) if len(indices) == len(x) else (indices, x[indices], y[indices])
        known = _drawable_of_series[series] = (x_log, y_log), data
    return known[1]


def _range(axis: Axis, coordinates: list[Floats]) -> tuple[float, float]:
    margin = 0.05
    if axis.limits is not None:
        limits = _coordinates(np.array(axis.limits, dtype=float), axis.log)
        if np.isfinite(limits).all():
            coordinates, margin = [limits], 0.0
    low = min((float(part.min()) for part in coordinates if len(part)), default=0.0)
    high = max((float(part.max()) for part in coordinates if len(part)), default=1.0)
    if high - low <= 1e-12 * max(abs(high), axis.log):
        spread = 0.5 if axis.log else max(abs(high) / 2, axis.integer) or 1.0
        return low - spread, high + spread
    low, high = low - margin * (high - low), high + margin * (high - low)
    return (max(low, -323.0), min(high, 308.0)) if axis.log else (low, high)


def _ticks(axis: Axis, limits: tuple[float, float], length: float, extent: Extent) -> Ticks:
    if axis.log:
        return log_ticks(10.0 ** limits[0], 10.0 ** limits[1], length, extent)
    return linear_ticks(*limits, length, extent, integer=axis.integer)


def _curve(series: Series, indices: Ints, x: Floats, y: Floats, plot: Box, style: Style) -> Curve:
    line = _decimated(x, y)
    markers = np.empty((0, 2))
    if series.marker is not None and series.line is not None:
        spacing = 1.5 * MARKER_SIZE * style.line_scale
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
    if len(x) <= _MOST_POINTS:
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
    return points[chosen[chosen >= 0]]


def _ink(chart: Chart, curves: tuple[Curve, ...], plot: Box) -> Floats:
    """(n, 2) points a few pixels apart on all that is drawn."""
    parts = [np.empty((0, 2))]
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


def _lattice(box: Box) -> Floats:
    x, y = np.meshgrid(np.linspace(box.left, box.right, 8), np.linspace(box.top, box.bottom, 8))
    return np.column_stack([x.ravel(), y.ravel()])


def _clearest(places: list[Box], ink: Floats, plot: Box) -> tuple[Box, float]:
    """The first of the places that hide least, and how much it hides."""
    hidden = [
        np.count_nonzero(place.grown(3).holds(ink)) if plot.holds(place.corners).all() else math.inf
        for place in places
    ]
    return places[int(np.argmin(hidden))], float(min(hidden))


def _slope_triangle(
    slope: Slope, x: Scale, y: Scale, curves: tuple[Curve, ...], ink: Floats, plot: Box, em: float
) -> SlopeTriangle | None:
    """Just below the data, as far to the right as there is room; failing that, above them."""
    if max((len(curve.indices) for curve in curves), default=0) < 2 or not slope.slope:
        return None
    fall = -slope.slope * (plot.height / (y.high - y.low)) / (plot.width / (x.high - x.low))
    fraction = Fraction(abs(slope.slope)).limit_denominator(6)
    is_simple = abs(fraction - abs(slope.slope)) < 1e-9
    label = slope.label or (str(fraction) if is_simple else number_text(abs(slope.slope), 2))
    label_width = text_width(label, em)
    for side, share in ((1, 0.22), (1, 0.15), (-1, 0.22), (-1, 0.15)):
        run = min(share * plot.width, 1.3 * share * plot.height / abs(fall))
        for middle in np.arange(0.8, 0.1, -0.06):
            left = plot.left + middle * plot.width - run / 2
            near = ink[np.abs(ink[:, 0] - left - run / 2) <= run / 2 + label_width + em]
            if len(near) == 0:
                continue
            start = side * (np.max(side * (near[:, 1] - fall * (near[:, 0] - left))) + 0.9 * em)
            first, second = (left, start), (left + run, start + fall * run)
            is_left = side * fall > 0
            corner = (first[0], second[1]) if is_left else (second[0], first[1])
            beside = corner[0] + (-1 if is_left else 1) * (0.35 * em + label_width / 2)
            labels = (
                ((beside, start + fall * run / 2), label),
                ((left + run / 2, corner[1] + side * 0.75 * em), "1"),
            )
            xs = left, left + run, beside - label_width / 2, beside + label_width / 2
            ys = first[1], second[1], corner[1] + side * 1.35 * em
            box = Box(min(xs), min(ys), max(xs), max(ys))
            if plot.grown(-2).holds(box.corners).all():
                return SlopeTriangle(np.array([first, second, corner]), labels, box)
    return None
