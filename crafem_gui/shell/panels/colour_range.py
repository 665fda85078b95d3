"""The small form in which the ends of a colour bar are typed."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFormLayout

from crafem_gui.figures.colour_maps import bar_label, colour_scale
from crafem_gui.shell import controls as ui
from crafem_gui.views.scene_view import SceneView
from solver_core import InputError


class ColourRangeDialog(ui.Dialog):
    """For the field that `view` shows."""

    def __init__(self, view: SceneView) -> None:
        super().__init__(view.window(), "Colour range")
        field = view.shown_scene().field
        assert field is not None
        self._view, self._label, self._scale = view, field.label, colour_scale(field)
        self._high = ui.Field("Upper end", "The value at the upper end of the colour bar")
        self._low = ui.Field("Lower end", "The value at the lower end of the colour bar")
        tip = "Keep this range on all levels, so that their colours can be compared"
        is_held = bool((chosen := view.look.range_of(field)) and chosen.is_held)
        self._hold = ui.check_box("Hold across levels", tip, is_checked=is_held)
        self._mistake = ui.Message()
        form = QFormLayout()
        for entry, value in ((self._high, self._scale.high), (self._low, self._scale.low)):
            digits = 4 if self._scale.high - self._scale.low > 0.1 * abs(value) else 12
            entry.setText(f"{value:.{digits}g}")
            form.addRow(entry.accessibleName(), entry)
        automatic = ui.push_button("Automatic", "Let the range follow the values", self._reset)
        done = ui.set_role(ui.push_button("Set", "Use this range", self._set), "primary")
        automatic.setAutoDefault(False)
        done.setDefault(True)
        parts = ui.label(bar_label(field), "heading"), form, self._hold, self._mistake
        self.setLayout(ui.column(*parts, ui.row(automatic, None, done), spacing=8, margin=12))
        self._high.selectAll()
        self.adjustSize()
        self.move(view.mapToGlobal(view.rect().topRight()) - QPoint(self.width() + 90, -40))

    def _reset(self) -> None:
        self._view.set_colour_range(self._label, None)
        self.accept()

    def _set(self) -> None:
        try:
            low, high = (ui.parse_number(entry.text()) for entry in (self._low, self._high))
            if low is None or high is None or not 1e-12 * abs(high) < high - low < 1e300:
                raise InputError("The upper end must be a number above the lower.")
            if self._scale.log and low <= 0:
                raise InputError("This scale is logarithmic, so both values must be positive.")
        except InputError as error:
            self._mistake.say(str(error))
            return
        self._view.set_colour_range(self._label, (low, high), is_held=self._hold.isChecked())
        self.accept()
