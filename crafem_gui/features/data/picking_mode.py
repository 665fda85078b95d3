"""A canvas mode in which named pieces of the initial mesh are picked, by mouse or from a list."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence

from crafem_gui.features.data.form import Form
from crafem_gui.figures.scene import Layer, Scene
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Mode, Notice, Pointer, Tool, Workbench
from solver_core import InputError, Mesh, Problem

_ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_SEVERAL = "\0"
"""The key in the list that stands for a selection of several names"""


class PickingMode(Tool, ABC):
    """A subclass fills `bar`, and says what can be picked and how it looks."""

    mode_key: ClassVar[str]
    title: ClassVar[str]
    noun: ClassVar[str]

    def __init__(self, bench: Workbench, action: str) -> None:
        self.bench, self.document = bench, bench.document
        self.selected: tuple[str, ...] = ()
        self._hovered: str | None = None
        self.bar = bench.canvas.new_bar()
        self.form = Form(bench.document, action, self.bar)
        tip = f"The {self.noun} to edit; or click it below"
        self.list = ui.Choice(self.noun.title(), tip, room=6)
        self.list.chosen.connect(self._on_listed)
        self._action, self._is_own_edit = action, False
        self.form.complained.connect(self._report_if_closed)
        self.document.rejected.connect(self._on_rejected)
        self.document.edited.connect(self._on_edited)
        self.document.prepared.connect(self.update)

    @abstractmethod
    def names(self, mesh: Mesh) -> list[str]: ...

    @abstractmethod
    def name_at(self, mesh: Mesh, pointer: Pointer) -> str | None: ...

    @staticmethod
    @abstractmethod
    def outline(mesh: Mesh, names: Sequence[str]) -> Layer:
        """Return the layer that highlights `names`, which the cursor points at."""

    @staticmethod
    @abstractmethod
    def layers(mesh: Mesh, problem: Problem, selected: Sequence[str]) -> list[Layer]:
        """Return the layers that the mode draws on `mesh`. This runs on a worker."""

    @abstractmethod
    def show_selection(self, mesh: Mesh) -> None: ...

    @property
    def is_active(self) -> bool:
        return self.bench.canvas.is_in(self.mode_key)

    def toggle(self) -> None:
        canvas = self.bench.canvas
        if self.is_active:
            canvas.leave()
        else:
            self.bench.runner.pause()
            canvas.enter(Mode(self.mode_key, self.title, tool=self, bar=self.bar))
            self.form.discard()
            self.update()

    def select(self, names: Sequence[str]) -> None:
        """Select the pieces `names`.

        What is still being typed goes to the selection that it was typed for.
        """
        for entry in self.form.entries.values():
            entry.editor.finished.emit()
        self.selected = tuple(dict.fromkeys(names))
        self.bench.canvas.set_overlay(self.mode_key, ())
        self.form.discard()
        self.update()

    def update(self) -> None:
        mesh, problem, layers = self.document.mesh, self.document.problem, self.layers
        if not self.is_active:
            return
        if mesh is None:
            if self.document.setup.is_prepared:
                self.bench.canvas.leave()
            return
        names = self.names(mesh)
        known = set(names)
        self.selected = selected = tuple(n for n in self.selected if n in known) or (names[0],)
        several = {_SEVERAL: f"{len(selected):,} {self.noun}s"} if len(selected) > 1 else {}
        titles = several | {name: name for name in names}
        self.list.set_titles(titles, _SEVERAL if several else selected[0])
        self.form.show_problem()
        self.show_selection(mesh)
        self.bench.stage.set_override(lambda: Scene(mesh, layers=layers(mesh, problem, selected)))

    def say(self, text: str) -> None:
        self.bench.canvas.set_sentence(self.mode_key, text)

    def pointed_at(self, pointer: Pointer) -> str | None:
        """Return the name of the piece under the cursor, if any.

        It is None also while the picture is still that of another mesh.
        """
        mesh, shown = self.document.mesh, self.bench.canvas.view.scene.mesh
        is_shown = mesh and shown and shown.triangles is mesh.triangles
        return self.name_at(mesh, pointer) if mesh and is_shown else None

    def move(self, pointer: Pointer) -> None:
        self._hover(self.pointed_at(pointer))

    def leave(self) -> None:
        self._hover(None)

    def click(self, pointer: Pointer) -> None:
        name = self.pointed_at(pointer)
        if name is None:
            return
        if not pointer.modifiers & _ADDING:
            self.select([name])
        elif name not in self.selected:
            self.select([*self.selected, name])
        elif len(self.selected) > 1:
            self.select([other for other in self.selected if other != name])

    def key(self, event: QKeyEvent) -> bool:
        is_all = event.matches(QKeySequence.StandardKey.SelectAll)
        if is_all and self.document.mesh:
            self.select(self.names(self.document.mesh))
        return is_all

    def _hover(self, name: str | None) -> None:
        mesh, canvas = self.document.mesh, self.bench.canvas
        if name != self._hovered:
            self._hovered, shape = name, Qt.CursorShape
            self.cursor = shape.ArrowCursor if name is None else shape.PointingHandCursor
            is_new = name not in self.selected
            layers = [self.outline(mesh, [name])] if mesh and name and is_new else []
            canvas.set_overlay(self.mode_key, layers)
            canvas.set_readout(self.mode_key, name or "")

    def _on_edited(self) -> None:
        if not self.document.setup.is_prepared:
            self._is_own_edit = self.document.undo_text == self._action
        self.update()

    def _on_rejected(self, error: InputError) -> None:
        """Show why the document has refused an edit of this mode.

        The form itself explains refused text only while its selection lasts, and no refused choice.
        """
        if self._is_own_edit:
            key = self.form.key_of(error)
            self.form.entries[key].mistake.say(str(error))
            self._report_if_closed(key)

    def _report_if_closed(self, key: str) -> None:
        if not self.is_active:
            text = f"The last {self._action} was refused. {self.form.entries[key].mistake.text()}"
            self.bench.notices.post("error", Notice(text, "error"))

    def _on_listed(self, key: str) -> None:
        if key != _SEVERAL:
            self.select([key])
