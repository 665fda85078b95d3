"""The values that a sweep runs."""

import re
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from crafem_gui.features.compare.rates import LETTERS
from crafem_gui.shell.controls.boxes import column, grid
from crafem_gui.shell.controls.numbers import Field, parse_number
from crafem_gui.shell.controls.roles import Message, check_box, label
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
        self._mistake = Message()
        rows: list[tuple[QWidget, QWidget]] = []
        for name, kind in STRATEGIES.items():
            title = f"Sweep {kind.title}"
            if kind.parameter is None:
                tip = f"Add a run with {kind.title.lower()} refinement"
                box = self._boxes[name] = check_box(kind.title, tip, is_checked=True, name=title)
                limits = f"Up to “Stop at”, or {MOST_LEVELS} levels"
                rows.append((box, label(limits, "muted", wrap=True)))
            else:
                letter = LETTERS[kind.parameter]
                tip = f"The values of {letter} to run, above 0 and at most 1"
                field = self._fields[name] = Field(title, tip, "none")
                field.setText(_DEFAULTS.get(name, ""))
                field.entered.connect(lambda _: self.strategies(Strategy()))
                rows.append((label(f"{kind.title}, {letter}"), field))
        self.setLayout(column(grid(*rows), self._mistake, spacing=3, margin=(2, 0, 2, 0)))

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
        self._mistake.say("\n".join(mistakes))
        return [] if mistakes else result
