"""The tools above the canvas."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSpinBox, QToolButton, QWidget

from crafem_gui.features.drawing.sketch import Sketch
from crafem_gui.shell.commands import Commands
from crafem_gui.shell.controls.boxes import row
from crafem_gui.shell.controls.roles import described

_TOOLS = ("select", "polygon", "rectangle", "circle", "slit", "line")
_MOST_CIRCLE_SIDES = 999


class DrawBar(QWidget):
    def __init__(self, commands: Commands, sketch: Sketch, parent: QWidget) -> None:
        super().__init__(parent)
        self._sketch = sketch

        def button(key: str, *, with_text: bool = False) -> QToolButton:
            result = commands.button(key, with_text=False)
            result.setIconSize(QSize(18, 18))
            result.setStyleSheet("QToolButton { padding: 3px 2px }")
            if with_text:
                result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            return result

        self._sides = described(QSpinBox(), "Sides of a circle", "How many sides a circle gets")
        self._sides.setRange(3, _MOST_CIRCLE_SIDES)
        self._sides.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 7))
        self._sides.setValue(sketch.circle_sides)
        self._sides.valueChanged.connect(self._set_sides)
        # Its room is kept, so that the buttons stay where they are.
        policy = self._sides.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._sides.setSizePolicy(policy)
        self.setLayout(
            row(
                *(button(f"draw.{tool}") for tool in _TOOLS),
                None,
                *(button(f"draw.{role}", with_text=True) for role in ("add", "cut", "region")),
                self._sides,
                None,
                button("draw.snap"),
                button("draw.refinement-edges"),
                button("file.new", with_text=True),
                spacing=0,
            )
        )
        self.hide()
        sketch.changed.connect(self._update)

    def _set_sides(self, count: int) -> None:
        self._sketch.circle_sides = count
        self._sketch.changed.emit()

    def _update(self) -> None:
        self._sides.setVisible(self._sketch.tool == "circle")
