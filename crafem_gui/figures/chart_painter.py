"""Draws a chart that has been laid out."""

import numpy as np

from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.chart import Chart, Series
from crafem_gui.figures.chart_curves import FILL_OPACITY, MARKER_SIZE, Curve, series_pen
from crafem_gui.figures.chart_layout import ChartLayout
from crafem_gui.figures.chart_legend import SMALL
from crafem_gui.figures.lettering import elided, text_width, wrapped
from crafem_gui.figures.projection import clip_ring, clip_segments
from crafem_gui.figures.symbols import paint_markers, paint_plate, rules


def paint_chart(canvas: Canvas, chart: Chart, layout: ChartLayout, page: Box) -> None:
    em, plot, scale = canvas.style.em, layout.plot, canvas.style.line_scale
    _paint_axes(canvas, chart, layout, page)
    if layout.is_empty:
        lines = wrapped(chart.hint, em, plot.width - 2 * em)
        for index, line in enumerate(lines):
            y = plot.centre[1] + 1.4 * em * (index - (len(lines) - 1) / 2)
            canvas.text((plot.centre[0], y), line, "muted")
        return
    with canvas.clipped(plot):
        for series, curve in zip(chart.series, layout.curves, strict=True):
            _paint_curve(canvas, series, curve, layout)
    for threshold, box in zip(chart.thresholds, layout.threshold_labels, strict=True):
        heights = layout.y.place((threshold.y,))
        if plot.top <= heights[0] <= plot.bottom:
            pen = Pen(threshold.colour, 1.6 * scale, "dashed")
            canvas.lines(rules(heights, 1, plot.left, plot.right), pen)
            canvas.text(box.centre, threshold.label, threshold.colour, size=SMALL)
    for triangle in layout.triangles:
        canvas.fill([triangle.corners], "muted", 0.1)
        canvas.polyline(triangle.corners, Pen("muted", 1.1 * scale), closed=True)
        for at, label in triangle.labels:
            canvas.text(at, label, "muted", size=SMALL)
    for index, point in chart.highlights:
        at_point = layout.point(index, point)
        if at_point is not None:
            centre = np.array([at_point])
            shape, colour = chart.series[index].marker or "circle", chart.series[index].colour
            canvas.circles(centre, MARKER_SIZE * scale, "background", Pen("text", 1.2 * scale))
            paint_markers(canvas, centre, shape, MARKER_SIZE * scale, colour)
    if layout.legend_box.meets(plot):
        paint_plate(canvas, layout.legend_box, outlined=True)
    layout.legend.paint(canvas, layout.legend_box)


def _paint_axes(canvas: Canvas, chart: Chart, layout: ChartLayout, page: Box) -> None:
    em, plot = canvas.style.em, layout.plot
    width = canvas.style.line_scale**0.5
    for axis, scale, ticks, start, stop, inward in (
        (0, layout.x, layout.x_ticks, plot.bottom, plot.top, -em),
        (1, layout.y, layout.y_ticks, plot.left, plot.right, em),
    ):
        major, minor = scale.place(ticks.values), scale.place(ticks.minor)
        canvas.lines(rules(minor, axis, start, stop), Pen("grid", 0.7 * width, opacity=0.45))
        canvas.lines(rules(major, axis, start, stop), Pen("grid", width))
        canvas.lines(rules(minor, axis, start, start + 0.2 * inward), Pen("muted", 0.7 * width))
        canvas.lines(rules(major, axis, start, start + 0.38 * inward), Pen("muted", width))
        for place, label in zip(major.tolist(), ticks.labels, strict=True):
            if axis == 0:
                x = min(place, page.right - text_width(label, SMALL * em) / 2 - 1)
                canvas.text((x, plot.bottom + 0.95 * em), label, size=SMALL)
            else:
                canvas.text((plot.left - 0.4 * em, place), label, align="right", size=SMALL)
    canvas.polyline(plot.corners, Pen("muted", width), closed=True)
    x, y = plot.centre
    across, up = 2 * (page.right - x), plot.bottom - page.top + em
    y_label = elided(chart.y_axis.label, em, up)
    y = max(y, page.top + (text_width(y_label, em) + em) / 2)
    canvas.text((x, plot.bottom + 2.2 * em), elided(chart.x_axis.label, em, across))
    canvas.text((page.left + 0.9 * em, y), y_label, upright=True)
    canvas.text((x, page.top + em), elided(chart.title, em, across))


def _paint_curve(canvas: Canvas, series: Series, curve: Curve, layout: ChartLayout) -> None:
    line, near, pen = curve.line, layout.plot.grown(50), series_pen(series, canvas.style)
    size = MARKER_SIZE * canvas.style.line_scale
    if series.filled and len(line) > 1:
        canvas.fill([clip_ring(layout.area_below(curve), near)], series.colour, FILL_OPACITY)
    if pen is not None and len(line) > 1:
        if near.holds(line).all():
            canvas.polyline(line, pen)
        else:
            canvas.lines(clip_segments(np.stack([line[:-1], line[1:]], axis=1), near)[0], pen)
    if series.marker is not None:
        paint_markers(canvas, curve.markers, series.marker, size, series.colour)
    elif len(line) == 1:
        paint_markers(canvas, line[near.holds(line)], "circle", size, series.colour)
