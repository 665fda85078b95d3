"""The state of the drawing: tool, selection and unfinished shape, and the edits of the domain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

from PySide6.QtCore import QObject, Signal

from crafem_gui.features.drawing.outlines import Outlines
from solver_core import Circle, InputError, Rectangle
from solver_core.domain import edit
from solver_core.domain.arcs import bulge_for_radius
from solver_core.domain.shapes import RING_ROLES, Domain, Role, Shape
from solver_core.domain.wireframe import Wireframe
from solver_core.values.arrays import Point

ToolKey = Literal["select", "polygon", "rectangle", "circle", "slit", "line"]
RING_TOOLS: tuple[ToolKey, ...] = ("polygon", "rectangle", "circle")
CHAIN_TOOLS: tuple[ToolKey, ...] = ("polygon", "slit", "line")
"""Those that go on from corner to corner"""
ROLE_TITLES: dict[Role, str] = {
    "add": "Outline",
    "cut": "Cut-out",
    "region": "Region",
    "slit": "Slit",
    "line": "Line",
    "point": "Points",
}


class Sketch(QObject):
    changed = Signal()
    """Anything that is stated here"""

    def __init__(self, outlines: Outlines, parent: QObject) -> None:
        super().__init__(parent)
        self._outlines = outlines
        self.domain = Domain()
        self.frame = Wireframe.of(self.domain)
        self.tool: ToolKey = "polygon"
        self.ring_role: Role = "add"
        self.circle_sides = 32
        self.snaps_to_grid = True
        self.shows_refinement_edges = False
        self.selected: int | None = None
        self.corner: int | None = None
        """Of the selected shape"""
        self.draft: tuple[Point, ...] = ()
        """The corners so far of a shape that is not part of the domain yet"""
        self.complaint: InputError | None = None
        """Why the last action did nothing"""

    @property
    def role(self) -> Role:
        """The role of the shape that the tool makes."""
        return self.tool if self.tool == "slit" or self.tool == "line" else self.ring_role

    @property
    def shape(self) -> Shape:
        """The selected shape, or else the draft."""
        if self.selected is None:
            return Shape(self.role, self.draft)
        return self.domain.shapes[self.selected]

    @property
    def form_kind(self) -> ToolKey | None:
        """The kind, circle or rectangle, that `shape` is or is to become; None if it is neither."""
        if self.selected is None:
            return self.tool if self.tool in ("circle", "rectangle") else None
        return "circle" if self.shape.circle else "rectangle" if self.shape.rectangle else None

    @property
    def can_finish(self) -> bool:
        return self.tool in CHAIN_TOOLS and len(self.draft) >= self.shape.fewest_corners

    def follow(self, domain: Domain) -> None:
        """Take up the document's shapes. The selection stays if its indices mean the same."""
        if domain is not self.domain:
            old, self.domain, self.frame = self.domain.shapes, domain, Wireframe.of(domain)
            if self.selected is None or len(old) != len(domain.shapes):
                self.select(None)
            elif len(old[self.selected].corners) != len(self.shape.corners):
                self.select(self.selected)
            else:
                self.select(self.selected, self.corner)

    def choose(self, tool: ToolKey, role: Role | None = None) -> None:
        """Choose the drawing tool, and the role of the rings that it makes.

        A role alone leaves the draft, so that one can change one's mind halfway.
        """
        if tool != self.tool:
            self.draft = ()
        if tool in ("circle", "rectangle") or (tool != "select" and self.form_kind):
            self.selected = self.corner = None  # So that typed numbers make a new shape.
        self.tool, self.ring_role, self.complaint = tool, role or self.ring_role, None
        self.changed.emit()

    def select(self, shape: int | None, corner: int | None = None) -> None:
        is_whole = shape is not None and self.domain.shapes[shape].form is not None
        self.selected, self.corner, self.complaint = shape, None if is_whole else corner, None
        if shape is not None:
            self.draft = ()
        self.changed.emit()

    def set_draft(self, corners: Sequence[Point]) -> None:
        self.draft = tuple(corners)
        self.select(None)

    def complain(self, error: InputError) -> None:
        self.complaint = error
        self.changed.emit()

    def apply(self, domain: Domain, action: str, heirs: Mapping[str, str] | None = None) -> None:
        if domain != self.domain:
            if domain.has_curves and not self.domain.has_curves:
                domain = replace(domain, curves="follow")
            self._outlines.apply(domain, action, heirs)

    def add(self, domain: Domain) -> None:
        """Go on to `domain`, whose last shape is new."""
        self.apply(domain, f"new {ROLE_TITLES[domain.shapes[-1].role].lower()}")
        self.select(len(self.domain.shapes) - 1 if self.domain.shapes else None)

    def finish(self) -> None:
        if self.can_finish:
            self.add(edit.add_shape(self.domain, self.shape))
        elif self.draft and self.tool in CHAIN_TOOLS:
            needed = f"This shape needs at least {self.shape.fewest_corners} corners."
            self.complain(InputError(needed, place=self.draft[-1]))

    def insert(self, index: int, side: int, at: Point) -> None:
        """Insert a corner into a side of the shape `index`.

        Both halves of the side keep its boundary condition.
        """
        domain = edit.insert_corner(self.domain, index, side, at)
        names = domain.shapes[index].sides
        self.apply(domain, "new corner", {names[side + 1]: names[side]} if names else None)
        self.select(index, side + 1)

    def set_corners(self, corners: Sequence[Point], action: str) -> None:
        """Set the corners of `shape`.

        A ring closes by itself, so a repeated first corner is dropped.
        """
        shape = self.shape
        if shape.role in RING_ROLES and len(corners) > 3 and corners[0] == corners[-1]:
            corners = corners[:-1]
        if self.selected is None:
            if self.tool not in CHAIN_TOOLS:
                self.tool = "polygon"
            self.set_draft(corners)
        elif len(corners) < shape.fewest_corners:
            needed = f"This shape needs {shape.fewest_corners} corners. Delete the shape instead."
            self.complain(InputError(needed, place=shape.corners[self.corner or 0]))
        else:
            self.apply(edit.replace_corners(self.domain, self.selected, corners), action)

    def set_form(self, form: Circle | Rectangle | None) -> None:
        """Make the selected shape a circle or a rectangle, or with None a polygon.

        If no shape is selected, add a new one of that form.
        """
        if self.selected is None:
            self.add(edit.add_shape(self.domain, edit.with_form(Shape(self.role), form)))
        else:
            action = f"change of a {self.form_kind}"
            self.apply(edit.set_form(self.domain, self.selected, form), action)

    def set_fillets(self, radius_of_corner: Mapping[int, float]) -> None:
        """Round corners of the selected shape. A radius that is no length raises `InputError`."""
        if self.selected is not None:
            domain = edit.set_fillets(self.domain, self.selected, radius_of_corner)
            self.apply(domain, "change of a fillet")

    def set_arc(self, side: int, radius: float | None) -> None:
        """Bend a side of the selected shape. A radius that is too small raises `InputError`."""
        if self.selected is not None:
            bulge = bulge_for_radius(self.shape, side, radius) if radius else 0.0
            self.apply(edit.set_bulge(self.domain, self.selected, side, bulge), "bending of a side")

    def delete(self) -> None:
        """Delete the selected corner, or else the selected shape."""
        if self.selected is None or self.corner is None:
            self.delete_shape()
            return
        try:
            domain = edit.delete_corner(self.domain, self.selected, self.corner)
        except InputError as error:
            self.complain(error)
            return
        corner = self.corner
        self.apply(domain, "deletion of a corner")
        # Were the shape alone left selected, a second Delete would take all of it.
        self.select(self.selected, min(corner, len(self.shape.corners) - 1))

    def delete_shape(self) -> None:
        if self.selected is None:
            self.set_draft(())
        else:
            self.apply(edit.delete_shape(self.domain, self.selected), "deletion of a shape")

    def set_role(self, role: Role, name: str = "") -> None:
        """Set the role and the name of the selected shape.

        A region that is renamed keeps its material.
        """
        if self.selected is not None:
            old = self.shape
            action = "renaming" if role == old.role else "change of role"
            domain = edit.set_role(self.domain, self.selected, role, name)
            self.apply(domain, action, {domain.shapes[self.selected].name: old.name})
