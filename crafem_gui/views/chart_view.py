"""The widget that shows a chart, and tells the values under the cursor."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent

from crafem_gui.figures.chart import FILL_OPACITY, Chart, Zoom
from crafem_gui.figures.legends import chart_entries
from crafem_gui.figures.numerals import value_text
from crafem_gui.figures.placing import fitted_box, marker_size, ornaments, simplified
from crafem_gui.figures.primitives import Pen
from crafem_gui.figures.theme import Style
from crafem_gui.views import pyqtgraph_insides as insides
from crafem_gui.views.figure_view import FigureView
from crafem_gui.views.items import Items
from crafem_gui.views.pens import q_colour, q_pen, show_text, symbol_options

_REACH = 2.2
"""of the cursor, in multiples of the font size"""
_LEAST_SIZE = (22, 15)
"""of a chart that reads well, likewise"""
_MOST_SHARE_OF_LEGEND = 0.3
_MOST_ZOOM = 1e5
_MOST_POINTS_OF_WIDE_LINE = 500
"""Qt takes long for a wide line with more. It is simplified, or thin under its markers."""


class ChartView(FigureView):
    """Until it is zoomed or panned, it fits each chart."""

    point_clicked = Signal(int, int)
    """with the index of the series, and of the point in it"""
    threshold_dragged = Signal(int, float)
    """with its index and its new value"""
    zoom_changed = Signal()
    """by the user"""

    def __init__(self) -> None:
        super().__init__()
        self.chart, self._wanted_style = Chart(), Style()
        self.zoomed_to: Zoom | None = None
        self._hovered: tuple[int, int] | None = None
        self._curves: list[pg.PlotDataItem] = []
        self._lines: list[pg.InfiniteLine] = []
        self._ornaments, self._tip = Items(self.box, 50), pg.TextItem()
        self.graphics.addItem(self._tip)
        self.plot.showGrid(x=True, y=True, alpha=0.2)
        for axis in self.axes:
            axis.setZValue(-200)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Plot")

    def set_chart(self, chart: Chart, zoom: Zoom | None = None) -> None:
        self.chart, self.zoomed_to = chart, zoom if zoom and zoom.suits(chart) else None
        self._draw()

    def set_style(self, style: Style) -> None:
        self._wanted_style = style
        self._draw()

    def fit(self) -> None:
        self.set_chart(self.chart)
        self.zoom_changed.emit()

    def position_of(self, series: int, index: int) -> QPointF | None:
        """Return where a point is in the widget, if it is drawn."""
        point = self.chart.point(series, index)
        is_drawn = point is not None and self._shown_box.holds(point)
        return self.to_screen((point[0], point[1])) if point is not None and is_drawn else None

    @property
    def hover_lines(self) -> list[str]:
        """What the box beside the cursor says."""
        if self._hovered is None:
            return []
        chart, series = self.chart, self.chart.series[self._hovered[0]]
        x, y = (value_text(float(values[self._hovered[1]])) for values in (series.x, series.y))
        place = f"{chart.x_axis.label or 'x'}: {x}"
        if series.label:  # It may end in a rate, which the value must not follow.
            return [series.label, f"value: {y}", place]
        return [f"{chart.y_axis.label or 'value'}: {y}", place]

    def allowed_scale(self, scale: float, centre: QPointF) -> float:
        shown, whole = self._shown_box, fitted_box(self.chart)
        shares = shown.width / whole.width, shown.height / whole.height
        return min(max(scale, min(1.0, 1 / _MOST_ZOOM / min(shares))), max(1.0, 10 / max(shares)))

    def sizeHint(self) -> QSize:
        return QSize(380, 300)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _on_mouse(self, event: QMouseEvent, is_click: bool) -> bool:
        self._hover(None if event.buttons() and self._has_moved else event.position())
        if is_click and event.button() == Qt.MouseButton.LeftButton and self._hovered:
            self.point_clicked.emit(*self._hovered)
        return False

    def _on_moved(self) -> None:
        self.set_chart(self.chart, Zoom.of(self.chart, self._shown_box))
        self.zoom_changed.emit()

    def _draw(self) -> None:
        wanted, chart = self._wanted_style, self.chart
        # Large type shrinks, down to the usual size, before it crowds the data out.
        fitting = min(self.width() / _LEAST_SIZE[0], self.height() / _LEAST_SIZE[1]) / wanted.em
        share = min(1.0, max(fitting, Style().font_size / wanted.font_size))
        line_scale = max(min(1.0, wanted.line_scale), share * wanted.line_scale)
        self._style = style = Style(wanted.theme, share * wanted.font_size, line_scale)
        for item, axis in zip(self.axes, chart.axes, strict=True):
            item.describe(axis, style)
            item.setTicks([] if chart.is_empty else None)
        box, em = fitted_box(self.zoomed_to.applied(chart) if self.zoomed_to else chart), style.em
        self.box.setRange(xRange=box[::2], yRange=box[1::2], padding=0)
        foot = QRectF(3, 0, self.width() - 6, _MOST_SHARE_OF_LEGEND * self.height())
        foot.moveBottom(self.height() - 2)
        self.legend.show_entries(chart_entries(chart), style, foot)
        area = QRectF(self.rect()).adjusted(0.3 * em, 0.6 * em, -0.9 * em, -3)
        area.setHeight(area.height() - self.legend.height())
        self._place_plot(area, chart.title, has_axes=True)
        self._say(chart.hint * chart.is_empty, "muted")
        self._draw_curves()
        self._draw_thresholds()
        size = self.box.width(), self.box.height()
        self._ornaments.show(ornaments(chart, box, size, style), self._sight)
        self._hover(None)

    def _draw_curves(self) -> None:
        chart, style, box = self.chart, self._style, self._shown_box
        resolution, size = self.devicePixelRatioF(), (self.box.width(), self.box.height())
        new_curve = partial(pg.PlotDataItem, dynamicRangeLimit=None)
        self._keep(self._curves, len(chart.series), new_curve)
        for curve, series, trace in zip(self._curves, chart.series, chart.traces, strict=True):
            line, is_long = trace.line, len(trace.line) > _MOST_POINTS_OF_WIDE_LINE
            if is_long and not (series.marker or chart.x_axis.log or chart.y_axis.log):
                line = simplified(line, box, (resolution * size[0], resolution * size[1]))
            is_thin = is_long and series.marker
            scale = 1 / series.width if is_thin else style.line_scale * resolution
            shape, diameter = trace.marker or "circle", marker_size(trace, box, size, style)
            look = symbol_options(shape, diameter, series.colour, style, resolution)
            sizes = np.resize([look["size"], 0], len(line)) if series.steps else look["size"]
            if insides.log_mode(curve) != (logs := [chart.x_axis.log, chart.y_axis.log]):
                curve.clear()  # The old numbers may have no logarithm.
                curve.setLogMode(*logs)
            foot = box.bottom - box.height if chart.y_axis.log else series.base
            curve.setData(
                *line.T,
                name=series.label,
                pen=series.pen and q_pen(series.pen, style, scale),
                connect="finite",
                antialias=True,
                symbol=trace.marker and look["symbol"],
                symbolSize=sizes,
                symbolPen=look["pen"],
                symbolBrush=look["brush"],
                fillLevel=foot if series.filled else None,
                fillBrush=q_colour(series.colour, style, FILL_OPACITY) if series.filled else None,
            )

    def _draw_thresholds(self) -> None:
        chart, axis, style = self.chart, self.chart.y_axis, self._style
        scale = style.line_scale * self.devicePixelRatioF()
        shown = [t for t in chart.thresholds if not chart.is_empty and (t.y > 0 or not axis.log)]
        self._keep(self._lines, len(shown), self._new_line)
        for line, threshold in zip(self._lines, shown, strict=True):
            pen, ends = threshold.pen, threshold.movable
            line.setPen(q_pen(pen, style, scale))
            line.setHoverPen(q_pen(replace(pen, width=3.5, dash="solid"), style, scale))
            line.setMovable(ends is not None)
            show_text(line.label, "", style, threshold.colour, 0.9, plate=True)
            text = threshold.label + " ↕" * bool(ends)
            line.label.setFormat(text.replace("{", "{{").replace("}", "}}"))
            if not insides.is_dragged(line):
                line.setBounds(axis.coordinates(ends).tolist() if ends else (None, None))
                line.setValue(float(axis.coordinates(threshold.y)))

    def _new_line(self) -> pg.InfiniteLine:
        options = {"position": 0.99, "anchors": [(1, 1), (1, 1)]}
        line = pg.InfiniteLine(angle=0, label="", labelOpts=options)
        line.setZValue(40)
        line.sigDragged.connect(partial(self._on_dragged, len(self._lines)))
        line.sigPositionChangeFinished.connect(self._draw_thresholds)
        return line

    def _on_dragged(self, index: int, line: pg.InfiniteLine) -> None:
        self.threshold_dragged.emit(index, float(self.chart.y_axis.values(line.value())))

    def _keep(self, items: list[Any], count: int, make: Callable[[], Any]) -> None:
        """Add or remove `items` until the plot has just `count` of them."""
        while len(items) > count:
            self.box.removeItem(items.pop())
        while len(items) < count:
            items.append(make())
            self.box.addItem(items[-1], ignoreBounds=True)

    def _hover(self, cursor: QPointF | None) -> None:
        box, em, self._hovered = self._shown_box, self._style.em, None
        if cursor is not None and self.box.sceneBoundingRect().contains(cursor):
            pixels = self.box.width() / box.width, self.box.height() / box.height
            reach = _REACH * em
            for series, trace in enumerate(self.chart.traces):
                distances = np.hypot(*((trace.points - self.to_world(cursor)) * pixels).T)
                distances[~box.holds(trace.points)] = np.inf
                if (least := distances.min(initial=np.inf)) <= reach:
                    self._hovered, reach = (series, int(trace.indices[distances.argmin()])), least
        self._tip.setVisible(self._hovered is not None)
        if self._hovered and (at := self.position_of(*self._hovered)):
            show_text(self._tip, "\n".join(self.hover_lines), self._style, "text", 1.0, plate=True)
            insides.set_border(self._tip, q_pen(Pen("muted", 1.0), self._style))
            size = self._tip.boundingRect()
            left = max(2.0, min(at.x() - size.width() / 2, self.width() - size.width() - 2))
            above = at.y() - size.height() - em / 2
            self._tip.setPos(left, above if above > 0 else at.y() + 1.5 * em)
