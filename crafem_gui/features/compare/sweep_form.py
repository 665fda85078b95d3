"""The values that a sweep runs."""

import re
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from crafem_gui.features.compare.rates import LETTERS
from crafem_gui.shell.controls.numbers import Field, parse_number
from crafem_gui.shell.controls.roles import described, label
from solver_core.errors import InputError
from solver_core.mark.strategies import STRATEGIES, Strategy
from solver_core.sweep import MOST_LEVELS

_DEFAULTS = {"modified-maximum": "0.1, 0.5, 0.9", "doerfler": "0.3, 0.7, 0.95"}
"""With uniform refinement, which is θ = 1, and the present run, each has a colour of its own."""
_MOST_VALUES = 12


def parse_values(text: str) -> list[float]:
    """Different numbers, rising: "0.1, 0.5" or, with decimal commas, "0,1 0,5" or "0,1; 0,5"."""
    separator = r"[\s;,]+" if "." in text else r",?(?:[\s;]+|$)"
    values = {parse_number(word) for word in re.split(separator, text)}
    result = sorted(value for value in values if value is not None)
    if len(result) > _MOST_VALUES:
        raise InputError(f"These are {len(result)} values; the limit is {_MOST_VALUES}.")
    return result


class SweepForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._fields: dict[str, Field] = {}
        self._boxes: dict[str, QCheckBox] = {}
        grid = QGridLayout()
        grid.setContentsMargins(2, 0, 2, 0)
        grid.setVerticalSpacing(3)
        for index, (name, kind) in enumerate(STRATEGIES.items()):
            if kind.parameter is None:
                box = self._boxes[name] = QCheckBox(kind.title)
                box.setChecked(True)
                tip = f"Add a run with {kind.title.lower()} refinement"
                grid.addWidget(described(box, f"Sweep {kind.title}", tip), index, 0)
                continue
            letter = LETTERS[kind.parameter]
            tip = f"The values of {letter} to run, above 0 and at most 1"
            field = self._fields[name] = Field(f"Sweep {kind.title}", tip, "none")
            field.setText(_DEFAULTS.get(name, ""))
            field.entered.connect(lambda _: self.strategies(Strategy()))
            grid.addWidget(label(f"{kind.title}, {letter}"), index, 0)
            grid.addWidget(field, index, 1)
        limits = label(f"Up to “Stop at”, or {MOST_LEVELS} levels", "muted", wrap=True)
        self._mistake = label(role="error", wrap=True)
        grid.addWidget(limits, len(STRATEGIES) - 1, 1)
        grid.addWidget(self._mistake, len(STRATEGIES), 0, 1, 2)
        self.setLayout(grid)
        self._mistake.hide()

    def strategies(self, base: Strategy) -> list[Strategy]:
        """What to run, with the order of `base`. Nothing if there is a mistake, which is shown."""
        result, mistakes = [], []
        for name, field in self._fields.items():
            kind = STRATEGIES[name]
            try:
                for value in parse_values(field.text()):
                    parameter: dict[str, Any] = {str(kind.parameter): value}
                    result.append(replace(base, name=name, **parameter))
                field.set_invalid(False)
            except InputError as error:
                field.set_invalid(True)
                mistakes.append(f"{kind.title}: {error}")
        result += [Strategy(name) for name, box in self._boxes.items() if box.isChecked()]
        if not (result or mistakes):
            mistakes.append("There is nothing to sweep: enter a value.")
        self._mistake.setText("\n".join(mistakes))
        self._mistake.setVisible(bool(mistakes))
        return [] if mistakes else result
