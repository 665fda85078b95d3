"""A chart as a pgfplots axis, with the data as numbers that an author can edit."""

import math

import numpy as np

from crafem_gui.figures.canvas import Box, Pen
from crafem_gui.figures.chart import Chart, Series
from crafem_gui.figures.chart_curves import FILL_OPACITY, MARKER_SIZE, Curve, series_pen
from crafem_gui.figures.chart_layout import ChartLayout, lay_out
from crafem_gui.figures.chart_legend import SMALL
from crafem_gui.figures.chart_scale import Scale, coordinates_of
from crafem_gui.figures.projection import clip_ring, clip_segments
from crafem_gui.printing.tex_text import tex_text
from crafem_gui.printing.tikz_canvas import POINTS_PER_PIXEL, TikzCanvas
from solver_core.arrays import Floats, Point

_MARKS = {
    "circle": "*",
    "square": "square*",
    "triangle": "triangle*",
    "diamond": "diamond*",
    "ring": "o",
    "cross": "x",
}
_MOST_EXACT_POINTS = 2_000
_FARTHEST_PIXEL = 10_000
"""TeX refuses a length of about twice as much."""


def write_axis(canvas: TikzCanvas, chart: Chart, page: Box) -> None:
    """Add the axis to `canvas`, laid out as in the other formats."""
    style, layout = canvas.style, lay_out(chart, page, canvas.style)
    options = ",\n  ".join(_axis_options(canvas, chart, layout))
    # pgfplots sets its own unit vectors, and expects the usual ones around it.
    lines = [
        f"\\coordinate (plot) at ({layout.plot.left:.2f},{layout.plot.bottom:.2f});",
        "\\tikzset{x=1cm, y=1cm}",
        f"\\begin{{axis}}[\n  {options}]",
    ]
    for series, curve in zip(chart.series, layout.curves, strict=True):
        if len(curve.indices):
            lines += _plots(canvas, series, curve, layout)
    lines += _legend_entries(layout, style.em)
    if layout.is_empty:
        lines.append(_node(canvas, layout, layout.plot.centre, chart.hint, "muted"))
    for threshold, box in zip(chart.thresholds, layout.threshold_labels, strict=True):
        y = float(layout.y.place((threshold.y,))[0])
        if layout.plot.top <= y <= layout.plot.bottom:
            pen = canvas.pen_options(Pen(threshold.colour, 1.6 * style.line_scale, "dashed"))
            ends = _place(layout, (layout.plot.left, y)), _place(layout, (layout.plot.right, y))
            lines.append(f"\\path[{pen}] {ends[0]} -- {ends[1]};")
            lines.append(_node(canvas, layout, box.centre, threshold.label, threshold.colour))
    for triangle in layout.triangles:
        path = " -- ".join(_place(layout, corner) for corner in triangle.corners.tolist())
        pen = canvas.pen_options(Pen("muted", 1.1 * style.line_scale))
        lines.append(f"\\path[{pen}] {path} -- cycle;")
        lines += [_node(canvas, layout, at, text, "muted") for at, text in triangle.labels]
    for point in filter(None, (layout.point(*highlight) for highlight in chart.highlights)):
        radius = POINTS_PER_PIXEL * MARKER_SIZE * style.line_scale
        pen = canvas.pen_options(Pen("text", 1.2 * style.line_scale))
        lines.append(f"\\path[{pen}] {_place(layout, point)} circle[radius={radius:.2f}bp];")
    canvas.commands += [*lines, "\\end{axis}"]


def _axis_options(canvas: TikzCanvas, chart: Chart, layout: ChartLayout) -> list[str]:
    plot, legend, grid = layout.plot, layout.legend_box, canvas.colour_name("grid")
    across = (legend.centre[0] - plot.left) / plot.width
    up = (plot.bottom - legend.centre[1]) / plot.height
    width, height = POINTS_PER_PIXEL * plot.width, POINTS_PER_PIXEL * plot.height
    frame = grid if legend.meets(plot) else "none, fill=none"

    def font(size: float) -> str:
        return f"font=\\fontsize{{{size * canvas.style.font_size:.1f}}}{{0}}\\selectfont"

    options = [
        "at={(plot)}, anchor=south west, scale only axis, scaled ticks=false, tick pos=left",
        f"width={width:.2f}bp, height={height:.2f}bp",
        f"title={{{tex_text(chart.title)}}}, title style={{yshift=-1ex}}",
        f"grid=major, grid style={{{grid}}}, tick label style={{{font(SMALL)}}}",
        f"legend style={{at={{({across:.3f},{up:.3f})}}, anchor=center, draw={frame}}}",
        f"legend style={{{font(layout.legend.size)}, nodes={{inner ysep=0.15em}}}}",
        f"legend columns={len(layout.legend.widths)}, legend cell align=left",
    ]
    for name, axis, scale, ticks in (
        ("x", chart.x_axis, layout.x, layout.x_ticks),
        ("y", chart.y_axis, layout.y, layout.y_ticks),
    ):
        origin = _origin(scale)
        low, high = _written(scale, scale.values(np.array([scale.start, scale.stop])))
        if origin is not None:
            value = f"log10({name})" if scale.log else name
            options.append(
                f"% TeX has too few digits for this axis: {value} - {origin!r} is written"
            )
        labels = ",".join(f"{{{tex_text(label)}}}" for label in ticks.labels)
        options += [
            f"{name}mode={'log' if scale.log and origin is None else 'normal'}",
            f"{name}min={low:.12g}, {name}max={high:.12g}",
            f"{name}label={{{tex_text(axis.label)}}}, {name}label near ticks",
            f"{name}tick={_numbers(scale, ticks.values)}, {name}ticklabels={{{labels}}}",
        ]
        if ticks.minor:
            options.append(f"minor {name}tick={_numbers(scale, ticks.minor)}")
    return options


def _legend_entries(layout: ChartLayout, em: float) -> list[str]:
    legend, lines = layout.legend, []
    for index, entry in enumerate(legend.entries):
        small = legend.size * em
        label = entry.label_within(legend.widths[index % len(legend.widths)] - small, small)
        lines.append(f"\\addlegendentry{{{tex_text(label)}}}")
    return lines


def _plots(canvas: TikzCanvas, series: Series, curve: Curve, layout: ChartLayout) -> list[str]:
    colour, pen = canvas.colour_name(series.colour), series_pen(series, canvas.style)
    lines = []
    if series.filled and len(curve.line) > 1:
        ring = clip_ring(layout.area_below(curve), layout.plot)
        options = f"draw=none, fill={colour}, fill opacity={FILL_OPACITY}, forget plot"
        lines.append(_plot(options, _values(layout, ring)))
    options = "only marks" if pen is None else canvas.pen_options(pen)
    if not layout.plot.grown(_FARTHEST_PIXEL).holds(curve.line).all():
        ends = np.stack([curve.line[:-1], curve.line[1:]], axis=1)
        parts = clip_segments(ends, layout.plot.grown(50))[0]
        gaps = np.full((len(parts), 1, 2), np.nan)
        line = np.concatenate([parts, gaps], axis=1).reshape(-1, 2)
        points = _values(layout, curve.markers if pen is None else line)
        options += ", unbounded coords=jump"
    elif len(curve.indices) <= _MOST_EXACT_POINTS:
        x, y = (np.asarray(values)[curve.indices] for values in (series.x, series.y))
        points = np.column_stack([_written(layout.x, x), _written(layout.y, y)])
        options += ", const plot" * (series.steps and pen is not None)
    else:
        points = _values(layout, curve.markers if pen is None else curve.line)
    marker = series.marker or ("circle" if len(points) == 1 else None)
    if marker is not None:
        size = POINTS_PER_PIXEL * 0.42 * MARKER_SIZE * canvas.style.line_scale
        size *= 1.4 if marker in ("triangle", "diamond", "cross") else 1
        options += f", mark={_MARKS[marker]}, mark size={size:.2f}bp"
        options += f", mark options={{solid, thin, draw={colour}, fill={colour}}}"
        options += f", mark repeat={max(1, round(len(points) / max(1, len(curve.markers))))}"
    if series.label:
        return [*lines, _plot(options, points)]
    return [*lines, _plot(f"{options}, forget plot", points)]


def _plot(options: str, points: Floats) -> str:
    rows = "".join(f"  ({x:.12g}, {y:.12g})\n" for x, y in points.tolist())
    return f"\\addplot[{options}] coordinates {{\n{rows}}};"


def _values(layout: ChartLayout, pixels: Floats) -> Floats:
    x, y = layout.x.values(pixels[:, 0]), layout.y.values(pixels[:, 1])
    return np.column_stack([_written(layout.x, x), _written(layout.y, y)])


def _written(scale: Scale, values: Floats) -> Floats:
    origin = _origin(scale)
    return values if origin is None else coordinates_of(values, scale.log) - origin


def _origin(scale: Scale) -> float | None:
    """A round coordinate to count from, if the axis is too narrow for TeX's arithmetic."""
    span = scale.high - scale.low
    farthest = max(abs(scale.low), abs(scale.high), scale.log)
    if farthest / span * abs(scale.stop - scale.start) <= _FARTHEST_PIXEL:
        return None
    return round(float(scale.low), -math.floor(math.log10(span)))


def _place(layout: ChartLayout, pixel: Point) -> str:
    x, y = _values(layout, np.array([pixel]))[0]
    return f"(axis cs:{x:.9g},{y:.9g})"


def _node(canvas: TikzCanvas, layout: ChartLayout, at: Point, text: str, colour: str | int) -> str:
    options = f"text={canvas.colour_name(colour)}, scale={SMALL}"
    return f"\\node[{options}] at {_place(layout, at)} {{{tex_text(text)}}};"


def _numbers(scale: Scale, values: tuple[float, ...]) -> str:
    numbers = ",".join(f"{value:.12g}" for value in _written(scale, np.array(values)))
    return f"{{{numbers}}}" if values else "\\empty"
