"""The numbers of a circle or a rectangle: of the selected one, or of the one to be made."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QFormLayout, QWidget

from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.shell import controls as ui
from solver_core import Circle, InputError, Rectangle
from solver_core.mesh.initial import check_coordinates
from solver_core.values.arrays import Point

MOST_CIRCLE_SIDES = 999
_FIELDS = {
    "Corner": ("x and y of the lower left corner", "x, y"),
    "Size": ("The width and the height", "width, height"),
    "Centre": ("x and y of the centre", "x, y"),
    "Radius": ("The radius", "radius"),
    "Sides": ("The number of sides of the inscribed polygon that the first mesh starts from", ""),
    "Fillets": (
        "One radius for all corners, or four, counter-clockwise from the lower left",
        "none",
    ),
}
_OF_RECTANGLE = ("Corner", "Size", "Fillets")


class FormFields(QWidget):
    """A new shape joins the domain as soon as it has a size. `typed` is called after each entry."""

    def __init__(self, sketch: Sketch, typed: Callable[[], None]) -> None:
        super().__init__()
        self._sketch, self._typed = sketch, typed
        self._fields = {name: ui.Field(name, *texts) for name, texts in _FIELDS.items()}
        self._mistake = ui.Message()
        self._rows = QFormLayout()
        for name, field in self._fields.items():
            self._rows.addRow(ui.label(name), field)
            field.check(partial(self._enter, name), self._mistake)
        tip = "Make it a polygon, whose corners move one by one"
        self._free = ui.push_button("Edit as a polygon", tip, lambda: sketch.set_form(None))
        foot = ui.row(self._free, None)
        self.setLayout(ui.column(self._rows, self._mistake, foot, None, margin=6))
        sketch.changed.connect(self._update)

    def start_typing(self) -> None:
        field = self._fields["Corner" if self._sketch.form_kind == "rectangle" else "Centre"]
        field.setFocus()
        field.selectAll()

    def _numbers(self) -> tuple[Point, Point | float | None, int]:
        """Return the shape's place, its extent if it has one yet, and its number of sides."""
        sketch, shape = self._sketch, self._sketch.shape
        if shape.circle:
            return shape.circle.centre, shape.circle.radius, shape.circle.n_sides
        if shape.rectangle:
            return shape.rectangle.corner, shape.rectangle.size, 4
        return sketch.draft[0] if sketch.draft else (0.0, 0.0), None, sketch.circle_sides

    def _enter(self, name: str, text: str) -> None:
        sketch, (place, extent, count) = self._sketch, self._numbers()
        if name == "Fillets":
            sketch.set_fillets(dict(enumerate(_four_radii(text))))
        if name == "Fillets" or not text.strip() or sketch.form_kind is None:
            self._update()
            return
        if name == "Sides":
            count = ui.parse_count(text) or 0
            if not 3 <= count <= MOST_CIRCLE_SIDES:
                raise InputError(f"A circle has 3 to {MOST_CIRCLE_SIDES} sides.")
            sketch.circle_sides = count
        elif name in ("Size", "Radius"):
            extent = ui.parse_pair(text) if name == "Size" else ui.parse_number(text)
        else:
            place = ui.parse_pair(text)
            check_coordinates(np.array([place]))
        if isinstance(extent, tuple):
            sketch.set_form(Rectangle(place, extent))
        elif extent is not None:
            sketch.set_form(Circle(place, extent, count))
        elif name != "Sides":
            sketch.set_draft([place])
        self._update()
        if extent is not None:
            self._typed()

    def _update(self) -> None:
        kind, (place, extent, count) = self._sketch.form_kind, self._numbers()
        radii = self._sketch.shape.fillets if kind == "rectangle" else ()
        radii = radii[:1] if len(set(radii)) == 1 else radii
        for name, value in zip(_FIELDS, (place, extent, place, extent, count, radii), strict=True):
            numbers = value if isinstance(value, tuple) else () if value is None else (value,)
            field = self._fields[name]
            field.show_text(", ".join(f"{number:z.15g}" for number in numbers))
            self._rows.setRowVisible(field, (name in _OF_RECTANGLE) == (kind == "rectangle"))
        self._fields["Fillets"].setEnabled(self._sketch.selected is not None)
        self._free.setVisible(self._sketch.selected is not None)
        self._mistake.hide()


def _four_radii(text: str) -> list[float]:
    words = re.split(r"\s*;\s*|,?\s+", text.strip())
    words = text.split(",") if len(words) == 1 and text.count(",") == 3 else words
    if len(words) not in (1, 4):
        raise InputError("Type one radius for all corners, or four, such as 0, 0, 0.2, 0.2.")
    return [ui.parse_number(word) or 0.0 for word in words] * (4 // len(words))
