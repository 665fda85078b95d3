"""Rows, columns, grids and folds of widgets."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QLayout, QScrollArea, QWidget

from crafem_gui.shell.controls.roles import Role, set_role, tool_button

Item = QWidget | QLayout | None
"""None is a gap that stretches."""
Margin = int | tuple[int, int, int, int]
"""One for all sides, or left, top, right and bottom"""


def row(*items: Item, spacing: int = 6, margin: Margin = 0, grows: Item = None) -> QBoxLayout:
    """Lay out `items` in a row. The item that `grows` takes the room that is left."""
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight)
    layout.setSpacing(spacing)
    layout.setContentsMargins(*(margin if isinstance(margin, tuple) else (margin,) * 4))
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, int(item is grows))
        else:
            layout.addWidget(item, int(item is grows))
    return layout


def column(*items: Item, spacing: int = 6, margin: Margin = 0) -> QBoxLayout:
    layout = row(*items, spacing=spacing, margin=margin)
    layout.setDirection(QBoxLayout.Direction.TopToBottom)
    return layout


def grid(*rows: Iterable[QWidget | None], numbers: bool = False) -> QGridLayout:
    """Lay out `rows` of widgets in a grid.

    None is an empty cell. With `numbers`, all columns but the first are set flush right.
    """
    layout = QGridLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for line, cells in enumerate(rows):
        for place, cell in enumerate(cells):
            if cell:
                side = Qt.AlignmentFlag.AlignRight if numbers and place else Qt.AlignmentFlag(0)
                layout.addWidget(cell, line, place, side)
    return layout


def boxed(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def framed(role: Role, layout: QLayout) -> QFrame:
    frame = set_role(QFrame(), role)
    frame.setLayout(layout)
    return frame


def scrolled(content: QWidget) -> QScrollArea:
    """Show `content` at the full width, with a scroll bar when it is too tall."""
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


class Fold(QWidget):
    """Advanced controls, behind a title that opens them."""

    def __init__(self, title: str, tip: str, content: QWidget) -> None:
        super().__init__()
        self._title, self._content = title, content
        self.button = tool_button(title, title, tip, "fold")
        self.button.setCheckable(True)
        self.button.toggled.connect(self.set_open)
        self.setLayout(column(row(self.button, None), content, spacing=3))
        self.set_open(False)

    def set_open(self, is_open: bool) -> None:
        self.button.setChecked(is_open)
        self.button.setText(f"{'▾' if is_open else '▸'} {self._title}")
        self._content.setVisible(is_open)
