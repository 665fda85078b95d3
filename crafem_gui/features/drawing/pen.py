"""The tools that make shapes: polygon, rectangle, circle, slit and line."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence

from crafem_gui.features.drawing.cursor import REACH, SnappingTool
from crafem_gui.features.drawing.scenes import ROLE_COLOURS, fault_layers
from crafem_gui.features.drawing.sketch import CHAIN_TOOLS
from crafem_gui.figures.scene import Area, Layer, Markers, Polyline
from crafem_gui.shell.workbench import Pointer
from solver_core import InputError
from solver_core.domain import edit
from solver_core.domain.arrangement import chain_segments
from solver_core.domain.forms import Circle, box_corners, radius_through
from solver_core.domain.shapes import RING_ROLES
from solver_core.domain.snapping import Snap, crossings_of
from solver_core.values.arrays import Point

_ERASING = (Qt.Key.Key_Backspace, Qt.Key.Key_Delete)
_SMOOTH_SIDES = 128
_PURPOSES = {"add": "to add", "cut": "to cut out", "region": "that is to be a region"}


class Pen(SnappingTool):
    """A press sets the first corner and each release another, so clicks and drags both work."""

    cursor = Qt.CursorShape.CrossCursor
    _began_at: Point | None = None
    """Where the press that is still held has begun the draft"""

    def hint(self) -> str:
        sketch = self._sketch
        purpose = _PURPOSES.get(sketch.role)
        match sketch.tool, bool(sketch.draft):
            case "polygon", False:
                return f"Click the corners of a polygon {purpose}, or type them in the table."
            case "polygon", True:
                return (
                    "Click the first corner or press Enter to close the ring. "
                    "Backspace takes a corner back, Shift keeps to 15°, Esc cancels."
                )
            case "rectangle", False:
                return f"Drag a rectangle {purpose}, or type its corner and size in the Shape tab."
            case "circle", False:
                return f"Drag a circle {purpose} from its centre, or type it in the Shape tab."
            case "slit", False:
                return "Click where the slit begins, on the boundary or inside."
            case "line", False:
                return "Click where the line begins. The mesh will have edges along it."
            case "rectangle", True:
                return "Click the opposite corner, or type the size. Esc cancels."
            case "circle", True:
                return "Click a point of the rim, or type the radius. Esc cancels."
        return f"Click on. A double click or Enter ends the {sketch.tool}, and Esc cancels."

    def measure(self) -> str:
        sketch = self._sketch
        if not sketch.draft or self._snap is None or self._snap.point == sketch.draft[-1]:
            return ""
        start, end = sketch.draft[-1], self._snap.point
        if sketch.tool == "rectangle":
            return f"{abs(end[0] - start[0]):.4g} × {abs(end[1] - start[1]):.4g}"
        if sketch.tool == "circle":
            return f"radius {math.dist(start, end):.4g}"
        return self._length_and_angle(start, end)

    def layers(self) -> list[Layer]:
        sketch = self._sketch
        if not sketch.draft:
            return super().layers()
        tip = self._snap.point if self._snap else sketch.draft[-1]
        is_chain, is_ring = sketch.tool in CHAIN_TOOLS, sketch.role in RING_ROLES
        corners = (*sketch.draft, tip) if is_chain else self._spanned_corners(tip)
        points, colour = np.array(corners), ROLE_COLOURS[sketch.role]
        crossings = crossings_of(points[-2:], chain_segments(points[:-1]))
        is_crossed = sketch.tool == "polygon" and len(crossings) > 0
        layers: list[Layer] = [Area((points,), 0.12, colour=colour)] if is_ring else []
        layers += [
            Polyline(points, not is_chain, colour=colour, width=2),
            Markers(np.array(sketch.draft), "square", 7, colour=colour),
        ]
        if is_chain and is_ring:
            layers.append(Polyline(points[[-1, 0]], colour=colour, width=1, dash="dashed"))
        if is_crossed:
            layers.append(Polyline(points[-2:], colour="danger", width=2))
            return layers + fault_layers(crossings[0], "The outline would cross itself.")
        closes = is_ring and sketch.can_finish and tip == sketch.draft[0]
        return layers + super().layers() + self._tag("close" if closes else self.measure())

    def move(self, pointer: Pointer) -> None:
        self._aim(pointer)
        self._redraw()

    def press(self, pointer: Pointer) -> bool:
        if pointer.button != Qt.MouseButton.LeftButton:
            return False
        self._began_at = None if self._sketch.draft else pointer.point
        if self._began_at:
            self._sketch.set_draft([self._aim(pointer)])
        return True

    def release(self, pointer: Pointer) -> None:
        sketch, began_at = self._sketch, self._began_at
        is_click = began_at and math.dist(began_at, pointer.point) <= REACH * pointer.pixel
        if is_click or not sketch.draft:
            return
        point = self._aim(pointer)
        if sketch.tool not in CHAIN_TOOLS:
            self._span(point)
        elif point == sketch.draft[-1] or (sketch.tool == "polygon" and point == sketch.draft[0]):
            sketch.finish()
        else:
            sketch.set_draft([*sketch.draft, point])
            if began_at and sketch.can_finish:
                sketch.finish()

    @property
    def uses_right_click(self) -> bool:
        return bool(self._sketch.draft)

    def click(self, pointer: Pointer) -> None:
        if pointer.button == Qt.MouseButton.RightButton and self._sketch.draft:
            self._sketch.finish() if self._sketch.can_finish else self._sketch.set_draft(())

    def double_click(self, pointer: Pointer) -> None:
        if self._sketch.can_finish:
            self._sketch.finish()

    def key(self, event: QKeyEvent) -> bool:
        sketch = self._sketch
        if not sketch.draft:
            return False
        if event.key() == Qt.Key.Key_Escape:
            sketch.set_draft(())
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            sketch.finish()
        elif event.key() in _ERASING or event.matches(QKeySequence.StandardKey.Undo):
            sketch.set_draft(sketch.draft[:-1])
        else:
            return False
        return True

    def _aim(self, pointer: Pointer) -> Point:
        draft = self._sketch.draft
        self._snap = self._snapped(pointer, self._sketch.frame, draft[-1] if draft else None)
        for end in draft[:1] + draft[-1:]:
            if math.dist(end, pointer.point) <= REACH * pointer.pixel:
                self._snap = Snap(end, "corner")
        return self._snap.point

    def _span(self, point: Point) -> None:
        sketch = self._sketch
        (x, y), is_rectangle = sketch.draft[0], sketch.tool == "rectangle"
        if (x, y) == point or (is_rectangle and (x == point[0] or y == point[1])):
            sketch.complain(InputError(f"This {sketch.tool} would have no area.", place=point))
        elif is_rectangle:
            sketch.add(edit.add_rectangle(sketch.domain, sketch.role, (x, y), point))
        else:
            sketch.set_form(self._circle(point))

    def _spanned_corners(self, point: Point) -> tuple[Point, ...]:
        """Return the corners of the rectangle or circle from the first corner to `point`."""
        start = self._sketch.draft[0]
        if self._sketch.tool == "rectangle" or point == start:
            return box_corners(start, point)
        circle = self._circle(point)
        is_followed = self._sketch.domain.curves == "follow" or not self._sketch.domain.has_curves
        return (replace(circle, n_sides=_SMOOTH_SIDES) if is_followed else circle).corners

    def _circle(self, point: Point) -> Circle:
        centre = self._sketch.draft[0]
        return Circle(centre, radius_through(centre, point), self._sketch.circle_sides)
