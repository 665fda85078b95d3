"""pyqtgraph's legend, with samples that grow with the style."""

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from crafem_gui.figures.chart import MARKER_SIZE
from crafem_gui.figures.legends import Entry, abridged, fitting_table
from crafem_gui.figures.theme import Style
from crafem_gui.views.pens import SMALL, font, markup, q_colour, q_pen, symbol_options

# In multiples of the legend's type size:
_SAMPLE = 1.9
_GAP = 0.4
_SPACE = 0.7
_ROW = 1.3
_SMALLEST_PIXELS = 9.5


def paint_sample(painter: QPainter, box: QRectF, entry: Entry, style: Style) -> None:
    middle, resolution = box.center(), painter.device().devicePixelRatioF()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if entry.tint:
        inset = 0.2 * box.height()
        painter.fillRect(
            box.adjusted(0, inset, 0, -inset), q_colour(entry.colour, style, entry.tint)
        )
    painter.setPen(q_pen(entry.pen, style, style.line_scale * resolution))
    painter.drawLine(QPointF(box.left() + 1, middle.y()), QPointF(box.right() - 1, middle.y()))
    if entry.marker or entry.is_arrow:
        size = min((MARKER_SIZE + 1) * style.line_scale, 0.65 * box.height())
        look = symbol_options(entry.marker or "circle", size, entry.colour, style, resolution)
        painter.translate(box.right() - size / 2 if entry.is_arrow else middle.x(), middle.y())
        drawSymbol(painter, **look | ({"symbol": "t2"} if entry.is_arrow else {}))


class Legend(pg.LegendItem):
    """It is placed by its view, and takes no clicks or drags."""

    def __init__(self) -> None:
        super().__init__(size=(1, 1), frame=False, sampleType=_Sample)
        self.entries: tuple[Entry, ...] = ()
        self._arranged: object = None
        self.layout.setContentsMargins(3, 2, 0, 2)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.setZValue(10)

    @staticmethod
    def column_size(entries: tuple[Entry, ...], style: Style) -> tuple[float, float]:
        """What `entries` need, one below the other."""
        widest = max(_widths(entries, style, SMALL), default=0.0)
        return widest + 3, len(entries) * _ROW * SMALL * style.em + 4

    def show_entries(
        self, entries: tuple[Entry, ...], style: Style, width: float, height: float, *, framed: bool
    ) -> None:
        """In one column if `framed`. Else in few rows: type shrinks first, and then the list."""
        if (entries, style, width, height, framed) == self._arranged:
            return
        self._arranged = entries, style, width, height, framed
        sizes = [s for s in (SMALL, 0.82, 0.74) if s == SMALL or s * style.em >= _SMALLEST_PIXELS]
        tables = {
            size: fitting_table(
                _widths(entries, style, size), width, int(height / (_ROW * size * style.em))
            )
            for size in sizes
        }
        size = min(
            sizes,
            key=lambda s: (
                -tables[s][1],
                -(-tables[s][1] // tables[s][0])
                + 5 * (max(_widths(entries, style, s), default=0) > width),
            ),
        )
        size, (columns, count) = (SMALL, (1, len(entries))) if framed else (size, tables[size])
        self.entries, em = abridged(entries, count), size * style.em
        self.frame = framed
        self.setPen(q_colour("grid", style))
        self.setBrush(q_colour("background", style, 0.9))
        if len(self.items) != count or self.columnCount != columns:
            self._make_cells(count, columns)
        metrics, longest = QFontMetricsF(font(style, size)), width - (_SAMPLE + _GAP) * em
        self.layout.setHorizontalSpacing(_GAP * em)
        widths = [0.0] * columns
        for index, ((sample, label), entry) in enumerate(
            zip(self.items, self.entries, strict=True)
        ):
            text = metrics.elidedText(entry.label, Qt.TextElideMode.ElideMiddle, longest)
            label.setText(markup(text, style, size=size))
            wide = metrics.horizontalAdvance(text) + (_SPACE - _GAP) * em
            for item, across in ((sample, _SAMPLE * em), (label, wide)):
                item.setMinimumSize(across, _ROW * em)
                item.setMaximumSize(across, _ROW * em)
            sample.entry, sample.style = entry, style
            widths[index % columns] = max(widths[index % columns], wide + (_SAMPLE + 2 * _GAP) * em)
        self.resize(sum(widths) + 3, -(-count // columns) * _ROW * em + 4)
        self.layout.activate()
        self.setVisible(bool(count))
        self.update()

    def hoverEvent(self, event: object) -> None:
        pass

    def mouseDragEvent(self, event: object) -> None:
        pass

    def _make_cells(self, count: int, columns: int) -> None:
        self.clear()
        self.columnCount = columns
        for index in range(count):
            sample, label = _Sample(None), pg.LabelItem(justify="left")
            label.item.document().setDocumentMargin(0)
            self.items.append((sample, label))
            self.layout.addItem(sample, index // columns, 2 * (index % columns))
            self.layout.addItem(label, index // columns, 2 * (index % columns) + 1)


class _Sample(pg.ItemSample):
    entry, style = Entry("", "text"), Style()

    def boundingRect(self) -> QRectF:
        return QRectF(self.rect())

    def paint(self, painter: QPainter, *_: object) -> None:
        paint_sample(painter, self.rect(), self.entry, self.style)

    def mouseClickEvent(self, event: object) -> None:
        pass


def _widths(entries: tuple[Entry, ...], style: Style, size: float) -> list[float]:
    metrics, extra = QFontMetricsF(font(style, size)), (_SAMPLE + _GAP + _SPACE) * size * style.em
    return [metrics.horizontalAdvance(entry.label) + extra for entry in entries]
