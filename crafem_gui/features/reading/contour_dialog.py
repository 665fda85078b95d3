"""The small form in which the levels of the contour lines are chosen."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout

from crafem_gui.figures.contour_values import parse_values, values_text
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Workbench
from solver_core import InputError
from solver_core.runs.view import MAX_CONTOURS, ContourLevels, LayerName


class ContourDialog(ui.Dialog):
    """Setting the levels also turns the lines on."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window, "Contour levels")
        self._document, view = bench.document, bench.document.view
        tip = "So many lines, evenly spaced over the range of the field"
        limits, count = (1, MAX_CONTOURS), view.contours.count
        self._count = ui.counter("Number of lines", tip, limits, count, lambda: None)
        tip = "A list such as 0, 2.5, 10. Dots continue it in equal steps."
        self._values = ui.Field("Values", tip, "such as 10, 20, ..., 90")
        self._values.setText(values_text(view.contours.values))
        self._values.setMinimumWidth(200)
        self._count.textChanged.connect(self._values.clear)
        self._count.setKeyboardTracking(True)
        tip = "Write each line’s value on it"
        self._labels = ui.check_box("Labels", tip, is_checked="labels" in view.layers)
        self._mistake = ui.Message()
        form = QFormLayout()
        form.addRow("Number of lines", self._count)
        form.addRow("or these values", self._values)
        done = ui.set_role(ui.push_button("Set", "Draw these contour lines", self._set), "primary")
        done.setDefault(True)
        foot = ui.row(self._labels, None, done)
        self.setLayout(ui.column(form, self._mistake, foot, spacing=8, margin=12))
        first = self._values if view.contours.values else self._count
        first.setFocus()
        first.selectAll()

    def _set(self) -> None:
        try:
            values = parse_values(self._values.text())
            levels = ContourLevels(count=self._count.value(), values=values)
        except InputError as error:
            self._mistake.say(str(error))
            return
        view = self._document.view
        own: tuple[LayerName, ...] = ("contours", "labels")
        others = tuple(name for name in view.layers if name not in own)
        layers = others + (own if self._labels.isChecked() else own[:1])
        self._document.set_view(replace(view, contours=levels, layers=layers))
        self.accept()
