"""A chart on matplotlib's axes."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Transform

from crafem_gui.figures.chart import FILL_OPACITY, Chart
from crafem_gui.figures.clipping import Box
from crafem_gui.figures.legends import Entry, chart_entries
from crafem_gui.figures.placing import fitted_box, marker_size
from crafem_gui.figures.theme import Style
from crafem_gui.printing import artists, legends
from crafem_gui.printing.chart_layout import ChartLayout, find_layout, thresholds_in_sight
from crafem_gui.printing.lettering import SMALL, number_axis, plain, printable, wrapped
from solver_core.runs.figure_settings import LegendPlace
from solver_core.runtime.cancel import checkpoint

_GROWTH, _GROWTH_ON_DEMAND = 0.3, 2.0
"""How much the y axis may grow to make room, and how much for a legend that must be inside"""
_PLOT_SHARE, _LEAST_PLOT = 0.64, 14
"""The height that a legend must leave to the plot: as a share of the page's, and in font sizes"""
_SHARE_IF_INSISTED = 0.4
"""That share on a page whose size was stated in so many words"""
_PAGE_GREW = "The page is taller than asked, to hold the whole legend."
_LINE_WEIGHT = 0.75
"""Print resolves finer lines than a screen, and close curves stay apart with them."""


def chart_style(style: Style) -> Style:
    return replace(style, line_scale=_LINE_WEIGHT * style.line_scale)


def draw_chart(
    ax: Axes,
    chart: Chart,
    style: Style,
    legend: LegendPlace = "auto",
    *,
    may_grow: bool = False,
    insists: bool = False,
) -> ChartLayout:
    """Draw `chart` on `ax`, and return its layout.

    With `may_grow`, the figure gets taller if the legend would crowd the plot out. If the caller
    `insists` on the size, the plot gives up more of its room before that.
    """
    style = chart_style(style)
    _add_axes(ax, chart, style)
    layout = _lay_out(ax, chart, style, legend, may_grow, insists)
    box, scale, size = layout.box, style.line_scale, artists.size_of(ax)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    for series, trace in zip(chart.series, chart.traces, strict=True):
        x, y = trace.line.T
        if series.filled and len(x) > 1:
            tint = style.theme.resolve(series.colour), FILL_OPACITY
            foot = limits["ylim"][0] if chart.y_axis.log else series.base
            ax.fill_between(x, y, foot, fc=tint, linewidth=0)
        diameter = marker_size(trace, box, size, style)
        options = artists.marker_options(trace.marker, diameter, series.colour, style)
        options |= artists.line_options(series.pen, style, scale)
        ax.plot(x, y, markevery=1 + series.steps, label=series.label, **options)
    for line, _ in thresholds_in_sight(chart, box):
        ax.axhline(line.y, zorder=1.9, **artists.line_options(line.pen, style, scale))
    ax.set(**limits)
    of_coordinates: Transform = ax.transLimits + ax.transAxes
    artists.add_primitives(ax, [*layout.triangles], style, of_coordinates)
    for label in layout.labels:
        look = plain(style, label.colour, SMALL)
        look |= {"ha": "center", "va": "center"}
        look["bbox"] = {"boxstyle": "square,pad=0.05", "fc": style.theme.background, "ec": "none"}
        x, y = label.centre
        ax.text(x, y, printable(label.text), transform=of_coordinates, **look)
    return layout


def _add_axes(ax: Axes, chart: Chart, style: Style) -> None:
    ax.set_xscale("log" if chart.x_axis.log else "linear")
    ax.set_yscale("log" if chart.y_axis.log else "linear")
    for axis, given in zip((ax.xaxis, ax.yaxis), chart.axes, strict=True):
        number_axis(axis, style, log=given.log, integer=given.integer)
        axis.set_visible(not chart.is_empty)
        axis.labelpad = 0.35 * style.font_size
    ax.tick_params(which="both", direction="in")
    ax.grid(color=style.theme.grid, linewidth=0.6 * style.line_scale**0.5)
    ax.set_axisbelow(True)
    if chart.is_empty:
        hint = wrapped(chart.hint, style.font_size, 0.9 * artists.size_of(ax)[0])
        ax.text(0.5, 0.5, hint, transform=ax.transAxes, ha="center", **plain(style, "muted"))


def _lay_out(
    ax: Axes, chart: Chart, style: Style, legend: LegendPlace, may_grow: bool, insists: bool
) -> ChartLayout:
    """Set the limits and add the legend. Lines whose labels have no room are named in it."""
    box, curves = fitted_box(chart), chart_entries(chart)
    growth = _GROWTH * (chart.y_axis.limits is None)
    _settle(ax, chart, box, style)

    def entries_of(layout: ChartLayout) -> tuple[Entry, ...]:
        lines = (Entry(line.label, line.colour, line.pen) for line in layout.unlabelled)
        with_note_last = sorted((*curves, *lines), key=lambda entry: entry.label == chart.note)
        return () if legend == "none" else tuple(with_note_last)

    def without_legend() -> ChartLayout:
        found = find_layout(chart, box, artists.size_of(ax), style, None, growth)
        assert found is not None
        return found

    layout = without_legend()
    entries = entries_of(layout)
    if entries and legend != "below":
        most = _GROWTH_ON_DEMAND if legend == "inside" else growth
        found = _with_legend_inside(ax, chart, style, entries, most)
        if found and found.inside and set(entries_of(found)) <= set(entries):
            legends.add_inside(ax, found.inside, style)
            return found
    notices = [legends.NO_ROOM_INSIDE] * bool(entries and legend == "inside")
    table, sheet = None, _sheet_of(ax)
    width, height = sheet.get_size_inches()
    for_plot = np.clip(_LEAST_PLOT * style.em / 96, _PLOT_SHARE * height, height)
    for_plot = _SHARE_IF_INSISTED * height if insists else for_plot
    while entries:
        room = (ax.bbox.x1 - (ax.yaxis.get_tightbbox() or ax.bbox).x0) * 96 / sheet.dpi
        if old := ax.get_legend():
            old.remove()
        table = legends.add_below(ax, entries, style, room, is_centred=False)
        tall = (ax.get_legend() or ax).get_window_extent().height / sheet.dpi
        if may_grow and (extra := tall + for_plot - height) > 0:
            sheet.set_size_inches(width, (np.ceil((height + extra) * sheet.dpi) + 1e-6) / sheet.dpi)
            notices.append(_PAGE_GREW)
        _settle(ax, chart, box, style)
        layout = without_legend()
        if (more := tuple(dict.fromkeys(entries + entries_of(layout)))) == tuple(
            dict.fromkeys(entries)
        ):
            break
        entries = more
    _settle(ax, chart, layout.box, style)
    return replace(layout, below=table, notice=" ".join(dict.fromkeys(notices)))


def _with_legend_inside(
    ax: Axes, chart: Chart, style: Style, entries: tuple[Entry, ...], growth: float
) -> ChartLayout | None:
    """Find a layout with the legend inside the axes, if there is one.

    Other limits bring other numbers and so move the axes. Then the search is repeated.
    """
    box = fitted_box(chart)
    for _ in range(3):
        checkpoint()
        size, places = artists.size_of(ax), legends.places_inside(ax, entries, style)
        found = find_layout(chart, box, size, style, places, growth) if places else None
        if found is None or found.box == box:
            return found
        _settle(ax, chart, box := found.box, style)
        if np.allclose(size, artists.size_of(ax), atol=0.5):
            return found
    return None


def _settle(ax: Axes, chart: Chart, box: Box, style: Style) -> None:
    """Show `box`, and give the axes the size that the figure's layout leaves them."""
    low, high = chart.values(np.reshape(box, (2, 2)))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    sheet, texts = _sheet_of(ax), None
    for _ in range(3):
        width, height = artists.size_of(ax)
        given = (chart.title, width), (chart.x_axis.label, width), (chart.y_axis.label, height)
        broken = [wrapped(text, style.font_size, max(room, 8 * style.em)) for text, room in given]
        if broken == texts:
            return
        texts = broken
        ax.set_title(texts[0], **plain(style))
        ax.set_xlabel(texts[1], **plain(style))
        ax.set_ylabel(texts[2], **plain(style))
        if engine := sheet.get_layout_engine():
            engine.execute(sheet)


def _sheet_of(ax: Axes) -> Figure:
    return ax.figure.figure
