"""Small drawings that scenes and charts share: markers, arrows, plates and legend entries."""

from dataclasses import dataclass

import numpy as np

from crafem_gui.figures.canvas import Box, Canvas, Pen
from crafem_gui.figures.lettering import elided, text_width
from crafem_gui.figures.scene import Shape
from crafem_gui.figures.theme import Colour
from solver_core.arrays import Floats, Point

_OUTLINES = {
    "square": 0.9 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]),
    "diamond": 1.25 * np.array([(0, -1), (1, 0), (0, 1), (-1, 0)]),
    "triangle": 1.35 * np.array([(0, -1), (0.87, 0.55), (-0.87, 0.55)]),
}
_CROSS = 0.85 * np.array([[(-1, -1), (1, 1)], [(-1, 1), (1, -1)]])
_SAMPLE_LENGTH = 1.9
_SAMPLE_AND_GAP = 2.35


def rules(places: Floats, axis: int, start: float, stop: float) -> Floats:
    """(n, 2 ends, 2) lines at `places` along `axis`, from `start` to `stop` across it."""
    ends = np.empty((len(places), 2, 2))
    ends[:, :, axis], ends[:, :, 1 - axis] = places[:, None], (start, stop)
    return ends


def paint_markers(
    canvas: Canvas, points: Floats, shape: Shape, size: float, colour: Colour
) -> None:
    radius, scale = size / 2, canvas.style.line_scale
    if shape == "circle":
        canvas.circles(points, radius + 0.4 * scale, colour, Pen("background", 0.8 * scale))
    elif shape == "ring":
        canvas.circles(points, radius, None, Pen(colour, 1.8 * scale))
    elif shape == "cross":
        ends = points[:, None, None] + radius * _CROSS
        canvas.lines(ends.reshape(-1, 2, 2), Pen(colour, 1.8 * scale))
    else:
        for point in points:
            canvas.fill([point + radius * _OUTLINES[shape]], colour)


def paint_arrows(canvas: Canvas, ends: Floats, pen: Pen, *, rim: float = 0.0) -> None:
    """Arrows (n, 2 ends, 2), over a `rim` in the background's colour. Heads shrink to fit."""
    along = ends[:, 1] - ends[:, 0]
    length = np.hypot(*along.T)[:, None]
    ends, along, length = (array[length[:, 0] > 1] for array in (ends, along, length))
    head = along / length * np.minimum(3.5 + 2.8 * pen.width, 0.55 * length)
    wing = 0.38 * head[:, ::-1] * (1, -1)
    tip = ends[:, 1]
    heads = np.stack([tip, tip - head + wing, tip - 0.8 * head, tip - head - wing], axis=1)
    shafts = np.stack([ends[:, 0], tip - 0.7 * head], axis=1)
    if rim:
        canvas.lines(shafts, Pen("background", pen.width + 2 * rim))
        for outline in heads:
            canvas.polyline(outline, Pen("background", 2 * rim), closed=True)
    canvas.lines(shafts, pen)
    for outline in heads:
        canvas.fill([outline], pen.colour)


def paint_plate(canvas: Canvas, box: Box, *, outlined: bool = False) -> None:
    """A rounded patch of background, on which text stays legible over anything."""
    radius = min(0.35 * canvas.style.em, box.width / 2, box.height / 2)
    angles = np.pi / 2 * (np.arange(2, 6)[:, None] + np.linspace(0, 1, 5))
    arcs = radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    outline = (box.grown(-radius).corners[:, None] + arcs).reshape(-1, 2)
    canvas.fill([outline], "background", 0.9)
    if outlined:
        canvas.polyline(outline, Pen("grid", 1.0), closed=True)


@dataclass(frozen=True)
class LegendEntry:
    label: str
    colour: Colour
    pen: Pen | None = None
    is_arrow: bool = False
    marker: Shape | None = None
    tint: float = 0.0
    """the opacity of a filled patch"""

    def width(self, em: float) -> float:
        return _SAMPLE_AND_GAP * em + text_width(self.label, em)

    def label_within(self, room: float, em: float) -> str:
        """Names of runs differ at their ends, so a long label loses its middle."""
        return elided(self.label, em, room - _SAMPLE_AND_GAP * em, tail=0.7)

    def paint(self, canvas: Canvas, at: Point, room: float, size: float = 1.0) -> None:
        """The sample and the label, to the right of `at`."""
        em, (x, y) = size * canvas.style.em, at
        line = np.array([[(x, y), (x + _SAMPLE_LENGTH * em, y)]])
        if self.tint:
            patch = Box(x, y - 0.4 * em, x + _SAMPLE_LENGTH * em, y + 0.4 * em)
            canvas.fill([patch.corners], self.colour, self.tint)
        if self.pen is not None and self.is_arrow:
            paint_arrows(canvas, line, self.pen)
        elif self.pen is not None:
            canvas.lines(line, self.pen)
        if self.marker is not None:
            marker_size = min(7 * canvas.style.line_scale, 0.8 * em)
            paint_markers(canvas, line.mean(axis=1), self.marker, marker_size, self.colour)
        label = self.label_within(room, em)
        canvas.text((x + _SAMPLE_AND_GAP * em, y), label, align="left", size=size)
