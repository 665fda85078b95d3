"""The tab in which a shape is picked, made, or given another role, above its numbers."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QComboBox, QMenu, QWidget

from crafem_gui.features.drawing.corner_table import CornerTable
from crafem_gui.features.drawing.form_fields import FormFields
from crafem_gui.features.drawing.sketch import ROLE_TITLES, Sketch
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Commands, Jobs
from solver_core.domain.shapes import RING_ROLES, Domain, Role

_CHAIN_ROLES: tuple[Role, ...] = ("slit", "line")
_DRAFT = "draft"


class CornerTab(QWidget):
    def __init__(
        self, sketch: Sketch, commands: Commands, jobs: Jobs, typed: Callable[[], None]
    ) -> None:
        super().__init__()
        self._sketch = sketch
        self.table = CornerTable(sketch, jobs)
        self.table.corners.typed.connect(typed)
        self._form = FormFields(sketch, typed)
        self._shapes = ui.Choice("Shape", "The shape whose corners the table shows", room=6)
        self._shapes.chosen.connect(lambda key: sketch.select(None if key == _DRAFT else int(key)))
        self._role = ui.Choice("Role", "What the shape does to the domain")
        self._role.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._role.chosen.connect(self._set_role)
        tip = "Regions of one name share their material"
        self._name = ui.Field("Name of the region", tip, "name")
        self._name.entered.connect(lambda name: sketch.set_role("region", name.strip()))
        menu = QMenu(self)
        for role in (*RING_ROLES, *_CHAIN_ROLES):
            menu.addAction(ROLE_TITLES[role], partial(self._start, role))
        new = ui.menu_button("New", "Type the corners of a new shape", menu)
        new.setAccessibleName("New shape")
        self._message = ui.Message()
        delete = commands.button("draw.delete-shape", with_text=False)
        controls = ui.row(self._shapes, self._role, self._name, new, delete, spacing=4)
        for widget in (self._shapes, self._name):
            controls.setStretchFactor(widget, 1)
        head = ui.column(controls, self._message, margin=4)
        self.setLayout(ui.column(head, self.table, self._form, spacing=0))
        self._form.hide()
        sketch.changed.connect(self._update)

    def start_typing(self) -> None:
        (self._form if self._sketch.form_kind else self.table).start_typing()

    def _start(self, role: Role) -> None:
        self._sketch.set_draft(())
        self._choose(role)
        self.table.start_typing()

    def _choose(self, role: Role) -> None:
        if role == "slit" or role == "line":
            self._sketch.choose(role)
        else:
            self._sketch.choose("polygon", role)

    def _set_role(self, role: Role) -> None:
        if self._sketch.selected is None and self._sketch.form_kind:
            self._sketch.choose(self._sketch.tool, role)
        elif self._sketch.selected is None:
            self._choose(role)
        elif role != self._sketch.shape.role:
            self._sketch.set_role(role)

    def _update(self) -> None:
        sketch, shape = self._sketch, self._sketch.shape
        self._shapes.set_titles(_titles(sketch.domain), str(sketch.selected))
        self.table.setVisible(sketch.form_kind is None)
        self._form.setVisible(sketch.form_kind is not None)
        kind = next((k for k in (RING_ROLES, _CHAIN_ROLES) if shape.role in k), (shape.role,))
        self._role.set_titles({role: ROLE_TITLES[role] for role in kind}, shape.role)
        self._name.setVisible(shape.role == "region" and sketch.selected is not None)
        self._name.show_text(shape.name)
        complaint = sketch.complaint if sketch.complaint and not sketch.complaint.place else ""
        self._message.say(str(complaint))


def _titles(domain: Domain) -> dict[str, str]:
    counts: Counter[Role] = Counter()
    titles = {_DRAFT: "New shape"}
    for index, shape in enumerate(domain.shapes):
        counts[shape.role] += 1
        titles[str(index)] = shape.name or f"{ROLE_TITLES[shape.role]} {counts[shape.role]}"
    return titles
