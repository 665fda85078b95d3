"""The tools above the canvas."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QToolButton, QWidget

from crafem_gui.shell.commands import Commands
from crafem_gui.shell.controls.boxes import row

_TOOLS = ("select", "polygon", "rectangle", "circle", "slit", "line")


class DrawBar(QWidget):
    def __init__(self, commands: Commands, parent: QWidget) -> None:
        super().__init__(parent)

        def button(key: str, *, with_text: bool = False) -> QToolButton:
            result = commands.button(key, with_text=False)
            result.setIconSize(QSize(18, 18))
            result.setStyleSheet("QToolButton { padding: 3px 2px }")
            if with_text:
                result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            return result

        self.setLayout(
            row(
                *(button(f"draw.{tool}") for tool in _TOOLS),
                None,
                *(button(f"draw.{role}", with_text=True) for role in ("add", "cut", "region")),
                None,
                button("draw.snap"),
                button("draw.refinement-edges"),
                button("file.new", with_text=True),
                spacing=0,
            )
        )
        self.hide()
