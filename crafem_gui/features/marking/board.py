"""A small drawing in the Marking tab, whose type shrinks until it fits."""

from dataclasses import replace

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.figures.canvas import Box, Canvas
from crafem_gui.figures.qt_canvas import QtCanvas
from crafem_gui.model.appearance import Appearance


class Board(QWidget):
    size_in_ems: tuple[float, float]
    """The least width and height of the drawing, in multiples of the font size"""

    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self._appearance = appearance
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(round(10 * self.size_in_ems[1]))
        appearance.changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        style, (width, height) = self._appearance.style, self.size_in_ems
        share = min(1.0, self.width() / width / style.em, self.height() / height / style.em)
        style = replace(style, font_size=share * style.font_size)
        with QPainter(self) as painter:
            canvas = QtCanvas(painter, style, self.devicePixelRatioF())
            self._paint(canvas, Box(0, 0, self.width(), self.height()))

    def _paint(self, canvas: Canvas, page: Box) -> None:
        raise NotImplementedError
