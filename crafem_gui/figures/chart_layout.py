"""Where everything in a chart goes. Drawing, hovering and the pgfplots source share it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from crafem_gui.figures.canvas import Box
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.chart_curves import MARKER_SIZE, Curve, curve_of, drawable_of, ink_of
from crafem_gui.figures.chart_legend import SMALL, Legend, legend_below, legend_entry, legend_inside
from crafem_gui.figures.chart_scale import Scale, axis_range, axis_ticks, coordinates_of
from crafem_gui.figures.lettering import text_width
from crafem_gui.figures.slope_triangle import SlopeTriangle, slope_triangle
from crafem_gui.figures.theme import Style
from crafem_gui.figures.ticks import Ticks
from solver_core.arrays import Floats, Point

_LEGEND_INSET = 0.45
_LEGEND_PLACES = ((1, 0), (0, 1), (0, 0), (1, 1), (1, 0.5), (0, 0.5), (0.5, 0))
"""across and down the plot, in order of preference"""
_NOWHERE = Box(0, 0, 0, 0)
_NO_LEGEND = Legend((), SMALL, (0.0,), 0.0)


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
    legend: Legend = _NO_LEGEND
    legend_box: Box = _NOWHERE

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
    """The legend hides no data: it goes in a free corner, or above the data, or below the axes."""
    layout, ink = _without_legend(chart, page, style)
    entries = tuple(
        legend_entry(series, style)
        for series, curve in zip(chart.series, layout.curves, strict=True)
        if series.label and len(curve.indices)
    )
    if not entries:
        return layout
    em, plot = style.em, layout.plot
    inside, below = legend_inside(entries, em, plot), legend_below(entries, em, page)
    box, hidden = _clearest(_legend_places(inside, plot, em), ink, plot)
    if 0 < hidden < math.inf:
        # Lowering the data until they pass beneath the legend may cost less height.
        corner = _legend_places(inside, plot, em)[0].grown(0.5 * em)
        highest = float(ink[ink[:, 0] >= corner.left, 1].min(initial=plot.bottom))
        headroom = 1 - (plot.bottom - corner.bottom) / max(1.0, plot.bottom - highest)
        if 0 < headroom < min(0.4, below.height / plot.height):
            layout, ink = _without_legend(chart, page, style, headroom)
            box, hidden = _clearest(_legend_places(inside, layout.plot, em), ink, layout.plot)
    if hidden == 0:
        return replace(layout, legend=inside, legend_box=box)
    top = page.bottom - below.height
    layout = _without_legend(chart, replace(page, bottom=top + 0.2 * em), style)[0]
    left = max(page.left, min(layout.plot.centre[0] - below.width / 2, page.right - below.width))
    return replace(layout, legend=below, legend_box=Box(left, top, left + below.width, page.bottom))


def _legend_places(legend: Legend, plot: Box, em: float) -> list[Box]:
    inner = plot.grown(-_LEGEND_INSET * em)
    spare_x, spare_y = inner.width - legend.width, inner.height - legend.height
    starts = ((inner.left + a * spare_x, inner.top + b * spare_y) for a, b in _LEGEND_PLACES)
    return [Box(x, y, x + legend.width, y + legend.height) for x, y in starts]


def _without_legend(
    chart: Chart, page: Box, style: Style, headroom: float = 0.0
) -> tuple[ChartLayout, Floats]:
    """The layout, and points on all that is drawn. `headroom` is a share of the plot's height."""
    em, small = style.em, SMALL * style.em
    data = [drawable_of(series, chart.x_axis.log, chart.y_axis.log) for series in chart.series]
    top = page.top + em * (2.0 if chart.title else 0.7)
    bottom = max(page.bottom - em * (3.0 if chart.x_axis.label else 1.8), top + em)

    def margin(length: float) -> float:
        """Room for the ring around a highlighted point."""
        return min(0.15, max(0.04, 1.4 * MARKER_SIZE * style.line_scale / length))

    levels = [line.y for line in chart.thresholds] + [0.0 for s in chart.series if s.filled]
    heights = coordinates_of(np.array(levels, dtype=float), chart.y_axis.log)
    ys, spare = [y for _, _, y in data] + [heights[np.isfinite(heights)]], margin(bottom - top)
    y_range = axis_range(chart.y_axis, ys, spare * (1 - headroom), spare + (1 - spare) * headroom)
    y_ticks = axis_ticks(chart.y_axis, y_range, bottom - top, lambda _: 1.6 * em)
    if not any(len(indices) for indices, _, _ in data):
        y_ticks = Ticks((), ())
    widest = max((text_width(label, small) for label in y_ticks.labels), default=0.0)
    left = page.left + widest + em * (2.45 if chart.y_axis.label else 0.9)
    plot = Box(left, top, max(page.right - 0.9 * em, left + em), bottom)
    x_range = axis_range(chart.x_axis, [x for _, x, _ in data], *2 * [margin(plot.width)])
    x_ticks = axis_ticks(chart.x_axis, x_range, plot.width, lambda text: text_width(text, em) + em)
    x = Scale(*x_range, chart.x_axis.log, plot.left, plot.right)
    y = Scale(*y_range, chart.y_axis.log, plot.bottom, plot.top)
    curves = tuple(
        curve_of(series, indices, x.pixels(xs), y.pixels(ys), plot, style)
        for series, (indices, xs, ys) in zip(chart.series, data, strict=True)
    )

    ink, labels, triangles = ink_of(chart, curves, plot), [], []
    for threshold in chart.thresholds:
        height = float(y.place((threshold.y,))[0])
        width = text_width(threshold.label, small) + em / 2
        places = [
            Box(start, upper, start + width, upper + 1.3 * small)
            for upper in (height - 1.3 * small - 2, height + 2)
            for start in (plot.right - width - 2, plot.left + 2, plot.centre[0] - width / 2)
        ]
        labels.append(_clearest(places, ink, plot)[0])
        if plot.top <= height <= plot.bottom:
            line = np.column_stack([np.linspace(plot.left, plot.right, 100), np.full(100, height)])
            ink = np.concatenate([ink, line, _lattice(labels[-1])])
    for slope in chart.slopes if x.log and y.log else ():
        triangle = slope_triangle(slope, x, y, curves, ink, plot, small)
        if triangle is not None:
            triangles.append(triangle)
            ink = np.concatenate([ink, _lattice(triangle.box)])
    layout = ChartLayout(plot, x, y, x_ticks, y_ticks, curves, tuple(triangles), tuple(labels))
    return (replace(layout, x_ticks=Ticks((), ())) if layout.is_empty else layout), ink


def _lattice(box: Box) -> Floats:
    x, y = np.meshgrid(np.linspace(box.left, box.right, 8), np.linspace(box.top, box.bottom, 8))
    return np.column_stack([x.ravel(), y.ravel()])


def _clearest(places: list[Box], ink: Floats, plot: Box) -> tuple[Box, float]:
    """The first of the places that hide least, and how much it hides."""
    hidden = [
        float(place.grown(4).holds(ink).sum()) if plot.holds(place.corners).all() else math.inf
        for place in places
    ]
    return places[int(np.argmin(hidden))], float(min(hidden))
