"""The controls for the stopping rule."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from crafem_gui.features.running.result_stop import ResultStop
from crafem_gui.shell import controls as ui
from crafem_gui.shell.workbench import Document
from solver_core import InputError

_MEASURES = {"estimator": "estimator η", "guaranteed-bound": "error bound"}
_RELATIVE = "relative-bound"


class StopSettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._mistake = ui.Message()
        tip = "Run stops at the first level with so many DOFs"
        self._dofs = ui.Field("Most DOFs", tip, "no limit")
        tip = "Run stops once the error is certainly at most this share of the true solution’s norm"
        self._per_cent = ui.Field("Error in per cent", tip, "error")
        self._per_cent.setFixedWidth(self.fontMetrics().horizontalAdvance("0.005") + 14)
        self._per_cent.check(self._on_per_cent, self._mistake)
        self._levels = ui.Field("Most levels", "Run stops after so many levels", "no limit")
        self._tolerance = ui.Field("Tolerance", "Run stops once the measure is this small", "none")
        self._dofs.check(lambda text: self._set(max_dofs=ui.parse_count(text)), self._mistake)
        self._levels.check(lambda text: self._set(max_levels=ui.parse_count(text)), self._mistake)
        self._tolerance.check(self._on_tolerance, self._mistake)
        tip = "What the tolerance applies to: the estimator, or the guaranteed bound of the error"
        self._measure = ui.Choice("Measure", tip, _MEASURES, room=6)
        self._measure.chosen.connect(self._on_measure)
        result = ResultStop(document, self._mistake)
        more = ui.grid(
            (result.choice, result.accuracy),
            (self._measure, self._tolerance),
            (ui.label("or levels"), self._levels),
        )
        more.setColumnStretch(0, 2)
        more.setColumnStretch(1, 1)
        tip = "Stop at the accuracy of a result, at a tolerance, or after a number of levels"
        self._fold = ui.Fold("More", tip, ui.boxed(more))
        self._fold.button.toggled.connect(result.set_open)
        limits = self._dofs, ui.label("DOFs,"), self._per_cent, ui.label("%")
        first = ui.row(*limits, self._fold.button, spacing=3)
        self.setLayout(ui.column(first, self._fold, self._mistake, result.warning, spacing=4))
        document.settings_changed.connect(self._update)
        document.loaded.connect(self._unfold)
        self._update()

    def _set(self, **changes: Any) -> None:
        self._document.set_stop(replace(self._document.stop, **changes))
        self._update()

    def _on_per_cent(self, text: str) -> None:
        """Set the relative error to stop at from the typed per cent.

        A run has one tolerance, so this one replaces that under More, and the reverse.
        """
        value = ui.parse_number(text.strip().removesuffix("%"))
        if value is not None and value <= 0:
            raise InputError(f"The error to stop at must be positive, not {value:g} %.")
        if value is not None:
            self._set(tolerance=value / 100, measure=_RELATIVE)
        elif self._document.stop.measure == _RELATIVE:
            self._set(tolerance=None, measure=self._measure.key)
        self._update()

    def _on_tolerance(self, text: str) -> None:
        value = ui.parse_number(text)
        if value is not None or self._document.stop.measure != _RELATIVE:
            self._set(tolerance=value, measure=self._measure.key)
        self._update()

    def _on_measure(self, measure: str) -> None:
        if self._document.stop.measure != _RELATIVE:
            self._set(measure=measure)

    def _unfold(self) -> None:
        stop = self._document.stop
        has_tolerance = stop.tolerance is not None and stop.measure != _RELATIVE
        self._fold.set_open(bool(stop.max_levels or has_tolerance or stop.quantity))

    def _update(self) -> None:
        stop = self._document.stop
        self._dofs.show_text("" if stop.max_dofs is None else f"{stop.max_dofs:,}")
        self._levels.show_text("" if stop.max_levels is None else f"{stop.max_levels:,}")
        tolerance, is_relative = stop.tolerance, stop.measure == _RELATIVE
        self._per_cent.show_text(f"{100 * tolerance:g}" if tolerance and is_relative else "")
        self._tolerance.show_text(f"{tolerance:g}" if tolerance and not is_relative else "")
        if not is_relative:
            self._measure.set_key(stop.measure)
        self._mistake.hide()
