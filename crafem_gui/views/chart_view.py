"""The widget that shows a chart, and tells the values under the cursor."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.figures.canvas import Box, Canvas
from crafem_gui.figures.chart import Chart
from crafem_gui.figures.chart_curves import MARKER_SIZE
from crafem_gui.figures.chart_layout import ChartLayout, lay_out
from crafem_gui.figures.chart_painter import paint_chart
from crafem_gui.figures.lettering import elided, text_width
from crafem_gui.figures.qt_canvas import QtCanvas
from crafem_gui.figures.symbols import paint_markers, paint_plate
from crafem_gui.figures.theme import Style
from crafem_gui.figures.ticks import number_text
from crafem_gui.printing.output import painted_image

_REACH = 2.2
"""of the cursor, in multiples of the font size"""
_LEAST_SIZE = (22, 15)
"""of a chart that reads well, likewise"""


class ChartView(QWidget):
    """A chart is laid out only when it is painted, so setting many in a row costs nothing."""

    point_clicked = Signal(int, int)
    """with the index of the series, and of the point in it"""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._chart = Chart()
        self._wanted_style = Style()
        self._cursor: QPointF | None = None
        self._drawn: tuple[object, ChartLayout, QImage] | None = None
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(160, 120)
        self.setAccessibleName("Plot")

    @property
    def chart(self) -> Chart:
        return self._chart

    def set_chart(self, chart: Chart) -> None:
        self._chart = chart
        self.update()

    def set_style(self, style: Style) -> None:
        self._wanted_style = style
        self.update()

    def position_of(self, series: int, index: int) -> QPointF | None:
        """Where a point is in the widget, if it is drawn."""
        point = self._drawing()[0].point(series, index)
        return None if point is None else QPointF(*point)

    @property
    def hover_lines(self) -> list[str]:
        """What the box beside the cursor says."""
        hovered = self._hovered()
        if hovered is None:
            return []
        chart, series = self._chart, self._chart.series[hovered[0]]
        x, y = (number_text(float(values[hovered[1]])) for values in (series.x, series.y))
        place = f"{chart.x_axis.label or 'x'}: {x}"
        if series.label:  # It may end in a rate, which the value must not follow.
            return [series.label, f"value: {y}", place]
        return [f"{chart.y_axis.label or 'value'}: {y}", place]

    def sizeHint(self) -> QSize:
        return QSize(380, 300)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawImage(QPointF(0, 0), self._drawing()[1])
            self._paint_hover(QtCanvas(painter, self._style, self.devicePixelRatioF()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._cursor = event.position()
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._cursor = event.position()
        hovered = self._hovered()
        if hovered is not None and event.button() == Qt.MouseButton.LeftButton:
            self.point_clicked.emit(*hovered)

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = None
        self.update()

    @property
    def _style(self) -> Style:
        """Large type shrinks, down to the usual size, before it crowds the data out."""
        wanted = self._wanted_style
        fitting = min(self.width() / _LEAST_SIZE[0], self.height() / _LEAST_SIZE[1]) / wanted.em
        share = min(1.0, max(fitting, Style().font_size / wanted.font_size))
        line_scale = max(min(1.0, wanted.line_scale), share * wanted.line_scale)
        return replace(wanted, font_size=share * wanted.font_size, line_scale=line_scale)

    def _drawing(self) -> tuple[ChartLayout, QImage]:
        page, resolution = Box(0, 0, self.width(), self.height()), self.devicePixelRatioF()
        state = self._chart, self._style, page, resolution
        if self._drawn is None or self._drawn[0] != state:
            layout = lay_out(self._chart, page, self._style)
            with painted_image(page, self._style, resolution) as (image, canvas):
                paint_chart(canvas, self._chart, layout, page)
            self._drawn = state, layout, image
        return self._drawn[1:]

    def _hovered(self) -> tuple[int, int] | None:
        if self._cursor is None:
            return None
        cursor = self._cursor.x(), self._cursor.y()
        return self._drawing()[0].nearest(cursor, _REACH * self._style.em)

    def _paint_hover(self, canvas: Canvas) -> None:
        hovered, em = self._hovered(), self._style.em
        point = None if hovered is None else self._drawing()[0].point(*hovered)
        if hovered is None or point is None:
            return
        size = 1.9 * MARKER_SIZE * self._style.line_scale
        colour = self._chart.series[hovered[0]].colour
        paint_markers(canvas, np.array([point]), "ring", size, colour)
        lines = [elided(line, em, self.width() - 2 * em) for line in self.hover_lines]
        width = max(text_width(line, em) for line in lines) + em
        height = (0.6 + 1.3 * len(lines)) * em
        left = max(2.0, min(point[0] - width / 2, self.width() - width - 2))
        top = point[1] - height - em if point[1] > height + em else point[1] + 1.5 * em
        paint_plate(canvas, Box(left, top, left + width, top + height), outlined=True)
        for index, line in enumerate(lines):
            canvas.text((left + em / 2, top + em * (0.95 + 1.3 * index)), line, align="left")
