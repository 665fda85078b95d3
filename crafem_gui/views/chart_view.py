"""The widget that shows a chart, and tells the values under the cursor."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from crafem_gui.figures.chart import FILL_OPACITY, MARKER_SIZE, Chart, Zoom
from crafem_gui.figures.legends import chart_entries
from crafem_gui.figures.numerals import value_text
from crafem_gui.figures.placing import CORNERS, Room, fitted_box, marker_size
from crafem_gui.figures.primitives import Pen, Sight
from crafem_gui.figures.scene import Markers
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.views.figure_view import FigureView
from crafem_gui.views.items import Items
from crafem_gui.views.pens import SMALL, q_colour, q_pen, show_text, symbol_options
from solver_core.arrays import Floats

_REACH = 2.2
"""of the cursor, in multiples of the font size"""
_LEAST_SIZE = (22, 15)
"""of a chart that reads well, likewise"""
_MOST_ZOOM = 1e5
_MOST_POINTS_OF_WIDE_LINE = 500
"""Qt takes long for a wide line with more."""


class ChartView(FigureView):
    """Until it is zoomed or panned, it fits each chart."""

    point_clicked = Signal(int, int)
    """with the index of the series, and of the point in it"""
    threshold_dragged = Signal(int, float)
    """with its index and its new value"""
    zoom_changed = Signal()
    """by the user"""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._chart, self._wanted_style, self._corner = Chart(), Style(), CORNERS[0]
        self.zoomed_to: Zoom | None = None
        self._cursor: QPointF | None = None
        self._curves: list[pg.PlotDataItem] = []
        self._lines: list[pg.InfiniteLine] = []
        self._slopes: list[pg.PlotCurveItem] = []
        self._labels: list[pg.TextItem] = []
        self._rings, self._hover_ring = Items(self.box, 50), Items(self.box, 60)
        self._hint, self._hover = pg.TextItem(anchor=(0.5, 0.5)), pg.TextItem()
        for item in (self._hint, self._hover):
            self.graphics.addItem(item)
            item.setZValue(20)
        self.plot.showGrid(x=True, y=True, alpha=0.2)
        for axis in self.axes:
            axis.setZValue(-200)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Plot")
        self.setAccessibleDescription("The wheel, + and − zoom; a drag or the arrows pan; 0 fits.")

    @property
    def chart(self) -> Chart:
        return self._chart

    def set_chart(self, chart: Chart, zoom: Zoom | None = None) -> None:
        self._chart, self.zoomed_to = chart, zoom if zoom and zoom.suits(chart) else None
        self._draw()

    def set_style(self, style: Style) -> None:
        self._wanted_style = style
        self._draw()

    def fit(self) -> None:
        self.set_chart(self._chart)
        self.zoom_changed.emit()

    def position_of(self, series: int, index: int) -> QPointF | None:
        """Where a point is in the widget, if it is drawn."""
        point = self._chart.point(series, index)
        shows = point is not None and self._shown_box.holds(point)
        return self.to_screen((point[0], point[1])) if point is not None and shows else None

    @property
    def hover_lines(self) -> list[str]:
        """What the box beside the cursor says."""
        hovered = self._hovered()
        if hovered is None:
            return []
        chart, series = self._chart, self._chart.series[hovered[0]]
        x, y = (value_text(float(values[hovered[1]])) for values in (series.x, series.y))
        place = f"{chart.x_axis.label or 'x'}: {x}"
        if series.label:  # It may end in a rate, which the value must not follow.
            return [series.label, f"value: {y}", place]
        return [f"{chart.y_axis.label or 'value'}: {y}", place]

    def allowed_scale(self, scale: float, centre: QPointF) -> float:
        shown, whole = self._shown_box, fitted_box(self._chart)
        shares = shown.width / whole.width, shown.height / whole.height
        least, most = min(1.0, 1 / _MOST_ZOOM / min(shares)), max(1.0, 10 / max(shares))
        return min(max(scale, least), most)

    def sizeHint(self) -> QSize:
        return QSize(380, 300)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = None
        self._draw_hover()

    def _on_mouse(self, event: QMouseEvent, is_click: bool) -> bool:
        self._cursor = None if event.buttons() and self._has_moved else event.position()
        self._draw_hover()
        if (
            is_click
            and event.button() == Qt.MouseButton.LeftButton
            and (hovered := self._hovered())
        ):
            self.point_clicked.emit(*hovered)
        return False

    def _on_moved(self) -> None:
        if not self._chart.is_empty:
            self.zoomed_to = Zoom.of(self._chart, self._shown_box)
            self.zoom_changed.emit()
        self._arrange()

    def _draw(self) -> None:
        wanted, chart = self._wanted_style, self._chart
        # Large type shrinks, down to the usual size, before it crowds the data out.
        fitting = min(self.width() / _LEAST_SIZE[0], self.height() / _LEAST_SIZE[1]) / wanted.em
        share = min(1.0, max(fitting, Style().font_size / wanted.font_size))
        line_scale = max(min(1.0, wanted.line_scale), share * wanted.line_scale)
        self._style = style = Style(wanted.theme, share * wanted.font_size, line_scale)
        self.graphics.setBackground(q_colour("background", style))
        self.box.setBorder(q_colour("muted", style))
        self.box.setMouseEnabled(not chart.is_empty, not chart.is_empty)
        for item, axis in zip(self.axes, (chart.x_axis, chart.y_axis), strict=True):
            item.describe(axis, style)
            item.setTicks([] if chart.is_empty else None)
        box = fitted_box(self.zoomed_to.applied(chart) if self.zoomed_to else chart)
        self.box.setRange(xRange=box[::2], yRange=box[1::2], padding=0)
        self._draw_thresholds()
        self._arrange()
        self._draw_curves()

    def _draw_curves(self) -> None:
        chart, style, box = self._chart, self._style, self._shown_box
        resolution, size = self.devicePixelRatioF(), (self.box.width(), self.box.height())
        self._keep(self._curves, len(chart.series), pg.PlotDataItem)
        for curve, series, trace in zip(self._curves, chart.series, chart.traces, strict=True):
            pen = Pen(series.colour, series.width, series.line) if series.line else None
            scale = style.line_scale * resolution
            if len(trace.line) > _MOST_POINTS_OF_WIDE_LINE and series.marker:
                scale = min(scale, 1 / series.width)
            shape = series.marker or ("circle" if len(trace.indices) == 1 else None)
            marker = (
                marker_size(trace, box, size, style.line_scale)
                if pen
                else MARKER_SIZE * style.line_scale
            )
            look = symbol_options(shape or "circle", marker, series.colour, style, resolution)
            symbols = np.where(np.arange(len(trace.line)) % 2, 0.0, look["size"])
            curve.setLogMode(chart.x_axis.log, chart.y_axis.log)
            curve.setData(
                *trace.line.T,
                name=series.label,
                pen=q_pen(pen, style, scale) if pen else None,
                connect="finite",
                antialias=True,
                symbol=look["symbol"] if shape else None,
                symbolSize=symbols if series.steps else look["size"],
                symbolPen=look["pen"],
                symbolBrush=look["brush"],
                fillLevel=(box.bottom - box.height) * chart.y_axis.log if series.filled else None,
                fillBrush=q_colour(series.colour, style, FILL_OPACITY) if series.filled else None,
            )
        points = [p for p in (chart.point(*item) for item in chart.highlights) if p is not None]
        self._show_rings(self._rings, np.reshape(points, (-1, 2)), "text")

    def _draw_thresholds(self) -> None:
        chart, style = self._chart, self._style
        shown = () if chart.is_empty else chart.thresholds
        self._keep(self._lines, len(shown), self._new_line)
        for line, threshold in zip(self._lines, shown, strict=True):
            pen, scale = (
                Pen(threshold.colour, 1.6, "dashed"),
                style.line_scale * self.devicePixelRatioF(),
            )
            line.setPen(q_pen(pen, style, scale))
            line.setHoverPen(q_pen(replace(pen, width=3.5, dash="solid"), style, scale))
            line.setMovable(threshold.movable is not None)
            line.setCursor(
                Qt.CursorShape.SizeVerCursor if threshold.movable else Qt.CursorShape.ArrowCursor
            )
            show_text(line.label, "", style, threshold.colour, SMALL, plate=True)
            line.label.setFormat(
                threshold.label.replace("{", "{{").replace("}", "}}")
                + " ↕" * bool(threshold.movable)
            )
            y = float(chart.y_axis.coordinates(threshold.y))
            line.setVisible(bool(np.isfinite(y)))
            if not line.moving and np.isfinite(y):
                ends = threshold.movable and chart.y_axis.coordinates(threshold.movable).tolist()
                line.setBounds(ends or (None, None))
                line.setValue(y)
            line.label.valueChanged()

    def _new_line(self) -> pg.InfiniteLine:
        options = {"position": 0.99, "anchors": [(1, 1), (1, 1)]}
        line = pg.InfiniteLine(angle=0, label="", labelOpts=options)
        line.setZValue(40)
        line.sigDragged.connect(partial(self._on_dragged, len(self._lines)))
        line.sigPositionChangeFinished.connect(self._draw_thresholds)
        return line

    def _on_dragged(self, index: int, line: pg.InfiniteLine) -> None:
        self.threshold_dragged.emit(index, float(self._chart.y_axis.values(line.value())))

    def _arrange(self) -> None:
        """The legend hides no data: it goes in a free corner, or else below the axes."""
        chart, style, em = self._chart, self._style, self._style.em
        show_text(self._title, chart.title, style, "text", 1.0, plate=False)
        self._title.setPos(self.width() / 2, 0.2 * em)
        area = QRectF(self.rect()).adjusted(
            0.3 * em, em * (1.8 if chart.title else 0.6), -0.9 * em, -0.2 * em
        )
        self.axes[1].fit_width(area.height() - 3 * em)
        self._place_plot(area)
        room, entries, inner = (
            Room(chart, self._shown_box),
            chart_entries(chart),
            self.box.sceneBoundingRect(),
        )
        width, height = self.legend.column_size(entries, style)
        corner = room.free_corner(
            (width + em) / inner.width(), (height + em) / inner.height(), self._corner
        )
        self.legend.show_entries(
            entries, style, self.width() - 6, 0.4 * self.height(), framed=bool(corner)
        )
        if corner is not None:
            self._corner, free = (
                corner,
                inner.adjusted(5, 5, -5 - self.legend.width(), -5 - self.legend.height()),
            )
            self.legend.setPos(
                free.left() + corner[0] * free.width(), free.bottom() - corner[1] * free.height()
            )
        elif entries:
            top = self.height() - self.legend.height()
            self.legend.setPos(max(0.0, (self.width() - self.legend.width()) / 2), top)
            self._place_plot(area.adjusted(0, 0, 0, 0.3 * em - self.legend.height()))
        self._draw_slopes(room)
        self._hint.setTextWidth(-1)
        show_text(self._hint, chart.hint * chart.is_empty, style, "muted", 1.0, plate=False)
        self._hint.setTextWidth(min(self._hint.boundingRect().width() + 1, inner.width() - em))
        self._hint.setPos(inner.center())
        self._draw_hover()

    def _draw_slopes(self, room: Room) -> None:
        style, labels = self._style, [label for item in room.triangles for label in item.labels]
        self._keep(self._slopes, len(room.triangles), pg.PlotCurveItem)
        self._keep(self._labels, len(labels), pg.TextItem)
        pen = q_pen(Pen("muted", 1.1), style, style.line_scale * self.devicePixelRatioF())
        for curve, triangle in zip(self._slopes, room.triangles, strict=True):
            x, y = triangle.corners[[0, 1, 2, 0]].T
            brush = q_colour("muted", style, 0.1)
            curve.setData(x, y, pen=pen, brush=brush, fillLevel="enclosed", antialias=True)
        for item, (point, text, (right, up)) in zip(self._labels, labels, strict=True):
            show_text(item, text, style, "muted", SMALL, plate=False)
            item.setAnchor((right, 1 - up))
            item.setPos(*point.tolist())

    def _keep(self, items: list[Any], count: int, make: Callable[[], Any]) -> None:
        """Have just `count` of these items in the plot."""
        while len(items) > count:
            self.box.removeItem(items.pop())
        while len(items) < count:
            items.append(make())
            self.box.addItem(items[-1], ignoreBounds=True)

    def _show_rings(self, items: Items, points: Floats, colour: Colour) -> None:
        rings = Markers(points, "ring", 2 * MARKER_SIZE * self._style.line_scale, colour=colour)
        items.show(
            [rings], Sight(self._shown_box, 1.0, self._style, resolution=self.devicePixelRatioF())
        )

    def _hovered(self) -> tuple[int, int] | None:
        if self._cursor is None or not self.box.sceneBoundingRect().contains(self._cursor):
            return None
        box, cursor = self._shown_box, self.to_world(self._cursor)
        pixels = self.box.width() / box.width, self.box.height() / box.height
        found, reach = None, _REACH * self._style.em
        for series, trace in enumerate(self._chart.traces):
            distances = np.hypot(*((trace.points - cursor) * pixels).T)
            distances[~box.holds(trace.points)] = np.inf
            if (least := distances.min(initial=np.inf)) <= reach:
                found, reach = (series, int(trace.indices[distances.argmin()])), least
        return found

    def _draw_hover(self) -> None:
        hovered, em = self._hovered(), self._style.em
        point = None if hovered is None else self._chart.point(*hovered)
        self._hover.setVisible(point is not None)
        if hovered is None or point is None:
            self._show_rings(self._hover_ring, np.empty((0, 2)), "text")
            return
        self._show_rings(self._hover_ring, point[None], self._chart.series[hovered[0]].colour)
        show_text(self._hover, "\n".join(self.hover_lines), self._style, "text", 1.0, plate=True)
        self._hover.border = q_pen(Pen("grid", 1.0), self._style)
        at, size = self.to_screen((point[0], point[1])), self._hover.boundingRect().size()
        left = max(2.0, min(at.x() - size.width() / 2, self.width() - size.width() - 2))
        above = at.y() - size.height() - em
        self._hover.setPos(left, above if above > 0 else at.y() + 1.5 * em)
