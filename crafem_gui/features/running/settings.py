"""The controls for the stopping rule."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from crafem_gui.model.document import Document
from crafem_gui.shell.controls.boxes import Fold, boxed, column, row
from crafem_gui.shell.controls.choice import Choice
from crafem_gui.shell.controls.numbers import Field, check_entries, parse_count, parse_number
from crafem_gui.shell.controls.roles import label

_MEASURES = {"estimator": "estimator η", "guaranteed-bound": "error bound"}


class StopSettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._mistake = label(role="error", wrap=True)
        self._dofs = Field(
            "Most DOFs", "Run stops at the first level with so many DOFs", "no limit"
        )
        self._levels = Field("Most levels", "Run stops after so many levels", "no limit")
        self._tolerance = Field("Tolerance", "Run stops once the measure is this small", "none")
        check_entries(self._dofs, self._mistake, lambda text: self._set(max_dofs=parse_count(text)))
        check_entries(
            self._levels, self._mistake, lambda text: self._set(max_levels=parse_count(text))
        )
        check_entries(
            self._tolerance, self._mistake, lambda text: self._set(tolerance=parse_number(text))
        )
        tip = "What the tolerance applies to: the estimator, or the guaranteed bound of the error"
        self._measure = Choice("Measure", tip, _MEASURES)
        self._measure.chosen.connect(lambda measure: self._set(measure=measure))
        more = QGridLayout()
        more.setContentsMargins(0, 0, 0, 0)
        for index, widget in enumerate(
            (label("or levels"), self._levels, self._measure, self._tolerance)
        ):
            more.addWidget(widget, index // 2, index % 2)
        self._fold = Fold("More", "Stop after a number of levels or at a tolerance", boxed(more))
        first = row(self._dofs, label("DOFs"), self._fold.button)
        self.setLayout(column(first, self._fold, self._mistake, spacing=4))
        document.settings_changed.connect(self._update)
        document.loaded.connect(self._unfold)
        self._update()

    def _set(self, **changes: Any) -> None:
        self._document.set_stop(replace(self._document.stop, **changes))
        self._update()

    def _unfold(self) -> None:
        stop = self._document.stop
        self._fold.set_open(stop.max_levels is not None or stop.tolerance is not None)

    def _update(self) -> None:
        stop = self._document.stop
        self._dofs.show_text("" if stop.max_dofs is None else f"{stop.max_dofs:,}")
        self._levels.show_text("" if stop.max_levels is None else f"{stop.max_levels:,}")
        self._tolerance.show_text("" if stop.tolerance is None else f"{stop.tolerance:g}")
        self._measure.set_key(stop.measure)
        self._mistake.hide()
