"""Small controls that the modes of the marking share."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QWidget

from crafem_gui.model.document import Document
from crafem_gui.shell.controls.boxes import row
from crafem_gui.shell.controls.roles import described, label
from crafem_gui.shell.controls.slider import Slider
from solver_core.mark.strategies import STRATEGIES

_STEPS = 100


def check_box(text: str, tip: str) -> QCheckBox:
    box = described(QCheckBox(text), text, tip)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return box


def change_strategy(document: Document, **changes: Any) -> None:
    document.set_strategy(replace(document.strategy, **changes))


class ParameterSlider(QWidget):
    """μ or θ of the document's strategy, while the Setup column has no slider for it."""

    def __init__(
        self, page: QWidget, document: Document, field: str, letter: str, tip: str
    ) -> None:
        super().__init__(page)
        self._document, self._field, self._letter = document, field, letter
        self._slider = Slider()
        self._slider.setRange(1, _STEPS)
        # With the focus, it would be in the way of the keys that step.
        self._slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        described(self._slider, f"Drag {letter}", tip)
        self._slider.valueChanged.connect(self._on_slid)
        self._value = label()
        self.setLayout(row(self._value, self._slider))
        document.settings_changed.connect(self._update)
        self._update()

    def _on_slid(self, steps: int) -> None:
        change_strategy(self._document, **{self._field: steps / _STEPS})

    def _update(self) -> None:
        value = getattr(self._document.strategy, self._field)
        self.setHidden(STRATEGIES[self._document.strategy.name].parameter == self._field)
        self._slider.blockSignals(True)
        self._slider.setValue(round(value * _STEPS))
        self._slider.blockSignals(False)
        digits = f"{value:.2f}" if round(value, 2) == value else f"{value:g}"
        self._value.setText(f"{self._letter} = {digits}")
