"""The colour bar: at the right of a wide page, and at the foot of a tall one."""

from dataclasses import dataclass

import numpy as np

from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.colour_maps import colour_scale, map_of
from crafem_gui.figures.lettering import elided, text_width
from crafem_gui.figures.scene import ColourField
from crafem_gui.figures.symbols import paint_plate, rules
from crafem_gui.figures.ticks import Ticks, linear_ticks, log_ticks

# In multiples of the font size:
USUAL_WIDTH = 6.0
"""of a bar at the right, with its text"""
HEIGHT_AT_FOOT = 4.0
_THICKNESS = 0.95
_LONGEST = 26.0
_SMALL = 0.92


@dataclass(frozen=True)
class ColourBar:
    field: ColourField
    bar: Box
    ticks: Ticks
    plate: Box
    """holds the bar and its text"""
    is_upright: bool

    def paint(self, canvas: Canvas) -> None:
        em, bar, pen = canvas.style.em, self.bar, Pen("muted", 0.8)
        paint_plate(canvas, self.plate)
        halves = np.array([[0, 1, 2], [0, 2, 3]])
        positions = np.array([1.0, 1, 0, 0] if self.is_upright else [0.0, 1, 1, 0])[halves]
        canvas.shade(bar.corners[halves], positions, map_of(self.field, canvas.style.theme))
        canvas.polyline(bar.corners, pen, closed=True)
        start, length = (bar.bottom, -bar.height) if self.is_upright else (bar.left, bar.width)
        side = bar.right if self.is_upright else bar.bottom
        for values, reach in ((self.ticks.minor, 0.15), (self.ticks.values, 0.3)):
            places = start + length * colour_scale(self.field).positions(np.array(values))
            canvas.lines(rules(places, int(self.is_upright), side, side + reach * em), pen)
        for place, label in zip(places.tolist(), self.ticks.labels, strict=True):
            if self.is_upright:
                canvas.text((side + 0.5 * em, place), label, align="left", size=_SMALL)
            else:
                half = text_width(label, _SMALL * em) / 2
                x = max(self.plate.left + half, min(place, self.plate.right - half))
                canvas.text((x, side + em), label, size=_SMALL)
        self._paint_label(canvas)

    def _paint_label(self, canvas: Canvas) -> None:
        em, bar, label = canvas.style.em, self.bar, self.field.label
        if not self.is_upright:
            canvas.text((bar.centre[0], bar.top - 0.8 * em), elided(label, em, self.plate.width))
        elif _is_short(label, em):
            x = max(bar.left, bar.centre[0] - text_width(label, em) / 2)
            canvas.text((x, bar.top - 1.35 * em), label, align="left")
        else:
            label = elided(label, em, bar.height + 4 * em)
            canvas.text((bar.left - 0.85 * em, bar.centre[1]), label, upright=True)


def bar_at_right(field: ColourField, page: Box, em: float) -> ColourBar:
    scale, is_short = colour_scale(field), _is_short(field.label, em)
    length = max(0.4 * page.height, min(page.height - 6 * em, _LONGEST * em))
    choose = log_ticks if scale.log else linear_ticks
    ticks = choose(scale.low, scale.high, length, lambda _: 1.9 * em)
    widest = max((text_width(label, _SMALL * em) for label in ticks.labels), default=0.0)
    right = page.right - 0.9 * em - max(widest, 2.2 * em)
    top = page.centre[1] - length / 2 + (0.4 if is_short else -0.5) * em
    bar = Box(right - _THICKNESS * em, top, right, top + length)
    left, upper = bar.left - em * (0.5 if is_short else 1.7), top - em * (2.2 if is_short else 0.9)
    plate = Box(left, upper, page.right - 0.1 * em, bar.bottom + 0.9 * em)
    return ColourBar(field, bar, ticks, plate, is_upright=True)


def bar_at_foot(field: ColourField, page: Box, em: float) -> ColourBar:
    scale, middle = colour_scale(field), page.centre[0]
    length = max(0.4 * page.width, min(page.width - 4 * em, _LONGEST * em))
    choose = log_ticks if scale.log else linear_ticks
    ticks = choose(scale.low, scale.high, length, lambda text: text_width(text, em) + 1.2 * em)
    top = page.bottom - HEIGHT_AT_FOOT * em
    bar = Box(middle - length / 2, top + 1.5 * em, middle + length / 2, top + 2.25 * em)
    plate = Box(bar.left - 1.7 * em, top, bar.right + 1.7 * em, page.bottom)
    return ColourBar(field, bar, ticks, plate, is_upright=False)


def _is_short(label: str, em: float) -> bool:
    """A short label is not turned: a turned u reads as n."""
    return text_width(label, em) <= 3.6 * em
