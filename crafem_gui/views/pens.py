"""A style's pens, symbols and lettering, as pyqtgraph takes them."""

import html
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPen

from crafem_gui.figures.primitives import DASH_PATTERNS, Pen
from crafem_gui.figures.scene import Shape
from crafem_gui.figures.theme import Colour, Style
from crafem_gui.views import pyqtgraph_insides as insides

SMALL = 0.9
"""the size of tick labels and legends, relative to the font"""
_SYMBOLS = {
    "circle": ("o", 1.0),
    "square": ("s", 0.9),
    "triangle": ("t1", 1.15),
    "diamond": ("d", 1.35),
    "ring": ("o", 1.0),
    "cross": ("x", 1.15),
}


def q_colour(colour: Colour, style: Style, opacity: float = 1.0) -> QColor:
    result = QColor(style.theme.resolve(colour))
    result.setAlphaF(opacity)
    return result


def q_pen(pen: Pen | None, style: Style, scale: float = 1.0) -> QPen:
    """Convert `pen` to a `QPen`.

    Its width is in the device's pixels, so `scale` includes how many make a logical one.
    """
    if pen is None:
        return QPen(Qt.PenStyle.NoPen)
    result = QPen(q_colour(pen.colour, style, pen.opacity), scale * pen.width)
    result.setCosmetic(True)
    result.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    result.setCapStyle(Qt.PenCapStyle.RoundCap)
    if pen.dash != "solid":
        result.setCapStyle(Qt.PenCapStyle.FlatCap)
        result.setDashPattern(DASH_PATTERNS[pen.dash])
    return result


def symbol_options(
    shape: Shape, size: float, colour: Colour, style: Style, resolution: float = 1.0
) -> dict[str, Any]:
    """Return the options of a `ScatterPlotItem` that draws this marker."""
    (symbol, growth), is_ring = _SYMBOLS[shape], shape == "ring"
    return {
        "symbol": symbol,
        "size": growth * size,
        "pen": q_pen(Pen(colour, 1.6) if is_ring else None, style, style.line_scale * resolution),
        "brush": QBrush() if is_ring else QBrush(q_colour(colour, style)),
    }


def font(style: Style, size: float = 1.0) -> QFont:
    result = QFont()
    result.setPixelSize(max(1, round(size * style.em)))
    return result


def fitted(text: str, style: Style, room: float) -> tuple[str, float]:
    """Fit `text` into `room` pixels, and return it with its size.

    It gets smaller, and failing that is shortened.
    """
    for size in (1.0, 0.92, 0.84, 0.76):
        metrics = QFontMetricsF(font(style, size))
        if metrics.horizontalAdvance(text) <= room:
            return text, size
    return metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room), size


def markup(text: str, style: Style, colour: Colour = "text", size: float = 1.0) -> str:
    """Escape and style `text` for the items that read HTML, so that it stays text."""
    look = f"color: {style.theme.resolve(colour)}; font-size: {font(style, size).pixelSize()}px"
    return f'<span style="{look}; white-space: pre">{html.escape(text)}</span>'


def show_text(
    item: pg.TextItem, text: str, style: Style, colour: Colour, size: float, *, plate: bool
) -> None:
    insides.set_plate(item, QBrush(q_colour("background", style, 0.9)) if plate else QBrush(), 1.5)
    item.setFont(font(style, size))
    item.setText(text, q_colour(colour, style))
    item.update()
