"""A chart as a pgfplots axis, with the data as numbers that an author can edit."""

import math

import numpy as np
from matplotlib.axes import Axes

from crafem_gui.figures.chart import FILL_OPACITY, MARKER_SIZE, Chart, Series, Trace
from crafem_gui.figures.clipping import clip_ring, clip_segments
from crafem_gui.figures.placing import Room, fitted_box, marker_size
from crafem_gui.figures.primitives import DASH_PATTERNS, Pen
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.artists import size_of
from crafem_gui.printing.lettering import SMALL
from crafem_gui.printing.page import POINTS_PER_PIXEL
from crafem_gui.printing.tex_text import tex_text
from crafem_gui.printing.tikz import TikzWriter
from solver_core.arrays import Floats, Point

_MARKS = {
    "circle": "*",
    "square": "square*",
    "triangle": "triangle*",
    "diamond": "diamond*",
    "ring": "o",
    "cross": "x",
}
_FARTHEST = 7_500
"""in points. TeX refuses a length of about twice as much."""


class PgfAxis:
    """It takes its place, its ticks and its legend's place from `ax`, which shows the chart."""

    def __init__(self, writer: TikzWriter, chart: Chart, ax: Axes, style: Style) -> None:
        self._writer, self._chart, self._ax, self._style = writer, chart, ax, style
        self._box, self._axes = fitted_box(chart), (chart.x_axis, chart.y_axis)
        self._origins = [self._origin(0), self._origin(1)]

    def write(self) -> None:
        chart, box, scale = self._chart, self._box, self._style.line_scale
        options = ",\n  ".join([*self._options(), *self._axis_options(0), *self._axis_options(1)])
        # pgfplots sets its own unit vectors, and expects the usual ones around it.
        lines = [
            f"\\coordinate (plot) at ({self._ax.bbox.x0:.2f},{self._ax.bbox.y0:.2f});",
            "\\tikzset{x=1cm, y=1cm}",
            f"\\begin{{axis}}[\n  {options}]",
        ]
        for series, trace in zip(chart.series, chart.traces, strict=True):
            lines += self._plots(series, trace) if len(trace.indices) else []
        if chart.is_empty:
            lines.append(self._node(box.centre, chart.hint, "muted", (0.5, 0.5)))
        for line in () if chart.is_empty else chart.thresholds:
            if box.bottom <= (y := float(chart.y_axis.coordinates(line.y))) <= box.top:
                pen = self._pen(Pen(line.colour, 1.6, "dashed"))
                lines.append(
                    f"\\path[{pen}] {self._at((box.left, y))} -- {self._at((box.right, y))};"
                )
                lines.append(self._node((box.right, y), line.label, line.colour, (1, 0)))
        for triangle in Room(chart, box).triangles:
            path = " -- ".join(map(self._at, triangle.corners))
            lines.append(f"\\path[{self._pen(Pen('muted', 1.1))}] {path} -- cycle;")
            lines += [self._node(at, text, "muted", side) for at, text, side in triangle.labels]
        for point in (chart.point(*highlight) for highlight in chart.highlights):
            if point is not None and box.holds(point):
                ring = f"circle[radius={POINTS_PER_PIXEL * MARKER_SIZE * scale:.2f}bp]"
                lines.append(f"\\path[{self._pen(Pen('text', 1.2))}] {self._at(point)} {ring};")
        self._writer.commands += [*lines, "\\end{axis}"]

    def _options(self) -> list[str]:
        plot, grid, legend = self._ax.bbox, self._colour("grid"), self._ax.get_legend()
        font = f"font=\\fontsize{{{SMALL * self._style.font_size:.1f}}}{{0}}\\selectfont"
        options = [
            "at={(plot)}, anchor=south west, scale only axis, scaled ticks=false, tick pos=left",
            f"width={plot.width:.2f}bp, height={plot.height:.2f}bp, unbounded coords=jump",
            f"title={{{tex_text(self._ax.get_title())}}}, title style={{yshift=-1ex}}",
            f"grid=major, grid style={{{grid}}}, tick label style={{{font}}}",
        ]
        if legend is not None:
            x, y = (legend.get_window_extent().get_points().mean(axis=0) - plot.min) / plot.size
            frame = grid if legend.get_frame_on() else "none, fill=none"
            columns = len({round(text.get_window_extent().x0) for text in legend.get_texts()})
            options += [
                f"legend style={{at={{({x:.3f},{y:.3f})}}, anchor=center, draw={frame}}}",
                f"legend style={{{font}, nodes={{inner ysep=0.15em}}}}",
                f"legend columns={columns}, legend cell align=left",
            ]
        return options

    def _axis_options(self, k: int) -> list[str]:
        name, axis, origin = "xy"[k], self._axes[k], self._origins[k]
        drawn, limits = (self._ax.xaxis, self._ax.yaxis)[k], axis.values(self._box[k::2])
        major, minor = (
            [float(value) for value in values if limits[0] <= value <= limits[1]]
            for values in (drawn.get_majorticklocs(), drawn.get_minorticklocs())
        )
        texts = drawn.get_major_formatter().format_ticks(major)
        labels = ",".join(f"{{{tex_text(text)}}}" for text in texts)

        def numbers(values: list[float]) -> str:
            written = ",".join(f"{value:.12g}" for value in self._written(k, np.array(values)))
            return f"{{{written}}}" if values else "\\empty"

        low, high = self._written(k, limits)
        value = f"log10({name})" if axis.log else name
        note = f"% TeX has too few digits for this axis: {value} - {origin!r} is written"
        return [
            *[note] * (origin is not None),
            f"{name}mode={'log' if axis.log and origin is None else 'normal'}",
            f"{name}min={low:.12g}, {name}max={high:.12g}",
            f"{name}label={{{tex_text(axis.label)}}}, {name}label near ticks",
            f"{name}tick={numbers(major)}, {name}ticklabels={{{labels}}}",
            *[f"minor {name}tick={numbers(minor)}"] * bool(minor),
        ]

    def _plots(self, series: Series, trace: Trace) -> list[str]:
        chart, box, colour = self._chart, self._box, self._colour(series.colour)
        line, lines = chart.coordinates(trace.line), []
        if series.filled and len(line) > 1:
            foot = box.bottom if chart.y_axis.log else 0.0
            ring = clip_ring(np.concatenate([line, [(line[-1, 0], foot), (line[0, 0], foot)]]), box)
            options = f"draw=none, fill={colour}, fill opacity={FILL_OPACITY}, forget plot"
            lines.append(self._plot(options, chart.values(ring)))
        pen = Pen(series.colour, series.width, series.line) if series.line else None
        options = "only marks" if pen is None else self._pen(pen)
        values, marks = trace.line[:: 1 + series.steps], self._marks(series, trace)
        if (
            np.abs(line - box.centre) / (box.width, box.height) * self._ax.bbox.size > _FARTHEST
        ).any():
            shown = chart.values(trace.points[box.holds(trace.points)])
            lines += [self._plot(f"only marks{marks}, forget plot", shown)] * bool(
                marks and len(shown)
            )
            parts = clip_segments(np.stack([line[:-1], line[1:]], axis=1), box)[0]
            gaps = np.full((len(parts), 1, 2), np.nan)
            values = chart.values(np.concatenate([parts, gaps], axis=1).reshape(-1, 2))
            values, marks = (values, "") if pen else (shown, marks)
        elif series.steps and pen:
            options += ", const plot"
        if not (series.label and np.isfinite(values).any()):
            return [*lines, self._plot(f"{options}{marks}, forget plot", values)]
        entry = f"\\addlegendentry{{{tex_text(series.label)}}}"
        return [*lines, self._plot(options + marks, values), entry]

    def _marks(self, series: Series, trace: Trace) -> str:
        marker = series.marker or ("circle" if len(trace.indices) == 1 else None)
        if marker is None:
            return ""
        width, height = size_of(self._ax)
        size = marker_size(trace, self._box, (width, height), self._style.line_scale)
        size *= POINTS_PER_PIXEL * (0.6 if marker in ("triangle", "diamond", "cross") else 0.42)
        colour = self._colour(series.colour)
        look = f"mark options={{solid, thin, draw={colour}, fill={colour}}}"
        return f", mark={_MARKS[marker]}, mark size={size:.2f}bp, {look}"

    def _plot(self, options: str, values: Floats) -> str:
        rows = zip(self._written(0, values[:, 0]), self._written(1, values[:, 1]), strict=True)
        body = "".join(f"  ({x:.12g}, {y:.12g})\n" for x, y in rows)
        return f"\\addplot[{options}] coordinates {{\n{body}}};"

    def _pen(self, pen: Pen) -> str:
        width = POINTS_PER_PIXEL * pen.width * self._style.line_scale
        options = f"draw={self._colour(pen.colour)}, line width={width:.3f}bp"
        if pen.dash == "solid":
            return f"{options}, line cap=round"
        on, off = (width * length for length in DASH_PATTERNS[pen.dash])
        return f"{options}, dash pattern=on {on:.2f}bp off {off:.2f}bp"

    def _colour(self, colour: Colour) -> str:
        return self._writer.colour_name(self._style.theme.resolve(colour))

    def _node(self, at: Point | Floats, text: str, colour: Colour, side: Point) -> str:
        words = ("south", "", "north")[int(2 * side[1])], ("west", "", "east")[int(2 * side[0])]
        anchor = " ".join(filter(None, words)) or "center"
        options = f"anchor={anchor}, text={self._colour(colour)}, scale={SMALL}"
        return f"\\node[{options}] at {self._at(at)} {{{tex_text(text)}}};"

    def _at(self, point: Point | Floats) -> str:
        x, y = (self._written(k, self._axes[k].values(point[k])) for k in (0, 1))
        return f"(axis cs:{x:.9g},{y:.9g})"

    def _written(self, k: int, values: Floats) -> Floats:
        origin = self._origins[k]
        return values if origin is None else self._axes[k].coordinates(values) - origin

    def _origin(self, k: int) -> float | None:
        """A round coordinate to count from, if the axis is too narrow for TeX's arithmetic."""
        low, high = self._box[k::2]
        farthest = max(abs(low), abs(high), self._axes[k].log)
        if farthest / (high - low) * self._ax.bbox.size[k] <= _FARTHEST:
            return None
        return round(float(low), -math.floor(math.log10(high - low)))
