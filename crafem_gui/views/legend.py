"""pyqtgraph's legend, with samples that grow with the style."""

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from crafem_gui.figures.chart import MARKER_SIZE
from crafem_gui.figures.legends import Entry, abridged, fitting_table
from crafem_gui.figures.theme import Style
from crafem_gui.views import pyqtgraph_insides as insides
from crafem_gui.views.pens import font, markup, q_colour, q_pen, symbol_options

ROW = 1.15
"""in multiples of the font size, as are these:"""
_SAMPLE, _GAP, _TYPE = 1.6, 0.35, 0.84


def paint_sample(painter: QPainter, box: QRectF, entry: Entry, style: Style) -> None:
    middle, resolution = box.center(), painter.device().devicePixelRatioF()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(box.adjusted(0, 3, 0, -3), q_colour(entry.colour, style, entry.tint))
    painter.setPen(q_pen(entry.pen, style, style.line_scale * resolution))
    painter.drawLine(QPointF(box.left() + 1, middle.y()), QPointF(box.right() - 1, middle.y()))
    if entry.marker or entry.is_arrow:
        size = min((MARKER_SIZE + 1) * style.line_scale, 0.65 * box.height())
        look = symbol_options(entry.marker or "circle", size, entry.colour, style, resolution)
        painter.translate(box.right() - size / 2 if entry.is_arrow else middle.x(), middle.y())
        insides.draw_symbol(painter, look | ({"symbol": "t2"} if entry.is_arrow else {}))


class Legend(pg.LegendItem):
    """It stands below its plot, in as few rows as fit, and cannot be dragged away."""

    def __init__(self) -> None:
        super().__init__(size=(1, 1), frame=False)
        self._shown: object = None
        self._table: object = None
        self._cells: list[tuple[_Sample, pg.LabelItem]] = []
        insides.fill_geometry(self)
        self.setEnabled(False)

    def show_entries(self, entries: tuple[Entry, ...], style: Style, room: QRectF) -> None:
        """Show `entries`, with the legend centred at the foot of `room`."""
        if (entries, style, room.size()) != self._shown:
            self._shown, em = (entries, style, room.size()), style.em
            metrics, extra = QFontMetricsF(font(style, _TYPE)), (_SAMPLE + 3 * _GAP) * em
            widths = [metrics.horizontalAdvance(entry.label) + extra for entry in entries]
            most_rows, longest = int(room.height() / ROW / em), room.width() - extra
            columns, count = fitting_table(widths, room.width() + em / 2, most_rows)
            shown = abridged(entries, count)
            self._make_cells(len(shown), columns, style)
            for (sample, label), entry in zip(self._cells, shown, strict=True):
                text = metrics.elidedText(entry.label, Qt.TextElideMode.ElideMiddle, longest)
                sample.entry = entry
                sample.update()
                if label.text != (text := markup(text, style, size=_TYPE)):
                    label.setText(text)
            insides.shrink_legend(self)
        self.setPos(room.center().x() - self.width() / 2, room.bottom() - self.height())

    def _make_cells(self, count: int, columns: int, style: Style) -> None:
        """Make the legend's cells, unless the present ones will do.

        In a run only the texts change, and making a cell takes long.
        """
        if (count, columns, style) != self._table:
            self._table = count, columns, style
            samples = [_Sample(style) for _ in range(count)]
            labels = insides.set_legend_cells(self, samples, columns, _GAP * style.em)
            self._cells = list(zip(samples, labels, strict=True))

    def hoverEvent(self, event: object) -> None:
        pass


class _Sample(pg.ItemSample):
    def __init__(self, style: Style) -> None:
        super().__init__(None)
        self._style, self.entry = style, Entry("", "text")
        self.setFixedWidth(_SAMPLE * style.em)
        self.setFixedHeight(ROW * style.em)

    def boundingRect(self) -> QRectF:
        return QRectF(self.rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        paint_sample(painter, self.rect(), self.entry, self._style)
