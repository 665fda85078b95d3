"""A chart as a pgfplots axis, with the data as numbers that an author can edit."""

import math

import numpy as np
from matplotlib.axes import Axes

from crafem_gui.figures.chart import FILL_OPACITY, Chart, Series, Trace
from crafem_gui.figures.clipping import clip_ring, clip_segments
from crafem_gui.figures.placing import fitted_box, marker_size, ornaments
from crafem_gui.figures.primitives import DASH_PATTERNS, Fill, Pen
from crafem_gui.figures.scene import Texts
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing.artists import size_of
from crafem_gui.printing.page import POINTS_PER_PIXEL
from crafem_gui.printing.tikz import TikzWriter, tex_text
from solver_core.values.arrays import Floats

_MARKS = {"circle": "*", "ring": "o", "cross": "x"}
_FARTHEST = 10_000
"""in pixels. TeX refuses a length of about twice as much."""


class PgfAxis:
    """It has the place of `ax`, which shows the chart, and so has its legend."""

    def __init__(self, writer: TikzWriter, chart: Chart, ax: Axes, style: Style) -> None:
        self._writer, self._chart, self._ax, self._style = writer, chart, ax, style
        self._size, self._box = size_of(ax), fitted_box(chart)
        self._origins = [self._origin(0), self._origin(1)]

    def write(self) -> None:
        chart, box = self._chart, self._box
        (x, y, width, height), grid = self._ax.bbox.bounds, self._colour("grid")
        # pgfplots sets its own unit vectors, and expects the usual ones around it.
        lines = [
            f"\\coordinate (plot) at ({x:.2f},{y:.2f}); \\tikzset{{x=1cm, y=1cm}}",
            "\\begin{axis}[at={(plot)}, anchor=south west, scale only axis, tick pos=left,",
            "  scaled ticks=false,",
            f"  width={width:.2f}bp, height={height:.2f}bp, unbounded coords=jump,",
            f"  title={{{tex_text(chart.title)}}}, grid=major, grid style={{{grid}}},",
            *self._legend_options(),
            f"  {self._axis_options(0)},\n  {self._axis_options(1)}]",
        ]
        for series, trace in zip(chart.series, chart.traces, strict=True):
            lines += self._plots(series, trace) if len(trace.indices) else []
        if chart.is_empty:
            lines.append(self._node(np.array(box.centre), chart.hint, "muted"))
        for line in () if chart.is_empty else chart.thresholds:
            if box.bottom <= (y := float(chart.y_axis.coordinates(line.y))) <= box.top:
                ends = np.array([(box.left, y), (box.right, y)])
                lines.append(self._plot(f"{self._pen(line.pen)}, forget plot", chart.values(ends)))
                lines.append(self._node(ends[1], line.label, line.colour, "south east"))
        for item in ornaments(chart, box, self._size, self._style):
            if isinstance(item, Fill):
                corners = " -- ".join(map(self._at, item.rings[0]))
                lines.append(f"\\path[{self._pen(Pen('muted', 1.1))}] {corners} -- cycle;")
            elif isinstance(item, Texts):
                lines += map(self._node, item.points, item.texts, [item.colour] * len(item.texts))
        self._writer.commands += [*lines, "\\end{axis}"]

    def _legend_options(self) -> list[str]:
        if (legend := self._ax.get_legend()) is None:
            return []
        x, y = self._ax.transAxes.inverted().transform(legend.get_window_extent()).mean(axis=0)
        columns = len({round(text.get_window_extent().x0) for text in legend.get_texts()})
        return [
            f"  legend style={{at={{({x:.3f},{y:.3f})}}, anchor=center, draw=none, inner sep=0}},",
            f"  legend columns={columns}, legend cell align=left,",
        ]

    def _axis_options(self, k: int) -> str:
        name, axis, origin = "xy"[k], self._chart.axes[k], self._origins[k]
        low, high = self._written(k, axis.values(self._box[k::2]))
        drawn = (self._ax.xaxis, self._ax.yaxis)[k]
        ticks = ",".join(f"{tick:.12g}" for tick in self._written(k, drawn.get_majorticklocs()))
        labels = ",".join(f"{{{tex_text(text.get_text())}}}" for text in drawn.get_ticklabels())
        mode = "log" if axis.log and origin is None else "normal"
        value = f"log10({name})" if axis.log else name
        note = f"% TeX has too few digits for this axis: {value} - {origin!r} is written\n  "
        return note * (origin is not None) + (
            f"{name}mode={mode}, {name}min={low:.12g}, "
            f"{name}max={high:.12g}, {name}tick={{{ticks}}}, {name}ticklabels={{{labels}}},\n  "
            f"{name}label={{{tex_text(axis.label)}}}, {name}label near ticks"
        )

    def _plots(self, series: Series, trace: Trace) -> list[str]:
        chart, box, colour = self._chart, self._box, self._colour(series.colour)
        line, lines, marks = chart.coordinates(trace.line), [], ""
        if series.filled and len(line) > 1:
            foot = box.bottom if chart.y_axis.log else 0.0
            ring = clip_ring(np.concatenate([line, [(line[-1, 0], foot), (line[0, 0], foot)]]), box)
            options = f"draw=none, fill={colour}, fill opacity={FILL_OPACITY}, forget plot"
            lines.append(self._plot(options, chart.values(ring)))
        if trace.marker:
            size = 0.45 * POINTS_PER_PIXEL * marker_size(trace, box, self._size, self._style)
            marks = f", mark={_MARKS.get(trace.marker, f'{trace.marker}*')}, mark size={size:.2f}bp"
            marks += f", mark options={{solid, thin, draw={colour}, fill={colour}}}"
        options = self._pen(series.pen) if series.pen else "only marks"
        entry = [f"\\addlegendentry{{{tex_text(series.label)}}}"] * bool(series.label)
        lines += [f"\\addlegendimage{{{options}{marks}}}", *entry] if entry else []
        if not (np.abs(line - box.centre) / (box.width, box.height) * self._size > _FARTHEST).any():
            options += f"{marks}, forget plot" + ", const plot" * series.steps
            return [*lines, self._plot(options, trace.line[:: 1 + series.steps])]
        parts = clip_segments(np.stack([line[:-1], line[1:]], axis=1), box)[0]
        pieces = np.concatenate([parts, np.full((len(parts), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        if series.pen and len(pieces):
            lines.append(self._plot(f"{options}, forget plot", chart.values(pieces)))
        if marks and len(points := trace.points[box.holds(trace.points)]):
            lines.append(self._plot(f"only marks{marks}, forget plot", chart.values(points)))
        return lines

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

    def _node(self, at: Floats, text: str, colour: Colour, anchor: str = "center") -> str:
        options = f"anchor={anchor}, text={self._colour(colour)}"
        return f"\\node[{options}] at {self._at(at)} {{{tex_text(text)}}};"

    def _at(self, point: Floats) -> str:
        x, y = (self._written(k, self._chart.axes[k].values(point[k])) for k in (0, 1))
        return f"(axis cs:{x:.9g},{y:.9g})"

    def _written(self, k: int, values: Floats) -> Floats:
        origin = self._origins[k]
        return values if origin is None else self._chart.axes[k].coordinates(values) - origin

    def _origin(self, k: int) -> float | None:
        """A round coordinate to count from, if the axis is too narrow for TeX's arithmetic."""
        low, high = self._box[k::2]
        farthest = max(abs(low), abs(high), self._chart.axes[k].log)
        if farthest / (high - low) * self._size[k] <= _FARTHEST:
            return None
        return round(float(low), -math.floor(math.log10(high - low)))
