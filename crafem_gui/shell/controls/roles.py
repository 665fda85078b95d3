"""Labels and buttons in the window's look. Only `rich_label` takes its text for markup."""

import html
import textwrap
from collections.abc import Callable
from typing import Literal, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLabel, QMenu, QPushButton, QToolButton, QWidget

_TextRole = Literal["heading", "title", "muted", "sentence", "headline", "info", "warning", "error"]
_BoxRole = Literal["info-box", "warning-box", "error-box", "paper"]
_ButtonRole = Literal["primary", "phase", "fold"]
Role = Literal[""] | _TextRole | _BoxRole | _ButtonRole
"""What the style sheet tells controls apart by. Frames and labels can be boxes."""
_Widget = TypeVar("_Widget", bound=QWidget)
_Label = TypeVar("_Label", bound=QLabel)
_TIP_WIDTH = 72
_NARROWEST = 40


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
    """Return a tooltip that shows `text` as it is, and wraps it if it is long."""
    lines = "\n".join(textwrap.fill(line, _TIP_WIDTH) for line in text.splitlines())
    return f'<p style="white-space:pre">{html.escape(lines)}</p>'


def described(widget: _Widget, name: str, tip: str) -> _Widget:
    """Give `widget` its accessible name and its tooltip, and return it."""
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tip(tip))
    return widget


def tab_only(widget: _Widget) -> _Widget:
    """Let `widget` take the focus by Tab only, and return it.

    A click leaves the focus where it is, so that the keys which step go on working.
    """
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return widget


def label(text: str = "", role: Role = "", *, wrap: bool = False, key: str = "") -> QLabel:
    """Build a label of plain text, whose object name is `key`."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setObjectName(key)
    if wrap:  # Or one long word, such as a path, would widen its panel.
        result.setMinimumWidth(_NARROWEST)
    return set_role(result, role)


class Message(QLabel):
    """A wrapped text that takes room only while there is something to say."""

    def __init__(self, role: Role = "error", key: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setObjectName(key)
        set_role(self, role).setMinimumWidth(_NARROWEST)
        self.hide()

    def say(self, text: str = "") -> None:
        self.setText(text)
        self.setVisible(bool(text))


def selectable(text: _Label) -> _Label:
    """Let users select the label's text, which they may want to copy, and return the label."""
    text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return text


def check_box(text: str, tip: str, *, is_checked: bool = False, name: str = "") -> QCheckBox:
    box = described(QCheckBox(text), name or text, tip)
    box.setChecked(is_checked)
    return box


def rich_label(key: str = "") -> QLabel:
    """Build a label of rich text, for the program's own words and formulas and never a user's."""
    result = label(wrap=True, key=key)
    result.setTextFormat(Qt.TextFormat.RichText)
    return result


def tool_button(text: str, name: str, tip: str, role: Role = "") -> QToolButton:
    button = described(set_role(QToolButton(), role), name, tip)
    button.setText(text)
    return tab_only(button)


def menu_button(text: str, tip: str, menu: QMenu) -> QToolButton:
    button = tool_button(f"{text} ▾", text, tip)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    unhover_after(menu, button)
    return button


def unhover_after(menu: QMenu, button: QToolButton) -> None:
    """Clear the hover state of `button` when `menu` closes.

    An open menu has the mouse, so its button is not told when the cursor leaves.
    """

    def unhover() -> None:
        button.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        button.update()

    menu.aboutToHide.connect(unhover)


def push_button(text: str, tip: str, on_click: Callable[[], object]) -> QPushButton:
    button = described(QPushButton(text), text.replace("&", "").rstrip("…"), tip)
    button.clicked.connect(lambda: on_click())
    return tab_only(button)
