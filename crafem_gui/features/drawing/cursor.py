"""What the drawing tools share: the snapped place of the cursor, and its numbers."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt

from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.figures.scene import Layer, Markers, Shape, Texts
from crafem_gui.shell.workbench import Pointer, Tool
from crafem_gui.views.mesh_view import MeshView
from solver_core.domain.snapping import Snap, Target, at_round_angle, on_grid, polar, snapped
from solver_core.domain.wireframe import Wireframe
from solver_core.values.arrays import Point

REACH = 8.0
"""in pixels"""
_SIGNS: dict[Target, Shape] = {
    "corner": "square",
    "crossing": "cross",
    "midpoint": "triangle",
    "side": "diamond",
}


def finest_step(pointer: Pointer) -> float:
    """Return the largest power of ten within a pixel."""
    return 10.0 ** math.floor(math.log10(pointer.pixel))


class SnappingTool(Tool):
    """`redraw` is called when `layers` or `readout` may have changed."""

    def __init__(self, sketch: Sketch, view: MeshView, redraw: Callable[[], None]) -> None:
        self._sketch, self._view, self._redraw = sketch, view, redraw
        self._snap: Snap | None = None

    def layers(self) -> list[Layer]:
        """Return the sign of what the cursor has snapped to."""
        if self._snap is None:
            return []
        place, sign = np.array([self._snap.point]), _SIGNS.get(self._snap.target)
        if sign is None:
            return [Markers(place, "ring", 9)]
        return [Markers(place, sign, 11, colour="highlight")]

    def measure(self) -> str:
        """Describe the lengths and angles of what is being drawn."""
        return ""

    def readout(self) -> str:
        if self._snap is None:
            return ""
        x, y = (self._number(value) for value in self._snap.point)
        target = self._snap.target and f"on a {self._snap.target}"
        return "  ·  ".join(filter(None, (f"x = {x}, y = {y}", target, self.measure())))

    def leave(self) -> None:
        self._snap = None
        self._redraw()

    def _snapped(self, pointer: Pointer, frame: Wireframe, anchor: Point | None = None) -> Snap:
        """Return the place that the cursor snaps to.

        Ctrl turns snapping off, and Shift keeps to round angles from `anchor`.
        """
        is_free = bool(pointer.modifiers & Qt.KeyboardModifier.ControlModifier)
        step = finest_step(pointer)
        if is_free:
            return Snap(on_grid(pointer.point, step))
        if self._sketch.snaps_to_grid:
            step = self._view.grid_step
        if anchor and pointer.modifiers & Qt.KeyboardModifier.ShiftModifier:
            return Snap(at_round_angle(anchor, pointer.point, step))
        return snapped(frame, pointer.point, REACH * pointer.pixel, step)

    def _tag(self, text: str) -> list[Layer]:
        """Return the layers that show `text` above the cursor."""
        if self._snap is None or not text:
            return []
        return [Texts(np.array([self._snap.point]), (text,), (0.0, 1.7), colour="text")]

    def _number(self, value: float) -> str:
        """Format `value` with one digit more than the screen resolves."""
        decimals = 1 - math.floor(math.log10(self._view.pixel))
        return f"{round(value, decimals) + 0.0:.15g}".replace("-", "−")

    def _length_and_angle(self, start: Point, end: Point) -> str:
        length, angle = polar(start, end)
        return f"length {length:.4g}, angle {round(math.degrees(angle), 1):g}°" if length else ""
