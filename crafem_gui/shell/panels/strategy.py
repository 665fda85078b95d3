"""The controls for the marking strategy."""

from typing import Any

from PySide6.QtWidgets import QWidget

from crafem_gui.model.document import Document
from crafem_gui.shell import controls as ui
from solver_core.mark.strategies import STRATEGIES

_PARAMETERS = {
    "mu": ("μ", "Mark what reaches this share of the largest indicator: a higher μ marks less"),
    "theta": ("θ", "Mark the fewest edges that make up this share of η²: a higher θ marks more"),
}
_CAPTIONS = {"mu": "threshold μ", "theta": "bulk share θ"}


class StrategySettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        titles = {name: kind.title for name, kind in STRATEGIES.items()}
        self._name = ui.Choice("Strategy", "How the edges to bisect are chosen", titles)
        self._name.chosen.connect(lambda name: self._set(name=name))
        self._mistake = ui.Message()
        self._controls = {key: self._control(key) for key in _PARAMETERS}
        self.setLayout(ui.column(self._name, *self._controls.values(), self._mistake, spacing=4))
        document.settings_changed.connect(self._update)
        self._update()

    def _control(self, key: str) -> ui.FractionControl:
        def change(value: float | None) -> None:
            self._set() if value is None else self._set(**{key: value})

        control = ui.FractionControl(*_PARAMETERS[key], _CAPTIONS[key], change)
        control.number.check(lambda text: change(ui.parse_number(text)), self._mistake)
        return control

    def _set(self, **changes: Any) -> None:
        self._document.change_strategy(**changes)
        self._update()

    def _update(self) -> None:
        strategy = self._document.strategy
        self._name.set_key(strategy.name)
        for key, control in self._controls.items():
            control.show_value(getattr(strategy, key))
            control.setVisible(STRATEGIES[strategy.name].parameter == key)
        self._mistake.hide()
