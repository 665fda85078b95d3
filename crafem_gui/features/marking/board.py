"""A small diagram in the Marking tab, whose type shrinks until it fits."""

from dataclasses import dataclass, replace
from typing import Literal

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from crafem_gui.figures.theme import Colour, Style
from crafem_gui.model.appearance import Appearance
from crafem_gui.views.pens import font, q_colour
from solver_core.arrays import Point

_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}


@dataclass(frozen=True)
class Chalk:
    """A painter that takes a theme's colours."""

    painter: QPainter
    style: Style

    def width(self, text: str) -> float:
        return self.painter.fontMetrics().horizontalAdvance(text)

    def text(
        self,
        at: Point,
        text: str,
        colour: Colour = "text",
        align: Literal["left", "centre", "right"] = "centre",
    ) -> None:
        """One line, with its middle at the height of `at`."""
        self.painter.setPen(q_colour(colour, self.style))
        x = at[0] - _SHARE_BEFORE[align] * self.width(text)
        self.painter.drawText(QPointF(x, at[1] + 0.36 * self.style.em), text)

    def paragraph(self, box: QRectF, text: str, colour: Colour) -> float:
        """Returns its height."""
        self.painter.setPen(q_colour(colour, self.style))
        return self.painter.drawText(box, Qt.TextFlag.TextWordWrap, text).height()

    def fill(self, box: QRectF, colour: Colour, opacity: float = 1.0) -> None:
        self.painter.fillRect(box, q_colour(colour, self.style, opacity))

    def line(self, line: QLineF, colour: Colour, width: float) -> None:
        self.use_pen(colour, width)
        self.painter.drawLine(line)

    def use_pen(self, colour: Colour, width: float) -> None:
        self.painter.setPen(QPen(q_colour(colour, self.style), width * self.style.line_scale))


class Board(QWidget):
    size_in_ems: tuple[float, float]
    """The least width and height of the diagram, in multiples of the font size"""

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
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(font(style))
            self._paint(Chalk(painter, style), self.width(), self.height())

    def _paint(self, chalk: Chalk, width: float, height: float) -> None:
        raise NotImplementedError
