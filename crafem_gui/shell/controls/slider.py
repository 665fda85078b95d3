"""The slider of every panel."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSlider, QStyle, QStyleOptionSlider

from crafem_gui.shell.controls.roles import described


class Slider(QSlider):
    """A click beside the handle brings the handle there, where Qt's own moves by a page."""

    def __init__(
        self, name: str, tip: str, on_change: Callable[[int], object], page: int = 1
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal, pageStep=page)
        described(self, name, tip)
        self.valueChanged.connect(on_change)

    def show_value(self, value: int, lowest: int, highest: int) -> None:
        """The model's, so `on_change` is not called."""
        with QSignalBlocker(self):
            self.setRange(lowest, highest)
            self.setValue(value)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        style, option = self.style(), QStyleOptionSlider()
        self.initStyleOption(option)
        handle = style.subControlRect(
            QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, self
        )
        position = event.position()
        if event.button() == Qt.MouseButton.LeftButton and not handle.contains(position.toPoint()):
            self.setSliderDown(True)  # Before the jump, or a panel would put the old value back.
            # The style has a button that jumps.
            button = Qt.MouseButton(style.styleHint(QStyle.StyleHint.SH_Slider_AbsoluteSetButtons))
            event = QMouseEvent(
                event.type(), position, event.globalPosition(), button, button, event.modifiers()
            )
        super().mousePressEvent(event)
