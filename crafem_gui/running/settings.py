"""The controls for the marking strategy and the stopping rule."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from crafem_gui.model.document import Document
from crafem_gui.widgets.boxes import Fold, boxed, column, row
from crafem_gui.widgets.choice import Choice
from crafem_gui.widgets.numbers import Field, FractionControl, parse_count, parse_number
from crafem_gui.widgets.roles import label
from solver_core.errors import InputError
from solver_core.mark.strategies import STRATEGIES

_PARAMETERS = {
    "mu": ("μ", "Mark what reaches this share of the largest indicator: a higher μ marks less"),
    "theta": ("θ", "Mark the fewest edges that make up this share of η²: a higher θ marks more"),
}
_MEASURES = {"estimator": "estimator η", "guaranteed-bound": "error bound"}


class StrategySettings(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        titles = {name: kind.title for name, kind in STRATEGIES.items()}
        self._name = Choice("Strategy", "How the edges to bisect are chosen", titles)
        self._name.chosen.connect(lambda name: self._set(name=name))
        self._mistake = label(role="error", wrap=True)
        self._controls = {key: self._control(key) for key in _PARAMETERS}
        self.setLayout(column(self._name, *self._controls.values(), self._mistake, spacing=4))
        document.settings_changed.connect(self._update)
        self._update()

    def _control(self, key: str) -> FractionControl:
        control = FractionControl(*_PARAMETERS[key])
        control.dragged.connect(lambda value: self._set(**{key: value}))

        def enter(text: str) -> None:
            value = parse_number(text)
            self._update() if value is None else self._set(**{key: value})

        _check(control.number, self._mistake, enter)
        return control

    def _set(self, **changes: Any) -> None:
        self._document.set_strategy(replace(self._document.strategy, **changes))
        self._update()

    def _update(self) -> None:
        strategy = self._document.strategy
        self._name.set_key(strategy.name)
        for key, control in self._controls.items():
            control.show_value(getattr(strategy, key))
            control.setVisible(STRATEGIES[strategy.name].parameter == key)
        self._mistake.hide()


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
        _check(self._dofs, self._mistake, lambda text: self._set(max_dofs=parse_count(text)))
        _check(self._levels, self._mistake, lambda text: self._set(max_levels=parse_count(text)))
        _check(self._tolerance, self._mistake, lambda text: self._set(tolerance=parse_number(text)))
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


def _check(field: Field, mistake: QLabel, enter: Callable[[str], None]) -> None:
    """Pass the text of `field` to `enter`, and show what that raises."""

    def attempt(text: str) -> None:
        try:
            enter(text)
        except InputError as error:
            field.set_invalid(True)
            mistake.setText(str(error))
            mistake.show()

    field.entered.connect(attempt)
