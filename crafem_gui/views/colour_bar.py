"""pyqtgraph's colour bar, whose ends can be dragged."""

from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainterPath, QPolygonF
from PySide6.QtWidgets import QGraphicsPathItem

from crafem_gui.figures.chart import Axis
from crafem_gui.figures.colour_maps import bar_label, colour_scale, colour_table, map_of
from crafem_gui.figures.scene import ColourField
from crafem_gui.figures.theme import Style
from crafem_gui.views import pyqtgraph_insides as insides
from crafem_gui.views.axes import NumberAxis
from crafem_gui.views.pens import fitted, q_colour, show_text

# In multiples of the font size:
WIDTH = 6.2
"""of an upright bar, with its text"""
HEIGHT = 4.0
"""of a lying one"""
_THICKNESS = 0.95
_LONGEST = 26.0
_TIP = 0.9


class ColourBar(pg.ColorBarItem):
    """An end beyond which the field has values is pointed."""

    dragged = Signal(float, float)
    """with the values that the ends should have"""
    clicked = Signal()

    def __init__(self, *, is_upright: bool) -> None:
        orientation, side = ("vertical", "right") if is_upright else ("horizontal", "bottom")
        super().__init__(interactive=False, orientation=orientation, colorMapMenu=False)
        self._is_upright, self._axis, self._map = is_upright, Axis(), ""
        self._grabbed: tuple[int, tuple[float, float]] = 0, (0.0, 1.0)
        self._numbers = NumberAxis(side)
        self._numbers.setStyle(tickLength=3, tickTextOffset=3, maxTickLevel=0)
        insides.replace_colour_bar_axis(self, self._numbers)
        for other in {"left", "right", "top", "bottom"} - {side}:
            self.hideAxis(other)
        insides.fill_geometry(self)
        self.tips = QGraphicsPathItem(self), QGraphicsPathItem(self)
        """At the low and at the high end"""
        self._name = pg.TextItem(anchor=(0.5, 1))
        self._name.setParentItem(self)
        self.getViewBox().setToolTip("Drag an end to change the range, or click to type it")
        self.getViewBox().setCursor(
            Qt.CursorShape.SizeVerCursor if is_upright else Qt.CursorShape.SizeHorCursor
        )

    def show_field(self, field: ColourField, style: Style, page: QRectF, area: QRectF) -> QRectF:
        """Show the colour bar of `field` beside or below `area`.

        Return `area`, made narrower if the numbers need that.
        """
        self.show()  # pyqtgraph gives a hidden axis no width.
        scale, name, em = colour_scale(field), map_of(field, style.theme), style.em
        self._axis, thickness = Axis(log=scale.log), _THICKNESS * em
        self._numbers.describe(self._axis, style)
        self.getViewBox().setBorder(style.theme.muted)
        if name != self._map:
            self._map = name
            self.setColorMap(_colour_map(name))
        self.setLevels(tuple(self._axis.coordinates((scale.low, scale.high)).tolist()))
        side = page.height() if self._is_upright else page.width()
        length = max(0.4 * side, min(side - 6 * em, _LONGEST * em))
        label, size = fitted(bar_label(field), style, side - em)
        show_text(self._name, label, style, "text", size, plate=False)
        # A short label is not turned: a turned u reads as n.
        self._name.setAngle(90 * (is_turned := self._is_upright and len(label) > 5))
        if not self._is_upright:
            thickness *= 0.8
        insides.set_colour_bar_thickness(self, thickness, is_upright=self._is_upright)
        for end, beyond in enumerate((scale.below, scale.above)):
            self.tips[end].setVisible(beyond is not None)
            self._shape_tip(end, length, thickness, style)
        if self._is_upright:
            self._numbers.fit_width(length, page.right() - area.right() - 1.5 * em - thickness)
            left = page.right() - self._numbers.maximumWidth() - thickness
            self.setGeometry(left, (side - length) / 2, page.right() - left, length)
            self._name.setPos(*((-0.1 * em, length / 2) if is_turned else (thickness / 2, -em / 2)))
            return area.adjusted(0, 0, left - 1.5 * em - area.right(), 0)
        self.setGeometry((side - length) / 2, area.bottom() + 1.6 * em, length, 2.3 * em)
        self._name.setPos(length / 2, 0)
        return area

    def _shape_tip(self, end: int, length: float, thickness: float, style: Style) -> None:
        """Shape and colour the pointed tip at one end of the bar.

        `end` is 0 for the low one and 1 for the high one.
        """
        is_far = bool(end) != self._is_upright  # On screen, y grows downwards.
        base, point = (length, length + _TIP * style.em) if is_far else (0, -_TIP * style.em)
        corners = (0, base), (thickness / 2, point), (thickness, base)
        points = [QPointF(a, b) if self._is_upright else QPointF(b, a) for a, b in corners]
        path, tip = QPainterPath(), self.tips[end]
        path.addPolygon(QPolygonF(points))
        tip.setPath(path)
        tip.setPen(q_colour("muted", style))
        tip.setBrush(QColor(*colour_table(self._map)[-end].tolist()))

    def hoverEvent(self, event: Any) -> None:
        if not event.isExit():
            event.acceptDrags(Qt.MouseButton.LeftButton)
            event.acceptClicks(Qt.MouseButton.LeftButton)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.clicked.emit()

    def mouseDragEvent(self, event: Any) -> None:
        """Move the nearer end along the scale as it was, as far as the cursor moves."""
        event.accept()
        places = (
            self.getViewBox().mapSceneToView(p)
            for p in (event.buttonDownScenePos(), event.scenePos())
        )
        length = insides.COLOUR_BAR_LENGTH
        start, now = ((p.y() if self._is_upright else p.x()) / length for p in places)
        if event.isStart():
            self._grabbed = int(start > 0.5), self.levels()
        end, (low, high) = self._grabbed
        shift = float(np.clip(now - start, -0.98 if end else -np.inf, np.inf if end else 0.98))
        levels = [low, high]
        levels[end] += shift * (high - low)
        self.dragged.emit(*self._axis.values(levels).tolist())


@cache
def _colour_map(name: str) -> pg.ColorMap:
    """Return pyqtgraph's colour map for `name`, from a cache.

    Building one takes milliseconds, and every other step of the loop changes the map.
    """
    return pg.ColorMap(None, colour_table(name))
