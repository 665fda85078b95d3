"""A chart as a pgfplots axis, with the data as numbers that an author can edit."""

import math

import numpy as np
from matplotlib.axes import Axes

from crafem_gui.figures.chart import FILL_OPACITY, MARKER_SIZE, Chart, Series, Trace
from crafem_gui.figures.clipping import clip_ring, clip_segments
from crafem_gui.figures.placing import marker_size
from crafem_gui.figures.primitives import DASH_PATTERNS, Pen
from crafem_gui.figures.scene import Shape
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.printing import legends
from crafem_gui.printing.artists import size_of
from crafem_gui.printing.chart_layout import ChartLayout, thresholds_in_sight
from crafem_gui.printing.lettering import SMALL
from crafem_gui.printing.page import POINTS_PER_PIXEL
from crafem_gui.printing.tikz import TikzWriter, tex_text
from solver_core.values.arrays import Floats

_MARKS = {"circle": "*", "ring": "o", "cross": "x"}
_RADII = {"square": 0.4, "triangle": 0.58, "diamond": 0.6, "cross": 0.68}
"""As shares of a marker's size, so that the marks look like matplotlib's"""
_COMPASS = {"upper": "north", "lower": "south", "left": "west", "right": "east", "center": ""}
_FARTHEST = 10_000
"""in pixels. TeX refuses a length of about twice as much."""


class PgfAxis:
    """It has the place of `ax`, which shows the chart in this layout."""

    def __init__(
        self, writer: TikzWriter, chart: Chart, layout: ChartLayout, ax: Axes, style: Style
    ) -> None:
        self._writer, self._chart, self._ax, self._style = writer, chart, ax, style
        self._size, self._box, self._layout = size_of(ax), layout.box, layout
        self._origins = [self._origin(0), self._origin(1)]
        self._table = layout.inside.table if layout.inside else layout.below

    def write(self) -> None:
        chart, box, font = self._chart, self._box, self._writer.font
        (x, y, width, height), size = self._ax.bbox.bounds, self._style.font_size
        rule = f"line width={0.7 * self._style.line_scale**0.5:.2f}bp"
        frame, grid = (f"{self._colour(role)}, {rule}" for role in ("muted", "grid"))
        # pgfplots sets its own unit vectors, and expects the usual ones around it.
        lines = [
            f"\\coordinate (plot) at ({x:.2f},{y:.2f}); \\tikzset{{x=1cm, y=1cm}}",
            "\\begin{axis}[at={(plot)}, anchor=south west, scale only axis, tick pos=left,",
            f"  scaled ticks=false, tickwidth={0.3 * size:.2f}bp, tick style={{{frame}}},",
            f"  axis line style={{{frame}}}, grid=major, grid style={{{grid}}},",
            f"  width={width:.2f}bp, height={height:.2f}bp, unbounded coords=jump,",
            f"  tick label style={{font={font(SMALL)}}},",
            f"  title={{{_tex_lines(self._ax.get_title())}}},",
            "  title style={align=center, inner sep=0},",
            *self._legend_options(),
            f"  {self._axis_options(0)},\n  {self._axis_options(1)}]",
        ]
        for line, level in thresholds_in_sight(chart, box):
            ends = np.array([(box.left, level), (box.right, level)])
            lines.append(self._plot(f"{self._pen(line.pen)}, forget plot", chart.values(ends)))
        for series, trace in zip(chart.series, chart.traces, strict=True):
            if len(trace.indices):
                lines += [f"% {tex_text(series.label)}"] * bool(series.label)
                lines += self._plots(series, trace)
        if chart.is_empty:
            lines.append(self._node(np.array(box.centre), chart.hint, "muted"))
        for item in self._layout.triangles:
            corners = " -- ".join(map(self._at, item.rings[0]))
            fill = f"fill={self._colour(item.colour)}, fill opacity={item.opacity}"
            lines.append(f"\\path[{self._pen(Pen('muted', 1.1))}, {fill}] {corners} -- cycle;")
        lines += [self._node(item.centre, item.text, item.colour) for item in self._layout.labels]
        self._writer.commands += [*lines, *self._legend_entries(), "\\end{axis}"]

    def _legend_options(self) -> list[str]:
        if self._table is None or (legend := self._ax.get_legend()) is None:
            return []
        corners = self._ax.transAxes.inverted().transform(legend.get_window_extent())
        em, is_inside = SMALL * self._style.font_size, self._layout.inside is not None
        frame = f"draw={self._colour('grid')}" if is_inside else "draw=none, fill=none"
        corner = self._layout.inside.corner if self._layout.inside else "upper center"
        x, y = corners[0] + legends.CORNERS[corner] * (corners[1] - corners[0])
        anchor = " ".join(_COMPASS[word] for word in corner.split()).strip()
        gap = (0.95 + legends.ROW_GAP) * em - 1.2 * SMALL * self._writer.font_size
        half, pad = legends.SAMPLE * em / 2, legends.PADDING * em * is_inside
        odd, even = legends.SAMPLE_GAP * em, legends.COLUMN_GAP * em
        return [
            f"  legend style={{at={{({x:.3f},{y:.3f})}}, anchor={anchor}, {frame},",
            f"    font={self._writer.font(1)}, row sep={gap:.2f}bp,",
            f"    inner xsep={pad:.2f}bp, inner ysep={pad / 2:.2f}bp,",
            f"    nodes={{inner sep=0, text depth=, align=left, scale={SMALL}}},",
            f"    /tikz/every odd column/.append style={{column sep={odd:.2f}bp}},",
            f"    /tikz/every even column/.append style={{column sep={even:.2f}bp}}}},",
            f"  transpose legend, legend columns={self._table.rows}, legend cell align=left,",
            "  legend image code/.code={\\draw[mark repeat=2, mark phase=2, #1]",
            f"    plot coordinates {{(0bp,0bp) ({half:.2f}bp,0bp) ({2 * half:.2f}bp,0bp)}};}},",
        ]

    def _legend_entries(self) -> list[str]:
        lines, table, size = [], self._table, MARKER_SIZE * self._style.line_scale
        for entry, text in zip(table.entries, table.texts, strict=True) if table else ():
            no_line = "only marks" if entry.marker else "empty legend"
            look = self._pen(entry.pen) if entry.pen else no_line
            look += self._marks(entry.marker, size, entry.colour)
            if entry.tint:
                look += (
                    f", area legend, fill={self._colour(entry.colour)}, fill opacity={entry.tint}"
                )
            name = f"\\strut {_tex_lines(text)}\\strut"
            lines += [f"\\addlegendimage{{{look}}}", f"\\addlegendentry{{{name}}}"]
        return lines

    def _marks(self, shape: Shape | None, diameter: float, colour: Colour) -> str:
        if shape is None:
            return ""
        name, radius = self._colour(colour), _RADII.get(shape, 0.45) * POINTS_PER_PIXEL * diameter
        options = f"mark={_MARKS.get(shape, f'{shape}*')}, mark size={radius:.2f}bp"
        weight = (
            f"line width={1.2 * self._style.line_scale:.2f}bp"
            if shape in ("ring", "cross")
            else "very thin"
        )
        return f", {options}, mark options={{solid, {weight}, draw={name}, fill={name}}}"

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
            f"{name}label={{{_tex_lines(drawn.get_label_text())}}}, {name}label near ticks,\n  "
            f"{name}label style={{align=center, inner sep=0}}"
        )

    def _plots(self, series: Series, trace: Trace) -> list[str]:
        chart, box, colour = self._chart, self._box, self._colour(series.colour)
        line, lines = chart.coordinates(trace.line), []
        if series.filled and len(line) > 1:
            foot = box.bottom if chart.y_axis.log else series.base
            ring = clip_ring(np.concatenate([line, [(line[-1, 0], foot), (line[0, 0], foot)]]), box)
            options = f"draw=none, fill={colour}, fill opacity={FILL_OPACITY}, forget plot"
            lines.append(self._plot(options, chart.values(ring)))
        size = marker_size(trace, box, self._size, self._style)
        marks = self._marks(trace.marker, size, series.colour)
        options = self._pen(series.pen) if series.pen else "only marks" if marks else "draw=none"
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

    def _node(self, at: Floats, text: str, colour: Colour) -> str:
        options = (
            f"font={self._writer.font(SMALL)}, text={self._colour(colour)}, fill=white, inner sep=0"
        )
        return f"\\node[{options}] at {self._at(at)} {{{tex_text(text)}}};"

    def _at(self, point: Floats) -> str:
        x, y = (self._written(k, self._chart.axes[k].values(point[k])) for k in (0, 1))
        return f"(axis cs:{x:.9g},{y:.9g})"

    def _written(self, k: int, values: Floats) -> Floats:
        origin = self._origins[k]
        return values if origin is None else self._chart.axes[k].coordinates(values) - origin

    def _origin(self, k: int) -> float | None:
        """Return a round origin to count from, if the axis is too narrow for TeX's arithmetic."""
        low, high = self._box[k::2]
        farthest = max(abs(low), abs(high), self._chart.axes[k].log)
        if farthest / (high - low) * self._size[k] <= _FARTHEST:
            return None
        return round(float(low), -math.floor(math.log10(high - low)))


def _tex_lines(text: str) -> str:
    return r"\\".join(map(tex_text, text.split("\n")))
