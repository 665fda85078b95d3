"""The canvas for all that QPainter draws on: widgets, images, SVG and PDF."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QImage,
    QLinearGradient,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
)

from crafem_gui.figures.canvas import DASH_PATTERNS, Align, Box, Pen, Pixels
from crafem_gui.figures.colour_maps import colour_table
from crafem_gui.figures.lettering import RAISED_SIZE, font, runs, text_width
from crafem_gui.figures.polygons import colour_bands
from crafem_gui.figures.theme import Colour, Style
from solver_core.arrays import Floats, Point
from solver_core.cancel import checkpoint

# QPainter holds the GIL, so long lists are drawn in pieces between which the window can run.
_PIECE = 100
_STOPS = 48
_BANDS = 128
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}


class QtCanvas:
    """See `Canvas`."""

    def __init__(
        self,
        painter: QPainter,
        style: Style,
        resolution: float,
        *,
        vector_limit: int = 2_000,
        is_vector: bool = False,
    ) -> None:
        self.style = style
        self.resolution = resolution
        self.vector_limit = vector_limit
        self.image_count = 0
        self._painter = painter
        self.is_vector = is_vector
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def lines(self, ends: Floats, pen: Pen) -> None:
        self._painter.setPen(self._pen(pen))
        for start in range(0, len(ends), _PIECE):
            checkpoint()
            piece = ends[start : start + _PIECE]
            if self.is_vector:
                path = QPainterPath()
                for first, second in piece.tolist():
                    path.moveTo(*first)
                    path.lineTo(*second)
                self._painter.strokePath(path, self._painter.pen())
            else:
                self._painter.drawLines([QLineF(*row) for row in piece.reshape(-1, 4).tolist()])

    def polyline(self, points: Floats, pen: Pen, *, closed: bool = False) -> None:
        if closed:
            points = np.concatenate([points, points[:1]])
        if len(points) > _PIECE and pen.dash == "solid" and not self.is_vector:
            # The time to stroke one path grows with the square of its crossings.
            self.lines(np.stack([points[:-1], points[1:]], axis=1), pen)
        else:
            self._painter.setPen(self._pen(pen))
            self._painter.drawPolyline(_polygon(points.tolist()))

    def fill(self, rings: Sequence[Floats] | Floats, colour: Colour, opacity: float = 1.0) -> None:
        self._painter.fillPath(_path(rings), self._colour(colour, opacity))

    def circles(self, centres: Floats, radius: float, fill: Colour | None, pen: Pen) -> None:
        self._painter.setPen(self._pen(pen))
        self._painter.setBrush(QBrush() if fill is None else QBrush(self._colour(fill)))
        for x, y in centres.tolist():
            self._painter.drawEllipse(QPointF(x, y), radius, radius)
        self._painter.setBrush(QBrush())

    def shade(self, corners: Floats, positions: Floats, colour_map: str) -> None:
        painter = self._painter
        with self._saved():
            if self.is_vector:
                # A gradient for each triangle would take kilobytes. An outline closes the seams.
                for colour, polygons in colour_bands(corners, positions, colour_map, _BANDS):
                    painter.setPen(self._pen(Pen(colour, 0.5)))
                    painter.setBrush(self._colour(colour))
                    for start in range(0, len(polygons), _PIECE):
                        painter.drawPath(_path(polygons[start : start + _PIECE]))
            else:
                # Smoothed neighbours would let the background through between them.
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                painter.setPen(Qt.PenStyle.NoPen)
                colours = _colours(colour_map)
                for triangle, values in zip(corners.tolist(), positions.tolist(), strict=True):
                    checkpoint()
                    painter.setBrush(_gradient(triangle, values, colours))
                    painter.drawPolygon(_polygon(triangle))

    def image(self, pixels: Pixels, box: Box) -> None:
        self.image_count += 1
        self._painter.drawImage(_rectangle(box), to_image(pixels))

    def text(
        self,
        at: Point,
        text: str,
        colour: Colour = "text",
        align: Align = "centre",
        *,
        size: float = 1.0,
        upright: bool = False,
    ) -> None:
        painter, em = self._painter, size * self.style.em
        x = -_SHARE_BEFORE[align] * text_width(text, em)
        for piece, is_raised, width in runs(text):
            exact_size = RAISED_SIZE * em if is_raised else em
            whole_size = max(1, round(exact_size))
            painter.save()
            painter.translate(*at)
            painter.rotate(-90 if upright else 0)
            painter.translate(x, (-0.04 if is_raised else 0.36) * em)
            painter.scale(exact_size / whole_size, exact_size / whole_size)
            painter.setPen(self._colour(colour))
            painter.setFont(font(whole_size))
            painter.drawText(QPointF(0, 0), piece)
            painter.restore()
            x += width * em

    @contextmanager
    def clipped(self, box: Box) -> Iterator[None]:
        with self._saved():
            self._painter.setClipRect(_rectangle(box))
            yield

    @contextmanager
    def _saved(self) -> Iterator[None]:
        """Restores the painter also when drawing is cancelled."""
        self._painter.save()
        try:
            yield
        finally:
            self._painter.restore()

    def _colour(self, colour: Colour, opacity: float = 1.0) -> QColor:
        result = QColor(self.style.theme.resolve(colour))
        result.setAlphaF(opacity)
        return result

    def _pen(self, pen: Pen) -> QPen:
        result = QPen(self._colour(pen.colour, pen.opacity), pen.width)
        result.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if pen.dash == "solid":
            result.setCapStyle(Qt.PenCapStyle.RoundCap)
        else:
            result.setCapStyle(Qt.PenCapStyle.FlatCap)
            result.setDashPattern(DASH_PATTERNS[pen.dash])
        return result


def to_image(pixels: Pixels) -> QImage:
    """An image with its own copy of `pixels`."""
    height, width, _ = pixels.shape
    view = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888_Premultiplied)
    return view.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def _rectangle(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.width, box.height)


def _path(rings: Sequence[Floats] | Floats) -> QPainterPath:
    path = QPainterPath()
    for ring in rings:
        path.addPolygon(_polygon(ring.tolist()))
        path.closeSubpath()
    return path


def _polygon(points: list[list[float]]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


@cache
def _colours(colour_map: str) -> list[QColor]:
    return [QColor(*row) for row in colour_table(colour_map).tolist()]


def _gradient(corners: list[list[float]], values: list[float], colours: list[QColor]) -> QBrush:
    """An affine field through a colour map is a linear gradient along the field's gradient."""
    (x0, y0), (x1, y1), (x2, y2) = corners
    low, high = max(0.0, min(values)), min(1.0, max(values))
    twice_area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)
    if high - low < 1 / 255 or abs(twice_area) < 1e-3:
        return QBrush(colours[round(255 * min(1.0, max(0.0, (low + high) / 2)))])
    rise1, rise2 = values[1] - values[0], values[2] - values[0]
    dx = (rise1 * (y2 - y0) - rise2 * (y1 - y0)) / twice_area
    dy = (rise2 * (x1 - x0) - rise1 * (x2 - x0)) / twice_area
    start, stop = ((end - values[0]) / (dx * dx + dy * dy) for end in (low, high))
    gradient = QLinearGradient(x0 + start * dx, y0 + start * dy, x0 + stop * dx, y0 + stop * dy)
    count = 1 + int(_STOPS * (high - low))
    for stop_index in range(count + 1):
        share = stop_index / count
        gradient.setColorAt(share, colours[round(255 * (low + share * (high - low)))])
    return QBrush(gradient)
