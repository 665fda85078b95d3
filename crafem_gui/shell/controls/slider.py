"""The slider of every panel."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSlider, QStyle, QStyleOptionSlider


class Slider(QSlider):
    """A click beside the handle brings the handle there, where Qt's own moves by a page."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)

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
