"""pyqtgraph's colour bar, whose ends can be dragged."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal

from crafem_gui.figures.chart import Axis
from crafem_gui.figures.colour_maps import colour_scale, colour_table, map_of
from crafem_gui.figures.scene import ColourField
from crafem_gui.figures.theme import Style
from crafem_gui.views.axes import NumberAxis
from crafem_gui.views.pens import show_text

# In multiples of the font size:
WIDTH = 6.2
"""of an upright bar, with its text"""
HEIGHT = 4.0
"""of a lying one"""
_THICKNESS = 0.95
_LONGEST = 26.0
_STEPS = 256
"""The bar's own coordinates run from 0 to this."""


class ColourBar(pg.ColorBarItem):
    dragged = Signal(float, float)
    """with the values that the ends should have"""
    clicked = Signal()

    def __init__(self, *, is_upright: bool) -> None:
        orientation, side = ("vertical", "right") if is_upright else ("horizontal", "bottom")
        super().__init__(interactive=False, orientation=orientation, colorMapMenu=False)
        self._is_upright, self._axis, self._map = is_upright, Axis(), ""
        self._grabbed: tuple[int, tuple[float, float]] = 0, (0.0, 1.0)
        self.setAxisItems({side: NumberAxis(side)})
        self.axis = self.getAxis(side)
        self.axis.unlinkFromView()
        self.axis.setStyle(tickLength=3, tickTextOffset=3, maxTickLevel=0)
        for other in {"left", "right", "top", "bottom"} - {side}:
            self.hideAxis(other)
        self.layout.setContentsMargins(0, 0, 0, 0)
        self._name = pg.TextItem(anchor=(0.5, 1))
        self._name.setParentItem(self)
        self.vb.setToolTip("Drag an end to change the range, or click to type it")
        self.vb.setCursor(
            Qt.CursorShape.SizeVerCursor if is_upright else Qt.CursorShape.SizeHorCursor
        )

    def show_field(self, field: ColourField, style: Style, page: QRectF, area: QRectF) -> QRectF:
        """Beside or below `area`. Returns it, made narrower if the numbers need that."""
        self.show()  # pyqtgraph gives a hidden axis no width.
        scale, name, em = colour_scale(field), map_of(field, style.theme), style.em
        self._axis, thickness = Axis(log=scale.log), _THICKNESS * em
        self.axis.describe(self._axis, style)
        self.vb.setBorder(style.theme.muted)
        if name != self._map:
            self._map = name
            self.setColorMap(pg.ColorMap(None, colour_table(name)))
        self.setLevels(tuple(self._axis.coordinates((scale.low, scale.high)).tolist()))
        side = page.height() if self._is_upright else page.width()
        length = max(0.4 * side, min(side - 6 * em, _LONGEST * em))
        show_text(self._name, field.label, style, "text", 1.0, plate=False)
        # A short label is not turned: a turned u reads as n.
        self._name.setAngle(90 * (is_turned := self._is_upright and len(field.label) > 5))
        if self._is_upright:
            self.axis.fit_width(length, page.right() - area.right() - 1.5 * em - thickness)
            self.layout.setColumnFixedWidth(1, thickness)
            left = page.right() - self.axis.maximumWidth() - thickness
            self.setGeometry(left, (side - length) / 2, page.right() - left, length)
            self._name.setPos(*((-0.1 * em, length / 2) if is_turned else (thickness / 2, -em / 2)))
            return area.adjusted(0, 0, left - 1.5 * em - area.right(), 0)
        self.layout.setRowFixedHeight(2, 0.8 * thickness)
        self.setGeometry((side - length) / 2, area.bottom() + 1.6 * em, length, 2.3 * em)
        self._name.setPos(length / 2, 0)
        return area

    def hoverEvent(self, event: Any) -> None:
        if not event.isExit():
            event.acceptDrags(Qt.MouseButton.LeftButton)
            event.acceptClicks(Qt.MouseButton.LeftButton)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.clicked.emit()

    def mouseDragEvent(self, event: Any) -> None:
        """The nearer end moves along the scale as it was, as far as the cursor does."""
        event.accept()
        places = (self.vb.mapSceneToView(p) for p in (event.buttonDownScenePos(), event.scenePos()))
        start, now = ((p.y() if self._is_upright else p.x()) / _STEPS for p in places)
        if event.isStart():
            self._grabbed = int(start > 0.5), self.levels()
        end, (low, high) = self._grabbed
        shift = float(np.clip(now - start, -0.98 if end else -np.inf, np.inf if end else 0.98))
        levels = [low, high]
        levels[end] += shift * (high - low)
        self.dragged.emit(*self._axis.values(levels).tolist())
