"""Dragging a line of a scene's overlay, by its middle or its ends."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QObject, QPointF, Signal

from crafem_gui.figures.primitives import Pen
from crafem_gui.figures.theme import Style
from crafem_gui.views import pyqtgraph_insides as insides
from crafem_gui.views.pens import q_pen
from crafem_gui.views.scene_view import SceneView
from solver_core.values.arrays import Line

_SNAP_PIXELS = 4


class LineHandles(QObject):
    dragged = Signal(object)
    """with the `Line`, in as many digits as a pixel resolves"""
    dropped = Signal()

    def __init__(self, view: SceneView) -> None:
        super().__init__(view)
        self._view, self._is_setting = view, False
        self._roi = pg.LineSegmentROI([(0, 0), (1, 0)], rotatable=False)
        self._roi.setZValue(20_000)
        self._roi.hide()
        self._roi.sigRegionChanged.connect(self._on_changed)
        self._roi.sigRegionChangeFinished.connect(self.dropped)
        view.box.addItem(self._roi, ignoreBounds=True)

    def show_line(self, line: Line | None, style: Style) -> None:
        roi, handles = self._roi, self._roi.getHandles()
        roi.setVisible(line is not None)
        if line is None or any(map(insides.is_dragged, (roi, *handles))):
            return
        self._is_setting, scale = True, style.line_scale * self._view.devicePixelRatioF()
        pen, wide = q_pen(None, style), q_pen(Pen("accent", 3.0), style, scale)
        insides.style_handles(roi, pen, wide, radius=10)
        roi.setPos((0, 0), update=False)
        for handle, point in zip(handles, line, strict=True):
            roi.movePoint(handle, QPointF(*point), finish=False)
        self._is_setting = False

    def _on_changed(self) -> None:
        if self._is_setting:
            return
        roi, pixel = self._roi, self._view.pixel
        start, end = (roi.mapToParent(handle.pos()) for handle in roi.getHandles())
        digits = -math.floor(math.log10(pixel))
        ends = [[round(value, digits) for value in (at.x(), at.y())] for at in (start, end)]
        moved = int(insides.is_dragged(roi.getHandles()[1]))
        for axis in range(2):  # Nearly upright or level is meant to be just that.
            if abs(ends[0][axis] - ends[1][axis]) <= _SNAP_PIXELS * pixel:
                ends[moved][axis] = ends[1 - moved][axis]
        if ends[0] != ends[1]:
            self.dragged.emit(tuple(map(tuple, ends)))
