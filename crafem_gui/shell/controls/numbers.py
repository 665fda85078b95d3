"""Controls for numbers."""

import math
import re
from collections.abc import Callable

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QLineEdit, QSlider, QSpinBox, QStyle, QStyleOptionSlider, QWidget

from crafem_gui.shell.controls.boxes import row
from crafem_gui.shell.controls.roles import Message, described, label, restyle
from solver_core import InputError

SLIDER_STEPS = 100
_MULTIPLES = {"k": 1e3, "m": 1e6}


def parse_count(text: str) -> int | None:
    """Read a whole number such as 50000, "50,000", "50 000", 5e4 or 50k; None for no text."""
    digits = re.sub(r"[\s_'’]|[,.](?=\d{3}(?![\dkm]))", "", text.lower())
    factor = _MULTIPLES.get(digits[-1:], 1)
    try:
        value = parse_number(digits if factor == 1 else digits[:-1] or "?")
    except InputError:
        value = 0.5
    if value is not None and abs(value * factor - round(value * factor)) > 1e-6:
        raise InputError(f"“{text.strip()}” is not a whole number, such as 50000 or 50k.")
    return None if value is None else round(value * factor)


def parse_number(text: str) -> float | None:
    """Read a finite number with a decimal point or comma; None for no text."""
    if not text.strip():
        return None
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e300:
        raise InputError(f"“{text.strip()}” is not a number, such as 0.25 or 1e-3.")
    return value


def parse_pair(text: str) -> tuple[float, float]:
    """Read two numbers such as "1, 0.4", "(1 0.4)", "4 × 1", or with decimal commas "1; 0,4"."""
    inner = text.strip().strip("()[]").strip()
    parts = re.split(r"\s*[;x×*]\s*|\s*,\s+|\s+,?", inner)
    numbers = [parse_number(part) for part in (parts if len(parts) > 1 else inner.split(","))]
    if len(numbers) != 2 or numbers[0] is None or numbers[1] is None:
        raise InputError(f"“{text.strip()}” is not two numbers, such as 1, 0.4.")
    return numbers[0], numbers[1]


def pair_text(pair: tuple[float, float]) -> str:
    return f"{pair[0]:z.15g}, {pair[1]:z.15g}"


class Field(QLineEdit):
    """One line of text that takes effect on Enter, or when the focus leaves."""

    entered = Signal(str)
    cancelled = Signal()
    """Escape has brought the model's value back."""

    def __init__(self, name: str, tip: str, placeholder: str = "") -> None:
        super().__init__()
        described(self, name, tip)
        self.setPlaceholderText(placeholder)
        self._in_force = ""
        self.editingFinished.connect(self._on_finished)

    def check(self, enter: Callable[[str], None], mistake: Message) -> None:
        """Pass each entry to `enter`, and show what that raises."""

        def attempt(text: str) -> None:
            try:
                enter(text)
            except InputError as error:
                self.set_invalid(True)
                mistake.say(str(error))

        self.entered.connect(attempt)
        self.cancelled.connect(mistake.hide)

    def show_text(self, text: str) -> None:
        """Show the model's value, unless the user is in the middle of typing another."""
        self._in_force = text
        if not self.isModified():
            self.setText(text)
            self.set_invalid(False)

    def set_invalid(self, is_invalid: bool) -> None:
        restyle(self, "invalid", is_invalid)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Select the whole text after a click, as after Tab. It is short, so typing replaces it."""
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.selectAll)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.property("invalid"):
            self.setModified(False)
            self.show_text(self._in_force)
            self.cancelled.emit()
        else:
            super().keyPressEvent(event)

    def _on_finished(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.text())


class Slider(QSlider):
    """A click beside the handle brings the handle there, where Qt's own moves by a page."""

    def __init__(
        self, name: str, tip: str, on_change: Callable[[int], object], page: int = 1
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setPageStep(page)
        described(self, name, tip)
        self.valueChanged.connect(on_change)

    def show_value(self, value: int, lowest: int, highest: int) -> None:
        """Show the model's value and range, without calling `on_change`."""
        with QSignalBlocker(self):
            self.setRange(lowest, highest)
            self.setValue(value)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        style, option = self.style(), QStyleOptionSlider()
        self.initStyleOption(option)
        part = QStyle.SubControl.SC_SliderHandle
        handle = style.subControlRect(QStyle.ComplexControl.CC_Slider, option, part, self)
        at = event.position()
        if event.button() == Qt.MouseButton.LeftButton and not handle.contains(at.toPoint()):
            self.setSliderDown(True)  # Before the jump, or a panel would put the old value back.
            # The style has a button that jumps.
            jump = Qt.MouseButton(style.styleHint(QStyle.StyleHint.SH_Slider_AbsoluteSetButtons))
            on_screen, modifiers = event.globalPosition(), event.modifiers()
            event = QMouseEvent(event.type(), at, on_screen, jump, jump, modifiers)
        super().mousePressEvent(event)


def counter(
    name: str, tip: str, limits: tuple[int, int], value: int, on_change: Callable[[], None]
) -> QSpinBox:
    box = described(QSpinBox(), name, tip)
    box.setKeyboardTracking(False)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.setRange(*limits)
    box.setValue(value)
    box.valueChanged.connect(lambda _: on_change())
    return box


class FractionControl(QWidget):
    """A slider and a number for a value in (0, 1]."""

    _WIDTH = 58

    def __init__(
        self, letter: str, tip: str, caption: str, on_drag: Callable[[float], None]
    ) -> None:
        super().__init__()
        self._slider = Slider(f"{letter} slider", tip, lambda n: on_drag(n / SLIDER_STEPS), page=10)
        self.number = Field(letter, tip)
        self.number.setMaximumWidth(self._WIDTH)
        self.number.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setLayout(row(label(caption), self._slider, self.number))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            needed = self.fontMetrics().horizontalAdvance("0.00") + 14
            self.number.setMaximumWidth(max(self._WIDTH, needed))

    def show_value(self, value: float) -> None:
        self._slider.show_value(round(value * SLIDER_STEPS), 1, SLIDER_STEPS)
        self.number.show_text(f"{value:g}")
