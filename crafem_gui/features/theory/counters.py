"""The whole numbers that instruments ask for."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QSpinBox

from crafem_gui.features.theory.instrument import CanvasInstrument
from crafem_gui.shell.controls.roles import described
from solver_core.history import Run
from solver_core.level import Level


class LevelCounter(QSpinBox):
    """Chooses the level on show. Unlike the slider, it leaves the canvas to the instrument."""

    def __init__(self, instrument: CanvasInstrument, tip: str) -> None:
        super().__init__()
        self._instrument, self._runner = instrument, instrument.bench.runner
        _set_up(self, "Level to measure", tip)
        self.valueChanged.connect(self._on_changed)

    def follow(self, run: Run, level: Level) -> None:
        if not self._runner.is_busy:
            with QSignalBlocker(self):
                self.setMaximum(run.index)
                self.setValue(level.index)

    def _on_changed(self, index: int) -> None:
        self._instrument.take_canvas()
        self._runner.show_level(index)


def counter(
    name: str, tip: str, limits: tuple[int, int], value: int, on_change: Callable[[], None]
) -> QSpinBox:
    box = QSpinBox()
    _set_up(box, name, tip)
    box.setRange(*limits)
    box.setValue(value)
    box.valueChanged.connect(lambda _: on_change())
    return box


def _set_up(box: QSpinBox, name: str, tip: str) -> None:
    described(box, name, tip)
    box.setKeyboardTracking(False)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
