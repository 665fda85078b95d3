"""Primitives as pyqtgraph's items."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QBrush, QPainter, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from crafem_gui.figures.primitives import Fill, Lines, Primitive, Raster, Sight
from crafem_gui.figures.scene import Markers, Texts
from crafem_gui.views.pens import q_colour, q_pen, show_text, symbol_options


class Items:
    """A stack of items in a view box. They are used again, since making one takes long."""

    def __init__(self, box: pg.ViewBox, z: float) -> None:
        self._box, self._z = box, z
        self._of_kind: defaultdict[type, list[Any]] = defaultdict(list)
        self.shown: list[QGraphicsItem] = []
        """from bottom to top"""

    def show(self, primitives: list[Primitive], sight: Sight) -> None:
        style, resolution = sight.style, sight.resolution
        spare = defaultdict(list, {kind: items[::-1] for kind, items in self._of_kind.items()})
        self.shown = []

        def take(kind: type) -> Any:
            if not spare[kind]:
                spare[kind].append(kind())
                self._of_kind[kind].append(spare[kind][0])
                self._box.addItem(spare[kind][0], ignoreBounds=True)
            item = spare[kind].pop()
            item.setZValue(self._z + len(self.shown))
            item.setVisible(True)
            self.shown.append(item)
            return item

        for primitive in primitives:
            match primitive:
                case Lines() if len(primitive.points):
                    curve, (x, y) = take(pg.PlotCurveItem), primitive.points.T
                    curve.setSegmentedLineMode("on" if primitive.are_pairs else "off")
                    connect = "pairs" if primitive.are_pairs else "finite"
                    pen = q_pen(primitive.pen, style, resolution)
                    options = {"antialias": True, "skipFiniteCheck": primitive.are_pairs}
                    curve.setData(x, y, pen=pen, connect=connect, **options)
                case Fill() if primitive.rings:
                    take(_Area).show_fill(primitive, sight)
                case Raster():
                    box, image = primitive.box, take(pg.ImageItem)
                    image.setImage(primitive.pixels, autoLevels=False, axisOrder="row-major")
                    image.setRect(box.left, box.bottom, box.width, box.height)
                case Markers() if len(primitive.points):
                    look = primitive.shape, primitive.size, primitive.colour, style, resolution
                    options = symbol_options(*look) | {"antialias": True}
                    take(pg.ScatterPlotItem).setData(pos=primitive.points, **options)
                case Texts():
                    for point, text in zip(primitive.points.tolist(), primitive.texts, strict=True):
                        label = take(pg.TextItem)
                        show_text(label, text, style, primitive.colour, 1, plate=True)
                        label.setAnchor((0.5, 0.5))
                        label.setPos(1, 1)  # Qt skips a move of less than 10⁻¹² from zero.
                        label.setPos(*point)
        for item in (item for items in spare.values() for item in items if item.isVisible()):
            item.setVisible(False)
            if isinstance(item, pg.PlotCurveItem | pg.ImageItem | pg.ScatterPlotItem):
                item.clear()


class _Area(QGraphicsPathItem):
    """Its path is in pixels: Qt takes points of a path for equal when they are 10⁻¹² apart."""

    def show_fill(self, fill: Fill, sight: Sight) -> None:
        points = np.concatenate([part for ring in fill.rings for part in (ring, ring[:1])])
        connect = np.ones(len(points), dtype=np.int32)
        connect[np.cumsum([len(ring) + 1 for ring in fill.rings]) - 1] = 0
        x, y = ((points - sight.box[:2]) / sight.pixel).T
        self.setPath(pg.arrayToQPath(x, y, connect, finiteCheck=False))
        self.setTransform(QTransform(sight.pixel, 0, 0, sight.pixel, *sight.box[:2]))
        self.setBrush(QBrush(q_colour(fill.colour, sight.style, fill.opacity)))
        self.setPen(q_pen(fill.pen, sight.style, sight.resolution))

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        super().paint(painter, *arguments)
