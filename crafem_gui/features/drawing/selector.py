"""The tool that selects and drags corners and shapes, and splits and bends sides."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from crafem_gui.features.drawing.cursor import REACH, SnappingTool, finest_step
from crafem_gui.figures.scene import Layer, Markers, Segments
from crafem_gui.figures.scene import Shape as Sign
from crafem_gui.shell.workbench import Pointer
from solver_core import Domain
from solver_core.domain import edit
from solver_core.domain.arcs import arc_radii, bulge_through, side_ends
from solver_core.domain.forms import radius_through
from solver_core.domain.snapping import Snap, on_grid
from solver_core.domain.wireframe import Wireframe
from solver_core.mesh.boundary import cross
from solver_core.values.arrays import Bools, Floats, Ints, Point

_Handle = Literal["middle", "bend"]
_HANDLES: dict[_Handle, tuple[float, float, Sign]] = {
    "middle": (0.5, 5 * REACH, "diamond"),
    "bend": (0.3, 9 * REACH, "circle"),
}
"""Where each lies along its side, how many pixels long that must be, and its sign"""
_MOST_REDRAWN_CORNERS = 2_000


@dataclass(frozen=True)
class _Grip:
    """What a press takes hold of: a corner, the middle of a side, a side to bend, the radius of a
    circle, or a shape by one corner or its centre."""

    kind: Literal["corner", "middle", "bend", "radius", "shape"]
    shape: int
    index: int
    place: Point


@dataclass
class _Drag:
    grip: _Grip
    pressed_at: Point
    is_moving: Bools
    """for each point of the sketch's wireframe"""
    rest: Wireframe
    to: Point | None = None
    is_straight: bool = False
    """Whether a side that is being bent is back on its chord"""


class Selector(SnappingTool):
    """The document changes when a drag ends, so that it is one step of undo."""

    _hovered: _Grip | None = None
    _drag: _Drag | None = None

    def hint(self) -> str:
        if self._drag and self._drag.to:
            return "Shift keeps to 15°, Ctrl turns snapping off, Esc cancels."
        if self._sketch.selected is None:
            return "Drag a corner, or click a shape to select it. The tools above add shapes."
        if self._sketch.shape.circle:
            return "Drag the circle to move it, or the square on its rim to change the radius."
        if self._sketch.shape.rectangle:
            return (
                "Drag a corner to resize the rectangle, or a side to move it. "
                "A diamond adds a corner and a dot bends the side, which makes it a polygon."
            )
        doomed = "shape" if self._sketch.corner is None else "corner"
        return (
            "Drag a corner to move it, or a side to move the shape. "
            f"A diamond adds a corner, a dot bends the side. Delete removes the {doomed}."
        )

    def preview(self) -> Domain | None:
        """Return the domain as it would be if the drag ended here."""
        if self._drag is None or self._drag.to is None:
            return None
        domain, grip, to = self._sketch.domain, self._drag.grip, self._drag.to
        if grip.kind == "corner":
            return edit.move_joint(domain, grip.place, to)
        if grip.kind == "middle":
            return edit.insert_corner(domain, grip.shape, grip.index, to)
        if grip.kind == "bend":
            ends = side_ends(domain.shapes[grip.shape], grip.index)
            bulge = 0.0 if self._drag.is_straight else bulge_through(*ends, to)
            return edit.set_bulge(domain, grip.shape, grip.index, bulge)
        if grip.kind == "radius" and (circle := domain.shapes[grip.shape].circle):
            radius = radius_through(circle.centre, to) or circle.radius
            return edit.set_form(domain, grip.shape, replace(circle, radius=radius))
        return edit.move_shape(domain, grip.shape, grip.place, to)

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None and self._drag.to is not None

    def measure(self) -> str:
        drag = self._drag
        if drag is None or drag.to is None:
            return ""
        if drag.grip.kind == "radius":
            return f"radius {math.dist(self._anchor(drag), drag.to):.4g}"
        if drag.grip.kind == "bend" and (preview := self.preview()):
            radius = arc_radii(preview.shapes[drag.grip.shape]).get(drag.grip.index)
            return f"radius {abs(radius):.4g}" if radius else "straight"
        return self._length_and_angle(self._anchor(drag), drag.to)

    def layers(self) -> list[Layer]:
        drag, hovered = self._drag, self._hovered
        if drag and drag.to:
            x, y = (self._number(value) for value in drag.to)
            band = Segments(self._moving_sides(drag, drag.to), width=2)
            tag = self.measure() if drag.grip.kind in ("radius", "bend") else f"({x}, {y})"
            return [band, *super().layers(), *self._tag(tag)]
        layers: list[Layer] = [
            Markers(self._handles(kind)[1], sign, 8 if kind == "middle" else 6, colour="muted")
            for kind, (_, _, sign) in _HANDLES.items()
        ]
        if hovered and hovered.kind == "shape":
            sides = self._sketch.frame.strokes_of(hovered.shape)
            layers.insert(0, Segments(sides, colour="highlight", width=2))
        elif hovered:
            place = np.array([hovered.place])
            sign = _HANDLES[hovered.kind][2] if hovered.kind in _HANDLES else "square"
            layers.append(Markers(place, sign, 11, colour="highlight"))
        return layers

    def forget(self) -> None:
        """Forget the drag and the hover, since the shapes have changed under the cursor."""
        self._drag = self._hovered = None

    def move(self, pointer: Pointer) -> None:
        if pointer.button == Qt.MouseButton.NoButton:
            self._drag = None
        if drag := self._drag:
            if drag.grip.kind == "shape":
                x, y = (np.subtract(pointer.point, drag.pressed_at) + drag.grip.place).tolist()
                pointer = replace(pointer, point=(x, y))
            self._snap = self._snapped(pointer, drag.rest, self._anchor(drag))
            drag.to = self._snap.point
            if drag.grip.kind == "bend":
                start, end = side_ends(self._sketch.shape, drag.grip.index)
                chord = np.subtract(end, start)
                offsets = np.abs(cross(chord, np.subtract([pointer.point, drag.to], start)))
                drag.is_straight = offsets.min() <= REACH / 2 * pointer.pixel * np.hypot(*chord)
        else:
            grip = self._hovered = self._grip(pointer)
            self.cursor = Qt.CursorShape.SizeAllCursor if grip else Qt.CursorShape.ArrowCursor
            if grip and grip.kind == "corner":
                self._snap = Snap(grip.place, "corner")
            else:
                self._snap = Snap(on_grid(pointer.point, finest_step(pointer)))
        self._redraw()

    def press(self, pointer: Pointer) -> bool:
        grip, frame = self._grip(pointer), self._sketch.frame
        if grip is None or pointer.button != Qt.MouseButton.LeftButton:
            return False
        self._sketch.select(grip.shape, grip.index if grip.kind == "corner" else None)
        is_shape = grip.kind in ("shape", "radius")
        is_moving = frame.shape_of_point == grip.shape if is_shape else frame.is_at(grip.place)
        if grip.kind == "bend":
            is_moving[frame.sides[frame.sides_of(grip.shape)[grip.index]]] = True
        self._drag = _Drag(grip, pointer.point, is_moving, frame.without(is_moving))
        return True

    def release(self, pointer: Pointer) -> None:
        drag, preview = self._drag, self.preview()
        self.forget()
        if drag and drag.grip.kind == "middle":
            self._sketch.insert(drag.grip.shape, drag.grip.index, drag.to or drag.grip.place)
        elif drag and preview:
            is_bent = drag.grip.kind == "bend"
            self._sketch.apply(
                preview, "bending of a side" if is_bent else f"move of a {drag.grip.kind}"
            )
        self._redraw()

    def click(self, pointer: Pointer) -> None:
        if self._grip(pointer) is None:
            self._sketch.select(self._sketch.frame.ring_around(pointer.point))

    def double_click(self, pointer: Pointer) -> None:
        sketch, grip = self._sketch, self._grip(pointer)
        side = sketch.frame.side_near(pointer.point, REACH * pointer.pixel, sketch.selected)
        if side and grip and grip.kind == "shape" and not sketch.domain.shapes[side[0]].circle:
            own = sketch.frame.without(sketch.frame.shape_of_point != side[0])
            sketch.insert(*side, self._snapped(pointer, own).point)

    def key(self, event: QKeyEvent) -> bool:
        if event.key() != Qt.Key.Key_Escape or self._drag is None:
            return False
        self.forget()
        self._redraw()
        return True

    def leave(self) -> None:
        self._hovered = None
        super().leave()

    def _grip(self, pointer: Pointer) -> _Grip | None:
        sketch, point, reach = self._sketch, pointer.point, REACH * pointer.pixel
        if sketch.selected is not None and (circle := sketch.shape.circle):
            rim = sketch.shape.corners[0]
            if math.dist(rim, point) <= min(reach, math.dist(circle.centre, point)):
                return _Grip("radius", sketch.selected, 0, rim)
            if math.dist(circle.centre, point) <= reach:
                return _Grip("shape", sketch.selected, 0, circle.centre)
        corner = sketch.frame.corner_near(point, reach, sketch.selected)
        if corner and not sketch.domain.shapes[corner[0]].circle:
            return _Grip("corner", *corner, sketch.domain.shapes[corner[0]].corners[corner[1]])
        for kind in _HANDLES:
            sides, places = self._handles(kind)
            for row in np.flatnonzero(np.hypot(*(places - point).T) <= reach)[:1]:
                return _Grip(
                    kind, sketch.selected or 0, int(sides[row]), tuple(places[row].tolist())
                )
        side = sketch.frame.side_near(point, reach, sketch.selected)
        if side is None:
            return None
        if circle := sketch.domain.shapes[side[0]].circle:
            return _Grip("shape", side[0], 0, circle.centre)
        corners = sketch.domain.shapes[side[0]].corners
        ends = side[1], (side[1] + 1) % len(corners)
        index = min(ends, key=lambda end: math.dist(corners[end], point))
        return _Grip("shape", side[0], index, corners[index])

    def _handles(self, kind: _Handle) -> tuple[Ints, Floats]:
        """Return the selected shape's sides that are long enough on screen, and their handles."""
        (share, shortest, _), frame = _HANDLES[kind], self._sketch.frame
        selected = None if self._sketch.shape.circle else self._sketch.selected
        sides = frame.sides_of(-1 if selected is None else selected)
        lengths = np.bincount(frame.chords.side, np.abs(frame.chords.vectors), len(frame.sides))
        long = np.flatnonzero(lengths[sides] >= shortest * self._view.pixel)
        return long, frame.along(sides[long], share)

    def _anchor(self, drag: _Drag) -> Point:
        """Return the point from which a drag's length and angle count.

        It is the corner before, or where the shape was.
        """
        grip = drag.grip
        shape = self._sketch.domain.shapes[grip.shape]
        if shape.circle:
            return shape.circle.centre
        if grip.kind != "corner":
            return shape.corners[grip.index]
        is_start = grip.index == 0 and shape.n_sides == len(shape.corners) - 1 > 0
        return shape.corners[1 if is_start else grip.index - 1]

    def _moving_sides(self, drag: _Drag, to: Point) -> Floats:
        """Return the sides that a drag to `to` moves, at their new place, as (n, 2 ends, 2)."""
        frame, grip = self._sketch.frame, drag.grip
        moved = np.union1d(frame.shape_of_point[drag.is_moving], [grip.shape])
        shapes = [self._sketch.domain.shapes[index] for index in moved]
        is_reshaped = grip.kind == "bend" or any(own.form or own.has_curves for own in shapes)
        is_small = sum(len(own.corners) for own in shapes) <= _MOST_REDRAWN_CORNERS
        if is_reshaped and is_small and (preview := self.preview()):
            preview = replace(preview, shapes=tuple(preview.shapes[index] for index in moved))
            return Wireframe.of(preview).strokes.ends
        if grip.kind in _HANDLES:
            return np.array([(end, to) for end in side_ends(self._sketch.shape, grip.index)])
        sides = frame.sides[drag.is_moving[frame.sides].any(axis=1)]
        offsets = drag.is_moving[sides, None] * np.subtract(to, grip.place)
        return np.asarray(frame.points[sides] + offsets)
