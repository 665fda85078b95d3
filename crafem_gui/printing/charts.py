"""A chart on matplotlib's axes."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from crafem_gui.figures.chart import FILL_OPACITY, MARKER_SIZE, Chart
from crafem_gui.figures.legends import chart_entries
from crafem_gui.figures.placing import Room, fitted_box, marker_size
from crafem_gui.figures.primitives import Pen
from crafem_gui.figures.theme import Style
from crafem_gui.printing.artists import Table, line_options, marker_options, size_of
from crafem_gui.printing.lettering import SMALL, elided, number_axis, plain, printable
from crafem_gui.printing.page import Page
from crafem_gui.printing.scenes import frame_axes

_ACROSS, _UP = ("left", "center", "right"), ("bottom", "center", "top")


def add_chart(figure: Figure, chart: Chart, page: Page) -> Axes:
    """It fills the page."""
    pad = 0.04 * page.font_size / 10
    layout = ConstrainedLayoutEngine(w_pad=pad, h_pad=pad)
    ax = figure.add_subplot()
    room = draw_chart(ax, chart, page.style)
    layout.execute(figure)
    if add_legend(ax, chart, page.style, room):
        layout.execute(figure)
    return ax


def draw_chart(ax: Axes, chart: Chart, style: Style) -> Room:
    """All but the legend, which needs the final size of the axes."""
    box, scale, theme = fitted_box(chart), style.line_scale, style.theme
    width, height = size_of(ax)
    ax.set_xscale("log" if chart.x_axis.log else "linear")
    ax.set_yscale("log" if chart.y_axis.log else "linear")
    low, high = chart.values(np.reshape(box, (2, 2)))
    for series, trace in zip(chart.series, chart.traces, strict=True):
        pen = Pen(series.colour, series.width, series.line) if series.line else None
        x, y = trace.line.T
        if series.filled and len(x) > 1:
            tint, foot = (theme.resolve(series.colour), FILL_OPACITY), low[1] * chart.y_axis.log
            ax.fill_between(x, y, foot, facecolor=tint, linewidth=0)
        shape = series.marker or ("circle" if len(trace.indices) == 1 else None)
        size = marker_size(trace, box, (width, height), scale) if pen else MARKER_SIZE * scale
        markers = marker_options(shape, size, series.colour, style)
        ax.plot(x, y, markevery=1 + series.steps, **line_options(pen, style, scale), **markers)
    for line in chart.thresholds:
        if low[1] <= line.y <= high[1] and not chart.is_empty:
            ax.axhline(line.y, **line_options(Pen(line.colour, 1.6, "dashed"), style, scale))
            look = plain(style, line.colour, SMALL) | {"ha": "right", "va": "bottom"}
            _label(ax, printable(line.label), (high[0], line.y), (-0.3, 0.15), look)
    room = Room(chart, box)
    for triangle in room.triangles:
        x, y = chart.values(triangle.corners).T
        ax.fill(x, y, facecolor=(theme.muted, 0.1), edgecolor=theme.muted, linewidth=0.8 * scale)
        for point, text, (right, up) in triangle.labels:
            look = plain(style, "muted", SMALL) | {
                "ha": _ACROSS[int(2 * right)],
                "va": _UP[int(2 * up)],
            }
            at = tuple(chart.values(point[None])[0])
            _label(ax, text, at, (0.3 - 0.6 * right, 0.3 - 0.6 * up), look)
    for ringed in (chart.point(*highlight) for highlight in chart.highlights):
        if ringed is not None:
            ring = marker_options("ring", 2 * MARKER_SIZE * scale, "text", style)
            ax.plot(*chart.values(ringed[None]).T, **ring)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), axisbelow=True)
    frame_axes(ax, style)
    for axis, given, length in ((ax.xaxis, chart.x_axis, width), (ax.yaxis, chart.y_axis, height)):
        number_axis(axis, style, log=given.log, integer=given.integer)
        axis.set_label_text(elided(given.label, style.font_size, 1.15 * length), **plain(style))
        if chart.is_empty:
            axis.set_ticks([])
            axis.set_ticks([], minor=True)
    ax.tick_params(which="both", direction="in")
    ax.grid(color=theme.grid, linewidth=0.7 * scale**0.5)
    ax.set_title(elided(chart.title, style.font_size, width), **plain(style))
    if chart.is_empty:
        hint = textwrap.fill(printable(chart.hint), max(10, int(1.6 * width / style.em)))
        ax.text(
            0.5,
            0.5,
            hint,
            transform=ax.transAxes,
            ha="center",
            va="center",
            **plain(style, "muted"),
        )
    return room


def add_legend(ax: Axes, chart: Chart, style: Style, room: Room) -> bool:
    """In a free corner, or else below the axes. Returns whether it is below."""
    entries, (width, height) = chart_entries(chart), size_of(ax)
    if not entries:
        return False
    table, em = Table(entries, style, width, 0.45 * height), style.em
    tall = (1.3 * len(entries) + 1.2) * em
    corner = room.free_corner((table.width + em) / width, tall / height)
    if corner is not None and table.entries == entries:
        place = f"{'upper' if corner[1] else 'lower'} {'right' if corner[0] else 'left'}"
        table.add_to(ax, is_inside=True, loc=place).set_in_layout(False)
        return False
    pad = (3.2 if chart.x_axis.label else 1.8) / SMALL
    table.add_to(ax, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=pad)
    return True


def _label(
    ax: Axes, text: str, at: tuple[float, ...], ems: tuple[float, float], look: dict[str, object]
) -> None:
    label = ax.annotate(
        text, (at[0], at[1]), ems, textcoords="offset fontsize", annotation_clip=False
    )
    label.set(in_layout=False, **look)
