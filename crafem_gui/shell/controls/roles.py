"""Labels and buttons in the window's look. Only `rich_label` takes its text for markup."""

import html
import textwrap
from collections.abc import Callable
from typing import Literal, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMenu, QPushButton, QToolButton, QWidget

Role = Literal[
    "",
    "heading",
    "title",
    "muted",
    "sentence",
    "info",
    "success",
    "warning",
    "error",
    "info-box",
    "success-box",
    "warning-box",
    "error-box",
    "paper",
    "primary",
    "phase",
    "fold",
]
"""Labels take those up to "error", frames and labels the boxes and "paper", buttons the rest."""
_Widget = TypeVar("_Widget", bound=QWidget)
_TIP_WIDTH = 72


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def set_role(widget: _Widget, role: Role) -> _Widget:
    restyle(widget, "role", role)
    return widget


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as it is, and wraps it if it is long."""
    lines = "\n".join(textwrap.fill(line, _TIP_WIDTH) for line in text.splitlines())
    return f'<p style="white-space:pre">{html.escape(lines)}</p>'


def described(widget: _Widget, name: str, tip: str) -> _Widget:
    """`widget` with its accessible name and its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tip(tip))
    return widget


def label(text: str = "", role: Role = "", *, wrap: bool = False) -> QLabel:
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if wrap:  # Or one long word, such as a path, would widen its panel.
        result.setMinimumWidth(40)
    return set_role(result, role)


def rich_label(text: str = "") -> QLabel:
    """For the program's own words and formulas, and never for a user's."""
    result = label(text, wrap=True)
    result.setTextFormat(Qt.TextFormat.RichText)
    return result


def tool_button(text: str, name: str, tip: str, role: Role = "") -> QToolButton:
    button = described(set_role(QToolButton(), role), name, tip)
    button.setText(text)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def menu_button(text: str, tip: str, menu: QMenu) -> QToolButton:
    button = tool_button(f"{text} ▾", text, tip)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    unhover_after(menu, button)
    return button


def unhover_after(menu: QMenu, button: QToolButton) -> None:
    """An open menu has the mouse, so its button is not told when the cursor leaves."""

    def unhover() -> None:
        button.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        button.update()

    menu.aboutToHide.connect(unhover)


def push_button(text: str, tip: str, on_click: Callable[[], object]) -> QPushButton:
    button = described(QPushButton(text), text.replace("&", "").rstrip("…"), tip)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(lambda: on_click())
    return button
