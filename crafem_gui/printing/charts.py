"""A chart on matplotlib's axes."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Transform

from crafem_gui.figures.chart import FILL_OPACITY, Chart
from crafem_gui.figures.legends import chart_entries
from crafem_gui.figures.placing import fitted_box, marker_size, ornaments
from crafem_gui.figures.theme import Style
from crafem_gui.printing import artists
from crafem_gui.printing.lettering import SMALL, elided, number_axis, plain, printable

_MOST_ENTRIES_INSIDE = 4


def draw_chart(ax: Axes, chart: Chart, style: Style) -> None:
    box, scale, theme, size = fitted_box(chart), style.line_scale, style.theme, artists.size_of(ax)
    low, high = chart.values(np.reshape(box, (2, 2)))
    ax.set_xscale("log" if chart.x_axis.log else "linear")
    ax.set_yscale("log" if chart.y_axis.log else "linear")
    for series, trace in zip(chart.series, chart.traces, strict=True):
        x, y = trace.line.T
        if series.filled and len(x) > 1:
            tint, foot = (theme.resolve(series.colour), FILL_OPACITY), low[1] * chart.y_axis.log
            ax.fill_between(x, y, foot, facecolor=tint, linewidth=0)
        diameter = marker_size(trace, box, size, style)
        options = artists.marker_options(trace.marker, diameter, series.colour, style)
        options |= artists.line_options(series.pen, style, scale)
        ax.plot(x, y, markevery=1 + series.steps, label=series.label, **options)
    for line in chart.thresholds:
        if low[1] <= line.y <= high[1] and not chart.is_empty:
            ax.axhline(line.y, **artists.line_options(line.pen, style, scale))
            look = plain(style, line.colour, SMALL)
            look |= {"ha": "right", "va": "bottom", "transform": ax.get_yaxis_transform()}
            ax.text(0.99, line.y, printable(line.label), **look)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), axisbelow=True)
    of_coordinates: Transform = ax.transLimits + ax.transAxes
    artists.add_primitives(ax, ornaments(chart, box, size, style), style, of_coordinates)
    for axis, given, length in zip((ax.xaxis, ax.yaxis), chart.axes, size, strict=True):
        number_axis(axis, style, log=given.log, integer=given.integer)
        axis.set_label_text(elided(given.label, style.font_size, 1.15 * length), **plain(style))
        axis.set_visible(not chart.is_empty)
    ax.tick_params(which="both", direction="in")
    ax.grid(color=theme.grid, linewidth=0.7 * scale**0.5)
    ax.set_title(elided(chart.title, style.font_size, size[0]), **plain(style))
    if chart.is_empty:
        hint = textwrap.fill(printable(chart.hint), max(10, int(1.6 * size[0] / style.em)))
        ax.text(0.5, 0.5, hint, transform=ax.transAxes, ha="center", **plain(style, "muted"))
    entries = chart_entries(chart)
    is_inside = len(entries) <= _MOST_ENTRIES_INSIDE and min(size) > 20 * style.em
    artists.add_legend(ax, entries, style, None if is_inside else 3.4 if chart.x_axis.label else 2)
